"""The panels of a study as a whole: the verdict, the errors, and what matters."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np

from towtank.output.figures.drawing import Panel, Series, bar_panel, column
from towtank.output.figures.factors import group_panels, outlier_marks, trend_panels
from towtank.output.views.verdict.tables import earlier_factors
from towtank_core import Array
from towtank_core.chain.recipe import Recipe
from towtank_core.stages.table import PROPULSION_STAGES
from towtank_core.study.error_table import ErrorRow
from towtank_core.study.result import Study, tables_of
from towtank_core.study.verdict.calibrated import basis_of
from towtank_core.study.verdict.result import BEST_NAME, Verdict
from towtank_core.study.verdict.support import Support

_Quantity: TypeAlias = Literal["power", "rpm"]

_MOST_RECIPES = 2  # on one scatter plot
_MOST_RANKS = 400  # that are drawn of a ranking
_GOLDEN_RATIO = 0.618  # its multiples spread points evenly, with no random numbers
_BEST_STYLE, _SUPPORTED_STYLE, _RULED_OUT_STYLE = 0, 5, 1  # dark blue, light blue and red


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
    style: int
    text: str


@attrs.frozen
class _Errors:
    """A study's errors by recipe: held out if there is a best recipe, and otherwise raw."""

    rows_by_recipe: Mapping[str, Sequence[ErrorRow]]
    held_out: bool
    outliers: Sequence[str] = ()

    @property
    def kind(self) -> str:
        return "Held-out" if self.held_out else "Raw"

    def fractions(self, recipe: str, quantity: _Quantity) -> Array:
        key = f"held_out_{quantity}_error" if self.held_out else f"{quantity}_error"
        return column(self.rows_by_recipe[recipe], key)

    def outlier_marks(self, recipe: str, x: Array, y: Array) -> list[Series]:
        """The outliers are those of the best recipe, which is the first."""
        if recipe != next(iter(self.rows_by_recipe)):
            return []
        cases = [row["case"] for row in self.rows_by_recipe[recipe]]
        return outlier_marks(cases, x, y, self.outliers)

    def leading_recipes(self) -> list[str]:
        """The recipes for a scatter plot. Without a best recipe, none is preferred."""
        names = list(self.rows_by_recipe)
        return names[:_MOST_RECIPES] if self.held_out else names


def _errors_of(study: Study) -> _Errors:
    rows_by_recipe: dict[str, list[ErrorRow]] = {}
    for row in tables_of(study).error_rows:
        rows_by_recipe.setdefault(row["recipe"], []).append(row)
    verdict = study.verdict
    if verdict is None or verdict.best is None:
        return _Errors(rows_by_recipe, held_out=False)
    best = verdict.best
    if best.name != BEST_NAME:
        best_rows = rows_by_recipe.pop(BEST_NAME)
        if not best.has_trends:
            del rows_by_recipe[best.name]  # the same points again
        name = f"{best.name} with trends" if best.has_trends else best.name
        rows_by_recipe = {f"{name} (best)": best_rows, **rows_by_recipe}
    return _Errors(rows_by_recipe, held_out=True, outliers=verdict.outliers)


def verdict_panels(study: Study) -> list[Panel]:
    verdict = study.verdict
    assert verdict is not None
    assert verdict.best is not None
    return [*support_panels(verdict.stages, verdict.best.recipe), strip_panel(study, "power")]


def support_panels(stages: Mapping[str, Support], best: Recipe) -> list[Panel]:
    """A bar for each method, the longer the better; no panel if no stage has two methods."""
    bars_by_stage = {
        stage: _support_bars(support, best.choices[stage].label)
        for stage, support in stages.items()
    }
    legend = {
        _BEST_STYLE: "in the best recipe",
        _SUPPORTED_STYLE: "also supported",
    }
    label = "Support: resampled fleets in which it does not lose [%]"
    return _method_panels("The verdict", label, bars_by_stage, legend)


def _support_bars(support: Support, best_method: str) -> dict[str, _Bar]:
    bars = {}
    if best_method not in support.lost:
        bars[best_method] = _Bar(0.0, _BEST_STYLE, "in the best recipe; not judged on all hulls")
    for method, share_lost in support.lost.items():
        per_cent = 100 * (1 - share_lost)
        if method in support.ruled_out:
            bars[method] = _Bar(per_cent, _RULED_OUT_STYLE, "✗ ruled out")
        else:
            style = _BEST_STYLE if method == best_method else _SUPPORTED_STYLE
            bars[method] = _Bar(per_cent, style, f"{per_cent:.0f}")
    return bars


