"""The ITTC's methods for the five resistance stages."""

import numpy as np
from pydantic import PositiveFloat

from towtank_core import (
    AIR_DENSITY,
    AirAndTransom,
    AirInput,
    Allowance,
    Correlation,
    CorrelationInput,
    Drag,
    Friction,
    FrictionInput,
    FrictionLine,
    PowerLawFit,
    Roughness,
    RoughnessInput,
)


class Ittc57Line(FrictionLine):
    """C_F = 0.075/(log Re − 2)²."""

    name = "ittc57"
    source = "ITTC 1957, in Øyan 2012, 5.3"
    standing = "primary"

    def provides(self) -> set[str]:
        return {"ittc57_line"}

    def compute(self, x: FrictionInput) -> Friction:
        return Friction(0.075 / (np.log10(x.flow.reynolds_number) - 2) ** 2)


class Prohaska(PowerLawFit):
    """Fit C_T/C_F = (1+k) + c Frⁿ/C_F to the low-speed resistance runs."""

    name = "prohaska"
    source = "Prohaska 1966, in Hopkins 2003, 2-18"
    standing = "primary"
    needs = ("resistance",)


class BowdenDavison(Roughness):
    """ΔC_F = [105 (k_s/L)^(1/3) − 0.64]·10⁻³."""

    name = "bowden_davison"
    source = "Bowden and Davison 1974, in Hopkins 2003, 2-21"
    standing = "primary"
    valid = {"ship.length_waterline": (1, 400)}
    contains = ("roughness", "correlation")
    calibrated_with = {"friction_line": ("ittc57_line",), "form_factor": ("whole_viscous_k",)}

    def compute(self, x: RoughnessInput) -> Allowance:
        relative_roughness = x.ship.hull_roughness / x.ship.length_waterline
        delta_cf = (105 * relative_roughness ** (1 / 3) - 0.64) * 1e-3
        return Allowance(delta_cf, details={"k_s/L": relative_roughness})


class Townsin(Roughness):
    """ΔC_F = 0.044 [(k_s/L)^(1/3) − 10 Re_S^(−1/3)] + 0.000125."""

    name = "townsin"
    source = "Townsin, in Øyan 2012, 5.16"
    standing = "primary"
    contains = ("roughness",)

    def compute(self, x: RoughnessInput) -> Allowance:
        relative_roughness = x.ship.hull_roughness / x.ship.length_waterline
        reynolds_term = 10 * x.ship_flow.reynolds_number ** (-1 / 3)
        delta_cf = 0.044 * (relative_roughness ** (1 / 3) - reynolds_term) + 0.000125
        return Allowance(delta_cf, details={"k_s/L": relative_roughness})


class Ittc78Air(AirAndTransom):
    """X = 0.001 A/S."""

    name = "ittc78"
    source = "ITTC 1978, in Øyan 2012, 5.4"
    standing = "primary"
    contains = ("air",)

    def compute(self, x: AirInput) -> Drag:
        model, ship = x.frontal_ratios
        return Drag(0.001 * model, 0.001 * ship, details={"A [m²]": x.ship.frontal_area})


class RevisedAir(AirAndTransom):
    """X = C_DA ρ_A A/(ρ S)."""

    name = "ittc78_revised"
    source = "Øyan 2012, 5.15"
    standing = "primary"
    contains = ("air",)
    c_da: PositiveFloat = 0.8
    air_density: PositiveFloat = AIR_DENSITY

    def compute(self, x: AirInput) -> Drag:
        model, ship = x.air_drag(self.c_da, self.air_density)
        return Drag(model, ship, details={"A [m²]": x.ship.frontal_area})


class Ittc57Correlation(Correlation):
    """C_A = 0.0004."""

    name = "ittc57"
    source = "Hopkins 2003, section 2.1.3"
    standing = "primary"
    contains = ("correlation", "roughness")
    calibrated_with = {"friction_line": ("ittc57_line",), "form_factor": ("zero_k",)}

    def compute(self, x: CorrelationInput) -> Allowance:
        return Allowance(0.0004)


class RevisedCorrelation(Correlation):
    """C_A = (5.68 − 0.6 log Re_S)·10⁻³."""

    name = "ittc78_revised"
    source = "The ITTC's revision of its 1978 method"
    standing = "secondary"
    contains = ("correlation",)
    calibrated_with = {
        "friction_line": ("ittc57_line",),
        "form_factor": ("whole_viscous_k",),
        "roughness": ("townsin",),
    }

    def compute(self, x: CorrelationInput) -> Allowance:
        return Allowance((5.68 - 0.6 * np.log10(x.ship_flow.reynolds_number)) * 1e-3)


METHODS = (
    Ittc57Line,
    Prohaska,
    BowdenDavison,
    Townsin,
    Ittc78Air,
    RevisedAir,
    Ittc57Correlation,
    RevisedCorrelation,
)
