"""The one chain, from the model tests to the ship's power, for one recipe or a million.

Each stage has an axis of its own and every method broadcasts, so a method runs a handful of
times whatever the size of the grid. Only the propulsion methods are taken in turn, because each
brings its own test, speeds and curves.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache

import attrs
import numpy as np

from towtank_core.chain.fallbacks import Refusal, Substitution
from towtank_core.chain.findings import FAILED, Finding, axis_of, faults_among, padded, varying
from towtank_core.chain.guard import NoMethodWorks, attempt
from towtank_core.chain.recipe import Choice, shape_of
from towtank_core.chain.scope import Scope, base_inputs, describe_coverage
from towtank_core.chain.steps.propulsion import propel
from towtank_core.chain.steps.resistance import ResistanceStages
from towtank_core.chain.sweep import Sweep, on_axis
from towtank_core.chain.trace import Log, Trace
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.numerics.speeds import MARGIN, Coverage
from towtank_core.stages.outputs import ModelAnalysis
from towtank_core.stages.properties import ZERO_THRUST_RESISTANCE
from towtank_core.stages.table import STAGES

_STAGE = "propulsion_point"


@attrs.frozen(eq=False)
class Propulsion:
    """The ship's `delivered_power` [W] and `revolutions` [1/s], after the trial corrections."""

    delivered_power: Array
    revolutions: Array


@attrs.frozen(eq=False)
class Evaluation:
    """The results of a grid, on the axes (sample, *stages, speed).

    The arrays are read-only, and are broadcast along a stage whose methods all agree. They are NaN
    exactly where a finding is a fault.

    Attributes:
        outcome: The power and revolutions; or, where the scope ends at the resistance, the
            effective power [W].
        findings: All but the conflicts that methods declare, which `Scope.conflicts` gives. Those
            of a method with a fallback are here, because they depend on the case.
        trace: The intermediates under the last propulsion method; None if it gave no result.
    """

    outcome: Propulsion | Array
    findings: list[Finding]
    trace: Trace | None

    @property
    def propulsion(self) -> Propulsion | None:
        return self.outcome if isinstance(self.outcome, Propulsion) else None

    @property
    def final_power(self) -> Array:
        """The power [W] at which the chain ends: delivered, or else effective."""
        return self.arrays[0]

    @property
    def arrays(self) -> tuple[Array, ...]:
        """`final_power`, and the revolutions if there are any."""
        if isinstance(self.outcome, Propulsion):
            return self.outcome.delivered_power, self.outcome.revolutions
        return (self.outcome,)


def evaluate(
    scope: Scope,
    ship_speed: Array,
    *,
    explain: bool = False,
    added_resistance: Value = 0.0,
    samples: int = 1,
    deviates: Mapping[str, Array] | None = None,
) -> Evaluation:
    """Every combination of the scope's grid, at these speeds [m/s].

    Args:
        explain: Whether the methods' `details` will be shown.
        added_resistance: A force [N] that the propulsors must overcome too.
        samples, deviates: For Monte Carlo; see `Sweep`.
    """
    case = scope.case
    base, model_speed = base_inputs(case), frozen(ship_speed / case.speed_scale)

    @cache
    def stages_after(refusals: tuple[Refusal, ...]) -> ResistanceStages:
        grid = Substitution(scope.grid, refusals).grid
        return ResistanceStages(Sweep(base, grid, samples, deviates or {}), model_speed)

    findings: list[Finding] = []
    traces: list[Trace | None] = []
    for index, coverage in enumerate(scope.coverages()):
        choice = scope.grid[_STAGE][index] if scope.has_propulsion else None
        substitution = Substitution(scope.grid)
        while True:  # once, and again whenever some method has given way to its fallback
            stages = stages_after(substitution.refusals)
            log, trace = Log(), None
            with suppress(NoMethodWorks):
                _check_speeds(coverage, stages, choice, log)
                trace = _run(stages, choice, log, explain, added_resistance)
            next_substitution = substitution.after(log.findings)
            if next_substitution is None:
                break
            substitution = next_substitution
        log.findings = substitution.reported(log.findings, scope.stages)
        traces.append(trace)
        findings += [finding.pinned({_STAGE: index}) for finding in log.findings]
    findings += _different_tables(scope, traces)

    shape = (samples, *shape_of(scope.grid), len(ship_speed))
    faults = faults_among(findings)
    if not scope.has_propulsion:
        powers = [None if trace is None else trace.resistance * ship_speed for trace in traces]
        return Evaluation(_gather(powers, shape, faults), findings, traces[-1])
    powers = [None if trace is None else trace.propelled.delivered_power for trace in traces]
    revolutions = [None if trace is None else trace.propelled.revolutions for trace in traces]
    propulsion = Propulsion(_gather(powers, shape, faults), _gather(revolutions, shape, faults))
    return Evaluation(propulsion, findings, traces[-1])


