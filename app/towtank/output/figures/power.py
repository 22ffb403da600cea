"""Power and rpm against speed, for a prediction and for one case of a study."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Self

import attrs
import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import KNOT, Array, Case, Coverage, Trials
from towtank_core.case.tables import PowerKind
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.prediction.result import Prediction
from towtank_core.prediction.trial_interval import interval_factor
from towtank_core.prediction.uncertainty import IntervalDict
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study
from towtank_core.study.spread import Band

SHIP_SPEED = "Ship speed [kn]"
_POWERS = {"P_D": "Delivered", "P_S": "Shaft", "P_B": "Brake"}
_MOST_CURVES = 8  # as many as there are colours
_POINTS_ON_A_CURVE = 60
_LEAST_AND_MOST, _FIVE_AND_NINETY_FIVE = [0, 4], [1, 3]  # places among a band's quantiles


@attrs.frozen(eq=False)
class Curve:
    """Against `knots`, what the two panels show.

    Attributes:
        power: The trials' kind of power [kW]; or without propulsion, P_E [kW].
        second: The rpm; or without propulsion, R_TS [kN].
    """

    knots: Array
    power: Array
    second: Array

    @classmethod
    def of(cls, case: Case, speed: Array, power: Array, revolutions: Array | None = None) -> Self:
        """From SI: P_D and the revolutions, or P_E alone."""
        if revolutions is None:
            return cls(speed / KNOT, power / 1e3, power / speed / 1e3)
        return cls(speed / KNOT, power / case.efficiency(_power_kind(case)) / 1e3, revolutions * 60)


@attrs.frozen(eq=False)
class _Band:
    """The first axis of the curve's values holds the low and the high end, which may be NaN."""

    label: str
    style: int | None
    ends: Curve


def _power_kind(case: Case) -> PowerKind:
    return case.trials.power_kind if case.trials else "P_D"


def figure_labels(case: Case, has_propulsion: bool) -> tuple[str, str]:
    if not has_propulsion:
        return "Effective power [kW]", "Resistance [kN]"
    return f"{_POWERS[_power_kind(case)]} power [kW]", "Propeller revolutions [rpm]"


def speed_curve(scope: Scope, span: Array) -> Curve | None:
    """One recipe across the span of speeds [m/s], as far as it reaches."""
    (coverage,) = scope.coverages()
    if not isinstance(coverage, Coverage):
        return None
    speed = np.unique(np.linspace(span.min(), span.max(), _POINTS_ON_A_CURVE))
    speed = speed[coverage.allows(speed / scope.case.speed_scale)]
    if not speed.size:
        return None
    results = [values.ravel() for values in evaluate(scope, speed).arrays]
    if not np.isfinite(results[0]).any():
        return None
    return Curve.of(scope.case, speed, *results)


def _speed_panels(
    case: Case, recipes: Mapping[str, Recipe], span: Array, bands: list[_Band], has_propulsion: bool
) -> list[Panel]:
    left: list[Series] = []
    right: list[Series] = []
    for band in bands:
        for series, (low, high) in ((left, band.ends.power), (right, band.ends.second)):
            if not np.isnan(low).all():
                series.append(Series("band", band.label, band.ends.knots, low, band.style, high))
    scope_of = Scope if has_propulsion else Scope.resistance_only
    for style, (name, recipe) in enumerate(islice(recipes.items(), _MOST_CURVES)):
        curve = speed_curve(scope_of(case, recipe.grid()), span)
        if curve is not None:
            left.append(Series("line", name, curve.knots, curve.power, style))
            right.append(Series("line", name, curve.knots, curve.second, style))
    if has_propulsion and case.trials is not None:
        for marker, (ship, trials) in enumerate(_trials_by_ship(case.trials)):
            knots, label = trials.V / KNOT, f"sea trials {ship}".strip()
            left.append(Series("points", label, knots, trials.power / 1e3, None, marker=marker))
            if trials.n is not None:
                right.append(Series("points", "", knots, trials.n * 60, None, marker=marker))
    left_label, right_label = figure_labels(case, has_propulsion)
    right_title = "Speed and revolutions" if has_propulsion else "Speed and resistance"
    return [
        Panel("Speed and power", SHIP_SPEED, left_label, left, shares_legend=True),
        Panel(right_title, SHIP_SPEED, right_label, right, shares_legend=True),
    ]


