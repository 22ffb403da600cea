"""An invented ship with a planted truth, worked out in scalars and with no code of towtank's."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

import towtank

G, KNOT = 9.80665, 1852 / 3600
FRESH, SEA = (999.1026, 1.1386e-6), (1026.021, 1.1892e-6)  # 15 °C
AT_15 = {"temperature": 15}

# Wageningen B4-55 at P/D 0.9, from the polynomials of Oosterveld and van Oossanen (1975).
KT = Polynomial([0.382544538, -0.230715827, -0.226524803, 0.065725371])
KQ = Polynomial([0.0502622789, -0.0262394191, -0.0190602681, -0.001630041])
J = np.linspace(0, 0.95, 20)
OPEN_WATER = {"J": J, "KT": KT(J), "KQ": KQ(J), "reynolds_number": 5e5}

# With `form_factor` right, this recipe is the truth of `Invented`.
PLAIN = {"recipe": "ittc57", "correlation": "none", "form_factor": "given:k=0.2"}


def ittc57(reynolds):
    return 0.075 / (np.log10(reynolds) - 2) ** 2


@dataclass(frozen=True)
class Invented:
    scale: float = 25
    length: float = 200
    surface: float = 8000
    diameter: float = 7
    count: int = 1
    k: float = 0.2
    wave: float = 0.18  # C_W = wave · Fr⁴
    t: float = 0.18
    w: float = 0.32
    eta_r: float = 1.01

    def speeds(self, froude=(0.11, 0.13, 0.15, 0.17, 0.19, 0.21, 0.23)):
        return np.array(froude) * np.sqrt(G * self.length / self.scale)

    def knots(self, model_speed):
        return model_speed * np.sqrt(self.scale) / KNOT

    def q(self, speed):
        return 0.5 * FRESH[0] * self.surface / self.scale**2 * speed**2

    def cf(self, speed):
        model = ittc57(speed * self.length / self.scale / FRESH[1])
        return model, ittc57(speed * np.sqrt(self.scale) * self.length / SEA[1])

    def cw(self, speed):
        return self.wave * (speed / np.sqrt(G * self.length / self.scale)) ** 4

    def resistance(self, speed):
        return self.q(speed) * ((1 + self.k) * self.cf(speed)[0] + self.cw(speed))

    def behind(self, speed, n):
        """Total thrust and torque, and the tow force, of the model at these revolutions."""
        d = self.diameter / self.scale
        j = speed * (1 - self.w) / (n * d)
        thrust = self.count * FRESH[0] * n**2 * d**4 * KT(j)
        torque = self.count * FRESH[0] * n**2 * d**5 * KQ(j) / self.eta_r
        return thrust, torque, self.resistance(speed) - (1 - self.t) * thrust

    def revolutions(self, speed, share):
        """The model's n at which it overcomes this share of its resistance."""
        slowest = speed * (1 - self.w) / (self.diameter / self.scale)
        force = (1 - share) * self.resistance(speed)
        return brentq(lambda n: self.behind(speed, n)[2] - force, slowest, 10 * slowest, xtol=1e-13)

    def propelled(self, shares, speeds=None):
        speeds = self.speeds() if speeds is None else speeds
        speed = np.repeat(speeds, len(shares))
        n = np.array([self.revolutions(v, share) for v in speeds for share in shares])
        return dict(zip("VnTQF", (speed, n, *self.behind(speed, n)), strict=True), water=AT_15)

    def truth(self, speed, added=0.0, wake=None):
        """The ship's P_D [W] and n [1/s] at a model speed, with `added` on C_TS."""
        inflow = speed * np.sqrt(self.scale) * (1 - (self.w if wake is None else wake))
        total = (1 + self.k) * self.cf(speed)[1] + self.cw(speed) + added
        thrust = 0.5 * SEA[0] * self.surface * speed**2 * self.scale * total / (1 - self.t)
        load = thrust / (self.count * SEA[0] * self.diameter**2 * inflow**2)
        j = brentq(lambda j: KT(j) - load * j**2, 0, 1, xtol=1e-14)
        n = inflow / (j * self.diameter)
        return self.count * 2 * np.pi * SEA[0] * n**3 * self.diameter**5 * KQ(j) / self.eta_r, n

    def truths(self, speeds=None, **keys):
        speeds = self.speeds() if speeds is None else speeds
        return np.transpose([self.truth(speed, **keys) for speed in speeds])

    def case(self, *tests, **sections):
        """A case with the named tests; by default all but the trials."""
        speed, length = self.speeds(), self.length
        ones = np.ones_like(speed)
        made = {
            "resistance": lambda: {"V": speed, "R": self.resistance(speed), "water": AT_15},
            "open_water": lambda: OPEN_WATER,
            "self_propulsion": lambda: self.propelled([0.6]),
            "load_varying": lambda: self.propelled([0.35, 0.5, 0.65, 0.8, 0.95]),
            "propulsion_factors": lambda: {
                "V": speed,
                "t": self.t * ones,
                "w": self.w * ones,
                "eta_R": self.eta_r * ones,
                "water": AT_15,
            },
        }
        particulars = {
            "name": "invented",
            "scale": self.scale,
            "ship": {
                "length_waterline": length,
                "length_perpendiculars": length,
                "breadth": 0.16 * length,
                "draught_fore": 0.05 * length,
                "draught_aft": 0.05 * length,
                "volume": 0.0056 * length**3,
                "wetted_surface": self.surface,
                "midship_coefficient": 0.98,
                "lcb": 0.5,
                "water": AT_15,
            },
            "propeller": {
                "count": self.count,
                "diameter": self.diameter,
                "pitch_ratio": 0.9,
                "blades": 4,
                "area_ratio": 0.55,
            },
        }
        return towtank.Case(
            **particulars | {name: made[name]() for name in tests or made} | sections
        )


