"""The ITTC 1978 scale effects on the wake and on the propeller."""

from typing import Annotated

import numpy as np
from pydantic import Field

from towtank_core import (
    Array,
    CurveShift,
    Note,
    PropellerInput,
    PropellerScaling,
    Wake,
    WakeInput,
    WakeScaling,
)
from towtank_ittc78.formulas import RUDDER_WAKE, VISCOUS_RATIO_LABEL, scaled_wake, viscous_ratio

_LOWEST_BLADE_REYNOLDS = 2e5


class Ittc78Wake(WakeScaling):
    """w_S = (t + w_R) + (w_M − t − w_R) [(1+k) C_FS + ΔC_F]/[(1+k) C_FM], never above w_M.

    Twin screws keep w_M, unless they work behind skegs.
    """

    name = "ittc78"
    source = "ITTC 1978, in Øyan 2012, 5.23; the cap is unverified"
    standing = "primary"
    w_r: Annotated[float, Field(ge=0, lt=0.2)] = RUDDER_WAKE
    twin_skeg: bool = False

    def compute(self, x: WakeInput) -> Wake:
        if x.propeller.count > 1 and not self.twin_skeg:
            return Wake(x.model_wake, x.model_wake)
        potential_wake = x.thrust_deduction + self.w_r
        ratio = viscous_ratio(x)
        uncapped = scaled_wake(x.model_wake, potential_wake, ratio)
        details = {
            "t + w_R": potential_wake,
            VISCOUS_RATIO_LABEL: ratio,
            "t + w_R + (w_M − t − w_R) r, capped at w_M": uncapped,
        }
        return Wake(x.model_wake, np.minimum(uncapped, x.model_wake), details=details)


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
        propeller = x.propeller
        chord, thickness = _chord(x), _thickness(x)
        reynolds = x.blade_reynolds_number(chord)
        section_factor = 2 * (1 + 2 * thickness / chord)
        cd_model = section_factor * (0.044 * reynolds ** (-1 / 6) - 5 * reynolds ** (-2 / 3))
        cd_ship = section_factor * (1.89 + 1.62 * np.log10(chord / propeller.roughness)) ** -2.5
        drag = (cd_model - cd_ship) * chord * propeller.blades / propeller.diameter
        return CurveShift(
            delta_kt=-0.3 * drag * propeller.pitch_ratio,
            delta_kq=0.25 * drag,
            notes=_blade_notes(x, reynolds),
            details={
                "c [m]": chord,
                "t_c/c": thickness / chord,
                "Re_c": reynolds,
                "C_DM": cd_model,
                "C_DS": cd_ship,
                "ΔC_D = C_DM − C_DS": cd_model - cd_ship,
            },
        )


def _chord(x: PropellerInput) -> float:
    """The blade's chord at 0.75 R [m], as the case gives it, or else estimated."""
    propeller = x.propeller
    if propeller.has("chord"):
        return propeller.chord
    return 2.073 * propeller.area_ratio * propeller.diameter / propeller.blades


def _thickness(x: PropellerInput) -> float:
    """The blade's thickness at 0.75 R [m], as the case gives it, or else estimated."""
    propeller = x.propeller
    if propeller.has("thickness"):
        return propeller.thickness
    return (0.0185 - 0.00125 * propeller.blades) * propeller.diameter


def _blade_notes(x: PropellerInput, reynolds: Array) -> tuple[Note, ...]:
    notes = []
    estimated = [key for key in ("chord", "thickness") if not x.propeller.has(key)]
    if estimated:
        message = f"the case gives no blade {' and '.join(estimated)}; estimated"
        notes.append(Note("estimated_input", message))
    too_slow = f"the model blade's Reynolds number is below {_LOWEST_BLADE_REYNOLDS:g}"
    notes.append(Note("out_of_range", too_slow, reynolds < _LOWEST_BLADE_REYNOLDS))
    return tuple(notes)


METHODS = (Ittc78Wake, Ittc78Propeller)
