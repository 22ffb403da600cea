"""What a propulsion method is given: the model's resistance and tow force at any speed."""

from collections.abc import Callable

import attrs
import numpy as np

from towtank_core.case.tables import HullTest, Resistance
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, frozen
from towtank_core.numerics.fitting import fit_polynomial, polynomial_at
from towtank_core.numerics.speeds import interpolate_runs
from towtank_core.stages.inputs import Coefficients, Inputs


@attrs.frozen(eq=False, kw_only=True)
class AnalysisInput(Inputs):
    """The earlier stages, ready to be evaluated at any model speed in any test's water.

    Attributes:
        model_speed: The speeds [m/s] at which the analysis is wanted.
        coefficients: The first five stages, at these model speeds in this test.
        explain: Whether `details` will be shown; skip costly ones otherwise.
    """

    model_speed: Array = attrs.field(converter=frozen)
    coefficients: Callable[[Array, HullTest], Coefficients]
    explain: bool = False

    def residuary(self, speed: Array) -> Array:
        """The bare hull's C_R, from the resistance test."""
        if self.case.resistance is None:
            raise NotApplicable.needs("[resistance]")
        return self._residuary(self.case.resistance, speed)

    def appendages(self, speed: Array) -> tuple[Array, Array]:
        """C_APP of the model and of the ship (Hopkins 2003, 4-4)."""
        test = self.case.appended_resistance
        if test is None:
            return frozen(0), frozen(0)
        drag = self._residuary(test, speed) - self.residuary(speed)
        return drag, test.drag_kept * drag

    def model_resistance(self, speed: Array, test: HullTest) -> Array:
        """R_M [N] with appendages, corrected to the water of `test`."""
        at = self.coefficients(speed, test)
        total = self.residuary(speed) + at.model_part + self.appendages(speed)[0]
        return at.model_dynamic_force * total

    def tow_force(self, speed: Array, test: HullTest) -> Array:
        """F_D = q (C_TM − C_TS) [N]. C_R cancels, so it needs no resistance test."""
        at = self.coefficients(speed, test)
        on_model, on_ship = self.appendages(speed)
        return at.model_dynamic_force * (at.model_part + on_model - at.ship_part - on_ship)

    def _residuary(self, test: Resistance, speed: Array) -> Array:
        at = self.coefficients(test.V, test)
        return faired(test, test.R / at.model_dynamic_force - at.model_part, speed)


def faired(test: Resistance, residuary: Array, speed: Array) -> Array:
    """A towed test's C_R, run by run, at other speeds."""
    if test.smoothing_degree is None:
        return interpolate_runs(test.V, residuary, speed)
    middle = np.mean(test.V)
    curve = fit_polynomial(test.V / middle - 1, residuary, test.smoothing_degree)
    return polynomial_at(curve, speed / middle - 1)
