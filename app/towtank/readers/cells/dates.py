"""Dates as people write them.

A date such as 04/03/25 has several meanings, and only its whole column can tell which is meant.
General parsers, such as dateutil, choose for each cell alone and do not say so.
"""

import datetime as dt
import re
from typing import Literal, NamedTuple, TypeAlias

FieldOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]

_FIELD_ORDERS: tuple[FieldOrder, ...] = ("dmy", "mdy", "ymd")
_YEARS = ((2001, 1), (2000, 1), (2001, 7))  # A common year, a leap year, and one across New Year.
_SERIAL_DAY_ZERO = dt.date(1899, 12, 30)  # Spreadsheets count their days from this one.

# How each month's name starts in English, German, Dutch, and the Nordic and Romance languages.
_MONTH_NAMES = (
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mei|maj|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|des|dic",
)
_FILLER = re.compile(
    r"\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|of|de|at)\b|(?<=\d)(?:st|nd|rd|th)\b|[年月日년월일]"
)
_FIELD = re.compile(r"\d+|[^\W\d_]+")
_UNPUNCTUATED_DATE = re.compile(r"((?:19|20)?\d\d)(\d\d)(\d\d)")
_DAY_NUMBER = re.compile(r"(?:day ?)?(\d{1,5})")
_PATTERN_IN_HEADER = re.compile(r"\b([dmy])\1*[-./ ]([dmy])\2*[-./ ]([dmy])\3*\b")


class DateStyle(NamedTuple):
    """One way to read a column of dates.

    Attributes:
        year, first_month: Dates that have no year lie in the twelve months from this one.
    """

    order: FieldOrder
    year: int
    first_month: int


def date_styles(header: str) -> list[DateStyle]:
    """The ways to read a column. A header such as "Date (dd/mm/yyyy)" settles the order."""
    orders = list(_FIELD_ORDERS)
    if pattern := _PATTERN_IN_HEADER.search(header.casefold()):
        stated = [order for order in orders if order == "".join(pattern.groups())]
        orders = stated or orders
    return [DateStyle(order, *year) for order in orders for year in _YEARS]


def date_fields(text: str) -> list[str]:
    """The numbers and the month's name in a date, without the weekday and the punctuation."""
    return _FIELD.findall(_FILLER.sub(" ", text.casefold()))


def parse_date(text: str, style: DateStyle) -> dt.date | None:
    """The date, or None if the text is no date in this style.

    A whole number counts days, as a spreadsheet's serial number and "day 2" do.
    """
    if day_number := _DAY_NUMBER.fullmatch(text.casefold()):
        return _SERIAL_DAY_ZERO + dt.timedelta(days=int(day_number[1]))
    digits = _UNPUNCTUATED_DATE.fullmatch(text)
    fields = list(digits.groups()) if digits else date_fields(text)
    if len(fields) not in (2, 3):
        return None
    order = _order_of(fields, style.order)
    field_by_letter = dict(zip(order, fields, strict=True))
    try:
        month = _month(field_by_letter["m"])
        year = style.year + int(month < style.first_month)
        if "y" in order:
            year = _year(field_by_letter["y"])
        return dt.date(year, month, int(field_by_letter["d"]))
    except (ValueError, OverflowError):
        return None


def _order_of(fields: list[str], column_order: FieldOrder) -> str:
    """The order of these fields. A month's name or a leading year overrides the column's order."""
    order: str = column_order
    if fields[0].isalpha():
        order = "mdy"
    elif len(fields[0]) == 4:
        order = "ymd"
    elif fields[1].isalpha():
        order = "dmy"
    if len(fields) == 2:
        return order.replace("y", "")
    return order


def _year(field: str) -> int:
    if len(field) == 2:
        return dt.datetime.strptime(field, "%y").year
    if len(field) != 4:
        raise ValueError("a year has two digits or four")
    return int(field)


def _month(field: str) -> int:
    for number, name in enumerate(_MONTH_NAMES, 1):
        if re.match(name, field):
            return number
    return int(field)
