"""The parts of the ITTC 1978 method that several of this package's methods share."""

from towtank_core import Array, Value, WakeInput

RUDDER_WAKE = 0.04  # w_R, the rudder's part of the wake fraction
VISCOUS_RATIO_LABEL = "r = [(1+k) C_FS + ΔC_F]/[(1+k) C_FM]"


def thrust_deduction(resistance: Array, tow_force: Array, thrust: Array) -> Array:
    """t = 1 + (F − R_M)/T_M, from the model's forces [N]."""
    return 1 + (tow_force - resistance) / thrust


def wake_fraction(j: Array, n: Array, diameter: float, speed: Array) -> Array:
    """w_M = 1 − J n_M D_M/V_M, with J from the open-water curves."""
    return 1 - j * n * diameter / speed


def viscous_ratio(x: WakeInput) -> Array:
    """r, the ship's viscous resistance coefficient over the model's."""
    return (x.viscous_ship + x.delta_cf) / x.viscous_model


def scaled_wake(model_wake: Array, potential_wake: Value, ratio: Array) -> Array:
    """The potential part of the wake is kept, and the rest of it shrinks by the ratio r."""
    return potential_wake + (model_wake - potential_wake) * ratio
