"""Array types and physical constants. Everything inside towtank is SI."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Value: TypeAlias = Array | float
_Any = TypeVar("_Any", bound=NDArray[Any])

GRAVITY = 9.80665  # m/s²
KNOT = 1852 / 3600  # m/s
AIR_DENSITY = 1.225  # kg/m³

_MOST_LISTED = 8
_SHORT_AXES = 3  # wake scaling, propeller scaling and speed
_BLOCK = 8192  # elements; a block's temporaries then stay in the processor's cache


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


def unbroadcast(values: _Any) -> _Any:
    """Of a broadcast array, one slice on each axis along which it only repeats itself.

    Where all of a stage's methods give the same, a grid's results are such arrays. They read as
    the whole grid, and work on what is folded is that many times less.
    """
    part = tuple(slice(None if stride else 1) for stride in values.strides)
    return cast(_Any, values[part])


def count_marked(*masks: Mask) -> int:
    """How many cells all these masks, of one shape, mark."""
    marked = reduce(np.logical_and, map(unbroadcast, masks))
    return int(np.count_nonzero(marked)) * (masks[0].size // marked.size)


def multiplicity(mask: Mask, shape: tuple[int, ...]) -> Indices:
    """For each cell of a folded `shape`, how many of those that `mask` marks it stands for."""
    counts = unbroadcast(mask).astype(np.intp)
    for axis, (size, whole) in enumerate(zip(shape, mask.shape, strict=True)):
        if size < whole:
            counts = counts.sum(axis, keepdims=True) * (whole // counts.shape[axis])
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


def blockwise(
    function: Callable[..., Sequence[Array]], results: int, *values: Value
) -> list[Array]:
    """Apply an elementwise `function` to the broadcast `values`, a cache-sized block at a time.

    The first value always arrives as an array; others that hold one number arrive as that number.
    """
    operands = [np.asarray(value, dtype=np.float64) for value in values]
    shape = np.broadcast_shapes(*(operand.shape for operand in operands))
    # A grid's last axes are short and its inputs are broadcast along them. Taken first, they leave
    # long runs to copy.
    axes = np.roll(np.arange(len(shape)), _SHORT_AXES)
    operands = [o.reshape((1,) * (len(shape) - o.ndim) + o.shape).transpose(axes) for o in operands]
    outputs = [np.empty([shape[axis] for axis in axes]) for _ in range(results)]
    varying = [i for i, operand in enumerate(operands) if i == 0 or operand.size > 1]
    block: list[Any] = [operand.flat[0] for operand in operands]
    access: list[Any] = [["writeonly"]] * results + [["readonly"]] * len(varying)
    blocks = np.nditer(
        [*outputs, *(operands[i] for i in varying)],
        ["external_loop", "buffered"],
        access,
        order="C",
        buffersize=_BLOCK,
    )
    with blocks, np.errstate(all="ignore"):
        for parts in blocks:
            for i, part in zip(varying, parts[results:], strict=True):
                block[i] = part
            for output, result in zip(parts, function(*block), strict=False):
                output[...] = result
    return [output.transpose(np.argsort(axes)) for output in outputs]
