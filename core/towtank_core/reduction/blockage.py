"""Blockage: the force measured at V belongs to V (1 + ΔV/V) in open water.

Both formulas are from secondary sources.
"""

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import RawHullTest, Resistance, Tank
from towtank_core.case.water import Flow, plate_friction
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import GRAVITY, Array, Value, frozen

_HIGHEST_DEPTH_FROUDE = 0.7  # both formulas diverge towards the critical speed
_HIGHEST_BLOCKAGE = 0.1
_LOWEST_REYNOLDS_NUMBER = 1e4  # the friction line has a pole at 100, which a wrong unit can reach


def without_blockage(case: Case, test: RawHullTest) -> tuple[RawHullTest, list[Note]]:
    """The test at its speeds in open water. A test that states no `tank` stays as it is."""
    tank = test.tank
    if tank is None:
        return test, []
    test, notes = _subcritical_runs(test, tank)
    try:
        section_area = case.hull.midship_area / case.scale**2
    except NotApplicable as error:
        raise InputError(f"the blockage correction {error}") from None
    length = case.ship.length_waterline / case.scale
    increase = speed_increase(tank, section_area, length, test.V, _viscous_share(case, test, tank))
    return test.model_copy(update={"V": frozen(test.V * (1 + increase)), "tank": None}), notes


def speed_increase(
    tank: Tank, section_area: float, length: float, speed: Value, viscous_share: Value
) -> Array:
    """ΔV/V for a model of this midship section [m²] and length [m]."""
    blockage = section_area / (tank.breadth * tank.depth)
    depth_froude = np.asarray(speed / np.sqrt(GRAVITY * tank.depth))
    if blockage > _HIGHEST_BLOCKAGE or depth_froude.max() > _HIGHEST_DEPTH_FROUDE:
        raise InputError(
            f"the model fills {blockage:.1%} of the tank's section at a depth Froude number of "
            f"{depth_froude.max():.2f}, beyond any blockage correction ({_HIGHEST_BLOCKAGE:.0%}, "
            f"{_HIGHEST_DEPTH_FROUDE}); check that breadth and depth are the tank's, in m"
        )
    if tank.blockage == "tamura":
        return np.asarray(0.67 * blockage * (length / tank.breadth) ** 0.75 / (1 - depth_froude**2))
    return_flow = blockage / (1 - blockage - depth_froude**2)
    wave_retardation = (1 - viscous_share) * 2 / 3 * depth_froude**10
    return np.asarray(return_flow + wave_retardation)


def estimated_friction(flow: Flow) -> Array:
    """A flat plate's C_F, for estimates that are made before any recipe is chosen."""
    return plate_friction(np.maximum(flow.reynolds_number, _LOWEST_REYNOLDS_NUMBER))


def _subcritical_runs(test: RawHullTest, tank: Tank) -> tuple[RawHullTest, list[Note]]:
    """Without the runs that are too fast to correct, unless that is all of them."""
    highest_speed = _HIGHEST_DEPTH_FROUDE * np.sqrt(GRAVITY * tank.depth)
    is_too_fast = highest_speed < test.V
    if is_too_fast.all() or not is_too_fast.any():
        return test, []
    message = (
        f"{test.place(int(is_too_fast.argmax()))}: {is_too_fast.sum()} run(s) from "
        f"{test.V[is_too_fast].min():.4g} m/s are left out, since no blockage correction holds "
        f"above a depth Froude number of {_HIGHEST_DEPTH_FROUDE}"
    )
    return test.select(~is_too_fast), [Note("data_quality", message)]


def _viscous_share(case: Case, test: RawHullTest, tank: Tank) -> Value:
    """R_V/R_T at the test's speeds."""
    if tank.viscous_share is not None:
        return tank.viscous_share
    if tank.blockage == "tamura":
        return 1.0  # that formula does not use it
    towed = test if isinstance(test, Resistance) else case.resistance
    if towed is None:
        raise InputError("without [resistance], give viscous_share, or blockage = 'tamura'")
    flow = case.model_flow(towed.V, towed)
    share = estimated_friction(flow) * flow.dynamic_force(case.model_wetted_surface) / towed.R
    order = np.argsort(towed.V)
    return np.interp(test.V, towed.V[order], share[order])
