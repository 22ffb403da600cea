"""The mean added resistance in a trial's waves. A response is per amplitude squared [N/m²]."""

from abc import abstractmethod

import numpy as np

from towtank_core import (
    GRAVITY,
    AddedResistance,
    Array,
    Coverage,
    Hull,
    NotApplicable,
    Note,
    SeaInput,
    Seaway,
    Value,
    WaveResistance,
)

_BOW_SECTOR = np.radians(45) + 1e-9
_HULL = ("ship.length_perpendiculars", "ship.breadth", "ship.draught", "ship.volume")


class _HeadSeas(WaveResistance):
    """Nothing beyond 45° off the bow."""

    @abstractmethod
    def head_on(self, x: SeaInput, seaway: Seaway) -> Array: ...

    def compute(self, x: SeaInput) -> AddedResistance:
        force = sum(self.head_on(x, one) * (one.angle <= _BOW_SECTOR) for one in x.seaways)
        # A following sea adds little, but one between bow and beam may add more than a head sea.
        oblique = [
            (one.angle > _BOW_SECTOR) & (one.angle < np.pi - _BOW_SECTOR) & (one.height > 0)
            for one in x.seaways
        ]
        message = "waves from more than 45° off the bow count for nothing; snnm takes any angle"
        return AddedResistance(
            force, notes=(Note("out_of_range", message, np.any(oblique, axis=0)), *self.notes(x))
        )

    def notes(self, x: SeaInput) -> tuple[Note, ...]:
        return ()


class Stawave1(_HeadSeas):
    """R_AW = ρ g H_s² B √(B/L_B)/16, for a ship that hardly pitches: under 0.05 g at the bow."""

    name = "stawave1"
    source = "STAWAVE-1, as pyseatrials and sta.js give it"
    standing = "secondary"
    needs = ("ship.breadth", "ship.bow_length")

    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        bluntness = (x.ship.breadth / x.ship.bow_length) ** 0.5
        return np.asarray(
            x.flow.density * GRAVITY * seaway.height**2 * x.ship.breadth * bluntness / 16
        )


def _resonance(u: Array, below: float, above: float) -> Array:
    """Y = u^b exp[(b/d)(1 − u^d)], with d `below` and `above` the peak at u = 1."""
    b, d = np.where(u < 1, 11, -8.5), np.where(u < 1, below, above)
    return np.asarray(np.exp(b * np.log(u) + b / d * (1 - u**d)))


def stawave2(ship: Hull, speed: float, density: Value, omega: Array) -> tuple[Array, Array]:
    """The responses from the ship's motions, and from reflection."""
    from scipy.special import i1e, k1e

    length, breadth, block = ship.length_perpendiculars, ship.breadth, ship.block_coefficient
    froude, weight = speed / (GRAVITY * length) ** 0.5, density * GRAVITY
    u = omega * (length / GRAVITY) ** 0.5 * ship.pitch_gyradius ** (1 / 3) * froude**0.143 / 1.17
    size = 60.3 * block**1.34 * froude**1.5 * np.exp(-3.5 * froude)
    motions = (
        4
        * weight
        * breadth**2
        / length
        * size
        * _resonance(u, 14, -566 * (length / breadth) ** -2.66)
    )
    depth = 1.5 * omega**2 * ship.draught / GRAVITY
    passing = k1e(depth) / (np.pi * i1e(depth)) * np.exp(-2 * depth)
    factor = 0.692 * (speed / (GRAVITY * ship.draught) ** 0.5) ** 0.769 + 1.81 * block**6.95
    return motions, np.asarray(0.5 * weight * breadth * factor / (1 + passing**2))


class Stawave2(_HeadSeas):
    """A response from the main dimensions, for motions and reflection in head seas."""

    name = "stawave2"
    source = "STAWAVE-2, as sta.js gives it; the range from SINTEF's shipdesignlab"
    standing = "secondary"
    needs = _HULL
    valid = {
        "ship.length_perpendiculars": (75, 350),
        "ship.length_breadth_ratio": (4, 9),
        "ship.breadth_draught_ratio": (2.2, 5.5),
        "ship.block_coefficient": (0.5, 0.9),
        "flow.froude_number": (0.1, 0.3),
    }

    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        unit = seaway.mean(
            lambda run, omega: np.add(*stawave2(x.ship, x.flow.speed[run], 1, omega))
        )
        return x.flow.density * unit


class Tested(_HeadSeas):
    """The response of the case's own test in regular head waves."""

    name = "tested"
    source = "The case's [waves], summed over the spectrum"
    standing = "primary"
    needs = ("waves",)

    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        return x.tested(seaway)[0]

    def notes(self, x: SeaInput) -> tuple[Note, ...]:
        beyond = ~Coverage.of(x.tested(x.seaways[0])[1]).allows(x.flow.speed)
        return (
            Note(
                "extrapolated", "[waves] does not reach this speed, so its nearest is used", beyond
            ),
        )


