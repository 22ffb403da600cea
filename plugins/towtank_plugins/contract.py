"""The contract that every method must keep, as checks for pytest and `towtank plugin check`."""

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from operator import attrgetter
from typing import Any, get_args

import attrs
import numpy as np

from towtank_core import (
    Array,
    Case,
    InputError,
    Method,
    NotApplicable,
    PluginSection,
    PropulsionPoint,
    WaveIncrease,
)
from towtank_core.case.geometry import Geometry
from towtank_core.chain.findings import padded
from towtank_core.chain.guard import BrokenContract, check_needs, check_output, needed
from towtank_core.chain.prepared import prepare
from towtank_core.chain.spot_checks import ELEMENTWISE
from towtank_core.errors import describe_exception
from towtank_core.stages import outputs
from towtank_core.stages.bases import STAGE_CLASSES
from towtank_core.stages.inputs import Inputs, MissingSection
from towtank_core.stages.method import Effect, Standing
from towtank_core.stages.trials import TRIAL_STAGES
from towtank_plugins.loading import method_problem
from towtank_plugins.probe import Probe, invented_case

_RETURNS: dict[str, type[outputs.Output]] = {
    "friction_line": outputs.Friction,
    "form_factor": outputs.FormFactors,
    "roughness": outputs.Allowance,
    "air_and_transom": outputs.Drag,
    "correlation": outputs.Allowance,
    "propulsion_point": outputs.ModelAnalysis,
    "wake_scaling": outputs.Wake,
    "propeller_scaling": outputs.CurveShift,
    "wave_power": WaveIncrease,
    **{stage: returns for stage, (_, returns) in TRIAL_STAGES.items()},
}
_LINES, _FORMS = (0.96, 1.0, 1.05), (0.9, 1.1)
_SWEEP = 9  # values tried across each declared range
_OPEN_END = 1e4  # an unbounded range is tried this many times beyond its other end


@attrs.frozen
class Breach:
    """`check` is "metadata", "finite", "arrays", "inputs" or "repeatable".

    Or it is "needs": the case lacks what the method reads, so that it could not be checked.
    """

    check: str
    message: str


def check_method(method: Method | type[Method], case: Case | None = None) -> list[Breach]:
    """Every way in which a method breaks the contract, on `case` or on an invented ship.

    A class is made with its defaults; a required option needs `Field(examples=[…])`.
    """
    kind = method if isinstance(method, type) else type(method)
    if problem := method_problem(kind):
        return [Breach("metadata", problem)]
    probe = Probe(prepare(case or invented_case()).case)
    breaches = [Breach("metadata", problem) for problem in _metadata(kind, probe)]
    try:
        instance = method if isinstance(method, Method) else _example_of(kind)
    except Exception as error:
        return [
            *breaches,
            Breach("metadata", f"{error}; give it a default, or Field(examples=[…])"),
        ]
    for name, check in _CHECKS.items():
        try:
            with np.errstate(all="ignore"):
                check(instance, probe)
        except NotApplicable as error:
            cure = "check it on a case that suits it, with --case or case="
            if isinstance(error, MissingSection):
                if case is None and (example := _with_example(error.model)) is not None:
                    return check_method(method, example)
                cure = f"the section is missing, so {cure}; or give its keys Field(examples=[…])"
            return [*breaches, Breach("needs", f"it {error}; {cure}")]
        except (Exception, SystemExit) as error:
            if "read-only" in str(error) or isinstance(error, attrs.exceptions.FrozenError):
                return [
                    *breaches,
                    Breach("inputs", "it writes to its inputs; write x = a * b, not a *= b"),
                ]
            plain = isinstance(error, BrokenContract)
            breaches.append(
                Breach(name, str(error) if plain else f"raised {describe_exception(error)}")
            )
            if name == "finite":  # the other checks would only trip over the same fault
                break
    return breaches


def assert_contract(method: Method | type[Method], case: Case | None = None) -> None:
    """For pytest: fail with every breach that `check_method` finds."""
    if breaches := check_method(method, case):
        raise AssertionError("\n".join(f"{method.name}: {b.check}: {b.message}" for b in breaches))


def _example_of(kind: type[Method]) -> Method:
    fields = kind.model_fields.items()
    return kind(**{key: f.examples[0] for key, f in fields if f.is_required() and f.examples})


def _with_example(section: type[PluginSection]) -> Case | None:
    """The invented ship with this section, if its fields' examples make one."""
    values = {key: f.examples[0] for key, f in section.model_fields.items() if f.examples}
    try:
        return invented_case().replace(plugin={section.name: dict(section(**values))})
    except InputError:
        return None


