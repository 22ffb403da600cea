"""The letters and numbers by which a spreadsheet names its cells. Indices count from 0."""

from functools import lru_cache
from string import ascii_uppercase

_LETTER_COUNT = len(ascii_uppercase)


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
