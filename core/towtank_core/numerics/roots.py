"""The root at which a polynomial falls through zero, for millions of polynomials at once."""

from collections.abc import Sequence

import numpy as np

from towtank_core.numerics.arrays import Array, Indices, Value
from towtank_core.numerics.blockwise import blockwise
from towtank_core.numerics.fitting import polynomial_at

_NEWTON_STEPS = 8
_LAST_STEP = 1e-7  # convergence is quadratic, so the error left is near 1e-14
_BISECTIONS = 56


def falling_root(polynomial: Sequence[Value], guess: Value, low: Value, high: Value) -> Array:
    """The root between `low` and `high`, or NaN where there is none. All arguments broadcast."""

    def solve(guess: Array, low: Value, high: Value, *polynomial: Value) -> list[Array]:
        return [newton(polynomial, guess, low, high)]

    return blockwise(solve, 1, guess, low, high, *polynomial)[0]


def newton(polynomial: Sequence[Value], guess: Array, low: Value, high: Value) -> Array:
    """The same within one block. Where Newton's method fails, bisection takes over."""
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
    is_root = (step < _LAST_STEP) & (slope < 0) & (x >= low) & (x <= high)
    unsolved = np.flatnonzero(~is_root)
    if unsolved.size:
        coefficients = [_take(coefficient, unsolved) for coefficient in polynomial]
        x[unsolved] = _bisect(coefficients, _take(low, unsolved), _take(high, unsolved))
    return x


def _take(value: Value, indices: Indices) -> Array:
    return value[indices] if isinstance(value, np.ndarray) else np.full(indices.shape, value)


def _bisect(polynomial: list[Array], low: Array, high: Array) -> Array:
    bracketed = (polynomial_at(polynomial, low) >= 0) & (polynomial_at(polynomial, high) <= 0)
    if not bracketed.any():
        return np.full_like(low, np.nan)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        root_is_above = polynomial_at(polynomial, middle) > 0
        low = np.where(root_is_above, middle, low)
        high = np.where(root_is_above, high, middle)
    return np.where(bracketed, (low + high) / 2, np.nan)
