"""What kind of row a row is: blank, a comment, a summary, or the units under a header."""

import re
from collections.abc import Sequence

from towtank.readers.cells.numbers import Percent, is_broken, is_number
from towtank.readers.cells.sheet import Cells
from towtank.readers.cells.units import is_unit, plain
from towtank.readers.tables.headers import Header

_SUMMARY = re.compile(r"(mean|average|avg|total|sum|std|stdev|min|max|median)\W*", re.IGNORECASE)
_REMARK_HEADER = re.compile(r"remarks?|comments?|notes?", re.IGNORECASE)
_COMMENT_SIGN = re.compile(r"\s*(#|%|//)")
_RULED_LINE = re.compile(r"[-=_:+|* ]*[-=_*]{2,}[-=_:+|* ]*")


class RunName(str):
    """A run's name such as "#14", which is no comment although it starts like one."""


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not plain(cell)


def filled_cells(cells: Cells) -> list[object]:
    return [cell for cell in cells if not is_blank(cell)]


def has_several_numbers(cells: Cells) -> bool:
    return sum(map(is_number, cells)) > 1


def is_blank_or_ruled(cells: Cells) -> bool:
    """Whether a row is empty, or only a line drawn with dashes or the like."""
    return all(is_blank(cell) or _RULED_LINE.fullmatch(str(cell)) for cell in cells)


def is_comment(cells: Cells) -> bool:
    first = cells[0] if cells else None
    if not isinstance(first, str) or isinstance(first, RunName):
        return False
    return bool(_COMMENT_SIGN.match(first)) and not is_broken(first)


def is_summary(cells: Cells) -> bool:
    """Whether a row starts with a word such as "mean" or "total"."""
    first = next((cell for cell in cells if not is_blank(cell)), None)
    return isinstance(first, str) and bool(_SUMMARY.fullmatch(first.strip()))


def is_comment_or_summary(cells: Cells) -> bool:
    return is_comment(cells) or is_summary(cells)


def is_units_row(cells: Cells) -> bool:
    """Whether at least half of a row's cells are units, and it has no number but the unit 1."""
    words = [plain(str(cell)).lstrip("# ") for cell in filled_cells(cells)]
    if not words or any(is_number(word) and word != "1" for word in words):
        return False
    units = [word for word in words if word[:1] in "[(" or is_unit(word)]
    return 2 * len(units) >= len(words)


def is_remark_header(header: Header) -> bool:
    return bool(_REMARK_HEADER.fullmatch(header.name))


def lines_up_with(headers: Sequence[Header], cells: Cells) -> bool:
    """Whether a space-aligned row has one value under each header. A remark may follow them."""
    value_count = len(headers)
    if is_remark_header(headers[-1]):
        value_count -= 1
    if len(cells) <= value_count:
        return len(cells) == value_count
    return not is_number(cells[value_count])


def labels_of(cells: Cells) -> list[str]:
    """The cells as text. Equal cells share one string, because a record repeats its labels."""
    label_of = {cell: _label(cell) for cell in set(cells)}
    return [label_of[cell] for cell in cells]


def _label(cell: object) -> str:
    if isinstance(cell, Percent):
        return f"{cell:g} %"
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())  # Names that look alike must not be told apart.
