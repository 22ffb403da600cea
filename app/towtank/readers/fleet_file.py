"""Fleets: a workbook or a folder of tables, or a folder of case folders."""

from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import attrs

from towtank.readers.case_file import EXAMPLES, build_case, example_names, files_of
from towtank.readers.cells.files import read_sheets
from towtank.readers.cells.foreign import readers_of
from towtank.readers.cells.sheet import Sheet
from towtank.readers.fleet_tables import ByCase, particulars
from towtank.readers.tables.table import Excerpt
from towtank_core import Case, InputError
from towtank_core.case.model import TABLES
from towtank_core.errors import did_you_mean

_SHIPS = "ships"
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_TABLES = (".csv", ".tsv", ".txt", *_WORKBOOKS)
_PICK = "#"  # FLEET#NAME is one case of a fleet


@attrs.frozen
class Member:
    """One case of a fleet in tables. Its cells are judged only when it is read."""

    name: str
    folder: Path
    data: dict[str, Any]
    excerpts: dict[str, Excerpt]
    problems: list[str]
    remarks: list[str]

    def __str__(self) -> str:
        return self.name

    def read(self, remarks: list[str]) -> tuple[Case | None, list[str]]:
        remarks += self.remarks
        case, problems = build_case(self.data, self.folder, self.excerpts)
        return case, [*self.problems, *problems]


def fleet_of(reference: str | Path) -> list[Member | Path] | None:
    """The cases of the fleet that a path or an example's name stands for, if it is one."""
    path = _located(reference)
    if path is None:
        whole, _, name = str(reference).partition(_PICK)
        cases = fleet_of(whole) if whole and name else None
        if cases is None:
            return None
        named = {case.name: case for case in cases}
        if name not in named:
            raise InputError(f"{whole}: has no case '{name}'; {did_you_mean(name, named)}")
        return [named[name]]
    if path.is_file():
        has_sheets = path.suffix.casefold() in _WORKBOOKS or readers_of(path)
        return _members(path, _sheets(path)) if has_sheets else None
    if (path / "case.toml").is_file():
        return None
    files = _table_files(path)
    if any(_key(file.stem) == _SHIPS for file in files):
        return _members(path, [(file.stem, _only_sheet(file)) for file in files])
    return [file.parent for file in sorted(path.glob("*/case.toml"))] or None


def inputs_of(reference: str | Path) -> list[Path]:
    """Every file of a case or a fleet, as far as it can be told without reading its tables."""
    path = _located(reference) or _located(str(reference).partition(_PICK)[0])
    if path is None:
        return []
    if path.is_file():
        return [path, *(files_of(path) if path.suffix.casefold() not in _TABLES else ())]
    cases = (file for case in path.glob("*/case.toml") for file in files_of(case))
    tables = _table_files(path) if any(path.glob(f"{_SHIPS}.*")) else []
    return [*files_of(path), *cases, *tables]


def _located(reference: str | Path) -> Path | None:
    with suppress(OSError, ValueError):
        if Path(reference).exists():
            return Path(reference)
    name = str(reference).casefold()
    return EXAMPLES / name if name in example_names() else None


def _key(name: str) -> str:
    return "_".join(name.casefold().replace("-", " ").split())


def _near(name: str) -> str | None:
    """The section that a table is named after, perhaps misspelt."""
    return next(iter(get_close_matches(_key(name), [_SHIPS, *TABLES], 1, 0.75)), None)


def _table_files(folder: Path) -> list[Path]:
    return [
        f
        for f in sorted(folder.glob("*"))
        if _near(f.stem) and (f.suffix.casefold() in _TABLES or readers_of(f))
    ]


def _sheets(path: Path) -> list[tuple[str, Sheet]]:
    return [(sheet.name, sheet) for sheet in read_sheets(path, None, None)]


def _only_sheet(file: Path) -> Sheet:
    first, *others = read_sheets(file, None, None)
    if others:
        raise InputError(f"{file}: has several sheets; keep one, or put the fleet in one workbook")
    return first


def _members(path: Path, sheets: list[tuple[str, Sheet]]) -> list[Member | Path] | None:
    if not any(_key(name) == _SHIPS for name, _ in sheets):
        return None
    tables: dict[str, ByCase] = {}
    remarks = []
    for name, sheet in sheets:
        if _key(name) in tables:
            raise InputError(
                f"{sheet.label} and {tables[_key(name)].sheet.label}: keep one of them"
            )
        if _key(name) in (_SHIPS, *TABLES):
            tables[_key(name)] = ByCase.of(sheet)
        elif near := _near(name):
            remarks.append(f"{sheet.label} is not read; if it is the table {near}, name it so")
    ships = tables.pop(_SHIPS)
    remarks += ships.sheet.remarks
    if not ships.rows:
        raise InputError(f"{ships.sheet.label}: lists no case; add a row for each ship")
    cases = list(particulars(ships))
    strays = [
        f"{table.sheet.label}, row {rows[0][0]}: '{name}' is not in {_SHIPS}; "
        + did_you_mean(name, list(ships.rows))
        for table in tables.values()
        for name, rows in table.rows.items()
        if name not in ships.rows
    ]
    if strays:
        raise InputError(*strays)
    members: list[Member | Path] = []
    recipes = {data["recipe"] for _, data, _ in cases if isinstance(data.get("recipe"), str)}
    for name, data, problems in cases:
        if len(recipes) == 1:  # one row may name it for the whole fleet
            data.setdefault("recipe", *recipes)
        excerpts = {key: table.excerpt(name) for key, table in tables.items() if name in table.rows}
        # A column such as trials.power_uncertainty may be filled down, past a case without trials.
        idle = [k for k in TABLES if k not in excerpts and not _has_source(data.get(k, {}))]
        kept = {key: value for key, value in data.items() if key not in idle}
        members.append(
            Member(name, path if path.is_dir() else path.parent, kept, excerpts, problems, remarks)
        )
    return members


def _has_source(keys: object) -> bool:
    return not isinstance(keys, dict) or "file" in keys or "estimate" in keys
