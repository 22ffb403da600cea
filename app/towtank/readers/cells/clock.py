"""Times of day and dates, as seconds."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from towtank.readers.cells.numbers import BadCells, quoted
from towtank_core import Array

_CLOCK = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)(?::([0-5]\d(?:[.,]\d+)?))?")
_MINUTE = 60  # [s]
_HOUR = 3_600  # [s]
_DAY = 86_400  # [s]


def is_clock(cell: object) -> bool:
    if isinstance(cell, str):
        return ":" in cell
    return isinstance(cell, dt.time | dt.date | dt.timedelta)


def parse_clock(cells: Sequence[object], minutes_first: bool) -> Array:
    """The times [s]. "8:30" is hours and minutes, or with `minutes_first` minutes and seconds.

    Where the time falls by more than 12 hours, midnight has passed.
    """
    times = []
    problems = {}
    for index, cell in enumerate(cells):
        time = _seconds_of_text(cell, minutes_first) if isinstance(cell, str) else _seconds(cell)
        if time is None:
            problems[index] = f"{quoted(cell)} is no time; write 08:30, or 2024-05-17 08:30"
        else:
            times.append(time)
    if problems:
        raise BadCells(problems)
    seconds = np.array(times, dtype=np.float64)
    fall = -np.diff(seconds, prepend=seconds[:1])
    passes_midnight = (fall > _DAY / 2) & (fall < _DAY)
    return np.asarray(seconds + _DAY * np.cumsum(passes_midnight), dtype=np.float64)


def _seconds_of_text(text: str, minutes_first: bool) -> float | None:
    text = text.strip()
    if match := _CLOCK.fullmatch(text):
        parts = [float(part.replace(",", ".")) for part in match.groups() if part]
        if len(parts) == 3:
            hours, minutes, seconds = parts
        elif minutes_first:
            hours, minutes, seconds = 0, parts[0], parts[1]
        else:
            hours, minutes, seconds = parts[0], parts[1], 0
        return _HOUR * hours + _MINUTE * minutes + seconds
    try:
        return _seconds(dt.datetime.fromisoformat(text))
    except ValueError:
        return None


def _seconds(cell: object) -> float | None:
    if isinstance(cell, dt.time):
        return _HOUR * cell.hour + _MINUTE * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if isinstance(cell, dt.datetime):
        return cell.replace(tzinfo=cell.tzinfo or dt.UTC).timestamp()
    if isinstance(cell, dt.date):
        return dt.datetime.combine(cell, dt.time(), dt.UTC).timestamp()
    return None
