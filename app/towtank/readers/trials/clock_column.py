"""One column of dates or times, and what its numbers mean."""

import re
from collections.abc import Mapping, Sequence
from typing import Self, cast

import attrs
import numpy as np

from towtank.readers.cells.clock import (
    DAY,
    HOUR,
    ClockCell,
    Moment,
    counts_minutes_first,
    parse_date_and_time,
    parse_time,
)
from towtank.readers.cells.numbers import BadCells, decimal_mark, is_number, parse_column, quoted
from towtank.readers.cells.units import factor_of
from towtank.readers.tables.layout import Source
from towtank.readers.tables.reading import Reading
from towtank_core import Array, InputError
from towtank_core.numerics.arrays import Indices

_SERIAL_DAYS = (10_000, 80_000)  # A spreadsheet's numbers for the years 1927 to 2119.
_LONGEST_USUAL_GAP = 0.125  # [days] Read as hours, this would be too short for a run.
_HOURS_POINT_MINUTES = re.compile(r"(?:[01]?\d|2[0-4])(?:[.,](?:[0-5]\d?))?")
_CLOCK_DIGITS = re.compile(r"(?:[01]\d|2[0-4])[0-5]\d(?:[0-5]\d)?")
_LEADING_ZERO = re.compile(r"0\d")
_CLOCK_IN_HEADER = re.compile(r"\bhh?[.,:]?(?:mm|min)", re.IGNORECASE)


