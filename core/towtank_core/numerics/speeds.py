"""Repeated runs, and interpolation from the speeds tested to the speeds asked for."""

from typing import Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices, Mask, Value, frozen

MARGIN = 0.03  # how far beyond the tested speeds a result may be extrapolated
_REPEAT = 0.005  # runs within this fraction of one another are repeats
_ROUNDING = 0.001  # a speed rounded in a table does not count as extrapolated


def group_repeats(speed: Array) -> Indices:
    """Number each run by its speed, slowest first, with repeats sharing a number."""
    ordered = np.sort(speed)
    group_starts = []
    run = 0
    while run < len(ordered):
        group_starts.append(ordered[run])
        beyond_group = int(np.searchsorted(ordered, ordered[run] * (1 + _REPEAT), "right"))
        run = max(beyond_group, run + 1)
    return np.searchsorted(group_starts, speed, "right") - 1


def group_means(groups: Indices, values: Array) -> Array:
    """The mean of each group, along the last axis."""
    order = np.argsort(groups, kind="stable")
    counts = np.bincount(groups)
    if len(counts) == len(groups):
        return values[..., order]
    sums = np.add.reduceat(values[..., order], np.cumsum(counts) - counts, axis=-1)
    return np.asarray(sums / counts)


def distinct_speeds(speed: Array) -> Array:
    return group_means(group_repeats(speed), speed)


def interpolate_runs(tested: Array, values: Value, speed: Array) -> Array:
    """Average repeats of `values` at the `tested` speeds, and interpolate to `speed` by PCHIP.

    Beyond the ends the curve goes on along its tangent. Next to a NaN it is NaN.
    """
    groups = group_repeats(tested)
    x = group_means(groups, tested)
    y = group_means(groups, values * np.ones_like(tested))
    if len(x) == 1:
        return y * np.ones_like(speed)
    # By hand, because importing scipy's PCHIP takes as long as all the rest of a prediction.
    curves = np.ascontiguousarray(y.reshape(-1, len(x)).T)  # one curve in each column
    slopes = _shape_keeping_slopes(x, curves)
    inside = np.clip(speed, x[0], x[-1])
    left = np.minimum(np.searchsorted(x, inside, "right") - 1, len(x) - 2)
    right = left + 1
    width = (x[right] - x[left])[:, np.newaxis]
    offset = (inside - x[left])[:, np.newaxis]
    beyond = (speed - inside)[:, np.newaxis]
    u = offset / width
    hermite = (
        curves[left] * ((1 + 2 * u) * (1 - u) ** 2)
        + curves[right] * (u**2 * (3 - 2 * u))
        + slopes[left] * (offset * (1 - u) ** 2 + np.minimum(beyond, 0))
        + slopes[right] * (offset * u * (u - 1) + np.maximum(beyond, 0))
    )
    return np.ascontiguousarray(hermite.T).reshape(*y.shape[:-1], len(speed))


def _shape_keeping_slopes(x: Array, y: Array) -> Array:
    """Fritsch and Butland's harmonic means, with three-point ends, down the first axis."""
    widths = np.diff(x)[:, np.newaxis]
    chords = np.diff(y, axis=0) / widths
    if len(x) == 2:
        return chords[[0, 0]]
    slopes = np.zeros_like(y)
    before, after = chords[:-1], chords[1:]
    weight_before = 2 * widths[1:] + widths[:-1]
    weight_after = widths[1:] + 2 * widths[:-1]
    product = before * after
    np.divide(
        (weight_before + weight_after) * product,
        weight_before * after + weight_after * before,
        out=slopes[1:-1],
        where=product > 0,  # the slope at a peak or a trough stays zero
    )
    for end, inner in ((0, 1), (-1, -2)):
        weighted = (2 * widths[end] + widths[inner]) * chords[end] - widths[end] * chords[inner]
        slope = weighted / (widths[end] + widths[inner])
        limit = 3 * chords[end]
        slopes[end] = np.clip(slope, np.minimum(limit, 0), np.maximum(limit, 0))
    return slopes


@attrs.frozen(eq=False)
class Coverage:
    """The model `speeds` of a propulsion test, and the range that all the tests used cover."""

    speeds: Array = attrs.field(converter=frozen)
    low: float
    high: float

    @classmethod
    def of(cls, tested: Array, *others: Array) -> Self:
        """The coverage of a test at the speeds `tested`, which also needs tests at `others`."""
        speeds_by_test = [distinct_speeds(speeds) for speeds in (tested, *others)]
        low = max(speeds[0] for speeds in speeds_by_test)
        high = min(speeds[-1] for speeds in speeds_by_test)
        common = cls(speeds_by_test[0], low, high)
        return cls(common.speeds[common.allows(common.speeds)], low, high)

    def allows(self, speed: Array) -> Mask:
        return self._within(speed, MARGIN + 1e-12)

    def extrapolates(self, speed: Array) -> Mask:
        return ~self._within(speed, _ROUNDING)

    def _within(self, speed: Array, margin: float) -> Mask:
        return (speed >= self.low * (1 - margin)) & (speed <= self.high * (1 + margin))
