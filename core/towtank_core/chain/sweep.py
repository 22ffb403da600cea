"""Run every method of one stage, and stack their results on that stage's axis.

The arrays of the chain have the axes (sample, *stages, speed). A method's inputs already have the
axes of the stages before it, so one call covers every combination of the earlier methods.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

import attrs
import numpy as np

from towtank_core.chain.findings import Finding, axis_of, padded
from towtank_core.chain.guard import Action, NoMethodWorks, attempt
from towtank_core.chain.recipe import Choice, Grid
from towtank_core.chain.trace import Log
from towtank_core.numerics.arrays import Array
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.outputs import Output, Regressed
from towtank_core.stages.table import STAGES

_Out = TypeVar("_Out", bound=Output)

# A fitted k leaves out the model's air drag, so k and ΔC_F have the later air stage's axis too.
_STAGES_WITH_AIR_AXIS = ("form_factor", "roughness")
# These run several times for one case, with inputs that differ only in speed and water.
_REPEATED_STAGES = ("form_factor", "roughness", "air_and_transom", "correlation")


@attrs.frozen(eq=False)
class _Outcome:
    """What one call of one method gave. The output is None if the method failed."""

    output: Output | None
    findings: list[Finding]


@attrs.frozen(eq=False)
class Sweep:
    """The methods of a grid, ready to run on one case.

    Attributes:
        base: The inputs that every stage has.
        samples: The length of the Monte Carlo axis.
        deviates: By stage, standard normal samples by which to scatter its regression.
    """

    base: Inputs
    grid: Grid
    samples: int = 1
    deviates: Mapping[str, Array] = attrs.Factory(dict)
    _speed_independent: dict[tuple[str, int, Action], _Outcome] = attrs.field(
        factory=dict, init=False
    )

    def run(
        self,
        stage: str,
        inputs: Inputs | Callable[[int], Inputs],
        returns: type[_Out],
        speed_count: int,
        log: Log,
        *,
        action: Action = "compute",
        defaults: Mapping[str, Array] | None = None,
    ) -> _Out:
        """One output that holds the results of all the stage's methods, side by side.

        A method that fails is logged, and its place is filled with another method's result, so
        that later stages never meet a NaN. The evaluation masks that place at the end.

        Args:
            inputs: The same for all methods, or a function of a method's index.
            defaults: Values for the fields that a method may leave out.
        """
        shape = self.input_shape(stage, speed_count)
        results: list[dict[str, Array] | None] = []
        for index, choice in enumerate(self.grid[stage]):
            outcome = self._speed_independent.get((stage, index, action))
            if outcome is None:
                method_inputs = inputs(index) if callable(inputs) else inputs
                outcome = _call(choice, index, action, method_inputs, returns, shape, log)
                if stage in _REPEATED_STAGES and not choice.method.depends_on_speed:
                    self._speed_independent[stage, index, action] = outcome
            log.findings += outcome.findings
            if outcome.output is None:
                results.append(None)
            else:
                _record(stage, outcome.output, log)
                results.append({**(defaults or {}), **self._scattered(stage, outcome.output)})
        return returns(**_side_by_side(results, axis_of(stage)))  # type: ignore[arg-type]

    def input_shape(self, stage: str | None, speed_count: int) -> tuple[int, ...]:
        """The largest shape that this stage's inputs can have; with None, that of all stages.

        The propulsion methods are taken one at a time, so their axis has length 1.
        """
        earlier = set(STAGES if stage is None else STAGES[: STAGES.index(stage)])
        if stage in _STAGES_WITH_AIR_AXIS:
            earlier.add("air_and_transom")
        earlier.discard("propulsion_point")
        sizes = [len(self.grid[name]) if name in earlier else 1 for name in STAGES]
        return (self.samples, *sizes, speed_count)

    def _scattered(self, stage: str, output: Output) -> dict[str, Array]:
        """The output's numeric fields, with the Monte Carlo scatter of a regression added."""
        fields = output.arrays()
        if stage in self.deviates and isinstance(output, Regressed) and output.scatter is not None:
            for name in output.scattered:
                fields[name] = fields[name] + self.deviates[stage] * output.scatter
        return fields


def _call(
    choice: Choice,
    index: int,
    action: Action,
    inputs: Inputs,
    returns: type[Output],
    shape: tuple[int, ...],
    log: Log,
) -> _Outcome:
    """Call the method with this index in its stage, and limit its findings to that index."""
    count_before = len(log.findings)
    output, findings = attempt(choice, action, inputs, returns, shape)
    # A method may call other stages, as a fit calls the friction line. Their faults are its faults.
    nested_faults = log.take_findings_after(count_before)
    position = {choice.method.stage: index}
    return _Outcome(output, [finding.pinned(position) for finding in (*nested_faults, *findings)])


def _record(stage: str, output: Output, log: Log) -> None:
    if output.details:
        log.details[stage] = output.details
    if isinstance(output, Regressed) and output.scatter is not None:
        log.regressions.add(stage)


def _side_by_side(results: list[dict[str, Array] | None], axis: int) -> dict[str, Array]:
    """Each field of the methods' results, stacked. None stands for a method that failed."""
    stand_in = next((fields for fields in results if fields is not None), None)
    if stand_in is None:
        raise NoMethodWorks
    filled = [fields or stand_in for fields in results]
    return {name: stack([fields[name] for fields in filled], axis) for name in stand_in}


def stack(arrays: list[Array], axis: int) -> Array:
    """The arrays side by side on this axis; or only the first, if they are all equal.

    An axis that stays of length 1 saves every later stage the work of repeating itself.
    """
    first = arrays[0]
    if all(array is first or _equal(array, first) for array in arrays):
        return first
    shapes = {padded(array.shape) for array in arrays}
    shape = [max(sizes) for sizes in zip(*shapes, strict=True)]
    shape[axis] = len(arrays)
    stacked = np.empty(shape)
    for index, array in enumerate(arrays):
        stacked[on_axis(axis, index)] = array
    return stacked


def on_axis(axis: int, index: int) -> tuple[slice, ...]:
    """The index that selects one place on an axis, and keeps that axis."""
    return (*[slice(None)] * axis, slice(index, index + 1))


def _equal(first: Array, second: Array) -> bool:
    return bool(first.flat[0] == second.flat[0] and (first == second).all())
