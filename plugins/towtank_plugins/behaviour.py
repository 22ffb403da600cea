"""The checks that run a method. Each raises `BrokenContract` if the method fails it."""

import copy
from collections.abc import Callable
from itertools import product
from typing import Any, cast

import attrs
import numpy as np

from towtank_core import (
    AnalysisInput,
    Array,
    Case,
    Correlation,
    CorrelationInput,
    Estimated,
    Estimator,
    Method,
    OperatingPoint,
    PropulsionPoint,
    TrialCorrections,
)
from towtank_core.case.geometry import Geometry
from towtank_core.case.model import TABLES
from towtank_core.chain.findings import padded
from towtank_core.chain.guard import BrokenContract, check_needs, check_output
from towtank_core.chain.spot_checks import ELEMENTWISE
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.outputs import Output
from towtank_core.stages.table import STAGE_TABLE
from towtank_plugins.probe import Probe, operating_input

# These stand for three friction lines and two form factors in a study.
_FRICTION_SCALES = (0.96, 1.0, 1.05)
_FORM_SCALES = (0.9, 1.1)
_TOLERANCE = 1e-9
_ITERATED_TOLERANCE = 1e-6  # an operating point is found by iteration
_VALUES_PER_RANGE = 9
_OPEN_END = 1e4  # an unbounded range is tried this many times beyond its other end


def check_finite(method: Method, probe: Probe) -> None:
    """Results have the right type and shape, and are possible, across each `valid` range."""
    speed = _speeds(method, probe)
    for inputs in probe.inputs(method.stage, speed):
        for path, (low, high) in method.valid.items():
            for value in _values_across(low, high):
                try:
                    _compute(method, _with_value(inputs, path, value), speed.shape)
                except BrokenContract as error:
                    raise BrokenContract(f"at {path} = {value:g}, in its range, {error}") from None
    _all_results(method, probe, speed)


def check_inputs_unchanged(method: Method, probe: Probe) -> None:
    probe = Probe(copy.deepcopy(probe.case))
    speed = _speeds(method, probe)
    for inputs in probe.inputs(method.stage, speed):
        before = _snapshot(inputs)
        _compute(method, inputs, speed.shape)
        if _snapshot(inputs) != before:
            raise BrokenContract("it changes its inputs, which other methods share")


def check_repeatable(method: Method, probe: Probe) -> None:
    first = _all_results(method, probe, _speeds(method, probe))
    second = _all_results(method, probe, _speeds(method, probe))
    if not np.array_equal(first, second):
        raise BrokenContract("two calls give different results; keep no state, and draw nothing")


def check_elementwise(method: Method, probe: Probe) -> None:
    """A study's arrays give what each combination and speed gives alone."""
    if isinstance(method, Estimator):  # it runs once for a case, before any study
        return
    speed = _speeds(method, probe)
    study = Probe(
        probe.case, np.reshape(_FRICTION_SCALES, (-1, 1, 1)), np.reshape(_FORM_SCALES, (-1, 1))
    )
    tolerance = _ITERATED_TOLERANCE if _overrides_operate(method) else _TOLERANCE
    together = _all_results(method, study, speed)
    combinations = product(enumerate(_FRICTION_SCALES), enumerate(_FORM_SCALES))
    for (friction_index, friction_scale), (form_index, form_scale) in combinations:
        single = Probe(probe.case, friction_scale, form_scale)
        for speed_index in {0, len(speed) - 1}:
            alone = _all_results(method, single, speed[speed_index : speed_index + 1])
            in_study = together[:, friction_index, form_index, speed_index]
            if not np.allclose(in_study, alone[:, 0], rtol=tolerance, atol=1e-14):
                raise BrokenContract(f"arrays give other results than single values; {ELEMENTWISE}")


CHECKS: dict[str, Callable[[Method, Probe], None]] = {
    "finite": check_finite,
    "inputs": check_inputs_unchanged,
    "repeatable": check_repeatable,
    "arrays": check_elementwise,
}


def _speeds(method: Method, probe: Probe) -> Array:
    if isinstance(method, PropulsionPoint):
        return method.coverage(probe.case).speeds
    return probe.speeds


