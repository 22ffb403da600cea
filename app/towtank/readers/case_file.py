"""Case files: a TOML file with its tables beside it."""

import copy
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
from pydantic import ValidationError

from towtank.readers.cells.text import read_toml, read_toml_with_notes
from towtank.readers.conversions import Model, RawKeys, subsection
from towtank.readers.plugin_sections import files_named_in
from towtank.readers.recipe_file import recipe_beside
from towtank.readers.section import read_section
from towtank.readers.section_steps import TableFiles
from towtank.readers.tables.table import Excerpt
from towtank_core import Case, InputError, Note
from towtank_core.case.model import CASE_FORMAT, TABLES, asks_for_estimate, missing_key_problems
from towtank_core.case.particulars import NO_SHIP
from towtank_core.errors import check_format, did_you_mean

EXAMPLES = Path(__file__).parent.parent / "examples"
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_PROPELLER_SECTIONS = {"propeller", "open_water"}


@attrs.frozen
class CaseReading:
    """As much of a case as could be read, every problem with the rest, and the warnings."""

    case: Case | None
    problems: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


def example_names() -> list[str]:
    return sorted(path.name for path in EXAMPLES.iterdir() if path.is_dir())


def find_case(reference: str | Path) -> Path:
    """The TOML file that a path, a folder or a bundled example's name stands for."""
    path = Path(reference)
    with suppress(OSError):
        if path.is_file():
            return path
        if path.is_dir():
            return _case_file_in(path)
    example = str(reference).casefold()
    if example in example_names():
        return _case_file_in(EXAMPLES / example)
    hint = did_you_mean(str(reference), example_names())
    raise InputError(f"{reference}: no such file, folder or bundled example; {hint}")


def _case_file_in(folder: Path) -> Path:
    if (folder / "case.toml").is_file():
        return folder / "case.toml"
    toml_files = list(folder.glob("*.toml"))
    if len(toml_files) != 1:
        raise InputError(f"{folder}: holds no case.toml; name the case file itself")
    return toml_files[0]


def files_of(reference: str | Path) -> list[Path]:
    """The case file and the tables that it names, as far as it can be read."""
    files = []
    with suppress(InputError):
        path = find_case(reference)
        files.append(path)
        keys = read_toml(path)
        files += files_named_in([keys.get("plugin"), keys.get("recipe")], path.parent)
        for section in keys.values():
            if isinstance(section, dict) and "file" in section:
                with suppress(InputError):
                    files += TableFiles(file=section["file"]).paths(path.parent)
    return files


def read_case(path: Path) -> CaseReading:
    if path.suffix.casefold() in _TABLE_SUFFIXES:
        raise InputError(
            f"{path}: is a table, not a case; `towtank init` writes a case to name it in"
        )
    keys, notes = _read_keys(path)
    if _is_propeller_alone(keys):
        problem = (
            "ship: required, but missing; add it, or run `towtank open-water`, which gives a "
            "propeller's curves without a ship"
        )
        return CaseReading(None, (problem,), notes)
    return attrs.evolve(build_case(keys, path.parent, {}), notes=notes)


def read_propeller_alone(path: Path) -> CaseReading | None:
    """A file that describes a propeller and no ship; None for any other file."""
    keys, notes = _read_keys(path)
    if not _is_propeller_alone(keys):
        return None
    # These pass the checks of a whole case, and are taken out again below.
    stand_ins = {"scale": 1, "ship": {"length_waterline": 1, "wetted_surface": 1}}
    reading = build_case(stand_ins | keys, path.parent, {})
    if reading.case is None:
        return reading
    stated = {key: value for key, value in reading.case if key in keys or key == "estimates"}
    return CaseReading(Case.model_construct(ship=NO_SHIP, **stated), reading.problems, notes)


def _is_propeller_alone(keys: RawKeys) -> bool:
    sections = keys.keys() & {"ship", "propeller", *TABLES}
    return bool(sections) and sections <= _PROPELLER_SECTIONS


def _read_keys(path: Path) -> tuple[RawKeys, tuple[Note, ...]]:
    keys, notes = read_toml_with_notes(path)
    try:
        check_format(keys.get("format"), CASE_FORMAT)
    except InputError as error:
        raise error.within(path) from None
    keys.setdefault("name", default_name(path))
    return keys, tuple(notes)


def default_name(path: Path) -> str:
    """The name of a case whose file gives none."""
    return path.resolve().parent.name if path.stem == "case" else path.stem


def build_case(stated_keys: RawKeys, folder: Path, excerpts: Mapping[str, Excerpt]) -> CaseReading:
    """From a case's keys, with its tables read from their files or from a fleet's `excerpts`."""
    keys: RawKeys = {name: {} for name in excerpts} | stated_keys
    if isinstance(keys.get("recipe"), str):
        keys["recipe"] = recipe_beside(keys["recipe"], folder)
    estimated = [name for name in TABLES if asks_for_estimate(keys.get(name))]
    measured = [name for name in TABLES if name in keys and name not in estimated]
    missing_keys = _missing_key_problems(keys, measured, estimated)

    table_problems = [
        f"[{name}]: has rows, and an `estimate` too; keep one of them"
        for name in estimated
        if name in excerpts
    ]
    model = Model.of(keys)
    for name in measured:
        section_keys = keys.pop(name)  # a section that cannot be read stays out of the case
        try:
            keys[name] = read_section(TABLES[name], section_keys, folder, model, excerpts.get(name))
        except InputError as error:
            table_problems += error.within(f"[{name}]").problems
    if table_problems and "resistance" not in keys:
        keys.pop("appended_resistance", None)  # or the case would ask for the bare hull's again

    try:
        return CaseReading(Case(**keys), (*missing_keys, *table_problems))
    except InputError as error:
        key_problems = [line for problem in error.problems for line in problem.split("\n")]
        problems = dict.fromkeys([*missing_keys, *key_problems, *table_problems])
        return CaseReading(_case_without_bad_keys(keys), tuple(problems))


def _missing_key_problems(keys: RawKeys, measured: list[str], estimated: list[str]) -> list[str]:
    """`Case` checks this too, but only when all else is right."""
    ship = keys.get("ship")
    return missing_key_problems(
        measured,
        [*estimated, *subsection(keys, "estimates")],
        has_scale="scale" in keys,
        has_wetted_surface=not isinstance(ship, dict) or "wetted_surface" in ship,
        has_propeller="propeller" in keys,
    )


def _case_without_bad_keys(keys: RawKeys) -> Case | None:
    """The case that the other keys make, if they make one, so that they are checked too."""
    keys = copy.deepcopy(keys)
    while True:
        try:
            return Case.model_validate(keys)
        except ValidationError as error:
            if not _remove_bad_key(keys, error.errors()[0]["loc"]):
                return None


def _remove_bad_key(keys: RawKeys, error_path: Sequence[Any]) -> bool:
    """Remove the innermost key on an error's path. Return False if the case cannot do without."""
    section, bad_key = None, None
    value: Any = keys
    for key in error_path:
        if not isinstance(value, dict) or key not in value:
            break
        section, bad_key, value = value, key, value[key]
    if section is None or (section is keys and bad_key in ("scale", "ship")):
        return False
    del section[bad_key]
    return True
