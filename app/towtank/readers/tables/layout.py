"""What a kind of table holds, and which of a file's columns hold it."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, Self, TypeAlias

import attrs

from towtank.readers.cells.units import factor_of, is_unit, plain, to_si
from towtank.readers.tables.headers import Header, name_key
from towtank_core.case.declarations import TEXT as TEXT
from towtank_core.case.declarations import Dimension
from towtank_core.errors import InputError, did_you_mean, table_option

# For each key, the header or the column number that the user gave; or one for each shaft.
ColumnMap: TypeAlias = Mapping[str, str | int | Sequence[str | int]]

# Thrust, thrust deduction, time and period: only the unit or the letter case tells them apart.
_HOMONYMS = {"t", "tm"}
_SHAFT = (
    r"(?:shaft|no)?\d|(?:port|prt|stbd|stb|stbrd|starboard|ps|sb|bb|backbord|steuerbord|babord|tribord"
    r"|left|right|centre|center)(?:side|shaft)?"
)


@attrs.frozen(slots=False)
class Quantity:
    """A column that the reader looks for. `Dimension` describes the attributes that it shares.

    Attributes:
        clock: Whether times of day and dates are read too.
        instead_of: Keys, with | between them. If the file has one of them, this is not read.
        converts_to: The key of the table's own column that is computed from this one.
    """

    key: str
    dimension: str
    aliases: str = ""
    shafts: Literal["sum", "mean"] | None = None
    may_be_empty: bool = False
    incidental: bool = False
    dispensable: bool = False
    clock: bool = False
    instead_of: str = ""
    cautions: tuple[tuple[str, str], ...] = ()
    converts_to: str = ""

    @classmethod
    def declared(cls, key: str, dimension: Dimension) -> Self:
        """The column that a table's field declares."""
        return cls(
            key,
            dimension.name,
            dimension.aliases,
            shafts=dimension.shafts,
            may_be_empty=dimension.may_be_empty,
            incidental=dimension.incidental,
            dispensable=dimension.dispensable,
            cautions=dimension.cautions,
        )

    @cached_property
    def names(self) -> list[str]:
        aliases = [alias.strip() for alias in self.aliases.split(",")]
        return [self.key, *filter(None, aliases)]

    def named_by(self, header: Header) -> bool:
        header_key = name_key(header.name)
        if header_key not in map(name_key, self.names):
            return False
        unit_decides = header_key in _HOMONYMS or self.incidental
        if self.dimension == TEXT or not unit_decides:
            return True
        if header.unit is not None and is_unit(header.unit):
            return factor_of(header.unit, self.dimension) is not None
        return header.name in self.names and not self.incidental

    def shaft_in(self, header: Header) -> str | None:
        """The shaft that a header names, such as "2" in "T2" or "port" in "Port torque"."""
        if self.shafts is None or self.converts_to:  # a coefficient is that of one propeller
            return None
        match = self._shaft_header.fullmatch(name_key(header.name))
        if match is None:
            return None
        shaft = match["after"] or match["before"]
        return None if shaft == "0" else shaft  # T0 is a quantity at zero, and no shaft

    @cached_property
    def _shaft_header(self) -> re.Pattern[str]:
        names = "|".join(re.escape(name_key(name)) for name in self.names)
        return re.compile(f"(?:{names})(?P<after>{_SHAFT})|(?P<before>{_SHAFT})(?:{names})")

    def caution(self, header: Header) -> str | None:
        """The advice for a header that likely means another quantity."""
        for pattern, advice in self.cautions:
            if re.search(pattern, header.text, re.IGNORECASE):
                return advice
        return None


@attrs.frozen
class Layout:
    """The columns of a kind of table.

    Attributes:
        forms: A table needs all the columns of one form. "V|VS R" means R, and either V or VS.
        at_model_scale: Whether headers that speak of the ship are passed over.
    """

    quantities: tuple[Quantity, ...]
    forms: tuple[str, ...]
    at_model_scale: bool = True

    def missing(self, present: Mapping[str, object]) -> list[str]:
        """What the nearest form still needs, beside the columns that are present."""
        return min((_missing_from(form, present) for form in self.forms), key=len)

    def check_keys(self, option: str, keys: Mapping[str, object]) -> None:
        known = [quantity.key for quantity in self.quantities]
        for key in keys:
            if key not in known:
                raise InputError(f"{option}.{key}: no such column here; {did_you_mean(key, known)}")


def _missing_from(form: str, present: Mapping[str, object]) -> list[str]:
    return [need for need in form.split() if present.keys().isdisjoint(need.split("|"))]