def _trials_by_ship(trials: Trials) -> Iterator[tuple[str, Trials]]:
    ships = np.array(trials.ship or [""] * len(trials.V))
    for ship in dict.fromkeys(ships.tolist()):
        yield ship, trials.select(ships == ship)


def prediction_panels(prediction: Prediction) -> list[Panel]:
    span = prediction.speed
    if prediction.trials is not None:
        span = np.append(span, prediction.trials.trials.V)
    recipes = {prediction.recipe.name or "prediction": prediction.recipe}
    bands = [*_trial_bands(prediction, span), *_uncertainty_bands(prediction)]
    return [
        *_speed_panels(prediction.case, recipes, span, bands, prediction.has_propulsion),
        *_attitude_panels(prediction),
    ]


def _trial_bands(prediction: Prediction, span: Array) -> list[_Band]:
    fleet = prediction.recipe.fleet
    if fleet is None or not prediction.has_propulsion:
        return []
    curve = speed_curve(Scope(prediction.case, prediction.recipe.grid()), span)
    if curve is None:
        return []
    power_factor = interval_factor(fleet.power)
    rpm_factor = np.nan if fleet.rpm is None else interval_factor(fleet.rpm)
    power = np.outer([1 / power_factor, power_factor], curve.power)
    rpm = np.outer([1 / rpm_factor, rpm_factor], curve.second)
    label = f"95 % of trials, from {fleet.power.hulls} hulls"
    return [_Band(label, 4, Curve(curve.knots, power, rpm))]


def _uncertainty_bands(prediction: Prediction) -> list[_Band]:
    if prediction.uncertainty is None:
        return []
    points = sorted(prediction.uncertainty["points"], key=lambda point: point["speed_knots"])
    case, speed = prediction.case, np.sort(prediction.speed)
    if prediction.has_propulsion:
        power = _ends([point["delivered_power_kW"] for point in points]) * 1e3
        revolutions = _ends([point["rpm"] for point in points]) / 60
        ends = Curve.of(case, speed, power, revolutions)
    else:
        ends = Curve.of(case, speed, _ends([point["effective_power_kW"] for point in points]) * 1e3)
    return [_Band("95 % interval, model tests alone", 0, ends)]


def _ends(intervals: Sequence[IntervalDict | None]) -> Array:
    return np.array([(interval["low"], interval["high"]) for interval in intervals if interval]).T


def _attitude_panels(prediction: Prediction) -> Iterator[Panel]:
    points = sorted(prediction.points, key=lambda point: point["speed_knots"])
    knots = np.array([point["speed_knots"] for point in points])
    for name, unit, column in (
        ("Sinkage", "m", [point["sinkage_m"] for point in points]),
        ("Trim", "deg", [point["trim_deg"] for point in points]),
    ):
        values = np.array(column, dtype=np.float64)
        tested = ~np.isnan(values)
        if tested.any():
            x, y = knots[tested], values[tested]
            series = [Series("line", "", x, y), Series("points", "", x, y)]
            title = f"{name} of the towed hull, at ship scale"
            yield Panel(title, SHIP_SPEED, f"{name} [{unit}]", series, height=3.2)


def band_curve(case: Case, band: Band, quantiles: list[int]) -> Curve:
    """Some of a study's quantiles, given by their places in the band."""
    revolutions = None if band.revolutions is None else band.revolutions[quantiles]
    return Curve.of(case, band.speed, band.power[quantiles], revolutions)


def case_panels(study: Study, case_study: CaseStudy) -> list[Panel]:
    case, summary = case_study.case, case_study.summary
    bands = [_Band("all combinations", None, band_curve(case, summary.band, _LEAST_AND_MOST))]
    if summary.unflagged_band is not None:
        ends = band_curve(case, summary.unflagged_band, _FIVE_AND_NINETY_FIVE)
        bands.append(_Band("consistent ones, 5 to 95 %", 5, ends))
    span = summary.band.speed
    if case_study.trials is not None:
        span = np.append(span, case_study.trials.V)
    # The recipes that were asked for come first, so that they are among those drawn.
    recipes = {name: study.recipes[name] for name in study.asked} | dict(study.recipes)
    return _speed_panels(case, recipes, span, bands, case_study.has_propulsion)
