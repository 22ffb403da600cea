"""The appearance of the sheets of an xls file."""

import io
from collections.abc import Mapping
from typing import Any

from towtank.readers.cells.addresses import Area
from towtank.readers.cells.workbooks.appearance import (
    UNKNOWN_ERROR,
    Appearance,
    Survey,
    is_percent_format,
)


def survey_xls(data: bytes) -> Survey:
    """A sheet of this kind has at most 65,536 × 256 cells, so it is always read whole."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # xlrd raises whatever its parsing trips over.
        raise ValueError(str(error)) from error
    percent_styles = set()
    for number, style in enumerate(book.xf_list):
        if is_percent_format(book.format_map[style.format_key].format_str or ""):
            percent_styles.add(number)
    return Survey(data, {sheet.name: _appearance(sheet, percent_styles) for sheet in book.sheets()})


def _appearance(sheet: Any, percent_styles: set[int]) -> Appearance:
    import xlrd

    percent_cells = []
    broken_cells = {}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(cell.value, UNKNOWN_ERROR)
                broken_cells[Area(row, column, row, column)] = text
            elif cell.xf_index in percent_styles:
                percent_cells.append(Area(row, column, row, column))
    return Appearance(
        hidden_rows=_hidden(sheet.rowinfo_map),
        hidden_columns=_hidden(sheet.colinfo_map),
        percent_cells=percent_cells,
        broken_cells=broken_cells,
    )


def _hidden(properties_by_index: Mapping[int, Any]) -> list[range]:
    return [
        range(index, index + 1)
        for index, properties in properties_by_index.items()
        if properties.hidden
    ]
