"""The cells of one column of numbers, parsed a chunk at a time."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank.readers.cells.clock import ClockCell, clock_text
from towtank.readers.cells.numbers import BadCells, is_percent, parse_column
from towtank.readers.cells.sheet import Cells
from towtank.readers.cells.units import plain
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import Quantity
from towtank_core import Array

NO_VALUE = ("", "-", "--", "–", "—", "n/a", "N/A", "NA", "NaN", "nan")
DITTO_MARKS = ('"', "”", "〃")


@attrs.frozen
class BadCell:
    """A cell that is not a number: the number of its row, and what is wrong with it."""

    row: int
    problem: str


@attrs.frozen
class GroupedCell:
    """A cell such as "1,234", whose mark was taken to group thousands."""

    row: int
    text: str
    value: float


@attrs.define
class ColumnParser:
    """Collects a column's numbers in the file's unit. An empty cell gives NaN.

    Attributes:
        percent_rows: The numbers of the rows whose cell shows a per-cent sign.
        clock_cells: Dates and clock times as they were written. Their meaning depends on other
            columns, so they are kept in place of values.
        first_bad_cell: If there is one, the column has no values.
    """

    header: Header
    quantity: Quantity
    percent_rows: list[int] = attrs.field(factory=list, init=False)
    clock_cells: list[ClockCell] = attrs.field(factory=list, init=False)
    first_bad_cell: BadCell | None = attrs.field(default=None, init=False)
    _chunks: list[Array] = attrs.field(factory=list, init=False)

    def values(self) -> Array:
        return np.concatenate(self._chunks)

    def add_values(self, values: Array) -> None:
        self._chunks.append(values)

    def add_cells(
        self, rows: Sequence[int], cells: Cells, decimal_mark: str | None
    ) -> tuple[list[BadCell], GroupedCell | None]:
        """Parse more cells. Return the bad ones, and the first that has grouped thousands."""
        if self.quantity.clock:
            self._add_clock_cells(cells, decimal_mark)
            return [], None
        if self.quantity.may_be_empty:
            cells = ["" if plain(str(cell)) in NO_VALUE else cell for cell in cells]
        try:
            values, grouped_index = parse_column(cells, decimal_mark)
        except BadCells as error:
            bad_cells = [BadCell(rows[index], problem) for index, problem in error.problems.items()]
            self.first_bad_cell = self.first_bad_cell or bad_cells[0]
            return bad_cells, None
        self.add_values(values)
        self.percent_rows += [
            row for row, cell in zip(rows, cells, strict=True) if is_percent(cell)
        ]
        if grouped_index is None:
            return [], None
        return [], GroupedCell(rows[grouped_index], cells[grouped_index], values[grouped_index])

    def _add_clock_cells(self, cells: Cells, decimal_mark: str | None) -> None:
        for cell in cells:
            text = clock_text(cell)
            if text not in NO_VALUE and text not in DITTO_MARKS:
                self.clock_cells.append(ClockCell(text, _number_in(cell, decimal_mark)))
            elif self.quantity.may_be_empty and self.clock_cells:
                # A date is often written only on the day's first row.
                self.clock_cells.append(attrs.evolve(self.clock_cells[-1], is_repeated=True))
            else:
                self.clock_cells.append(ClockCell(""))


def _number_in(cell: object, decimal_mark: str | None) -> float | None:
    if is_percent(cell):
        return None
    try:
        values, _ = parse_column([cell], decimal_mark)
    except BadCells:
        return None
    return float(values[0])
