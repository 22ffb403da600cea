"""The root at which a polynomial falls through zero, for millions of polynomials at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from towtank_core.arrays import Array, Value
from towtank_core.fitting import evaluate

_BLOCK = 8192  # elements; Newton's temporaries then stay in the processor's cache
_NEWTON_STEPS = 8
_LAST_STEP = 1e-7  # convergence is quadratic, so the error left is near 1e-14
_BISECTIONS = 56


def falling_root(polynomial: Sequence[Value], guess: Value, low: Value, high: Value) -> Array:
    """The root between `low` and `high`, or NaN where there is none. All arguments broadcast."""
    operands = [np.asarray(value, dtype=np.float64) for value in (guess, low, high, *polynomial)]
    root = np.empty(np.broadcast_shapes(*(operand.shape for operand in operands)))
    varying = [0, *(i for i, operand in enumerate(operands) if i and operand.size > 1)]
    block: list[Any] = [operand.flat[0] for operand in operands]
    flags: list[Any] = [["writeonly"], *[["readonly"]] * len(varying)]
    blocks = np.nditer(
        [root, *(operands[i] for i in varying)],
        flags=["external_loop", "buffered"],
        op_flags=flags,
        buffersize=_BLOCK,
    )
    with blocks, np.errstate(all="ignore"):
        for out, *parts in blocks:
            for i, part in zip(varying, parts, strict=True):
                block[i] = part
            out[...] = _newton(block[3:], *block[:3])
    return root


def _newton(polynomial: list[Value], guess: Array, low: Value, high: Value) -> Array:
    x = guess.copy()
    for _ in range(_NEWTON_STEPS):
        # Horner's rule for the value and the slope together, in place.
        slope = np.full_like(x, polynomial[-1])
        step = slope * x
        step += polynomial[-2]
        for coefficient in polynomial[-3::-1]:
            slope *= x
            slope += step
            step *= x
            step += coefficient
        step /= slope
        x -= step
        np.abs(step, out=step)
        if step.max() < _LAST_STEP:
            break
    doubtful = np.flatnonzero(~((step < _LAST_STEP) & (slope < 0) & (x >= low) & (x <= high)))
    if doubtful.size:
        left, right, *rest = (_pick(value, doubtful) for value in (low, high, *polynomial))
        x[doubtful] = _bisect(rest, left, right)
    return x


def _pick(value: Value, at: NDArray[np.intp]) -> Array:
    return value[at] if isinstance(value, np.ndarray) else np.full(at.shape, value)


def _bisect(polynomial: list[Array], low: Array, high: Array) -> Array:
    bracketed = (evaluate(polynomial, low) >= 0) & (evaluate(polynomial, high) <= 0)
    for _ in range(_BISECTIONS if bracketed.any() else 0):
        middle = (low + high) / 2
        above = evaluate(polynomial, middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.where(bracketed, (low + high) / 2, np.nan)
