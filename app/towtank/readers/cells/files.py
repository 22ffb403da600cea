"""A file as sheets of numbered rows: delimited text, space-aligned text or a workbook."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from towtank.readers.cells import workbook
from towtank.readers.cells.foreign import foreign_sheets
from towtank.readers.cells.numbers import count_plain_numbers, is_number
from towtank.readers.cells.sheet import Row, Sheet
from towtank.readers.cells.text import decode, read_bytes
from towtank_core.errors import InputError

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", _SPACES, ",")  # a tie goes to the one a number cannot contain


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


def read_sheets(path: Path, sheet: str | int | None, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    if (foreign := foreign_sheets(path, sheet)) is not None:
        return foreign
    if data.startswith(workbook.SIGNS):
        return workbook.workbook_sheets(path, data, sheet)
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

    rows = {
        sign: [
            line.split()
            if sign == _SPACES
            else next(csv.reader([line], delimiter=sign, skipinitialspace=True), [])
            for line in lines
        ]
        for sign in _DELIMITERS
    }
    counts = {
        sign: sum(count for row in own if (count := count_plain_numbers(row)) > 1)
        for sign, own in rows.items()
    }
    # Spaces also split thousands, padded cells and remarks, so a true delimiter comes first.
    if any(_makes_a_table(rows[sign]) for sign in _DELIMITERS if sign != _SPACES):
        counts[_SPACES] = 0
    counts[_SPACES] //= 2 if any(counts[sign] for sign in "\t;|") else 1
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else max("\t;,", key=text[:10_000].count)


def _makes_a_table(rows: list[list[str]]) -> bool:
    """Whether runs have as many cells as some header, and no cell is several numbers."""
    widths = {len(row) for row in rows if not any(map(is_number, row))}
    runs = [row for row in rows if sum(map(is_number, row)) > 1]
    crowded = (
        c
        for row in runs
        for c in row
        if not is_number(c) and count_plain_numbers(c.split()[:2]) == 2
    )
    return any(len(row) in widths for row in runs) and not any(crowded)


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
