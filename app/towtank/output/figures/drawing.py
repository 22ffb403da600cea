"""Panels, described as data, and their drawing. A user's text is never read as TeX."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.output.files import write_whole
from towtank.output.view import Records, escape_controls
from towtank_core import Array, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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


@attrs.frozen(eq=False)
class Series:
    """A band runs from `y` up to `top`. One `style` is one colour; None is black or grey."""

    kind: Literal["line", "points", "band", "bars", "guide"]
    label: str
    x: ArrayLike
    y: ArrayLike
    style: int | None = 0
    top: ArrayLike = ()
    marker: int | None = None


@attrs.frozen(eq=False)
class Panel:
    """`rows` name the whole numbers of the y axis, from the top. Neighbours can share a legend."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    equal: bool = False
    rows: Sequence[str] = ()
    shares_legend: bool = False
    height: float = 4.2  # inches


def bar_panel(title: str, label: str, values: Mapping[str, float]) -> Panel:
    bars = Series("bars", "", list(values.values()), np.arange(len(values)))
    return Panel(title, label, "", [bars], rows=list(values))


def figure_kind(path: Path) -> str:
    if (kind := path.suffix.casefold().lstrip(".")) not in _KINDS:
        raise InputError(f"{path}: end a figure's name in .png, .svg or .pdf")
    return kind


def write_figure(path: Path, panels: Sequence[Panel], title: str, footnote: str = "") -> None:
    write_whole(path, draw(panels, figure_kind(path), title, footnote))


def draw(panels: Sequence[Panel], kind: str, title: str = "", footnote: str = "") -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    columns = min(len(panels), 2)
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
    heights = [max(panel.height for panel in row) for row in rows]
    with rc_context(_STYLE), warnings.catch_warnings():
        if kind == "svg":  # its text is set by the viewer, in the viewer's fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(
            figsize=(5.2 * columns, sum(heights) + 0.7 * bool(footnote)), layout="constrained"
        )
        strips = figure.subfigures(len(rows), squeeze=False, height_ratios=heights)[:, 0]
        for strip, row in zip(strips, rows, strict=True):
            shared: dict[str, Any] = {}
            for index, panel in enumerate(row, 1):
                axes = strip.add_subplot(1, columns, index)
                named = _draw_panel(axes, panel)
                if panel.shares_legend:
                    shared |= named
                elif named:
                    across = 2 if max(map(len, named)) > 15 else 3
                    _legend(
                        axes, named, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=across
                    )
            if shared:
                _legend(strip, shared, loc="outside lower center", ncols=2 * columns)
        if title:
            figure.suptitle(_short(title, 55 * columns), fontweight="bold")
        if footnote:
            text = textwrap.fill(_short(footnote, 700), 90 * columns)
            figure.supxlabel(text, fontsize=7, color="#444444", x=0.01, ha="left")
        content = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure.savefig(content, format=kind, dpi=130, metadata=undated)
    return content.getvalue()


def _short(text: str, most: int) -> str:
    text = escape_controls(" ".join(text.split()))
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _draw_panel(axes: "Axes", panel: Panel) -> dict[str, Any]:
    """Draw it, and return what its legend should name."""
    drawn = {_short(series.label, 45): _draw_series(axes, series) for series in panel.series}
    axes.set(
        title=_short(panel.title, 62),
        xlabel=escape_controls(panel.x_label),
        ylabel=escape_controls(panel.y_label),
    )
    if panel.equal:
        axes.set_aspect("equal", adjustable="datalim")
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), [_short(name, 40) for name in panel.rows])
        axes.set_ylim(len(panel.rows) - 0.4, -0.6)
        axes.grid(axis="y", visible=False)
    return {label: handle for label, handle in drawn.items() if label}


def _legend(owner: Any, named: dict[str, Any], **placing: Any) -> None:
    owner.legend(list(named.values()), list(named), handlelength=3, **placing)


def _draw_series(axes: "Axes", series: Series) -> Any:
    x, y, index = np.asarray(series.x), np.asarray(series.y), (series.style or 0) % len(_COLOURS)
    colour = "black" if series.style is None else _COLOURS[index]
    if series.kind == "bars":
        bars = axes.barh(y, x, color="#999999" if series.style is None else colour)
        axes.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
        axes.margins(x=0.15)
        return bars
    if series.kind == "guide":
        return axes.plot(x, y, color="#333333", linewidth=0.9, zorder=4)[0]
    if series.kind == "band":
        alpha = 0.08 if series.style is None else 0.2
        if x.size == 1:
            return axes.vlines(x, y, series.top, color=colour, alpha=alpha, linewidth=30)
        return axes.fill_between(
            x, y, np.asarray(series.top), color=colour, alpha=alpha, linewidth=0
        )
    if series.kind == "points" or x.size == 1:
        marker = _MARKERS[(index if series.marker is None else series.marker) % len(_MARKERS)]
        return axes.plot(
            x, y, marker, color=colour, markersize=5 if x.size < 40 else 2.5, zorder=3
        )[0]
    return axes.plot(x, y, color=colour, linestyle=_DASHES[index], linewidth=1.6)[0]


def column(rows: Records, key: str) -> Array:
    """One key of some records, with NaN where they have None."""
    return np.array([row[key] for row in rows], dtype=np.float64)
