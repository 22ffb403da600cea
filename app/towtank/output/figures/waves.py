"""The panels of the power in waves."""

from collections import defaultdict

from towtank.output.figures.drawing import Panel, Series
from towtank_core import KNOT
from towtank_core.prediction.wave_result import PowerInWaves
from towtank_core.waves.spectra import PERIOD_SYMBOLS

_MOST_PANELS_BY_PERIOD = 4  # With more periods, each method has a panel and each period a curve.

_Curve = list[tuple[float, float]]


def wave_panels(result: PowerInWaves) -> list[Panel]:
    """The increase of power against the height, or against the period if there is one height."""
    symbol = PERIOD_SYMBOLS[result.period_kind]
    heights = {point.sea.height for point in result.points}
    periods = {point.sea.period(result.period_kind) for point in result.points}
    against_height = len(heights) > 1

    curves_by_title: dict[str, dict[str, _Curve]] = defaultdict(lambda: defaultdict(list))
    for point in result.points:
        height, period = point.sea.height, point.sea.period(result.period_kind)
        period_label = f"{symbol} {period:.3g} s"
        if not against_height:
            subject, curve_label = f"H_s {height:.3g} m", point.method
        elif len(periods) > _MOST_PANELS_BY_PERIOD:
            subject, curve_label = point.method, period_label
        else:
            subject, curve_label = period_label, point.method
        title = f"{point.speed / KNOT:.1f} kn, {subject}"
        x = height if against_height else period
        curves_by_title[title][curve_label].append((x, point.power_increase / 1e3))

    x_label = "Significant wave height [m]" if against_height else f"Period {symbol} [s]"
    return [
        Panel(title, x_label, "Increase of delivered power [kW]", _lines(curves))
        for title, curves in curves_by_title.items()
    ]


def _lines(curves: dict[str, _Curve]) -> list[Series]:
    lines = []
    for style, (label, curve) in enumerate(curves.items()):
        x, y = zip(*sorted(curve), strict=True)
        lines.append(Series("line", label, x, y, style))
    return lines
