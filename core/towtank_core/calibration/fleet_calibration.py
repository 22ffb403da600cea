"""Calibrate a recipe on a fleet: its values, its trends, its outliers and its scatter."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.calibration import varying_factors
from towtank_core.calibration.fitting import best_fit
from towtank_core.calibration.parameters import with_values
from towtank_core.calibration.problem import FitProblem
from towtank_core.calibration.statistics import FitStatistics, fit_fleet, hold_out
from towtank_core.calibration.trial_sets import ScoredSet, TrialSet, measures_of, weighted_by_hull
from towtank_core.calibration.varying_factors import Variation, factor_fit, fits_factors
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import PredictionError
from towtank_core.numerics.arrays import Array
from towtank_core.prediction.calibrated_recipe import with_fitted_factors
from towtank_core.trials.factors.fit import FactorFit, fleet_record, plainest_fit
from towtank_core.trials.factors.fleet import CONSTANT, FactorModel, Fleet
from towtank_core.trials.factors.outliers import Outliers, find_outliers
from towtank_core.trials.factors.trends import FleetRecord, Trends


@attrs.frozen(eq=False)
class FleetCalibration:
    """What the trials of a fleet make of a recipe.

    Attributes:
        recipe: With the fitted values, and with the trends and the scatter if it has any.
        statistics: Its errors are those of `recipe`, so with the trends and the groups.
        with_constants: Each case, predicted with the pooled values alone.
        factors: The factors on top of `with_constants`; None unless only C_P and C_N are fitted.
    """

    recipe: Recipe
    fleet: Fleet
    variation: Variation
    statistics: FitStatistics
    with_constants: Sequence[ScoredSet]
    factors: FactorFit | None
    outliers: Outliers | None

    def held_out_with(self, model: FactorModel) -> list[ScoredSet] | None:
        """The held-out scores that the factors of any model would give, if that can be told."""
        if self.factors is None or self.fleet.hulls.count < 2:
            return None
        fit = attrs.evolve(self.factors, model=model)
        return varying_factors.with_factors_of_others(fit, self.with_constants)


def calibrate_fleet(
    problem: FitProblem, cases: Sequence[TrialSet], variation: Variation
) -> FleetCalibration:
    fleet = Fleet.of([trial_set.case for trial_set in cases], variation.by)
    variation.check(fleet)
    statistics = fit_fleet(problem, weighted_by_hull(cases, fleet))
    values = np.array(list(statistics.pooled.values.values()))
    recipe = with_values(problem.recipe, problem.parameters, values.tolist())
    with_constants = statistics.in_sample

    factors = None
    if fits_factors(list(statistics.pooled.values)):
        factors = factor_fit(problem, fleet, with_constants, variation.model)
    if factors is not None and variation.model != CONSTANT:
        recipe = with_fitted_factors(recipe, factors)
        statistics = _with_varying_factors(statistics, factors)
        varying_factors.check_applied(recipe, statistics.in_sample)

    return FleetCalibration(
        recipe=attrs.evolve(recipe, fleet=_record(problem, fleet, statistics, factors)),
        fleet=fleet,
        variation=variation,
        statistics=statistics,
        with_constants=with_constants,
        factors=factors,
        outliers=_outliers(problem, fleet, with_constants, values, variation.model),
    )


def _with_varying_factors(statistics: FitStatistics, factors: FactorFit) -> FitStatistics:
    with_constants, held_out = statistics.in_sample, statistics.held_out
    if held_out is not None and factors.fleet.hulls.count > 1:
        scored = varying_factors.with_factors_of_others(factors, with_constants)
        held_out = attrs.evolve(held_out, scored=scored)
    in_sample = varying_factors.with_factors_of_all(factors, with_constants)
    return attrs.evolve(statistics, in_sample=in_sample, held_out=held_out)


def _record(
    problem: FitProblem, fleet: Fleet, statistics: FitStatistics, factors: FactorFit | None
) -> FleetRecord | None:
    """The scatter on a new hull. Sisters of a lone hull say nothing about it."""
    if fleet.hulls.count < 2:
        return None
    parameters: float
    if factors is not None:
        parameters = factors.power.regression.effective_parameters
    else:
        # A pair of corrections sets the level of the power and that of the rpm: one for each.
        parameters = int(problem.is_correction.any()) + int((~problem.is_correction).sum())
    # Trends that the recipe came with may have been fitted to these same hulls.
    kept = varying_factors.trends_of(problem.recipe) or Trends()
    parameters += len(kept.slopes) + max(len(kept.groups) - 1, 0)
    return fleet_record(fleet, [scored.errors for scored in statistics.after], parameters)


def _outliers(
    problem: FitProblem,
    fleet: Fleet,
    with_constants: Sequence[ScoredSet],
    values: Array,
    model: FactorModel,
) -> Outliers | None:
    """The outliers as the verdict finds them, with the errors of this same fit without them."""
    errors = [scored.errors for scored in with_constants]
    outliers = find_outliers(plainest_fit(FactorFit(fleet, errors, CONSTANT)))
    if outliers is None:
        return None
    names = outliers.power_errors
    numbers = [number for number, ship in enumerate(fleet.ships) if ship.name not in names]
    others, rest = fleet.part(numbers), [with_constants[number] for number in numbers]
    try:
        measures = measures_of(_held_out_anew(problem, others, rest, values, model))
    except PredictionError:
        return Outliers(names, None, None)
    return Outliers(names, measures["power_rms"], measures["rpm_rms"])


def _held_out_anew(
    problem: FitProblem,
    fleet: Fleet,
    with_constants: Sequence[ScoredSet],
    start: Array,
    model: FactorModel,
) -> Sequence[ScoredSet]:
    """The held-out scores of a part of the fleet, with everything fitted to that part alone."""
    cases = weighted_by_hull([scored.trial_set for scored in with_constants], fleet)
    if model == CONSTANT:
        held_out = hold_out(problem, cases, best_fit(problem, cases, start).values)
        assert held_out is not None  # only a fleet of several hulls has outliers
        return held_out.scored
    scored_sets = [
        ScoredSet(case, scored.score) for case, scored in zip(cases, with_constants, strict=True)
    ]
    fit = factor_fit(problem, fleet, scored_sets, model)
    return varying_factors.with_factors_of_others(fit, scored_sets)