SHIP = Invented()
TWIN = Invented(count=2, diameter=5.5, w=0.12, t=0.11)


def fleet(size, seed=0, noise=0.0, added=0.0, wake_shift=0.0, factors=(1.0, 1.0)):
    """Ships of many sizes whose trials follow the truth, with `added(ship)` or a number on C_TS."""
    rng, cases = np.random.default_rng(seed), []
    for number in range(size):
        length = rng.uniform(120, 320)
        ship = Invented(
            scale=length / rng.uniform(6, 8),
            length=length,
            surface=0.2 * length**2,
            diameter=0.035 * length,
            k=rng.uniform(0.1, 0.3),
            w=rng.uniform(0.25, 0.4),
        )
        speed = ship.speeds([0.15, 0.17, 0.19, 0.21])
        extra = added(ship) if callable(added) else added
        power, n = ship.truths(speed, added=extra, wake=ship.w - wake_shift)
        error = 1 + noise * rng.standard_normal() + noise / 3 * rng.standard_normal(4)
        trials = {
            "V": speed * np.sqrt(ship.scale),
            "P_D": factors[0] * power * error,
            "n": factors[1] * n * np.cbrt(error),
        }
        cases.append(
            ship.case(
                "resistance", "open_water", "self_propulsion", trials=trials, name=f"ship {number}"
            )
        )
    return cases


def wave_runs(ship, speeds, share=None, amplitude=0.04, response=None):
    """Runs in head seas. The model overcomes `share` of its resistance, by default the ship's."""
    length = ship.length / ship.scale
    lengths = np.array([0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.15, 1.3, 1.5, 1.8, 2.4])
    if response is None:  # δR/ζ²: a hump where the ship pitches most, and a plateau in short waves
        hump = 7 * np.exp(-(((lengths - 1.1) / 0.3) ** 2)) + 2 / (1 + lengths**6)
        response = FRESH[0] * G * 0.16**2 * length * hump
    rows = []
    for speed in speeds:
        resistance = ship.resistance(speed)
        model, full = ship.cf(speed)
        share_overcome = share or 1 - ship.q(speed) * (1 + ship.k) * (model - full) / resistance
        waves = zip(
            np.sqrt(2 * np.pi * G / (lengths * length)), response * np.ones(11), strict=True
        )
        for omega, height, added in [
            (0, 0, 0),
            *((w, amplitude, r * amplitude**2) for w, r in waves),
        ]:
            n = ship.revolutions(speed, share_overcome + added / resistance)
            rows.append((speed, omega, height, n, *ship.behind(speed, n)[:2], resistance + added))
    return dict(
        zip(("V", "omega", "amplitude", *"nTQR"), np.transpose(rows), strict=True), water=AT_15
    )
