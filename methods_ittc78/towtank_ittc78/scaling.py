"""The ITTC 1978 scale effects on the wake and on the propeller."""

from typing import Annotated

import numpy as np
from pydantic import Field

from towtank_core import (
    CurveShift,
    Note,
    PropellerInput,
    PropellerScaling,
    Wake,
    WakeInput,
    WakeScaling,
)

_LOWEST_BLADE_REYNOLDS = 2e5


class Ittc78Wake(WakeScaling):
    """w_S = (t + w_R) + (w_M − t − w_R) [(1+k) C_FS + ΔC_F]/[(1+k) C_FM], never above w_M.

    Twin screws keep w_M, unless they work behind skegs.
    """

    name = "ittc78"
    source = "ITTC 1978, in Øyan 2012, 5.23; the cap is unverified"
    standing = "primary"
    w_r: Annotated[float, Field(ge=0, lt=0.2)] = 0.04
    twin_skeg: bool = False

    def compute(self, x: WakeInput) -> Wake:
        model = x.model_wake
        if x.propeller.count > 1 and not self.twin_skeg:
            return Wake(model, model)
        potential = x.thrust_deduction + self.w_r
        ratio = (x.viscous_ship + x.delta_cf) / x.viscous_model
        scaled = potential + (model - potential) * ratio
        details = {
            "t + w_R": potential,
            "r = [(1+k) C_FS + ΔC_F]/[(1+k) C_FM]": ratio,
            "t + w_R + (w_M − t − w_R) r, capped at w_M": scaled,
        }
        return Wake(model, np.minimum(scaled, model), details=details)


class Ittc78Propeller(PropellerScaling):
    """Shift K_T and K_Q by the difference in the drag of the blade section at 0.75 R."""

    name = "ittc78"
    source = (
        "ITTC 1978, in Øyan 2012, 5.18 to 5.22; the estimates of chord and thickness, Holtrop and "
        "Mennen 1982"
    )
    standing = "primary"
    needs = ("propeller.pitch_ratio", "propeller.blades")

    def compute(self, x: PropellerInput) -> CurveShift:
        screw = x.propeller
        diameter, blades = screw.diameter, screw.blades
        chord = screw.chord if screw.has("chord") else 2.073 * screw.area_ratio * diameter / blades
        thickness = (
            screw.thickness if screw.has("thickness") else (0.0185 - 0.00125 * blades) * diameter
        )
        reynolds = x.blade_reynolds_number(chord)
        section = 2 * (1 + 2 * thickness / chord)
        model = section * (0.044 * reynolds ** (-1 / 6) - 5 * reynolds ** (-2 / 3))
        ship = section * (1.89 + 1.62 * np.log10(chord / screw.roughness)) ** -2.5
        drag = (model - ship) * chord * blades / diameter
        guessed = " and ".join(key for key in ("chord", "thickness") if not screw.has(key))
        too_slow = f"the model blade's Reynolds number is below {_LOWEST_BLADE_REYNOLDS:g}"
        return CurveShift(
            -0.3 * drag * screw.pitch_ratio,
            0.25 * drag,
            notes=(
                Note(
                    "estimated_input",
                    f"the case gives no blade {guessed}; estimated",
                    bool(guessed),
                ),
                Note("out_of_range", too_slow, reynolds < _LOWEST_BLADE_REYNOLDS),
            ),
            details={
                "c [m]": chord,
                "t_c/c": thickness / chord,
                "Re_c": reynolds,
                "C_DM": model,
                "C_DS": ship,
                "ΔC_D = C_DM − C_DS": model - ship,
            },
        )


METHODS = (Ittc78Wake, Ittc78Propeller)
