"""Holtrop's correlation allowances and wake scale effect, all regressions on sea trials."""

import numpy as np

from towtank_core import (
    Allowance,
    Correlation,
    CorrelationInput,
    Gap,
    NotApplicable,
    Note,
    Wake,
    WakeInput,
    WakeScaling,
)
from towtank_holtrop.hull import CAPPED_BULB_HEIGHT, correlation_allowance


class HoltropCorrelation(Correlation):
    """C_A = 0.00675 (L + 100)^−0.33 − 0.00064, plus 0.0001 for a full ship in ballast."""

    name = "holtrop78"
    source = "Holtrop 1978, section 2"
    standing = "primary"
    contains = ("correlation", "roughness", "air")
    calibrated_with = {"friction_line": ("ittc57_line",), "form_factor": ("whole_viscous_k",)}
    full_ballast: bool = False

    def compute(self, x: CorrelationInput) -> Allowance:
        c_a = 0.00675 * (x.ship.length_waterline + 100) ** -0.33 - 0.00064
        if self.full_ballast:
            c_a += 0.0001
        return Allowance(c_a, scatter=0.00021)


class HoltropMennenCorrelation(Correlation):
    """C_A = 0.006 (L + 100)^−0.16 − 0.00205, plus terms for ballast and roughness.

    Holtrop (1984) keeps the formula, but caps the bulb's height. So the cap acts beside his form
    factor of that year.
    """

    name = "holtrop82"
    source = "Holtrop and Mennen 1982"
    standing = "primary"
    needs = ("ship.draught", "ship.breadth", "ship.volume")
    contains = HoltropCorrelation.contains
    calibrated_with = HoltropCorrelation.calibrated_with

    def compute(self, x: CorrelationInput) -> Allowance:
        is_capped = x.form_factor_provides(CAPPED_BULB_HEIGHT)
        capped = correlation_allowance(x.ship, caps_bulb_height=True)
        try:
            uncapped = correlation_allowance(x.ship, caps_bulb_height=False)
        except NotApplicable as error:
            if not is_capped.any():
                raise
            return Allowance(capped, gaps=(Gap(str(error), ~is_capped),))
        if capped == uncapped:  # as on most hulls; C_A then needs no axis for the form factors
            return Allowance(capped)
        return Allowance(np.where(is_capped, capped, uncapped))


class HoltropWake(WakeScaling):
    """w_S = w_M − a (C_VM² − C_VS²) (L/D)². Estimates w_M where the tests cannot give it."""

    name = "holtrop78"
    source = "Holtrop 1978, section 3"
    standing = "primary"
    valid = {"propeller.count": (1, 2)}
    calibrated_with = HoltropCorrelation.calibrated_with

    def compute(self, x: WakeInput) -> Wake:
        a = 7.65122 if x.propeller.count == 1 else 5.769
        factor = a * (x.ship.length_waterline / x.propeller.diameter) ** 2
        viscous_ship = x.viscous_ship + x.delta_cf + x.c_a
        scale_effect = factor * (x.viscous_model**2 - viscous_ship**2)
        details = {
            "C_VM = (1+k) C_FM": x.viscous_model,
            "C_VS = (1+k) C_FS + ΔC_F + C_A": viscous_ship,
            "Δw = a (C_VM² − C_VS²) (L/D)²": scale_effect,
        }
        if x.has_model_wake:
            return Wake(x.model_wake, x.model_wake - scale_effect, details=details)
        model_wake = _potential_wake(x) + factor * x.viscous_model**2
        note = Note("estimated_input", "the model wake is estimated by regression, σ 0.041")
        return Wake(
            model_wake, model_wake - scale_effect, scatter=0.041, notes=(note,), details=details
        )


def _potential_wake(x: WakeInput) -> float:
    try:
        cp = x.ship.prismatic_coefficient
        b_over_l = x.ship.breadth / x.ship.length_waterline
    except NotApplicable as error:
        raise NotApplicable(f"{error} to estimate the model wake") from None
    if x.propeller.count == 1:
        return 0.177714 * (b_over_l / (1 - cp)) ** 2 - 0.577076 * b_over_l + 0.404422 * cp
    return 0.4141383 * cp**2 - 0.2125848 * cp


METHODS = (HoltropCorrelation, HoltropMennenCorrelation, HoltropWake)
