"""A ship's added resistance in regular waves, per amplitude squared [N/m²].

The `speed` is through the water [m/s], `omega` is the wave's own frequency [rad/s], and `angle`
is off the bow, from 0 to π.
"""

import numpy as np

from towtank_core import GRAVITY, Array, Hull, Value


def _resonance(u: Array, d_below: float, d_above: float) -> Array:
    """Y = u^b exp[(b/d)(1 − u^d)], where u is the frequency over that of the peak."""
    b = np.where(u < 1, 11, -8.5)
    d = np.where(u < 1, d_below, d_above)
    return np.asarray(np.exp(b * np.log(u) + b / d * (1 - u**d)))


def stawave2(ship: Hull, speed: float, density: Value, omega: Array) -> tuple[Array, Array]:
    """The responses in head seas from the ship's motions, and from reflection."""
    specific_weight = density * GRAVITY
    motions = specific_weight * _stawave2_motions(ship, speed, omega)
    reflection = specific_weight * _stawave2_reflection(ship, speed, omega)
    return motions, reflection


def _stawave2_motions(ship: Hull, speed: float, omega: Array) -> Array:
    """r_M/(ρ g) = 4 (B²/L) 60.3 C_B^1.34 Fr^1.5 exp(−3.5 Fr) Y."""
    length, breadth = ship.length_perpendiculars, ship.breadth
    froude = speed / (GRAVITY * length) ** 0.5
    u = omega * (length / GRAVITY) ** 0.5 * ship.pitch_gyradius ** (1 / 3) * froude**0.143 / 1.17
    resonance = _resonance(u, d_below=14, d_above=-566 * (length / breadth) ** -2.66)
    peak = 60.3 * ship.block_coefficient**1.34 * froude**1.5 * np.exp(-3.5 * froude)
    return np.asarray(4 * breadth**2 / length * peak * resonance)


def _stawave2_reflection(ship: Hull, speed: float, omega: Array) -> Array:
    """r_R/(ρ g) = ½ B [0.692 (V/√(g T))^0.769 + 1.81 C_B^6.95]/[1 + (K₁/(π I₁))²]."""
    from scipy.special import i1e, k1e

    argument = 1.5 * omega**2 * ship.draught / GRAVITY
    # The scaled Bessel functions do not overflow in short waves.
    bessel_ratio = k1e(argument) / (np.pi * i1e(argument)) * np.exp(-2 * argument)
    draught_froude = speed / (GRAVITY * ship.draught) ** 0.5
    hull_factor = 0.692 * draught_froude**0.769 + 1.81 * ship.block_coefficient**6.95
    return np.asarray(0.5 * ship.breadth * hull_factor / (1 + bessel_ratio**2))


def snnm(ship: Hull, speed: float, density: Value, angle: float, omega: Array) -> Array:
    """The response from the ship's motions and from reflection together, at any angle."""
    motions = _snnm_motions(ship, speed, angle, omega)
    reflection = _snnm_reflection(ship, speed, angle, omega)
    return np.asarray(density * GRAVITY * (motions + reflection))


def _deeper_draught(ship: Hull) -> float:
    return max(ship.draught_fore, ship.draught_aft)


def _snnm_motions(ship: Hull, speed: float, angle: float, omega: Array) -> Array:
    """r_M/(ρ g) = 3859.2 (B²/L) C_B^1.34 κ² (1 + 28.7 θ) A Y/ln(B/T), with the trim angle θ."""
    length, breadth, block = ship.length_perpendiculars, ship.breadth, ship.block_coefficient
    trim = np.arctan(abs(ship.draught_aft - ship.draught_fore) / length)
    resonance = _resonance(
        _snnm_frequency_ratio(ship, speed, angle, omega),
        d_below=566 * (length * block / breadth) ** -2.66,
        d_above=-566 * (length / breadth) ** -2.66 * (4 - 125 * trim),
    )
    amplitude = _snnm_amplitude(ship, speed, angle, omega)
    hull_factor = 3859.2 * breadth**2 / length * block**1.34 * ship.pitch_gyradius**2
    trim_factor = 1 + 28.7 * trim
    log_breadth_ratio = np.log(breadth / _deeper_draught(ship))
    return np.asarray(hull_factor * trim_factor * amplitude * resonance / log_breadth_ratio)


