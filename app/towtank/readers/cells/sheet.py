"""A sheet of numbered rows, whatever kind of file it came from."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import Any, TypeAlias

import attrs

from towtank.readers.cells.marks import column_number
from towtank_core.errors import InputError

Cells: TypeAlias = Sequence[Any]
Row: TypeAlias = tuple[int, Cells]

_RANGE = re.compile(r"([A-Z]{0,3})(\d*):([A-Z]{0,3})(\d*)")
_MOST_TRANSPOSED = 200  # rows


@attrs.frozen
class Sheet:
    """`rows` are without the `hidden_rows`. `remarks` concern every table on the sheet."""

    label: str
    rows: Iterable[Row]
    aligned: bool = False  # cells are told apart by spaces alone, so none can be empty
    first_column: int = 0
    code_page: str | None = None  # where it was guessed
    name: str = ""  # in a workbook
    hidden_rows: list[int] = attrs.Factory(list)  # those with numbers, once `rows` are read
    hidden_columns: frozenset[int] = frozenset()
    remarks: tuple[str, ...] = ()


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def crop(sheet: Sheet, cell_range: str) -> Sheet:
    """The part of a sheet in "B10:C21", "10:21" or "B:C"."""
    found = _RANGE.fullmatch(cell_range.replace("$", "").replace(" ", "").upper())
    if found is None:
        raise InputError(f"range '{cell_range}' should look like \"B10:C21\", header included")
    left, top, right, bottom = found.groups()
    first, last = column_number(left) - 1 if left else 0, column_number(right) or None
    rows = (
        (number, cells if sheet.aligned and not first else cells[first:last])
        for number, cells in sheet.rows
        if number >= int(top or 0) and (not bottom or number <= int(bottom))
    )
    return attrs.evolve(sheet, rows=rows, first_column=first)


def transposed(sheet: Sheet) -> Sheet:
    """For a table with one quantity in each row. Its columns then count as rows."""
    rows = list(islice(sheet.rows, _MOST_TRANSPOSED))
    by_number = dict(rows)
    lines = [by_number.get(number, ()) for number in range(1, max(by_number, default=0) + 1)]
    columns = list(enumerate(zip_longest(*lines, fillvalue=""), sheet.first_column + 1))
    return Sheet(
        f"{sheet.label} (transposed: row 2 is its column B, column A its row 1)",
        [(number, cells) for number, cells in columns if number - 1 not in sheet.hidden_columns],
        code_page=sheet.code_page,
        hidden_rows=[number for number, _ in columns if number - 1 in sheet.hidden_columns],
        remarks=sheet.remarks,
    )
