"""Array types and physical constants. Everything inside towtank is SI."""

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Value: TypeAlias = Array | float
_AnyArray = TypeVar("_AnyArray", bound=NDArray[Any])

GRAVITY = 9.80665  # m/s²
KNOT = 1852 / 3600  # m/s
AIR_DENSITY = 1.225  # kg/m³

_MOST_LISTED = 8


def frozen(value: ArrayLike) -> Array:
    """A read-only view, so that no method can alter what another will read."""
    array = np.asarray(value)
    if not array.flags.writeable and array.dtype == np.float64:
        return array
    if value is None or array.dtype.kind == "c":
        raise TypeError("expected real numbers")
    view = array.astype(np.float64, copy=False).view()
    view.setflags(write=False)
    return view


def frozen_or_none(value: ArrayLike | None) -> Array | None:
    return None if value is None else frozen(value)


def unbroadcast(values: _AnyArray) -> _AnyArray:
    """Of a broadcast array, one slice on each axis along which it only repeats itself.

    Where all of a stage's methods agree, a grid's results are such arrays. They read as the whole
    grid, but work on the unbroadcast array is that many times less.
    """
    part = tuple(slice(None if stride else 1) for stride in values.strides)
    return cast(_AnyArray, values[part])


def count_marked(*masks: Mask) -> int:
    """How many cells are true in all of these masks, which have one shape."""
    marked = reduce(np.logical_and, map(unbroadcast, masks))
    return int(np.count_nonzero(marked)) * (masks[0].size // marked.size)


def multiplicity(mask: Mask, shape: tuple[int, ...]) -> Indices:
    """For each cell of an unbroadcast `shape`, how many true cells of `mask` it stands for."""
    counts = unbroadcast(mask).astype(np.intp)
    for axis, (size, full_size) in enumerate(zip(shape, mask.shape, strict=True)):
        if size < full_size:
            counts = counts.sum(axis, keepdims=True) * (full_size // counts.shape[axis])
    return np.broadcast_to(counts, shape)


def map_scalars(function: Callable[..., float], *values: Value) -> Array:
    """Call a scalar `function` once for each element of the broadcast `values`.

    A value has only the axes of the stages it depends on, so pass as few as you can.
    """
    return np.asarray(np.vectorize(function, otypes=[np.float64])(*values))


def map_curves(function: Callable[..., float], *curves: Array) -> Array:
    """Reduce each set of curves (runs on the last axis) to a number: a fit, for instance."""
    signature = ",".join(["(n)"] * len(curves)) + "->()"
    mapped = np.vectorize(function, otypes=[np.float64], signature=signature)
    return np.asarray(mapped(*curves))[..., np.newaxis]


def in_knots(speeds: ArrayLike) -> str:
    """Speeds [m/s] as a phrase for a message."""
    knots = np.ravel(speeds) / KNOT
    if len(knots) > _MOST_LISTED:
        return f"{len(knots)} speeds from {knots.min():.2f} to {knots.max():.2f} kn"
    return ", ".join(f"{speed:.2f}" for speed in knots) + " kn"
