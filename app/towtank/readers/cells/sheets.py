"""A file as sheets of numbered rows: delimited text, space-aligned text or a workbook."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from towtank.readers.cells.numbers import count_plain_numbers
from towtank.readers.cells.text import decode, read_bytes
from towtank_core.errors import InputError, did_you_mean

Cells: TypeAlias = Sequence[Any]
Row: TypeAlias = tuple[int, Cells]

_WORKBOOK_SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_UNPACKED_BYTES = 1_000_000_000
_SPACES = " "
_DELIMITERS = ("\t", ";", "|", _SPACES, ",")  # a tie goes to the one a number cannot contain
_RANGE = re.compile(r"([A-Z]{0,3})(\d*):([A-Z]{0,3})(\d*)")


class Words(list[str]):
    """A space-aligned line of text, which a header may need to split in another way."""

    def __init__(self, line: str) -> None:
        super().__init__(line.split())
        self.line = line.strip().lstrip("#% ")

    def splittings(self) -> list[list[str]]:
        by_gaps = re.split(r"\s{2,}|\t", self.line)
        bracket = r"\[[^\]]*\]|\([^)]*\)"
        after_units = re.split(r"(?<=[\])])\s+(?![\[(])", self.line)
        by_words = re.findall(rf'"[^"]*"|{bracket}|[^\s\[(]+(?:\s*(?:{bracket}))*', self.line)
        return [by_words, by_gaps, after_units]


@attrs.frozen
class Sheet:
    label: str
    rows: Iterable[Row]
    aligned: bool = False  # cells are told apart by spaces alone, so none can be empty
    first_column: int = 0
    code_page: str | None = None  # where it was guessed
    name: str = ""  # in a workbook


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def read_sheets(path: Path, sheet: str | int | None, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNS):
        return _workbook_sheets(path, data, sheet)
    if sheet is not None:
        raise InputError(f"{path}: is text and has no sheets; remove `sheet`")
    text, code_page = decode(data, path, encoding)
    if "\r" in text:
        text = re.sub("\r+\n?", "\n", text)
    delimiter = _delimiter(text)
    rows = _aligned_rows(text) if delimiter == _SPACES else _delimited_rows(text, delimiter, path)
    return [Sheet(str(path), rows, delimiter == _SPACES, code_page=code_page)]


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _delimiter(text: str) -> str:
    lines = [line[:2000] for line in islice(_lines(text), 500)]

    def numbers(delimiter: str) -> int:
        rows = (
            line.split()
            if delimiter == _SPACES
            else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            for line in lines
        )
        return sum(count for row in rows if (count := count_plain_numbers(row)) > 1)

    counts = {delimiter: numbers(delimiter) for delimiter in _DELIMITERS}
    # Spaces also split thousands and padded cells, so a true delimiter need only come close.
    counts[_SPACES] //= 2 if any(counts[sign] for sign in "\t;|") else 1
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else max("\t;,", key=text[:10_000].count)


def _aligned_rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(_lines(text), 1):
        cells = line.split()
        yield number, cells if cells and cells[0][-1].isdigit() else Words(line)


def _delimited_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        if '"' not in text:
            yield from enumerate(reader, 1)
        for cells in reader:
            if reader.line_num > number:
                _check_quote(cells, delimiter)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: {error}; close or remove the quote") from None


def _check_quote(cells: list[str], delimiter: str) -> None:
    swallowed = (line for cell in cells for line in cell.split("\n")[1:])
    if any(count_plain_numbers(line.split(delimiter)) > 1 for line in swallowed):
        raise csv.Error("a quoted cell runs on into the rows below")


def _workbook_sheets(path: Path, data: bytes, wanted: str | int | None) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    def rows(name: str) -> Iterator[Row]:
        try:
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(
                f"{path}: sheet '{name}' is damaged ({error}); save it again"
            ) from None
        yield from enumerate(cells, 1)

    try:
        if data.startswith(b"PK"):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > _MAX_UNPACKED_BYTES:
                raise InputError(f"{path}: unpacks to over 1 GB; save the one table as CSV")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: is not a workbook that can be read ({error}); save it again, with no password"
        ) from None
    names = book.sheet_names
    if isinstance(wanted, int):
        if not 1 <= wanted <= len(names):
            raise InputError(f"{path}: has no sheet {wanted}; they count from 1 to {len(names)}")
        names = [names[wanted - 1]]
    elif wanted is not None:
        names = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            raise InputError(
                f"{path}: no sheet '{wanted}'; {did_you_mean(wanted, book.sheet_names)}"
            )
    return [Sheet(f"{path}, sheet '{name}'", rows(name), name=name) for name in names]


def crop(sheet: Sheet, cell_range: str) -> Sheet:
    """The part of a sheet in "B10:C21", "10:21" or "B:C"."""
    found = _RANGE.fullmatch(cell_range.replace("$", "").replace(" ", "").upper())
    if found is None:
        raise InputError(f"range '{cell_range}' should look like \"B10:C21\", header included")
    left, top, right, bottom = found.groups()
    first, last = _column_number(left) - 1 if left else 0, _column_number(right) or None
    rows = (
        (number, cells if sheet.aligned and not first else cells[first:last])
        for number, cells in sheet.rows
        if number >= int(top or 0) and (not bottom or number <= int(bottom))
    )
    return attrs.evolve(sheet, rows=rows, first_column=first)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))