def _method_panels(
    title: str,
    label: str,
    bars_by_stage: Mapping[str, Mapping[str, _Bar]],
    legend: Mapping[int, str],
) -> list[Panel]:
    """One panel with a bar for each method, under each stage that has more than one."""
    rows: list[str] = []
    headings = []
    bar_by_row: dict[int, _Bar] = {}
    for stage, bar_by_method in bars_by_stage.items():
        if len(bar_by_method) > 1:
            headings.append(len(rows))
            rows.append(stage)
            bar_by_row.update(enumerate(bar_by_method.values(), start=len(rows)))
            rows += bar_by_method
    if not rows:
        return []
    series = []
    for style in sorted({bar.style for bar in bar_by_row.values()}):
        places = [row for row, bar in bar_by_row.items() if bar.style == style]
        values = [bar_by_row[place].value for place in places]
        texts = [bar_by_row[place].text for place in places]
        series.append(Series("bars", legend.get(style, ""), values, places, style, texts=texts))
    height = max(4.2, 1.3 + 0.15 * len(rows))
    return [Panel(title, label, "", series, rows=rows, height=height, headings=headings)]


def factor_panels(verdict: Verdict, only_clear: bool = False) -> list[Panel]:
    """The best recipe's trends and groups.

    Args:
        only_clear: Draw only the trends of C_P whose interval excludes zero.
    """
    if verdict.best is None:
        return []
    trends = verdict.trends
    if only_clear:
        trends = [trend for trend in trends if trend.factor == "c_p" and trend.slope.excludes_zero]
    fit, base = basis_of(verdict.best).fit, earlier_factors(verdict.best)
    return [
        *group_panels(fit, verdict.groups, verdict.outliers, base),
        *trend_panels(fit, trends, verdict.outliers, base),
    ]


def strip_panel(study: Study, quantity: _Quantity) -> Panel:
    """Each recipe's errors point by point, under a box of their quartiles."""
    errors = _errors_of(study)
    recipes = list(errors.rows_by_recipe)
    series = []
    marks = []
    for place, recipe in enumerate(recipes):
        per_cents = 100 * errors.fractions(recipe, quantity)
        is_known = np.isfinite(per_cents)
        if not is_known.any():
            continue
        heights = place + 0.4 * (np.arange(len(per_cents)) * _GOLDEN_RATIO % 1 - 0.5)
        series.append(Series("points", "", per_cents[is_known], heights[is_known], place, marker=0))
        series.append(_quartile_box(per_cents[is_known], place))
        if quantity == "power":  # in rpm, the outliers are inside the crowd
            marks += errors.outlier_marks(recipe, per_cents, heights)
    label = f"{errors.kind} error in {quantity} [%]"
    title = f"Errors of each recipe in {quantity}"
    return Panel(title, label, "", [*series, *marks], rows=recipes)


def _quartile_box(values: Array, place: int) -> Series:
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    top, bottom = place - 0.3, place + 0.3
    x = [median, low, low, high, high, median, median]
    y = [top, top, bottom, bottom, top, top, bottom]
    return Series("guide", "", x, y)


def has_trial_rpm(study: Study) -> bool:
    return any(row["trial_rpm"] for row in tables_of(study).error_rows)


def error_panels(study: Study) -> list[Panel]:
    """Predicted against measured, and for a fleet the residuals against the hull and the speed."""
    assert study.verdict is not None
    errors = _errors_of(study)
    quantities: list[_Quantity] = ["power"]
    if has_trial_rpm(study):
        quantities.append("rpm")
    panels = [_parity_panel(study, errors, quantity) for quantity in quantities]
    if study.verdict.cases > 2:
        for abscissa in _ABSCISSAE:
            panels += _residual_panels(errors, abscissa, quantities)
    return panels


def _parity_panel(study: Study, errors: _Errors, quantity: _Quantity) -> Panel:
    key, unit = ("trial_power_kW", "kW") if quantity == "power" else ("trial_rpm", "rpm")
    series = []
    marks = []
    for style, recipe in enumerate(errors.leading_recipes()):
        measured = column(errors.rows_by_recipe[recipe], key)
        predicted = measured * (1 + errors.fractions(recipe, quantity))
        series.append(Series("points", recipe, measured, predicted, style))
        marks += errors.outlier_marks(recipe, measured, predicted)
    all_measured = column(tables_of(study).error_rows, key)
    ends = [np.nanmin(all_measured), np.nanmax(all_measured)]
    series = [*reversed(series), Series("guide", "", ends, ends), *marks]  # the best on top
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
        series = []
        marks = []
        for style, (recipe, x) in enumerate(x_by_recipe.items()):
            per_cents = 100 * errors.fractions(recipe, quantity)
            series.append(Series("points", recipe, x, per_cents, style))
            marks += errors.outlier_marks(recipe, x, per_cents)
        zero = Series("guide", "", [known_x.min(), known_x.max()], [0, 0])
        series = [*reversed(series), zero, *marks]  # the best recipe is drawn on top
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
        bars[stage] = {
            method: _Bar(100 * effect, style, f"{100 * effect:.1f}")
            for method, effect in effects.items()
        }
    return [
        bar_panel("What matters", "Share of the variance of power [%]", shares),
        *_method_panels("Each method's effect", "Mean effect on power [%]", bars, legend={}),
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
