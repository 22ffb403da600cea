"""Times of day and dates, as seconds."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from towtank.readers.cells.numbers import BadCells
from towtank_core import Array

_CLOCK = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)(?::([0-5]\d(?:[.,]\d+)?))?")
_DAY = 86_400


def is_clock(cell: object) -> bool:
    return isinstance(cell, dt.time | dt.date | dt.timedelta) or (
        isinstance(cell, str) and ":" in cell
    )


def parse_clock(cells: Sequence[object], minutes_first: bool) -> Array:
    """8:30 is hours and minutes, unless `minutes_first`. A fall of over 12 h is a midnight."""
    seconds, problems = [], {}
    for index, cell in enumerate(cells):
        if (value := _seconds(cell, minutes_first)) is None:
            problems[index] = f"'{str(cell)[:40]}' is no time; write 08:30, or 2024-05-17 08:30"
        else:
            seconds.append(value)
    if problems:
        raise BadCells(problems)
    midnights = [0, *(_DAY / 2 < before - after < _DAY for before, after in pairwise(seconds))]
    return np.asarray(seconds + _DAY * np.cumsum(midnights), dtype=np.float64)


def _seconds(cell: object, minutes_first: bool) -> float | None:
    if isinstance(cell, str):
        if found := _CLOCK.fullmatch(cell.strip()):
            first, second, third = (
                float((part or "0").replace(",", ".")) for part in found.groups()
            )
            return (
                60 * first + second
                if minutes_first and not found[3]
                else 3600 * first + 60 * second + third
            )
        with suppress(ValueError):
            cell = dt.datetime.fromisoformat(cell.strip())
    if isinstance(cell, dt.time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if isinstance(cell, dt.datetime):
        return cell.replace(tzinfo=cell.tzinfo or dt.UTC).timestamp()
    return (
        _seconds(dt.datetime.combine(cell, dt.time()), False) if isinstance(cell, dt.date) else None
    )
