"""The appearance of the sheets of an ods file."""

from array import array
from collections.abc import Mapping
from zipfile import ZipFile

import attrs
import numpy as np

from towtank.readers.cells.addresses import Area
from towtank.readers.cells.workbooks.appearance import FORMULA_WITHOUT_VALUE, Appearance, Survey
from towtank.readers.cells.workbooks.regions import choose_region
from towtank.readers.cells.workbooks.xml_parts import (
    Attributes,
    parse_part,
    with_cells_emptied,
    with_parts_replaced,
)

CONTENT_PART = "content.xml"
_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_REPEATED_ROWS = "table:number-rows-repeated"
_REPEATED_COLUMNS = "table:number-columns-repeated"


def survey_ods(data: bytes, book: ZipFile, wanted_area: Area) -> Survey:
    cursor = _ContentCursor()
    parse_part(book, CONTENT_PART, cursor.start, cursor.text, cursor.end)
    appearances = {}
    kept_areas = {}
    for sheet in cursor.sheets:
        appearances[sheet.name] = sheet.appearance(wanted_area)
        region = appearances[sheet.name].region
        if region and not region.is_whole_sheet:
            kept_areas[sheet.name] = region.area
    if kept_areas:
        data = with_parts_replaced(book, {CONTENT_PART: _with_only(kept_areas, book)})
    return Survey(data, appearances)


def _with_only(area_by_sheet: Mapping[str, Area], book: ZipFile) -> bytes:
    """The content in which every cell outside the area is empty, on the sheets that have one."""
    cursor = _ContentCursor()

    def emptied(tag: str, attributes: Attributes) -> Attributes | None:
        cursor.start(tag, attributes)
        if tag not in _CELL_TAGS:
            return None
        area = area_by_sheet.get(cursor.sheets[-1].name)
        if area is None or cursor.cell.overlaps(area):
            return None
        return {_REPEATED_COLUMNS: attributes.get(_REPEATED_COLUMNS, "1")}

    return with_cells_emptied(book, CONTENT_PART, emptied, cursor.end)


def _next_span(previous: range, count: str | None) -> range:
    """The rows or the columns of an element that is repeated `count` times."""
    return range(previous.stop, previous.stop + int(count or 1))


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


@attrs.define
class _SheetFindings:
    """What has been seen of one sheet so far."""

    name: str
    hidden_rows: list[range] = attrs.Factory(list)
    hidden_columns: list[range] = attrs.Factory(list)
    percent_cells: list[Area] = attrs.Factory(list)
    broken_cells: dict[Area, str] = attrs.Factory(dict)
    merged_cells: list[Area] = attrs.Factory(list)
    filled_bounds: "array[int]" = attrs.Factory(lambda: array("q"))  # Four for each area.

    def add_cell(self, cell: Area, attributes: Attributes, text: str) -> None:
        # LibreOffice tells errors from text only in an attribute of its own.
        value_type = attributes.get("calcext:value-type") or attributes.get("office:value-type")
        has_formula = "table:formula" in attributes
        if value_type == "percentage":
            self.percent_cells.append(cell)
        elif value_type == "error" or (has_formula and value_type is None):
            self.broken_cells[cell] = text.strip() or FORMULA_WITHOUT_VALUE
        if value_type or has_formula or "office:value" in attributes:
            self.filled_bounds.extend(cell)
        spanned_rows = int(attributes.get("table:number-rows-spanned", 1))
        if spanned_rows > 1:
            self.merged_cells.append(cell._replace(bottom=cell.top + spanned_rows - 1))

    def appearance(self, wanted_area: Area) -> Appearance:
        filled = np.array(self.filled_bounds).reshape(-1, 4)
        return Appearance(
            hidden_rows=self.hidden_rows,
            hidden_columns=self.hidden_columns,
            percent_cells=self.percent_cells,
            broken_cells=self.broken_cells,
            merged_cells=self.merged_cells,
            region=choose_region(self.name, filled, wanted_area),
        )


class _ContentCursor:
    """Follows the XML of all sheets. Nothing has an address: each element follows the last."""

    def __init__(self) -> None:
        self.sheets: list[_SheetFindings] = []
        self.cell = Area(0, 0, 0, 0)
        self._table_depth = 0  # A drawing on a sheet may hold a table too.
        self._rows = range(0)
        self._columns = range(0)
        self._cell_attributes: Attributes = {}
        self._cell_text = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table":
            self._table_depth += 1
        if self._table_depth != 1:
            return
        if tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "table:table-row":
            self._rows = _next_span(self._rows, attributes.get(_REPEATED_ROWS))
            self._columns = range(0)
            if _is_hidden(attributes):
                self.sheets[-1].hidden_rows.append(self._rows)
        elif tag == "table:table-column":
            self._columns = _next_span(self._columns, attributes.get(_REPEATED_COLUMNS))
            if _is_hidden(attributes):
                self.sheets[-1].hidden_columns.append(self._columns)
        elif tag == "table:table":
            self.sheets.append(_SheetFindings(attributes.get("table:name", "")))
            self._rows = self._columns = range(0)

    def text(self, text: str) -> None:
        self._cell_text += text

    def end(self, tag: str) -> None:
        if tag == "table:table":
            self._table_depth -= 1
        elif tag in _CELL_TAGS and self._table_depth == 1:
            self.sheets[-1].add_cell(self.cell, self._cell_attributes, self._cell_text)

    def _start_cell(self, attributes: Attributes) -> None:
        self._columns = _next_span(self._columns, attributes.get(_REPEATED_COLUMNS))
        rows, columns = self._rows, self._columns
        self.cell = Area(rows.start, columns.start, rows.stop - 1, columns.stop - 1)
        self._cell_attributes = attributes
        self._cell_text = ""
