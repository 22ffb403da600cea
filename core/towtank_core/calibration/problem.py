"""The errors against the trials, as a function of the parameters that are fitted."""

from collections.abc import Sequence
from functools import cache
from typing import cast

import attrs
import numpy as np

from towtank_core.calibration.parameters import Parameter, with_values
from towtank_core.calibration.trial_sets import TrialSet
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.stages.bases import Correlation
from towtank_core.trials.log_errors import PointErrors
from towtank_core.trials.scoring import Score, times_factors

_SLOPE_STEP = 1e-6  # of a parameter's scale
AT_BOUND = 1e-4  # of a parameter's scale: a value this close to a bound counts as on it


@attrs.frozen(eq=False)
class Fit:
    """The parameters' values, and the residuals there.

    Attributes:
        residuals: The terms whose squares add up to the loss.
        slopes: The derivatives of the residuals, on the axes (residual, parameter).
        point_of_residual: The number of each residual's trial point. A point can have two
            residuals, one in power and one in rpm.
    """

    values: Array
    residuals: Array
    slopes: Array
    point_of_residual: Indices

    def residuals_near(self, values: Array) -> Array:
        """The residuals at other values, if the slopes were to hold."""
        return self.residuals + self.slopes @ (values - self.values)


def overrides_corrections(recipe: Recipe) -> bool:
    """Whether the recipe's correlation decides for itself what C_P, C_N and the others do."""
    correlation = cast(Correlation, recipe.choices[Correlation.stage].method)
    return type(correlation).corrections is not Correlation.corrections


class FitProblem:
    """A recipe and the parameters to fit in it. It runs the chain only once for the same values."""

    def __init__(self, recipe: Recipe, parameters: Sequence[Parameter]) -> None:
        self.recipe = recipe
        self.parameters = parameters
        self.low = np.array([parameter.low for parameter in parameters])
        self.high = np.array([parameter.high for parameter in parameters])
        self.scale = np.array([parameter.scale for parameter in parameters])
        self.is_correction = np.array([parameter.is_correction for parameter in parameters])
        self._factor_places = _factor_places(recipe, parameters)
        self._chain_score = cache(self._run_chain)
        self._fit_of_set = cache(self._differentiate)

    @property
    def needs_rpm(self) -> bool:
        """Whether only the trials' rpm can fix one of the parameters."""
        return any(parameter.needs_rpm for parameter in self.parameters)

    def at_bounds(self, values: Array) -> Mask:
        distance = np.minimum(values - self.low, self.high - values)
        return np.asarray(distance < AT_BOUND * self.scale)

    def score(self, trial_set: TrialSet, values: Array) -> Score:
        """The score holds NaN where these values give no result."""
        chain_values = values.tolist()
        factors = {"c_p": 1.0, "c_n": 1.0}
        for name, place in self._factor_places.items():
            factors[name] = chain_values[place]
            chain_values[place] = 1.0
        return times_factors(self._chain_score(trial_set, tuple(chain_values)), **factors)

    def residuals(self, trial_set: TrialSet, values: Array) -> Array:
        """The terms of the verdict's loss, less those that the parameters are not meant to fit."""
        score = self.score(trial_set, values)
        rpm_count = len(self._rpm_points(trial_set))
        counts = [len(score.power), rpm_count]
        weights = np.repeat([trial_set.power_weight, trial_set.rpm_weight], counts)
        if not np.isfinite(score.power).all():
            return np.full(len(weights), np.nan)
        errors = PointErrors.of(score)
        if rpm_count == 0:
            errors = PointErrors(errors.power, None)
        elif [parameter.name for parameter in self.parameters] == ["c_n"]:
            # Without C_P the power stays biased, and the rpm must not follow that bias.
            assert score.rpm_errors is not None
            errors = PointErrors(errors.power, np.log1p(score.rpm_errors))
        return np.asarray(errors.weighted() * np.sqrt(weights))

    def fit_at(self, trial_sets: Sequence[TrialSet], values: Array) -> Fit:
        """The residuals and the slopes of several sets, at these values."""
        fits = [self._fit_of_set(trial_set, tuple(values)) for trial_set in trial_sets]
        points = []
        first_point = 0
        for trial_set, fit in zip(trial_sets, fits, strict=True):
            points.append(first_point + fit.point_of_residual)
            first_point += len(trial_set.trials.V)
        residuals = np.concatenate([fit.residuals for fit in fits])
        slopes = np.concatenate([fit.slopes for fit in fits])
        return Fit(values, residuals, slopes, np.concatenate(points))

    def _rpm_points(self, trial_set: TrialSet) -> Indices:
        """The trial points whose rpm takes part in the fit."""
        if self.is_correction.all() and not self.needs_rpm:
            return np.arange(0)
        return trial_set.rpm_points

    def _run_chain(self, trial_set: TrialSet, values: tuple[float, ...]) -> Score:
        case, trials = trial_set.case, trial_set.trials
        try:
            recipe = with_values(self.recipe, self.parameters, values)
        except InputError:  # the method refuses these values together
            no_result = np.full(len(trials.V), np.nan)
            return Score(trials, no_result, no_result)
        power, revolutions = evaluate(Scope(case, recipe.grid()), trials.V).arrays
        return Score.of(case, trials, power, revolutions)

    def _differentiate(self, trial_set: TrialSet, at: tuple[float, ...]) -> Fit:
        values = np.array(at)
        residuals = self.residuals(trial_set, values)
        steps = _SLOPE_STEP * self.scale
        steps = np.where(values + steps < self.high, steps, -steps)
        moved = [self.residuals(trial_set, values + step) for step in np.diag(steps)]
        slopes = (np.array(moved) - residuals).T / steps
        points = np.concatenate([np.arange(len(trial_set.trials.V)), self._rpm_points(trial_set)])
        return Fit(values, residuals, slopes, points)


def _factor_places(recipe: Recipe, parameters: Sequence[Parameter]) -> dict[str, int]:
    """Where C_P and C_N are among the parameters, if they only multiply the chain's results.

    The chain then need not run again when they change, which makes their fit seven times as fast.
    """
    correlation = cast(Correlation, recipe.choices[Correlation.stage].method)
    if overrides_corrections(recipe) or correlation.c_np is not None:
        return {}
    names = [parameter.name for parameter in parameters]
    return {name: names.index(name) for name in ("c_p", "c_n") if name in names}
