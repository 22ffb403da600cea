"""Power and rpm against speed, for a prediction and for one case of a study."""

from collections.abc import Mapping

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import KNOT, Array, Case, TowtankError
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import Prediction, recipe_coverage
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study

SHIP_SPEED = "Ship speed [kn]"
_POWERS = {"P_D": "Delivered", "P_S": "Shaft", "P_B": "Brake"}
_MOST_CURVES = 7  # as many as there are colours

# Label, style, speeds, and the low and high delivered power and revolutions, in SI.
_Band = tuple[str, int | None, Array, Array, Array]


def _curve(case: Case, recipe: Recipe, span: Array) -> tuple[Array, Array, Array] | None:
    try:
        coverage = recipe_coverage(case, recipe)
    except TowtankError:
        return None
    speed = np.unique(np.linspace(span.min(), span.max(), 40))
    speed = speed[coverage.allows(speed / case.speed_scale)]
    if not speed.size:
        return None
    result = evaluate(case, recipe.grid(), speed)
    power = result.delivered_power.ravel()
    return (speed, power, result.revolutions.ravel()) if np.isfinite(power).any() else None


def _speed_panels(
    case: Case, recipes: Mapping[str, Recipe], span: Array, bands: list[_Band]
) -> list[Panel]:
    trials = case.trials
    kind = trials.power_kind if trials else "P_D"
    to_kw = 1 / case.efficiency(kind) / 1e3
    power: list[Series] = []
    rpm: list[Series] = []
    for label, style, speed, powers, revolutions in bands:
        power.append(
            Series("band", label, speed / KNOT, powers[0] * to_kw, style, powers[1] * to_kw)
        )
        rpm.append(
            Series("band", "", speed / KNOT, revolutions[0] * 60, style, revolutions[1] * 60)
        )
    for style, (name, recipe) in enumerate(list(recipes.items())[:_MOST_CURVES]):
        if (curve := _curve(case, recipe, span)) is None:
            continue
        speed, delivered, n = curve
        power.append(Series("line", "", speed / KNOT, delivered * to_kw, style))
        rpm.append(Series("line", name, speed / KNOT, n * 60, style))
    if trials:
        ships = np.array(trials.ship or [""] * len(trials.V))
        for marker, ship in enumerate(dict.fromkeys(ships.tolist())):
            own, label = trials.select(ships == ship), f"sea trials {ship}".strip()
            power.append(
                Series("points", label, own.V / KNOT, own.power / 1e3, None, marker=marker)
            )
            if own.n is not None:
                rpm.append(Series("points", "", own.V / KNOT, own.n * 60, None, marker=marker))
    return [
        Panel(
            "Speed and power", SHIP_SPEED, f"{_POWERS[kind]} power [kW]", power, shares_legend=True
        ),
        Panel(
            "Speed and revolutions",
            SHIP_SPEED,
            "Propeller revolutions [rpm]",
            rpm,
            shares_legend=True,
        ),
    ]


def prediction_panels(prediction: Prediction) -> list[Panel]:
    bands: list[_Band] = []
    if prediction.uncertainty:
        points = sorted(prediction.uncertainty["points"], key=lambda point: point["speed_knots"])
        power, rpm = (
            np.array([[point[key][end] for point in points] for end in ("low", "high")])
            for key in ("delivered_power_kW", "rpm")
        )
        bands.append(("95 % interval", 0, np.sort(prediction.speed), power * 1e3, rpm / 60))
    span = np.append(prediction.speed, prediction.trials.trials.V if prediction.trials else [])
    return _speed_panels(
        prediction.case, {prediction.recipe.name or "prediction": prediction.recipe}, span, bands
    )


def case_panels(study: Study, one: CaseStudy) -> list[Panel]:
    whole, consistent = one.summary.band, one.summary.unflagged_band
    bands: list[_Band] = [
        (label, style, band.speed, band.delivered_power[ends], band.revolutions[ends])
        for label, style, band, ends in (
            ("all combinations", None, whole, [0, 4]),
            ("consistent ones, 5 to 95 %", 5, consistent, [1, 3]),
        )
        if band is not None
    ]
    asked = {name: study.recipes[name] for name in study.asked}
    span = np.append(whole.speed, one.trials.V if one.trials else [])
    return _speed_panels(one.case, asked | dict(study.recipes), span, bands)
