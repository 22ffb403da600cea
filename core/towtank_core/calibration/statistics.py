"""Fit a fleet, each ship alone, and the fleet without each hull; and gather what those fits say."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np

from towtank_core.calibration import uncertainty
from towtank_core.calibration.fitting import best_fit, starting_values, values_without
from towtank_core.calibration.problem import FitProblem
from towtank_core.calibration.trial_sets import ScoredSet, TrialSet, hull_count
from towtank_core.calibration.uncertainty import Correlations, FittedValues
from towtank_core.errors import PredictionError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.held_out import Folds, jackknife_covariance
from towtank_core.trials.scoring import Score

_MOST_PARAMETERS_PER_SHIP = 2  # one ship's trials give a level of power, and a level of rpm

LeftOutUnit: TypeAlias = Literal["case", "hull", "sister ship"]


@attrs.frozen(eq=False)
class ShipFit:
    """One ship alone. If it cannot fix the values, its score is that of the pooled values.

    Attributes:
        is_beyond_reason: Whether no correction of a reasonable size fits it.
    """

    trial_set: TrialSet
    fitted: FittedValues | None
    score: Score
    is_beyond_reason: bool = False


@attrs.frozen(eq=False)
class HeldOutFits:
    """Each case or sister ship, predicted with the values that were fitted without its hull.

    Attributes:
        unit: What is left out at a time. It is "case" where each case is a hull of its own.
        values: Those values, on the axes (unit that is left out, parameter).
    """

    unit: LeftOutUnit
    values: Array
    scored: Sequence[ScoredSet]


@attrs.frozen(eq=False)
class FitStatistics:
    """The values that fit all the trials, and how far they can be trusted.

    Attributes:
        scatter: The standard deviation of the values of single ships.
        in_sample: Each case, predicted with the pooled values.
        held_out: None for a single hull, unless it is one case with sister ships.
    """

    pooled: FittedValues
    correlations: Correlations | None
    ships: Sequence[ShipFit]
    scatter: dict[str, float] | None
    in_sample: Sequence[ScoredSet]
    held_out: HeldOutFits | None
    warnings: Sequence[Note]

    @property
    def standard_error_from(self) -> str:
        if self.held_out is None:
            return "residuals"
        return f"jackknife over each {self.held_out.unit}"

    @property
    def after(self) -> Sequence[ScoredSet]:
        """The scores after calibration: held out, wherever something can be held out."""
        return self.in_sample if self.held_out is None else self.held_out.scored


def fit_fleet(problem: FitProblem, cases: Sequence[TrialSet]) -> FitStatistics:
    parameters = problem.parameters
    pooled = best_fit(problem, cases, starting_values(problem, cases))
    ships = [ship for case in cases for ship in case.by_ship()]
    held_out = hold_out(problem, cases, pooled.values)

    covariance = covariance_for_correlations = uncertainty.sandwich_covariance(pooled)
    degrees_of_freedom = len(pooled.residuals) - len(parameters)
    if held_out is not None:
        covariance = jackknife_covariance(held_out.values)
        degrees_of_freedom = len(held_out.values) - 1
        if degrees_of_freedom > len(parameters):  # or else the jackknife spans too few directions
            covariance_for_correlations = covariance

    is_at_bound = problem.at_bounds(pooled.values)
    is_confounded = uncertainty.confounded(pooled)
    is_unfixed = is_at_bound | is_confounded
    messages = []
    if held_out is not None and _rests_on_rpm_of_one_hull(problem, cases):
        is_unfixed |= np.array([parameter.needs_rpm for parameter in parameters])
        messages.append(
            f"only one {held_out.unit} gives the rpm, so the rpm cannot be held out; add others"
        )
    fitted = uncertainty.fitted_values(parameters, pooled.values, covariance, is_unfixed)
    messages += uncertainty.poorly_fixed(
        parameters, fitted, degrees_of_freedom, is_at_bound, is_confounded
    )

    ship_fits = [_fit_ship(problem, ship, pooled.values) for ship in ships]
    for ship in ship_fits:
        if ship.is_beyond_reason:
            messages.append(f"{ship.trial_set.label}: {beyond_reason(problem)}")
    return FitStatistics(
        pooled=fitted,
        correlations=uncertainty.correlations(fitted, covariance_for_correlations),
        ships=ship_fits,
        scatter=_scatter(ship_fits),
        in_sample=[_scored(problem, case, pooled.values) for case in cases],
        held_out=held_out,
        warnings=[Note("data_quality", message) for message in messages],
    )


def beyond_reason(problem: FitProblem) -> str:
    """What is wrong with a ship that no correction fits."""
    names = " and ".join(parameter.name for parameter in problem.parameters)
    return (
        f"no {names} within reason fits its trials; check their units and their kind of power "
        "against `predict`"
    )


def is_beyond_reason(problem: FitProblem, case: TrialSet) -> bool:
    """Whether no correction of a reasonable size fits one of the case's ships."""
    start = np.array([parameter.start for parameter in problem.parameters])
    start = np.clip(start, problem.low, problem.high)
    return any(_fit_ship(problem, ship, start).is_beyond_reason for ship in case.by_ship())


