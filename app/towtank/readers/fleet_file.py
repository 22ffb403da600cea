"""Fleets: a workbook or a folder of tables, or a folder of case folders."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

import attrs

from towtank.readers.case_file import EXAMPLES, CaseReading, build_case, example_names, files_of
from towtank.readers.case_ids import KnownNames
from towtank.readers.cells.files import read_sheets
from towtank.readers.cells.plugin_readers import readers_of
from towtank.readers.cells.sheet import Sheet
from towtank.readers.conversions import RawKeys
from towtank.readers.fleet.ownership import ownership_of
from towtank.readers.fleet.ships import ShipRow, ship_list
from towtank.readers.fleet.table import FleetTable
from towtank.readers.tables.table import Excerpt
from towtank_core import InputError, Note
from towtank_core.case.model import TABLES

_SHIPS = "ships"
_TABLE_NAMES = (_SHIPS, *TABLES)
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *_WORKBOOK_SUFFIXES)
_CASE_SEPARATOR = "#"  # FLEET#NAME is one case of a fleet


@attrs.frozen
class Member:
    """One case of a fleet in tables. Its cells are judged only when it is read.

    Attributes:
        keys: Its row of the table `ships`, as a case file would hold it.
        excerpts: Its rows of the other tables, by section.
        problems: What is wrong with its row of `ships`.
        notes: The warnings about the whole fleet.
    """

    name: str
    folder: Path
    keys: RawKeys
    excerpts: Mapping[str, Excerpt]
    problems: tuple[str, ...]
    notes: tuple[Note, ...]

    def __str__(self) -> str:
        return self.name

    def read(self) -> CaseReading:
        reading = build_case(self.keys, self.folder, self.excerpts)
        return CaseReading(reading.case, (*self.problems, *reading.problems), self.notes)


def fleet_of(reference: str | Path) -> list[Member | Path] | None:
    """The cases of the fleet that a path or an example's name stands for, if it is one."""
    path = _existing_path(reference)
    if path is None:
        return _named_case(str(reference))
    if path.is_file():
        if path.suffix.casefold() not in _WORKBOOK_SUFFIXES and not readers_of(path):
            return None
        sheets = [(sheet.name, sheet) for sheet in read_sheets(path, None, None)]
        has_ships = any(_table_name(name) == _SHIPS for name, _ in sheets)
        return _members(path.parent, sheets) if has_ships else None
    if (path / "case.toml").is_file():
        return None
    files = _table_files(path)
    if any(_table_name(file.stem) == _SHIPS for file in files):
        return _members(path, [(file.stem, _only_sheet(file)) for file in files])
    return [file.parent for file in sorted(path.glob("*/case.toml"))] or None


def inputs_of(reference: str | Path) -> list[Path]:
    """Every file of a case or a fleet, as far as it can be told without reading its tables."""
    fleet_reference, _, _ = str(reference).partition(_CASE_SEPARATOR)
    path = _existing_path(reference) or _existing_path(fleet_reference)
    if path is None:
        return []
    if path.is_file():
        is_table = path.suffix.casefold() in _TABLE_SUFFIXES
        return [path] if is_table else [path, *files_of(path)]
    files = files_of(path)
    for case_file in path.glob("*/case.toml"):
        files += files_of(case_file)
    if any(path.glob(f"{_SHIPS}.*")):
        files += _table_files(path)
    return files


def _named_case(reference: str) -> list[Member | Path] | None:
    """The one case that FLEET#NAME stands for, if the reference is of that form."""
    fleet_reference, _, name = reference.partition(_CASE_SEPARATOR)
    cases = fleet_of(fleet_reference) if fleet_reference and name else None
    if cases is None:
        return None
    by_name = {case.name: case for case in cases}
    known = KnownNames.of(by_name)
    matches = known.matches(name)
    if len(matches) != 1:
        raise InputError(f"{fleet_reference}: has no case '{name}'; {known.suggestion(name)}")
    return [by_name[matches[0]]]


