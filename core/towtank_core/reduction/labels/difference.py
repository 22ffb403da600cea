"""Whether groups of runs lie on one curve, or each on a curve of its own.

Each run is taken as the sum of a smooth curve that all groups share, a departure of its group, and
noise. All three are Gaussian, so the likelihood of the runs has a closed form (Rasmussen and
Williams 2006, eq. 2.30). It is averaged over the unknown roughness of the curve and size of the
noise. The groups differ if departures that are too large for repeats explain the runs much better
than those of true repeats. The groups need not share any speed.

Sizes here are in units of a curve's repeatability.
"""

from itertools import combinations, product
from typing import Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.reduction.labels.curves import Curve, Curves

_NOISES = (0.25, 0.5, 1, 2, 4, 10, 25)
_ROUGHNESSES = (1, 4, 15, 60, 250)
_DEPARTURES_OF_REPEATS = (0, 1)
_DEPARTURES = (*_DEPARTURES_OF_REPEATS, 3, 10, 40)
_TREND = 1000.0  # So large that the level and the slope of the shared curve are free.
_LEAST_DIFFERENCE = 5.0

# "Strong" and "positive" evidence, on the scale of Kass and Raftery (1995).
_STRONG_ODDS = 20.0
_POSITIVE_ODDS = 3.0

# Between ranges of speed that do not overlap, a step under five times this could be a hump.
_REPEATABILITY_ACROSS_A_GAP = 0.012
_LEAST_SETTING_RANGE = 0.05  # A setting that varies less than this was held constant.
_MOST_POINTS = 72
_CELLS_PER_SETTING = 10


@attrs.frozen
class Difference:
    """The quantity in which groups differ, and the typical size of that as a fraction."""

    symbol: str
    size: float


@attrs.frozen(eq=False)
class _Points:
    """Runs, with settings from 0 to 1 and one column of `values` for each curve."""

    settings: Array
    values: Array
    groups: Indices

    def select(self, keep: Mask | Indices) -> Self:
        return type(self)(self.settings[keep], self.values[keep], self.groups[keep])


@attrs.frozen(eq=False)
class _Evidence:
    """What the points say of one curve.

    Attributes:
        log_odds: The logarithm of the odds that the groups differ, against that they are repeats.
        difference: The root mean square of the largest difference between the groups.
        worst_point: The point that fits worst if the groups are repeats.
    """

    log_odds: float
    difference: float
    worst_point: int


def difference_between(groups: Indices, table: Curves, runs: Mask) -> Difference | None:
    """The clearest way in which the groups of these runs differ. It is None for true repeats."""
    if not table.curves:
        return None
    settings = table.settings[runs]
    settings = (settings - settings.min(axis=0)) / np.maximum(
        np.ptp(settings, axis=0), _LEAST_SETTING_RANGE
    )
    groups = groups[runs]
    units = [_unit_of(curve, _overlap(settings, groups)) for curve in table.curves]
    values = np.column_stack([curve.values[runs] for curve in table.curves]) / units
    points = _condensed(_Points(settings, values - values.mean(axis=0), groups))

    candidates = list(zip(table.curves, units, _weigh(points), strict=True))
    candidates.sort(key=lambda candidate: -candidate[2].difference)
    for curve, unit, evidence in candidates:
        if evidence.log_odds < np.log(_STRONG_ODDS) or evidence.difference < _LEAST_DIFFERENCE:
            continue
        # One bad run is an outlier, and must not condemn its group.
        others = points.select(np.arange(len(points.groups)) != evidence.worst_point)
        if _weigh(others)[table.curves.index(curve)].log_odds > np.log(_POSITIVE_ODDS):
            return Difference(curve.symbol, evidence.difference * unit)
    return None


def _unit_of(curve: Curve, groups_overlap: bool) -> float:
    if groups_overlap:
        return curve.repeatability
    return max(curve.repeatability, _REPEATABILITY_ACROSS_A_GAP)


