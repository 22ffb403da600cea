"""Small tools for sampled signals."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.numerics.speeds import group_means

_FEWEST_SAMPLES = 10


def in_time_order(
    columns: Mapping[str, Array], rows: Indices, notes: list[Note]
) -> dict[str, Array]:
    """The columns with `time` rising strictly: samples that share a time stamp are averaged."""
    time = columns["time"]
    if (back := np.diff(time) < 0).any():
        raise InputError(
            f"row {rows[back.argmax() + 1]}: the time goes backwards; keep one run in a file, in "
            "order"
        )
    stamps, groups = np.unique(time, return_inverse=True)
    if len(stamps) < _FEWEST_SAMPLES:
        raise InputError(
            f"the record is too short: {len(stamps)} samples, where {_FEWEST_SAMPLES} are the least"
        )
    if len(stamps) == len(time):
        return dict(columns)
    notes.append(
        Note(
            "data_quality",
            f"{len(time) - len(stamps)} samples repeat a time stamp and are averaged",
        )
    )
    return {key: group_means(groups, values) for key, values in columns.items()}


def crossing(time: Array, values: Array, level: float, after: float = -np.inf) -> float | None:
    """When `values` first rise through `level`, after a given time."""
    rises = np.flatnonzero((values[:-1] < level) & (values[1:] >= level) & (time[1:] > after))
    if not rises.size:
        return None
    pair = slice(rises[0], rises[0] + 2)
    return float(np.interp(level, values[pair], time[pair]))


def separable_fit(
    basis: Callable[[float], Array], target: Array, candidates: Sequence[float] | Array
) -> tuple[float, Array, Array]:
    """Least squares of `target` on the columns of basis(p): p, their weights, and the fit.

    The model is linear but for p, which is scanned over `candidates` and then refined.
    """
    from scipy.optimize import minimize_scalar

    def solve(p: float) -> tuple[Array, Array]:
        columns = basis(p)
        sizes = np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
        weights = np.linalg.lstsq(columns / sizes, target)[0] / sizes
        return weights, columns @ weights

    def cost(p: float) -> float:
        return float(np.sum((solve(p)[1] - target) ** 2))

    best = int(np.argmin([cost(p) for p in candidates]))
    low, high = candidates[max(best - 1, 0)], candidates[min(best + 1, len(candidates) - 1)]
    p = float(minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-8 * (high - low)}).x)
    return p, *solve(p)
