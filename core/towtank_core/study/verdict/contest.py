"""Whether one recipe beats another: the paired difference of their held-out errors."""

from collections.abc import Sequence
from typing import Self, TypedDict

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array
from towtank_core.study.verdict.support import CERTAINTY, FEWEST_CASES
from towtank_core.trials.log_errors import PointErrors, Quantity, mean_squares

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


@attrs.frozen
class Difference:
    """The first recipe's rms error minus the second's. The 95 % interval needs enough cases."""

    value: float
    low: float | None
    high: float | None

    @classmethod
    def of(cls, first: Array, second: Array) -> Self:
        """From each case's mean square errors, by Student's t on their differences."""
        # a − b = (a² − b²)/(a + b) turns a difference of mean squares into one of rms errors.
        sum_of_rms = max(np.sqrt(first.mean()) + np.sqrt(second.mean()), _ROUNDING)
        differences = (first - second) / sum_of_rms
        value = float(differences.mean())
        case_count = len(differences)
        if case_count < FEWEST_CASES:
            return cls(value, None, None)
        from scipy.special import stdtrit

        standard_error = differences.std(ddof=1) / np.sqrt(case_count)
        half_width = float(stdtrit(case_count - 1, CERTAINTY) * standard_error)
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
    first_losses = np.array([case.loss for case in first])
    second_losses = np.array([case.loss for case in second])
    return Difference.of(first_losses, second_losses)


@attrs.frozen
class Contest:
    """Two recipes after calibration. `overall` weighs power and rpm, and decides the `winner`."""

    first: str
    second: str
    winner: str | None
    overall: Difference
    power: Difference
    rpm: Difference | None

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

    def to_dict(self) -> ContestDict:
        return {
            "first": self.first,
            "second": self.second,
            "winner": self.winner,
            "overall": self.overall.to_dict(),
            "power": self.power.to_dict(),
            "rpm": None if self.rpm is None else self.rpm.to_dict(),
        }
