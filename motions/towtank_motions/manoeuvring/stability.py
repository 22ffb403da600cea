"""Straight-line stability from the linear derivatives (Hopkins 2003, 2-66 and 2-67)."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core import InputError
from towtank_core.settings import Number, Positive, Settings
from towtank_motions.results import Result, ResultDict


class Derivatives(Settings):
    """Non-dimensional derivatives about the centre of gravity. Y_ṙ and N_v̇ are neglected."""

    mass: Positive
    inertia: Positive
    y_v: Number
    y_r: Number
    n_v: Number
    n_r: Number
    y_vdot: Number
    n_rdot: Number


class IndicesDict(TypedDict):
    a: float
    b: float
    c: float
    sigma_1: float
    sigma_2: float
    imaginary_part: float
    stable: bool


class StabilityDict(ResultDict, IndicesDict):
    """What `towtank.stability` returns."""


@attrs.frozen
class CharacteristicEquation:
    """A σ² + B σ + C = 0. Its roots are the stability indices."""

    a: float
    b: float
    c: float

    @property
    def roots(self) -> tuple[complex, complex]:
        """The larger root is first. Both real parts are negative on a stable ship."""
        a, b, c = self.a, self.b, self.c
        radical = np.sqrt(complex(b**2 - 4 * a * c))
        return complex((-b + radical) / (2 * a)), complex((-b - radical) / (2 * a))

    @property
    def is_stable(self) -> bool:
        return self.c > 0

    def to_dict(self) -> IndicesDict:
        sigma_1, sigma_2 = self.roots
        return {
            "a": self.a,
            "b": self.b,
            "c": self.c,
            "sigma_1": sigma_1.real,
            "sigma_2": sigma_2.real,
            "imaginary_part": sigma_1.imag,
            "stable": self.is_stable,
        }


@attrs.frozen(eq=False, kw_only=True)
class Stability(Result):
    equation: CharacteristicEquation

    def to_dict(self) -> StabilityDict:
        return {
            **self._opening_keys("stability"),
            **self.equation.to_dict(),
            **self._closing_keys(),
        }


def characteristic_equation(ship: Derivatives) -> CharacteristicEquation:
    if ship.y_v >= 0 or ship.n_r >= 0 or ship.y_vdot > 0 or ship.n_rdot > 0:
        raise InputError(
            "Y_v, N_r, Y_v̇ and N_ṙ oppose the motion, so each is negative; check their signs"
        )
    virtual_mass = ship.mass - ship.y_vdot
    virtual_inertia = ship.inertia - ship.n_rdot
    return CharacteristicEquation(
        a=virtual_inertia * virtual_mass,
        b=-virtual_inertia * ship.y_v - virtual_mass * ship.n_r,
        c=ship.y_v * ship.n_r - (ship.y_r - ship.mass) * ship.n_v,
    )
