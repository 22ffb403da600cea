"""Clock times as people write them, alone or beside a date."""

import datetime as dt
import re

import attrs

from towtank.readers.cells.dates import date_fields
from towtank.readers.cells.units import plain

MINUTE = 60  # [s]
HOUR = 3_600  # [s]
DAY = 86_400  # [s]

_LAST_YEAR_OF_BARE_TIMES = 1904  # A spreadsheet dates a bare time to the start of its calendar.
_SIXTIETHS = r"[0-5]\d(?:[.,]\d+)?"
_SUFFIX = (
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    r"(?: ?(?:h|hrs?|uhr|z|utc|gmt|lt|local)\b\.?)?"
    r"(?: ?(?P<offset_sign>[-+])(?P<offset_hours>[01]?\d)(?::?(?P<offset_minutes>00|30|45))?)?"
)
_WITH_COLONS = re.compile(
    rf"(?<![\d:])(?P<hours>\d+):(?P<minutes>{_SIXTIETHS})(?::(?P<seconds>{_SIXTIETHS}))?"
    rf"{_SUFFIX}(?![\d:])"
)
# These are 08.00, 8h00, 0800 and 8 am. They look like parts of a date, so they must end the cell.
_WITHOUT_COLONS = re.compile(
    r"(?:^| )(?P<hours>[01]?\d|2[0-4])"
    r"(?:(?:[.,]| ?h ?)?(?P<minutes>[0-5]\d)(?:\.?(?P<seconds>[0-5]\d))?|(?= ?(?:[ap]\.? ?m|h)))"
    rf"{_SUFFIX}$"
)
_T_BEFORE_TIME = re.compile(r"(?<=\d)[t_](?=\d)")
_MINUTES_FIRST = re.compile(
    r"(?:mm?|mins?|minutes?)(?:\W+(?:ss?|secs?|seconds?)(?:[.,]\w+)?)?\.?", re.IGNORECASE
)


@attrs.frozen
class ClockCell:
    """A cell of a column of dates or times.

    Attributes:
        text: The cell as it was written. A workbook's date or time is in the ISO form.
        number: Its value, if it is a number with the table's decimal mark.
        is_repeated: Whether the cell is empty, and stands for the cell above it.
    """

    text: str
    number: float | None = None
    is_repeated: bool = False


@attrs.frozen
class Moment:
    """The date in a cell, which is not yet read and may be empty, and its time of day [s]."""

    date: str
    seconds: float | None


def clock_text(cell: object) -> str:
    """Any cell as text, so that a workbook's dates and times are read as typed ones are."""
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), MINUTE)
        hours, minutes = divmod(int(minutes), 60)
        return f"{hours}:{minutes:02}:{seconds:06.3f}"
    if isinstance(cell, dt.datetime) and cell.year <= _LAST_YEAR_OF_BARE_TIMES:
        return str(cell.time())
    if isinstance(cell, dt.date) and cell.year <= _LAST_YEAR_OF_BARE_TIMES:
        return str(dt.time())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return plain(str(cell)).removeprefix("'")


def counts_minutes_first(unit: str | None) -> bool:
    """Whether a header's unit, such as "min:s", makes "8:30" minutes and seconds."""
    return bool(_MINUTES_FIRST.fullmatch(unit or ""))


def parse_time(text: str, minutes_first: bool = False) -> Moment:
    """Take apart a cell of a column of times. Whatever is not a time is left as its date."""
    lowered = _T_BEFORE_TIME.sub(" ", text.casefold())
    clock = _WITH_COLONS.search(lowered) or _WITHOUT_COLONS.search(lowered)
    if clock is None:
        return Moment(text, None)
    date = f"{lowered[: clock.start()]} {lowered[clock.end() :]}".strip(" ,")
    is_the_year = clock[0].strip().isdigit() and len(date_fields(date)) == 2  # as in 4 Mar 2025
    is_a_span = ":" in date or (clock["offset_sign"] == "-" and not date)  # as in 08:00-08:30
    has_a_remark = bool(date) and not any(map(str.isdigit, date))
    if is_the_year or is_a_span or has_a_remark:
        return Moment(text, None)
    seconds = _seconds(clock, minutes_first and not date)
    return Moment(text, None) if seconds is None else Moment(date, seconds)


def parse_date_and_time(text: str) -> Moment:
    """Take apart a cell of a column of dates. There, 04.03.25 is a date and not a time."""
    moment = parse_time(text)
    return moment if moment.date else Moment(text, None)


def _seconds(clock: re.Match[str], minutes_first: bool) -> float | None:
    hours, minutes, seconds = (
        float((clock[part] or "0").replace(",", ".")) for part in ("hours", "minutes", "seconds")
    )
    if minutes_first and clock["seconds"] is None:
        hours, minutes, seconds = 0, hours, minutes
    if clock["half"] == "a":
        if hours > 12:
            return None
        hours %= 12
    elif clock["half"] == "p" and hours < 12:
        hours += 12
    return HOUR * hours + MINUTE * minutes + seconds - _offset_from_utc(clock)


def _offset_from_utc(clock: re.Match[str]) -> int:
    if clock["offset_sign"] is None:
        return 0
    offset = HOUR * int(clock["offset_hours"]) + MINUTE * int(clock["offset_minutes"] or 0)
    return -offset if clock["offset_sign"] == "-" else offset
