"""A prediction's figures at each speed, in the units of a tank report."""

import math
from typing import TypedDict, cast

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.trace import Trace
from towtank_core.numerics.arrays import KNOT, Array, Value
from towtank_core.numerics.speeds import Coverage, interpolate_runs


class PointDict(TypedDict):
    """The figures at one speed. A figure is None where the tests cannot give it."""

    speed_knots: float
    form_factor: float
    resistance_kN: float
    effective_power_kW: float
    thrust_deduction: float | None
    wake_model: float | None
    wake_ship: float | None
    relative_rotative_efficiency: float | None
    rpm: float | None
    delivered_power_kW: float | None
    shaft_power_kW: float | None
    brake_power_kW: float | None
    residuary_coefficient: float
    total_coefficient: float
    sinkage_m: float | None
    trim_deg: float | None


def points_of(trace: Trace, ship_speed: Array) -> list[PointDict]:
    columns = {
        "speed_knots": (ship_speed / KNOT).round(10),
        "form_factor": trace.coefficients.k_ship,
        "resistance_kN": trace.resistance / 1e3,
        "effective_power_kW": trace.resistance * ship_speed / 1e3,
        "residuary_coefficient": trace.residuary,
        "total_coefficient": trace.total_ship,
        **_propulsion_columns(trace),
        **_attitude_columns(trace.coefficients.case, ship_speed),
    }
    points: list[dict[str, float | None]] = [{} for _ in ship_speed]
    for key in PointDict.__annotations__:
        values = by_speed(columns.get(key, np.nan), ship_speed).tolist()
        for point, value in zip(points, values, strict=True):
            point[key] = None if math.isnan(value) else value
    return cast(list[PointDict], points)


def by_speed(value: Value, ship_speed: Array) -> Array:
    """One recipe's intermediate, with one value for each speed."""
    return np.broadcast_to(np.ravel(value), ship_speed.shape)


def _propulsion_columns(trace: Trace) -> dict[str, Array]:
    if trace.propulsion is None:
        return {}
    case, propulsion = trace.coefficients.case, trace.propulsion
    ship_analysis = propulsion.demand.analysis
    columns = {
        "thrust_deduction": ship_analysis.thrust_deduction,
        "relative_rotative_efficiency": ship_analysis.relative_rotative_efficiency,
        "rpm": propulsion.revolutions * 60,
        "delivered_power_kW": propulsion.delivered_power / 1e3,
        "shaft_power_kW": propulsion.delivered_power / case.efficiency("P_S") / 1e3,
        "brake_power_kW": propulsion.delivered_power / case.efficiency("P_B") / 1e3,
    }
    if propulsion.wake.known.all():
        columns["wake_model"] = propulsion.wake.model
        columns["wake_ship"] = propulsion.wake.ship
    return columns


def _attitude_columns(case: Case, ship_speed: Array) -> dict[str, Array]:
    """The towed model's sinkage and trim at ship scale, with the signs that the test gives them."""
    test = case.resistance
    if test is None:
        return {}
    model_speed = ship_speed / case.speed_scale
    columns = {}
    for key, runs, factor in (
        ("sinkage_m", test.sinkage, case.scale),
        ("trim_deg", test.trim, 180 / np.pi),
    ):
        if runs is not None:
            tested = Coverage.of(test.V).allows(model_speed)
            values = factor * interpolate_runs(test.V, runs, model_speed)
            columns[key] = np.where(tested, values, np.nan)
    return columns
