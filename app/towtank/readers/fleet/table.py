"""A table of a fleet: its header, and its rows with their `case` cells."""

import re
from collections.abc import Iterator, Sequence
from typing import Self

import attrs

from towtank.readers.cells.numbers import decimal_mark, is_number
from towtank.readers.cells.sheet import Cells, Row, Sheet
from towtank.readers.tables.column_parser import DITTO_MARKS
from towtank.readers.tables.headers import name_key
from towtank.readers.tables.rows import filled_cells, is_blank, is_comment, is_units_row, labels_of
from towtank.readers.tables.table import Excerpt
from towtank_core import InputError, Note

_COMMENT_SIGN = re.compile(r"(#|%|//) *")


@attrs.frozen
class CaseRow:
    """A row under the header.

    Attributes:
        name: The text of its `case` cell. It is empty if the row names no case.
        cells: Its cells, with the `case` cell emptied.
        starts_as_comment: Whether its first cell starts with a sign such as "#".
    """

    number: int
    name: str
    cells: Cells
    starts_as_comment: bool

    @property
    def name_without_sign(self) -> str:
        """The name without a comment sign in front of it."""
        sign = _COMMENT_SIGN.match(self.name)
        return self.name[sign.end() :] if sign and is_comment([self.name]) else self.name

    @property
    def is_remark(self) -> bool:
        """Whether the row is a comment in words, and not a row of data that is commented."""
        return self.starts_as_comment and not any(map(is_number, self.cells))


@attrs.frozen
class FleetTable:
    """A sheet's header, and the rows under it.

    Attributes:
        sheet: The sheet without its rows.
        header_rows: The row of names, and the row of units if there is one.
        decimal: The decimal mark of the whole table, if its cells show it.
    """

    sheet: Sheet
    header_rows: list[Row]
    rows: list[CaseRow]
    decimal: str | None

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        rows = ((number, cells) for number, cells in sheet.rows if not all(map(is_blank, cells)))
        header_row, case_column = _find_header(rows, sheet.place)
        header_rows = [header_row]
        case_rows: list[CaseRow] = []
        has_data = False
        for number, cells in rows:
            (name,) = labels_of([cells[case_column] if case_column < len(cells) else ""])
            if name in DITTO_MARKS:
                name = ""
            row = CaseRow(number, name, _emptied(cells, case_column), is_comment(cells))
            is_units = name.strip("[(-)]") == "" and is_units_row(cells)
            if is_units and not has_data:
                header_rows.append((number, row.cells))
            elif name_key(name) == "case" or (is_units and len(filled_cells(row.cells)) > 1):
                _check_header_is_repeated(row, header_rows, sheet.place)
            else:
                case_rows.append(row)
                has_data = has_data or not row.is_remark
        data_rows = (row for row in case_rows if not row.is_remark)
        decimal = decimal_mark(cell for row in data_rows for cell in row.cells)
        return cls(_without_rows(sheet), header_rows, case_rows, decimal)

    def excerpt(self, rows: Sequence[CaseRow]) -> Excerpt:
        """The rows of one case, under the header."""
        sheet_rows = [*self.header_rows, *((row.number, row.cells) for row in rows)]
        return Excerpt(attrs.evolve(self.sheet, rows=sheet_rows), self.decimal)

    def place_of(self, rows: Sequence[CaseRow]) -> str:
        """Some rows in words, for a message."""
        first, *others = rows
        place = f"{self.sheet.place}, row {first.number}"
        return f"{place} and {len(others)} more" if others else place


def _find_header(rows: Iterator[Row], place: str) -> tuple[Row, int]:
    """Take rows up to the one that names the column `case`. Return it, and that column's index."""
    for number, cells in rows:
        names = [name_key(str(cell).lstrip("# ")) for cell in cells]
        if "case" in names:
            case_column = names.index("case")
            return (number, _emptied(cells, case_column)), case_column
    raise InputError(f"{place}: has no column `case`; add one, to say whose each row is")


def _check_header_is_repeated(row: CaseRow, header_rows: list[Row], place: str) -> None:
    """Under a header with other columns or units, every later case would be misread."""
    headers = [labels_of(filled_cells(cells)) for _, cells in header_rows]
    if labels_of(filled_cells(row.cells)) not in headers:
        raise InputError(
            f"{place}, row {row.number}: is a header that differs from the first one; give every "
            "case the same columns and units"
        )


def _emptied(cells: Cells, column: int) -> Cells:
    return [*cells[:column], "", *cells[column + 1 :]]


def _without_rows(sheet: Sheet) -> Sheet:
    """A hidden row's case is not known, so one warning about them all goes to every case."""
    notes = list(sheet.notes)
    if sheet.hidden_rows:
        message = (
            f"{sheet.place}: {len(sheet.hidden_rows)} hidden row(s), from row "
            f"{sheet.hidden_rows[0]}, are not read"
        )
        notes.append(Note("data_quality", message))
    return attrs.evolve(sheet, rows=(), hidden_rows=(), notes=tuple(notes))
