"""The appearance of the sheets of an xlsx file."""

import posixpath
from array import array
from collections.abc import Collection
from string import digits
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from towtank.readers.cells.addresses import Area, column_index
from towtank.readers.cells.workbooks.appearance import (
    FORMULA_WITHOUT_VALUE,
    UNKNOWN_ERROR,
    Appearance,
    Survey,
    is_percent_format,
)
from towtank.readers.cells.workbooks.regions import choose_region
from towtank.readers.cells.workbooks.xml_parts import (
    Attributes,
    parse_part,
    with_cells_emptied,
    with_parts_replaced,
)

WORKBOOK_PART = "xl/workbook.xml"
_RELATIONSHIPS_PART = "xl/_rels/workbook.xml.rels"
_STYLES_PART = "xl/styles.xml"
_BUILT_IN_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_CONTENT_TAGS = ("v", "is", "f")
_TRUE = ("1", "true")


def survey_xlsx(data: bytes, book: ZipFile, wanted_area: Area) -> Survey:
    percent_styles = _percent_styles(book)
    appearances = {}
    new_parts = {}
    for name, part in _sheet_parts(book).items():
        cursor = _SheetCursor(percent_styles)
        parse_part(book, part, cursor.start, cursor.text)
        appearances[name] = cursor.appearance(name, wanted_area)
        region = appearances[name].region
        if region and not region.is_whole_sheet:
            new_parts[part] = _with_only(region.area, book, part)
    if new_parts:
        data = with_parts_replaced(book, new_parts)
    return Survey(data, appearances)


def _sheet_parts(book: ZipFile) -> dict[str, str]:
    """The path of each sheet's XML in the zip file, by the name of the sheet."""
    relationships = ElementTree.fromstring(book.read(_RELATIONSHIPS_PART))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in relationships}
    parts = {}
    for sheet in ElementTree.fromstring(book.read(WORKBOOK_PART)).iterfind("{*}sheets/{*}sheet"):
        attributes = {key.rpartition("}")[2]: value for key, value in sheet.items()}
        path = posixpath.join("xl", targets[attributes["id"]])
        parts[attributes["name"]] = posixpath.normpath(path).lstrip("/")
    return parts


def _percent_styles(book: ZipFile) -> set[str]:
    """The numbers of the styles that show a per-cent sign, as a cell's attribute has them."""
    if _STYLES_PART not in book.namelist():
        return set()
    styles = ElementTree.fromstring(book.read(_STYLES_PART))
    formats = dict(_BUILT_IN_PERCENT_FORMATS)
    for number_format in styles.iterfind("{*}numFmts/*"):
        formats[number_format.attrib["numFmtId"]] = number_format.attrib["formatCode"]
    percent_styles = set()
    for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        if is_percent_format(formats.get(style.get("numFmtId", ""), "")):
            percent_styles.add(str(number))
    return percent_styles


def _with_only(area: Area, book: ZipFile, part: str) -> bytes:
    """A sheet's XML in which every cell outside the area is empty."""
    cursor = _SheetCursor(percent_styles=())

    def emptied(tag: str, attributes: Attributes) -> Attributes | None:
        cursor.start(tag, attributes)
        if _without_prefix(tag) != "c" or cursor.cell().overlaps(area):
            return None
        return {"r": attributes["r"]} if "r" in attributes else {}

    return with_cells_emptied(book, part, emptied)


def _without_prefix(tag: str) -> str:
    return tag.rpartition(":")[2]


class _SheetCursor:
    """Follows the XML of one sheet, and notes how it shows.

    The tag `c` is a cell, `v` its value, `is` its inline text, and `f` its formula.
    A row or a cell need not have an address `r`. It then follows the one before it.
    Closing tags are not followed, because every call for a cell slows a large sheet.
    """

    def __init__(self, percent_styles: Collection[str]) -> None:
        self._percent_styles = percent_styles
        self._hidden_rows: list[range] = []
        self._hidden_columns: list[range] = []
        self._percent_cells: list[Area] = []
        self._error_texts: dict[Area, str] = {}
        self._formulas_without_value: set[Area] = set()
        self._filled_rows = array("q")
        self._filled_columns = array("q")

        self._last_tag = ""
        self._row = -1
        self._cell_row = -1
        self._cell_column = -1
        self._cell_attributes: Attributes = {}
        self._watched_cell: Area | None = None  # An error or a formula, whose value matters.

    def cell(self) -> Area:
        return Area(self._cell_row, self._cell_column, self._cell_row, self._cell_column)

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            tag = _without_prefix(tag)
        if tag == "c":
            self._start_cell(attributes)
        elif self._last_tag == "c" and tag in _CONTENT_TAGS:
            self._start_content(tag)
        elif tag == "row":
            self._start_row(attributes)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self._hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        self._last_tag = tag

    def text(self, text: str) -> None:
        cell = self._watched_cell
        if cell is None or self._last_tag != "v" or text.isspace():
            return
        if cell in self._error_texts:
            self._error_texts[cell] += text
        self._formulas_without_value.discard(cell)

    def appearance(self, sheet_name: str, wanted_area: Area) -> Appearance:
        broken_cells: dict[Area, str] = {}
        for cell in self._formulas_without_value:
            broken_cells[cell] = FORMULA_WITHOUT_VALUE
        for cell, text in self._error_texts.items():
            broken_cells[cell] = text or UNKNOWN_ERROR
        rows, columns = np.array(self._filled_rows), np.array(self._filled_columns)
        filled = np.column_stack([rows, columns, rows, columns])
        return Appearance(
            hidden_rows=self._hidden_rows,
            hidden_columns=self._hidden_columns,
            percent_cells=self._percent_cells,
            broken_cells=broken_cells,
            region=choose_region(sheet_name, filled, wanted_area),
        )

    def _start_row(self, attributes: Attributes) -> None:
        self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
        self._cell_column = -1
        if attributes.get("hidden") in _TRUE:
            self._hidden_rows.append(range(self._row, self._row + 1))

    def _start_cell(self, attributes: Attributes) -> None:
        if address := attributes.get("r"):
            letters = address.rstrip(digits)
            self._cell_row = int(address.removeprefix(letters)) - 1
            self._cell_column = column_index(letters)
        else:
            self._cell_row = self._row
            self._cell_column += 1
        self._cell_attributes = attributes
        self._watched_cell = None

    def _start_content(self, tag: str) -> None:
        self._filled_rows.append(self._cell_row)
        self._filled_columns.append(self._cell_column)
        if self._cell_attributes.get("s") in self._percent_styles:
            self._percent_cells.append(self.cell())
        cell_type = self._cell_attributes.get("t")
        if cell_type == "e":
            self._watched_cell = self.cell()
            self._error_texts[self._watched_cell] = ""
        elif tag == "f" and cell_type != "str":  # A formula that gives text may give none.
            self._watched_cell = self.cell()
            self._formulas_without_value.add(self._watched_cell)
