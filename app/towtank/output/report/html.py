"""Sections as one HTML file that needs nothing else."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from towtank.output.figures.drawing import Panel, draw
from towtank.output.view import Listing, Records, inert, listing_of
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


def _image(panels: Sequence[Panel]) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(draw(panels, "svg")).decode()


def page(
    lead: str,
    sections: Iterable[Section],
    notices: Sequence[str],
    cases: Sequence[Mapping[str, str]],
    references: Records,
    provenance: Mapping[str, Any],
    data: Mapping[str, Any] | None = None,
) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("towtank", "templates/report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["image"] = _image
    environment.tests["figure"] = lambda part: isinstance(part, list)
    sources = {key: (key, "s") for key in ("stage", "method", "source", "standing")}
    alike: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for case, digest in zip(cases, provenance["input_sha256"], strict=True):
        alike.setdefault((case["source"], case["notes"]), []).append((case["name"], digest))
    more = [f"and {len(notices) - _MOST_NOTICES} more"] if len(notices) > _MOST_NOTICES else []
    text = environment.get_template("report.html").render(
        title=cases[0]["name"] if len(cases) == 1 else f"A fleet of {len(cases)} cases",
        lead=lead,
        sections=sections,
        data=data,
        flag_key=FLAG_KEY,
        notices=[*notices[:_MOST_NOTICES], *more],
        cases=alike,
        sources=listing_of("", references, sources),
        provenance=provenance,
    )
    return inert(text)
