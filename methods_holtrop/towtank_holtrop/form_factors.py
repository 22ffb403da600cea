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
from towtank_holtrop.hull import (
    CAPPED_BULB_HEIGHT,
    RANGES,
    form_factor_82,
    form_factor_84,
    fullness,
    length_of_run,
)

_FOR_PRISMATIC_COEFFICIENT = (
    "ship.volume",
    "ship.breadth",
    "ship.draught",
    "ship.midship_coefficient",
)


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
    needs = ("resistance", *_FOR_PRISMATIC_COEFFICIENT)

    def wave_term(self, x: FormFactorInput, froude: Array, exponent: Value) -> Array:
        cp = x.ship.prismatic_coefficient
        breadth_length_ratio = x.ship.breadth / x.ship.length_waterline
        m1 = -4.8507 * breadth_length_ratio - 8.1768 * cp + 14.034 * cp**2 - 7.0682 * cp**3
        return np.exp(m1 * froude**-0.9) / froude**2


class _Regression(FormFactor):
    """A regression on the form factors that were fitted to many models' low-speed runs."""

    standing = "primary"
    needs = (*_FOR_PRISMATIC_COEFFICIENT, "ship.lcb")
    valid = RANGES
    calibrated_with = {"friction_line": ("ittc57_line",)}

    def provides(self) -> set[str]:
        return {"whole_viscous_k"}


class Regression78(_Regression):
    """Regression of 1+k on T/L, B/L_R, C_P and lcb; σ is 4.6 %."""

    name = "holtrop78_regression"
    source = "Holtrop 1978, section 2"

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        k = -0.07 + (ship.draught / ship.length_waterline) ** 0.22284 * fullness(ship)
        return FormFactors(k, k, scatter=0.046 * (1 + k), details=_details(ship))


class Regression82(_Regression):
    """The 1978 regression, mended for shallow draughts and with the stern's shape."""

    name = "holtrop82"
    source = "Holtrop and Mennen 1982"

    def compute(self, x: FormFactorInput) -> FormFactors:
        k = form_factor_82(x.ship) - 1
        return FormFactors(k, k, details=_details(x.ship))


class Regression84(_Regression):
    """Holtrop's later regression on B/L, T/L, L/L_R, L³/∇, C_P and the stern's shape."""

    name = "holtrop84"
    source = "Holtrop 1984"

    c_stern: Annotated[float | None, Field(ge=-25, le=10)] = None  # in place of ship.stern_shape

    def provides(self) -> set[str]:
        return super().provides() | {CAPPED_BULB_HEIGHT}

    def compute(self, x: FormFactorInput) -> FormFactors:
        c_stern = x.ship.stern_shape if self.c_stern is None else self.c_stern
        k = form_factor_84(x.ship, c_stern) - 1
        return FormFactors(k, k, details=_details(x.ship))


def _details(ship: Hull) -> dict[str, Value]:
    return {"C_P, prismatic": ship.prismatic_coefficient, "L_R [m]": length_of_run(ship)}


METHODS = (PowerFit, ExponentialFit, Regression78, Regression82, Regression84)
