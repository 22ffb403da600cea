"""An invented ship, sailed at fixed rpm through wind, waves, tide, and warm and shallow water.

The ship and its propeller are `Invented`'s, in scalars. Only the wave response and the table of
wind coefficients are towtank's own, and those are held to check values.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from invented import KNOT, KQ, KT, SEA, G, Invented, ittc57
from towtank_core.waves.spectra import SeaState
from towtank_trials.wave_responses import snnm, stawave2
from towtank_trials.wind import standard_tables

BALLAST = Invented(surface=6900, k=0.22, wave=0.21, t=0.19, w=0.36)
HULL = {
    "draught_fore": 7.0,
    "draught_aft": 8.6,
    "volume": 33600,
    "frontal_area": 680,
    "entrance_length": 45,
    "run_length": 55,
}
ALLOWANCE, WAKE = 2.5e-4, 0.30  # the ship's own
TRUE = {
    "recipe": "ittc57",
    "form_factor": "prohaska",
    "correlation": "given:c_a=2.5e-4",
    "wake_scaling": "given:ratio=1.09375",
}
WARM = (1025.321, 1.1028e-6)  # the sea at 18 °C
HEADER = (
    "setting,time,heading [deg],V [kn],n [rpm],P_D [kW],wind_speed [m/s],wind_angle [deg],"
    "wave_height [m],wave_period [s],wave_angle [deg],depth [m],water_temperature [°C]"
)


def ballast_case(*tests):
    case = BALLAST.case(*tests or ("resistance", "open_water", "self_propulsion"))
    return case.replace(ship=dict(case.ship) | HULL)


def calm_resistance(speed, water=SEA):
    ship = BALLAST
    total = (1 + ship.k) * ittc57(speed * ship.length / water[1]) + ship.cw(speed / ship.scale**0.5)
    return 0.5 * water[0] * ship.surface * speed**2 * (total + ALLOWANCE)


def propelled(speed, resistance, density=SEA[0]):
    """P_D [W] and n [1/s]."""
    ship, inflow = BALLAST, speed * (1 - WAKE)
    load = resistance / (1 - ship.t) / (density * (ship.diameter * inflow) ** 2)
    j = brentq(lambda j: KT(j) - load * j**2, 0, 1, xtol=1e-14)
    n = inflow / (j * ship.diameter)
    return 2 * np.pi * density * n**3 * ship.diameter**5 * KQ(j) / ship.eta_r, n


@dataclass
class Day:
    rpm: tuple = (72, 82, 90, 97)
    hours: tuple = (0, 0.9, 2.3, 3.2, 4.4, 5.9, 7.0, 8.4)
    heading: float = 40
    wind: tuple = (8.0, 60)  # m/s at 10 m, and where from
    anemometer: float = 35
    waves: tuple = (1.2, 6.0, 55)  # H_s, T₁, and where from
    any_angle: bool = False
    tide: tuple = (0.6, 0.4, 0.02, 0.1)  # kn
    depth: float = 42
    heavy: float = 1.005

    def __post_init__(self):
        self.hull = ballast_case().hull
        self.spectrum = SeaState(hs=self.waves[0], period=self.waves[1]).sampled()

    def current(self, hour):
        phase = 2 * np.pi * hour / 12.42
        return KNOT * np.dot(self.tide, [np.cos(phase), np.sin(phase), hour, 1])

    def relative_wind(self, ground_speed, heading, height=10):
        true = self.wind[0] * (height / 10) ** (1 / 7)
        return true * np.exp(1j * np.radians(self.wind[1] - heading)) + ground_speed

    def wave_angle(self, heading):
        return abs(np.angle(np.exp(1j * np.radians(self.waves[2] - heading))))

    def resistance(self, speed, ground_speed, heading):
        wind, table = self.relative_wind(ground_speed, heading), standard_tables()["tanker_ballast"]
        drag = np.interp(np.degrees(abs(np.angle(wind))), list(table), list(table.values()))
        air = (
            0.5
            * 1.225
            * HULL["frontal_area"]
            * (drag * abs(wind) ** 2 - table[0] * ground_speed**2)
        )
        angle, omega = self.wave_angle(heading), self.spectrum.omega
        if self.any_angle:
            response = snnm(self.hull, speed, WARM[0], angle, omega)
        else:
            response = sum(stawave2(self.hull, speed, WARM[0], omega)) * (angle < np.pi / 4)
        hull = calm_resistance(speed, WARM) * self.heavy ** (2 / 3)
        return hull + self.shallow(speed) + air + 2 * self.spectrum.integral(response)

    def shallow(self, speed):
        """The force with which the ship needs the deep-water power of Lackenby's higher speed."""
        area = self.hull.midship_area / self.depth**2
        deep = speed * (2 + 0.1242 * (area - 0.05) - np.tanh(G * self.depth / speed**2) ** 0.5)
        power, calm = propelled(deep, calm_resistance(deep))[0], calm_resistance(speed)
        return brentq(lambda force: propelled(speed, calm + force)[0] - power, 0, calm)

    def run(self, number):
        rpm, hour, sign = self.rpm[number // 2], self.hours[number], (-1) ** number
        heading, drift = self.heading + 90 * (1 - sign), sign * self.current(hour)

        def point(speed):
            return propelled(speed, self.resistance(speed, speed + drift, heading), WARM[0])

        speed = brentq(lambda speed: 60 * point(speed)[1] - rpm, 4, 11, xtol=1e-7)
        wind, minutes = (
            self.relative_wind(speed + drift, heading, self.anemometer),
            round(60 * hour),
        )
        cells = [
            f"{rpm} rpm,{8 + minutes // 60:02}:{minutes % 60:02},{heading:g}",
            f"{(speed + drift) / KNOT:.3f},{rpm},{point(speed)[0] / 1e3:.1f}",
            f"{abs(wind):.2f},{np.degrees(np.angle(wind)):.1f},{self.waves[0]},{self.waves[1]}",
            f"{np.degrees(self.wave_angle(heading)):.0f},{self.depth},18",
        ]
        return ",".join(cells)

    def table(self):
        return "\n".join(["# Invented runs", HEADER, *map(self.run, range(len(self.hours)))]) + "\n"
