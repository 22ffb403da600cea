"""The designer's question: the speed and rpm that a stated power reaches."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.reach import resistance_only
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT
from towtank_core.numerics.speeds import MARGIN
from towtank_core.prediction.result import recipe_coverage, with_added_resistance
from towtank_core.settings import Positive, Settings

_SCAN = 61  # speeds at which the power curve is searched for its first crossing


class StatedPower(Settings):
    power: Positive  # kW
    power_kind: PowerKind = "P_B"
    sea_margin: Annotated[float, Field(ge=0, lt=1)] = 0.0


def speed_at_power(
    case: Case, recipe: Recipe, stated: StatedPower
) -> tuple[dict[str, Any], list[Note]]:
    """The speed at which the calm-water power, raised by the sea margin, is the stated one.

    The margin stands for added resistance, so the propeller turns faster than in calm water.
    """
    from scipy.optimize import brentq

    to_stated = (1 + stated.sea_margin) / case.efficiency(stated.power_kind) / 1e3
    if short := resistance_only(case, recipe.grid()):
        raise NotApplicable(f"no speed at a stated power: {short.message}")
    coverage = recipe_coverage(case, recipe)
    speeds = (
        np.linspace(coverage.low * (1 - MARGIN), coverage.high * (1 + MARGIN), _SCAN)
        * case.speed_scale
    )
    needed = evaluate(case, recipe.grid(), speeds).delivered_power.ravel() * to_stated
    crossings = np.flatnonzero((needed[:-1] <= stated.power) & (needed[1:] >= stated.power))
    if not crossings.size:
        raise InputError(
            f"{stated.power:g} kW is outside what the tests cover: {stated.power_kind} from "
            f"{np.nanmin(needed):.0f} to {np.nanmax(needed):.0f} kW, any sea margin included"
        )

    def excess(added: float, speed: float, factor: float) -> float:
        trace = with_added_resistance(case, recipe, np.array([speed]), added)
        return float(trace.delivered_power.item() * factor - stated.power)

    slower, faster = speeds[crossings[0] :][:2].tolist()
    speed = brentq(lambda v: excess(0, v, to_stated), slower, faster, xtol=1e-10)
    calm = at_sea = with_added_resistance(case, recipe, np.array([speed]), 0.0)
    if stated.sea_margin:
        # Efficiency changes little with load, so the added resistance is near this share.
        most = 1.5 * stated.sea_margin * calm.resistance.item()
        added = brentq(excess, 0, most, args=(speed, to_stated / (1 + stated.sea_margin)))
        at_sea = with_added_resistance(case, recipe, np.array([speed]), added)
    warnings = (found for found in at_sea.log.findings if found.kind == "extrapolated")
    return {
        "power_kW": stated.power,
        "power_kind": stated.power_kind,
        "sea_margin": stated.sea_margin,
        "speed_knots": speed / KNOT,
        "rpm": 60 * at_sea.revolutions.item(),
        "calm_water_rpm": 60 * calm.revolutions.item(),
    }, [Note("extrapolated", f"at {stated.power:g} kW, {found.text}") for found in warnings]
