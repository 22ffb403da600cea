"""Which of the rows of text above some numbers may be their header."""

from collections.abc import Iterator

import attrs

from towtank.readers.cells.sheet import Cells, Row
from towtank.readers.cells.text_tables import AlignedLine
from towtank.readers.tables.headers import Header
from towtank.readers.tables.rows import is_units_row


@attrs.frozen
class HeaderRow:
    """A row that may be a table's header.

    Attributes:
        number: The number of the row, or None where a table has no header at all.
        last_number: The number of the units row under it, or else the same as `number`.
    """

    number: int | None
    last_number: int | None
    headers: list[Header]

    def rows_below(self, rows: list[Row]) -> list[Row]:
        """Those of the rows that lie under this header and its units."""
        if self.last_number is None:
            return []
        return [(number, cells) for number, cells in rows if number > self.last_number]


def possible_header_rows(text_rows: list[Row]) -> Iterator[HeaderRow]:
    """Each row as a header, from the last to the first, with the units under it if it has any."""
    for position in reversed(range(len(text_rows))):
        number, cells = text_rows[position]
        row_below = text_rows[position + 1] if position + 1 < len(text_rows) else None
        for names in _splittings(cells):
            if not names:
                continue
            units: Cells = []
            last_number = number
            if row_below is not None:
                number_below, cells_below = row_below
                units = _units_in(cells_below, names, must_line_up=isinstance(cells, AlignedLine))
                if units:
                    last_number = number_below
            yield HeaderRow(number, last_number, _parse_headers(names, units))


def absent_header_row(width: int) -> HeaderRow:
    """Nameless columns, which the user can still map by their numbers."""
    return HeaderRow(None, None, [Header(index, "", "") for index in range(width)])


def _splittings(cells: Cells) -> list[Cells]:
    if isinstance(cells, AlignedLine):
        return list(cells.splittings())
    return [cells]


def _units_in(cells_below: Cells, names: Cells, must_line_up: bool) -> Cells:
    """The cells of the row below some names if they are units, or else no cells."""
    for cells in _splittings(cells_below):
        if is_units_row(cells) and (len(cells) == len(names) or not must_line_up):
            return cells
    return []


def _parse_headers(names: Cells, units: Cells) -> list[Header]:
    headers = []
    for index, name in enumerate(names):
        unit = units[index] if index < len(units) else ""
        headers.append(Header.parse(index, name, unit))
    return headers