@attrs.frozen(eq=False)
class ClockColumn:
    """The cells under one header.

    Attributes:
        file: How messages name the table's file and sheet.
        rows: The number of each cell's row in the file.
        units: The units that the user states, by key.
    """

    file: str
    rows: Indices
    source: Source
    cells: Sequence[ClockCell]
    units: Mapping[str, str]

    @classmethod
    def first_of(
        cls, keys: Sequence[str], reading: Reading, units: Mapping[str, str]
    ) -> Self | None:
        """The first of these columns that the table has, and that is not empty."""
        for key in keys:
            cells = cast(Sequence[ClockCell], reading.clock_cells.get(key, ()))
            if any(cell.text for cell in cells):
                return cls(reading.place, reading.rows, reading.sources[key], cells, units)
        return None

    @property
    def header(self) -> str:
        return self.source.headers[0].text

    def place(self, run: int) -> str:
        return f"{self.file}, row {self.rows[run]}, column '{self.header}'"

    def refusal(self, run: int, problem: str) -> InputError:
        """The error for one cell. `problem` follows the quoted cell, unless the cell is empty."""
        text = self.cells[run].text
        if not text:
            return self.refusal_of_empty_cell(run)
        return InputError(f"{self.place(run)}: {quoted(text)} {problem}")

    def refusal_of_empty_cell(self, run: int) -> InputError:
        return InputError(f"{self.place(run)}: is empty; fill it in")

    def durations(self) -> Array:
        """The cells as lengths of time [s]."""
        if self._holds_numbers():
            return self._numbers_in_seconds()
        moments = self._written_times()
        for run, moment in enumerate(moments):
            if moment.date or moment.seconds is None:
                raise self.refusal(run, "is no duration; write 0:03:45, or a number of seconds")
        return np.array([moment.seconds for moment in moments])

    def dates(self) -> list[Moment]:
        """The cells as dates, each of which may have a time."""
        if self._holds_serial_numbers():
            return self._serial_moments()
        return [parse_date_and_time(cell.text) for cell in self.cells]

    def counted_seconds(self) -> Array | None:
        """The cells [s] if they are numbers with a unit, and not clock times such as 0800."""
        if not self._holds_numbers() or self._unit_factor() is None:
            return None
        if self._unit_factor() == HOUR and self._holds_clock_digits():
            is_hour_meter = np.ptp(self._numbers()) < DAY / HOUR
            if not is_hour_meter:
                return None
        return self._numbers_in_seconds()

    def times(self) -> list[Moment]:
        """The cells as times of day, each of which may have a date."""
        if not self._holds_numbers():
            return self._written_times()
        if self._holds_serial_numbers():
            return self._serial_moments()
        if self._holds_fractions_of_a_day():
            return [Moment("", float(seconds)) for seconds in np.round(DAY * self._numbers())]
        if self._holds_clock_digits():
            return [parse_time(digits) for digits in self._padded_digits()]
        if self._holds_hours_point_minutes():
            return [parse_time(f"{number:.2f}") for number in self._numbers()]
        raise InputError(
            f"{self.file}, column '{self.header}': has no unit of time; add one to the header, "
            "such as [h] or [min], or write clock times such as 08:30"
        )

    def decimal_hours_warning(self) -> str | None:
        """Say how 9.15 was read, if it may be either 9.15 hours or a quarter past nine."""
        if not (self._holds_numbers() and self._holds_hours_point_minutes()):
            return None
        run = int(np.argmax(self._numbers() % 1))
        cell = f"{self.place(run)}: {quoted(self.cells[run].text)}"
        if self._unit_factor() == HOUR and self._looks_like_a_clock():
            return f"{cell} is read as decimal hours; if it is a clock time, write it with a colon"
        is_read_as_clock = self._unit_factor() is None and not self._holds_fractions_of_a_day()
        if is_read_as_clock and not self._looks_like_a_clock():
            return (
                f"{cell} is read as hours and minutes; add [hh.mm] to the header to confirm that, "
                "or [h] for decimal hours"
            )
        return None

    def _written_times(self) -> list[Moment]:
        minutes_first = counts_minutes_first(self._unit())
        moments = []
        for run, cell in enumerate(self.cells):
            if not cell.text or (self._unit_factor() and is_number(cell.text)):
                raise self._refusal_among_numbers(run)
            moments.append(parse_time(cell.text, minutes_first))
        return moments

    def _refusal_among_numbers(self, run: int) -> InputError:
        """Name the odd cell: the first that is no number if most are numbers, or else this one."""
        other_runs = [index for index, cell in enumerate(self.cells) if cell.number is None]
        if 2 * len(other_runs) <= len(self.cells):
            return self.refusal(other_runs[0], "is not a number like the others; correct it")
        return self.refusal(run, "is not a clock time like the others; write it as 08:30")

    def _unit(self) -> str | None:
        return self.units.get(self.source.quantity.key, self.source.headers[0].unit)

    def _unit_factor(self) -> float | None:
        """The seconds in the column's unit. A remark such as "(mid-run)" is no unit."""
        return factor_of(self._unit() or "", "time")

    def _optional_numbers(self) -> list[float | None]:
        numbers = [cell.number for cell in self.cells]
        if None not in numbers:
            return numbers
        # The times may have another decimal mark than the table, as in 08.00 beside 12,5.
        texts = [cell.text for cell in self.cells]
        try:
            return list(parse_column(texts, decimal_mark(texts))[0])
        except BadCells:
            return numbers

    def _holds_numbers(self) -> bool:
        is_filled = all(cell.text and not cell.text.endswith("%") for cell in self.cells)
        return is_filled and None not in self._optional_numbers()

    def _numbers(self) -> Array:
        return np.array(self._optional_numbers(), dtype=np.float64)

    def _numbers_in_seconds(self) -> Array:
        try:
            factor, _ = self.source.factor(self.source.headers[0], self.units)
        except InputError as error:
            raise error.within(f"{self.file}, column '{self.header}'") from None
        return factor * self._numbers()

    def _usual_gap(self) -> float:
        gaps = np.abs(np.diff(self._numbers()))
        return float(np.median(gaps)) if gaps.size else 0.0

    def _holds_serial_numbers(self) -> bool:
        """Whether the cells count days as a spreadsheet does, with the time as their fraction."""
        if not self._holds_numbers():
            return False
        numbers = self._numbers()
        is_in_range = _SERIAL_DAYS[0] < numbers.min() and numbers.max() < _SERIAL_DAYS[1]
        return bool(is_in_range and (numbers % 1).any() and self._usual_gap() < 1)

    def _serial_moments(self) -> list[Moment]:
        days, seconds = np.divmod(np.round(DAY * self._numbers()), DAY)
        return [Moment(f"{day:.0f}", float(time)) for day, time in zip(days, seconds, strict=True)]

    def _holds_fractions_of_a_day(self) -> bool:
        numbers = self._numbers()
        is_in_range = 0 <= numbers.min() < 1 and numbers.max() < 3
        return bool(is_in_range and self._usual_gap() < _LONGEST_USUAL_GAP)

    def _padded_digits(self) -> list[str]:
        """The cells with the leading zeros that a spreadsheet drops from 0800 and 080000."""
        width = 4 if max(len(cell.text) for cell in self.cells) <= 4 else 6
        return [cell.text.zfill(width) for cell in self.cells]

    def _holds_clock_digits(self) -> bool:
        digits = self._padded_digits()
        if not all(map(_CLOCK_DIGITS.fullmatch, digits)):
            return False
        # Minutes or seconds since the start begin with a short number, and a clock does not.
        starts_with_an_hour = len(self.cells[0].text) >= len(digits[0]) - 1
        return starts_with_an_hour or self._looks_like_a_clock()

    def _holds_hours_point_minutes(self) -> bool:
        if not all(_HOURS_POINT_MINUTES.fullmatch(cell.text) for cell in self.cells):
            return False
        are_quarter_hours = not (self._numbers() % 0.25).any()
        return self._looks_like_a_clock() or not are_quarter_hours

    def _looks_like_a_clock(self) -> bool:
        has_leading_zero = any(_LEADING_ZERO.match(cell.text) for cell in self.cells)
        return has_leading_zero or bool(_CLOCK_IN_HEADER.search(self.header))
