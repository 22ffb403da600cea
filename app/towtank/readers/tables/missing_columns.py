"""Which columns a table must have, and the message when a file has no such table."""

import re
from collections.abc import Iterable

from towtank.readers.tables.layout import ColumnMap, Layout
from towtank.readers.tables.scan import RejectedHeader
from towtank_core.errors import did_you_mean, table_option
from towtank_core.reduction.table_limits import ship_curve_advice

_MAX_LISTED_HEADERS = 12
_MAX_QUOTED_LENGTH = 40
_SHIP_RESISTANCE = re.compile(
    r"^(R_?T?[ _]?S|P_?E|EHP)(\b|_)|effective[ _]power|ship[ _]resistance"
    r"|^(R_?T?|resistance)\W+(ship|full|real)",
    re.IGNORECASE,
)


def required_keys(layout: Layout) -> set[str]:
    """The keys of the columns to which the layout offers the user no alternative."""
    if len(layout.forms) > 1:
        return set()
    required = set()
    for need in layout.forms[0].split():
        first_key = need.split("|")[0]
        if _main_keys(need, layout) == [first_key]:
            required.add(first_key)
    return required


def describe_needs(needs: Iterable[str], layout: Layout) -> str:
    """Needs such as "V|VS" and "R" in words: "V or VS, R"."""
    return ", ".join(" or ".join(_main_keys(need, layout)) for need in needs)


def _main_keys(need: str, layout: Layout) -> list[str]:
    """The keys that meet a need, without those that only stand in for another."""
    stand_ins = {quantity.key for quantity in layout.quantities if quantity.instead_of}
    return [key for key in need.split("|") if key not in stand_ins]


def why_no_table(
    place: str, layout: Layout, mapped: ColumnMap, rejected_headers: list[RejectedHeader]
) -> str:
    """What is wrong with the header that came nearest to fitting the layout."""
    if not rejected_headers:
        return f"{place}: holds no table; {_how_to_name_columns(layout, mapped)}"
    nearest = max(rejected_headers, key=_closeness)
    return f"{nearest.place}: {_why_rejected(nearest, layout, mapped)}"


def _how_to_name_columns(layout: Layout, mapped: ColumnMap) -> str:
    needs = layout.forms[0].split()
    first_key = needs[0].split("|")[0]
    advice = f"it needs a header with {describe_needs(needs, layout)}. "
    if mapped:
        advice += f"{table_option('columns')} must name each of these as the file has it. "
    return (
        f"{advice}If the table has other names, also down its first column, give each with "
        f"{table_option('columns', 'its name', key=first_key)}. If it has no names, give the "
        f"number of each column in {table_option('columns')}, from 1 and without quotes, and its "
        f"unit in {table_option('units')}"
    )


def _header_texts(rejected: RejectedHeader) -> list[str]:
    return [header.text for header in rejected.headers if header.text]


def _closeness(rejected: RejectedHeader) -> tuple[int, int]:
    return rejected.matched_count, len(_header_texts(rejected))


def _why_rejected(rejected: RejectedHeader, layout: Layout, mapped: ColumnMap) -> str:
    if not rejected.missing:
        return "the numbers do not line up with this header; save the table as CSV"
    texts = _header_texts(rejected)
    key = rejected.missing[0].split("|")[0]
    if key in mapped:
        wanted = str(mapped[key])
        return f"columns.{key} names {wanted!r}, which is not there; {did_you_mean(wanted, texts)}"
    quantity = next(quantity for quantity in layout.quantities if quantity.key == key)
    for header in rejected.headers:
        if advice := quantity.caution(header):
            return f"no column for {key}; '{header.text}' is there, but {advice}"
    listed = ", ".join(f"'{text[:_MAX_QUOTED_LENGTH]}'" for text in texts[:_MAX_LISTED_HEADERS])
    message = (
        f"no column for {describe_needs(rejected.missing, layout)} among {listed}; add it, or "
        f"name it with {table_option('columns', 'header', key=key)}"
    )
    ship_headers = list(filter(_SHIP_RESISTANCE.search, texts))
    if key == "R" and ship_headers:
        message += (
            f". '{ship_headers[0]}' is the ship's, and this table is the model's: "
            f"{ship_curve_advice()}. Its columns are V and R, which is P_E/V"
        )
    return message
