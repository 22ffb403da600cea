"""Todd's Series 60 (DTMB report 1712, 1963), taken back to its models and set beside an estimate.

The report gives a ship's circle C. Assumed: a ship of 400 ft, Schoenherr's line with +0.0004,
models of 20 ft, and water at 15 °C.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

import towtank
from invented import AT_15, FRESH, KNOT, SEA, G

FOOT = 0.3048
LENGTH_PERPENDICULARS = 400 * FOOT
LENGTH_WATERLINE = 1.017 * LENGTH_PERPENDICULARS
SCALE = 20


@dataclass(frozen=True)
class Point:
    model: int
    block_coefficient: float
    froude: float
    error: float  # of the estimate, over the model's test extrapolated by the same recipe
    is_warned_of: bool


def schoenherr(reynolds):
    cf = 0.003
    for _ in range(30):
        cf = (0.242 / np.log10(reynolds * cf)) ** 2
    return cf


def _ship(row):
    _, cb, _, cm, cw, l_over_b, b_over_t, lcb, surface_ratio, entrance, _ = row
    breadth = LENGTH_PERPENDICULARS / l_over_b
    draught = breadth / b_over_t
    volume = cb * LENGTH_PERPENDICULARS * breadth * draught
    overhang = LENGTH_WATERLINE - LENGTH_PERPENDICULARS
    return {
        "length_waterline": LENGTH_WATERLINE,
        "breadth": breadth,
        "draught_fore": draught,
        "draught_aft": draught,
        "volume": volume,
        "wetted_surface": surface_ratio * volume ** (2 / 3),
        "midship_coefficient": cm,
        "waterplane_coefficient": cw * LENGTH_PERPENDICULARS / LENGTH_WATERLINE,
        "lcb": (lcb * LENGTH_PERPENDICULARS + 50 * overhang) / LENGTH_WATERLINE,
        "half_entrance_angle": entrance,
        "bulb_area": 0,
        "transom_area": 0,
        "water": AT_15,
    }


def _model_test(ship, knots, circle_c):
    speed = knots * KNOT
    model_speed = speed / np.sqrt(SCALE)
    surface = ship["wetted_surface"]
    total_ship = 8 * np.pi * circle_c / (1000 * surface / ship["volume"] ** (2 / 3))
    residuary = total_ship - schoenherr(speed * LENGTH_WATERLINE / SEA[1]) - 0.0004
    total_model = residuary + schoenherr(model_speed * LENGTH_WATERLINE / SCALE / FRESH[1])
    force = total_model * 0.5 * FRESH[0] * surface / SCALE**2 * model_speed**2
    return {"V": model_speed, "R": force, "water": AT_15}


def points(folder, estimator):
    """Each faired point, with the estimate's error and whether a prediction there is warned of."""
    hulls = np.loadtxt(folder / "hulls.csv", delimiter=",", skiprows=1)
    runs = np.loadtxt(folder / "resistance.csv", delimiter=",", skiprows=1)
    for row in hulls:
        ship = _ship(row)
        _, speed_length_ratio, _, circle_c = runs[runs[:, 0] == row[0]].T
        knots = speed_length_ratio * np.sqrt(LENGTH_WATERLINE / FOOT)
        tested = towtank.Case(scale=SCALE, ship=ship, resistance=_model_test(ship, knots, circle_c))
        estimated = towtank.Case(ship=ship, resistance={"estimate": estimator})
        by_test = towtank.predict(tested, estimator, speeds=knots).resistance
        by_estimate = towtank.predict(estimated, estimator, speeds=knots).resistance
        first_warned = _first_warned(estimated, estimator, knots)
        for index, error in enumerate(by_estimate / by_test - 1):
            froude = knots[index] * KNOT / np.sqrt(G * LENGTH_WATERLINE)
            yield Point(int(row[0]), row[1], froude, error, index >= first_warned)


def _first_warned(case, recipe, knots):
    def is_warned_of(speed):
        warnings = towtank.predict(case, recipe, speeds=speed).warnings
        return any(note.kind == "out_of_range" for note in warnings)

    return bisect_left(knots, True, key=is_warned_of)
