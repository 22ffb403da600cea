"""The open-water diagram."""

from collections.abc import Sequence

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import Curves, OpenWater
from towtank_core.prediction.open_water import OpenWaterResult, efficiency


def open_water_panel(result: OpenWaterResult) -> Panel:
    """The runs, the faired curves of the model and of the ship, and the best efficiency."""
    if result.test.estimator:
        title, series = f"Open water, estimated by {result.test.estimator}", []
    else:
        title, series = "Open water", run_series(result.test)
    series += curve_series(result.model.curves)
    if result.ship:
        series += curve_series(result.ship.curves, "ship")
    peak = result.model.peak
    if peak and peak.efficiency is not None:
        series.append(Series("points", "best η_O", [peak.j], [peak.efficiency], style=None))
    return diagram(title, series)


def diagram(title: str, series: Sequence[Series]) -> Panel:
    return Panel(title, "Advance ratio J [–]", "K_T, 10 K_Q, η_O [–]", series)


def run_series(test: OpenWater) -> list[Series]:
    j, kt, kq = test.given().values()
    return [Series("points", "", j, kt, style=0), Series("points", "", j, 10 * kq, style=1)]


def curve_series(curves: Curves, qualifier: str = "") -> list[Series]:
    """K_T, 10 K_Q and η_O. A second set has a `qualifier`, such as "ship", and other styles."""
    j = np.linspace(curves.j_low.item(), curves.j_high.item(), 120)
    quantities = {
        "K_T": curves.thrust_coefficient(j),
        "10 K_Q": 10 * curves.torque_coefficient(j),
        "η_O": efficiency(curves, j),
    }
    first_style = len(quantities) if qualifier else 0
    return [
        Series("line", f"{name}, {qualifier}" if qualifier else name, j, values, style)
        for style, (name, values) in enumerate(quantities.items(), first_style)
    ]
