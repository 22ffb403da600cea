"""The day of each run, where a date such as 04/03/2025 may have several meanings."""

from collections.abc import Sequence

import numpy as np

from towtank.readers.cells.dates import date_styles, parse_date
from towtank.readers.trials.clock_column import ClockColumn
from towtank_core import InputError
from towtank_core.numerics.arrays import Indices

_FEW_DAYS = 7  # A trial's first and last runs are seldom further apart.
_DAYS_IN_YEAR = 365


class AmbiguousDates(InputError):
    """The dates can be read in two ways, which put different times between the runs."""


def day_numbers(column: ClockColumn, dates: Sequence[str], ships: Sequence[Indices]) -> Indices:
    """The number of each run's day in the calendar.

    Args:
        dates: The date of each run, as it is written in the column.
        ships: The runs of each ship. Only the days between one ship's runs matter.
    """
    candidates = _possible_days(column, dates, ships)
    for longest_trial in (_FEW_DAYS, _DAYS_IN_YEAR - 1):
        plausible = [days for days in candidates if _longest_span(days, ships) <= longest_trial]
        if plausible:
            candidates = plausible
            break
    chosen, *others = candidates
    for other in others:
        for runs in ships:
            shift = chosen[runs] - other[runs]
            if np.ptp(shift):
                run = int(runs[np.argmax(shift != shift[0])])
                raise AmbiguousDates(_ambiguity(column, dates, int(runs[0]), run, chosen, other))
    return chosen


def _possible_days(
    column: ClockColumn, dates: Sequence[str], ships: Sequence[Indices]
) -> list[Indices]:
    """The days in each style that can read the whole column."""
    candidates = []
    first_failures = []
    for style in date_styles(column.header):
        parsed = [parse_date(date, style) for date in dates]
        if None in parsed:
            first_failures.append(parsed.index(None))
            continue
        days = np.array([date.toordinal() for date in parsed if date])
        # Nearly any 04.03.25 can be read with its year first, even the mistyped 31.02.25.
        spans_years = style.order == "ymd" and _longest_span(days, ships) >= _DAYS_IN_YEAR
        if not (spans_years and first_failures):
            candidates.append(days)
    if candidates:
        return candidates
    raise column.refusal(
        max(first_failures),
        "cannot be read as a date, or not in the order of the dates above it; write the date as "
        "2025-03-04, and a time as 08:30",
    )


def _longest_span(days: Indices, ships: Sequence[Indices]) -> int:
    return max(int(np.ptp(days[runs])) for runs in ships)


def _ambiguity(
    column: ClockColumn, dates: Sequence[str], first: int, run: int, days: Indices, other: Indices
) -> str:
    return (
        f"{column.place(run)}: '{dates[run]}' may be {abs(days[run] - days[first])} or "
        f"{abs(other[run] - other[first])} days from '{dates[first]}'; write the dates as "
        "2025-03-04, or add their order to the header: (dd/mm/yyyy) or (mm/dd/yyyy)"
    )
