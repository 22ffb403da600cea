"""The errors of `trials.log_errors` for every combination of a grid, summed up for one case."""

from collections.abc import Iterable, Sequence
from typing import Self, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core.numerics.arrays import Array
from towtank_core.trials.log_errors import POWER_EXPONENT, RPM_WEIGHT

Compact: TypeAlias = NDArray[np.float32]  # good to 1e-7 of an error, and half the size


@attrs.frozen(eq=False)
class GridErrors:
    """For every combination on one case, the moments of two errors over the trial points.

    Attributes:
        power: The mean of the power error, ln(P/P_trial).
        rpm: The mean of the rpm error at equal power, ln(n/n_trial) − ln(P/P_trial)/3.
        variance: That of the power error, plus `RPM_WEIGHT` times that of the rpm error.
        least_scatter: The smallest standard deviation of the power error of any combination.
    """

    power: Compact
    rpm: Compact | None
    variance: Compact
    least_scatter: float

    @classmethod
    def of(cls, power_ratios: Iterable[Array], rpm_ratios: Iterable[Array | None] | None) -> Self:
        """From prediction/trial, with one array of all combinations for each trial point.

        A point without rpm has None among the `rpm_ratios`.
        """
        power_errors = [_compact_log(ratio) for ratio in power_ratios]
        power_mean, power_variance = _mean_and_variance(power_errors)
        least_scatter = float(np.sqrt(np.fmin.reduce(power_variance, axis=None)))
        if rpm_ratios is None:
            return cls(power_mean, None, power_variance, least_scatter)
        rpm_errors = [
            _compact_log(ratio) - power_error / np.float32(POWER_EXPONENT)
            for ratio, power_error in zip(rpm_ratios, power_errors, strict=True)
            if ratio is not None
        ]
        rpm_mean, rpm_variance = _mean_and_variance(rpm_errors)
        return cls(power_mean, rpm_mean, power_variance + RPM_WEIGHT * rpm_variance, least_scatter)

    def spread_over(self, shape: tuple[int, ...]) -> Self:
        """The same errors as flat arrays, with a value for every combination of this shape."""

        def flat(values: Compact) -> Compact:
            return np.broadcast_to(values, shape).ravel()

        rpm = None if self.rpm is None else flat(self.rpm)
        return type(self)(flat(self.power), rpm, flat(self.variance), self.least_scatter)


def _compact_log(ratio: Array) -> Compact:
    return np.asarray(np.log(ratio, dtype=np.float32), dtype=np.float32)


def _mean_and_variance(errors_by_point: Sequence[Compact]) -> tuple[Compact, Compact]:
    mean = _mean(errors_by_point)
    return mean, _mean([np.square(errors - mean) for errors in errors_by_point])


def _mean(arrays: Sequence[Compact]) -> Compact:
    """Add the arrays in turn, because stacking them would copy them all."""
    return np.asarray(sum(arrays[1:], arrays[0]) / len(arrays))
