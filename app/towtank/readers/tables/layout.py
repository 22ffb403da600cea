"""What a kind of table holds, and which of a file's columns hold it."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias

import attrs

from towtank.readers.cells.units import factor_of, is_unit, plain, to_si
from towtank.readers.tables.headers import Header, name_key
from towtank_core.errors import InputError, did_you_mean

TEXT = "text"
ColumnMap: TypeAlias = Mapping[str, str | int | Sequence[str | int]]

# Thrust, thrust deduction, time and period: only the unit or the letter case tells them apart.
_HOMONYMS = {"t", "tm"}
_SHAFT = (
    r"(?:shaft|no)?\d|(?:port|prt|stbd|stb|stbrd|starboard|ps|sb|bb|backbord|steuerbord|babord|tribord"
    r"|left|right|centre|center)(?:side|shaft)?"
)


@attrs.frozen(slots=False)
class Quantity:
    """A column by its key, its dimension, and the other names that it goes by.

    Attributes:
        shafts: How the columns of several shafts combine, if they may be given apart.
        may_be_empty: Whether empty cells are let through as NaN.
        incidental: Read only where its header has a unit; nothing depends on it.
        dispensable: If it cannot be read, that is a remark and not an error.
        clock: Whether times of day and dates are read too.
        instead_of: The key that it stands in for; beside that, it is not read.
        cautions: Patterns of headers that are likely another quantity, each with its advice.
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

    @cached_property
    def names(self) -> list[str]:
        return [self.key, *filter(None, (alias.strip() for alias in self.aliases.split(",")))]

    def named_by(self, header: Header) -> bool:
        key = name_key(header.name)
        if key not in map(name_key, self.names):
            return False
        if self.dimension == TEXT or not (key in _HOMONYMS or self.incidental):
            return True
        if header.unit is not None and is_unit(header.unit):
            return factor_of(header.unit, self.dimension) is not None
        return header.name in self.names and not self.incidental

    def shaft_in(self, header: Header) -> str | None:
        """Which shaft's column this is, if it is one: "T2", "Port torque"."""
        found = self._of_shaft.fullmatch(name_key(header.name)) if self.shafts else None
        shaft = found and (found[1] or found[2])
        return shaft if shaft != "0" else None

    @cached_property
    def _of_shaft(self) -> re.Pattern[str]:
        names = "|".join(re.escape(name_key(name)) for name in self.names)
        return re.compile(f"(?:{names})({_SHAFT})|({_SHAFT})(?:{names})")

    def caution(self, header: Header) -> str | None:
        advice = (
            words
            for pattern, words in self.cautions
            if re.search(pattern, header.text, re.IGNORECASE)
        )
        return next(advice, None)


@attrs.frozen
class Layout:
    """A table needs all of one of its `forms`; in a form, "V|VS" means either."""

    quantities: tuple[Quantity, ...]
    forms: tuple[str, ...]
    at_model_scale: bool = True

    def missing(self, found: Mapping[str, object]) -> list[str]:
        lacks = [
            [need for need in form.split() if not found.keys() & set(need.split("|"))]
            for form in self.forms
        ]
        return min(lacks, key=len)

    def check_keys(self, option: str, keys: Mapping[str, object]) -> None:
        known = [quantity.key for quantity in self.quantities]
        for key in keys:
            if key not in known:
                raise InputError(f"{option}.{key}: no such column here; {did_you_mean(key, known)}")


@attrs.frozen
class Source:
    """The columns that one quantity is read from. `rivals` are set when the choice is in doubt."""

    quantity: Quantity
    headers: tuple[Header, ...]
    rivals: bool = False
    by_shaft: bool = False
    mapped: bool = False  # by the user, who has thus settled every doubt about it

    def factor(self, header: Header, units: Mapping[str, str]) -> tuple[float, str]:
        """The factor to SI, and the unit in words."""
        key, dimension = self.quantity.key, self.quantity.dimension
        if key in units:
            return to_si(units[key], dimension), units[key]
        if header.unit is None and dimension != "ratio":
            raise InputError(
                f'has no unit; add it to the header in [ ], or set `units = {{ {key} = "…" }}`'
            )
        unit = header.unit or "-"
        if dimension == "ratio" and not is_unit(unit):  # [10] could mean times or divided by
            raise InputError(
                f"'{unit}' is not a unit; set `units = {{ {key} = \"…\" }}` to a multiplier"
            )
        words = unit if header.factor == 1 else f"{unit}, ÷ {header.factor:g}"
        return to_si(unit, dimension) / header.factor, words


def match_columns(headers: list[Header], layout: Layout, mapped: ColumnMap) -> dict[str, Source]:
    """The source of each quantity that these headers give."""
    sources = {}
    for quantity in layout.quantities:
        if quantity.key in mapped and (source := _mapped(quantity, headers, mapped[quantity.key])):
            sources[quantity.key] = source
    taken = {header.index for source in sources.values() for header in source.headers}
    free = [
        reading
        for header in headers
        if header.index not in taken and not (header.of_ship and layout.at_model_scale)
        for reading in header.readings()
    ]
    for quantity in layout.quantities:
        if quantity.key not in mapped and (source := _recognised(quantity, free)):
            sources[quantity.key] = source
    # A header that names one quantity in full does not also name another by dropping its aside.
    exact = {h.index for source in sources.values() for h in source.headers if not h.aside}
    sources = {
        key: source
        for key, source in sources.items()
        if key in mapped or not all(h.aside and h.index in exact for h in source.headers)
    }
    return {
        key: source
        for key, source in sources.items()
        if not sources.keys() & source.quantity.instead_of.split("|")
    }


def _mapped(
    quantity: Quantity, headers: list[Header], wanted: str | int | Sequence[str | int]
) -> Source | None:
    chosen = []
    for name in [wanted] if isinstance(wanted, str | int) else wanted:
        if isinstance(name, int):
            found = [header for header in headers if header.index == name - 1]
        else:
            text = plain(name)
            found = [header for header in headers if text in (header.text, header.name)] or [
                h for h in headers if name_key(text) in (name_key(h.text), name_key(h.name))
            ]
        if not found:
            return None
        if len(found) > 1:
            return Source(quantity, tuple(found), rivals=True)
        chosen.append(
            found[0].readings()[-1] if quantity.dimension not in (TEXT, "ratio") else found[0]
        )
    return Source(quantity, tuple(chosen), mapped=True)


def _recognised(quantity: Quantity, headers: list[Header]) -> Source | None:
    parts = {header.index: header for header in headers if quantity.shaft_in(header)}
    named = (h for h in reversed(headers) if quantity.named_by(h) and h.index not in parts)
    whole = list({header.index: header for header in named}.values())[::-1]
    if len(whole) > 1 and name_key(quantity.key) in _HOMONYMS:
        whole = [header for header in whole if header.name == quantity.key] or whole
    if whole:
        return Source(quantity, tuple(whole), rivals=len(whole) > 1)
    shafts = {quantity.shaft_in(header) for header in parts.values()}
    return (
        Source(quantity, tuple(parts.values()), len(shafts) < len(parts), True) if parts else None
    )
