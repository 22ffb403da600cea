"""What Holtrop and Mennen (1982) and Holtrop (1984) derive from the hull alone.

Their C_B, C_P, C_WP and lcb are all on the waterline length.
"""

from math import exp, sqrt

import numpy as np

from towtank_core import Hull, NotApplicable

# Of all the ship types that Holtrop's regressions cover; from a secondary source.
RANGES = {
    "ship.length_breadth_ratio": (3.9, 9.5),
    "ship.breadth_draught_ratio": (2.1, 4.0),
    "ship.prismatic_coefficient": (0.55, 0.85),
}
NEEDS = ("ship.breadth", "ship.draught", "ship.volume", "ship.midship_coefficient", "ship.lcb")
CAPPED_BULB_HEIGHT = "capped_bulb_height"  # the property by which C_A knows the 1984 method

# For the five parents of Series 60 (Todd 1963): C_B on the waterline length, and the Fr just past
# which both estimates fall more than 15 % below the tests.
_SERIES_60_BLOCK = (0.59, 0.64, 0.69, 0.74, 0.79)
_SERIES_60_FROUDE = (0.285, 0.275, 0.25, 0.225, 0.215)
_FINEST_LIKE_SERIES_60 = 0.58  # C_B; the series says nothing of finer hulls
_FULLEST_FAST_BLOCK, _FULLEST_FAST_PRISMATIC = 0.55, 0.67


def positive(value: float, name: str) -> float:
    """A base or a divisor of the regressions, which have no meaning for other hulls."""
    if value <= 0:
        raise NotApplicable(
            f"needs a hull with a positive {name}, and it is {value:.3g}; check the particulars"
        )
    return value


def _below_surface(ship: Hull, height: float, depth: float) -> float:
    """A `depth` [m] in the formulas of a bulb whose centre is at this height [m]."""
    if depth <= 0:
        raise NotApplicable(
            "needs a bulb that is well under water: Holtrop's formula ends where the bulb nears "
            f"the surface. With its centre {height:.3g} m above the keel and an area of "
            f"{ship.bulb_area:g} m², draught_fore must be above {ship.draught_fore - depth:.2f} m, "
            f"and it is {ship.draught_fore:g} m. If these values are right, set bulb_area = 0 to "
            "leave the bulb out at this draught"
        )
    return depth


def water_over_bulb(ship: Hull, height: float) -> float:
    """T_F − h_B − 0.25 √A_BT [m], for a bulb with its centre at this height [m]."""
    return _below_surface(ship, height, ship.draught_fore - height - 0.25 * sqrt(ship.bulb_area))


def block_coefficient(ship: Hull) -> float:
    """C_B on the waterline length; `ship.block_coefficient` is on L_PP."""
    return ship.volume / (ship.length_waterline * ship.breadth * ship.draught)


def highest_froude(ship: Hull) -> float:
    """Where the wave formula for ordinary speeds ends: by the ship's type, and by Series 60."""
    cb = block_coefficient(ship)
    by_type = _highest_froude_of_type(ship)
    if cb < _FINEST_LIKE_SERIES_60:
        return by_type
    return min(by_type, float(np.interp(cb, _SERIES_60_BLOCK, _SERIES_60_FROUDE)))


def is_fast_form(ship: Hull) -> bool:
    """Whether the hull is as fine as those for which Holtrop (1984) made a second wave formula."""
    is_fine = block_coefficient(ship) <= _FULLEST_FAST_BLOCK
    return is_fine and ship.prismatic_coefficient <= _FULLEST_FAST_PRISMATIC


def _highest_froude_of_type(ship: Hull) -> float:
    """The highest Fr of the ship types with this C_P; from a secondary source."""
    cp = ship.prismatic_coefficient
    if cp <= 0.67:
        return 0.45
    if cp <= 0.75:
        return 0.30
    return 0.24


def length_of_run(ship: Hull) -> float:
    """L_R [m]."""
    cp = ship.prismatic_coefficient
    share = 1 - cp + 0.06 * cp * ship.lcb / positive(4 * cp - 1, "4 C_P − 1")
    return ship.length_waterline * positive(share, "length of run")


