"""A test's result, with what the estimators say of the same ship."""

from collections.abc import Iterator

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank.output.figures.open_water import curve_series, diagram
from towtank.output.figures.power import SHIP_SPEED, speed_curve
from towtank_core import KNOT, interpolate_runs, open_water_curves
from towtank_core.chain.scope import Scope
from towtank_core.prediction.beside_tests import EstimatedCase, estimates_beside
from towtank_core.prediction.result import Prediction, prepared_of

_TITLE = "The estimate beside the test"
_THRUST_DEDUCTION_MARKER, _WAKE_MARKER = 5, 6


def estimate_panels(prediction: Prediction) -> Iterator[Panel]:
    yield from _resistance(prediction)
    yield from _factors(prediction)
    yield from _open_water(prediction)


def _label(estimate: EstimatedCase) -> str:
    return f"{estimate.estimator}, {'estimated' if estimate.in_range else 'out of range'}"


def _resistance(prediction: Prediction) -> Iterator[Panel]:
    case, span = prediction.case, prediction.speed
    if case.resistance is not None:
        span = np.append(span, case.resistance.V * case.speed_scale)
    series = []
    for style, estimate in enumerate(estimates_beside(prepared_of(prediction), "resistance")):
        recipe = estimate.recipe or prediction.recipe
        curve = speed_curve(Scope.resistance_only(estimate.case, recipe.grid()), span)
        if curve is not None:
            series.append(Series("line", _label(estimate), curve.knots, curve.power, style))
    if not series:
        return
    if case.resistance is not None:
        tested = speed_curve(Scope.resistance_only(case, prediction.recipe.grid()), span)
        if tested is not None:
            series.append(Series("line", "", tested.knots, tested.power, None))
    knots, power = prediction.speed / KNOT, prediction.effective_power / 1e3
    series.append(Series("points", "from the test", knots, power, None))
    yield Panel(f"{_TITLE}: effective power", SHIP_SPEED, "Effective power [kW]", series)


def _factors(prediction: Prediction) -> Iterator[Panel]:
    points, speed = prediction.points, np.sort(prediction.speed)
    if points[0]["wake_ship"] is None:
        return
    series: list[Series] = []
    for estimate in estimates_beside(prepared_of(prediction), "propulsion_factors"):
        table = estimate.case.propulsion_factors
        assert table is not None
        for symbol, column in (("t", table.t), ("w_S", table.w)):
            values = interpolate_runs(table.V, column, speed / prediction.case.speed_scale)
            label = f"{symbol}, {_label(estimate)}"
            series.append(Series("line", label, speed / KNOT, values, len(series)))
    if not series:
        return
    knots = prediction.speed / KNOT
    thrust_deduction = np.array([point["thrust_deduction"] for point in points])
    wake = np.array([point["wake_ship"] for point in points])
    for symbol, values, marker in (
        ("t", thrust_deduction, _THRUST_DEDUCTION_MARKER),
        ("w_S", wake, _WAKE_MARKER),
    ):
        label = f"{symbol}, from the test"
        series.append(Series("points", label, knots, values, None, marker=marker))
    yield Panel(f"{_TITLE}: t and w_S", SHIP_SPEED, "Fraction [–]", series)


def _open_water(prediction: Prediction) -> Iterator[Panel]:
    if prediction.case.open_water is None:
        return
    for estimate in estimates_beside(prepared_of(prediction), "open_water"):
        series = curve_series(open_water_curves(prediction.case))
        series += curve_series(open_water_curves(estimate.case), _label(estimate))
        yield diagram(f"{_TITLE}: open water", series)
