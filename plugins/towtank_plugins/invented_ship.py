"""The ship on which the contract is checked, unless the user gives a case. It is not a real one."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from towtank_core import GRAVITY, Array, Case, Propeller, Ship, plate_friction, unit_thrust
from towtank_core.case.declarations import examples_of

_SHIP = examples_of(Ship)
_PROPELLER = examples_of(Propeller)
_WAVES = {"V": [1.5] * 3, "omega": [0, 2, 4], "amplitude": [0, 0.04, 0.04], "R": [50, 56, 53]}

_SCALE = 25
_MODEL_LENGTH = _SHIP["length_waterline"] / _SCALE
_MODEL_SURFACE = _SHIP["wetted_surface"] / _SCALE**2
_MODEL_DIAMETER = _PROPELLER["diameter"] / _SCALE
_DENSITY = 999.1  # kg/m³, of fresh water at 15 °C
_VISCOSITY = 1.1386e-6  # m²/s
_FORM_FACTOR = 0.2
_WAKE = 0.3
_THRUST_DEDUCTION = 0.18


@cache
def invented_case() -> Case:
    """A single-screw ship with every test."""
    speed = np.linspace(0.11, 0.25, 8) * np.sqrt(GRAVITY * _MODEL_LENGTH)
    j = np.linspace(0, 1, 11)
    sections = {
        "scale": _SCALE,
        "ship": _SHIP,
        "propeller": _PROPELLER,
        "resistance": {"V": speed, "R": _resistance(speed), "form_factor": _FORM_FACTOR},
        "open_water": {"J": j, "KT": _kt(j), "KQ": _kq(j), "reynolds_number": 5e5},
        "self_propulsion": _propelled_runs(speed, [0.62]),
        "load_varying": _propelled_runs(speed, [0.5, 0.6, 0.7, 0.8]),
        "waves": _WAVES,
    }
    return Case.model_validate(sections)


def _resistance(speed: Array) -> Array:
    cf = plate_friction(speed * _MODEL_LENGTH / _VISCOSITY)
    ct = (1 + _FORM_FACTOR) * cf + 3e-5 * speed**4
    return _DENSITY / 2 * _MODEL_SURFACE * speed**2 * ct


def _kt(j: Array) -> Array:
    return 0.42 - 0.4 * j


def _kq(j: Array) -> Array:
    return 0.055 - 0.046 * j


def _propelled_runs(speeds: Array, advance_ratios: Sequence[float]) -> dict[str, Array]:
    """One run at each speed and advance ratio."""
    j = np.tile(advance_ratios, len(speeds))
    speed = np.repeat(speeds, len(advance_ratios))
    n = (1 - _WAKE) * speed / (j * _MODEL_DIAMETER)
    unit_force = unit_thrust(n, _MODEL_DIAMETER, _DENSITY)
    thrust = _kt(j) * unit_force
    torque = _kq(j) * unit_force * _MODEL_DIAMETER
    tow_force = _resistance(speed) - (1 - _THRUST_DEDUCTION) * thrust
    return {"V": speed, "n": n, "T": thrust, "Q": torque, "F": tow_force}
