"""Whether one recipe beats another: the paired difference of their held-out errors."""

from collections.abc import Sequence
from typing import Self, TypedDict

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array
from towtank_core.study.verdict.support import CERTAINTY, FEWEST_HULLS
from towtank_core.trials.log_errors import PointErrors, Quantity, by_hull, mean_squares

_ROUNDING = 1e-6  # a smaller difference between two rms errors means nothing


class DifferenceDict(TypedDict):
    value: float
    low: float | None
    high: float | None


class ContestDict(TypedDict):
    first: str
    second: str
    winner: str | None
    overall: DifferenceDict
    power: DifferenceDict
    rpm: DifferenceDict | None
    overall_with_trends: DifferenceDict | None


@attrs.frozen
class Difference:
    """The first recipe's rms error minus the second's. The 95 % interval needs enough hulls."""

    value: float
    low: float | None
    high: float | None

    @classmethod
    def of(cls, first: Array, second: Array) -> Self:
        """From each hull's mean square errors, by Student's t on their differences."""
        # a − b = (a² − b²)/(a + b) turns a difference of mean squares into one of rms errors.
        sum_of_rms = max(np.sqrt(first.mean()) + np.sqrt(second.mean()), _ROUNDING)
        differences = (first - second) / sum_of_rms
        value = float(differences.mean())
        hull_count = len(differences)
        if hull_count < FEWEST_HULLS:
            return cls(value, None, None)
        from scipy.special import stdtrit

        standard_error = differences.std(ddof=1) / np.sqrt(hull_count)
        half_width = float(stdtrit(hull_count - 1, CERTAINTY) * standard_error)
        return cls(value, value - half_width, value + half_width)

    @property
    def sign(self) -> int:
        """1 if the first is worse, −1 if it is better, and 0 if the trials cannot tell."""
        if self.low is not None and self.low > _ROUNDING:
            return 1
        if self.high is not None and self.high < -_ROUNDING:
            return -1
        return 0

    def to_dict(self) -> DifferenceDict:
        return {"value": self.value, "low": self.low, "high": self.high}


def overall_difference(first: Sequence[PointErrors], second: Sequence[PointErrors]) -> Difference:
    """The difference in the root of the loss, which weighs power and rpm together."""
    first_losses = by_hull(first, [case.loss for case in first])
    second_losses = by_hull(second, [case.loss for case in second])
    return Difference.of(first_losses, second_losses)


@attrs.frozen
class Contest:
    """Two recipes after calibration.

    Attributes:
        overall: Weighs power and rpm together, with constant factors. It decides the `winner`.
        overall_with_trends: The same with trends. If it favours the other recipe, a trend in the
            tank's bias may explain the difference, and there is no winner.
    """

    first: str
    second: str
    winner: str | None
    overall: Difference
    power: Difference
    rpm: Difference | None
    overall_with_trends: Difference | None = None

    @classmethod
    def of(
        cls, names: tuple[str, str], first: Sequence[PointErrors], second: Sequence[PointErrors]
    ) -> Self:
        def difference_in(quantity: Quantity) -> Difference:
            return Difference.of(mean_squares(first, quantity), mean_squares(second, quantity))

        first_name, second_name = names
        overall = overall_difference(first, second)
        winner = {-1: first_name, 0: None, 1: second_name}[overall.sign]
        has_rpm = any(case.rpm is not None for case in first)
        rpm = difference_in("rpm") if has_rpm else None
        return cls(first_name, second_name, winner, overall, difference_in("power"), rpm)

    def checked_with_trends(self, difference: Difference) -> Self:
        is_reversed = difference.value * self.overall.value <= 0
        winner = None if is_reversed else self.winner
        return attrs.evolve(self, winner=winner, overall_with_trends=difference)

    def to_dict(self) -> ContestDict:
        with_trends = self.overall_with_trends
        return {
            "first": self.first,
            "second": self.second,
            "winner": self.winner,
            "overall": self.overall.to_dict(),
            "power": self.power.to_dict(),
            "rpm": None if self.rpm is None else self.rpm.to_dict(),
            "overall_with_trends": None if with_trends is None else with_trends.to_dict(),
        }