def _snnm_frequency_ratio(ship: Hull, speed: float, angle: float, omega: Array) -> Array:
    """u, which is 1 at the peak of the response."""
    length, block = ship.length_perpendiculars, ship.block_coefficient
    froude = speed / (GRAVITY * length) ** 0.5
    root_length_ratio = omega * (length / (2 * np.pi * GRAVITY)) ** 0.5  # √(L/λ)
    hull_factor = 2.142 * ship.pitch_gyradius ** (1 / 3) * (block / 0.65) ** 0.17
    draught_factor = 1 - 0.111 / block * np.log(ship.breadth / (2.75 * _deeper_draught(ship)))
    speed_term = (1.157 * froude - 1.377 * froude**2) * abs(np.cos(angle))
    angle_term = 0.618 * (13 + np.cos(2 * angle)) / 14
    return np.asarray(root_length_ratio * hull_factor * draught_factor * (speed_term + angle_term))


def _snnm_amplitude(ship: Hull, speed: float, angle: float, omega: Array) -> Array:
    """A. Abaft the beam, it is linear in the angle between its values abeam and astern."""
    froude_scale = (GRAVITY * ship.length_perpendiculars) ** 0.5
    froude = speed / froude_scale
    fineness = 0.87 / ship.block_coefficient

    forward_angle = min(angle, np.pi / 2)
    cosine = np.cos(forward_angle)
    forward = fineness ** ((1 + froude) * cosine) * _speed_factor(froude) * (1 + 2 * cosine) / 3

    group_velocity = GRAVITY / (2 * omega)
    relative_froude = (speed - group_velocity) / froude_scale
    overtaken_by_waves = 0.0072 * fineness * (2 * speed / group_velocity - 1)
    exponent = np.where(relative_froude < 0.12, 1, 1 + relative_froude)
    overtaking_waves = fineness**exponent * _speed_factor(relative_froude)
    astern = np.where(relative_froude <= 0, overtaken_by_waves, overtaking_waves)

    share_abaft_beam = (angle - forward_angle) / (np.pi / 2)
    return np.asarray(forward + share_abaft_beam * (astern - forward))


def _speed_factor(froude: Value) -> Array:
    slow = 0.0072 + 0.1676 * froude
    fast = np.abs(froude) ** 1.5 * np.exp(-3.5 * froude)
    return np.where(froude < 0.12, slow, fast)


def _snnm_reflection(ship: Hull, speed: float, angle: float, omega: Array) -> Array:
    """r_R/(ρ g), summed over those sides of the bow and the stern that the waves reach."""
    length, block = ship.length_perpendiculars, ship.block_coefficient
    draught = _deeper_draught(ship)
    cosine = np.cos(angle)
    entrance_angle = np.arctan(0.495 * ship.breadth / ship.entrance_length)
    run_angle = np.arctan(0.495 * ship.breadth / ship.run_length)

    def side(waterline_angle: float, wave_angle: float) -> Array:
        """G = sin²(E + a) + (2 ω V/g) (cos α − cos E cos(E + a))."""
        incidence = waterline_angle + wave_angle
        speed_term = cosine - np.cos(waterline_angle) * np.cos(incidence)
        return np.asarray(np.sin(incidence) ** 2 + 2 * omega * speed / GRAVITY * speed_term)

    def draught_factor(depth: float) -> Array:
        """D = 1 − exp(−4π t (1/λ − 0.4/L)) for a depth t. It is never negative."""
        inverse_wavelength = omega**2 / (2 * np.pi * GRAVITY)
        exponent = -4 * np.pi * depth * (inverse_wavelength - 0.4 / length)
        return np.asarray(np.maximum(0, -np.expm1(exponent)))

    bow = np.zeros(np.shape(omega))
    flare_factor = 1.0
    if angle <= np.pi - entrance_angle:
        bow += side(entrance_angle, angle)
    if angle <= entrance_angle:
        bow += side(entrance_angle, -angle)
        froude = speed / (GRAVITY * length) ** 0.5
        flare_factor = (0.87 / block) ** ((1 + 4 * froude**0.5) * cosine)

    stern = np.zeros(np.shape(omega))
    if angle >= run_angle:
        stern += side(run_angle, -angle)
    if angle >= np.pi - run_angle:
        stern += side(run_angle, angle)
    if block <= 0.75:
        stern_draught = draught * (4 + abs(cosine) ** 0.5) / 5
    else:
        stern_draught = draught * (2 + abs(cosine) ** 0.5) / 3

    on_bow = flare_factor * draught_factor(draught) * bow
    on_stern = draught_factor(stern_draught) * stern
    return np.asarray(0.5625 * ship.breadth * (on_bow - on_stern))
