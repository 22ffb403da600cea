"""The loss that both `compare` and `calibrate` minimise, and the C_P and C_N that minimise it.

The errors are logarithms of prediction/trial, because C_P and C_N then only shift them.
"""

from collections.abc import Sequence
from functools import cached_property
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


@attrs.frozen(eq=False, slots=False)
class PointErrors:
    """The errors of one recipe on one case, at each trial point.

    Attributes:
        power: ln(P/P_trial).
        rpm: The rpm error at equal power, ln(n/n_trial) − ln(P/P_trial)/3; None without rpm.
            It is NaN at a point without rpm.
        hull: The number of the case's hull in its fleet. None makes the case a hull of its own.
    """

    power: Array
    rpm: Array | None
    hull: int | None = None

    @classmethod
    def of(cls, score: Score) -> Self:
        power = np.log1p(score.power_errors)
        rpm_errors = score.rpm_errors
        if rpm_errors is None or np.isnan(rpm_errors).all():
            return cls(power, None)
        return cls(power, np.log1p(rpm_errors) - power / POWER_EXPONENT)

    @cached_property
    def means(self) -> "Shift":
        rpm = None if self.rpm is None else _mean(_known(self.rpm))
        return Shift(_mean(self.power), rpm)

    def less(self, shift: "Shift", hull: int | None = None) -> Self:
        """The errors that remain after a calibration. Without a C_N, the rpm is not judged."""
        power = self.power - shift.power
        if self.rpm is None or shift.rpm is None:
            return type(self)(power, None, hull)
        return type(self)(power, self.rpm - shift.rpm, hull)

    def weighted(self) -> Array:
        """The terms whose squares add up to the loss. Every case weighs the same in that sum."""
        terms = self.power / len(self.power) ** 0.5
        if self.rpm is None:
            return np.asarray(terms)
        rpm = _known(self.rpm)
        return np.concatenate([terms, rpm * (RPM_WEIGHT / len(rpm)) ** 0.5])

    @cached_property
    def loss(self) -> float:
        """The mean square error in power, plus `RPM_WEIGHT` times that in rpm at equal power."""
        terms = self.weighted()
        return float(terms @ terms)

    def logarithms(self) -> dict[Quantity, Array | None]:
        """The errors as ln(prediction/trial)."""
        rpm = None if self.rpm is None else self.rpm + self.power / POWER_EXPONENT
        return {"power": self.power, "rpm": rpm, "rpm_at_equal_power": self.rpm}

    def fractions(self) -> dict[Quantity, Array | None]:
        """The errors as prediction/trial − 1."""
        return {
            quantity: None if errors is None else np.expm1(errors)
            for quantity, errors in self.logarithms().items()
        }


def _known(errors: Array) -> Array:
    return errors[~np.isnan(errors)]


def _mean(errors: Array) -> float:
    return float(errors.sum() / len(errors))


@attrs.frozen
class Shift:
    """The means of the two `PointErrors` over some cases. C_P and C_N take these means away."""

    power: float
    rpm: float | None

    @property
    def c_p(self) -> float:
        return float(np.exp(-self.power))

    @property
    def c_n(self) -> float | None:
        if self.rpm is None:
            return None
        return float(np.exp(-self.rpm - self.power / POWER_EXPONENT))


def by_hull(cases: Sequence[PointErrors], values: Sequence[float]) -> Array:
    """From a value for each case, the mean value of each hull."""
    keys = [("case", n) if case.hull is None else case.hull for n, case in enumerate(cases)]
    hull_of_case = Folds.by_key(keys).fold_of_case
    return np.asarray(np.bincount(hull_of_case, values) / np.bincount(hull_of_case))


def mean_squares(cases: Sequence[PointErrors], quantity: Quantity) -> Array:
    """The mean square of one of `PointErrors.fractions`, for each hull that has this quantity."""
    return _mean_squares(cases, [case.fractions()[quantity] for case in cases])


def _mean_squares(cases: Sequence[PointErrors], errors_by_case: Sequence[Array | None]) -> Array:
    with_errors, squares = [], []
    for case, errors in zip(cases, errors_by_case, strict=True):
        if errors is not None:
            with_errors.append(case)
            squares.append(_mean(_known(errors) ** 2))
    return by_hull(with_errors, squares) if squares else np.empty(0)


def pooled_rms(cases: Sequence[PointErrors], quantity: Quantity) -> float | None:
    """The rms error, as a fraction, with equal weight for each hull that has this quantity."""
    return _root_of_mean(mean_squares(cases, quantity))


def pooled_log_rms(cases: Sequence[PointErrors], quantity: Quantity) -> float | None:
    """The same for the logarithmic errors."""
    return _root_of_mean(_mean_squares(cases, [case.logarithms()[quantity] for case in cases]))


def _root_of_mean(squares: Array) -> float | None:
    return float(np.sqrt(squares.mean())) if squares.size else None
