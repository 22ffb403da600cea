"""What a fleet's trials say of every combination, once each has its own C_P and C_N."""

from collections.abc import Iterator

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices
from towtank_core.study.log_errors import RPM_WEIGHT, Compact, GridErrors, Shift

MOST_FOLDS = 100  # a larger fleet is held out several cases at a time, which bounds the memory
_CHUNK = 2048  # combinations


@attrs.define(eq=False)
class _Fold:
    """Cases that are held out together: their mean errors, and the squares about those means."""

    means: list[Compact]  # of power, and of rpm at equal power
    counts: list[int]
    squares: Compact

    def add(self, errors: GridErrors) -> None:
        self.squares = self.squares + errors.variance
        for i, (mean, weight) in enumerate(((errors.power, 1), (errors.rpm, RPM_WEIGHT))):
            if mean is not None:  # Welford's update
                self.counts[i] += 1
                step = mean - self.means[i]
                self.means[i] = self.means[i] + step / self.counts[i]
                self.squares += weight * step * (mean - self.means[i])


@attrs.define(eq=False)
class Evidence:
    """Three numbers for each combination and fold, from which any subset's loss follows."""

    _folds: list[_Fold] = attrs.Factory(list)
    cases: int = 0

    def add(self, errors: GridErrors) -> None:
        if len(self._folds) < MOST_FOLDS:
            zeros = np.zeros_like(errors.power)
            self._folds.append(_Fold([zeros, zeros], [0, 0], zeros))
        self._folds[self.fold_of(self.cases)].add(errors)
        self.cases += 1

    @staticmethod
    def fold_of(case: int) -> int:
        return case % MOST_FOLDS

    @property
    def folds(self) -> int:
        return len(self._folds)

    def losses(self, weights: Array, combinations: Indices) -> Compact:
        """The held-out mean square error, on the axes (combination, row of `weights`).

        A row says how often each fold counts. Leaving one case of n out of the calibration widens
        its mean error by n/(n − 1), so no refit is needed.
        """
        return np.concatenate(list(self._losses(weights, combinations)))

    def loss(self, combinations: Indices) -> Compact:
        """The loss on the whole fleet."""
        return self.losses(np.ones((1, self.folds)), combinations)[:, 0]

    def best_without_each_fold(self, combinations: Indices) -> Indices:
        least = np.full(self.folds, np.inf, dtype=np.float32)
        best = np.zeros(self.folds, dtype=np.intp)
        for number, losses in enumerate(self._losses(1 - np.eye(self.folds), combinations)):
            lowest = losses.min(axis=0)
            for fold in np.flatnonzero(lowest < least):
                best[fold] = number * _CHUNK + losses[:, fold].argmin()
            least = np.minimum(least, lowest)
        return combinations[best]

    def shift(self, combination: int, without: int | None = None) -> Shift:
        """A combination's mean errors, on every fold but one."""
        folds = [fold for number, fold in enumerate(self._folds) if number != without]

        def mean(i: int) -> float | None:
            count = sum(fold.counts[i] for fold in folds)
            total = sum(fold.counts[i] * float(fold.means[i][combination]) for fold in folds)
            return total / count if count else None

        return Shift(mean(0) or 0.0, mean(1))

    def _losses(self, weights: Array, combinations: Indices) -> Iterator[Compact]:
        counts = np.array([fold.counts for fold in self._folds], dtype=np.float32).T
        shares = (weights / (weights @ counts[0])[:, np.newaxis]).astype(np.float32).T
        for start in range(0, len(combinations), _CHUNK):
            part = combinations[start : start + _CHUNK]
            squares = np.array([fold.squares[part] for fold in self._folds])
            centres = []
            for i, weight in enumerate((1, RPM_WEIGHT)):
                if (cases := counts[i].sum()) < 2:
                    continue
                means = np.array([fold.means[i][part] for fold in self._folds])
                means -= counts[i] @ means / cases  # or the differences below would lose digits
                means *= np.float32(weight**0.5) * cases / (cases - 1)
                totals = means * counts[i][:, np.newaxis]
                squares += totals * means
                present = np.maximum(counts[i] @ shares, np.finfo(np.float32).tiny)
                centres.append(totals.T @ (shares / np.sqrt(present)))
            losses = squares.T @ shares
            for centre in centres:
                losses -= np.square(centre, out=centre)
            yield np.maximum(losses, 0, out=losses)
