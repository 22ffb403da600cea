"""A file as sheets of numbered rows, whichever kind of file it is."""

from pathlib import Path

from towtank.readers.cells.addresses import WHOLE_SHEET, Area
from towtank.readers.cells.plugin_readers import plugin_sheets
from towtank.readers.cells.sheet import Sheet
from towtank.readers.cells.text import decode, read_bytes
from towtank.readers.cells.text_tables import text_sheet
from towtank.readers.cells.workbooks.sheets import is_workbook, workbook_sheets
from towtank_core.errors import InputError, table_option


def read_sheets(
    path: Path, sheet: str | int | None, encoding: str | None, wanted_area: Area = WHOLE_SHEET
) -> list[Sheet]:
    """The sheet of this name or number, or else every visible sheet. A text file is one sheet.

    The sheets are not cropped. `wanted_area` only chooses among groups of cells that lie far apart.
    """
    data = read_bytes(path)
    sheets_from_plugin = plugin_sheets(path, sheet)
    if sheets_from_plugin is not None:
        return sheets_from_plugin
    if is_workbook(data):
        return workbook_sheets(path, data, sheet, wanted_area)
    if sheet is not None:
        raise InputError(f"{path}: is text and has no sheets; remove {table_option('sheet')}")
    text, code_page = decode(data, path, encoding)
    return [text_sheet(path, text, code_page)]
