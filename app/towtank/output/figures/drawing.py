"""Panels, described as data, and their drawing. A user's text is never read as TeX."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.output.files import write_whole
from towtank.output.view import Records, escape_controls
from towtank_core import Array, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

# Okabe and Ito's palette. Dashes and markers tell the series apart as well, for grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#7B3294")
_DASHES: tuple[Any, ...] = (
    "-",
    "--",
    "-.",
    ":",
    (0, (6, 1.5, 1, 1.5, 1, 1.5)),
    (0, (9, 3)),
    (0, (1, 3)),
    (0, (3, 1)),
)
_MARKERS = "os^Dv<>P"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "towtank",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 8,
}
_KINDS = ("png", "svg", "pdf")
_WITHOUT_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}  # so that files repeat
_PANEL_WIDTH = 5.2  # inches
_FOOTNOTE_HEIGHT = 0.7  # inches
_LEGEND_DROP = 0.48  # inches below the axes
_MARGINS_HEIGHT = 1.2  # inches, roughly, for the title, the axis label and the legend
_PRINT_DPI = 300

_LegendHandle: TypeAlias = Any  # whatever matplotlib drew for a series
_LegendEntries: TypeAlias = dict[str, _LegendHandle]


@attrs.frozen(eq=False)
class Series:
    """One set of values in a panel. A guide is a thin reference line, and bars lie along x.

    Attributes:
        label: Its name in the legend. A series with an empty label is not listed there.
        style: The number of its colour, dashes and marker. None is black or grey.
        top: The upper edge of a band, whose lower edge is `y`.
        marker: The number of its marker, if that should differ from `style`.
        texts: What to write beside each point, ring or bar. A bar otherwise shows its value.
    """

    kind: Literal["line", "points", "rings", "band", "bars", "guide"]
    label: str
    x: ArrayLike
    y: ArrayLike
    style: int | None = 0
    top: ArrayLike = ()
    marker: int | None = None
    texts: Sequence[str] = ()


@attrs.frozen(eq=False)
class Panel:
    """One pair of axes.

    Attributes:
        equal: Whether both axes have the same scale.
        rows: Names for the whole numbers of the y axis, from the top.
        headings: The numbers of those `rows` that are headings for the rows below them.
        shares_legend: Whether it has one legend with its neighbour, if that shares too.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    equal: bool = False
    rows: Sequence[str] = ()
    shares_legend: bool = False
    height: float = 4.2  # inches
    headings: Sequence[int] = ()


def bar_panel(title: str, label: str, values: Mapping[str, float]) -> Panel:
    bars = Series("bars", "", list(values.values()), np.arange(len(values)))
    return Panel(title, label, "", [bars], rows=list(values))


def figure_kind(path: Path) -> str:
    kind = path.suffix.casefold().lstrip(".")
    if kind not in _KINDS:
        raise InputError(f"{path}: end a figure's name in .png, .svg or .pdf")
    return kind


def write_figure(path: Path, panels: Sequence[Panel], title: str, footnote: str = "") -> None:
    write_whole(path, draw(panels, figure_kind(path), title, footnote))


def draw(panels: Sequence[Panel], kind: str, title: str = "", footnote: str = "") -> bytes:
    """The content of a PNG, SVG or PDF file, with the panels two abreast."""
    from matplotlib import rc_context

    content = io.BytesIO()
    with rc_context(_STYLE), warnings.catch_warnings():
        if kind == "svg":  # its text is set by the viewer, in the viewer's fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _figure(panels, title, footnote)
        figure.savefig(content, format=kind, dpi=130, metadata=_WITHOUT_DATE.get(kind))
    return content.getvalue()


