"""Sections as one HTML file that needs nothing else."""

from collections.abc import Sequence

import attrs

from towtank.output.figures.drawing import Panel
from towtank.output.report.template import ReportTemplate
from towtank.output.view import (
    Document,
    Listing,
    Notice,
    Records,
    escape_controls,
    listing_of,
    notice_text,
)
from towtank.output.views.ranking import FLAG_KEY

_MOST_NOTICES = 200


@attrs.frozen
class Section:
    """A part of a report under one heading.

    Attributes:
        widgets: The names of templates that follow the parts, and work on the page's `data`.
    """

    title: str
    parts: Sequence[Panel | Listing | str]
    widgets: Sequence[str] = ()

    def grouped(self) -> list[list[Panel] | Listing | str]:
        """The parts, with each figure as a list: one panel, or two that share a legend."""
        groups: list[list[Panel] | Listing | str] = []
        open_figure: list[Panel] | None = None  # its panel waits for another to share the legend
        for part in self.parts:
            if not isinstance(part, Panel):
                groups.append(part)
                open_figure = None
            elif open_figure and part.shares_legend:
                open_figure.append(part)
                open_figure = None
            else:
                figure = [part]
                groups.append(figure)
                open_figure = figure if part.shares_legend else None
        return groups


@attrs.frozen
class Page:
    """What a report holds.

    Attributes:
        lead: The answer in a few sentences, under the title.
        cases: The name, source and notes of each input, as `describe_case` gives them.
        provenance: Its "input_sha256" has one hash for each of the `cases`.
        data: JSON for the scripts of the widgets.
    """

    lead: str
    sections: Sequence[Section]
    notices: Sequence[Notice]
    cases: Records
    references: Records
    provenance: Document
    data: Document | None = None
    title: str = ""


def title_of(cases: Records) -> str:
    return str(cases[0]["name"]) if len(cases) == 1 else f"A fleet of {len(cases)} cases"


def as_html(page: Page, template: ReportTemplate) -> str:
    source_columns = {key: (key, "s") for key in ("stage", "method", "source", "standing")}
    text = template.render(
        title=page.title or title_of(page.cases),
        lead=page.lead,
        sections=page.sections,
        data=page.data,
        flag_key=FLAG_KEY,
        notices=_notice_lines(page.notices),
        cases=_cases_by_description(page),
        sources=listing_of("", page.references, source_columns),
        provenance=page.provenance,
    )
    return escape_controls(text)


def _notice_lines(notices: Sequence[Notice]) -> list[str]:
    lines = [notice_text(notice) for notice in notices[:_MOST_NOTICES]]
    if len(notices) > _MOST_NOTICES:
        lines.append(f"and {len(notices) - _MOST_NOTICES} more")
    return lines


def _cases_by_description(page: Page) -> dict[tuple[str, str], list[tuple[str, str]]]:
    """For each pair of source and notes, the name and the hash of every case that has them."""
    cases: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for case, digest in zip(page.cases, page.provenance["input_sha256"], strict=True):
        cases.setdefault((case["source"], case["notes"]), []).append((case["name"], digest))
    return cases
