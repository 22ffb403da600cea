"""Any one panel of a result's report, as a matplotlib figure."""

from collections import Counter
from typing import TYPE_CHECKING

from towtank.output.figures.drawing import Panel, panel_figure
from towtank.output.report.pages import Drawable, sections_of
from towtank_core import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure_names(result: Drawable) -> list[str]:
    """The names that `figure` takes. They are the titles of the panels in the result's report."""
    return list(_panels_by_name(result, "figure_names"))


def figure(result: Drawable, name: str) -> "Figure":
    """One panel of a prediction, study, calibration or trial, as a matplotlib figure for a paper.

    The figure has one pair of axes, and no title. Change it as you like, and write it with its
    `savefig`.

    Args:
        name: One of `figure_names(result)`, in any letter case.
    """
    panels = _panels_by_name(result, "figure")
    for known_name, panel in panels.items():
        if known_name.casefold() == str(name).strip().casefold():
            return panel_figure(panel)
    names = ", ".join(map(repr, panels))
    raise InputError(f"this result has no figure {name!r}; choose one of {names}")


def _panels_by_name(result: Drawable, function_name: str) -> dict[str, Panel]:
    """A title that several panels have is led by that of its section, which names the case."""
    sections_and_panels = [
        (section, part)
        for section in sections_of(result, function_name)
        for part in section.parts
        if isinstance(part, Panel)
    ]
    title_counts = Counter(panel.title for _, panel in sections_and_panels)
    name_counts: Counter[str] = Counter()
    panels = {}
    for section, panel in sections_and_panels:
        name = panel.title
        if title_counts[name] > 1 and section.title:
            name = f"{section.title}: {name}"
        name_counts[name] += 1
        if name_counts[name] > 1:
            name += f" ({name_counts[name]})"
        panels[name] = panel
    return panels
