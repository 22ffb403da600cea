"""The letters and numbers by which a spreadsheet names its cells. Indices count from 0."""

import re
import sys
from functools import lru_cache
from string import ascii_uppercase
from typing import NamedTuple

from towtank_core.errors import InputError

_LETTER_COUNT = len(ascii_uppercase)
_RANGE = re.compile(r"([A-Z]{0,3})(\d*):([A-Z]{0,3})(\d*)")


class Area(NamedTuple):
    """A rectangle of cells, by the indices of its first and last rows and columns."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def cell_count(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def overlaps(self, other: "Area") -> bool:
        shares_rows = self.top <= other.bottom and other.top <= self.bottom
        shares_columns = self.left <= other.right and other.left <= self.right
        return shares_rows and shares_columns


WHOLE_SHEET = Area(0, 0, sys.maxsize - 1, sys.maxsize - 1)


def parse_range(cell_range: str) -> Area:
    """The area of a range such as "B10:C21", "10:21" or "B:C"."""
    match = _RANGE.fullmatch(cell_range.replace("$", "").replace(" ", "").upper())
    if match is None:
        raise InputError(f"range '{cell_range}' should look like \"B10:C21\", header included")
    left, top, right, bottom = match.groups()
    return Area(
        top=int(top) - 1 if top else WHOLE_SHEET.top,
        left=column_index(left) if left else WHOLE_SHEET.left,
        bottom=int(bottom) - 1 if bottom else WHOLE_SHEET.bottom,
        right=column_index(right) if right else WHOLE_SHEET.right,
    )


@lru_cache(maxsize=1024)  # A workbook's parser asks once for every cell.
def column_index(letters: str) -> int:
    """The index of a column: 0 for "A", and 26 for "AA"."""
    number = 0
    for letter in letters.upper():
        number = number * _LETTER_COUNT + ascii_uppercase.index(letter) + 1
    return number - 1


def column_letter(index: int) -> str:
    """The letters of a column: "A" for 0, and "AA" for 26."""
    full_alphabets, last = divmod(index, _LETTER_COUNT)
    if full_alphabets == 0:
        return ascii_uppercase[last]
    return column_letter(full_alphabets - 1) + ascii_uppercase[last]


def cell_address(row: int, column: int) -> str:
    """The address of a cell: "B3" for row 2 and column 1."""
    return f"{column_letter(column)}{row + 1}"
