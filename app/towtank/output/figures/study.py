"""The panels of a study as a whole: the verdict, the errors, and what matters."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np

from towtank.output.figures.drawing import Panel, Series, bar_panel, column
from towtank_core import Array
from towtank_core.stages.table import PROPULSION_STAGES
from towtank_core.study.error_table import ErrorRow
from towtank_core.study.result import Study, tables_of
from towtank_core.study.verdict.support import Support

_Quantity: TypeAlias = Literal["power", "rpm"]

_MOST_RECIPES = 3  # on one scatter plot
_MOST_RANKS = 400  # that are drawn of a ranking
_GOLDEN_RATIO = 0.618  # its multiples spread points evenly, with no random numbers
_SUPPORTED_STYLE, _RULED_OUT_STYLE = 0, None


@attrs.frozen
class _Abscissa:
    """A column of the error table against which residuals are drawn."""

    key: str
    name: str
    label: str


_ABSCISSAE = (
    _Abscissa("length_m", "length", "Waterline length [m]"),
    _Abscissa("block_coefficient", "block coefficient", "C_B [–]"),
    _Abscissa("froude_number", "Froude number", "Fr [–]"),
)


@attrs.frozen
class _Bar:
    value: float
    style: int | None


@attrs.frozen
class _Errors:
    """A study's errors by recipe: held out if there is a best recipe, and otherwise raw."""

    rows_by_recipe: Mapping[str, Sequence[ErrorRow]]
    held_out: bool

    @property
    def kind(self) -> str:
        return "Held-out" if self.held_out else "Raw"

    def fractions(self, recipe: str, quantity: _Quantity) -> Array:
        key = f"held_out_{quantity}_error" if self.held_out else f"{quantity}_error"
        return column(self.rows_by_recipe[recipe], key)

    def leading_recipes(self) -> list[str]:
        """The recipes for a scatter plot. Without a best recipe, none is preferred."""
        names = list(self.rows_by_recipe)
        return names[:_MOST_RECIPES] if self.held_out else names


def _errors_of(study: Study) -> _Errors:
    rows_by_recipe: dict[str, list[ErrorRow]] = {}
    for row in tables_of(study).error_rows:
        rows_by_recipe.setdefault(row["recipe"], []).append(row)
    has_best = study.verdict is not None and study.verdict.best is not None
    return _Errors(rows_by_recipe, held_out=has_best)


def _method_panel(
    title: str,
    label: str,
    bars_by_stage: Mapping[str, Mapping[str, _Bar]],
    legend: Mapping[int | None, str],
) -> Panel:
    """A bar for each method, for the stages that have more than one method."""
    names: list[str] = []
    bars: list[_Bar] = []
    for stage, bar_by_method in bars_by_stage.items():
        if len(bar_by_method) > 1:
            names += [f"{stage}={method}" for method in bar_by_method]
            bars += bar_by_method.values()
    series = []
    for style in dict.fromkeys(bar.style for bar in bars):
        places = [place for place, bar in enumerate(bars) if bar.style == style]
        values = [bars[place].value for place in places]
        series.append(Series("bars", legend.get(style, ""), values, places, style))
    height = max(4.2, 1.3 + 0.16 * len(bars))
    return Panel(title, label, "", series, rows=names, shares_legend=True, height=height)


def verdict_panels(study: Study) -> list[Panel]:
    assert study.verdict is not None
    return [support_panel(study.verdict.stages), strip_panel(study, "power")]


def support_panel(stages: Mapping[str, Support]) -> Panel:
    bars: dict[str, dict[str, _Bar]] = {stage: {} for stage in stages}
    for stage, support in stages.items():
        for method, share in support.lost.items():
            style = _SUPPORTED_STYLE if method in support.supported else _RULED_OUT_STYLE
            bars[stage][method] = _Bar(100 * share, style)
    legend = {_SUPPORTED_STYLE: "supported", _RULED_OUT_STYLE: "ruled out"}
    return _method_panel("The verdict", "Resampled fleets in which it loses [%]", bars, legend)


def strip_panel(study: Study, quantity: _Quantity) -> Panel:
    """Each recipe's errors point by point, under a box of their quartiles."""
    errors = _errors_of(study)
    recipes = list(errors.rows_by_recipe)
    series = []
    for place, recipe in enumerate(recipes):
        per_cents = 100 * errors.fractions(recipe, quantity)
        per_cents = per_cents[np.isfinite(per_cents)]
        if not per_cents.size:
            continue
        jitter = 0.4 * (np.arange(len(per_cents)) * _GOLDEN_RATIO % 1 - 0.5)
        series.append(Series("points", "", per_cents, place + jitter, place, marker=0))
        series.append(_quartile_box(per_cents, place))
    label = f"{errors.kind} error in {quantity} [%]"
    return Panel(f"Errors of each recipe in {quantity}", label, "", series, rows=recipes)


