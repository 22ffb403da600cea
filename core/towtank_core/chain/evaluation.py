"""The one chain, from the model tests to the ship's power, for one recipe or a million.

Each stage has an axis of its own and every method broadcasts, so a method runs a handful of
times whatever the size of the grid. Only the propulsion methods are taken in turn, because each
brings its own test, speeds and curves.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, cast

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import HullTest
from towtank_core.chain.findings import FAILED, Finding, axis_of
from towtank_core.chain.guard import BrokenContract, Exhausted, attempt, check_needs, fault_of
from towtank_core.chain.physics import allowance_findings, efficiency_findings, model_findings
from towtank_core.chain.recipe import Choice, Grid, conflicts, shape_of
from towtank_core.chain.sweep import Log, Sweep
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import KNOT, Array, Value, frozen
from towtank_core.numerics.speeds import MARGIN, Coverage
from towtank_core.stages.analysis import AnalysisInput
from towtank_core.stages.bases import PropulsionPoint
from towtank_core.stages.inputs import Coefficients, Inputs, PropellerInput, WakeInput, extend
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
    CurveShift,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
    Wake,
)

_STAGE = "propulsion_point"


@attrs.frozen(eq=False, kw_only=True)
class Trace:
    """Every intermediate under one propulsion method."""

    coverage: Coverage
    coefficients: Coefficients
    analysis: ModelAnalysis
    appendages: tuple[Array, Array]  # C_APP of the model and of the ship
    total_ship: Array  # C_TS
    resistance: Array  # R_TS, N
    corrections: TrialCorrections
    wake: Wake
    shift: CurveShift
    demand: OperatingInput
    point: OperatingPoint
    delivered_power: Array  # after the trial factors, W
    revolutions: Array  # after the trial factors, 1/s
    log: Log


@attrs.frozen(eq=False)
class Evaluation:
    """Results on the axes (sample, *stages, speed), NaN exactly where a finding is a fault."""

    delivered_power: Array
    revolutions: Array
    findings: list[Finding]
    trace: Trace | None


def base_inputs(case: Case) -> Inputs:
    return Inputs(case=case, ship=case.hull, propeller=case.screw)


def coverage_of(choice: Choice, case: Case) -> Coverage | Finding:
    """The speeds at which a propulsion method can answer, or why it cannot at all."""
    try:
        check_needs(choice.method, base_inputs(case))
        coverage = cast(PropulsionPoint, choice.method).coverage(case)
        if not isinstance(coverage, Coverage):
            raise BrokenContract(f"returned {type(coverage).__name__}, not Coverage")
        if coverage.speeds.size == 0:
            raise NotApplicable("needs propulsion and resistance tests that share a speed")
    except Exception as error:
        return fault_of(choice, error)
    return coverage


def describe_coverage(coverage: Coverage, case: Case) -> str:
    low, high = (end * case.speed_scale / KNOT for end in (coverage.low, coverage.high))
    return f"{low:.2f} to {high:.2f} kn"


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
    shape = (samples, *shape_of(grid), len(ship_speed))
    power, revolutions = np.empty(shape), np.empty(shape)
    findings = [Finding(note.kind, note.message).pinned(place) for note, place in conflicts(grid)]
    chain = _Chain(sweep, frozen(ship_speed / case.speed_scale), explain, added_resistance)
    trace, tables = None, {}
    for index, choice in enumerate(grid[_STAGE]):
        log, trace = Log(), None
        with suppress(Exhausted):
            trace = chain.run(choice, log)
        part = (*[slice(None)] * axis_of(_STAGE), slice(index, index + 1))
        power[part] = np.nan if trace is None else trace.delivered_power
        revolutions[part] = np.nan if trace is None else trace.revolutions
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
    for fault in (finding for finding in findings if finding.is_fault):
        for result in (power, revolutions):
            np.copyto(result[:, *fault.slices], np.nan, where=fault.where)
    return Evaluation(power, revolutions, findings, trace)


@attrs.frozen(eq=False)
class _Chain:
    sweep: Sweep
    model_speed: Array
    explain: bool
    added_resistance: Value
    _known: list[tuple[Array, HullTest, Coefficients, Log]] = attrs.Factory(list)

    def run(self, choice: Choice, log: Log) -> Trace:
        sweep, speed, speeds = self.sweep, self.model_speed, len(self.model_speed)
        coverage = self._check_speeds(choice, log)
        asked = extend(
            sweep.base,
            AnalysisInput,
            model_speed=speed,
            coefficients=lambda speed, test: self._coefficients(speed, test, log),
            explain=self.explain,
        )
        analysis, found = attempt(
            choice, "compute", asked, ModelAnalysis, sweep.shape_before(_STAGE, speeds)
        )
        log.findings += found
        if analysis is None:
            raise Exhausted
        log.details[_STAGE] = analysis.details
        at = self._coefficients(speed, analysis.test, log, reported=True)
        factors: dict[str, Any] = sweep.run(
            "correlation", at, TrialCorrections, speeds, log, "corrections"
        )
        corrections = TrialCorrections(**factors)
        log.findings += [
            *model_findings(at, analysis),
            *allowance_findings(sweep.grid, at, corrections),
        ]
        appendages = asked.appendages(speed)
        total = analysis.residuary + at.ship_part + appendages[1]
        unit_force = at.ship_flow.dynamic_force(at.ship.wetted_surface)

        behind = extend(
            at,
            WakeInput,
            thrust_deduction=analysis.thrust_deduction,
            model_wake=analysis.model_wake,
        )
        wakes = sweep.run("wake_scaling", behind, Wake, speeds, log)
        wake = Wake(wakes["model"], wakes["ship"], known=wakes["known"])
        blades = extend(behind, PropellerInput, blade_flow=analysis.blade_flow)
        shifts = sweep.run("propeller_scaling", blades, CurveShift, speeds, log)
        shift = CurveShift(shifts["delta_kt"], shifts["delta_kq"])

        pull = unit_force * (total + corrections.delta_cfc) + self.added_resistance
        demand = extend(
            sweep.base,
            OperatingInput,
            analysis=analysis,
            curves=analysis.curves.shifted(shift.delta_kt, shift.delta_kq),
            thrust=pull / (1 - analysis.thrust_deduction),
            inflow=at.ship_flow.speed * _inflow_share(analysis, wake, corrections, log),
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
            analysis.thrust_deduction, wake, effective, point.delivered_power
        )
        return Trace(
            coverage=coverage,
            coefficients=at,
            analysis=analysis,
            appendages=appendages,
            total_ship=total,
            resistance=unit_force * total,
            corrections=corrections,
            wake=wake,
            shift=shift,
            demand=demand,
            point=point,
            delivered_power=_times(corrections.c_p, point.delivered_power),
            revolutions=_trial_revolutions(demand, point, corrections, log),
            log=log,
        )

    def _check_speeds(self, choice: Choice, log: Log) -> Coverage:
        case = self.sweep.base.case
        coverage = coverage_of(choice, case)
        if isinstance(coverage, Finding):
            log.findings.append(coverage)
            raise Exhausted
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
                log.findings.append(Finding(kind, message, _STAGE, choice.label, where))
        return coverage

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


def _inflow_share(
    analysis: ModelAnalysis, wake: Wake, corrections: TrialCorrections, log: Log
) -> Array:
    needs_wake = (corrections.delta_wc != 0) | (not analysis.curves.behind_hull)
    if (lacking := needs_wake & (wake.known == 0)).any():
        message = (
            "delta_wc and open-water curves need the ship's wake itself, and only its ratio to "
            "the model's is known; add [open_water], or use a wake scaling that estimates it"
        )
        log.findings.append(Finding(FAILED, message, where=lacking))
    share = 1 - wake.ship + corrections.delta_wc
    return share / (1 - wake.model) if analysis.curves.behind_hull else share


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
