"""The loss that both `compare` and `calibrate` minimise, and the C_P and C_N that minimise it.

The errors are logarithms of prediction/trial, because C_P and C_N then only shift them.
"""

from collections.abc import Sequence
from typing import Literal, Self, TypeAlias

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array
from towtank_core.numerics.held_out import Folds
from towtank_core.trials.scoring import Score

POWER_EXPONENT = 3  # along a propeller's curve, power goes with n³
# The weight of a squared rpm error in the loss. At equal power, a trial's rpm scatters about a
# third as much as its power does.
RPM_WEIGHT = 9

Quantity: TypeAlias = Literal["power", "rpm", "rpm_at_equal_power"]


@attrs.frozen(eq=False)
class PointErrors:
    """The errors of one recipe on one case, at each trial point.

    Attributes:
        power: ln(P/P_trial).
        rpm: The rpm error at equal power, ln(n/n_trial) − ln(P/P_trial)/3; None without rpm.
    """

    power: Array
    rpm: Array | None

    @classmethod
    def of(cls, score: Score) -> Self:
        power = np.log1p(score.power_errors)
        rpm_errors = score.rpm_errors
        if rpm_errors is None:
            return cls(power, None)
        return cls(power, np.log1p(rpm_errors) - power / POWER_EXPONENT)

    def less(self, shift: "Shift") -> Self:
        """The errors that remain after a calibration. Without a C_N, the rpm is not judged."""
        power = self.power - shift.power
        if self.rpm is None or shift.rpm is None:
            return type(self)(power, None)
        return type(self)(power, self.rpm - shift.rpm)

    def weighted(self) -> Array:
        """The terms whose squares add up to the loss. Every case weighs the same in that sum."""
        terms = self.power
        if self.rpm is not None:
            terms = np.concatenate([self.power, RPM_WEIGHT**0.5 * self.rpm])
        return np.asarray(terms / len(self.power) ** 0.5)

    @property
    def loss(self) -> float:
        """The mean square error in power, plus `RPM_WEIGHT` times that in rpm at equal power."""
        return float(np.sum(self.weighted() ** 2))

    def fractions(self) -> dict[Quantity, Array | None]:
        """The errors as prediction/trial − 1."""
        if self.rpm is None:
            return {"power": np.expm1(self.power), "rpm": None, "rpm_at_equal_power": None}
        return {
            "power": np.expm1(self.power),
            "rpm": np.expm1(self.rpm + self.power / POWER_EXPONENT),
            "rpm_at_equal_power": np.expm1(self.rpm),
        }


@attrs.frozen
class Shift:
    """The means of the two `PointErrors` over some cases. C_P and C_N take these means away."""

    power: float
    rpm: float | None

    @classmethod
    def of(cls, cases: Sequence[PointErrors]) -> Self:
        power_means = [case.power.mean() for case in cases]
        rpm_means = [case.rpm.mean() for case in cases if case.rpm is not None]
        return cls(float(np.mean(power_means)), float(np.mean(rpm_means)) if rpm_means else None)

    @property
    def c_p(self) -> float:
        return float(np.exp(-self.power))

    @property
    def c_n(self) -> float | None:
        if self.rpm is None:
            return None
        return float(np.exp(-self.rpm - self.power / POWER_EXPONENT))


def held_out(cases: Sequence[PointErrors]) -> list[PointErrors]:
    """Each case's errors with the C_P and C_N of all the others. A lone case gives none."""
    folds = Folds.one_per_case(len(cases))
    case_means = [Shift.of([case]) for case in cases]
    power_shifts = folds.means_of_others([mean.power for mean in case_means])
    rpm_shifts = folds.means_of_others([mean.rpm for mean in case_means])
    return [
        case.less(Shift(power, rpm))
        for case, power, rpm in zip(cases, power_shifts, rpm_shifts, strict=True)
        if power is not None
    ]


def mean_squares(cases: Sequence[PointErrors], quantity: Quantity) -> Array:
    """The mean square of one of `PointErrors.fractions`, for each case that has this quantity."""
    errors_by_case = [case.fractions()[quantity] for case in cases]
    return np.array([np.mean(errors**2) for errors in errors_by_case if errors is not None])


def pooled_rms(cases: Sequence[PointErrors], quantity: Quantity) -> float | None:
    """The rms error, as a fraction, with equal weight for each case that has this quantity."""
    squares = mean_squares(cases, quantity)
    return float(np.sqrt(squares.mean())) if squares.size else None
