"""From the trial's draught to the contract's, and the speed at the contract power."""

from collections.abc import Mapping

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Value, in_knots
from towtank_core.numerics.speeds import MARGIN, Coverage, interpolate_runs
from towtank_core.prediction.result import checked_trace, recipe_coverage


def predicted(case: Case, recipe: Recipe, kind: PowerKind, ship_speed: Array) -> dict[str, Array]:
    """V, P and n; NaN at the speeds that the case's tests do not reach."""
    reached = recipe_coverage(case, recipe).allows(ship_speed / case.speed_scale)
    power, n = np.full((2, len(ship_speed)), np.nan)
    if reached.any():
        trace = checked_trace(
            evaluate(case, recipe.grid(), ship_speed[reached]), ship_speed[reached]
        )
        power[reached], n[reached] = (
            trace.delivered_power.ravel() / case.efficiency(kind),
            trace.revolutions.ravel(),
        )
    return {"V": ship_speed, "P": power, "n": n}


def at_other_draught(measured: Value, predicted_here: Value, predicted_there: Value) -> Array:
    """The trial's ratio to the prediction is taken to hold at both draughts. This is unverified."""
    return np.asarray(predicted_there * measured / predicted_here)


def speed_at_power(points: Mapping[str, Array], power: float) -> tuple[float, float]:
    """V and n on a curve through the points, which carries P/V³ and n/V between them."""
    speed = points["V"]
    tested = Coverage.of(speed)
    fine = np.linspace(tested.low * (1 - MARGIN), tested.high * (1 + MARGIN), 2001)
    curve = interpolate_runs(speed, points["P"] / speed**3, fine) * fine**3
    if not curve[0] <= power <= curve[-1]:
        raise InputError(
            f"the contract power, {power / 1e3:.0f} kW in calm water, is beyond the trial's curve, "
            f"which runs from {curve[0] / 1e3:.0f} to {curve[-1] / 1e3:.0f} kW; check it, in kW"
        )
    if np.count_nonzero(np.diff(curve >= power)) > 1:
        raise InputError(
            f"the power does not rise with the speed between {in_knots(fine[[0, -1]])}, so the "
            "contract power gives no one speed; check the runs"
        )
    after = max(int((curve >= power).argmax()), 1)
    found = np.interp([power], curve[after - 1 : after + 1], fine[after - 1 : after + 1])
    return float(found[0]), float((interpolate_runs(speed, points["n"] / speed, found) * found)[0])
