"""The one chain, from the model tests to the ship's power, for one recipe or a million.

Each stage has an axis of its own and every method broadcasts, so a method runs a handful of
times whatever the size of the grid. Only the propulsion methods are taken in turn, because each
brings its own test, speeds and curves.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import HullTest
from towtank_core.chain.findings import FAILED, Finding, axis_of, padded, varying
from towtank_core.chain.guard import Exhausted, attempt
from towtank_core.chain.physics import (
    allowance_findings,
    efficiency_findings,
    factor_findings,
    resistance_findings,
)
from towtank_core.chain.reach import (
    base_inputs,
    coverage_of,
    describe_coverage,
    towed_coverage,
    towed_grid,
)
from towtank_core.chain.recipe import Choice, Grid, shape_of
from towtank_core.chain.sweep import Log, Sweep
from towtank_core.chain.trace import TowedTrace, Trace
from towtank_core.chain.wakes import factors_of, inflow_share, scale_wake
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.numerics.speeds import MARGIN, Coverage
from towtank_core.stages.analysis import AnalysisInput
from towtank_core.stages.bases import STAGES
from towtank_core.stages.inputs import Coefficients, PropellerInput, WakeInput, extend
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
    CurveShift,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
)

_STAGE = "propulsion_point"


@attrs.frozen(eq=False)
class Evaluation:
    """Results on the axes (sample, *stages, speed), NaN exactly where a finding is a fault.

    They are read-only, and may be broadcast. What methods declare of one another is not among the
    findings, since it does not depend on the case: see `declared`.
    """

    delivered_power: Array
    revolutions: Array
    findings: list[Finding]
    trace: Trace | None


@attrs.frozen(eq=False)
class TowedEvaluation:
    """The same as far as the resistance, with the three propulsion stages' axes of length 1."""

    effective_power: Array
    findings: list[Finding]
    trace: TowedTrace | None


def evaluate(
    case: Case,
    grid: Grid,
    ship_speed: Array,
    *,
    explain: bool = False,
    added_resistance: Value = 0.0,
    samples: int = 1,
    deviates: Mapping[str, Array] | None = None,
) -> Evaluation:
    """Every combination in `grid` on a prepared case. `added_resistance` [N] acts on the ship."""
    sweep = Sweep(base_inputs(case), grid, samples, deviates or {})
    chain = _Chain(sweep, frozen(ship_speed / case.speed_scale), explain, added_resistance)
    findings: list[Finding] = []
    powers: list[Value] = []
    rates: list[Value] = []
    trace, tables = None, {}
    for index, choice in enumerate(grid[_STAGE]):
        log, trace = Log(), None
        with suppress(Exhausted):
            trace = chain.run(choice, log)
        powers.append(np.nan if trace is None else trace.delivered_power)
        rates.append(np.nan if trace is None else trace.revolutions)
        findings += [finding.pinned({_STAGE: index}) for finding in log.findings]
        if trace is not None:
            tables[choice.label] = case.section_of(trace.analysis.test)
    if len(set(tables.values())) > 1:
        read = ", ".join(f"{label} [{table}]" for label, table in tables.items())
        message = (
            f"the {_STAGE} methods read different tables, so their difference is partly the "
            f"tests': {read}"
        )
        findings.append(Finding("data_quality", message, of_grid=True))
    power, revolutions = _gathered(
        (samples, *shape_of(grid), len(ship_speed)), findings, powers, rates
    )
    return Evaluation(power, revolutions, findings, trace)


def evaluate_towed(
    case: Case,
    grid: Grid,
    ship_speed: Array,
    *,
    samples: int = 1,
    deviates: Mapping[str, Array] | None = None,
) -> TowedEvaluation:
    """The first five stages, from the resistance test alone."""
    grid = towed_grid(grid)
    sweep, log, trace = Sweep(base_inputs(case), grid, samples, deviates or {}), Log(), None
    with suppress(Exhausted):
        trace = _Chain(sweep, frozen(ship_speed / case.speed_scale), False, 0.0).tow(log)
    power, findings = np.nan if trace is None else trace.resistance * ship_speed, log.findings
    if (lost := np.less_equal(power, 0)).any():
        findings.append(
            Finding(FAILED, "the ship's resistance is not positive; check k and C_A", where=lost)
        )
    (whole,) = _gathered((samples, *shape_of(grid), len(ship_speed)), findings, [power])
    return TowedEvaluation(whole, findings, trace)


