"""The designer's question: the speed and rpm that a stated power reaches."""

from typing import Annotated, TypedDict

import numpy as np
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.chain.trace import Trace
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT
from towtank_core.numerics.speeds import MARGIN
from towtank_core.prediction.tracing import checked_coverage, propelled_trace
from towtank_core.settings import Positive, Settings

_SCANNED_SPEEDS = 61  # at which the power curve is searched for its first crossing


class StatedPower(Settings):
    power: Positive  # kW
    power_kind: PowerKind = "P_B"
    sea_margin: Annotated[float, Field(ge=0, lt=1)] = 0.0


class AtPowerDict(TypedDict):
    """`rpm` is with the sea margin, and `calm_water_rpm` is at the same speed without it."""

    power_kW: float
    power_kind: PowerKind
    sea_margin: float
    speed_knots: float
    rpm: float
    calm_water_rpm: float


def speed_at_power(
    case: Case, recipe: Recipe, stated: StatedPower
) -> tuple[AtPowerDict, list[Note]]:
    """The speed at which the calm-water power, raised by the sea margin, is the stated one.

    The margin stands for added resistance, so the propeller turns faster than in calm water.
    """
    from scipy.optimize import brentq

    scope = Scope.of(case, recipe.grid())
    if scope.why_no_propulsion is not None:
        raise NotApplicable(f"no speed at a stated power: {scope.why_no_propulsion.message}")
    power_at_sea = 1e3 * stated.power * case.efficiency(stated.power_kind)
    power_in_calm = power_at_sea / (1 + stated.sea_margin)

    def trace_at(speed: float, added_resistance: float = 0.0) -> Trace:
        return propelled_trace(case, recipe, np.array([speed]), added_resistance)

    def power_at(speed: float, added_resistance: float = 0.0) -> float:
        return trace_at(speed, added_resistance).propelled.delivered_power.item()

    slower, faster = _speeds_around(scope, power_in_calm, stated)
    speed = brentq(lambda speed: power_at(speed) - power_in_calm, slower, faster, xtol=1e-10)
    calm = at_sea = trace_at(speed)
    if stated.sea_margin:
        # Efficiency changes little with load, so the added resistance is near this share.
        most_added = 1.5 * stated.sea_margin * calm.resistance.item()
        added = brentq(lambda force: power_at(speed, force) - power_at_sea, 0, most_added)
        at_sea = trace_at(speed, added)

    point = AtPowerDict(
        power_kW=stated.power,
        power_kind=stated.power_kind,
        sea_margin=stated.sea_margin,
        speed_knots=speed / KNOT,
        rpm=60 * at_sea.propelled.revolutions.item(),
        calm_water_rpm=60 * calm.propelled.revolutions.item(),
    )
    notes = [
        Note("extrapolated", f"at {stated.power:g} kW, {finding.text}")
        for finding in at_sea.log.findings
        if finding.kind == "extrapolated"
    ]
    return point, notes


def _speeds_around(scope: Scope, power: float, stated: StatedPower) -> tuple[float, float]:
    """Two close speeds [m/s] between which P_D first rises through this power [W]."""
    coverage = checked_coverage(scope)
    lowest, highest = coverage.low * (1 - MARGIN), coverage.high * (1 + MARGIN)
    speeds = np.linspace(lowest, highest, _SCANNED_SPEEDS) * scope.case.speed_scale
    needed = evaluate(scope, speeds).final_power.ravel()
    crossings = np.flatnonzero((needed[:-1] <= power) & (needed[1:] >= power))
    if not crossings.size:
        as_stated = needed * stated.power / power
        raise InputError(
            f"{stated.power:g} kW is outside what the tests cover: {stated.power_kind} from "
            f"{np.nanmin(as_stated):.0f} to {np.nanmax(as_stated):.0f} kW, any sea margin included"
        )
    return float(speeds[crossings[0]]), float(speeds[crossings[0] + 1])
