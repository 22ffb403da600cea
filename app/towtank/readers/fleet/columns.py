"""The columns of `ships`. Each is a key of a case, a label, or a misspelt key."""

from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from typing import TypeAlias, get_args

import attrs
from pydantic import BaseModel

from towtank.readers.cells.addresses import column_letter
from towtank.readers.cells.numbers import is_number
from towtank.readers.cells.units import to_si
from towtank.readers.fleet.table import FleetTable
from towtank.readers.section import table_keys
from towtank.readers.section_steps import rules_of
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.rows import filled_cells, is_blank
from towtank.readers.tables.vocabulary import layout_of
from towtank_core import Appendage, Case, InputError, Propeller, Ship, Tank, Water
from towtank_core.case.base_table import Table
from towtank_core.case.declarations import RATIO, Dimension, particulars_of
from towtank_core.case.model import TABLES

KeyPath: TypeAlias = tuple[str, ...]

TEXT_KEYS = ("name", "source", "notes", "recipe", "hull")
_SINGLE_KEYS = (*TEXT_KEYS, "scale", "format")
_SHIP_SECTIONS = ("water", "appendages")
_MODELS: list[type[BaseModel]] = [Ship, Propeller, Appendage, Water, Tank, *TABLES.values()]
# By the last part of a key's path, which has one dimension wherever it stands.
_DIMENSIONS = {
    key: dimension for model in _MODELS for key, dimension in particulars_of(model).items()
}
_USUAL_SYMBOLS = {
    "lwl": "length_waterline",
    "lpp": "length_perpendiculars",
    "lbp": "length_perpendiculars",
    "beam": "breadth",
    "cm": "midship_coefficient",
    "screws": "propeller.count",
    "shafts": "propeller.count",
    "propellers": "propeller.count",
}
_LEAST_LIKENESS = 0.82  # "volumn" is a near miss of "volume", but "hull no" is none of "hull".
_SHORTEST_PART = 5  # letters of a key that are taken for an abbreviation of it


@attrs.frozen
class ShipColumn:
    """A column of `ships`, with the path of its key and the factor from its unit to SI."""

    header: Header
    path: KeyPath
    dimension: Dimension = RATIO
    factor: float = 1.0

    @property
    def holds_text(self) -> bool:
        """Whether its cells stay as they are written, even if they are numbers."""
        return self.path[0] in (*TEXT_KEYS, "labels") or _is_selection(self.path)


def ship_columns(ships: FleetTable) -> list[ShipColumn]:
    header_number, _ = ships.header_rows[0]
    paths = {header: _key_path(header) for header in _headers(ships)}
    given_keys = {_as_header(path) for path in paths.values() if path is not None}
    columns: list[ShipColumn] = []
    problems: list[str] = []
    for header, path in paths.items():
        try:
            if path is None:
                _refuse_near_miss(header, _holds_numbers(ships, header), given_keys)
                columns.append(_label_column(header, columns))
            else:
                _check_key_is_new(path, columns)
                columns.append(_key_column(header, path))
        except InputError as error:
            place = f"{ships.sheet.place}, row {header_number}, {column_in_words(header)}"
            problems += error.within(place).problems
    if problems:
        raise InputError(*problems)
    return columns


def column_in_words(header: Header) -> str:
    return f"column {column_letter(header.index)} '{header.text}'"


def _headers(ships: FleetTable) -> list[Header]:
    names, *rows_below = (cells for _, cells in ships.header_rows)
    units = dict(enumerate(rows_below[0])) if rows_below else {}
    return [
        Header.parse(index, name, units.get(index, ""))
        for index, name in enumerate(names)
        if not is_blank(name)
    ]


def _key_path(header: Header) -> KeyPath | None:
    """The sections and the key that a header names, if any. Keys of `[ship]` need no prefix."""
    written = [part.strip().replace(" ", "_") for part in header.name.split(".")]
    first, *rest = (part.casefold() for part in written)
    if not rest:
        if first in Ship.model_fields and first not in _SHIP_SECTIONS:
            return "ship", first
        return (first,) if first in _SINGLE_KEYS else None
    if first in _SHIP_SECTIONS:
        return "ship", first, *rest
    if first not in _sections():
        return None
    if first == "labels":
        return first, header.text.split(".", 1)[1].strip()
    if first == "plugin" and not header.name.isupper():
        return first, *written[1:]
    if first in TABLES and len(rest) > 1:
        if rest[0] == "where":
            return first, "where", header.text.split(".", 2)[2].strip()
        if rest[0] in ("columns", "units"):
            column_keys = [quantity.key for quantity in layout_of(TABLES[first]).quantities]
            return first, rest[0], _as_known(written[2], column_keys), *rest[2:]
    return tuple(_as_known(".".join([first, *rest]), _key_headers()).split("."))


def _as_known(text: str, known: Collection[str]) -> str:
    """The text in the letter case in which it is known."""
    if text in known:
        return text
    return next((key for key in known if key.casefold() == text.casefold()), text)