def _run(
    stages: ResistanceStages,
    choice: Choice | None,
    log: Log,
    explain: bool,
    added_resistance: Value,
) -> Trace:
    """The chain under one propulsion method; with None, only as far as the resistance."""
    if choice is not None and ZERO_THRUST_RESISTANCE in choice.properties:
        stages = stages.without_towed_test()
    inputs = stages.analysis_input(log, explain)
    if choice is None:
        assert inputs.case.resistance is not None
        residuary = inputs.residuary(inputs.model_speed)
        trace = stages.trace(inputs, inputs.case.resistance, residuary, log)
        not_positive = trace.resistance <= 0
        if not_positive.any():
            message = "the ship's resistance is not positive; check k and C_A"
            log.findings.append(Finding(FAILED, message, where=not_positive))
        return trace

    shape = stages.sweep.input_shape(_STAGE, len(inputs.model_speed))
    analysis, findings = attempt(choice, "compute", inputs, ModelAnalysis, shape)
    log.findings += findings
    if analysis is None:
        raise NoMethodWorks
    log.details[_STAGE] = analysis.details
    trace = stages.trace(inputs, analysis.test, analysis.residuary, log)
    propulsion = propel(stages.sweep, choice, analysis, trace, added_resistance)
    return attrs.evolve(trace, propulsion=propulsion)


def _check_speeds(
    coverage: Coverage | Finding, stages: ResistanceStages, choice: Choice | None, log: Log
) -> None:
    """Log the speeds that are beyond the tests. A method without any coverage ends here."""
    if isinstance(coverage, Finding):
        log.findings.append(coverage)
        raise NoMethodWorks
    stage, method = ("", "") if choice is None else (_STAGE, choice.label)
    tested = f"the tested range, {describe_coverage(coverage, stages.sweep.base.case)}"
    too_far = ~coverage.allows(stages.model_speed)
    if too_far.any():
        message = f"the speed is more than {MARGIN:.0%} beyond {tested}; ask for speeds within it"
        log.findings.append(Finding(FAILED, message, stage, method, too_far))
    beyond = coverage.extrapolates(stages.model_speed)
    if beyond.any():
        message = f"the speed is beyond {tested}"
        log.findings.append(Finding("extrapolated", message, stage, method, beyond))


def _different_tables(scope: Scope, traces: Sequence[Trace | None]) -> list[Finding]:
    tables = {
        choice.label: scope.case.section_of(trace.test)
        for choice, trace in zip(scope.grid[_STAGE], traces, strict=True)
        if trace is not None
    }
    if len(set(tables.values())) < 2:
        return []
    listed = ", ".join(f"{label} [{table}]" for label, table in tables.items())
    message = (
        f"the {_STAGE} methods read different tables, so their difference is partly the "
        f"tests': {listed}"
    )
    return [Finding("data_quality", message, of_grid=True)]


def _gather(
    by_method: Sequence[Array | None], shape: tuple[int, ...], faults: Sequence[Finding]
) -> Array:
    """One result of all propulsion methods, side by side, with NaN at the faults."""
    axis = axis_of(_STAGE)
    method_axis_only = tuple(2 if stage == _STAGE else 1 for stage in STAGES)
    part_shapes = {method_axis_only, *(fault.shape for fault in faults)}
    part_shapes |= {padded(part.shape)[1:-1] for part in by_method if part is not None}
    stored_shape = (shape[0], *varying(shape[1:-1], *part_shapes), shape[-1])
    # In the memory order in which the operating point leaves it, so the copies are contiguous.
    order = np.roll(np.arange(len(shape)), len(shape) - axis)
    gathered = np.empty([stored_shape[i] for i in order]).transpose(np.argsort(order))
    for index, part in enumerate(by_method):
        gathered[on_axis(axis, index)] = np.nan if part is None else part
    for fault in faults:
        np.copyto(gathered[:, *fault.slices], np.nan, where=fault.where)
    return np.broadcast_to(gathered, shape)
