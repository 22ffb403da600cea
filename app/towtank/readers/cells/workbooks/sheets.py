"""The sheets of an xlsx, xls or ods file."""

import io
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from towtank.readers.cells.addresses import Area
from towtank.readers.cells.sheet import Row, Sheet
from towtank.readers.cells.workbooks import ods, xls, xlsx
from towtank.readers.cells.workbooks.appearance import Appearance, Survey
from towtank.readers.cells.workbooks.shown_cells import (
    ShownCells,
    first_column_of,
    indices_within,
    shown_cells,
)
from towtank_core.errors import InputError, did_you_mean
from towtank_core.notes import Note

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 1_000_000_000
_ALL_COLUMNS = range(16_384)
_ERRORS_OF_A_DAMAGED_FILE = (
    BadZipFile,
    zlib.error,
    ExpatError,
    ParseError,
    LookupError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def workbook_sheets(
    path: Path, data: bytes, wanted_sheet: str | int | None, wanted_area: Area
) -> list[Sheet]:
    """The wanted sheet, or else all sheets that are not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        survey = _survey(data, wanted_area)
        book = CalamineWorkbook.from_filelike(io.BytesIO(survey.data))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (CalamineError, *_ERRORS_OF_A_DAMAGED_FILE) as error:
        raise InputError(
            f"{path}: is not a workbook that can be read ({error}); save it again, with no password"
        ) from None

    notes = []
    if wanted_sheet is None:
        hidden_names = _hidden_sheet_names(book)
        names = [name for name in book.sheet_names if name not in hidden_names]
        notes = [_hidden_sheet_note(path, name) for name in hidden_names]
    else:
        names = _matching_names(path, book.sheet_names, wanted_sheet)
    return [
        _sheet(path, book, name, survey.appearances.get(name, Appearance()), notes)
        for name in names
    ]


def _survey(data: bytes, wanted_area: Area) -> Survey:
    if data.startswith(_XLS_SIGNATURE):
        return xls.survey_xls(data)
    book = ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in book.infolist()) > _MAX_UNPACKED_BYTES:
        raise InputError("unpacks to over 1 GB; save the one table as CSV")
    if ods.CONTENT_PART in book.namelist():
        return ods.survey_ods(data, book, wanted_area)
    if xlsx.WORKBOOK_PART in book.namelist():
        return xlsx.survey_xlsx(data, book, wanted_area)
    return Survey(data, {})


def _hidden_sheet_names(book: "CalamineWorkbook") -> list[str]:
    from python_calamine import SheetVisibleEnum

    sheets = book.sheets_metadata
    return [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]


def _hidden_sheet_note(path: Path, name: str) -> Note:
    return Note(
        "data_quality",
        f"{path}: the hidden sheet '{name}' is not read; name it in `sheet` if it should be",
    )


def _matching_names(path: Path, names: list[str], wanted: str | int) -> list[str]:
    """The sheets that have the wanted name, or else the one that has the wanted number."""
    if isinstance(wanted, str):
        wanted_name = wanted.strip().casefold()
        matches = [name for name in names if name.strip().casefold() == wanted_name]
        if matches:
            return matches
        if not wanted_name.isdecimal():
            raise InputError(f"{path}: no sheet '{wanted}'; {did_you_mean(wanted, names)}")
    if not 1 <= int(wanted) <= len(names):
        raise InputError(f"{path}: has no sheet {wanted}; they count from 1 to {len(names)}")
    return [names[int(wanted) - 1]]


def _sheet(
    path: Path, book: "CalamineWorkbook", name: str, appearance: Appearance, notes: list[Note]
) -> Sheet:
    place = f"{path}, sheet '{name}'"

    def rows_when_asked_for() -> Iterator[Row]:
        yield from _load(path, book, name, appearance).rows

    # A sheet is loaded late where it can be, so that only one at a time fills the memory.
    rows: Iterable[Row] = rows_when_asked_for()
    hidden_rows: tuple[int, ...] = ()
    if appearance.hidden_rows:
        shown = _load(path, book, name, appearance)
        rows, hidden_rows = shown.rows, shown.hidden_rows

    region = appearance.region
    if region and region.distant_count:
        message = (
            f"{place}: {region.distant_count} distant cell(s), from {region.first_distant_cell}, "
            "are not read; delete them, or name them in `range`"
        )
        notes = [*notes, Note("data_quality", message)]
    return Sheet(
        place,
        rows,
        first_column=first_column_of(appearance),
        name=name,
        hidden_rows=hidden_rows,
        hidden_columns=frozenset(indices_within(_ALL_COLUMNS, appearance.hidden_columns)),
        notes=tuple(notes),
    )


def _load(path: Path, book: "CalamineWorkbook", name: str, appearance: Appearance) -> ShownCells:
    from python_calamine import CalamineError

    try:
        return shown_cells(book.get_sheet_by_name(name), appearance)
    except CalamineError as error:
        raise InputError(f"{path}: sheet '{name}' is damaged ({error}); save it again") from None
