"""The time of each run, from a column of times and a column of dates."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank.readers.cells.clock import DAY, HOUR, Moment
from towtank.readers.cells.dates import date_fields
from towtank.readers.trials.clock_column import ClockColumn
from towtank.readers.trials.days import day_numbers
from towtank_core import Array
from towtank_core.numerics.arrays import Indices, Mask

_NO_TIME = "is no time; write 08:30, or 2024-05-17 08:30"


@attrs.frozen(eq=False)
class Timeline:
    """When the runs were made.

    Attributes:
        column: The column that holds the times.
        seconds: The time of each run [s], from any origin.
        is_dated: For each run, whether its own row tells its day.
    """

    column: ClockColumn
    seconds: Array
    is_dated: Mask


def read_timeline(
    times: ClockColumn | None, dates: ClockColumn | None, ships: Sequence[Indices]
) -> Timeline | None:
    """None if the table gives no time of day. `ships` holds the runs of each ship."""
    if times is None:
        if dates is None or all(moment.seconds is None for moment in dates.dates()):
            return None
        return _of_moments(dates, dates.dates(), None, ships)
    counted = times.counted_seconds()
    if counted is None:
        return _of_moments(times, times.times(), dates, ships)
    return _of_counted_seconds(times, counted, dates, ships)


def _of_moments(
    times: ClockColumn, moments: list[Moment], dates: ClockColumn | None, ships: Sequence[Indices]
) -> Timeline:
    seconds = _times_of_day(times, moments)
    if any(moment.date for moment in moments):
        days, is_dated = _days(times, moments, ships)
    elif dates is not None:
        days, is_dated = _days(dates, dates.dates(), ships)
    else:
        days = np.zeros(len(seconds), dtype=np.intp)
        is_dated = np.full(len(seconds), seconds.max() > DAY)  # as in 25:30
    midnights = _midnights_passed(seconds, is_dated)
    return Timeline(times, DAY * (days - days.min() + midnights) + seconds, is_dated)


def _of_counted_seconds(
    times: ClockColumn, seconds: Array, dates: ClockColumn | None, ships: Sequence[Indices]
) -> Timeline:
    """Numbers with a unit count either from each midnight, or from the start of the trial."""
    counts_across_days = seconds.max() > DAY
    counts_from_start = all(
        seconds[runs[0]] < HOUR and (np.diff(seconds[runs]) > 0).all() for runs in ships
    )
    if dates is None or counts_across_days or counts_from_start:
        return Timeline(times, seconds, np.full(len(seconds), counts_across_days))
    return _of_moments(times, [Moment("", time) for time in seconds.tolist()], dates, ships)


def _times_of_day(column: ClockColumn, moments: list[Moment]) -> Array:
    has_full_moments = any(moment.date and moment.seconds is not None for moment in moments)
    seconds = []
    for run, moment in enumerate(moments):
        if column.cells[run].is_repeated:
            raise column.refusal_of_empty_cell(run)
        if moment.seconds is None and not (has_full_moments and _is_midnight(moments, run)):
            raise column.refusal(run, _NO_TIME)
        seconds.append(moment.seconds or 0.0)
    return np.array(seconds)


def _is_midnight(moments: list[Moment], run: int) -> bool:
    """A spreadsheet shows midnight as a bare date, which then is the first of its day."""
    date = moments[run].date
    starts_a_day = run == 0 or date_fields(date) != date_fields(moments[run - 1].date)
    return starts_a_day and len(date_fields(date)) >= 3 and ":" not in date


def _days(
    column: ClockColumn, moments: list[Moment], ships: Sequence[Indices]
) -> tuple[Indices, Mask]:
    """The day of each run, and whether its own row gives it. Other rows take the date above."""
    if not moments[0].date:
        raise column.refusal(0, "has no date, but a later run has one; add it")
    dates: list[str] = []
    is_dated = []
    for cell, moment in zip(column.cells, moments, strict=True):
        dates.append(moment.date or dates[-1])
        is_dated.append(bool(moment.date) and not cell.is_repeated)
    is_only_a_date = all(moment.seconds is None for moment in moments)
    if is_only_a_date and len(set(dates)) == 1:  # One day's name need not be understood.
        return np.zeros(len(dates), dtype=np.intp), np.array(is_dated)
    return day_numbers(column, dates, ships), np.array(is_dated)


def _midnights_passed(seconds: Array, is_dated: Mask) -> Indices:
    """The midnights since the last dated run. At each, the time falls by more than 12 hours."""
    midnights = np.zeros(len(seconds), dtype=np.intp)
    for run in range(1, len(seconds)):
        if not is_dated[run]:
            passes_midnight = DAY / 2 < seconds[run - 1] - seconds[run] < DAY
            midnights[run] = midnights[run - 1] + int(passes_midnight)
    return midnights