def _all_results(method: Method, probe: Probe, speed: Array) -> Array:
    """Every numeric result, on the axes (result, earlier stages…, speed)."""
    shape = np.broadcast_shapes(probe.shape, speed.shape)
    results = []
    for inputs in probe.inputs(method.stage, speed):
        results += _compute(method, inputs, shape)
    return np.array(results)


def _compute(method: Method, inputs: Inputs, shape: tuple[int, ...]) -> list[Array]:
    """The method's numeric results, checked."""
    check_needs(method, inputs, sections=False)  # reading a missing one says what it should hold
    output = method.compute(inputs)  # type: ignore[attr-defined]
    if isinstance(method, Estimator):
        return _estimated_columns(method, output)
    returns = STAGE_TABLE[method.stage].returns
    assert issubclass(returns, Output)
    check_output(output, returns, padded(shape))
    results = _possible_values(output, shape)
    if isinstance(inputs, CorrelationInput) and _overrides_corrections(method):
        corrections = cast(Correlation, method).corrections(inputs)
        results += _results_of("corrections", corrections, TrialCorrections, shape)
    if isinstance(inputs, AnalysisInput) and _overrides_operate(method):
        point = cast(PropulsionPoint, method).operate(operating_input(inputs, output))
        results += _results_of("operate", point, OperatingPoint, shape)
    return results


def _overrides_corrections(method: Method) -> bool:
    if not isinstance(method, Correlation):
        return False
    return type(method).corrections is not Correlation.corrections


def _overrides_operate(method: Method) -> bool:
    if not isinstance(method, PropulsionPoint):
        return False
    return type(method).operate is not PropulsionPoint.operate


def _results_of(
    function: str, output: Output, returns: type[Output], shape: tuple[int, ...]
) -> list[Array]:
    """The checked results of a function other than `compute`, whose name leads any complaint."""
    try:
        check_output(output, returns, padded(shape))
        return _possible_values(output, shape)
    except BrokenContract as error:
        raise BrokenContract(f"`{function}`: {error}") from None


def _estimated_columns(estimator: Estimator, output: object) -> list[Array]:
    """The columns of the estimated table, whose values the table itself has checked."""
    table_class = TABLES[estimator.section]
    if not (isinstance(output, Estimated) and isinstance(output.table, table_class)):
        raise BrokenContract(f"should return Estimated({table_class.__name__}(…))")
    return list(output.table.given().values())


def _possible_values(output: Output, shape: tuple[int, ...]) -> list[Array]:
    """The output's arrays, which must be within their limits. They are zero in its gaps."""
    in_gap = np.zeros(shape, dtype=bool)
    for gap in output.gaps:
        in_gap = in_gap | gap.where
    results = []
    for name, values in output.arrays().items():
        low, high = output.limits[name]
        is_possible = (values > low) & (values < high)
        if not (is_possible | in_gap).all():
            raise BrokenContract(f"its '{name}' is not a number between {low:g} and {high:g}")
        results.append(np.where(in_gap, 0.0, values))
    return results


def _values_across(low: float, high: float) -> Array:
    if np.isinf(high):
        high = max(abs(low), 1) * _OPEN_END if np.isfinite(low) else _OPEN_END
    if np.isinf(low):
        low = high / _OPEN_END if high > 0 else high - 1
    if low > 0:
        return np.geomspace(low, high, _VALUES_PER_RANGE)
    return np.linspace(low, high, _VALUES_PER_RANGE)


def _with_value(holder: Any, path: str, value: float) -> Any:
    """A copy of some inputs, in which a path such as "flow.reynolds_number" has this value."""
    name, _, rest = path.partition(".")
    if isinstance(holder, Geometry):
        return holder.with_value(name, value)
    settable = {field.alias for field in getattr(holder, "__attrs_attrs__", ())}
    if name not in settable:
        return holder  # a derived quantity is tried only at the value that the probe gives it
    replacement = _with_value(getattr(holder, name), rest, value) if rest else value
    return attrs.evolve(holder, **{name: replacement})


def _snapshot(value: Any) -> object:
    """A copy of all the data in some inputs, to compare with a later one."""
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, Case):
        return value.fingerprint()
    if attrs.has(type(value)):
        return [_snapshot(getattr(value, field.name)) for field in attrs.fields(type(value))]
    if callable(value):
        return None
    return repr(value)
