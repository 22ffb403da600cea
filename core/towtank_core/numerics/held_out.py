"""Leave-one-out: judge each group of cases by what the other cases say."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Self, TypeVar

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array

_Case = TypeVar("_Case")


@attrs.frozen
class Folds:
    """A division of cases into folds. The cases of one fold are left out together.

    Attributes:
        fold_of_case: For each case, the number of its fold. The numbers start at 0, with no gap.
    """

    fold_of_case: tuple[int, ...]

    @classmethod
    def one_per_case(cls, case_count: int) -> Self:
        return cls(tuple(range(case_count)))

    @classmethod
    def by_key(cls, keys: Iterable[Hashable]) -> Self:
        """Cases with equal keys share a fold. The folds are in order of their first case."""
        fold_of_key: dict[Hashable, int] = {}
        return cls(tuple(fold_of_key.setdefault(key, len(fold_of_key)) for key in keys))

    @property
    def count(self) -> int:
        return len(set(self.fold_of_case))

    def cases_in_each(self) -> list[list[int]]:
        """For each fold, the numbers of its cases."""
        members: list[list[int]] = [[] for _ in range(self.count)]
        for case, fold in enumerate(self.fold_of_case):
            members[fold].append(case)
        return members

    def weights_of_others(self) -> Array:
        """On the axes (fold, case): 0 for the cases of that fold, and 1 for all other cases."""
        folds = np.arange(self.count)[:, np.newaxis]
        return np.not_equal(folds, self.fold_of_case).astype(np.float64)

    def others(self, cases: Sequence[_Case]) -> Iterator[list[_Case]]:
        """For each fold, the cases that remain when it is left out."""
        for weights in self.weights_of_others():
            yield [case for case, weight in zip(cases, weights, strict=True) if weight]

    def sums_of_others(self, values: Sequence[Array] | Array) -> Iterator[Array]:
        """For each fold, the sum of the values of all other cases.

        `values` has a finite number or array for each case. The fold's part is taken from the
        total, so the time grows with the number of cases, and not with its square.
        """
        total = _sum(values)
        for members in self.cases_in_each():
            yield total - _sum(values[case] for case in members)


def _sum(values: Iterable[Array]) -> Array:
    """In double precision, whatever the precision of the values."""
    total = np.zeros(())
    for value in values:
        total = np.add(total, value, dtype=np.float64)
    return total


def jackknife_covariance(estimates: Array) -> Array:
    """The covariance of an estimate, from its values on the axes (fold left out, parameter)."""
    departures = estimates - estimates.mean(axis=0)
    fold_count = len(estimates)
    return np.asarray(departures.T @ departures * (fold_count - 1) / fold_count)
