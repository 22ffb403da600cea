"""Blockage: the force measured at V belongs to V (1 + ΔV/V) in open water.

Both formulas are from secondary sources.
"""

from typing import TypeVar

import numpy as np

from towtank_core.case import water
from towtank_core.case.model import Case
from towtank_core.case.tables import RawHullTest, Resistance, Tank
from towtank_core.case.water import Flow
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import GRAVITY, Array, Value

_HIGHEST_DEPTH_FROUDE = 0.7  # both formulas diverge towards the critical speed
_HIGHEST_BLOCKAGE = 0.1
_LOWEST_REYNOLDS_NUMBER = 1e4  # the line has a pole at 100, which a wrong unit could reach
_Test = TypeVar("_Test", bound=RawHullTest)


def speed_increase(
    tank: Tank, section_area: float, length: float, speed: Value, viscous_share: Value
) -> Array:
    """ΔV/V for a model of this midship section [m²] and length [m]."""
    m = section_area / (tank.breadth * tank.depth)
    depth_froude = np.asarray(speed / np.sqrt(GRAVITY * tank.depth))
    if m > _HIGHEST_BLOCKAGE or depth_froude.max() > _HIGHEST_DEPTH_FROUDE:
        raise InputError(
            f"the model fills {m:.1%} of the tank's section at a depth Froude number of "
            f"{depth_froude.max():.2f}, beyond any blockage correction ({_HIGHEST_BLOCKAGE:.0%}, "
            f"{_HIGHEST_DEPTH_FROUDE}); check that breadth and depth are the tank's, in m"
        )
    if tank.blockage == "tamura":
        return np.asarray(0.67 * m * (length / tank.breadth) ** 0.75 / (1 - depth_froude**2))
    return np.asarray(
        m / (1 - m - depth_froude**2) + (1 - viscous_share) * 2 / 3 * depth_froude**10
    )


def estimated_friction(flow: Flow) -> Array:
    """A flat plate's C_F, for estimates that are made before any recipe is chosen."""
    return water.plate_friction(np.maximum(flow.reynolds_number, _LOWEST_REYNOLDS_NUMBER))


plate_friction = estimated_friction  # SHIM: use towtank_core.case.water.plate_friction


def subcritical_runs(test: _Test, tank: Tank, notes: list[Note]) -> _Test:
    """Without the runs that are too fast to correct, unless that is all of them."""
    fast = _HIGHEST_DEPTH_FROUDE * np.sqrt(GRAVITY * tank.depth) < test.V
    if fast.all() or not fast.any():
        return test
    message = (
        f"{test.place(int(fast.argmax()))}: {fast.sum()} run(s) from {test.V[fast].min():.4g} m/s "
        "are left out, since no blockage correction holds above a depth Froude number of "
        f"{_HIGHEST_DEPTH_FROUDE}"
    )
    notes.append(Note("data_quality", message))
    return test.select(~fast)


def unblocked_speed(case: Case, test: RawHullTest, tank: Tank) -> Array:
    try:
        area = case.hull.midship_area / case.scale**2
    except NotApplicable as error:
        raise InputError(f"the blockage correction {error}") from None
    length = case.ship.length_waterline / case.scale
    return test.V * (
        1 + speed_increase(tank, area, length, test.V, _viscous_share(case, test, tank))
    )


def _viscous_share(case: Case, test: RawHullTest, tank: Tank) -> Value:
    if tank.viscous_share is not None or tank.blockage == "tamura":
        return tank.viscous_share or 1.0
    towed = test if isinstance(test, Resistance) else case.resistance
    if towed is None:
        raise InputError("without [resistance], give viscous_share, or blockage = 'tamura'")
    flow = case.model_flow(towed.V, towed)
    share = estimated_friction(flow) * flow.dynamic_force(case.model_wetted_surface) / towed.R
    order = np.argsort(towed.V)
    return np.interp(test.V, towed.V[order], share[order])
