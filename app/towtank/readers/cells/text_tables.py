"""Text as a sheet. Its cells are separated by a delimiter, or aligned with spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from towtank.readers.cells.numbers import count_plain_numbers, is_number
from towtank.readers.cells.sheet import Row, Sheet
from towtank_core.errors import InputError

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", _SPACES, ",")  # A tie goes to the one that no number contains.
_SAMPLE_LINES = 500
_SAMPLE_LINE_LENGTH = 2_000
_SAMPLE_CHARACTERS = 10_000
_CHUNK_CHARACTERS = 2**20

_BRACKETS = r"\[[^\]]*\]|\([^)]*\)"
_WORD_WITH_UNITS = re.compile(rf'"[^"]*"|{_BRACKETS}|[^\s\[(]+(?:\s*(?:{_BRACKETS}))*')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_GAP_AFTER_UNIT = re.compile(r"(?<=[\])])\s+(?![\[(])")


class AlignedLine(list[str]):
    """The words of a space-aligned line. If it is a header, a name may have several words."""

    def __init__(self, line: str) -> None:
        super().__init__(line.split())
        self._line = line.strip().lstrip("#% ")

    def splittings(self) -> list[list[str]]:
        """The ways in which the line can be split into headers, the likeliest first."""
        return [
            _WORD_WITH_UNITS.findall(self._line),
            _WIDE_GAP.split(self._line),
            _GAP_AFTER_UNIT.split(self._line),
        ]


def text_sheet(path: Path, text: str, code_page: str | None) -> Sheet:
    if "\r" in text:
        text = re.sub("\r+\n?", "\n", text)
    delimiter = _guess_delimiter(text)
    if delimiter == _SPACES:
        return Sheet(str(path), _aligned_rows(text), aligned=True, code_page=code_page)
    return Sheet(str(path), _delimited_rows(text, delimiter, path), code_page=code_page)


def _lines(text: str) -> Iterator[str]:
    # StringIO needs four bytes for each character, so a long text is handed to it in chunks.
    start = 0
    while start < len(text):
        line_break = text.find("\n", start + _CHUNK_CHARACTERS)
        end = len(text) if line_break == -1 else line_break + 1
        yield from io.StringIO(text[start:end])
        start = end


def _guess_delimiter(text: str) -> str:
    """The delimiter that splits the first lines into the most numbers."""
    lines = [line[:_SAMPLE_LINE_LENGTH] for line in islice(_lines(text), _SAMPLE_LINES)]
    number_counts = {}
    has_delimited_table = False
    for delimiter in _DELIMITERS:
        rows = [_split(line, delimiter) for line in lines]
        number_counts[delimiter] = _count_numbers_in_runs(rows)
        if delimiter != _SPACES and _makes_a_table(rows):
            has_delimited_table = True

    # Spaces also split thousands, padded cells and remarks, so a true delimiter comes first.
    if has_delimited_table:
        number_counts[_SPACES] = 0
    elif any(number_counts[delimiter] for delimiter in "\t;|"):
        number_counts[_SPACES] //= 2
    if any(number_counts.values()):
        return max(_DELIMITERS, key=lambda delimiter: number_counts[delimiter])
    return max("\t;,", key=text[:_SAMPLE_CHARACTERS].count)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACES:
        return line.split()
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _count_numbers_in_runs(rows: list[list[str]]) -> int:
    """Count the numbers in the rows that have more than one."""
    return sum(count for count in map(count_plain_numbers, rows) if count > 1)


def _makes_a_table(rows: list[list[str]]) -> bool:
    """Whether a run has as many cells as some header, and no cell holds several numbers."""
    header_widths = {len(row) for row in rows if not any(map(is_number, row))}
    runs = [row for row in rows if sum(map(is_number, row)) > 1]
    for run in runs:
        if any(map(_starts_with_two_numbers, run)):
            return False
    return any(len(run) in header_widths for run in runs)


def _starts_with_two_numbers(cell: str) -> bool:
    return not is_number(cell) and count_plain_numbers(cell.split()[:2]) == 2


def _aligned_rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(_lines(text), 1):
        words = line.split()
        starts_like_a_run = words and words[0][-1].isdigit()
        yield number, words if starts_like_a_run else AlignedLine(line)


def _delimited_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            spans_several_lines = reader.line_num > number
            if spans_several_lines:
                _check_quote_is_closed(cells, delimiter)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: {error}; close or remove the quote") from None


def _check_quote_is_closed(cells: list[str], delimiter: str) -> None:
    for cell in cells:
        _, *later_lines = cell.split("\n")
        if any(count_plain_numbers(line.split(delimiter)) > 1 for line in later_lines):
            raise csv.Error("a quoted cell runs on into the rows below")
