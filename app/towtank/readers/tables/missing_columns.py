"""Which columns a table must have, and the message when a file has no such table."""

from collections.abc import Iterable

from towtank.readers.tables.layout import ColumnMap, Layout
from towtank.readers.tables.scan import RejectedHeader
from towtank_core.errors import did_you_mean, table_option

_MAX_LISTED_HEADERS = 12
_MAX_QUOTED_LENGTH = 40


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
        needs = describe_needs(layout.forms[0].split(), layout)
        return f"{place}: holds no table; it needs a header with {needs}"
    nearest = max(rejected_headers, key=_closeness)
    return f"{nearest.place}: {_why_rejected(nearest, layout, mapped)}"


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
    return (
        f"no column for {describe_needs(rejected.missing, layout)} among {listed}; add it, or "
        f"name it with {table_option('columns', 'header', key=key)}"
    )
