"""The open-water diagram."""

from collections.abc import Sequence

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import Curves, OpenWater
from towtank_core.prediction.open_water import efficiency


def diagram(title: str, series: Sequence[Series]) -> Panel:
    return Panel(title, "Advance ratio J [–]", "K_T, 10 K_Q, η_O [–]", series)


def run_series(test: OpenWater) -> list[Series]:
    j, kt, kq = test.given().values()
    return [Series("points", "", j, kt, 0), Series("points", "", j, 10 * kq, 1)]


def curve_series(curves: Curves, whose: str = "") -> list[Series]:
    """A second set of curves, which says `whose` they are, takes the next three styles."""
    j = np.linspace(curves.j_low.item(), curves.j_high.item(), 120)
    figures = {
        "K_T": curves.thrust_coefficient(j),
        "10 K_Q": 10 * curves.torque_coefficient(j),
        "η_O": efficiency(curves, j),
    }
    return [
        Series("line", f"{name}, {whose}" if whose else name, j, values, style)
        for style, (name, values) in enumerate(figures.items(), 3 * bool(whose))
    ]