@attrs.frozen
class Source:
    """The columns of a file that one quantity is read from.

    Attributes:
        ambiguous: Each of the headers could be the quantity, so the user must choose.
        by_shaft: There is one header for each shaft.
        mapped: The user named the headers in `columns`, so no warning about them is needed.
    """

    quantity: Quantity
    headers: tuple[Header, ...]
    ambiguous: bool = False
    by_shaft: bool = False
    mapped: bool = False

    def factor(self, header: Header, units: Mapping[str, str]) -> tuple[float, str]:
        """The factor to SI, and the unit in words."""
        key, dimension = self.quantity.key, self.quantity.dimension
        if key in units:
            return to_si(units[key], dimension), units[key]
        units_option = table_option("units", "…", key=key)
        if header.unit is None and dimension != "ratio":
            raise InputError(f"has no unit; add it to the header in [ ], or set {units_option}")
        unit = header.unit or "-"
        if dimension == "ratio" and not is_unit(unit):  # [10] could mean times or divided by
            raise InputError(f"'{unit}' is not a unit; set {units_option} to a multiplier")
        unit_in_words = unit if header.factor == 1 else f"{unit}, ÷ {header.factor:g}"
        return to_si(unit, dimension) / header.factor, unit_in_words


def match_columns(headers: list[Header], layout: Layout, mapped: ColumnMap) -> dict[str, Source]:
    """The source of each quantity that these headers give."""
    sources = {}
    for quantity in layout.quantities:
        if quantity.key in mapped:
            source = _mapped_source(quantity, headers, mapped[quantity.key])
            if source is not None:
                sources[quantity.key] = source
    free_headers = _free_headers(headers, layout, sources)
    for quantity in layout.quantities:
        if quantity.key not in mapped:
            source = _recognised_source(quantity, free_headers)
            if source is not None:
                sources[quantity.key] = source
    sources = _without_second_meanings(sources, mapped)
    return {
        key: source
        for key, source in sources.items()
        if sources.keys().isdisjoint(source.quantity.instead_of.split("|"))
    }


def _free_headers(
    headers: list[Header], layout: Layout, mapped_sources: Mapping[str, Source]
) -> list[Header]:
    """Every way to read the headers that the user has not mapped."""
    taken = {header.index for header in _headers_of(mapped_sources)}
    free_headers: list[Header] = []
    for header in headers:
        is_at_other_scale = header.of_ship and layout.at_model_scale
        if header.index not in taken and not is_at_other_scale:
            free_headers += header.meanings()
    return free_headers


def _without_second_meanings(sources: Mapping[str, Source], mapped: ColumnMap) -> dict[str, Source]:
    """A header that names one quantity in full does not name another by dropping its brackets."""
    named_in_full = {header.index for header in _headers_of(sources) if not header.aside}

    def is_second_meaning(source: Source) -> bool:
        return all(header.aside and header.index in named_in_full for header in source.headers)

    return {
        key: source
        for key, source in sources.items()
        if key in mapped or not is_second_meaning(source)
    }


def _headers_of(sources: Mapping[str, Source]) -> list[Header]:
    return [header for source in sources.values() for header in source.headers]


def _mapped_source(
    quantity: Quantity, headers: list[Header], wanted: str | int | Sequence[str | int]
) -> Source | None:
    names = [wanted] if isinstance(wanted, str | int) else wanted
    chosen = []
    for name in names:
        matches = _headers_called(name, headers)
        if not matches:
            return None
        if len(matches) > 1:
            return Source(quantity, tuple(matches), ambiguous=True)
        header = matches[0]
        if quantity.dimension not in (TEXT, "ratio"):
            header = header.meanings()[-1]  # the meaning that takes a last word for the unit
        chosen.append(header)
    return Source(quantity, tuple(chosen), mapped=True)


def _headers_called(name: str | int, headers: list[Header]) -> list[Header]:
    """The headers with this column number or this text; failing that, with a like spelling."""
    if isinstance(name, int):
        return [header for header in headers if header.index == name - 1]
    text = plain(name)
    exact_matches = [header for header in headers if text in (header.text, header.name)]
    if exact_matches:
        return exact_matches
    key = name_key(text)
    return [header for header in headers if key in (name_key(header.text), name_key(header.name))]


def _recognised_source(quantity: Quantity, headers: list[Header]) -> Source | None:
    """A column for the whole quantity if there is one, or else a column for each shaft."""
    shaft_headers = {header.index: header for header in headers if quantity.shaft_in(header)}
    first_meaning_by_column: dict[int, Header] = {}
    for header in headers:
        if header.index not in shaft_headers and quantity.named_by(header):
            first_meaning_by_column.setdefault(header.index, header)
    matches = list(first_meaning_by_column.values())
    if len(matches) > 1 and name_key(quantity.key) in _HOMONYMS:
        same_letter_case = [header for header in matches if header.name == quantity.key]
        matches = same_letter_case or matches
    if matches:
        return Source(quantity, tuple(matches), ambiguous=len(matches) > 1)
    if not shaft_headers:
        return None
    shafts = {quantity.shaft_in(header) for header in shaft_headers.values()}
    names_a_shaft_twice = len(shafts) < len(shaft_headers)
    return Source(
        quantity, tuple(shaft_headers.values()), ambiguous=names_a_shaft_twice, by_shaft=True
    )
