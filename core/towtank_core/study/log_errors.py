"""Errors as the verdict takes them: logarithms, in which C_P and C_N are only shifts."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core.numerics.arrays import Array
from towtank_core.trials.scoring import Score

# At equal power, a trial's rpm scatters about a third as much as its power does.
RPM_WEIGHT = 9

Compact = NDArray[np.float32]  # good to 1e-7 of an error, and half the size


@attrs.frozen(eq=False)
class GridErrors:
    """For every combination on one case, the moments of two errors over the trial points.

    Attributes:
        power: The mean of ln(P/P_trial).
        rpm: The mean of the rpm error at equal power, ln(n/n_trial) − ln(P/P_trial)/3.
        variance: Of the first about its mean, plus `RPM_WEIGHT` times that of the second.
        least_scatter: The smallest standard deviation of the first that any combination has.
    """

    power: Compact
    rpm: Compact | None
    variance: Compact
    least_scatter: float

    @classmethod
    def of(cls, power_ratios: Iterable[Array], rpm_ratios: Iterable[Array] | None) -> Self:
        """From prediction/trial, point by point."""
        power: list[Any] = [np.log(own, dtype=np.float32) for own in power_ratios]
        if rpm_ratios is not None:
            pairs = zip(rpm_ratios, power, strict=True)
            rpm, rpm_variance = _moments([np.log(n, dtype=np.float32) - p / 3 for n, p in pairs])
        mean, variance = _moments(power)
        least = float(np.sqrt(np.fmin.reduce(variance, axis=None)))
        if rpm_ratios is None:
            return cls(mean, None, variance, least)
        return cls(mean, rpm, variance + RPM_WEIGHT * rpm_variance, least)

    def spread_over(self, shape: tuple[int, ...]) -> Self:
        """Flat, with a value for every combination of a grid of this shape."""
        power, variance = (
            np.broadcast_to(own, shape).ravel() for own in (self.power, self.variance)
        )
        rpm = None if self.rpm is None else np.broadcast_to(self.rpm, shape).ravel()
        return type(self)(power, rpm, variance, self.least_scatter)


def _moments(errors: list[Any]) -> tuple[Compact, Compact]:
    mean = sum(errors[1:], errors[0]) / len(errors)
    squares = [np.square(own - mean) for own in errors]
    return mean, sum(squares[1:], squares[0]) / len(errors)


@attrs.frozen(eq=False)
class PointErrors:
    """The same two errors for one recipe on one case, point by point."""

    power: Array
    rpm: Array | None

    @classmethod
    def of(cls, score: Score) -> Self:
        power, rpm = np.log1p(score.power_errors), score.rpm_errors
        return cls(power, None if rpm is None else np.log1p(rpm) - power / 3)

    def less(self, shift: "Shift") -> Self:
        """What is left after a calibration. Without one for the rpm, the rpm is not judged."""
        rpm = None if self.rpm is None or shift.rpm is None else self.rpm - shift.rpm
        return type(self)(self.power - shift.power, rpm)

    @property
    def loss(self) -> float:
        rpm = 0 if self.rpm is None else np.mean(self.rpm**2)
        return float(np.mean(self.power**2) + RPM_WEIGHT * rpm)

    def fractions(self) -> dict[str, Array | None]:
        """As prediction/trial − 1."""
        rpm = self.rpm
        return {
            "power": np.expm1(self.power),
            "rpm": None if rpm is None else np.expm1(rpm + self.power / 3),
            "rpm_at_equal_power": None if rpm is None else np.expm1(rpm),
        }


@attrs.frozen
class Shift:
    """The mean of both errors over some cases, which C_P and C_N take away."""

    power: float
    rpm: float | None

    @classmethod
    def of(cls, cases: Sequence[PointErrors]) -> Self:
        rpm = [one.rpm.mean() for one in cases if one.rpm is not None]
        power = np.mean([one.power.mean() for one in cases])
        return cls(float(power), float(np.mean(rpm)) if rpm else None)

    @property
    def c_p(self) -> float:
        return float(np.exp(-self.power))

    @property
    def c_n(self) -> float | None:
        return None if self.rpm is None else float(np.exp(-self.rpm - self.power / 3))


def held_out(cases: Sequence[PointErrors]) -> list[PointErrors]:
    """Each case's errors with the C_P and C_N of all the others."""
    whole, count = Shift.of(cases), len(cases)
    timed = sum(one.rpm is not None for one in cases)

    def without(one: PointErrors) -> Shift:
        power = (count * whole.power - one.power.mean()) / (count - 1)
        if one.rpm is None or whole.rpm is None or timed < 2:
            return Shift(power, None)
        return Shift(power, (timed * whole.rpm - one.rpm.mean()) / (timed - 1))

    return [one.less(without(one)) for one in cases]


def mean_squares(cases: Sequence[PointErrors], quantity: str) -> Array:
    """For each case that has it, the mean square of one of `PointErrors.fractions`."""
    errors = (one.fractions()[quantity] for one in cases)
    return np.array([np.mean(own**2) for own in errors if own is not None])
