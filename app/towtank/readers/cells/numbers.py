"""Cells to numbers, with either decimal mark and any usual grouping of thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from towtank.readers.cells.units import plain
from towtank_core import Array

_NUMBER = re.compile(r"[-+]?(\d(?:[\d.,]*[\d.])?|[.,]\d+)([eEdD][-+]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


ERROR_CELL = re.compile(r"#[A-ZÀ-Þ¡¿/0_]+[!?]|#N/?[AVD]|##+|Err:\d+")


class Unsaved(str):
    """A formula that was saved without its value."""


class Percent(float):
    """A workbook's number in a per-cent format, as it shows."""


class BadCells(Exception):
    """The cells of a column that are not numbers: each one's index, and what is wrong."""

    def __init__(self, problems: dict[int, str]) -> None:
        super().__init__(problems)
        self.problems = problems


def _bare(cell: str) -> str:
    return _SPACED_THOUSANDS.sub("", plain(cell).removeprefix("'").removesuffix("%").rstrip())


def is_percent(cell: object) -> bool:
    """Whether a cell shows a per-cent sign. It is then parsed as it shows: 21.9 for 21.9 %."""
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.rstrip().endswith("%"))


def is_broken(cell: object) -> bool:
    return isinstance(cell, Unsaved) or (
        isinstance(cell, str) and bool(ERROR_CELL.fullmatch(cell.strip()))
    )


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(_bare(cell)))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def count_plain_numbers(cells: Iterable[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(plain(cell))) for cell in cells)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that most cells prove to be the decimal one. "1,234" proves nothing."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if isinstance(cell, str) and _NUMBER.fullmatch(text := _bare(cell)):
            last = max(".,", key=text.rfind)
            if text.count(last) > 1:
                votes[_OTHER[last]] += 1
            elif last in text and not _GROUPED[last].fullmatch(text):
                votes[last] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def parse_column(cells: Sequence[object], mark: str | None) -> tuple[Array, int | None]:
    """The numbers, NaN for empty cells, and the first cell that was read as grouped thousands."""
    if (values := parse_plain_numbers(cells, mark)) is not None:
        return values, None
    numbers, grouped, problems = [], None, {}
    for index, cell in enumerate(cells):
        try:
            number, judged = _parse_cell(cell, mark)
        except ValueError as error:
            problems[index] = str(error)
            continue
        numbers.append(number)
        grouped = index if judged and grouped is None else grouped
    if problems:
        raise BadCells(problems)
    return np.array(numbers, dtype=np.float64), grouped


def parse_plain_numbers(cells: Sequence[Any], mark: str | None) -> Array | None:
    """The numbers at speed, if every cell is plainly a finite one."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        text = "\0".join(cells)
        if "_" in text or (mark == "," and "." in text):
            return None
        cells = text.replace(",", ".").split("\0") if mark == "," else cells
    elif not kinds <= {int, float}:
        return None
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _parse_cell(cell: object, mark: str | None) -> tuple[float, bool]:
    if isinstance(cell, str) and not plain(cell):
        return math.nan, False
    if isinstance(cell, Unsaved):
        raise ValueError("is a formula without a value; recalculate the workbook and save it again")
    if not is_number(cell):
        raise ValueError(f"'{str(cell)[:40]}' is not a number; correct it, or remove the row")
    text = _bare(cell) if isinstance(cell, str) else repr(cell)
    judged = False
    if isinstance(cell, str):
        if mark is None and "," in text:
            raise ValueError(
                f"'{cell}' may have a decimal comma or a thousands comma; set `decimal = \",\"` "
                'or `decimal = "."`'
            )
        whole, point, fraction = text.partition(mark or ".")
        grouping = _OTHER[mark or "."]
        if grouping in fraction or (grouping in whole and not _GROUPED[grouping].fullmatch(whole)):
            raise ValueError(f"'{cell}' does not use the table's decimal mark '{mark}'; correct it")
        judged = grouping in whole and not point
        text = f"{whole.replace(grouping, '')}{'.' * bool(point)}{fraction}".lower().replace(
            "d", "e"
        )
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number, judged
    raise ValueError(f"'{cell}' is not a finite number; correct it, or remove the row")
