"""The fits of a load-varying test at each of its speeds (Øyan 2012, chapter 7)."""

from collections.abc import Iterable
from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.fitting import Polynomial, fit_line, fit_polynomial, polynomial_at
from towtank_core.numerics.speeds import interpolate_runs
from towtank_core.propeller.curves import Curves, coefficients_of


@attrs.frozen(eq=False)
class LoadFits:
    """F = F₀ − (1 − t) T [N] and the behind-hull curves, with the model speed on the last axis."""

    speed: Array
    zero_thrust_force: Array
    thrust_deduction: Array
    force_scatter: Array  # rms of the line's residuals, N
    curves: Curves

    @classmethod
    def of(cls, case: Case, test: LoadVarying) -> Self:
        """Fit a prepared test, in which the loads of one speed share exactly one V."""
        speeds = np.unique(test.V)
        count, diameter = case.screw.count, case.model_diameter
        lines, curves = [], []
        for speed in speeds:
            loads = test.select(speed == test.V)
            lines.append(fit_line(loads.T, loads.F))
            kt, kq = coefficients_of(
                loads.n, loads.T / count, loads.Q / count, diameter, test.fluid.density
            )
            curves.append(Curves.fitted(speed / (loads.n * diameter), kt, kq, degree=2))
        return cls(
            speeds,
            _join(line.intercept for line in lines),
            _join(1 + line.slope for line in lines),
            _join(np.sqrt(line.squares / line.residuals.shape[-1]) for line in lines),
            Curves(
                tuple(_join(curve.kt[power] for curve in curves) for power in range(3)),
                tuple(_join(curve.kq[power] for curve in curves) for power in range(3)),
                _join(curve.j_low for curve in curves),
                _join(curve.j_high for curve in curves),
                behind_hull=True,
            ),
        )

    def curves_at(self, speed: Array) -> Curves:
        """The curves between the tested speeds."""
        # Coefficients are too correlated to interpolate one by one, so take three ordinates.
        low = self.curves.j_low.mean(axis=-1, keepdims=True)
        high = self.curves.j_high.mean(axis=-1, keepdims=True)
        nodes = (low, (low + high) / 2, high)

        def interpolated(curve: Polynomial) -> Polynomial:
            ordinates = [
                interpolate_runs(self.speed, polynomial_at(curve, node), speed) for node in nodes
            ]
            quadratic = fit_polynomial(np.stack(nodes, -1), np.stack(ordinates, -1), 2)
            return tuple(coefficient[..., 0] for coefficient in quadratic)

        return Curves(
            interpolated(self.curves.kt),
            interpolated(self.curves.kq),
            interpolate_runs(self.speed, self.curves.j_low, speed),
            interpolate_runs(self.speed, self.curves.j_high, speed),
            behind_hull=True,
        )


def _join(columns: Iterable[Array]) -> Array:
    return np.concatenate(list(columns), axis=-1)
