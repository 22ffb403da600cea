"""The frequency of a regular wave in deep water, from other ways to state the wave."""

import numpy as np

from towtank_core.numerics.arrays import GRAVITY, Array


def omega_from_length(wavelength: Array) -> Array:
    """ω [rad/s] from the wave's length λ [m], by ω² = 2π g/λ."""
    return np.asarray(np.sqrt(2 * np.pi * GRAVITY / wavelength))


def omega_from_head_sea_encounter(encounter: Array, speed: Array) -> Array:
    """ω [rad/s] from ω_e = ω + ω² V/g, with the speed V [m/s] straight into the waves."""
    return np.asarray(2 * encounter / (1 + np.sqrt(1 + 4 * encounter * speed / GRAVITY)))
