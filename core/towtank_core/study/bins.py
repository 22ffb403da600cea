"""Divide a fleet into bins and folds, so that the verdict's memory does not grow with its size.

The verdict keeps three numbers for each combination and bin, and holds out one fold at a time. Up
to `MOST_BINS` cases, each case is a bin and each hull is a fold. In a larger fleet, similar hulls
share a fold, and its similar cases share a bin, so that a trend still shows between the bins.
"""

from collections.abc import Sequence
from math import ceil

import attrs
import numpy as np

from towtank_core.chain.prepared import Prepared
from towtank_core.numerics.arrays import Array, Indices
from towtank_core.trials.factors.fleet import Fleet

MOST_BINS = 100
_MOST_BINS_PER_FOLD = 3
_GROUP_DISTANCE = 10  # between two values of a label, in spreads of a particular


@attrs.frozen
class Place:
    """The numbers of a case's fold and of its bin."""

    fold: int
    bin: int


def first_with_same_data(cases: Sequence[Prepared]) -> list[int]:
    """For each case, the number of the first case with the very same data; usually its own."""
    first_numbers: dict[str, int] = {}
    return [first_numbers.setdefault(case.fingerprint, number) for number, case in enumerate(cases)]


def places_in(fleet: Fleet) -> list[Place]:
    if len(fleet.ships) <= MOST_BINS:
        return [Place(hull, case) for case, hull in enumerate(fleet.hulls.fold_of_case)]
    points = _points(fleet)
    cases_by_hull = fleet.hulls.cases_in_each()
    conditions = sum(len(np.unique(points[cases], axis=0)) for cases in cases_by_hull)
    bins_per_fold = min(ceil(conditions / len(cases_by_hull) - 0.1), _MOST_BINS_PER_FOLD)
    hull_points = np.array([points[cases].mean(axis=0) for cases in cases_by_hull])

    places: dict[int, Place] = {}
    for fold, hulls in enumerate(_similar_sets(hull_points, MOST_BINS // bins_per_fold)):
        cases = np.concatenate([cases_by_hull[hull] for hull in hulls])
        for number, members in enumerate(_similar_sets(points[cases], bins_per_fold)):
            places |= dict.fromkeys(cases[members], Place(fold, fold * bins_per_fold + number))
    return [places[case] for case in range(len(fleet.ships))]


def _points(fleet: Fleet) -> Array:
    """On the axes (case, coordinate): cases that lie close together have like trends."""
    columns = [np.zeros(len(fleet.ships))]
    columns += [variable.values for variable in fleet.variables.values()]
    columns += [_GROUP_DISTANCE * members for members in fleet.groups.values()]
    return np.column_stack(columns)


def _similar_sets(points: Array, count: int) -> list[Indices]:
    """At most `count` sets of the rows, each cut made across the widest coordinate."""
    count = min(count, len(points))
    if count == 1:
        return [np.arange(len(points))]
    order = np.argsort(points[:, points.var(axis=0).argmax()], kind="stable")
    lower_count = count // 2
    lower, upper = np.split(order, [len(points) * lower_count // count])
    sets = [lower[rows] for rows in _similar_sets(points[lower], lower_count)]
    sets += [upper[rows] for rows in _similar_sets(points[upper], count - lower_count)]
    return sets
