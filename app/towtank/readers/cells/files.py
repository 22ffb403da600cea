"""A file as sheets of numbered rows, whichever kind of file it is."""

from pathlib import Path

from towtank.readers.cells.plugin_readers import plugin_sheets
from towtank.readers.cells.sheet import Sheet
from towtank.readers.cells.text import decode, read_bytes
from towtank.readers.cells.text_tables import text_sheet
from towtank.readers.cells.workbook import SIGNS, workbook_sheets
from towtank_core.errors import InputError


def read_sheets(path: Path, sheet: str | int | None, encoding: str | None) -> list[Sheet]:
    """The sheet of this name or number, or else every visible sheet. A text file is one sheet."""
    data = read_bytes(path)
    sheets_from_plugin = plugin_sheets(path, sheet)
    if sheets_from_plugin is not None:
        return sheets_from_plugin
    if data.startswith(SIGNS):
        return workbook_sheets(path, data, sheet)
    if sheet is not None:
        raise InputError(f"{path}: is text and has no sheets; remove `sheet`")
    text, code_page = decode(data, path, encoding)
    return [text_sheet(path, text, code_page)]
