"""A result ready to be shown, in whatever format."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

Records: TypeAlias = Sequence[Mapping[str, Any]]

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def escape_controls(text: str) -> str:
    """Text whose control characters are spelt out, so that no terminal or page obeys them."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


@attrs.frozen
class Listing:
    """A table of formatted cells. `align` has an l or an r for each column; r goes on."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    align: str = ""
    gap: int = 2  # spaces between columns in a terminal


@attrs.frozen
class View:
    """The same result for people (`blocks`), for programs (`document`) and as rows.

    Attributes:
        sheets: Tables by name. CSV has the first; a workbook has them all.
        notices: Warnings, which go to standard error.
        context: What a CSV file cannot hold but its reader should know.
    """

    document: Mapping[str, Any]
    sheets: Mapping[str, Records]
    blocks: Sequence[Listing | str]
    notices: Sequence[str] = ()
    context: Sequence[str] = ()


def number(value: float | None, style: str) -> str:
    return "–" if value is None else format(value, style)


def percent(value: float | None, signed: bool = False) -> str:
    return number(None if value is None else 100 * value, "+.2f" if signed else ".2f")


def listing_of(
    title: str, records: Records, columns: Mapping[str, tuple[str, str]], caption: str = ""
) -> Listing:
    """`columns` gives each key's header and its format; "s" is text, and "%" is percent."""

    def cell(value: Any, style: str) -> str:
        return percent(value, style == "+%") if style.endswith("%") else number(value, style)

    return Listing(
        title,
        [header for header, _ in columns.values()],
        [[cell(record[key], style) for key, (_, style) in columns.items()] for record in records],
        caption,
        "".join("l" if style == "s" else "r" for _, style in columns.values()),
    )


def introduce(case: Mapping[str, str]) -> str:
    """A described case's name and source, with its notes on what is measured and what is not."""
    return "\n".join(filter(None, (case["name"], case["source"], case["notes"])))


def notices_of(document: Mapping[str, Any]) -> list[str]:
    return [f"warning ({note['kind']}): {note['message']}" for note in document["warnings"]]


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more"


def by_cases(notices: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of case and text, each text once, with the cases that it is about."""
    cases: dict[str, list[str]] = {}
    for case, text in notices:
        cases.setdefault(text, []).append(case)
    return [f"{text} ({some_of(names)})" for text, names in cases.items()]