def _quartile_box(values: Array, place: int) -> Series:
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    top, bottom = place - 0.3, place + 0.3
    x = [median, low, low, high, high, median, median]
    y = [top, top, bottom, bottom, top, top, bottom]
    return Series("guide", "", x, y)


def error_panels(study: Study) -> list[Panel]:
    """Predicted against measured, and for a fleet the residuals against the hull and the speed."""
    assert study.verdict is not None
    errors = _errors_of(study)
    quantities: list[_Quantity] = ["power"]
    if any(row["trial_rpm"] for row in tables_of(study).error_rows):
        quantities.append("rpm")
    panels = [_parity_panel(study, errors, quantity) for quantity in quantities]
    if study.verdict.cases > 2:
        for abscissa in _ABSCISSAE:
            panels += _residual_panels(errors, abscissa, quantities)
    return panels


def _parity_panel(study: Study, errors: _Errors, quantity: _Quantity) -> Panel:
    key, unit = ("trial_power_kW", "kW") if quantity == "power" else ("trial_rpm", "rpm")
    series = []
    for style, recipe in enumerate(errors.leading_recipes()):
        measured = column(errors.rows_by_recipe[recipe], key)
        predicted = measured * (1 + errors.fractions(recipe, quantity))
        series.append(Series("points", recipe, measured, predicted, style))
    all_measured = column(tables_of(study).error_rows, key)
    ends = [np.nanmin(all_measured), np.nanmax(all_measured)]
    series.append(Series("guide", "", ends, ends))
    title = f"Predicted against measured {quantity}"
    y_label = f"{errors.kind} prediction [{unit}]"
    return Panel(title, f"Sea trial [{unit}]", y_label, series, shares_legend=True)


def _residual_panels(
    errors: _Errors, abscissa: _Abscissa, quantities: Sequence[_Quantity]
) -> list[Panel]:
    """One panel for each quantity; none if no case gives the abscissa."""
    x_by_recipe = {
        recipe: column(errors.rows_by_recipe[recipe], abscissa.key)
        for recipe in errors.leading_recipes()
    }
    known_x = np.concatenate([x[np.isfinite(x)] for x in x_by_recipe.values()])
    if not known_x.size:
        return []
    panels = []
    for quantity in quantities:
        series = [
            Series("points", recipe, x, 100 * errors.fractions(recipe, quantity), style)
            for style, (recipe, x) in enumerate(x_by_recipe.items())
        ]
        series.append(Series("guide", "", [known_x.min(), known_x.max()], [0, 0]))
        title = f"Residuals in {quantity} against {abscissa.name}"
        y_label = f"{errors.kind} error [%]"
        panels.append(Panel(title, abscissa.label, y_label, series, shares_legend=True, height=3.4))
    return panels


def influence_panels(study: Study) -> list[Panel]:
    influence = study.influence
    stages = sorted(influence.stages, key=lambda stage: -influence.stages[stage])
    if not study.has_propulsion:
        stages = [stage for stage in stages if stage not in PROPULSION_STAGES]
    shares = {stage: 100 * influence.stages[stage] for stage in stages}
    shares["interactions"] = 100 * sum(influence.interactions.values())
    bars = {}
    for style, stage in enumerate(stages):
        effects = influence.effects[stage]
        bars[stage] = {method: _Bar(100 * effect, style) for method, effect in effects.items()}
    return [
        bar_panel("What matters", "Share of the variance of power [%]", shares),
        _method_panel("Each method's effect", "Mean effect on power [%]", bars, legend={}),
    ]


def ranking_panel(study: Study) -> Panel:
    """The raw error against the rank, which shows how many combinations fit about equally well."""
    assert study.within_uncertainty is not None
    errors = 100 * tables_of(study).ranked_errors
    ranks = np.unique(np.linspace(1, len(errors), _MOST_RANKS).round().astype(int))
    least, limit = errors[0], errors[0] + 100 * study.within_uncertainty["uncertainty"]
    band_label = "within trial uncertainty of the first"
    series = [
        Series("band", band_label, [1, len(errors)], [least, least], top=[limit, limit]),
        Series("line", "", ranks, errors[ranks - 1], None),
    ]
    for style, named in enumerate(study.standings):
        if named.rank is not None and named.power_rms is not None:
            error = 100 * named.power_rms
            series.append(Series("points", named.name, [named.rank], [error], style))
    x_label = "Rank among the distinct results [–]"
    return Panel("How many fit the trials", x_label, "Raw rms power error [%]", series)
