"""A result ready to be shown, in whatever format."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, Generic, TypeAlias, TypeVar

import attrs

from towtank_core import Note

Document: TypeAlias = Mapping[str, Any]
"""A result as JSON has it. Only the writers of files look inside."""
Records: TypeAlias = Sequence[Document]
"""The rows of a CSV file or a worksheet."""
Notice: TypeAlias = Note | str
"""A warning, or another whole line for standard error, such as "case left out: ..."."""

_Row = TypeVar("_Row")
_NUMBER = re.compile(r"(?<![\w.])[-+−]?\d+([.,]\d+)*(e[-+]?\d+)?")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def escape_controls(text: str) -> str:
    """Write control characters as escapes, so that no terminal or page obeys them."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


@attrs.frozen
class Listing:
    """A table of formatted cells, for a terminal or a report.

    Attributes:
        rows: A row with fewer cells than there are headers is a heading across the table.
        align: An "l" or an "r" for each column. Columns without a letter align to the right.
        gap: The number of spaces between columns in a terminal.
    """

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    align: str = ""
    gap: int = 2


@attrs.frozen
class ListingColumn(Generic[_Row]):
    """How to make one column of a listing from typed rows.

    Attributes:
        value_of: Takes the column's value from a row. None is shown as a dash.
        style: A format such as ".2f". "s" is text, and "%" or "+%" shows a fraction in per cent.
    """

    header: str
    value_of: Callable[[_Row], float | str | None]
    style: str = "s"

    def cell(self, row: _Row) -> str:
        value: Any = self.value_of(row)
        if self.style.endswith("%"):
            return percent(value, signed=self.style == "+%")
        return number(value, self.style)


@attrs.frozen
class View:
    """The same result for programs (`document`), as tables (`sheets`) and for people (`blocks`).

    Attributes:
        sheets: Tables by name. CSV has the first; a workbook has them all.
        notices: Warnings, which go to standard error.
        context: What a CSV file cannot hold but its reader should know.
    """

    document: Document
    sheets: Mapping[str, Records]
    blocks: Sequence[Listing | str]
    notices: Sequence[Notice] = ()
    context: Sequence[str] = ()


def number(value: float | None, style: str) -> str:
    return "–" if value is None else format(value, style)


def percent(fraction: float | None, signed: bool = False) -> str:
    style = "+.2f" if signed else ".2f"
    return number(None if fraction is None else 100 * fraction, style)


def per_cent(fraction: float) -> str:
    """For a sentence: with one decimal, and a sign that stays on the same line."""
    return f"{100 * fraction:.1f}\u00a0%"


def tabulate(
    title: str, rows: Iterable[_Row], columns: Sequence[ListingColumn[_Row]], caption: str = ""
) -> Listing:
    """Make a listing of typed rows. Text aligns to the left, and numbers to the right."""
    headers = [column.header for column in columns]
    cells = [[column.cell(row) for column in columns] for row in rows]
    align = "".join("l" if column.style == "s" else "r" for column in columns)
    return Listing(title, headers, cells, caption, align)


def listing_of(
    title: str, records: Records, columns: Mapping[str, tuple[str, str]], caption: str = ""
) -> Listing:
    """Make a listing of a sheet's records. `columns` gives each key's header and style."""
    by_key: list[ListingColumn[Document]] = [
        ListingColumn(header, itemgetter(key), style) for key, (header, style) in columns.items()
    ]
    return tabulate(title, records, by_key, caption)


def introduce(case: Document) -> str:
    """A described case's name and source, with its notes on what is measured and what is not."""
    return "\n".join(filter(None, (case["name"], case["source"], case["notes"])))


def notice_text(notice: Notice) -> str:
    if isinstance(notice, str):
        return notice
    return f"warning ({notice.kind}): {notice.message}"


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more"


def without_numbers(text: str) -> str:
    """What two warnings have in common if only their numbers differ. "ittc78" is no number."""
    return _NUMBER.sub("#", text)


def by_cases(notices: Iterable[tuple[str, Notice]], merge_numbers: bool = False) -> list[str]:
    """From pairs of a case and a notice, give each notice once, with the cases that it is about.

    Args:
        merge_numbers: Notices that differ only in their numbers share the line of the first.
    """
    alike: dict[str, dict[str, list[str]]] = {}
    for case, notice in notices:
        text = notice_text(notice)
        cases_by_text = alike.setdefault(without_numbers(text) if merge_numbers else text, {})
        cases_by_text.setdefault(text, []).append(case)
    lines = []
    for cases_by_text in alike.values():
        (text, cases), *others = cases_by_text.items()
        about = some_of(cases)
        if others:
            other_cases = dict.fromkeys(case for _, cases in others for case in cases)
            about += f"; with other numbers: {some_of(list(other_cases))}"
        lines.append(f"{text} ({about})")
    return lines