def _is_selection(path: KeyPath) -> bool:
    return path[0] in TABLES and path[1] in ("where", "remarks")


def _sections() -> list[str]:
    keys = [field.alias or name for name, field in Case.model_fields.items()]
    return [key for key in keys if key not in _SINGLE_KEYS]


def _as_header(path: KeyPath) -> str:
    return ".".join(path).removeprefix("ship.")


@cache
def _key_headers() -> tuple[str, ...]:
    """Every key of a case, as a header of `ships` writes it."""
    headers = [_as_header(path) for path in _paths_in(Case)]
    return tuple(header for header in headers if header not in _sections())


def _paths_in(model: type[BaseModel]) -> Iterator[KeyPath]:
    names = list(model.model_fields)
    if issubclass(model, Table):
        names = table_keys(model)
        yield from ((key,) for key in rules_of(model).file_options.model_fields)
    for name in names:
        field = model.model_fields[name]
        key = field.alias or name
        section = _model_in(field.annotation)
        if section is None:
            yield (key,)
        else:
            yield from ((key, *path) for path in _paths_in(section))


def _model_in(annotation: object) -> type[BaseModel] | None:
    for member in (annotation, *get_args(annotation)):
        if not get_args(member) and isinstance(member, type) and issubclass(member, BaseModel):
            return member
    return None


def _holds_numbers(ships: FleetTable, header: Header) -> bool:
    """Whether at least half of a column's filled cells are numbers. An empty column may be."""
    cells = [row.cells[header.index] for row in ships.rows if header.index < len(row.cells)]
    values = filled_cells(cells)
    return 2 * sum(map(is_number, values)) >= len(values)


def _refuse_near_miss(header: Header, holds_numbers: bool, given_keys: Collection[str]) -> None:
    """As a label, a misspelt key would leave its default in force without a word."""
    key = _meant_key(header.name, holds_numbers, given_keys)
    if key is not None:
        raise InputError(
            f"is no key of a case; did you mean '{key}'? If it is a label, write "
            f"'labels.{header.text}'"
        )


def _meant_key(name: str, holds_numbers: bool, given_keys: Collection[str]) -> str | None:
    """The key that a header nearly names, unless another column gives that key."""
    first, dot, rest = name.partition(".")
    if dot and rest and " " not in name:
        sections = [*_sections(), *_SHIP_SECTIONS]
        for section in get_close_matches(first.casefold(), sections, 1, _LEAST_LIKENESS):
            return f"{section}.{rest}"

    written = name_key(name).replace("draft", "draught")
    if written in map(name_key, [*_sections(), *_SHIP_SECTIONS]):
        return None  # A column such as "Ship" or "Propeller" holds names.
    keys = {name_key(key): key for key in _key_headers()}
    if written in keys:
        return keys[written]
    if not holds_numbers:
        keys = {key: key for key in TEXT_KEYS}
    likely = [keys[match] for match in get_close_matches(written, keys, 1, _LEAST_LIKENESS)]
    likely += [key for letters, key in keys.items() if sorted(letters) == sorted(written)]
    if holds_numbers and not likely:
        likely = _keys_in_short(written)
    if not likely or likely[0] in given_keys:
        return None
    return likely[0]


def _keys_in_short(written: str) -> list[str]:
    """The particulars of which this is the symbol, the start or the end."""
    if written in _USUAL_SYMBOLS:
        return [_USUAL_SYMBOLS[written]]
    keys = []
    for key in _key_headers():
        if key != "scale" and key.split(".")[-1] not in _DIMENSIONS:
            continue
        letters = name_key(key)
        is_part = letters.startswith(written) or letters.endswith(written)
        if is_part and len(written) >= _SHORTEST_PART:
            keys.append(key)
    return keys


def _label_column(header: Header, earlier_columns: Sequence[ShipColumn]) -> ShipColumn:
    name = header.text.removesuffix(" [-]")
    if any(column.path == ("labels", name) for column in earlier_columns):
        name = f"{name} (column {column_letter(header.index)})"
    return ShipColumn(header, ("labels", name))


def _key_column(header: Header, path: KeyPath) -> ShipColumn:
    column = ShipColumn(header, path)
    if column.holds_text:
        return column
    dimension = _DIMENSIONS.get(path[-1], RATIO)
    return ShipColumn(header, path, dimension, _factor(header.unit, dimension))


def _check_key_is_new(path: KeyPath, earlier_columns: Sequence[ShipColumn]) -> None:
    """A key clashes with itself, and with the sections that it is in."""
    for column in earlier_columns:
        shared_length = min(len(path), len(column.path))
        if path[:shared_length] == column.path[:shared_length]:
            raise InputError(f"gives the same key as '{column.header.text}'; keep one")


def _factor(unit: str | None, dimension: Dimension) -> float:
    if unit is None or unit.casefold() in map(str.casefold, dimension.fixed_unit):
        return 1.0
    if dimension.fixed_unit:
        raise InputError(f"takes no unit but {dimension.fixed_unit[0]}; convert the column")
    return to_si(unit, dimension.name)
