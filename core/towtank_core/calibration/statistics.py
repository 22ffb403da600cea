"""Fit a fleet, each ship alone, and the fleet without each case; and gather what those fits say."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np

from towtank_core.calibration import uncertainty
from towtank_core.calibration.fitting import best_fit, starting_values, values_without
from towtank_core.calibration.problem import Fit, FitProblem, TrialSet
from towtank_core.calibration.uncertainty import Correlations, FittedValues
from towtank_core.errors import PredictionError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.held_out import Folds, jackknife_covariance
from towtank_core.trials.scoring import Score

_MOST_PARAMETERS_PER_SHIP = 2  # one ship's trials give a level of power, and a level of rpm

LeftOutUnit: TypeAlias = Literal["case", "sister ship"]


@attrs.frozen(eq=False)
class ScoredSet:
    trial_set: TrialSet
    score: Score


@attrs.frozen(eq=False)
class ShipFit:
    """One ship alone. If it cannot fix the values, its score is that of the pooled values."""

    trial_set: TrialSet
    fitted: FittedValues | None
    score: Score


@attrs.frozen(eq=False)
class HeldOutFits:
    """Each case or sister ship, predicted with the values that were fitted to all the others.

    Attributes:
        values: Those values, on the axes (set that is left out, parameter).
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
        held_out: None for a single ship.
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
    held_out = _hold_out(problem, cases, ships, pooled)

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
    if _rests_on_rpm_of_one_case(problem, cases):
        is_unfixed |= np.array([parameter.needs_rpm for parameter in parameters])
        messages.append("only one case gives the rpm, so the rpm cannot be held out; add others")
    fitted = uncertainty.fitted_values(parameters, pooled.values, covariance, is_unfixed)
    messages += uncertainty.poorly_fixed(
        parameters, fitted, degrees_of_freedom, is_at_bound, is_confounded
    )

    ship_fits = [_fit_ship(problem, ship, pooled) for ship in ships]
    return FitStatistics(
        pooled=fitted,
        correlations=uncertainty.correlations(fitted, covariance_for_correlations),
        ships=ship_fits,
        scatter=_scatter(ship_fits),
        in_sample=[_scored(problem, case, pooled.values) for case in cases],
        held_out=held_out,
        warnings=[Note("data_quality", message) for message in messages],
    )


def _needs_rpm(problem: FitProblem) -> bool:
    return any(parameter.needs_rpm for parameter in problem.parameters)


def _rests_on_rpm_of_one_case(problem: FitProblem, cases: Sequence[TrialSet]) -> bool:
    """Whether leaving out one case of several leaves a parameter with no rpm to fit."""
    return _needs_rpm(problem) and len(cases) > 1 and sum(case.has_rpm for case in cases) == 1


def _hold_out(
    problem: FitProblem, cases: Sequence[TrialSet], ships: Sequence[TrialSet], pooled: Fit
) -> HeldOutFits | None:
    # Sisters share one model test, so they are left out together whenever there are other cases.
    unit: LeftOutUnit = "case" if len(cases) > 1 else "sister ship"
    trial_sets = cases if unit == "case" else ships
    if len(trial_sets) < 2:
        return None
    folds = Folds.one_per_case(len(trial_sets))
    values_by_fold, scored = [], []
    for left_out, others in zip(trial_sets, folds.others(trial_sets), strict=True):
        values = values_without(problem, left_out, others, pooled.values)
        score = _scored(problem, left_out, values).score
        if _needs_rpm(problem) and not any(other.has_rpm for other in others):
            score = attrs.evolve(score, revolutions=None)
        values_by_fold.append(values)
        scored.append(ScoredSet(left_out, score))
    return HeldOutFits(unit, np.array(values_by_fold), scored)


def _scored(problem: FitProblem, trial_set: TrialSet, values: Array) -> ScoredSet:
    score = problem.score(trial_set, values)
    if not np.isfinite(score.power).all():
        raise PredictionError(
            f"with the values fitted to the other ships, {score.trials.place()} has no "
            "operating point; calibrate it on its own"
        )
    return ScoredSet(trial_set, score)


def _fit_ship(problem: FitProblem, ship: TrialSet, pooled: Fit) -> ShipFit:
    fit = _fit_alone(problem, ship, pooled)
    if fit is None:
        return ShipFit(ship, None, problem.score(ship, pooled.values))
    is_unfixed = problem.at_bounds(fit.values) | uncertainty.confounded(fit)
    covariance = uncertainty.sandwich_covariance(fit)
    fitted = uncertainty.fitted_values(problem.parameters, fit.values, covariance, is_unfixed)
    return ShipFit(ship, fitted, problem.score(ship, fit.values))


def _fit_alone(problem: FitProblem, ship: TrialSet, pooled: Fit) -> Fit | None:
    """None where one ship cannot fix the parameters."""
    if len(problem.parameters) > _MOST_PARAMETERS_PER_SHIP:
        return None
    if _needs_rpm(problem) and not ship.has_rpm:
        return None
    try:
        return best_fit(problem, [ship], pooled.values)
    except PredictionError:
        if problem.is_correction.all():
            raise  # no reasonable correction fits this ship, so its data are in doubt
        return None


def _scatter(ship_fits: Sequence[ShipFit]) -> dict[str, float] | None:
    values_by_ship = [ship.fitted.values for ship in ship_fits if ship.fitted is not None]
    if len(values_by_ship) < 2:
        return None
    scatter = {}
    for name in values_by_ship[0]:
        scatter[name] = float(np.std([values[name] for values in values_by_ship], ddof=1))
    return scatter
