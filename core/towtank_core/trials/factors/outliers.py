"""The trials that lie too far from the rest of their fleet to be chance."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core.trials.factors.fit import FactorFit
from towtank_core.trials.log_errors import pooled_rms

_FALSE_ALARMS = 0.05  # the share of sound fleets in which the first test names a case
_FEWEST_HULLS = 5
_LEAST_ERROR = 0.01  # no trial is known better than this, however well the others agree
# Several bad trials widen the scatter, and so hide one another. The test therefore goes on past a
# case that passes: once more for each of so many hulls, and at most so many times.
_HULLS_PER_LOOK_AHEAD, _MOST_LOOKS_AHEAD = 8, 3


class OutliersDict(TypedDict):
    power_errors: dict[str, float]
    held_out_power_rms_without: float | None
    held_out_rpm_rms_without: float | None


@attrs.frozen
class Outliers:
    """The outlying cases, which stay in the fit, and the errors that the fleet has without them.

    Attributes:
        power_errors: By case, its mean of prediction/trial − 1, with the factors of the others.
    """

    power_errors: dict[str, float]
    held_out_power_rms_without: float | None
    held_out_rpm_rms_without: float | None

    def to_dict(self) -> OutliersDict:
        return {
            "power_errors": dict(self.power_errors),
            "held_out_power_rms_without": self.held_out_power_rms_without,
            "held_out_rpm_rms_without": self.held_out_rpm_rms_without,
        }


def find_outliers(fit: FactorFit) -> Outliers | None:
    """Test the case with the largest studentised error in power, set it aside, and test again.

    This is Rosner's generalised test (1983), with Student's t at 0.025 over the number of cases.
    """
    remaining = list(range(len(fit.errors)))
    set_aside: dict[str, float] = {}
    outliers: dict[str, float] = {}
    without_outliers = fit
    looks_ahead = min(fit.fleet.hulls.count // _HULLS_PER_LOOK_AHEAD, _MOST_LOOKS_AHEAD)
    part = fit
    while len(set_aside) - len(outliers) <= looks_ahead and _can_test(part, fit):
        place, error, is_outlying = _farthest_case(part, len(set_aside) - len(outliers))
        set_aside[part.fleet.ships[place].name] = float(np.expm1(error))
        del remaining[place]
        part = fit.part(remaining)
        if is_outlying:
            outliers, without_outliers = dict(set_aside), part
    if not outliers:
        return None
    held_out = without_outliers.held_out
    return Outliers(outliers, pooled_rms(held_out, "power"), pooled_rms(held_out, "rpm"))


def _can_test(part: FactorFit, whole: FactorFit) -> bool:
    """Outliers are few, and the other hulls must leave a scatter to test them against."""
    hulls = part.fleet.hulls.count
    if hulls < _FEWEST_HULLS or len(part.errors) < 0.75 * len(whole.errors):
        return False
    return hulls - 1 - part.power.regression.effective_parameters >= 2


def _farthest_case(fit: FactorFit, looks_ahead: int) -> tuple[int, float, bool]:
    """Its place in the fit, its held-out mean error, and whether that is beyond chance."""
    from scipy.special import stdtrit

    regression, means = fit.power.regression, fit.power.values
    studentised = np.abs(regression.studentised_residuals(means[:, 0]))
    place = int(studentised.argmax())
    error = float(regression.held_out_residuals(means)[place, 0])
    freedom = regression.fold_count - 1 - regression.effective_parameters
    # Setting cases aside narrows the scatter, so each look ahead is held to a stricter level.
    level = _FALSE_ALARMS / 2 / len(means) / 10**looks_ahead
    is_beyond_chance = studentised[place] > stdtrit(freedom, 1 - level)
    return place, error, bool(is_beyond_chance and abs(error) > _LEAST_ERROR)
