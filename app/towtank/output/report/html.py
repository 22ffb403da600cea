"""Sections as one HTML file that needs nothing else."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from towtank.output.figures.drawing import Panel
from towtank.output.report.house import House
from towtank.output.view import Listing, Notice, Records, escape_controls, listing_of, notice_text
from towtank.output.views.ranking import FLAG_KEY

_MOST_NOTICES = 200


@attrs.frozen
class Section:
    """`widgets` name templates that follow the parts, and work on the page's `data`."""

    title: str
    parts: Sequence[Panel | Listing | str]
    widgets: Sequence[str] = ()

    def grouped(self) -> Iterator[list[Panel] | Listing | str]:
        """The parts, with two panels that share a legend as one figure."""
        parts = list(self.parts)
        while parts:
            part = parts.pop(0)
            if not isinstance(part, Panel):
                yield part
            elif (
                part.shares_legend
                and parts
                and isinstance(other := parts[0], Panel)
                and other.shares_legend
            ):
                yield [part, other]
                del parts[0]
            else:
                yield [part]


@attrs.frozen
class Page:
    """`cases` are described ones, and `data` is for the widgets."""

    lead: str
    sections: Sequence[Section]
    notices: Sequence[Notice]
    cases: Sequence[Mapping[str, str]]
    references: Records
    provenance: Mapping[str, Any]
    data: Mapping[str, Any] | None = None
    title: str = ""


def title_of(cases: Sequence[Mapping[str, str]]) -> str:
    return cases[0]["name"] if len(cases) == 1 else f"A fleet of {len(cases)} cases"


def as_html(page: Page, house: House) -> str:
    alike: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for case, digest in zip(page.cases, page.provenance["input_sha256"], strict=True):
        alike.setdefault((case["source"], case["notes"]), []).append((case["name"], digest))
    notices = [notice_text(notice) for notice in page.notices[:_MOST_NOTICES]]
    beyond = len(page.notices) - _MOST_NOTICES
    sources = {key: (key, "s") for key in ("stage", "method", "source", "standing")}
    text = house.render(
        title=page.title or title_of(page.cases),
        lead=page.lead,
        sections=page.sections,
        data=page.data,
        flag_key=FLAG_KEY,
        notices=notices + [f"and {beyond} more"] * (beyond > 0),
        cases=alike,
        sources=listing_of("", page.references, sources),
        provenance=page.provenance,
    )
    return escape_controls(text)
