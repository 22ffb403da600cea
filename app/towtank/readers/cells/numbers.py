"""Cells to numbers, with either decimal mark and any usual grouping of thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from towtank.readers.cells.units import plain
from towtank_core import Array
from towtank_core.errors import table_option

_NUMBER = re.compile(r"[-+]?(\d(?:[\d.,]*[\d.])?|[.,]\d+)([eEdD][-+]?\d+)?")
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_THOUSANDS_GROUPED_BY = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"
}
_OTHER_MARK = {".": ",", ",": "."}
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÀ-Þ¡¿/0_]+[!?]|#N/?[AVD]|##+|Err:\d+")
_MAX_QUOTED_LENGTH = 40


class FormulaWithoutValue(str):
    """A workbook's formula that was saved without its value."""


class Percent(float):
    """A workbook's number in a per-cent format, as it shows: 21.9 for 21.9 %."""


class BadCells(Exception):
    """The cells of a column that are not numbers. `problems` says what is wrong, by index."""

    def __init__(self, problems: dict[int, str]) -> None:
        super().__init__(problems)
        self.problems = problems


def quoted(cell: object) -> str:
    """The start of a cell in quotes, for a message."""
    return f"'{str(cell)[:_MAX_QUOTED_LENGTH]}'"


def is_percent(cell: object) -> bool:
    """Whether a cell shows a per-cent sign. It is then parsed as it shows: 21.9 for 21.9 %."""
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.rstrip().endswith("%"))


def is_broken(cell: object) -> bool:
    """Whether a cell is a spreadsheet's error, such as #REF!, or a formula without a value."""
    if isinstance(cell, FormulaWithoutValue):
        return True
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell.strip()))


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(_number_text(cell)))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def count_plain_numbers(cells: Iterable[str]) -> int:
    """Count the cells that are numbers with no space inside and no per-cent sign."""
    return sum(bool(_NUMBER.fullmatch(plain(cell))) for cell in cells)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that most cells prove to be the decimal one. "1,234" proves nothing."""
    proven_marks = [_proven_decimal_mark(cell) for cell in cells if isinstance(cell, str)]
    if not any(proven_marks):
        return None
    return max(".,", key=proven_marks.count)


def parse_column(cells: Sequence[object], mark: str | None) -> tuple[Array, int | None]:
    """The numbers, with NaN for an empty cell. `mark` is the decimal mark, if it is known.

    The second result is the index of the first cell such as "1,234" that was read as thousands.
    """
    values = parse_plain_numbers(cells, mark)
    if values is not None:
        return values, None
    numbers = []
    problems = {}
    for index, cell in enumerate(cells):
        try:
            numbers.append(_parse_cell(cell, mark))
        except ValueError as error:
            problems[index] = str(error)
    if problems:
        raise BadCells(problems)
    grouped = (index for index, cell in enumerate(cells) if _has_only_a_grouping_mark(cell, mark))
    return np.array(numbers, dtype=np.float64), next(grouped, None)


def parse_plain_numbers(cells: Sequence[Any], mark: str | None) -> Array | None:
    """The quick way for a column in which every cell is plainly a finite number, or else None."""
    cell_types = set(map(type, cells))
    if cell_types == {str}:
        joined = "\0".join(cells)
        if "_" in joined:  # Python would read 1_0 as 10.
            return None
        if mark == ",":
            if "." in joined:
                return None
            cells = joined.replace(",", ".").split("\0")
    elif not cell_types <= {int, float}:
        return None
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _number_text(cell: str) -> str:
    """The cell without a leading apostrophe, a per-cent sign, and spaces between thousands."""
    text = plain(cell).removeprefix("'").removesuffix("%").rstrip()
    return _SPACE_BETWEEN_THOUSANDS.sub("", text)


def _proven_decimal_mark(cell: str) -> str | None:
    text = _number_text(cell)
    if not _NUMBER.fullmatch(text):
        return None
    last_mark = max(".,", key=text.rfind)
    if text.count(last_mark) > 1:
        return _OTHER_MARK[last_mark]
    if last_mark in text and not _THOUSANDS_GROUPED_BY[last_mark].fullmatch(text):
        return last_mark
    return None


def _has_only_a_grouping_mark(cell: object, mark: str | None) -> bool:
    if mark is None or not isinstance(cell, str):
        return False
    text = _number_text(cell)
    return _OTHER_MARK[mark] in text and mark not in text


def _parse_cell(cell: object, mark: str | None) -> float:
    if isinstance(cell, str) and not plain(cell):
        return math.nan
    if isinstance(cell, FormulaWithoutValue):
        raise ValueError("is a formula without a value; recalculate the workbook and save it again")
    if not is_number(cell):
        raise ValueError(f"{quoted(cell)} is not a number; correct it, or remove the row")
    text = _as_python_writes_it(cell, mark) if isinstance(cell, str) else repr(cell)
    with suppress(ValueError):
        number = float(text)
        if math.isfinite(number):
            return number
    raise ValueError(f"'{cell}' is not a finite number; correct it, or remove the row")


def _as_python_writes_it(cell: str, mark: str | None) -> str:
    """The number with a decimal point, with no grouping, and with "e" for Fortran's "D"."""
    text = _number_text(cell)
    if mark is None and "," in text:
        raise ValueError(
            f"'{cell}' may have a decimal comma or a thousands comma; set "
            f"{table_option('decimal', ',')} or {table_option('decimal', '.')}"
        )
    mark = mark or "."
    grouping_mark = _OTHER_MARK[mark]
    whole, _, fraction = text.partition(mark)
    is_badly_grouped = grouping_mark in whole and not (
        _THOUSANDS_GROUPED_BY[grouping_mark].fullmatch(whole)
    )
    if is_badly_grouped or grouping_mark in fraction:
        raise ValueError(f"'{cell}' does not use the table's decimal mark '{mark}'; correct it")
    text = text.replace(grouping_mark, "").replace(mark, ".")
    return text.lower().replace("d", "e")
