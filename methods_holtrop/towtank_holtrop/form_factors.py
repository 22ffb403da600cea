"""Holtrop's two low-speed fits and his two regressions."""

from typing import Annotated

import numpy as np
from pydantic import Field

from towtank_core import (
    Array,
    FormFactor,
    FormFactorInput,
    FormFactors,
    Hull,
    LowSpeedFit,
    NotApplicable,
    Value,
)

# The form factors that stand for the hull's whole viscous resistance, as a fit gives it.
WHOLE_K = (
    "prohaska",
    "zero_thrust",
    "given",
    "reported",
    "holtrop78_power",
    "holtrop78_exponential",
    "holtrop78_regression",
    "holtrop82",
    "holtrop84",
)
# Of all the ship types that Holtrop's regressions cover; from a secondary source.
RANGES = {
    "ship.length_breadth_ratio": (3.9, 9.5),
    "ship.breadth_draught_ratio": (2.1, 4.0),
    "ship.prismatic_coefficient": (0.55, 0.85),
}
_PRISMATIC = ("ship.volume", "ship.breadth", "ship.draught", "ship.midship_coefficient")


class PowerFit(LowSpeedFit):
    """Fit R = (1+k) R_F + c (V − V₀)ⁿ, with V₀ at Fr = 0.1 and n searched from 1.5 to 9."""

    name = "holtrop78_power"
    source = "Holtrop 1978, section 2"
    standing = "primary"
    needs = ("resistance",)

    def exponents(self) -> tuple[float, float]:
        return 1.5, 9.0

    def wave_term(self, x: FormFactorInput, froude: Array, exponent: Value) -> Array:
        return np.asarray(np.maximum(froude - 0.1, 0) ** exponent / froude**2)  # no waves below V₀


class ExponentialFit(LowSpeedFit):
    """Fit R = (1+k) R_F + c exp(m₁ Fr^−0.9), with m₁ from B/L and C_P."""

    name = "holtrop78_exponential"
    source = "Holtrop 1978, section 2"
    standing = "primary"
    needs = ("resistance", *_PRISMATIC)

    def wave_term(self, x: FormFactorInput, froude: Array, exponent: Value) -> Array:
        cp, beam = x.ship.prismatic_coefficient, x.ship.breadth / x.ship.length_waterline
        m1 = -4.8507 * beam - 8.1768 * cp + 14.034 * cp**2 - 7.0682 * cp**3
        return np.exp(m1 * froude**-0.9) / froude**2


def length_of_run(ship: Hull) -> float:
    cp = ship.prismatic_coefficient
    run = ship.length_waterline * (1 - cp + 0.06 * cp * ship.lcb / (4 * cp - 1)) if cp > 0.25 else 0
    if run <= 0:
        raise NotApplicable(f"needs a positive length of run; C_P is {cp:.3f} and lcb {ship.lcb:g}")
    return run


class Regression78(FormFactor):
    """Regression of 1+k on T/L, B/L_R, C_P and lcb; σ is 4.6 %."""

    name = "holtrop78_regression"
    source = "Holtrop 1978, section 2"
    standing = "primary"
    needs = (*_PRISMATIC, "ship.lcb")
    valid = RANGES
    calibrated_with = {"friction_line": ("ittc57",)}

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        cp, run = ship.prismatic_coefficient, length_of_run(ship)
        fullness = 1 - cp + 0.0225 * ship.lcb
        if cp >= 0.95 or fullness <= 0:
            raise NotApplicable(f"needs C_P below 0.95 and below 1 + 0.0225 lcb; it is {cp:.3f}")
        k = -0.07 + (
            (ship.draught / ship.length_waterline) ** 0.22284
            * (ship.breadth / run) ** 0.92497
            * (0.95 - cp) ** -0.521448
            * fullness**0.6906
        )
        return FormFactors(
            k, k, scatter=0.046 * (1 + k), details={"C_P, prismatic": cp, "L_R [m]": run}
        )


class Regression84(FormFactor):
    """Holtrop's later regression on B/L, T/L, L/L_R, L³/∇, C_P and the stern's shape."""

    name = "holtrop84"
    source = "Holtrop 1984"
    standing = "secondary"
    needs = Regression78.needs
    valid = RANGES
    calibrated_with = Regression78.calibrated_with
    c_stern: Annotated[float, Field(ge=-25, le=10)] = 0.0

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship, length = x.ship, x.ship.length_waterline
        cp, run = ship.prismatic_coefficient, length_of_run(ship)
        k = -0.07 + (
            0.487118
            * (1 + 0.011 * self.c_stern)
            * (ship.breadth / length) ** 1.06806
            * (ship.draught / length) ** 0.46106
            * (length / run) ** 0.121563
            * (length**3 / ship.volume) ** 0.36486
            * (1 - cp) ** -0.604247
        )
        return FormFactors(k, k, details={"C_P, prismatic": cp, "L_R [m]": run})


METHODS = (PowerFit, ExponentialFit, Regression78, Regression84)
