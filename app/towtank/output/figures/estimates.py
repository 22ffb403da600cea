"""A test's result, with what the estimators say of the same ship."""

from collections.abc import Iterator

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank.output.figures.open_water import curve_series, diagram
from towtank.output.figures.power import SHIP_SPEED, curve
from towtank_core import KNOT, interpolate_runs, open_water_curves
from towtank_core.prediction.result import Prediction, prepared_of
from towtank_core.prediction.rivals import Rival, rivals


def estimate_panels(prediction: Prediction) -> Iterator[Panel]:
    for panel in (_resistance, _factors, _open_water):
        yield from panel(prediction)


def _label(rival: Rival) -> str:
    return f"{rival.name}, " + ("estimated" if rival.in_range else "out of range")


def _resistance(prediction: Prediction) -> Iterator[Panel]:
    case, series = prediction.case, []
    span = np.append(
        prediction.speed, case.resistance.V * case.speed_scale if case.resistance else []
    )
    for style, rival in enumerate(rivals(prepared_of(prediction), "resistance")):
        if found := curve(rival.case, rival.recipe or prediction.recipe, span, towed=True):
            series.append(Series("line", _label(rival), found[0], found[1], style))
    if series:
        own = curve(case, prediction.recipe, span, towed=True) if case.resistance else None
        if own:
            series.append(Series("line", "", own[0], own[1], None))
        series.append(
            Series(
                "points",
                "from the test",
                prediction.speed / KNOT,
                prediction.effective_power / 1e3,
                None,
            )
        )
        yield Panel(
            "The estimate beside the test: effective power",
            SHIP_SPEED,
            "Effective power [kW]",
            series,
        )


def _factors(prediction: Prediction) -> Iterator[Panel]:
    points, speed = prediction.points, np.sort(prediction.speed)
    if points[0]["wake_ship"] is None:
        return
    series: list[Series] = []
    for rival in rivals(prepared_of(prediction), "propulsion_factors"):
        table = rival.case.propulsion_factors
        assert table is not None
        for symbol, column in (("t", table.t), ("w_S", table.w)):
            values = interpolate_runs(table.V, column, speed / prediction.case.speed_scale)
            series.append(
                Series("line", f"{symbol}, {_label(rival)}", speed / KNOT, values, len(series))
            )
    if series:
        for marker, (symbol, key) in enumerate((("t", "thrust_deduction"), ("w_S", "wake_ship"))):
            values = np.array([point[key] for point in points])
            series.append(
                Series(
                    "points",
                    f"{symbol}, from the test",
                    prediction.speed / KNOT,
                    values,
                    None,
                    marker=marker + 5,
                )
            )
        yield Panel("The estimate beside the test: t and w_S", SHIP_SPEED, "Fraction [–]", series)


def _open_water(prediction: Prediction) -> Iterator[Panel]:
    if prediction.case.open_water is not None:
        for rival in rivals(prepared_of(prediction), "open_water"):
            series = curve_series(open_water_curves(prediction.case))
            series += curve_series(open_water_curves(rival.case), _label(rival))
            yield diagram("The estimate beside the test: open water", series)
