"""A fleet's table `ships`, in which each row holds the keys of one case."""

from typing import Any

import attrs
from pydantic import BaseModel

from towtank.readers.cells.addresses import column_letter
from towtank.readers.cells.numbers import BadCells, is_broken, is_number, is_percent, parse_column
from towtank.readers.cells.sheet import Cells
from towtank.readers.cells.units import to_si
from towtank.readers.conversions import RawKeys, subsection
from towtank.readers.fleet_tables import FleetTable
from towtank.readers.tables.headers import Header
from towtank.readers.tables.rows import is_blank, labels_of
from towtank_core import Appendage, Case, InputError, Propeller, Ship, Tank, Water
from towtank_core.case.declarations import RATIO, Dimension, particulars_of
from towtank_core.case.model import TABLES
from towtank_core.errors import did_you_mean

_TEXT_KEYS = ("name", "source", "notes", "recipe")
_MODELS: list[type[BaseModel]] = [Ship, Propeller, Appendage, Water, Tank, *TABLES.values()]
# By the last part of a key's path, which has one dimension wherever it stands.
_DIMENSIONS = {
    key: dimension for model in _MODELS for key, dimension in particulars_of(model).items()
}


@attrs.frozen
class ShipRow:
    """One case's name, its keys as a case file would hold them, and the problems of its cells."""

    name: str
    keys: RawKeys
    problems: tuple[str, ...]


@attrs.frozen
class _KeyColumn:
    """A column of `ships`, with the path of its key and the factor from its unit to SI."""

    header: Header
    path: tuple[str, ...]
    dimension: Dimension
    factor: float

    def value_of(self, cell: Any, decimal: str | None) -> object:
        if self.path[0] in _TEXT_KEYS:
            return labels_of([cell])[0]
        is_text = not (is_number(cell) or is_broken(cell))
        is_converted_to_si = self.dimension.name != "ratio" and not self.dimension.fixed_unit
        if is_text and not is_converted_to_si:
            return cell.strip() if isinstance(cell, str) else cell
        values, _ = parse_column([cell], decimal)
        if is_percent(cell) and not self.dimension.fixed_unit:
            return float(values[0]) * 0.01
        return float(values[0]) * self.factor


def ship_rows(ships: FleetTable) -> list[ShipRow]:
    columns = _key_columns(ships)
    cases = []
    for name, rows in ships.rows_by_case.items():
        number, cells = rows[0]
        place = f"{ships.sheet.place}, row {number}"
        if len(rows) > 1:
            second_number, _ = rows[1]
            raise InputError(f"{place} and row {second_number} are both '{name}'; rename one")
        cases.append(_ship_row(ships, columns, name, cells, place))
    return cases


def _ship_row(
    ships: FleetTable, columns: list[_KeyColumn], name: str, cells: Cells, place: str
) -> ShipRow:
    problems = []
    _, header_cells = ships.header_rows[0]
    if not all(map(is_blank, cells[len(header_cells) :])):
        problems.append(f"{place}: has more values than headers; quote any text with a comma")
    keys: RawKeys = {"name": name}
    for column in columns:
        index = column.header.index
        if index >= len(cells) or is_blank(cells[index]):
            continue
        *section_names, key = column.path
        section = keys
        for section_name in section_names:
            section = section.setdefault(section_name, {})
        try:
            section[key] = column.value_of(cells[index], ships.decimal)
        except BadCells as error:
            problems.append(f"{place}, {_column_in_words(column.header)}: {error.problems[0]}")
    ship = subsection(keys, "ship")
    if isinstance(ship.get("appendages"), dict):
        ship["appendages"] = [ship["appendages"]]  # a row holds one, which stands for them all
    return ShipRow(name, keys, tuple(problems))


def _key_columns(ships: FleetTable) -> list[_KeyColumn]:
    header_number, _ = ships.header_rows[0]
    columns: list[_KeyColumn] = []
    problems: list[str] = []
    for header in _headers(ships):
        try:
            path = _key_path(header.name)
            _check_key_is_new(path, columns)
            dimension = _DIMENSIONS.get(path[-1], RATIO)
            columns.append(_KeyColumn(header, path, dimension, _factor(header.unit, dimension)))
        except InputError as error:
            place = f"{ships.sheet.place}, row {header_number}, {_column_in_words(header)}"
            problems += error.within(place).problems
    if problems:
        raise InputError(*problems)
    return columns


def _headers(ships: FleetTable) -> list[Header]:
    names, *rows_below = (cells for _, cells in ships.header_rows)
    units = dict(enumerate(rows_below[0])) if rows_below else {}
    return [
        Header.parse(index, name, units.get(index, ""))
        for index, name in enumerate(names)
        if not is_blank(name)
    ]


def _column_in_words(header: Header) -> str:
    return f"column {column_letter(header.index)} '{header.text}'"


def _key_path(header_name: str) -> tuple[str, ...]:
    """The sections and the key that a header names. The keys of `[ship]` need no prefix."""
    first, *rest = (part.strip().replace(" ", "_") for part in header_name.split("."))
    first = first.casefold()
    if first in Ship.model_fields:
        return "ship", first, *rest
    if first in Case.model_fields:
        return first, *rest
    propeller_keys = [f"propeller.{key}" for key in Propeller.model_fields]
    known = [*Ship.model_fields, *Case.model_fields, *propeller_keys]
    raise InputError(f"is no key of a case; {did_you_mean(header_name, known)}")


def _check_key_is_new(path: tuple[str, ...], earlier_columns: list[_KeyColumn]) -> None:
    """A key clashes with itself, and with the sections that it is in."""
    for column in earlier_columns:
        shared_length = min(len(path), len(column.path))
        if path[:shared_length] == column.path[:shared_length]:
            raise InputError(f"gives the same key as '{column.header.text}'; keep one")


def _factor(unit: str | None, dimension: Dimension) -> float:
    if unit is None or unit in dimension.fixed_unit:
        return 1.0
    if dimension.fixed_unit:
        raise InputError(f"takes no unit but {dimension.fixed_unit[0]}; convert the column")
    return to_si(unit, dimension.name)