def _overlap(settings: Array, groups: Indices) -> bool:
    """Whether any two groups have a range of every setting in common, or nearly so."""
    ranges = []
    for group in np.unique(groups):
        group_settings = settings[groups == group]
        ranges.append((group_settings.min(axis=0), group_settings.max(axis=0)))
    for (low, high), (other_low, other_high) in combinations(ranges, 2):
        gap = np.maximum(low, other_low) - np.minimum(high, other_high)
        if (gap < 0.02).all():
            return True
    return False


def _condensed(points: _Points) -> _Points:
    """A long record's samples, averaged where they are close together, and then thinned out."""
    if len(points.groups) <= _MOST_POINTS:
        return points
    cells = np.column_stack([points.groups, np.round(points.settings * _CELLS_PER_SETTING)])
    cells, cell_of_point = np.unique(cells, axis=0, return_inverse=True)
    cell_of_point = cell_of_point.ravel()
    counts = np.bincount(cell_of_point)

    def means(columns: Array) -> Array:
        return np.column_stack(
            [np.bincount(cell_of_point, column) / counts for column in columns.T]
        )

    averaged = _Points(means(points.settings), means(points.values), cells[:, 0].astype(np.intp))
    evenly_spaced = np.linspace(0, len(cells) - 1, min(len(cells), _MOST_POINTS))
    return averaged.select(evenly_spaced.round().astype(np.intp))


def _smooth_covariance(settings: Array) -> Array:
    """Matérn's covariance of order 3/2, whose curves are like cubic splines."""
    distance = np.sqrt(3) * np.linalg.norm(settings[:, np.newaxis] - settings, axis=-1)
    return np.asarray((1 + distance) * np.exp(-distance))


def _weigh(points: _Points) -> list[_Evidence]:
    """The evidence of each curve."""
    count = len(points.groups)
    smooth = _smooth_covariance(points.settings)
    trend = _TREND**2 * (1 + points.settings @ points.settings.T)
    in_same_group = points.groups[:, np.newaxis] == points.groups
    # A group may depart by a constant, or by an amount that changes along the curve.
    shapes = (np.ones_like(smooth), smooth)
    departures = [size**2 * shape for size, shape in product(_DEPARTURES, shapes)]
    shared_parts = [
        trend + roughness**2 * smooth + noise**2 * np.eye(count)
        for roughness, noise in product(_ROUGHNESSES, _NOISES)
    ]
    # The axes are the departure, the shared part, and then the points.
    covariances = (np.array(departures) * in_same_group)[:, np.newaxis] + np.array(shared_parts)
    weights = np.linalg.solve(covariances, points.values[np.newaxis, np.newaxis])
    misfits = (weights * points.values).sum(axis=-2)
    log_likelihoods = -(misfits + np.linalg.slogdet(covariances)[1][..., np.newaxis]) / 2

    repeat_count = len(_DEPARTURES_OF_REPEATS) * len(shapes)
    membership = points.groups[:, np.newaxis] == np.unique(points.groups)
    evidence = []
    for curve in range(points.values.shape[1]):
        as_repeats, as_different = np.split(log_likelihoods[..., curve], [repeat_count])
        departure, shared = np.unravel_index(as_different.argmax(), as_different.shape)
        best_weights = weights[repeat_count + departure, shared, :, curve]
        group_curves = departures[repeat_count + departure] @ (membership * best_weights[:, None])
        departure, shared = np.unravel_index(as_repeats.argmax(), as_repeats.shape)
        evidence.append(
            _Evidence(
                log_odds=_log_mean(as_different) - _log_mean(as_repeats),
                difference=float(np.sqrt(np.mean(np.ptp(group_curves, axis=1) ** 2))),
                worst_point=int(np.abs(weights[departure, shared, :, curve]).argmax()),
            )
        )
    return evidence


def _log_mean(logarithms: Array) -> float:
    return float(np.logaddexp.reduce(logarithms.ravel()) - np.log(logarithms.size))