def _rests_on_rpm_of_one_hull(problem: FitProblem, cases: Sequence[TrialSet]) -> bool:
    """Whether leaving out one hull of several leaves a parameter with no rpm to fit."""
    with_rpm = [case for case in cases if case.has_rpm]
    return problem.needs_rpm and hull_count(cases) > 1 and hull_count(with_rpm) == 1


def hold_out(
    problem: FitProblem, cases: Sequence[TrialSet], pooled_values: Array
) -> HeldOutFits | None:
    """Leave out one hull at a time. Of a lone case, leave out one sister ship at a time."""
    unit: LeftOutUnit
    if len(cases) == 1:
        unit, trial_sets = "sister ship", cases[0].by_ship()
        folds = Folds.one_per_case(len(trial_sets))
    else:
        folds, trial_sets = Folds.by_key(case.hull for case in cases), list(cases)
        unit = "case" if folds.count == len(cases) else "hull"
    if folds.count < 2:
        return None
    values_by_fold, scored = [], {}
    for members, others in zip(folds.cases_in_each(), folds.others(trial_sets), strict=True):
        left_out = [trial_sets[member] for member in members]
        values = values_without(problem, left_out, others, pooled_values)
        values_by_fold.append(values)
        for trial_set in left_out:
            score = _scored(problem, trial_set, values).score
            if problem.needs_rpm and not any(other.has_rpm for other in others):
                score = attrs.evolve(score, revolutions=None)
            scored[trial_set] = ScoredSet(trial_set, score)
    in_order = [scored[trial_set] for trial_set in trial_sets]
    return HeldOutFits(unit, np.array(values_by_fold), in_order)


def _scored(problem: FitProblem, trial_set: TrialSet, values: Array) -> ScoredSet:
    score = problem.score(trial_set, values)
    if not np.isfinite(score.power).all():
        raise PredictionError(
            f"with the values fitted to the other ships, {score.trials.place()} has no "
            "operating point; calibrate it on its own"
        )
    return ScoredSet(trial_set, score)


def _fit_ship(problem: FitProblem, ship: TrialSet, start: Array) -> ShipFit:
    unfitted = ShipFit(ship, None, problem.score(ship, start))
    has_too_many = len(problem.parameters) > _MOST_PARAMETERS_PER_SHIP
    if has_too_many or (problem.needs_rpm and not ship.has_rpm):
        return unfitted
    try:
        fit = best_fit(problem, [ship], start)
    except PredictionError:
        return attrs.evolve(unfitted, is_beyond_reason=bool(problem.is_correction.all()))
    is_unfixed = problem.at_bounds(fit.values) | uncertainty.confounded(fit)
    covariance = uncertainty.sandwich_covariance(fit)
    fitted = uncertainty.fitted_values(problem.parameters, fit.values, covariance, is_unfixed)
    return ShipFit(ship, fitted, problem.score(ship, fit.values))


def _scatter(ship_fits: Sequence[ShipFit]) -> dict[str, float] | None:
    values_by_ship = [ship.fitted.values for ship in ship_fits if ship.fitted is not None]
    if len(values_by_ship) < 2:
        return None
    scatter = {}
    for name in values_by_ship[0]:
        scatter[name] = float(np.std([values[name] for values in values_by_ship], ddof=1))
    return scatter