def _gathered(
    shape: tuple[int, ...], findings: list[Finding], *results: list[Value]
) -> list[Array]:
    """Each result from its parts under each propulsion method, with NaN at the faults."""
    faults, axis = [finding for finding in findings if finding.is_fault], axis_of(_STAGE)
    shapes = {padded(np.shape(part))[1:-1] for parts in results for part in parts}
    shapes |= {tuple(1 + (stage == _STAGE) for stage in STAGES), *(fault.shape for fault in faults)}
    own = (shape[0], *varying(shape[1:-1], *shapes), shape[-1])
    # In memory as the operating point leaves it, so that each speed's results lie together.
    order = np.roll(np.arange(len(own)), len(own) - axis)
    wholes = []
    for parts in results:
        whole = np.empty([own[i] for i in order]).transpose(np.argsort(order))
        for index, part in enumerate(parts):
            whole[(*[slice(None)] * axis, slice(index, index + 1))] = part
        for fault in faults:
            np.copyto(whole[:, *fault.slices], np.nan, where=fault.where)
        wholes.append(np.broadcast_to(whole, shape))
    return wholes


@attrs.frozen(eq=False)
class _Chain:
    sweep: Sweep
    model_speed: Array
    explain: bool
    added_resistance: Value
    _known: list[tuple[Array, HullTest, Coefficients, Log]] = attrs.Factory(list)

    def _asked(self, log: Log) -> AnalysisInput:
        return extend(
            self.sweep.base,
            AnalysisInput,
            model_speed=self.model_speed,
            coefficients=lambda speed, test: self._coefficients(speed, test, log),
            explain=self.explain,
        )

    def _towed(
        self, asked: AnalysisInput, test: HullTest, residuary: Array, log: Log
    ) -> TowedTrace:
        sweep, speed = self.sweep, self.model_speed
        at = self._coefficients(speed, test, log, reported=True)
        factors: dict[str, Any] = sweep.run(
            "correlation", at, TrialCorrections, len(speed), log, "_all_corrections"
        )
        corrections = TrialCorrections(**factors)
        log.findings += [
            *resistance_findings(at, residuary),
            *allowance_findings(sweep.grid, at, corrections),
        ]
        appendages = asked.appendages(speed)
        total = residuary + at.ship_part + appendages[1]
        return TowedTrace(
            test=test,
            coefficients=at,
            residuary=residuary,
            appendages=appendages,
            corrections=corrections,
            total_ship=total,
            resistance=at.ship_flow.dynamic_force(at.ship.wetted_surface) * total,
            log=log,
        )

    def tow(self, log: Log) -> TowedTrace:
        case, asked = self.sweep.base.case, self._asked(log)
        assert case.resistance is not None
        self._check_speeds(towed_coverage(case), log)
        return self._towed(asked, case.resistance, asked.residuary(self.model_speed), log)

    def run(self, choice: Choice, log: Log) -> Trace:
        sweep, speeds = self.sweep, len(self.model_speed)
        if isinstance(coverage := coverage_of(choice, sweep.base.case), Finding):
            log.findings.append(coverage)
            raise Exhausted
        self._check_speeds(coverage, log, _STAGE, choice.label)
        asked = self._asked(log)
        analysis, found = attempt(
            choice, "compute", asked, ModelAnalysis, sweep.shape_before(_STAGE, speeds)
        )
        log.findings += found
        if analysis is None:
            raise Exhausted
        log.details[_STAGE] = analysis.details
        towed = self._towed(asked, analysis.test, analysis.residuary, log)
        at, corrections = towed.coefficients, towed.corrections
        log.findings += factor_findings(at.propeller.count, analysis)

        behind = extend(at, WakeInput, model_wake=analysis.model_wake, **factors_of(analysis))
        wake, on_ship = scale_wake(sweep, behind, analysis, log)
        blades = extend(behind, PropellerInput, blade_flow=analysis.blade_flow)
        shifts = sweep.run("propeller_scaling", blades, CurveShift, speeds, log)
        shift = CurveShift(shifts["delta_kt"], shifts["delta_kq"])

        unit_force = at.ship_flow.dynamic_force(at.ship.wetted_surface)
        pull = unit_force * (towed.total_ship + corrections.delta_cfc) + self.added_resistance
        demand = extend(
            sweep.base,
            OperatingInput,
            analysis=on_ship,
            curves=analysis.curves.shifted(shift.delta_kt, shift.delta_kq),
            thrust=pull / (1 - on_ship.thrust_deduction),
            inflow=at.ship_flow.speed * inflow_share(analysis, wake, corrections, log),
            density=at.ship_flow.density,
        )
        point, found = attempt(
            choice, "operate", demand, OperatingPoint, sweep.shape_before(None, speeds)
        )
        log.findings += found
        if point is None:
            raise Exhausted
        effective = pull * at.ship_flow.speed
        log.findings += efficiency_findings(
            on_ship.thrust_deduction, wake, effective, point.delivered_power
        )
        return Trace(
            **attrs.asdict(towed, recurse=False),
            analysis=analysis,
            wake=wake,
            shift=shift,
            demand=demand,
            point=point,
            delivered_power=_times(corrections.c_p, point.delivered_power),
            revolutions=_trial_revolutions(demand, point, corrections, log),
        )

    def _check_speeds(
        self, coverage: Coverage, log: Log, stage: str = "", method: str = ""
    ) -> None:
        case = self.sweep.base.case
        tested = f"the tested range, {describe_coverage(coverage, case)}"
        too_far = f"the speed is more than {MARGIN:.0%} beyond {tested}; ask for speeds within it"
        for kind, message, where in (
            (FAILED, too_far, ~coverage.allows(self.model_speed)),
            (
                "extrapolated",
                f"the speed is beyond {tested}",
                coverage.extrapolates(self.model_speed),
            ),
        ):
            if where.any():
                log.findings.append(Finding(kind, message, stage, method, where))

    def _coefficients(
        self, speed: Array, test: HullTest, log: Log, reported: bool = False
    ) -> Coefficients:
        """The first five stages, computed once for each set of speeds and water."""
        at, own = None, Log()
        for known_speed, known_test, known, known_log in self._known:
            if np.array_equal(known_speed, speed) and _same_setting(known_test, test):
                at, own = known, known_log
        try:
            if at is None:
                at = self.sweep.coefficients(speed, test, own)
                self._known.append((speed, test, at, own))
        finally:
            if reported:
                log.add(own)
            elif np.array_equal(speed, self.model_speed):
                log.findings += [finding for finding in own.findings if finding.is_fault]
            else:
                log.add_faults(own)
        return at


def _same_setting(one: HullTest, other: HullTest) -> bool:
    pairs = zip(attrs.astuple(one.fluid), attrs.astuple(other.fluid), strict=True)
    return one.frontal_area == other.frontal_area and all(np.array_equal(*pair) for pair in pairs)


def _times(factor: Array, values: Array) -> Array:
    return values if (factor == 1).all() else factor * values


def _trial_revolutions(
    demand: OperatingInput, point: OperatingPoint, corrections: TrialCorrections, log: Log
) -> Array:
    revolutions = _times(corrections.c_n, point.revolutions)
    if not corrections.power_identity.any():
        return revolutions
    j = point.advance_ratio
    load = corrections.c_p * demand.curves.torque_coefficient(j) / j**3
    ratio = np.where(corrections.power_identity, j / demand.curves.advance_at_power(load, j), 1)
    if (lost := np.isnan(ratio)).any():
        message = "the power C_P P_D has no point on the propeller's curves; check c_p"
        log.findings.append(Finding(FAILED, message, where=lost))
    return revolutions * ratio
