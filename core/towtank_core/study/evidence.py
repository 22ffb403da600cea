"""What a fleet's trials say of every combination, once each has its own C_P and C_N."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import add
from typing import Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices
from towtank_core.numerics.held_out import Folds, held_out_widening
from towtank_core.study.folds import verdict_folds
from towtank_core.study.log_errors import Compact, GridErrors
from towtank_core.trials.log_errors import RPM_WEIGHT, Shift

_CHUNK = 2048  # combinations at a time, so that the work stays in the processor's cache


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
class FoldErrors:
    """The logarithmic errors of the cases that are held out together, for each combination.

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


@attrs.frozen(eq=False)
class Evidence:
    """Three numbers for each combination and fold, from which the loss on any folds follows.

    A combination is given by its flat place in the grid. Its loss is its held-out mean square
    error, after C_P and C_N.
    """

    division: Folds
    errors_by_fold: Sequence[FoldErrors]

    @classmethod
    def of(cls, errors_by_case: Iterable[GridErrors]) -> Self:
        """From the flat errors of independent cases."""
        cases = [FoldErrors.of(errors) for errors in errors_by_case]
        division = verdict_folds(Folds.one_per_case(len(cases)))
        errors_by_fold = []
        for members in division.cases_in_each():
            errors_by_fold.append(reduce(add, [cases[number] for number in members]))
        return cls(division, errors_by_fold)

    @property
    def cases(self) -> int:
        return len(self.division.fold_of_case)

    @property
    def folds(self) -> int:
        return len(self.errors_by_fold)

    def fold_of(self, case: int) -> int:
        return self.division.fold_of_case[case]

    def loss(self, combinations: Indices) -> Compact:
        """The loss of each combination on the whole fleet."""
        return self.losses(np.ones((1, self.folds)), combinations)[:, 0]

    def losses(self, weights: Array, combinations: Indices) -> Compact:
        """The losses on the axes (combination, row of `weights`).

        A row of `weights` says how often each fold counts.
        """
        return np.concatenate(list(self._losses_by_chunk(weights, combinations)))

    def best_without_each_fold(self, combinations: Indices) -> Indices:
        """For each fold, the combination with the least loss on all the other folds."""
        weights = Folds.one_per_case(self.folds).weights_of_others()
        least_loss = np.full(self.folds, np.inf, dtype=np.float32)
        best = np.zeros(self.folds, dtype=np.intp)
        for chunk, losses in enumerate(self._losses_by_chunk(weights, combinations)):
            least_in_chunk = losses.min(axis=0)
            for fold in np.flatnonzero(least_in_chunk < least_loss):
                best[fold] = chunk * _CHUNK + losses[:, fold].argmin()
            least_loss = np.minimum(least_loss, least_in_chunk)
        return combinations[best]

    def shift(self, combination: int, without: int | None = None) -> Shift:
        """A combination's mean errors, on every fold but the one numbered `without`."""
        folds = [fold for number, fold in enumerate(self.errors_by_fold) if number != without]
        power = _mean_over_cases([fold.power for fold in folds], combination)
        rpm = _mean_over_cases([fold.rpm for fold in folds], combination)
        return Shift(power or 0.0, rpm)

    def _losses_by_chunk(self, weights: Array, combinations: Indices) -> Iterator[Compact]:
        """The loss is the mean of the squares, less the square of the mean that C_P and C_N take.

        Leaving a case out of the calibration only widens its mean error, so no refit is needed.
        """
        folds = self.errors_by_fold
        power, rpm = [fold.power for fold in folds], [fold.rpm for fold in folds]
        cases_counted = weights @ _case_counts(power)
        shares = (weights / cases_counted[:, np.newaxis]).astype(np.float32).T
        for start in range(0, len(combinations), _CHUNK):
            chunk = combinations[start : start + _CHUNK]
            squares = np.array([fold.squares[chunk] for fold in folds])
            fleet_means = []
            for errors, weight in ((power, 1), (rpm, RPM_WEIGHT)):
                counts = _case_counts(errors)
                if counts.sum() < 2:
                    continue
                means = _held_out_means(errors, counts, weight, chunk)
                totals = means * counts[:, np.newaxis]
                squares += totals * means
                share_with_error = np.maximum(counts @ shares, np.finfo(np.float32).tiny)
                fleet_means.append(totals.T @ (shares / np.sqrt(share_with_error)))
            losses = squares.T @ shares
            for fleet_mean in fleet_means:
                losses -= np.square(fleet_mean, out=fleet_mean)
            yield np.maximum(losses, 0, out=losses)


def _case_counts(errors: Sequence[MeanError]) -> Compact:
    return np.array([error.count for error in errors], dtype=np.float32)


def _held_out_means(
    errors: Sequence[MeanError], counts: Compact, weight: float, combinations: Indices
) -> Compact:
    """On the axes (fold, combination): the mean errors, widened, times the root of `weight`."""
    case_count = counts.sum()
    means = np.array([error.mean[combinations] for error in errors])
    means -= counts @ means / case_count  # or the loss, which is a difference, would lose digits
    means *= np.float32(weight**0.5 * held_out_widening(float(case_count)))
    return means


def _mean_over_cases(errors: Sequence[MeanError], combination: int) -> float | None:
    count = sum(error.count for error in errors)
    total = sum(error.count * float(error.mean[combination]) for error in errors)
    return total / count if count else None
