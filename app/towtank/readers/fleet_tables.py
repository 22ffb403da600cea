"""A fleet's tables, taken apart by their `case` column."""

from collections.abc import Iterable, Iterator
from typing import Any, Self

import attrs

from towtank.readers.cells.numbers import (
    BadCells,
    decimal_mark,
    is_broken,
    is_number,
    is_percent,
    parse_column,
)
from towtank.readers.cells.sheet import Row, Sheet, column_letter
from towtank.readers.cells.units import to_si
from towtank.readers.tables.block import is_blank, is_comment, labels_of
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.scan import is_units_row
from towtank.readers.tables.table import Excerpt
from towtank_core import Case, InputError, Propeller, Ship
from towtank_core.errors import did_you_mean

_TEXT_KEYS = ("name", "source", "notes", "recipe")
_DIMENSIONS = {
    key: dimension
    for dimension, keys in {
        "length": "length_waterline length_perpendiculars breadth draught_fore draught_aft "
        "hull_roughness diameter chord thickness roughness depth bulb_height length_overall "
        "lateral_centre lateral_height bridge_height bow_length entrance_length run_length",
        "area": "area wetted_surface transom_area frontal_area bilge_keel_area bulb_area "
        "lateral_area deck_lateral_area",
        "volume": "volume",
        "temperature": "temperature",
        "density": "density",
        "viscosity": "viscosity",
        "revolutions": "rate_of_revolutions",
    }.items()
    for key in keys.split()
}
_OWN_UNITS = {
    "half_entrance_angle": ("deg", "°"),
    "lcb": ("%",),
    "days_out_of_dock": ("d", "days"),
}  # keys that are not in SI


@attrs.frozen
class ByCase:
    """A sheet's header, and under it the rows of each case, all without their `case` cell."""

    sheet: Sheet
    heading: list[Row]
    rows: dict[str, list[Row]]
    decimal: str | None

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        heading: list[Row] = []
        cases: dict[str, list[Row]] = {}
        column, filled = -1, (row for row in sheet.rows if not all(map(is_blank, row[1])))
        for number, cells in filled:
            if not heading:
                names = [name_key(str(cell).lstrip("# ")) for cell in cells]
                if "case" not in names:
                    continue
                column = names.index("case")
            (name,) = labels_of([cells[column] if column < len(cells) else ""])
            row = number, [*cells[:column], "", *cells[column + 1 :]]
            if not heading or (not cases and name.strip("[(-)]") == "" and is_units_row(cells)):
                heading.append(row)
            elif is_comment(cells) and not any(map(is_number, cells)):
                continue
            elif not name:
                raise InputError(
                    f"{sheet.label}, row {number}: has no `case`; repeat it on every row"
                )
            else:
                cases.setdefault(name, []).append(row)
        if not heading:
            raise InputError(
                f"{sheet.label}: has no column `case`; add one, to say whose each row is"
            )
        every_cell = (cell for rows in cases.values() for _, cells in rows for cell in cells)
        hidden = (
            [
                f"{sheet.label}: {len(sheet.hidden_rows)} hidden row(s), from row "
                f"{sheet.hidden_rows[0]}, are not read"
            ]
            if sheet.hidden_rows
            else []
        )
        return cls(
            attrs.evolve(sheet, rows=(), hidden_rows=[], remarks=(*sheet.remarks, *hidden)),
            heading,
            cases,
            decimal_mark(every_cell),
        )

    def excerpt(self, case: str) -> Excerpt:
        rows = [*self.heading, *self.rows[case]]
        return Excerpt(attrs.evolve(self.sheet, rows=rows), self.decimal)


@attrs.frozen
class _Key:
    column: int
    text: str
    path: tuple[str, ...]
    factor: float


def particulars(ships: ByCase) -> Iterator[tuple[str, dict[str, Any], list[str]]]:
    """Each case's name, its keys as a case file would hold them, and its problems."""
    keys = list(_keys(ships))
    width = len(ships.heading[0][1])
    for name, ((number, cells), *again) in ships.rows.items():
        place = f"{ships.sheet.label}, row {number}"
        if again:
            raise InputError(f"{place} and row {again[0][0]} are both '{name}'; rename one")
        data: dict[str, Any] = {"name": name}
        problems = []
        if not all(map(is_blank, cells[width:])):
            problems.append(f"{place}: has more values than headers; quote any text with a comma")
        for key in keys:
            if key.column >= len(cells) or is_blank(cell := cells[key.column]):
                continue
            section = data
            for part in key.path[:-1]:
                section = section.setdefault(part, {})
            try:
                section[key.path[-1]] = _value(key, cell, ships.decimal)
            except BadCells as bad:
                column = f"column {column_letter(key.column)} '{key.text}'"
                problems.append(f"{place}, {column}: {bad.problems[0]}")
        if isinstance(ship := data.get("ship"), dict) and isinstance(ship.get("appendages"), dict):
            ship["appendages"] = [ship["appendages"]]  # a row holds one, which stands for them all
        yield name, data, problems


def _value(key: _Key, cell: Any, mark: str | None) -> object:
    if key.path[0] in _TEXT_KEYS:
        return labels_of([cell])[0]
    if not (is_number(cell) or is_broken(cell)) and key.path[-1] not in _DIMENSIONS:
        return cell.strip() if isinstance(cell, str) else cell
    percent = is_percent(cell) and key.path[-1] not in _OWN_UNITS
    return float(parse_column([cell], mark)[0][0]) * (0.01 if percent else key.factor)


def _keys(ships: ByCase) -> Iterable[_Key]:
    (number, names), *below = ships.heading
    units = [*(below[0][1] if below else ()), *[""] * len(names)]
    keys: list[_Key] = []
    problems: list[str] = []
    for header in (
        Header.parse(i, name, units[i]) for i, name in enumerate(names) if not is_blank(name)
    ):
        try:
            path = _path(header.name)
            if clash := [k.text for k in keys if k.path[: len(path)] == path[: len(k.path)]]:
                raise InputError(f"gives the same key as '{clash[0]}'; keep one")
            keys.append(_Key(header.index, header.text, path, _factor(path[-1], header.unit)))
        except InputError as error:
            place = f"{ships.sheet.label}, row {number}, column {column_letter(header.index)}"
            problems += error.within(f"{place} '{header.text}'").problems
    if problems:
        raise InputError(*problems)
    return keys


def _path(name: str) -> tuple[str, ...]:
    first, *rest = (part.strip().replace(" ", "_") for part in name.split("."))
    first = first.casefold()
    if first in Ship.model_fields:
        return "ship", first, *rest
    if first not in Case.model_fields:
        known = [
            *Ship.model_fields,
            *Case.model_fields,
            *(f"propeller.{k}" for k in Propeller.model_fields),
        ]
        raise InputError(f"is no key of a case; {did_you_mean(name, known)}")
    return first, *rest


def _factor(key: str, unit: str | None) -> float:
    if unit is None or unit in _OWN_UNITS.get(key, ()):
        return 1.0
    if key in _OWN_UNITS:
        raise InputError(f"takes no unit but {_OWN_UNITS[key][0]}; convert the column")
    return to_si(unit, _DIMENSIONS.get(key, "ratio"))
