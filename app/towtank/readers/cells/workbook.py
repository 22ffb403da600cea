"""The sheets of an xlsx, xls or ods file, as they show on the screen."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import attrs

from towtank.readers.cells.marks import Marks, read_marks
from towtank.readers.cells.numbers import Percent, is_number
from towtank.readers.cells.sheet import Row, Sheet
from towtank_core.errors import InputError, did_you_mean
from towtank_core.notes import Note

SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_UNPACKED_BYTES = 1_000_000_000


def workbook_sheets(path: Path, data: bytes, wanted: str | int | None) -> list[Sheet]:
    """The sheet that is `wanted`, or else all that are not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > _MAX_UNPACKED_BYTES:
                raise InputError(f"{path}: unpacks to over 1 GB; save the one table as CSV")
        data, marks = read_marks(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ParseError,
        RuntimeError,
        ValueError,
    ) as error:
        raise InputError(
            f"{path}: is not a workbook that can be read ({error}); save it again, with no password"
        ) from None

    def rows(name: str, own: Marks, hidden: list[int]) -> Iterator[Row]:
        try:
            sheet = book.get_sheet_by_name(name)
            cells = sheet.to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(
                f"{path}: sheet '{name}' is damaged ({error}); save it again"
            ) from None
        _as_shown(cells, attrs.evolve(own, merged=sheet.merged_cell_ranges or own.merged))
        for index, row in enumerate(cells):
            if index not in own.hidden_rows:
                yield index + 1, row
            elif any(map(is_number, row)):
                hidden.append(index + 1)

    unseen = [one.name for one in book.sheets_metadata if one.visible != SheetVisibleEnum.Visible]
    names = _named(path, book.sheet_names, wanted) or [
        n for n in book.sheet_names if n not in unseen
    ]
    remarks = [
        f"{path}: the hidden sheet '{name}' is not read; name it in `sheet` if it should be"
        for name in unseen
        if wanted is None
    ]
    sheets = []
    for name in names:
        own, label, hidden = marks.get(name, Marks()), f"{path}, sheet '{name}'", list[int]()
        far = (
            [
                f"{label}: {len(own.strays)} distant cell(s), from {own.strays[0]}, are not read; "
                "delete them"
            ]
            if own.strays
            else []
        )
        sheets.append(
            Sheet(
                label,
                rows(name, own, hidden),
                name=name,
                hidden_rows=hidden,
                hidden_columns=frozenset(own.hidden_columns),
                notes=tuple(Note("data_quality", m) for m in (*remarks, *far)),
            )
        )
    return sheets


def _named(path: Path, names: list[str], wanted: str | int | None) -> list[str]:
    if wanted is None:
        return []
    if isinstance(wanted, str):
        if found := [
            name for name in names if name.strip().casefold() == wanted.strip().casefold()
        ]:
            return found
        if not wanted.strip().isdecimal():
            raise InputError(f"{path}: no sheet '{wanted}'; {did_you_mean(wanted, names)}")
    if not 1 <= int(wanted) <= len(names):
        raise InputError(f"{path}: has no sheet {wanted}; they count from 1 to {len(names)}")
    return [names[int(wanted) - 1]]


def _as_shown(cells: list[list[Any]], marks: Marks) -> None:
    def at(row: int, column: int) -> Any:
        return cells[row][column] if row < len(cells) and column < len(cells[row]) else ""

    def put(row: int, column: int, value: Any) -> None:
        cells.extend([] for _ in range(row + 1 - len(cells)))
        cells[row].extend([""] * (column + 1 - len(cells[row])))
        cells[row][column] = value

    for place in marks.percent:
        if isinstance(value := at(*place), int | float):
            put(*place, Percent(100 * value))
    for place, text in marks.texts.items():
        put(*place, text)
    for (top, left), (bottom, _) in marks.merged:
        # A cell merged down beside runs is in each of them. Headers are merged only for looks.
        for row in range(top + 1, min(bottom + 1, len(cells))):
            if any(map(is_number, cells[row])):
                put(row, left, at(top, left))
