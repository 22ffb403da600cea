"""Power and rpm against speed, for a prediction and for one case of a study."""

from collections.abc import Iterator, Mapping

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import KNOT, Array, Case, TowtankError
from towtank_core.chain.evaluation import evaluate, evaluate_towed
from towtank_core.chain.reach import towed_coverage
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import Prediction, recipe_coverage
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study
from towtank_core.study.spread import Band

SHIP_SPEED = "Ship speed [kn]"
_POWERS = {"P_D": "Delivered", "P_S": "Shaft", "P_B": "Brake"}
_MOST_CURVES = 8  # as many as there are colours

# Label, style, speeds, and for each of the two panels the low and the high end, in its own unit.
_Band = tuple[str, int | None, Array, Array, Array]


def two_figures(
    case: Case, speed: Array, power: Array, revolutions: Array | None
) -> tuple[Array, Array]:
    """The trials' kind of power [kW] and rpm; or, without revolutions, P_E [kW] and R_TS [kN]."""
    if revolutions is None:
        return power / 1e3, power / speed / 1e3
    return power / case.efficiency(
        case.trials.power_kind if case.trials else "P_D"
    ) / 1e3, revolutions * 60


def figure_labels(case: Case, has_propulsion: bool) -> tuple[str, str]:
    if not has_propulsion:
        return "Effective power [kW]", "Resistance [kN]"
    return (
        f"{_POWERS[case.trials.power_kind if case.trials else 'P_D']} power [kW]",
        "Propeller revolutions [rpm]",
    )


def curve(
    case: Case, recipe: Recipe, span: Array, towed: bool
) -> tuple[Array, Array, Array] | None:
    """Knots and `two_figures` across the span, as far as the recipe reaches."""
    try:
        coverage = towed_coverage(case) if towed else recipe_coverage(case, recipe)
    except TowtankError:
        return None
    speed = np.unique(np.linspace(span.min(), span.max(), 60))
    speed = speed[coverage.allows(speed / case.speed_scale)]
    if not speed.size:
        return None
    if towed:
        power, revolutions = (
            evaluate_towed(case, recipe.grid(), speed).effective_power.ravel(),
            None,
        )
    else:
        result = evaluate(case, recipe.grid(), speed)
        power, revolutions = result.delivered_power.ravel(), result.revolutions.ravel()
    return (
        (speed / KNOT, *two_figures(case, speed, power, revolutions))
        if np.isfinite(power).any()
        else None
    )


def _speed_panels(
    case: Case, recipes: Mapping[str, Recipe], span: Array, bands: list[_Band], propelled: bool
) -> list[Panel]:
    left: list[Series] = []
    right: list[Series] = []
    for label, style, speed, *ends in bands:
        for series, (low, high) in zip((left, right), ends, strict=True):
            series.append(Series("band", label, speed / KNOT, low, style, high))
    for style, (name, recipe) in enumerate(list(recipes.items())[:_MOST_CURVES]):
        if (found := curve(case, recipe, span, not propelled)) is not None:
            left.append(Series("line", name, found[0], found[1], style))
            right.append(Series("line", name, found[0], found[2], style))
    if propelled and (trials := case.trials):
        ships = np.array(trials.ship or [""] * len(trials.V))
        for marker, ship in enumerate(dict.fromkeys(ships.tolist())):
            own, label = trials.select(ships == ship), f"sea trials {ship}".strip()
            left.append(Series("points", label, own.V / KNOT, own.power / 1e3, None, marker=marker))
            if own.n is not None:
                right.append(Series("points", "", own.V / KNOT, own.n * 60, None, marker=marker))
    titles = ("Speed and power", "Speed and revolutions" if propelled else "Speed and resistance")
    return [
        Panel(title, SHIP_SPEED, label, series, shares_legend=True)
        for title, label, series in zip(
            titles, figure_labels(case, propelled), (left, right), strict=True
        )
    ]


def prediction_panels(prediction: Prediction) -> list[Panel]:
    case, propelled, speed = prediction.case, prediction.has_propulsion, np.sort(prediction.speed)
    bands: list[_Band] = []
    if prediction.uncertainty:
        points = sorted(prediction.uncertainty["points"], key=lambda point: point["speed_knots"])

        def ends(key: str) -> Array:
            return np.array([[point[key][end] for point in points] for end in ("low", "high")])

        power = 1e3 * ends("delivered_power_kW" if propelled else "effective_power_kW")
        bands.append(
            (
                "95 % interval",
                0,
                speed,
                *two_figures(case, speed, power, ends("rpm") / 60 if propelled else None),
            )
        )
    span = np.append(speed, prediction.trials.trials.V if prediction.trials else [])
    recipes = {prediction.recipe.name or "prediction": prediction.recipe}
    return [*_speed_panels(case, recipes, span, bands, propelled), *_attitude_panels(prediction)]


def _attitude_panels(prediction: Prediction) -> Iterator[Panel]:
    points = sorted(prediction.points, key=lambda point: point["speed_knots"] or 0)
    for key, title, unit in (("sinkage_m", "Sinkage", "m"), ("trim_deg", "Trim", "deg")):
        if known := [
            (point["speed_knots"], point[key]) for point in points if point[key] is not None
        ]:
            x, y = np.array(known, dtype=np.float64).T
            series = [Series("line", "", x, y), Series("points", "", x, y)]
            yield Panel(
                f"{title} of the towed hull, at ship scale",
                SHIP_SPEED,
                f"{title} [{unit}]",
                series,
                height=3.2,
            )


def band_figures(case: Case, band: Band, ends: list[int]) -> tuple[Array, Array]:
    rates = None if band.revolutions is None else band.revolutions[ends]
    return two_figures(case, band.speed, band.power[ends], rates)


def case_panels(study: Study, one: CaseStudy) -> list[Panel]:
    whole, consistent = one.summary.band, one.summary.unflagged_band
    bands: list[_Band] = [
        (label, style, band.speed, *band_figures(one.case, band, ends))
        for label, style, band, ends in (
            ("all combinations", None, whole, [0, 4]),
            ("consistent ones, 5 to 95 %", 5, consistent, [1, 3]),
        )
        if band is not None
    ]
    asked = {name: study.recipes[name] for name in study.asked}
    span = np.append(whole.speed, one.trials.V if one.trials else [])
    return _speed_panels(one.case, asked | dict(study.recipes), span, bands, one.has_propulsion)
