"""Each ship's own C_P and C_N, with the fleet's trends and groups drawn through them."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import ArrayLike

from towtank.output.figures.drawing import Panel, Series
from towtank.output.views.verdict.factors import FACTOR_SYMBOLS, NO_FACTORS, WORDINGS
from towtank_core import Array
from towtank_core.trials.factors.fit import FactorFit
from towtank_core.trials.factors.intervals import Group, Trend
from towtank_core.trials.factors.trends import VARIABLES, Factors

_LINE_POINTS = 40


def outlier_marks(
    cases: Sequence[str], x: ArrayLike, y: ArrayLike, outliers: Collection[str]
) -> list[Series]:
    """Rings about the points of the outlying cases, with one name for each case.

    Args:
        cases: The name of the case that each point belongs to.
    """
    x, y = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    is_drawn = np.isfinite(x) & np.isfinite(y)
    places = [place for place, case in enumerate(cases) if case in outliers and is_drawn[place]]
    if not places:
        return []
    top_places = {cases[place]: place for place in sorted(places, key=lambda place: y[place])}
    names = [cases[place] if place in top_places.values() else "" for place in places]
    return [Series("rings", "outlier", x[places], y[places], None, texts=names)]


def trend_panels(
    fit: FactorFit,
    trends: Sequence[Trend],
    outliers: Collection[str] = (),
    base: Factors = NO_FACTORS,
) -> list[Panel]:
    """A panel for each of these trends of the fit, with C_P and C_N of a particular side by side.

    Args:
        base: The factors that the recipe had before it was calibrated.
    """
    particulars = list(VARIABLES)
    in_order = sorted(trends, key=lambda trend: particulars.index(trend.particular))
    return [_trend_panel(fit, trend, outliers, base) for trend in in_order]


def _trend_panel(fit: FactorFit, trend: Trend, outliers: Collection[str], base: Factors) -> Panel:
    """Each ship lies as far from the line as from the whole fit, so no other trend blurs it."""
    variable, wording = VARIABLES[trend.particular], WORDINGS[trend.particular]
    at_centre = getattr(base, trend.factor) * getattr(fit.shift, trend.factor)

    def on_line(particulars: Array) -> Array:
        coordinates = np.array([variable.coordinate(value) for value in particulars])
        distances = coordinates - variable.coordinate(trend.centre)
        return np.asarray(at_centre * np.exp(trend.slope.value * distances))

    ships = fit.fleet.ships
    x = np.array([ship.particulars[trend.particular] for ship in ships])
    y = on_line(x) * np.exp(_log_factors(fit, trend.factor, less_the_fit=True))
    line_x = np.linspace(x.min(), x.max(), _LINE_POINTS)
    series = [
        Series("points", "ships", x, y),
        Series("line", _slope_label(trend), line_x, on_line(line_x), None),
        *outlier_marks([ship.name for ship in ships], x, y, outliers),
    ]
    symbol = FACTOR_SYMBOLS[trend.factor]
    y_label = f"{symbol}, without the other trends [–]"
    return Panel(f"Trend of {symbol} with {wording.name}", wording.axis_label, y_label, series)


def _slope_label(trend: Trend) -> str:
    slope = trend.slope
    label = f"slope {slope.value:+.3f}"
    if slope.low is not None:
        label += f" (95 %: {slope.low:+.3f} to {slope.high:+.3f})"
    return label


def _log_factors(fit: FactorFit, factor: str, less_the_fit: bool) -> Array:
    """Each ship's own ln C_P or ln C_N. A ship without rpm has NaN for the latter."""
    power = fit.power.values[:, 0]
    rpm = np.array([np.nan if case.means.rpm is None else case.means.rpm for case in fit.errors])
    if less_the_fit:
        power = power - fit.power.regression.design @ fit.power.coefficients
        if fit.rpm is not None:
            rpm = rpm - fit.rpm.regression.design @ fit.rpm.coefficients
    c_p, c_n = fit.log_factors(power, rpm)
    return c_p if factor == "c_p" else c_n


def group_panels(
    fit: FactorFit,
    groups: Sequence[Group],
    outliers: Collection[str] = (),
    base: Factors = NO_FACTORS,
) -> list[Panel]:
    """For C_P and for C_N, the ships of each group in a row, over the group's interval."""
    if not groups:
        return []
    values = [group.value for group in groups]
    names = [ship.name for ship in fit.fleet.ships]
    ship_rows = np.array([values.index(ship.group) for ship in fit.fleet.ships]) - 0.15
    panels = []
    for factor, symbol in FACTOR_SYMBOLS.items():
        scale = getattr(base, factor)
        ship_factors = scale * np.exp(_log_factors(fit, factor, less_the_fit=False))
        if np.isnan(ship_factors).all():
            continue
        series = [Series("points", "ships", ship_factors, ship_rows)]
        for row, group in enumerate(groups):
            interval, height = getattr(group, factor), row + 0.1
            if interval is None:
                continue
            label = "mean, with its 95 % interval"
            series.append(Series("points", label, [scale * interval.value], [height], 1))
            if interval.low is not None:
                ends = [scale * interval.low, scale * interval.high]
                series.append(Series("guide", "", ends, [height, height]))
        series += outlier_marks(names, ship_factors, ship_rows, outliers)
        title, height = f"{symbol} by {groups[0].label}", 1.8 + 0.5 * len(groups)
        panels.append(
            Panel(
                title, f"{symbol} [–]", "", series, rows=values, shares_legend=True, height=height
            )
        )
    return panels
