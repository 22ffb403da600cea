"""A fleet's table `ships`, in which each row holds the keys of one case."""

from collections.abc import Collection, Sequence
from typing import Any

import attrs

from towtank.readers.case_ids import without_decimal_zero
from towtank.readers.cells.numbers import (
    BadCells,
    decimal_mark,
    is_broken,
    is_number,
    is_percent,
    parse_column,
)
from towtank.readers.conversions import RawKeys, subsection
from towtank.readers.fleet.columns import ShipColumn, column_in_words, ship_columns
from towtank.readers.fleet.table import CaseRow, FleetTable
from towtank.readers.tables.column_parser import NO_VALUE
from towtank.readers.tables.rows import is_blank, is_summary, labels_of
from towtank_core import Note


@attrs.frozen
class ShipRow:
    """One case's name, its keys as a case file would hold them, and the problems of its cells."""

    name: str
    keys: RawKeys
    problems: tuple[str, ...]


@attrs.frozen
class ShipList:
    """The cases that `ships` lists, and the names of those that it has commented."""

    listed: tuple[ShipRow, ...]
    commented: tuple[str, ...]
    notes: tuple[Note, ...]


def ship_list(ships: FleetTable, names_in_use: Collection[str]) -> ShipList:
    """Read `ships`. `names_in_use` are the `case` cells of the other tables."""
    rows = [row for row in ships.rows if not (row.is_remark or _is_summary(row, names_in_use))]
    rows_by_name: dict[str, list[CaseRow]] = {}
    commented_rows = []
    for row in rows:
        if _is_commented(row, rows, names_in_use):
            commented_rows.append(row)
        else:
            rows_by_name.setdefault(row.name or f"row {row.number}", []).append(row)

    # A commented row beside one that is not is only an older version of that ship.
    left_out = [row for row in commented_rows if row.name_without_sign not in rows_by_name]
    notes = []
    for row in left_out:
        message = (
            f"{ships.place_of([row])}: '{row.name_without_sign}' is commented, so it is left out"
        )
        notes.append(Note("data_quality", message))

    columns = ship_columns(ships)
    ships = attrs.evolve(ships, decimal=_decimal_mark(rows, columns))
    listed = [_ship_row(ships, columns, name, same) for name, same in rows_by_name.items()]
    return ShipList(tuple(listed), tuple(row.name_without_sign for row in left_out), tuple(notes))


def _is_summary(row: CaseRow, names_in_use: Collection[str]) -> bool:
    """A row such as "Total" is no ship, unless the other tables have rows for it."""
    return is_summary([row.name]) and row.name not in names_in_use


def _is_commented(row: CaseRow, rows: Sequence[CaseRow], names_in_use: Collection[str]) -> bool:
    """A sign such as "#" makes a comment, unless the tank writes its numbers so, as in "#12"."""
    if row.name == row.name_without_sign:
        return row.starts_as_comment and not all(other.starts_as_comment for other in rows)
    if row.name not in names_in_use:
        return True
    plain_names = [other.name for other in rows if other.name == other.name_without_sign]
    is_numbered = row.name[1:].isdigit() and not any(name.isdigit() for name in plain_names)
    return bool(plain_names) and not is_numbered


def _decimal_mark(rows: Sequence[CaseRow], columns: Sequence[ShipColumn]) -> str | None:
    """A label such as "1.2" or "3,4" says nothing of how the numbers are written."""
    indices = [column.header.index for column in columns if not column.holds_text]
    return decimal_mark(
        row.cells[index] for row in rows for index in indices if index < len(row.cells)
    )


def _ship_row(
    ships: FleetTable, columns: Sequence[ShipColumn], name: str, rows: Sequence[CaseRow]
) -> ShipRow:
    row, *repeats = rows
    place = ships.place_of([row])
    problems = [
        f"{place} and row {other.number} are both '{name}'; rename one" for other in repeats
    ]
    if not row.name:
        problems.append(f"{place}: has no `case`; write the ship's name there")
    _, header_cells = ships.header_rows[0]
    if not all(map(is_blank, row.cells[len(header_cells) :])):
        problems.append(f"{place}: has more values than headers; quote any text with a comma")
    keys: RawKeys = {"name": name}
    for column in columns:
        index = column.header.index
        if index >= len(row.cells) or _is_not_given(row.cells[index], column):
            continue
        *section_names, key = column.path
        section = keys
        for section_name in section_names:
            section = section.setdefault(section_name, {})
        try:
            section[key] = _value_of(row.cells[index], column, ships.decimal)
        except BadCells as error:
            problems.append(f"{place}, {column_in_words(column.header)}: {error.problems[0]}")
    ship = subsection(keys, "ship")
    if isinstance(ship.get("appendages"), dict):
        ship["appendages"] = [ship["appendages"]]  # a row holds one, which stands for them all
    return ShipRow(name, keys, tuple(problems))


def _is_not_given(cell: object, column: ShipColumn) -> bool:
    if column.path == ("hull",):  # or else all the ships with a dash would be one hull
        return is_blank(cell) or is_broken(cell) or str(cell).strip() in (*NO_VALUE, "?")
    return is_blank(cell)


def _value_of(cell: Any, column: ShipColumn, decimal: str | None) -> object:
    if column.holds_text:
        (text,) = labels_of([cell])
        if column.path == ("hull",):
            return without_decimal_zero(text)
        if column.path[1:] == ("remarks",) and column.path[0] != "labels":
            return [header.strip() for header in text.split("|")]
        return text
    dimension = column.dimension
    is_text = not (is_number(cell) or is_broken(cell))
    is_converted_to_si = dimension.name != "ratio" and not dimension.fixed_unit
    if is_text and not is_converted_to_si:
        return cell.strip() if isinstance(cell, str) else cell
    values, _ = parse_column([cell], decimal)
    if is_percent(cell) and not dimension.fixed_unit:
        return float(values[0]) * 0.01
    return float(values[0]) * column.factor
