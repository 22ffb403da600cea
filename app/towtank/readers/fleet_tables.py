"""A fleet's tables, taken apart by their `case` column."""

from collections.abc import Iterator
from itertools import chain
from typing import Self

import attrs

from towtank.readers.cells.numbers import decimal_mark, is_number
from towtank.readers.cells.sheet import Cells, Row, Sheet
from towtank.readers.tables.headers import name_key
from towtank.readers.tables.rows import is_blank, is_comment, is_units_row, labels_of
from towtank.readers.tables.table import Excerpt
from towtank_core import InputError, Note


@attrs.frozen
class FleetTable:
    """A sheet's header, and under it the rows of each case, all with their `case` cell emptied.

    Attributes:
        sheet: The sheet without its rows.
        header_rows: The row of names, and the row of units if there is one.
        decimal: The decimal mark of the whole table, if its cells show it.
    """

    sheet: Sheet
    header_rows: list[Row]
    rows_by_case: dict[str, list[Row]]
    decimal: str | None

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        rows = ((number, cells) for number, cells in sheet.rows if not all(map(is_blank, cells)))
        header_row, case_column = _find_header(rows, sheet.place)
        header_rows = [header_row]
        rows_by_case: dict[str, list[Row]] = {}
        for number, cells in rows:
            (name,) = labels_of([cells[case_column] if case_column < len(cells) else ""])
            row = number, _emptied(cells, case_column)
            names_no_case = name.strip("[(-)]") == ""
            if not rows_by_case and names_no_case and is_units_row(cells):
                header_rows.append(row)
            elif is_comment(cells) and not any(map(is_number, cells)):
                continue
            elif not name:
                raise InputError(
                    f"{sheet.place}, row {number}: has no `case`; repeat it on every row"
                )
            else:
                rows_by_case.setdefault(name, []).append(row)
        data_rows = chain.from_iterable(rows_by_case.values())
        decimal = decimal_mark(cell for _, cells in data_rows for cell in cells)
        return cls(_without_rows(sheet), header_rows, rows_by_case, decimal)

    def excerpt(self, case: str) -> Excerpt:
        """The rows of one case, under the header."""
        rows = [*self.header_rows, *self.rows_by_case[case]]
        return Excerpt(attrs.evolve(self.sheet, rows=rows), self.decimal)


def _find_header(rows: Iterator[Row], place: str) -> tuple[Row, int]:
    """Take rows up to the one that names the column `case`. Return it, and that column's index."""
    for number, cells in rows:
        names = [name_key(str(cell).lstrip("# ")) for cell in cells]
        if "case" in names:
            case_column = names.index("case")
            return (number, _emptied(cells, case_column)), case_column
    raise InputError(f"{place}: has no column `case`; add one, to say whose each row is")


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