def fullness(ship: Hull) -> float:
    """The part of 1 + k that the regressions of 1978 and 1982 share."""
    cp = ship.prismatic_coefficient
    return float(
        (ship.breadth / length_of_run(ship)) ** 0.92497
        * positive(0.95 - cp, "0.95 − C_P") ** -0.521448
        * positive(1 - cp + 0.0225 * ship.lcb, "1 − C_P + 0.0225 lcb") ** 0.6906
    )


def form_factor_82(ship: Hull) -> float:
    """1 + k₁."""
    draught_length_ratio = ship.draught / ship.length_waterline
    if draught_length_ratio > 0.05:
        c12 = draught_length_ratio**0.2228446
    else:
        c12 = 48.20 * max(draught_length_ratio - 0.02, 0) ** 2.078 + 0.479948
    return float((1 + 0.003 * ship.stern_shape) * (0.93 + c12 * fullness(ship)))


def form_factor_84(ship: Hull, c_stern: float) -> float:
    """1 + k₁."""
    length = ship.length_waterline
    return float(
        0.93
        + 0.487118
        * (1 + 0.011 * c_stern)
        * (ship.breadth / length) ** 1.06806
        * (ship.draught / length) ** 0.46106
        * (length / length_of_run(ship)) ** 0.121563
        * (length**3 / ship.volume) ** 0.36486
        * positive(1 - ship.prismatic_coefficient, "1 − C_P") ** -0.604247
    )


def wetted_surface(ship: Hull) -> float:
    """S [m²], as the case gives it, or else by regression."""
    if ship.has("wetted_surface"):
        return ship.wetted_surface
    cb, cm = block_coefficient(ship), ship.midship_coefficient
    shape = (
        0.453
        + 0.4425 * cb
        - 0.2862 * cm
        - 0.003467 * ship.breadth_draught_ratio
        + 0.3696 * ship.waterplane_coefficient
    )
    girth = 2 * ship.draught + ship.breadth
    return ship.length_waterline * girth * sqrt(cm) * shape + 2.38 * ship.bulb_area / cb


def half_entrance_angle(ship: Hull) -> float:
    """i_E [deg], as the case gives it, or else by regression."""
    if ship.has("half_entrance_angle"):
        return ship.half_entrance_angle
    forebody = 1 - ship.prismatic_coefficient - 0.0225 * ship.lcb
    return 1 + 89 * exp(
        -(ship.length_breadth_ratio**0.80856)
        * positive(1 - ship.waterplane_coefficient, "1 − C_WP") ** 0.30484
        * positive(forebody, "1 − C_P − 0.0225 lcb") ** 0.6367
        * (length_of_run(ship) / ship.breadth) ** 0.34574
        * (100 * ship.volume / ship.length_waterline**3) ** 0.16302
    )


def bulb_factor(ship: Hull, height: float) -> float:
    """c₂, by which a bulb with its centre at this height [m] lessens the wave resistance."""
    area = ship.bulb_area
    if not area:
        return 1.0
    immersion = _below_surface(ship, height, 0.31 * sqrt(area) + ship.draught_fore - height)
    return exp(-1.89 * sqrt(0.56 * area**1.5 / (ship.breadth * ship.draught * immersion)))


def bulb_height(ship: Hull, is_capped: bool) -> float:
    """h_B [m]. Holtrop (1984) caps it at 0.6 T_F, in every formula."""
    if not ship.bulb_area:
        return 0.0
    return min(ship.bulb_height, 0.6 * ship.draught_fore) if is_capped else ship.bulb_height


def correlation_allowance(ship: Hull, caps_bulb_height: bool) -> float:
    """C_A, with the terms for a light forward draught and for a hull rougher than 150 µm."""
    length = ship.length_waterline
    c_a = 0.006 * (length + 100) ** -0.16 - 0.00205
    c4 = ship.draught_fore / length
    if c4 < 0.04:
        c2 = bulb_factor(ship, bulb_height(ship, caps_bulb_height))
        c_a += 0.003 * sqrt(length / 7.5) * block_coefficient(ship) ** 4 * c2 * (0.04 - c4)
    if ship.hull_roughness > 150e-6:
        c_a += (0.105 * ship.hull_roughness ** (1 / 3) - 0.005579) / length ** (1 / 3)
    return float(c_a)