def _by_speed(froude: Value) -> Array:
    return np.where(
        froude < 0.12, 0.0072 + 0.1676 * froude, np.abs(froude) ** 1.5 * np.exp(-3.5 * froude)
    )


def _snnm_motions(ship: Hull, speed: float, angle: float, omega: Array) -> Array:
    length, breadth, block = ship.length_perpendiculars, ship.breadth, ship.block_coefficient
    draught, trim = (
        max(ship.draught_fore, ship.draught_aft),
        np.arctan(abs(ship.draught_aft - ship.draught_fore) / length),
    )
    wave_speed, q = (GRAVITY * length) ** 0.5, 0.87 / block
    froude, forward = speed / wave_speed, min(angle, np.pi / 2)
    u = (
        2.142
        * ship.pitch_gyradius ** (1 / 3)
        * omega
        * (length / (2 * np.pi * GRAVITY)) ** 0.5
        * (block / 0.65) ** 0.17
        * (1 - 0.111 / block * np.log(breadth / (2.75 * draught)))
        * (
            (1.157 * froude - 1.377 * froude**2) * abs(np.cos(angle))
            + 0.618 * (13 + np.cos(2 * angle)) / 14
        )
    )
    ahead = (
        q ** ((1 + froude) * np.cos(forward)) * _by_speed(froude) * (1 + 2 * np.cos(forward)) / 3
    )
    group = GRAVITY / (2 * omega)
    gain = (speed - group) / wave_speed
    astern = np.where(
        gain <= 0,
        0.0072 * q * (2 * speed / group - 1),
        q ** np.where(gain < 0.12, 1, 1 + gain) * _by_speed(gain),
    )
    size = ahead + (angle - forward) / (np.pi / 2) * (astern - ahead)
    shape = _resonance(
        u,
        566 * (length * block / breadth) ** -2.66,
        -566 * (length / breadth) ** -2.66 * (4 - 125 * trim),
    )
    hull = 3859.2 * breadth**2 / length * block**1.34 * ship.pitch_gyradius**2 * (1 + 28.7 * trim)
    return np.asarray(hull * size * shape / np.log(breadth / draught))


def _snnm_reflection(ship: Hull, speed: float, angle: float, omega: Array) -> Array:
    length, block, c = ship.length_perpendiculars, ship.block_coefficient, np.cos(angle)
    draught = max(ship.draught_fore, ship.draught_aft)
    bow, stern = (
        np.arctan(0.495 * ship.breadth / own) for own in (ship.entrance_length, ship.run_length)
    )

    def side(e: float, a: float, lit: bool) -> Array:
        return np.asarray(
            lit
            * (np.sin(e + a) ** 2 + 2 * omega * speed / GRAVITY * (c - np.cos(e) * np.cos(e + a)))
        )

    def reached(depth: float) -> Array:
        return np.asarray(
            np.maximum(
                0, -np.expm1(-4 * np.pi * depth * (omega**2 / (2 * np.pi * GRAVITY) - 0.4 / length))
            )
        )

    froude = speed / (GRAVITY * length) ** 0.5
    flare = (0.87 / block) ** ((1 + 4 * froude**0.5) * c) if angle <= bow else 1
    aft = draught * ((4 + abs(c) ** 0.5) / 5 if block <= 0.75 else (2 + abs(c) ** 0.5) / 3)
    fore_body = side(bow, angle, angle <= np.pi - bow) + side(bow, -angle, angle <= bow)
    aft_body = side(stern, -angle, angle >= stern) + side(stern, angle, angle >= np.pi - stern)
    return np.asarray(
        0.5625 * ship.breadth * (flare * reached(draught) * fore_body - reached(aft) * aft_body)
    )


def snnm(ship: Hull, speed: float, density: Value, angle: float, omega: Array) -> Array:
    parts = (part(ship, speed, angle, omega) for part in (_snnm_motions, _snnm_reflection))
    return np.asarray(density * GRAVITY * sum(parts))


class Snnm(WaveResistance):
    """A response from the main dimensions, entrance and run, for waves from any direction."""

    name = "snnm"
    source = "Liu and Papanikolaou 2020, as sta.js gives it; its range of hulls was not found"
    standing = "secondary"
    needs = (*_HULL, "ship.entrance_length", "ship.run_length")

    def compute(self, x: SeaInput) -> AddedResistance:
        ship = x.ship
        if 125 * abs(ship.draught_aft - ship.draught_fore) >= 4 * ship.length_perpendiculars:
            raise NotApplicable.needs("a trim below 3.2 % of the length")

        def force(one: Seaway) -> Array:
            return one.mean(
                lambda run, omega: snnm(ship, x.flow.speed[run], 1, one.angle[run], omega)
            )

        return AddedResistance(x.flow.density * sum(map(force, x.seaways)))


METHODS = (Stawave1, Stawave2, Snnm, Tested)
