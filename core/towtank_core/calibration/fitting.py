"""Find the values that minimise the loss of `trials.log_errors`."""

from collections.abc import Sequence

import numpy as np

from towtank_core.calibration.parameters import Parameter
from towtank_core.calibration.problem import AT_BOUND, Fit, FitProblem, overrides_corrections
from towtank_core.calibration.trial_sets import TrialSet
from towtank_core.errors import InputError, PredictionError
from towtank_core.numerics.arrays import Array
from towtank_core.stages.bases import Correlation

_NO_EFFECT = 1e-7  # the most that any residual may move over a parameter's scale
_START_SHIFTS = (0, 0.3, -0.3, 0.9, -0.9)  # of a parameter's scale
_TOLERANCE = 1e-12  # of the loss and of its gradient, at which a search ends
_STALLED_GRADIENT = 1e-5  # a search that ends on a steeper slope has met values with no result
_STEP_ERROR = 1e-4  # the most that a residual may differ from what the slopes foretell
_MOST_CASES_NAMED = 4


def starting_values(problem: FitProblem, trial_sets: Sequence[TrialSet]) -> Array:
    """The recipe's values. A parameter that has no effect there starts where it has one."""
    margin = 10 * AT_BOUND * problem.scale
    low, high = problem.low + margin, problem.high - margin
    values = np.clip([parameter.start for parameter in problem.parameters], low, high)
    for place, parameter in enumerate(problem.parameters):
        for shift in _START_SHIFTS:
            shifted = values.copy()
            shifted[place] += shift * parameter.scale
            shifted = np.clip(shifted, low, high)
            slopes = problem.fit_at(trial_sets, shifted).slopes[:, place]
            if np.abs(slopes).max() * parameter.scale > _NO_EFFECT:
                values = shifted
                break
        else:
            raise _no_effect(problem, parameter)
    return np.asarray(values)


def best_fit(problem: FitProblem, trial_sets: Sequence[TrialSet], start: Array) -> Fit:
    """Search by least squares, within the parameters' bounds."""
    from scipy.optimize import least_squares

    # The search works in units of each parameter's scale. Its first trust region is as wide as its
    # start is far from zero, so it starts at 1.
    def unscaled(scaled: Array) -> Array:
        return np.asarray(np.clip(start + problem.scale * (scaled - 1), problem.low, problem.high))

    def residuals(scaled: Array) -> Array:
        values = unscaled(scaled)
        return np.concatenate([problem.residuals(trial_set, values) for trial_set in trial_sets])

    def slopes(scaled: Array) -> Array:
        return np.asarray(problem.fit_at(trial_sets, unscaled(scaled)).slopes * problem.scale)

    bounds = (1 + (problem.low - start) / problem.scale, 1 + (problem.high - start) / problem.scale)
    try:
        search = least_squares(
            residuals, np.ones(len(start)), slopes, bounds, ftol=_TOLERANCE, gtol=_TOLERANCE
        )
    except ValueError:  # the search met values at which a ship has no operating point
        raise _no_fit(problem, trial_sets) from None
    values = unscaled(search.x)
    stalled = problem.is_correction.all() and np.abs(search.grad).max() > _STALLED_GRADIENT
    if not search.success or stalled or _has_correction_at_bound(problem, values):
        raise _no_fit(problem, trial_sets)
    return problem.fit_at(trial_sets, values)


def values_without(
    problem: FitProblem,
    left_out: Sequence[TrialSet],
    others: Sequence[TrialSet],
    pooled_values: Array,
) -> Array:
    """The values that fit the other sets best, when one hull is left out of the pooled fit.

    Leaving out one hull of many moves the values little, so one Gauss–Newton step from the pooled
    values is enough. A search for each hull would run the chain about n² times for n hulls. The
    hull that is left out must be predicted anyway, and it shows whether the slopes held.
    """
    near_pooled = problem.fit_at(others, pooled_values)
    if np.isfinite(near_pooled.slopes).all():
        values = _gauss_newton_step(problem, near_pooled)
        foretold = problem.fit_at(left_out, pooled_values).residuals_near(values)
        residuals = np.concatenate([problem.residuals(trial_set, values) for trial_set in left_out])
        weight = min(trial_set.power_weight for trial_set in left_out)
        slopes_held = np.abs(residuals - foretold).max() < _STEP_ERROR * weight**0.5
        if slopes_held and not _has_correction_at_bound(problem, values):
            return values
    return best_fit(problem, others, pooled_values).values


def _gauss_newton_step(problem: FitProblem, fit: Fit) -> Array:
    from scipy.optimize import lsq_linear

    # A faint pull towards the present values settles parameters that the trials cannot tell apart.
    count = len(fit.values)
    slopes = np.concatenate([fit.slopes * problem.scale, _NO_EFFECT * np.eye(count)])
    target = np.concatenate([-fit.residuals, np.zeros(count)])
    room = ((problem.low - fit.values) / problem.scale, (problem.high - fit.values) / problem.scale)
    step = problem.scale * lsq_linear(slopes, target, room, "bvls").x
    return np.asarray(np.clip(fit.values + step, problem.low, problem.high))


def _has_correction_at_bound(problem: FitProblem, values: Array) -> bool:
    return bool(np.any(problem.at_bounds(values) & problem.is_correction))


def _no_effect(problem: FitProblem, parameter: Parameter) -> InputError:
    cure = "leave it out, or check that the method uses it"
    is_trial_correction = (
        parameter.stage == Correlation.stage and parameter.option in Correlation.model_fields
    )
    if is_trial_correction and overrides_corrections(problem.recipe):
        cure = "leave it out, or let the method's `corrections` start from `super().corrections(x)`"
    method = f"{parameter.stage}={problem.recipe.choices[parameter.stage].name}"
    return InputError(
        f"--fit: {parameter.name} does not move the result of {method} on these trials, so it "
        f"cannot be fitted; {cure}"
    )


def _no_fit(problem: FitProblem, trial_sets: Sequence[TrialSet]) -> PredictionError:
    names = " and ".join(parameter.name for parameter in problem.parameters)
    cases = list(dict.fromkeys(trial_set.case.name for trial_set in trial_sets))
    which = ", ".join(cases) if len(cases) <= _MOST_CASES_NAMED else f"these {len(cases)} cases"
    return PredictionError(
        f"no {names} within reason fits the trials of {which}; check them against `predict`"
    )
