"""Case files: a TOML file with its tables beside it."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from towtank.readers.cells.text import read_toml
from towtank.readers.conversions import Model
from towtank.readers.plugin_sections import files_named_in
from towtank.readers.recipe_file import recipe_beside
from towtank.readers.section import TableFiles, read_section
from towtank.readers.tables.table import Excerpt
from towtank_core import Case, InputError
from towtank_core.case.model import CASE_FORMAT, TABLES, missing_key_problems
from towtank_core.errors import check_format, did_you_mean

EXAMPLES = Path(__file__).parent.parent / "examples"


def example_names() -> list[str]:
    return sorted(path.name for path in EXAMPLES.iterdir() if path.is_dir())


def find_case(reference: str | Path) -> Path:
    """The TOML file that a path, a folder or a bundled example's name stands for."""
    path = Path(reference)
    with suppress(OSError):
        if path.is_file():
            return path
        if (path / "case.toml").is_file():
            return path / "case.toml"
        files = sorted(path.glob("*.toml")) if path.is_dir() else []
        if len(files) == 1:
            return files[0]
        if path.is_dir():
            raise InputError(f"{path}: holds no case.toml; name the case file itself")
    if str(reference).casefold() in example_names():
        return find_case(EXAMPLES / str(reference).casefold())
    hint = did_you_mean(str(reference), example_names())
    raise InputError(f"{reference}: no such file, folder or bundled example; {hint}")


def files_of(reference: str | Path) -> list[Path]:
    """The case file and the tables that it names, as far as it can be read."""
    files = []
    with suppress(InputError):
        files.append(path := find_case(reference))
        data = read_toml(path)
        files += files_named_in([data.get("plugin"), data.get("recipe")], path.parent)
        for keys in data.values():
            if isinstance(keys, dict) and "file" in keys:
                with suppress(InputError):
                    files += TableFiles(file=keys["file"]).paths(path.parent)
    return files


def read_case(path: Path, remarks: list[str]) -> tuple[Case | None, list[str]]:
    """As much of the case as can be read, and every problem with the rest."""
    if path.suffix.casefold() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        raise InputError(
            f"{path}: is a table, not a case; `towtank init` writes a case to name it in"
        )
    data = read_toml(path, remarks)
    try:
        check_format(data.get("format"), CASE_FORMAT)
    except InputError as error:
        raise error.within(path) from None
    data.setdefault("name", path.resolve().parent.name if path.stem == "case" else path.stem)
    return build_case(data, path.parent, {})


def build_case(
    data: dict[str, Any], folder: Path, excerpts: Mapping[str, Excerpt]
) -> tuple[Case | None, list[str]]:
    """From a case's keys, with its tables read from their files or from a fleet's `excerpts`."""
    data = {name: {} for name in excerpts} | data
    if isinstance(recipe := data.get("recipe"), str):
        data["recipe"] = recipe_beside(recipe, folder)
    model = Model.of(data)
    problems: list[str] = []
    estimated = [
        name for name in TABLES if isinstance(data.get(name), dict) and "estimate" in data[name]
    ]
    tests = [name for name in TABLES if name in data and name not in estimated]
    problems += [
        f"[{name}]: has rows, and an `estimate` too; keep one of them"
        for name in estimated
        if name in excerpts
    ]
    ship = data.get("ship")
    given = {
        "scale": "scale" in data,
        "ship.wetted_surface": not isinstance(ship, dict) or "wetted_surface" in ship,
        "propeller": "propeller" in data,
    }
    lacking = missing_key_problems(
        tests,
        [*estimated, *(listed if isinstance(listed := data.get("estimates"), dict) else ())],
        has_scale=given["scale"],
        has_wetted_surface=given["ship.wetted_surface"],
        has_propeller=given["propeller"],
    )
    for name in tests:
        keys = data.pop(name)
        try:
            data[name] = read_section(TABLES[name], keys, folder, model, excerpts.get(name))
        except InputError as error:
            problems += error.within(f"[{name}]").problems
    if problems and "resistance" not in data:
        data.pop("appended_resistance", None)
    try:
        return Case(**data), [*lacking, *problems]
    except InputError as error:
        found = (line for problem in error.problems for line in problem.split("\n"))
        return _salvaged(data), list(dict.fromkeys([*lacking, *found, *problems]))


def _salvaged(data: dict[str, Any]) -> Case | None:
    """The case without its bad keys, if the rest makes one, so that the rest is checked too."""
    data = copy.deepcopy(data)
    while True:
        try:
            return Case.model_validate(data)
        except ValidationError as error:
            path = list(error.errors()[0]["loc"])
        holder, key = None, None
        inner: Any = data
        while path and isinstance(inner, dict) and path[0] in inner:
            holder, key = inner, path.pop(0)
            inner = holder[key]
        if holder is None or (holder is data and key in ("scale", "ship")):
            return None
        del holder[key]
