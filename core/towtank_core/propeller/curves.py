"""Propeller curves K_T(J) and K_Q(J), and the points on them."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, Mask, Value
from towtank_core.numerics.blockwise import blockwise
from towtank_core.numerics.fitting import Polynomial, derivative, fit_polynomial, polynomial_at
from towtank_core.numerics.roots import falling_root, newton


@attrs.frozen(eq=False)
class Curves:
    """Polynomials in the advance ratio, tested from `j_low` to `j_high`.

    Open-water curves hold only where they were tested. Curves `behind_hull` are in
    J₀ = V/(n D), contain the wake and η_R, and are extrapolated with a warning.
    Every search gives NaN where the curves have no such point.
    """

    kt: Polynomial
    kq: Polynomial
    j_low: Array
    j_high: Array
    behind_hull: bool = False

    @classmethod
    def fitted(cls, j: Array, kt: Array, kq: Array, degree: int, behind_hull: bool = False) -> Self:
        return cls(
            fit_polynomial(j, kt, degree),
            fit_polynomial(j, kq, degree),
            j.min(axis=-1, keepdims=True),
            j.max(axis=-1, keepdims=True),
            behind_hull,
        )

    def thrust_coefficient(self, j: Value) -> Array:
        return polynomial_at(self.kt, j)

    def torque_coefficient(self, j: Value) -> Array:
        return polynomial_at(self.kq, j)

    def untested(self, j: Array) -> Mask:
        return (j < self.j_low) | (j > self.j_high)

    def shifted(self, delta_kt: Array, delta_kq: Array) -> Self:
        kt = (self.kt[0] - delta_kt, *self.kt[1:])
        kq = (self.kq[0] - delta_kq, *self.kq[1:])
        return attrs.evolve(self, kt=kt, kq=kq)

    def advance_at_thrust(self, kt: Array) -> Array:
        """J at which K_T(J) = `kt`."""
        return self._solve(self.kt, kt, 0, self._middle)

    def advance_at_torque(self, kq: Array) -> Array:
        """J at which K_Q(J) = `kq`."""
        return self._solve(self.kq, kq, 0, self._middle)

    def advance_at_load(self, load: Array) -> Array:
        """J at which K_T/J² = `load`."""
        return self.working_point(load, 1.0, 1.0, 1.0)[0]

    def advance_for_thrust(
        self, thrust: Value, speed: Value, diameter: float, density: Value
    ) -> Array:
        """J at which one propeller gives `thrust` [N], advancing at `speed` [m/s]."""
        return self.advance_at_load(np.asarray(thrust / (density * (diameter * speed) ** 2)))

    def working_point(
        self, load: Value, inflow: Value, diameter: float, absorption: Value
    ) -> list[Array]:
        """J at which K_T/J² = load/inflow², then n = inflow/(J D) and absorption · n³ K_Q.

        This is most of a study's work, so all of it is done in one pass over the grid.
        """
        # The parabola a + b J + c J² that touches K_T in its middle gives a close first guess:
        # a + b J + c J² = L J² has the root J = a/(√(b²/4 − a c + a L) − b/2).
        middle, kt_slope = self._middle, derivative(self.kt)
        c = np.minimum(polynomial_at(derivative(kt_slope), middle) / 2, 0)
        b = polynomial_at(kt_slope, middle) - 2 * c * middle
        a = self.thrust_coefficient(middle) - (b + c * middle) * middle
        kt_terms = len(self.kt)

        def solve(
            load: Array,
            inflow: Value,
            absorption: Value,
            half_b: Value,
            a: Value,
            discriminant: Value,
            low: Value,
            high: Value,
            *coefficients: Value,
        ) -> list[Array]:
            kt, kq = coefficients[:kt_terms], coefficients[kt_terms:]
            load = load / (inflow * inflow)
            if not load.min() > 0:
                load[load <= 0] = np.nan
            # In place, so that a block's few temporaries stay in the processor's cache.
            guess = a * load
            guess += discriminant
            np.sqrt(guess, out=guess)
            guess -= half_b
            np.divide(a, guess, out=guess)
            j = newton(_minus_term(kt, load, 2), guess, low, high)
            n = inflow / (diameter * j)
            power = polynomial_at(kq, j)
            for factor in (absorption, n, n, n):
                power *= factor
            return [j, n, power]

        parabola = (b / 2, a, b * b / 4 - a * c)
        curves = (*self._domain, *self.kt, *self.kq)
        return blockwise(solve, 3, load, inflow, absorption, *parabola, *curves)

    def advance_at_power(self, load: Array, guess: Array) -> Array:
        """J at which K_Q/J³ = `load`."""
        return self._solve(self.kq, load, 3, guess)

    @property
    def _middle(self) -> Array:
        return (self.j_low + self.j_high) / 2

    @property
    def _domain(self) -> tuple[Value, Value]:
        return (0.0, 2 * self.j_high) if self.behind_hull else (self.j_low, self.j_high)

    def _solve(self, curve: Polynomial, factor: Array, power: int, guess: Array) -> Array:
        """J at which curve(J) = factor · J^power."""
        return falling_root(_minus_term(curve, factor, power), guess, *self._domain)


def _minus_term(curve: Sequence[Value], factor: Array, power: int) -> list[Value]:
    """The polynomial curve(J) − factor · J^power."""
    difference = [*curve, *[0.0] * (power + 1 - len(curve))]
    difference[power] = difference[power] - factor
    return difference


def open_water_curves(case: Case) -> Curves:
    """The least-squares curves of the open-water test of a prepared case."""
    test = case.open_water
    if test is None or test.J is None or test.KT is None or test.KQ is None:
        raise NotApplicable.needs("[open_water]")
    return Curves.fitted(test.J, test.KT, test.KQ, test.degree)


def coefficients_of(
    n: Value, thrust: Value, torque: Value, diameter: float, density: Value
) -> tuple[Array, Array]:
    """K_T and K_Q of one propeller."""
    force = unit_thrust(n, diameter, density)
    return thrust / force, torque / (force * diameter)


def unit_thrust(n: Value, diameter: float, density: Value) -> Array:
    """ρ n² D⁴ [N], the thrust at K_T = 1."""
    return np.asarray(density * n**2 * diameter**4)
