"""Wind coefficients: the user's, the standard tables', or Fujiwara's."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from towtank_core import Array, Hull, InputError, WindCoefficient, WindDrag, WindInput


def interpolated(table: Mapping[float, float], angle: Array) -> Array:
    """Linear in the angle [rad], from a table in degrees. A table of one side serves both."""
    angles, values = np.transpose(sorted(table.items()) or [(np.nan, np.nan)])
    if angles[0] < 0 or angles[-1] > 180:
        return np.asarray(np.interp(np.degrees(angle), angles, values, period=360))
    off_bow = np.degrees(np.abs(angle)).round(9)
    if angles[0] != 0 or off_bow.max() > angles[-1]:
        raise InputError(f"give wind coefficients from 0 to at least {off_bow.max():.0f} degrees")
    return np.asarray(np.interp(off_bow, angles, values))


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
        return WindDrag(interpolated(self.table, x.angle))


@cache
def standard_tables() -> dict[str, dict[float, float]]:
    """C, which is −C_X, by ship type."""
    lines = files(__package__).joinpath("wind_coefficients.csv").read_text("utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {
        row["ship"]: {
            float(angle): -float(c_x) for angle, c_x in row.items() if c_x and angle != "ship"
        }
        for row in rows
    }


class Standard(WindCoefficient):
    """The ITTC's table for one of 18 types of ship and loading."""

    name = "ittc"
    source = "ITTC 7.5-04-01-01.1, as pyseatrials and SINTEF's shipdesignlab give it"
    standing = "secondary"
    ship: Annotated[str, Field(examples=["tanker_laden"])]

    @field_validator("ship")
    @classmethod
    def _known(cls, ship: str) -> str:
        if ship not in standard_tables():
            raise ValueError(f"should be one of {', '.join(standard_tables())}")
        return ship

    def compute(self, x: WindInput) -> WindDrag:
        return WindDrag(interpolated(standard_tables()[self.ship], x.angle))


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
        angle, (before, after) = np.abs(x.angle), np.radians([80, 100])
        ahead = _series(np.minimum(angle, before), *_from_ahead(x.ship))
        astern = _series(np.maximum(angle, after), *_from_astern(x.ship))
        return WindDrag(ahead + np.interp(angle, [before, after], [0, 1]) * (astern - ahead))


def _series(angle: Array, f: float, g: float, k: float) -> Array:
    s, c = np.sin(angle), np.cos(angle)
    return np.asarray(f * c + g * s**2 * c * (1 - c**2 / 2) + k * s * c**3)


def _from_ahead(ship: Hull) -> tuple[float, float, float]:
    length, breadth, side, height = (
        ship.length_overall,
        ship.breadth,
        ship.lateral_area,
        ship.bridge_height,
    )
    return (
        0.922 - 0.507 * side / (length * breadth) - 1.162 * ship.lateral_centre / length,
        -0.458 - 3.245 * side / (length * height) + 2.313 * ship.frontal_area / (breadth * height),
        0.585 + 0.906 * ship.deck_lateral_area / side - 3.239 * breadth / length,
    )


def _from_astern(ship: Hull) -> tuple[float, float, float]:
    length, breadth, side, height = (
        ship.length_overall,
        ship.breadth,
        ship.lateral_area,
        ship.bridge_height,
    )
    front, deck = ship.frontal_area, ship.deck_lateral_area
    return (
        -0.018
        + (5.091 * breadth - 10.367 * ship.lateral_height) / length
        + 3.011 * deck / length**2
        + 0.341 * front / breadth**2,
        1.901
        - 12.727 * side / (length * height)
        - 24.407 * front / side
        + 40.310 * breadth / length
        + 5.481 * front / (breadth * height),
        0.314 + 1.117 * deck / side,
    )


METHODS = (Given, Standard, Fujiwara)
