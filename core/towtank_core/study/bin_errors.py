"""Add up the errors of the cases in one bin, into three numbers for each combination."""

from typing import Self

import attrs
import numpy as np

from towtank_core.study.log_errors import Compact, GridErrors
from towtank_core.trials.log_errors import RPM_WEIGHT


@attrs.frozen(eq=False)
class MeanError:
    """For each combination, the mean of one error over the `count` cases that have it."""

    count: int
    mean: Compact

    def joined(self, other: Self) -> tuple[Self, Compact | float]:
        """The mean over both sets of cases, and what their difference adds to the squares.

        This is the pairwise update of Chan, Golub and LeVeque (1979).
        """
        if not (self.count and other.count):
            return self if self.count else other, 0.0
        count = self.count + other.count
        difference = other.mean - self.mean
        mean = self.mean + difference * (other.count / count)
        return type(self)(count, mean), np.square(difference) * (self.count * other.count / count)


@attrs.frozen(eq=False)
class BinErrors:
    """The logarithmic errors of the cases in one bin, for each combination.

    Attributes:
        rpm: The error in rpm at equal power.
        squares: The squares about both means, summed over the cases, with `RPM_WEIGHT` for the rpm.
    """

    power: MeanError
    rpm: MeanError
    squares: Compact

    @classmethod
    def of(cls, errors: GridErrors) -> Self:
        """From one case's errors, as flat arrays."""
        rpm = MeanError(0, np.zeros_like(errors.power))
        if errors.rpm is not None:
            rpm = MeanError(1, errors.rpm)
        return cls(MeanError(1, errors.power), rpm, errors.variance)

    def __add__(self, other: Self) -> Self:
        power, power_squares = self.power.joined(other.power)
        rpm, rpm_squares = self.rpm.joined(other.rpm)
        squares = self.squares + other.squares + power_squares + RPM_WEIGHT * rpm_squares
        return type(self)(power, rpm, np.asarray(squares, dtype=np.float32))