def panel_figure(panel: Panel) -> "Figure":
    """One panel as a figure for a paper. It has no title, since a paper gives it a caption."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE):
        figure = Figure(figsize=(_PANEL_WIDTH, panel.height), dpi=_PRINT_DPI, layout="constrained")
        entries = _draw_panel(figure.add_subplot(), attrs.evolve(panel, title=""))
        if entries:
            _add_legend(figure, entries, loc="outside lower center", ncols=_legend_columns(entries))
        figure.draw_without_rendering()  # ticks are made late, and would otherwise miss the style
    return figure


def _figure(panels: Sequence[Panel], title: str, footnote: str) -> "Figure":
    from matplotlib.figure import Figure

    columns = min(len(panels), 2)
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
    row_heights = [max(panel.height for panel in row) for row in rows]
    height = sum(row_heights)
    if footnote:
        height += _FOOTNOTE_HEIGHT
    figure = Figure(figsize=(_PANEL_WIDTH * columns, height), layout="constrained")
    subfigures = figure.subfigures(len(rows), squeeze=False, height_ratios=row_heights)[:, 0]
    for subfigure, row in zip(subfigures, rows, strict=True):
        _draw_row(subfigure, row, columns)
    if title:
        figure.suptitle(_truncated(title, 55 * columns), fontweight="bold")
    if footnote:
        text = textwrap.fill(_truncated(footnote, 700), 90 * columns)
        figure.supxlabel(text, fontsize=7, color="#444444", x=0.01, ha="left")
    return figure


def _draw_row(subfigure: "SubFigure", panels: Sequence[Panel], columns: int) -> None:
    shared_entries: _LegendEntries = {}
    row_height = max(panel.height for panel in panels)
    for position, panel in enumerate(panels, 1):
        axes = subfigure.add_subplot(1, columns, position)
        entries = _draw_panel(axes, panel)
        if panel.shares_legend:
            shared_entries |= entries
        elif entries:
            ncols = _legend_columns(entries)
            drop = _LEGEND_DROP / (row_height - _MARGINS_HEIGHT)  # as a share of the axes' height
            _add_legend(axes, entries, loc="upper center", bbox_to_anchor=(0.5, -drop), ncols=ncols)
    if shared_entries:
        _add_legend(subfigure, shared_entries, loc="outside lower center", ncols=2 * columns)


def _legend_columns(entries: _LegendEntries) -> int:
    has_long_labels = max(map(len, entries)) > 15
    return 2 if has_long_labels else 3


def _truncated(text: str, length: int) -> str:
    """The text on one line of at most this length."""
    text = escape_controls(" ".join(text.split()))
    return text if len(text) <= length else f"{text[: length - 1]}…"


def _draw_panel(axes: "Axes", panel: Panel) -> _LegendEntries:
    """Draw the panel, and return the entries of its legend."""
    entries = {}
    for series in panel.series:
        handle = _draw_series(axes, series)
        if series.texts and series.kind != "bars":
            _write_beside_points(axes, series)
        label = _truncated(series.label, 45)
        if label:
            entries[label] = handle
    axes.set(
        title=_truncated(panel.title, 62),
        xlabel=escape_controls(panel.x_label),
        ylabel=escape_controls(panel.y_label),
    )
    if panel.equal:
        axes.set_aspect("equal", adjustable="datalim")
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), [_truncated(name, 40) for name in panel.rows])
        axes.set_ylim(len(panel.rows) - 0.4, -0.6)
        axes.grid(axis="y", visible=False)
    for row in panel.headings:
        axes.get_yticklabels()[row].set_fontweight("bold")
        axes.axhline(row, color="#bbbbbb", linewidth=0.6)
    if panel.headings:
        axes.tick_params(axis="y", length=0)
    return entries


def _add_legend(
    parent: "Axes | Figure | SubFigure", entries: _LegendEntries, **placing: Any
) -> None:
    parent.legend(list(entries.values()), list(entries), handlelength=3, **placing)


def _draw_series(axes: "Axes", series: Series) -> _LegendHandle:
    """A band or a line at a single x would be invisible, so it is drawn as a bar or a point."""
    x, y = np.asarray(series.x), np.asarray(series.y)
    is_neutral = series.style is None
    style = (series.style or 0) % len(_COLOURS)
    colour = "black" if is_neutral else _COLOURS[style]
    if series.kind == "bars":
        bars = axes.barh(y, x, color="#999999" if is_neutral else colour)
        axes.bar_label(bars, list(series.texts) or None, fmt="%.1f", padding=2, fontsize=8)
        axes.margins(x=0.15)
        return bars
    if series.kind == "rings":
        return axes.plot(x, y, "o", color=colour, fillstyle="none", markersize=9, zorder=4)[0]
    if series.kind == "guide":
        return axes.plot(x, y, color="#333333", linewidth=0.9, zorder=4)[0]
    if series.kind == "band":
        top, alpha = np.asarray(series.top), 0.08 if is_neutral else 0.2
        if x.size == 1:
            return axes.vlines(x, y, top, color=colour, alpha=alpha, linewidth=30)
        return axes.fill_between(x, y, top, color=colour, alpha=alpha, linewidth=0)
    if series.kind == "points" or x.size == 1:
        marker_number = style if series.marker is None else series.marker
        marker = _MARKERS[marker_number % len(_MARKERS)]
        size = 5 if x.size < 40 else 2.5
        return axes.plot(x, y, marker, color=colour, markersize=size, zorder=3)[0]
    return axes.plot(x, y, color=colour, linestyle=_DASHES[style], linewidth=1.6)[0]


def _write_beside_points(axes: "Axes", series: Series) -> None:
    """Each text is on the side towards the middle of the panel, so that it stays inside."""
    middle = np.mean(axes.get_xlim())
    for text, x, y in zip(series.texts, np.asarray(series.x), np.asarray(series.y), strict=True):
        if not text:
            continue
        offset, alignment = (8, "left") if x < middle else (-8, "right")
        axes.annotate(
            _truncated(text, 30),
            (x, y),
            xytext=(offset, 0),
            textcoords="offset points",
            horizontalalignment=alignment,
            verticalalignment="center",
            fontsize=8,
            zorder=5,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
        )


def column(rows: Records, key: str) -> Array:
    """One key of some records, with NaN where they have None."""
    return np.array([row[key] for row in rows], dtype=np.float64)
