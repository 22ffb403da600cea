"""One sheet's values from calamine, changed to what the screen shows."""

from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING, Any

import attrs

from towtank.readers.cells.addresses import Area
from towtank.readers.cells.numbers import Percent, is_number
from towtank.readers.cells.sheet import Row
from towtank.readers.cells.workbooks.appearance import Appearance
from towtank.readers.cells.workbooks.regions import FAR_COLUMNS

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


@attrs.frozen
class ShownCells:
    """A sheet's visible rows, and the numbers of the hidden rows that hold numbers."""

    rows: list[Row]
    hidden_rows: tuple[int, ...]


def first_column_of(appearance: Appearance) -> int:
    """The index of the column in which the rows start. It is A, unless the cells are far right."""
    region = appearance.region
    if region and region.area.left > FAR_COLUMNS:
        return region.area.left
    return 0


def indices_within(limits: range, spans: Iterable[range]) -> set[int]:
    indices: set[int] = set()
    for span in spans:
        indices.update(range(max(span.start, limits.start), min(span.stop, limits.stop)))
    return indices


def shown_cells(sheet: "CalamineSheet", appearance: Appearance) -> ShownCells:
    grid = _Grid.of(sheet, appearance)
    for area in appearance.percent_cells:
        grid.show_as_percent(area)
    for area, text in appearance.broken_cells.items():
        grid.fill(area, text)
    for area in appearance.merged_cells:
        grid.repeat_down(area)
    for first_cell, last_cell in sheet.merged_cell_ranges or []:
        grid.repeat_down(Area(*first_cell, *last_cell))

    hidden = indices_within(grid.area.rows, appearance.hidden_rows)
    visible_rows: list[Row] = []
    hidden_rows = []
    for row, cells in enumerate(grid.rows, grid.area.top):
        if row not in hidden:
            visible_rows.append((row + 1, cells))
        elif any(map(is_number, cells)):
            hidden_rows.append(row + 1)
    return ShownCells(visible_rows, tuple(hidden_rows))


@attrs.define
class _Grid:
    """The cells of an area, in rows of equal length."""

    area: Area
    rows: list[list[Any]]

    @classmethod
    def of(cls, sheet: "CalamineSheet", appearance: Appearance) -> "_Grid":
        values = sheet.to_python(skip_empty_area=True)
        top, left = sheet.start or (0, 0)
        # calamine's area lacks the formulas without a value, and the region has them.
        areas = [Area(top, left, *sheet.end)] if values and sheet.end else []
        if appearance.region:
            areas.append(appearance.region.area)
        if not areas:
            return cls(Area(0, 0, -1, -1), [])
        tops, _, bottoms, rights = zip(*areas, strict=True)
        area = Area(min(tops), first_column_of(appearance), max(bottoms), max(rights))

        rows: list[list[Any]] = [[""] * len(area.columns) for _ in area.rows]
        start = left - area.left
        for index, cells in enumerate(values, top - area.top):
            rows[index][start : start + len(cells)] = cells
        return cls(area, rows)

    def show_as_percent(self, area: Area) -> None:
        for row, column in self._positions_in(area):
            value = self.rows[row][column]
            if isinstance(value, int | float):
                self.rows[row][column] = Percent(100 * value)

    def fill(self, area: Area, text: str) -> None:
        for row, column in self._positions_in(area):
            self.rows[row][column] = text

    def repeat_down(self, merged: Area) -> None:
        """Put a merged cell in each of its rows that is a run. Headers are merged for looks."""
        if merged.top not in self.area.rows or merged.left not in self.area.columns:
            return
        value = self.rows[merged.top - self.area.top][merged.left - self.area.left]
        cells_below = Area(merged.top + 1, merged.left, merged.bottom, merged.left)
        for row, column in self._positions_in(cells_below):
            if any(map(is_number, self.rows[row])):
                self.rows[row][column] = value

    def _positions_in(self, area: Area) -> Iterable[tuple[int, int]]:
        """The indices into `rows` of those cells of an area that lie in the grid."""
        top, left, bottom, right = self.area
        rows = range(max(area.top, top) - top, min(area.bottom, bottom) - top + 1)
        columns = range(max(area.left, left) - left, min(area.right, right) - left + 1)
        return product(rows, columns)
