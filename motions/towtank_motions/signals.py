"""Small tools for sampled signals."""

from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.numerics.speeds import group_means

_FEWEST_SAMPLES = 10


def in_time_order(
    columns: Mapping[str, Array], rows: Indices
) -> tuple[dict[str, Array], list[Note]]:
    """The columns with `time` rising strictly, and any warning.

    Samples that share a time stamp are averaged. `rows` are the samples' rows in their file.
    """
    time = columns["time"]
    goes_back = np.diff(time) < 0
    if goes_back.any():
        row = rows[goes_back.argmax() + 1]
        raise InputError(f"row {row}: the time goes backwards; keep one run in a file, in order")
    stamps, stamp_of_sample = np.unique(time, return_inverse=True)
    if len(stamps) < _FEWEST_SAMPLES:
        raise InputError(
            f"the record is too short: {len(stamps)} samples, where {_FEWEST_SAMPLES} are the least"
        )
    repeats = len(time) - len(stamps)
    if not repeats:
        return dict(columns), []
    averaged = {key: group_means(stamp_of_sample, values) for key, values in columns.items()}
    warning = Note("data_quality", f"{repeats} samples repeat a time stamp and are averaged")
    return averaged, [warning]


def upcrossing(time: Array, values: Array, level: float, after: float = -np.inf) -> float | None:
    """The first time later than `after` at which `values` rise through `level`, if they do."""
    rises = (values[:-1] < level) & (values[1:] >= level) & (time[1:] > after)
    if not rises.any():
        return None
    before = rises.argmax()
    pair = slice(before, before + 2)
    return float(np.interp(level, values[pair], time[pair]))


def noise_level(values: Array) -> float:
    """The standard deviation of the noise on a smooth signal, from its second differences."""
    return float(1.5 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


@attrs.frozen(eq=False)
class SeparableFit:
    """The nonlinear parameter, the weight of each column of the basis, and the fitted values."""

    parameter: float
    weights: Array
    fitted: Array


def separable_fit(
    basis: Callable[[float], Array], target: Array, candidates: Sequence[float] | Array
) -> SeparableFit:
    """Fit `target` by least squares to the columns of `basis(parameter)`.

    The model is linear except for its one parameter. The best of the `candidates` for that
    parameter is refined between its two neighbours.
    """
    from scipy.optimize import minimize_scalar

    def fit_at(parameter: float) -> SeparableFit:
        columns = basis(parameter)
        sizes = np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
        weights = np.linalg.lstsq(columns / sizes, target)[0] / sizes
        return SeparableFit(parameter, weights, columns @ weights)

    def squared_error(parameter: float) -> float:
        return float(np.sum((fit_at(parameter).fitted - target) ** 2))

    best = int(np.argmin([squared_error(candidate) for candidate in candidates]))
    low = candidates[max(best - 1, 0)]
    high = candidates[min(best + 1, len(candidates) - 1)]
    tolerance = 1e-8 * (high - low)
    minimum = minimize_scalar(squared_error, bounds=(low, high), options={"xatol": tolerance})
    return fit_at(float(minimum.x))
