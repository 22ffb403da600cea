"""A sheet of numbered rows, whatever kind of file it came from."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any, TypeAlias

import attrs

from towtank.readers.cells.addresses import Area
from towtank_core.notes import Note

Cells: TypeAlias = Sequence[Any]
Row: TypeAlias = tuple[int, Cells]  # The row's number counts from 1.

_MAX_TRANSPOSED_ROWS = 200


@attrs.frozen
class Sheet:
    """The cells of a text file, or of one sheet of a workbook.

    Attributes:
        place: How messages name the sheet, such as "runs.xlsx, sheet 'Bare'".
        rows: The visible rows. They may be read from the file as they are asked for, and so
            can be gone through only once.
        aligned: Whether only spaces separate the cells, so that no cell can be empty.
        first_column: The index of the file's column in which each row starts.
        code_page: The encoding, if it had to be guessed.
        name: The sheet's name in its workbook.
        hidden_rows: The numbers of the hidden rows that hold numbers. They are not in `rows`.
        hidden_columns: The indices of the hidden columns. They are in `rows`.
        notes: The warnings that concern every table on the sheet.
    """

    place: str
    rows: Iterable[Row]
    aligned: bool = False
    first_column: int = 0
    code_page: str | None = None
    name: str = ""
    hidden_rows: tuple[int, ...] = ()
    hidden_columns: frozenset[int] = frozenset()
    notes: tuple[Note, ...] = ()


def crop(sheet: Sheet, area: Area) -> Sheet:
    """The part of a sheet that lies in an area."""
    first_column = max(area.left, sheet.first_column)
    start = first_column - sheet.first_column
    stop = max(area.right + 1 - sheet.first_column, 0)
    # The words of a space-aligned header are not yet its columns, so it must stay whole.
    keep_whole_rows = sheet.aligned and start == 0

    def rows_in_area() -> Iterator[Row]:
        for number, cells in sheet.rows:
            if area.top <= number - 1 <= area.bottom:
                yield number, cells if keep_whole_rows else cells[start:stop]

    return attrs.evolve(sheet, rows=rows_in_area(), first_column=first_column)


def transposed(sheet: Sheet) -> Sheet:
    """The sheet with its columns as rows, for a table that has one quantity in each row."""
    cells_by_number = dict(islice(sheet.rows, _MAX_TRANSPOSED_ROWS))
    last_row = max(cells_by_number, default=0)
    starts_far_down = min(cells_by_number, default=1) > _MAX_TRANSPOSED_ROWS
    first_row = min(cells_by_number) if starts_far_down else 1
    lines = [cells_by_number.get(number, ()) for number in range(first_row, last_row + 1)]
    visible_rows: list[Row] = []
    hidden_rows = []
    for index, cells in enumerate(zip_longest(*lines, fillvalue=""), sheet.first_column):
        if index in sheet.hidden_columns:
            hidden_rows.append(index + 1)
        else:
            visible_rows.append((index + 1, cells))
    return Sheet(
        f"{sheet.place} (transposed: row 2 is its column B, column A its row 1)",
        visible_rows,
        first_column=first_row - 1,
        code_page=sheet.code_page,
        hidden_rows=tuple(hidden_rows),
        notes=sheet.notes,
    )
