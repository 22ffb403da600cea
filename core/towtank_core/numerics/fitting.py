"""Least squares along the last axis, for any number of data sets at once."""

from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Value

# Coefficients of 1, x, x², …; each broadcasts, so one polynomial can stand for many.
Polynomial: TypeAlias = tuple[Array, ...]


def polynomial_at(polynomial: Sequence[Value], x: Value) -> Array:
    """By Horner's rule. The result has the shape of x even if the polynomial is a constant."""
    if len(polynomial) < 2:
        return np.asarray(sum(polynomial) + np.zeros_like(x))
    result = polynomial[-1]
    for coefficient in polynomial[-2::-1]:
        result = result * x + coefficient
    return np.asarray(result)


def derivative(polynomial: Polynomial) -> Polynomial:
    return tuple(power * coefficient for power, coefficient in enumerate(polynomial) if power)


def fit_polynomial(x: Array, y: Array, degree: int) -> Polynomial:
    """The least-squares polynomial. Each coefficient keeps a last axis of length 1."""
    # numpy's polyfit shares one x among all data sets; Monte Carlo samples each have their own.
    q, r = np.linalg.qr(x[..., np.newaxis] ** np.arange(degree + 1))
    solution = np.linalg.solve(r, q.mT) @ y[..., np.newaxis]
    return tuple(solution[..., power, :] for power in range(degree + 1))


@attrs.frozen(eq=False)
class Line:
    """y = intercept + slope x. All but `residuals` keep a last axis of length 1."""

    intercept: Array
    slope: Array
    residuals: Array
    _leverage_at_zero: Array

    @property
    def squares(self) -> Array:
        return np.asarray(np.sum(self.residuals**2, axis=-1, keepdims=True))

    def intercept_error(self, parameters: int = 2) -> Array:
        """The intercept's standard error, when `parameters` were fitted in all."""
        freedom = self.residuals.shape[-1] - parameters
        return np.asarray(np.sqrt(self.squares / freedom * self._leverage_at_zero))


def fit_line(x: Array, y: Array) -> Line:
    mean_x, mean_y = x.mean(axis=-1, keepdims=True), y.mean(axis=-1, keepdims=True)
    dx, dy = x - mean_x, y - mean_y
    spread = np.sum(dx**2, axis=-1, keepdims=True)
    slope = np.sum(dx * dy, axis=-1, keepdims=True) / spread
    leverage_at_zero = 1 / x.shape[-1] + mean_x**2 / spread
    return Line(mean_y - slope * mean_x, slope, dy - slope * dx, leverage_at_zero)
