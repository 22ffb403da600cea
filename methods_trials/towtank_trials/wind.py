"""Wind coefficients: the user's, the standard tables', or Fujiwara's."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from towtank_core import Array, Hull, InputError, WindCoefficient, WindDrag, WindInput


def coefficient_at(table: Mapping[float, float], angle: Array) -> Array:
    """C at each angle [rad], linearly from a table in degrees. A table of one side serves both."""
    table_degrees = sorted(table)
    coefficients = [table[degrees] for degrees in table_degrees]
    has_both_sides = any(not 0 <= degrees <= 180 for degrees in table_degrees)
    if has_both_sides:
        return np.asarray(np.interp(np.degrees(angle), table_degrees, coefficients, period=360))
    off_bow = np.degrees(np.abs(angle)).round(9)
    if 0 not in table or off_bow.max() > table_degrees[-1]:
        raise InputError(f"give wind coefficients from 0 to at least {off_bow.max():.0f} degrees")
    return np.asarray(np.interp(off_bow, table_degrees, coefficients))


class Given(WindCoefficient):
    """Your own table of C by degrees off the bow, as from a wind tunnel."""

    name = "given"
    source = "By definition"
    standing = "primary"
    table: Annotated[
        dict[Annotated[float, Field(ge=-180, le=360)], float],
        Field(examples=[{0: 0.8, 90: 0.1, 180: -0.7}]),
    ]

    def compute(self, x: WindInput) -> WindDrag:
        return WindDrag(coefficient_at(self.table, x.angle))


@cache
def standard_tables() -> dict[str, dict[float, float]]:
    """C, which is −C_X, by ship type."""
    lines = files(__package__).joinpath("wind_coefficients.csv").read_text("utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    tables = {}
    for row in rows:
        ship_type = row.pop("ship")
        tables[ship_type] = {float(degrees): -float(c_x) for degrees, c_x in row.items() if c_x}
    return tables


class Standard(WindCoefficient):
    """The ITTC's table for one of 18 types of ship and loading."""

    name = "ittc"
    source = "ITTC 7.5-04-01-01.1, as pyseatrials and SINTEF's shipdesignlab give it"
    standing = "secondary"
    ship: Annotated[str, Field(examples=["tanker_laden"])]

    @field_validator("ship")
    @classmethod
    def _has_a_table(cls, ship: str) -> str:
        if ship not in standard_tables():
            raise ValueError(f"should be one of {', '.join(standard_tables())}")
        return ship

    def compute(self, x: WindInput) -> WindDrag:
        return WindDrag(coefficient_at(standard_tables()[self.ship], x.angle))


class Fujiwara(WindCoefficient):
    """C = F c + G s² c (1 − c²/2) + K s c³, by regression on the ship's areas and heights."""

    name = "fujiwara"
    source = "Fujiwara et al. 2006"
    standing = "secondary"
    needs = (
        "ship.length_overall",
        "ship.breadth",
        "ship.lateral_area",
        "ship.deck_lateral_area",
        "ship.lateral_centre",
        "ship.lateral_height",
        "ship.bridge_height",
    )

    def compute(self, x: WindInput) -> WindDrag:
        angle = np.abs(x.angle)
        # One regression holds up to 80°, and the other from 100°. Between them, C is linear.
        forward_limit, aft_limit = np.radians([80, 100])
        forward = _wind_from_ahead(x.ship).coefficient(np.minimum(angle, forward_limit))
        aft = _wind_from_astern(x.ship).coefficient(np.maximum(angle, aft_limit))
        aft_share = np.interp(angle, [forward_limit, aft_limit], [0, 1])
        return WindDrag(forward + aft_share * (aft - forward))


class _FujiwaraTerms(NamedTuple):
    """F, G and K of Fujiwara's formula, in which s and c are the angle's sine and cosine."""

    f: float
    g: float
    k: float

    def coefficient(self, angle: Array) -> Array:
        s, c = np.sin(angle), np.cos(angle)
        return np.asarray(self.f * c + self.g * s**2 * c * (1 - c**2 / 2) + self.k * s * c**3)


def _wind_from_ahead(ship: Hull) -> _FujiwaraTerms:
    length, breadth, height = ship.length_overall, ship.breadth, ship.bridge_height
    frontal, lateral, deck = ship.frontal_area, ship.lateral_area, ship.deck_lateral_area
    return _FujiwaraTerms(
        f=0.922 - 0.507 * lateral / (length * breadth) - 1.162 * ship.lateral_centre / length,
        g=-0.458 - 3.245 * lateral / (length * height) + 2.313 * frontal / (breadth * height),
        k=0.585 + 0.906 * deck / lateral - 3.239 * breadth / length,
    )


def _wind_from_astern(ship: Hull) -> _FujiwaraTerms:
    length, breadth, height = ship.length_overall, ship.breadth, ship.bridge_height
    frontal, lateral, deck = ship.frontal_area, ship.lateral_area, ship.deck_lateral_area
    f = (
        -0.018
        + (5.091 * breadth - 10.367 * ship.lateral_height) / length
        + 3.011 * deck / length**2
        + 0.341 * frontal / breadth**2
    )
    g = (
        1.901
        - 12.727 * lateral / (length * height)
        - 24.407 * frontal / lateral
        + 40.310 * breadth / length
        + 5.481 * frontal / (breadth * height)
    )
    return _FujiwaraTerms(f, g, k=0.314 + 1.117 * deck / lateral)


METHODS = (Given, Standard, Fujiwara)