def _metadata(kind: type[Method], probe: Probe) -> Iterator[str]:
    if not kind.summary():
        yield "it has no docstring; its first line is the summary"
    if not kind.source:
        yield "it has no `source`; cite author and year, or say whose practice it is"
    if kind.standing not in get_args(Standing):
        yield f"`standing` should be one of {', '.join(get_args(Standing))}"
    if not set(kind.contains) <= set(get_args(Effect)):
        yield f"`contains` should be a tuple of {', '.join(get_args(Effect))}"
    for stage, names in kind.calibrated_with.items():
        if stage not in STAGE_CLASSES or isinstance(names, str):
            yield f"`calibrated_with` should map stages to tuples of names; see '{stage}'"
    inputs = probe.inputs(kind.stage, probe.speeds)[0]
    for path in (*(need for need in kind.needs if not need.startswith("plugin.")), *kind.valid):
        try:
            with suppress(NotApplicable):
                attrgetter(path)(inputs) if path in kind.valid else needed(inputs, path)
        except AttributeError:
            yield f"`needs` or `valid` names '{path}', which its inputs do not have"
    for path, (low, high) in kind.valid.items():
        if not low <= high:
            yield f"`valid` for '{path}' should be (low, high)"


def _speeds(method: Method, probe: Probe) -> Array:
    return (
        method.coverage(probe.case).speeds if isinstance(method, PropulsionPoint) else probe.speeds
    )


def _compute(method: Method, inputs: Inputs, shape: tuple[int, ...]) -> dict[str, Array]:
    check_needs(method, inputs, sections=False)  # reading a missing one says what it should hold
    output = method.compute(inputs)  # type: ignore[attr-defined]
    check_output(output, _RETURNS[method.stage], padded(shape))
    excused = np.zeros(shape, dtype=bool)
    for gap in output.gaps:
        excused = excused | gap.where
    results = {}
    for name, values in output.arrays().items():
        low, high = output.limits[name]
        if not (((values > low) & (values < high)) | excused).all():
            raise BrokenContract(f"its '{name}' is not a number between {low:g} and {high:g}")
        results[name] = np.where(excused, 0.0, values)
    return results


def _results(method: Method, probe: Probe, speed: Array) -> Array:
    """Every numeric result, on the axes (result, upstream axes…, speed)."""
    shape = np.broadcast_shapes(np.shape(probe.line), np.shape(probe.form), speed.shape)
    computed = [_compute(method, inputs, shape) for inputs in probe.inputs(method.stage, speed)]
    return np.array([values for results in computed for values in results.values()])


def _finite(method: Method, probe: Probe) -> None:
    speed = _speeds(method, probe)
    for inputs in probe.inputs(method.stage, speed):
        for path, (low, high) in method.valid.items():
            for value in _across(low, high):
                try:
                    _compute(method, _with_value(inputs, path, value), speed.shape)
                except BrokenContract as error:
                    raise BrokenContract(f"at {path} = {value:g}, in its range, {error}") from None
    _results(method, probe, speed)


def _across(low: float, high: float) -> Array:
    if np.isinf(high):
        high = max(abs(low), 1) * _OPEN_END if np.isfinite(low) else _OPEN_END
    if np.isinf(low):
        low = high / _OPEN_END if high > 0 else high - 1
    return np.geomspace(low, high, _SWEEP) if low > 0 else np.linspace(low, high, _SWEEP)


def _with_value(holder: Any, path: str, value: float) -> Any:
    name, _, rest = path.partition(".")
    if isinstance(holder, Geometry):
        return holder.with_value(name, value)
    new = _with_value(getattr(holder, name), rest, value) if rest else value
    if name in {field.alias for field in getattr(holder, "__attrs_attrs__", ())}:
        return attrs.evolve(holder, **{name: new})
    return holder  # a derived quantity cannot be set; it is tried where the probe puts it


def _arrays(method: Method, probe: Probe) -> None:
    speed = _speeds(method, probe)
    on_axes = Probe(probe.case, np.reshape(_LINES, (-1, 1, 1)), np.reshape(_FORMS, (-1, 1)))
    together = _results(method, on_axes, speed)
    for (i, line), (j, form), s in product(
        enumerate(_LINES), enumerate(_FORMS), {0, len(speed) - 1}
    ):
        alone = _results(method, Probe(probe.case, line, form), speed[s : s + 1])
        if not np.allclose(together[:, i, j, s], alone[:, 0], rtol=1e-9, atol=1e-14):
            raise BrokenContract(f"arrays give other results than single values; {ELEMENTWISE}")


def _snapshot(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, Case):
        return value.fingerprint()
    if attrs.has(type(value)):
        return [_snapshot(getattr(value, field.name)) for field in attrs.fields(type(value))]
    return None if callable(value) else repr(value)


def _untouched(method: Method, probe: Probe) -> None:
    probe = Probe(copy.deepcopy(probe.case))
    speed = _speeds(method, probe)
    for inputs in probe.inputs(method.stage, speed):
        before = _snapshot(inputs)
        _compute(method, inputs, speed.shape)
        if _snapshot(inputs) != before:
            raise BrokenContract("it changes its inputs, which other methods share")


def _repeatable(method: Method, probe: Probe) -> None:
    first, second = (_results(method, probe, _speeds(method, probe)) for _ in range(2))
    if not np.array_equal(first, second):
        raise BrokenContract("two calls give different results; keep no state, and draw nothing")


_CHECKS: dict[str, Callable[[Method, Probe], None]] = {
    "finite": _finite,
    "inputs": _untouched,
    "repeatable": _repeatable,
    "arrays": _arrays,
}