def _existing_path(reference: str | Path) -> Path | None:
    with suppress(OSError, ValueError):
        if Path(reference).exists():
            return Path(reference)
    name = str(reference).casefold()
    return EXAMPLES / name if name in example_names() else None


def _table_name(title: str) -> str:
    """A file's or a sheet's title, written as a section is: "Open water" is open_water."""
    return "_".join(title.casefold().replace("-", " ").split())


def _nearest_table_name(title: str) -> str | None:
    """The table that a file or a sheet is named after, perhaps with a spelling mistake."""
    matches = get_close_matches(_table_name(title), _TABLE_NAMES, n=1, cutoff=0.75)
    return matches[0] if matches else None


def _table_files(folder: Path) -> list[Path]:
    candidates = [file for file in sorted(folder.glob("*")) if _nearest_table_name(file.stem)]
    return [
        file for file in candidates if file.suffix.casefold() in _TABLE_SUFFIXES or readers_of(file)
    ]


def _only_sheet(file: Path) -> Sheet:
    first, *others = read_sheets(file, None, None)
    if others:
        raise InputError(f"{file}: has several sheets; keep one, or put the fleet in one workbook")
    return first


def _members(folder: Path, titled_sheets: list[tuple[str, Sheet]]) -> list[Member | Path]:
    tables, notes = _fleet_tables(titled_sheets)
    ships_table = tables.pop(_SHIPS)
    ships = ship_list(ships_table, {row.name for table in tables.values() for row in table.rows})
    if not ships.listed:
        raise InputError(f"{ships_table.sheet.place}: lists no case; add a row for each ship")
    notes += [*ships_table.sheet.notes, *ships.notes]

    excerpts: dict[str, dict[str, Excerpt]] = {ship.name: {} for ship in ships.listed}
    for section, table in tables.items():
        ownership = ownership_of(table, excerpts.keys(), ships.commented)
        notes += ownership.notes
        for name, rows in ownership.rows_by_case.items():
            excerpts[name][section] = table.excerpt(rows)

    fleet_notes = tuple(attrs.evolve(note, of_fleet=True) for note in notes)
    shared_keys = _shared_keys(ships.listed)
    members: list[Member | Path] = []
    for ship in ships.listed:
        ship_excerpts = excerpts[ship.name]
        keys = _without_empty_sections(shared_keys | ship.keys, ship_excerpts)
        members.append(Member(ship.name, folder, keys, ship_excerpts, ship.problems, fleet_notes))
    return members


def _fleet_tables(
    titled_sheets: list[tuple[str, Sheet]],
) -> tuple[dict[str, FleetTable], list[Note]]:
    tables: dict[str, FleetTable] = {}
    notes = []
    for title, sheet in titled_sheets:
        name = _table_name(title)
        if name in tables:
            raise InputError(f"{sheet.place} and {tables[name].sheet.place}: keep one of them")
        if name in _TABLE_NAMES:
            tables[name] = FleetTable.of(sheet)
        elif nearest := _nearest_table_name(title):
            message = f"{sheet.place} is not read; if it is the table {nearest}, name it so"
            notes.append(Note("data_quality", message))
    return tables, notes


def _shared_keys(rows: Sequence[ShipRow]) -> RawKeys:
    """One row may name the recipe for the whole fleet."""
    recipes = {row.keys["recipe"] for row in rows if isinstance(row.keys.get("recipe"), str)}
    return {"recipe": recipes.pop()} if len(recipes) == 1 else {}


def _without_empty_sections(keys: RawKeys, excerpts: Mapping[str, Excerpt]) -> RawKeys:
    """A column such as trials.power_uncertainty may be filled down, past a case without trials."""

    def is_empty_section(name: str, value: object) -> bool:
        if name not in TABLES or name in excerpts or not isinstance(value, dict):
            return False
        return "file" not in value and "estimate" not in value

    return {name: value for name, value in keys.items() if not is_empty_section(name, value)}
