"""Where a new ship's trial will fall, from the scatter of the fleet that calibrated the recipe."""

import math
from collections.abc import Iterator
from typing import TypedDict

from towtank_core.case.model import Case
from towtank_core.chain.recipe import Recipe
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.prediction.uncertainty import IntervalDict, IntervalsDict
from towtank_core.stages.bases import Correlation
from towtank_core.trials.factors.trends import VARIABLES, FleetRecord, Scatter

LEVEL = 0.95
# A ship is well outside a fleet's range if it passes one end by this share of the span, or of the
# value at that end, whichever is less.
_WELL_OUTSIDE = 0.2
_ALIKE = 0.03  # a particular within this share of the end is never well outside a narrow range


class ScatterDict(TypedDict):
    """`rms` and `half_width` are of the logarithm. `half_width` is `rms` times Student's t."""

    rms: float
    hulls: int
    degrees_of_freedom: float
    half_width: float


class TrialIntervalDict(TypedDict):
    """The intervals that hold the share `level` of a new ship's trial points."""

    level: float
    hulls: int
    power_scatter: ScatterDict
    rpm_scatter: ScatterDict | None
    points: list[IntervalsDict]


def trial_interval(
    fleet: FleetRecord, speed: Array, delivered_power: Array, brake_power: Array, revolutions: Array
) -> TrialIntervalDict:
    """The intervals about a prediction, whose arrays are SI and run along the speed."""
    points = []
    for index, knots in enumerate((speed / KNOT).tolist()):
        rpm = 60 * revolutions[index]
        point = IntervalsDict(
            speed_knots=round(knots, 10),
            delivered_power_kW=interval_about(delivered_power[index] / 1e3, fleet.power),
            brake_power_kW=interval_about(brake_power[index] / 1e3, fleet.power),
            rpm=None if fleet.rpm is None else interval_about(rpm, fleet.rpm),
        )
        points.append(point)
    return TrialIntervalDict(
        level=LEVEL,
        hulls=fleet.power.hulls,
        power_scatter=_scatter_dict(fleet.power),
        rpm_scatter=None if fleet.rpm is None else _scatter_dict(fleet.rpm),
        points=points,
    )


def interval_factor(scatter: Scatter) -> float:
    """The interval runs from the prediction over this factor to the prediction times it."""
    return math.exp(scatter.half_width(LEVEL))


def interval_about(prediction: float, scatter: Scatter) -> IntervalDict:
    value, factor = float(prediction), interval_factor(scatter)
    return {"low": value / factor, "high": value * factor, "std": value * scatter.rms}


def _scatter_dict(scatter: Scatter) -> ScatterDict:
    return ScatterDict(
        rms=scatter.rms,
        hulls=scatter.hulls,
        degrees_of_freedom=scatter.degrees_of_freedom,
        half_width=scatter.half_width(LEVEL),
    )


def unlike_fleet_notes(recipe: Recipe, case: Case) -> Iterator[Note]:
    """The ways in which this case differs from those that the recipe was calibrated on."""
    if recipe.fleet is None:
        return
    trends = recipe.choices[Correlation.stage].trends
    for name, (least, largest) in recipe.fleet.ranges.items():
        has_trend = trends is not None and name in trends.slopes  # the chain warns of those
        if has_trend or not case.hull.has(name):
            continue
        value = getattr(case.hull, name)
        if _is_well_outside(value, least, largest):
            message = (
                f"the ship's {VARIABLES[name].symbol} of {value:.4g} is well outside the range of "
                f"the ships that calibrated the recipe, {least:.4g} to {largest:.4g}, so their "
                "C_P and C_N may not hold for it, and the trial interval may be too narrow"
            )
            yield Note("extrapolated", message)
    estimated = [f"[{section}]" for section, table in case.tables().items() if table.estimator]
    if estimated:
        message = (
            f"the trial interval leaves out the error of the estimated {', '.join(estimated)}, "
            "unless the ships that calibrated the recipe were estimated in the same way"
        )
        yield Note("estimated_input", message)


def _is_well_outside(value: float, least: float, largest: float) -> bool:
    nearest = min(max(value, least), largest)
    allowed = _WELL_OUTSIDE * min(largest - least, nearest)
    return abs(value - nearest) > max(allowed, _ALIKE * nearest)


def ended_interval_notes(calibrated: Recipe, changed: Recipe) -> list[Note]:
    """A warning if the change of some stages has cost a recipe its trial interval."""
    if calibrated.fleet is None or changed.fleet is not None:
        return []
    changes = [
        f"{stage}={choice.label}"
        for stage, choice in changed.choices.items()
        if choice != calibrated.choices[stage]
    ]
    message = (
        f"the recipe was not calibrated with {', '.join(changes)}, so there is no trial interval; "
        "to have one, run `towtank calibrate` with the same --use, and --save the recipe"
    )
    return [Note("off_calibration", message)]
