"""Fleets of invented hulls, with trials that follow a planted recipe.

The model tests come from `Invented`. The trials come from towtank's own chain, which other tests
hold to closed forms, with a tank's bias and random errors on top.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

import towtank
from invented import AT_15, OPEN_WATER, G, Invented
from towtank_core import Wake, WakeScaling

C_P, C_N = 1.07, 1.01


class PowerLaw(WakeScaling):
    """w_S = t + (w_M − t) (C_FS/C_FM)^exponent."""

    name = "power_law"
    exponent: Annotated[float, Field(ge=0, le=3)] = 0.5

    def compute(self, x):
        t = x.thrust_deduction
        return Wake(
            x.model_wake, t + (x.model_wake - t) * (x.cf_ship / x.cf_model) ** self.exponent
        )


@dataclass(frozen=True)
class Noise:
    """Standard deviations. A ship's error in power moves its rpm along the propeller's curve."""

    ship: float = 0.02
    point: float = 0.007
    rpm: float | None = 0.006  # of a ship, at equal power; None for trials without rpm
    heavy_tails: bool = False

    def draw(self, rng, points):
        """The logarithms of trial over truth, in power and in rpm."""
        ship, rpm = rng.standard_t(4, 2) / 2**0.5 if self.heavy_tails else rng.standard_normal(2)
        power = np.log(C_P) + self.ship * ship + self.point * rng.standard_normal(points)
        if self.rpm is None:
            return power, None
        at_equal_power = self.rpm * rpm + self.point / 3 * rng.standard_normal(points)
        return power, np.log(C_N) + (power - np.log(C_P)) / 3 + at_equal_power


def hull(rng, name):
    """A single-screw merchant ship with its model tests, and the speeds of its trials."""
    return tested(rng, name, *merchant_ship(rng))


def merchant_ship(rng):
    """An `Invented` ship, with its block coefficient, breadth, draught and volume."""
    length, block = round(rng.uniform(110, 330), 1), rng.uniform(0.58, 0.84)
    breadth = round(length / rng.uniform(5.5, 7.5), 1)
    draught = round(breadth / rng.uniform(2.6, 3.6), 2)
    volume = round(block * length * breadth * draught)
    ship = Invented(
        scale=round(length / rng.uniform(5.5, 8.5), 2),
        length=length,
        surface=round(1.7 * length * draught + volume / draught),
        diameter=round(draught * rng.uniform(0.62, 0.74), 2),
        k=0.02 + 2.1 * block * breadth / length + 0.025 * rng.standard_normal(),
        wave=rng.uniform(0.15, 0.35),
        t=0.05 + 0.2 * block + 0.012 * rng.standard_normal(),
        w=0.72 * block - 0.15 + 0.03 * rng.standard_normal(),
        eta_r=rng.uniform(0.99, 1.03),
    )
    return ship, block, breadth, draught, volume


def tested(rng, name, ship, block, breadth, draught, volume):
    """The case of a ship from `merchant_ship`, and the speeds of its trials."""
    length = ship.length
    froude = (0.40 - 0.28 * block) * np.array([0.85, 0.93, 1.0, 1.06])
    towed = ship.speeds(np.arange(0.10, max(froude[-1], 0.2) + 0.02, 0.015) + 0.002)
    propelled = towed[towed > ship.speeds(froude[0] - 0.015)]
    case = towtank.Case(
        name=name,
        scale=ship.scale,
        ship={
            "length_waterline": length,
            "length_perpendiculars": length,
            "breadth": breadth,
            "draught_fore": draught,
            "draught_aft": draught,
            "volume": volume,
            "wetted_surface": ship.surface,
            "midship_coefficient": round(0.93 + 0.08 * block, 3),
            "lcb": round(18 * block - 12.5, 1),
            "frontal_area": round(breadth**2 * rng.uniform(0.5, 1.0)),
            "water": AT_15,
        },
        propeller={
            "count": 1,
            "diameter": ship.diameter,
            "pitch_ratio": 0.9,
            "blades": 4,
            "area_ratio": 0.55,
            "chord": round(0.285 * ship.diameter, 3),
            "thickness": round(0.0135 * ship.diameter, 4),
        },
        resistance={
            "V": towed,
            "R": ship.resistance(towed) * (1 + 0.001 * rng.standard_normal(len(towed))),
            "water": AT_15,
        },
        open_water={
            key: value[::2] if np.ndim(value) else value for key, value in OPEN_WATER.items()
        },
        self_propulsion=ship.propelled([0.6], propelled),
    )
    return case, froude * np.sqrt(G * length)


def planted_fleet(size, recipe, noise=None, seed=0, registry=None):
    rng, registry = np.random.default_rng(seed), registry or towtank.discover()
    cases = []
    for number in range(1, size + 1):
        case, speed = hull(rng, f"ship {number}")
        truth = towtank.predict(case, recipe, speeds=speed * 3600 / 1852, registry=registry)
        power, rpm = (noise or Noise()).draw(rng, len(speed))
        trials = {"V": speed, "P_D": truth.delivered_power * np.exp(power)}
        if rpm is not None:
            trials["n"] = truth.revolutions * np.exp(rpm)
        cases.append(case.replace(trials=trials))
    return cases
