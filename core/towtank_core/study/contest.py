"""Whether one recipe beats another: the paired difference of their held-out errors."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array
from towtank_core.study.log_errors import PointErrors, mean_squares
from towtank_core.study.support import CERTAINTY, FEWEST_CASES

_ROUNDING = 1e-6  # of an rms error


@attrs.frozen
class Difference:
    """The first recipe's rms error minus the second's. The 95 % interval needs enough cases."""

    value: float
    low: float | None
    high: float | None

    @classmethod
    def of(cls, first: Array, second: Array) -> Self:
        """From each case's mean squares, by Student's t on their differences."""
        # a − b = (a² − b²)/(a + b) turns a difference of mean squares into one of rms errors.
        scale = max(np.sqrt(first.mean()) + np.sqrt(second.mean()), _ROUNDING)
        differences, cases = (first - second) / scale, len(first)
        value = float(differences.mean())
        if cases < FEWEST_CASES:
            return cls(value, None, None)
        from scipy.special import stdtrit

        reach = float(stdtrit(cases - 1, CERTAINTY) * differences.std(ddof=1) / np.sqrt(cases))
        return cls(value, value - reach, value + reach)

    @property
    def sign(self) -> int:
        """1 if the first is worse, −1 if it is better, and 0 if the trials cannot tell."""
        if self.low is None or self.high is None:
            return 0
        return (self.low > _ROUNDING) - (self.high < -_ROUNDING)


def overall_difference(first: Sequence[PointErrors], second: Sequence[PointErrors]) -> Difference:
    return Difference.of(*(np.array([one.loss for one in side]) for side in (first, second)))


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
        overall = overall_difference(first, second)
        power, rpm = ([mean_squares(side, q) for side in (first, second)] for q in ("power", "rpm"))
        return cls(
            *names,
            {-1: names[0], 1: names[1]}.get(overall.sign),
            overall,
            Difference.of(*power),
            Difference.of(*rpm) if rpm[0].size else None,
        )
