"""How well the trials fix the fitted values."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import TypeAlias

import attrs
import numpy as np

from towtank_core.calibration.parameters import Parameter
from towtank_core.calibration.problem import Fit
from towtank_core.numerics.arrays import Array, Mask

_CONFOUNDED = 1e-4  # the share of a parameter's effect that the others cannot imitate

StandardErrors: TypeAlias = dict[str, float | None]
Correlations: TypeAlias = dict[str, dict[str, float | None]]


@attrs.frozen
class FittedValues:
    """Values by the names of their parameters.

    Attributes:
        standard_errors: None if there are too few points. A single error is None if the trials do
            not fix that parameter.
    """

    values: dict[str, float]
    standard_errors: StandardErrors | None

    def standard_error(self, name: str) -> float | None:
        return None if self.standard_errors is None else self.standard_errors[name]


def by_name(parameters: Sequence[Parameter], values: Array) -> dict[str, float]:
    names = [parameter.name for parameter in parameters]
    return dict(zip(names, values.tolist(), strict=True))


def fitted_values(
    parameters: Sequence[Parameter], values: Array, covariance: Array | None, is_unfixed: Mask
) -> FittedValues:
    if covariance is None:
        return FittedValues(by_name(parameters, values), None)
    errors: StandardErrors = {}
    for parameter, variance, unfixed in zip(
        parameters, covariance.diagonal(), is_unfixed, strict=True
    ):
        errors[parameter.name] = None if unfixed else float(np.sqrt(variance))
    return FittedValues(by_name(parameters, values), errors)


def sandwich_covariance(fit: Fit) -> Array | None:
    """The covariance if the trial points were independent of one another.

    A point's errors in power and in rpm need not be independent, and need not scatter alike.
    """
    residual_count, parameter_count = fit.slopes.shape
    point_count = int(fit.point_of_residual.max()) + 1
    if residual_count <= parameter_count or point_count < 2:
        return None
    norms = _slope_norms(fit)
    sensitivities = np.linalg.pinv(fit.slopes / norms) / norms[:, np.newaxis]
    influences = np.zeros((point_count, parameter_count))
    np.add.at(influences, fit.point_of_residual, (sensitivities * fit.residuals).T)
    small_sample_factor = residual_count / (residual_count - parameter_count)
    return np.asarray(influences.T @ influences * small_sample_factor)


def confounded(fit: Fit) -> Mask:
    """The parameters whose effect is nothing but a mix of the effects of the others."""
    slopes = fit.slopes / _slope_norms(fit)
    unexplained = []
    for place, effect in enumerate(slopes.T):
        other_effects = np.delete(slopes, place, axis=1)
        mix = np.linalg.lstsq(other_effects, effect, rcond=1e-6)[0]
        unexplained.append(np.linalg.norm(effect - other_effects @ mix))
    return np.array(unexplained) < _CONFOUNDED


def _slope_norms(fit: Fit) -> Array:
    norms = np.linalg.norm(fit.slopes, axis=0)
    return np.where(norms > 0, norms, 1.0)


def correlations(fitted: FittedValues, covariance: Array | None) -> Correlations | None:
    """The correlation of each pair of values; None for a value without a standard error."""
    if fitted.standard_errors is None or covariance is None:
        return None
    names = list(fitted.values)
    deviations = np.sqrt(covariance.diagonal())

    def correlation(row: int, column: int) -> float | None:
        for place in (row, column):
            if fitted.standard_error(names[place]) is None or not deviations[place] > 0:
                return None
        return float(covariance[row, column] / deviations[row] / deviations[column])

    matrix = {}
    for row, name in enumerate(names):
        matrix[name] = {other: correlation(row, column) for column, other in enumerate(names)}
    return matrix


def poorly_fixed(
    parameters: Sequence[Parameter],
    fitted: FittedValues,
    degrees_of_freedom: int,
    is_at_bound: Mask,
    is_confounded: Mask,
) -> Iterator[str]:
    """A warning's text for each parameter that the trials cannot fix."""
    confounded_names = list(compress(fitted.values, is_confounded))
    if confounded_names:
        reason = "it does not move the result near this value"
        if len(confounded_names) > 1:
            reason = "other values of them together do as well"
        yield (
            f"the trials cannot fix {' and '.join(confounded_names)}: {reason}; "
            "fit fewer, or add other ships"
        )
    for parameter, at_bound in zip(parameters, is_at_bound, strict=True):
        name = parameter.name
        value, standard_error = fitted.values[name], fitted.standard_error(name)
        if at_bound:
            yield (
                f"the trials cannot fix {name} within its bounds: it ends at its bound, "
                f"{value:.4g}, and has no standard error"
            )
        elif parameter.is_correction or name in confounded_names:
            continue
        elif standard_error is None:
            yield f"the trials cannot fix {name}: they have too few points; add other ships"
        else:
            half_width = _students_t(degrees_of_freedom) * standard_error
            if half_width > _largest_useful_half_width(parameter, value):
                yield (
                    f"the trials cannot fix {name}: its 95 % interval is {value:.3g} ± "
                    f"{half_width:.2g}; fit fewer parameters, or add ships that differ more"
                )


def _students_t(degrees_of_freedom: int) -> float:
    """The half-width of a 95 % interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, 0.975))


def _largest_useful_half_width(parameter: Parameter, value: float) -> float:
    """An interval says little once it spans half of the range, or reaches down to zero."""
    quarter_range = (parameter.high - parameter.low) / 4
    if parameter.start == 0 and np.isfinite(quarter_range):
        return quarter_range  # zero is an ordinary value of this parameter
    return min(quarter_range, max(abs(value), abs(parameter.start)))
