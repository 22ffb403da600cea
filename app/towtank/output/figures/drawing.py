"""Panels, described as data, and their drawing. A user's text is never read as TeX."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.output.files import write_whole
from towtank.output.view import inert
from towtank_core import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette. Dashes and markers tell the series apart as well, for grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_DASHES: tuple[Any, ...] = (
    "-",
    "--",
    "-.",
    ":",
    (0, (6, 1.5, 1, 1.5, 1, 1.5)),
    (0, (9, 3)),
    (0, (1, 3)),
)
_MARKERS = "os^Dv<>"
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

    kind: Literal["line", "points", "band", "bars"]
    label: str
    x: ArrayLike
    y: ArrayLike
    style: int | None = 0
    top: ArrayLike = ()
    marker: int | None = None


@attrs.frozen(eq=False)
class Panel:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    equal: bool = False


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
    rows = -(-len(panels) // columns)
    with rc_context(_STYLE), warnings.catch_warnings():
        if kind == "svg":  # its text is set by the viewer, in the viewer's fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(
            figsize=(5.2 * columns, 4.2 * rows + 0.7 * bool(footnote)), layout="constrained"
        )
        for index, panel in enumerate(panels, 1):
            _draw_panel(figure.add_subplot(rows, columns, index), panel)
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
    text = inert(" ".join(text.split()))
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _draw_panel(axes: "Axes", panel: Panel) -> None:
    drawn = [(_draw_series(axes, series), _short(series.label, 45)) for series in panel.series]
    axes.set(
        title=_short(panel.title, 62), xlabel=inert(panel.x_label), ylabel=inert(panel.y_label)
    )
    if panel.equal:
        axes.set_aspect("equal", adjustable="datalim")
    if named := [(handle, label) for handle, label in drawn if label]:
        across = 2 if max(len(label) for _, label in named) > 15 else 3
        handles, labels = zip(*named, strict=True)
        axes.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.16),
            handlelength=3,
            ncols=across,
        )


def _draw_series(axes: "Axes", series: Series) -> Any:
    x, y, index = np.asarray(series.x), np.asarray(series.y), (series.style or 0) % len(_COLOURS)
    colour = "black" if series.style is None else _COLOURS[index]
    if series.kind == "bars":
        bars = axes.barh([inert(str(name)) for name in x], y, color=colour)
        axes.bar_label(bars, fmt="%.1f", padding=2)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.margins(x=0.1)
        return bars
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
