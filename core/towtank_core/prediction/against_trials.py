"""One recipe against a case's sea trials: its errors, and the wake and resistance they imply."""

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import faults_among
from towtank_core.chain.scope import Scope, describe_coverage
from towtank_core.chain.trace import Trace
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, in_knots
from towtank_core.numerics.speeds import MARGIN, Coverage
from towtank_core.prediction.tracing import checked_coverage, checked_trace
from towtank_core.stages import screw
from towtank_core.trials.scoring import Implied, LeftOut, Score, leave_out


def score_recipe(scope: Scope) -> tuple[Score | None, list[Note]]:
    """The score on every trial point that the recipe reaches, and warnings about the others."""
    case = scope.case
    if case.trials is None or not scope.has_propulsion:
        return None, []
    reasons = beyond_margin(checked_coverage(scope), case, case.trials.V)
    trials, left_out = leave_out(case.trials, reasons)
    if trials is None:
        return None, _notes_of(left_out)
    evaluation = evaluate(scope, trials.V)
    if faults := faults_among(evaluation.findings):
        has_result = np.isfinite(evaluation.final_power.ravel())
        reasons = [None if has_point else faults[0].text for has_point in has_result]
        trials, failed = leave_out(trials, reasons)
        left_out += failed
        if trials is None:
            return None, _notes_of(left_out)
        evaluation = evaluate(scope, trials.V)
    score = score_of(trials, checked_trace(evaluation, trials.V))
    return attrs.evolve(score, left_out=left_out), _notes_of(left_out) + _without_wake(score)


def beyond_margin(coverage: Coverage, case: Case, ship_speed: Array) -> list[str | None]:
    """For each speed, why the tests cannot reach it, if they cannot."""
    reason = (
        f"it is more than {MARGIN:.0%} beyond the tested range, {describe_coverage(coverage, case)}"
    )
    reached = coverage.allows(ship_speed / case.speed_scale)
    return [None if is_reached else reason for is_reached in reached]


def score_of(trials: Trials, trace: Trace) -> Score:
    """From one recipe's trace at the trial speeds."""
    case, propulsion = trace.coefficients.case, trace.propelled
    score = Score.of(case, trials, propulsion.delivered_power, propulsion.revolutions)
    if not propulsion.analysis.has_curves:
        return score
    return attrs.evolve(score, implied=implied_by(trials, trace))


def implied_by(trials: Trials, trace: Trace) -> Implied:
    """The wake and the resistance at which the ship's screws give the trial's power and rpm.

    They are NaN without the trial's rpm, and for a propulsor without curves. Either ΔC_FC and
    Δw_C apply, or else C_P and C_N.
    """
    demand, wake = trace.propelled.demand, trace.propelled.wake
    unknown = np.full_like(trials.V, np.nan)
    load = screw.Load(thrust=unknown, inflow=unknown)
    if trials.n is not None and demand.analysis.has_curves:
        delivered_power = trials.power * demand.case.efficiency(trials.power_kind)
        load = screw.load_at(demand, delivered_power, trials.n)
    inflow_over_speed = load.inflow / trials.V
    if screw.is_behind_hull(demand.analysis):
        inflow_over_speed = inflow_over_speed * (1 - wake.model)
    wake_from_trial = np.where(wake.known, 1 - inflow_over_speed, np.nan)
    resistance = (1 - demand.analysis.thrust_deduction) * load.thrust
    dynamic_force = trace.coefficients.ship_flow.dynamic_force(demand.ship.wetted_surface)
    return Implied(
        wake_from_trial=wake_from_trial,
        wake_ship=np.where(wake.known, wake.ship, np.nan),
        delta_cfc=resistance / dynamic_force - trace.total_ship,
        delta_wc=wake.ship - wake_from_trial,
    )


def _notes_of(left_out: tuple[LeftOut, ...]) -> list[Note]:
    return [Note("data_quality", point.text) for point in left_out]


def _without_wake(score: Score) -> list[Note]:
    if score.implied is None or score.trials.n is None:
        return []
    off_curves = np.isnan(score.implied.delta_cfc) & ~np.isnan(score.trials.n)
    if not off_curves.any():
        return []
    message = (
        f"at {in_knots(score.trials.V[off_curves])}, the trial's power and rpm have no point on "
        "the propeller's curves, so they imply no wake; check the rpm and the diameter"
    )
    return [Note("data_quality", message)]
