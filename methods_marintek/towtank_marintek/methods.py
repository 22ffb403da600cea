"""MARINTEK's form factor, roughness, air and base drag, and correlation."""

from typing import Literal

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
    FormFactor,
    FormFactorInput,
    FormFactors,
    Roughness,
    RoughnessInput,
)


class MarintekFormFactor(FormFactor):
    """k = 0.6 φ + 145 φ^3.5, φ = (C_B/L) √((T_A + T_F) B); the cubic variant has 75 φ³."""

    name = "marintek"
    source = "Øyan 2012, 6.1; the cubic variant is unverified"
    standing = "primary"
    needs = ("ship.length_perpendiculars", "ship.breadth", "ship.draught", "ship.volume")
    calibrated_with = {"friction_line": ("ittc57_line",)}
    variant: Literal["standard", "cubic"] = "standard"

    def provides(self) -> set[str]:
        return {"nonzero_k"}  # of the built-in allowances, only MARINTEK's was made for this k

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        cb = ship.block_coefficient
        phi = cb / ship.length_waterline * (2 * ship.draught * ship.breadth) ** 0.5
        higher_term = 75 * phi**3 if self.variant == "cubic" else 145 * phi**3.5
        k = 0.6 * phi + higher_term
        return FormFactors(k, k, details={"C_B": cb, "φ": phi})


class MarintekRoughness(Roughness):
    """ΔC_F = (1+k) max(110.31 (H V_S)^0.21 − 403.33, 0) C_FS², H in µm."""

    name = "marintek"
    source = "Øyan 2012, 6.3 and 7.5; the digits and the floor are secondary"
    standing = "primary"
    contains = ("roughness",)
    calibrated_with = {"friction_line": ("ittc57_line",)}

    def compute(self, x: RoughnessInput) -> Allowance:
        micrometres = x.ship.hull_roughness * 1e6
        roughness_factor = np.maximum(
            110.31 * (micrometres * x.ship_flow.speed) ** 0.21 - 403.33, 0
        )
        details = {"max(110.31 (H V_S)^0.21 − 403.33, 0)": roughness_factor}
        return Allowance((1 + x.k_ship) * roughness_factor * x.cf_ship**2, details=details)


class MarintekAirAndBase(AirAndTransom):
    """X = C_DA ρ_A A/(ρ S) + 0.029 (S_B/S)^1.5/√C_F, S_B the wetted transom."""

    name = "marintek"
    source = "Øyan 2012, 5.15; the base drag is unverified"
    standing = "unverified"
    contains = ("air",)
    c_da: PositiveFloat = 0.8
    air_density: PositiveFloat = AIR_DENSITY

    def compute(self, x: AirInput) -> Drag:
        air_model, air_ship = x.air_drag(self.c_da, self.air_density)
        base = 0.029 * (x.ship.transom_area / x.ship.wetted_surface) ** 1.5
        base_model, base_ship = base / np.sqrt(x.cf_model), base / np.sqrt(x.cf_ship)
        details = {"C_AAS": air_ship, "C_BDM": base_model, "C_BDS": base_ship}
        return Drag(air_model + base_model, air_ship + base_ship, details=details)


class MarintekCorrelation(Correlation):
    """C_A = −0.00023."""

    name = "marintek"
    source = "An NTNU course value; the tank's own is unpublished"
    standing = "secondary"
    contains = ("correlation",)
    calibrated_with = {
        "friction_line": ("ittc57_line",),
        "form_factor": ("marintek",),
        "roughness": ("marintek",),
        "propeller_scaling": ("unscaled_propeller",),
    }

    def compute(self, x: CorrelationInput) -> Allowance:
        return Allowance(-0.00023)


METHODS = (MarintekFormFactor, MarintekRoughness, MarintekAirAndBase, MarintekCorrelation)
