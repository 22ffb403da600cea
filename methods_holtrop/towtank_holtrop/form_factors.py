"""Holtrop's two low-speed fits and his three regressions."""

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
    Value,
)
from towtank_holtrop.hull import RANGES, form_factor_82, form_factor_84, fullness, length_of_run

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
        k = -0.07 + (ship.draught / ship.length_waterline) ** 0.22284 * fullness(ship)
        return FormFactors(k, k, scatter=0.046 * (1 + k), details=_details(ship))


class Regression82(FormFactor):
    """The 1978 regression, mended for shallow draughts and with the stern's shape."""

    name = "holtrop82"
    source = "Holtrop and Mennen 1982"
    standing = "primary"
    needs = Regression78.needs
    valid = RANGES
    calibrated_with = Regression78.calibrated_with

    def compute(self, x: FormFactorInput) -> FormFactors:
        k = form_factor_82(x.ship) - 1
        return FormFactors(k, k, details=_details(x.ship))


class Regression84(FormFactor):
    """Holtrop's later regression on B/L, T/L, L/L_R, L³/∇, C_P and the stern's shape."""

    name = "holtrop84"
    source = "Holtrop 1984"
    standing = "primary"
    needs = Regression78.needs
    valid = RANGES
    calibrated_with = Regression78.calibrated_with

    c_stern: Annotated[float | None, Field(ge=-25, le=10)] = None  # in place of ship.stern_shape

    def compute(self, x: FormFactorInput) -> FormFactors:
        k = form_factor_84(x.ship, x.ship.stern_shape if self.c_stern is None else self.c_stern) - 1
        return FormFactors(k, k, details=_details(x.ship))


def _details(ship: Hull) -> dict[str, Value]:
    return {"C_P, prismatic": ship.prismatic_coefficient, "L_R [m]": length_of_run(ship)}


METHODS = (PowerFit, ExponentialFit, Regression78, Regression82, Regression84)
