"""Write starting points: a plugin package, a case to fill in, or a copy of an example."""

import csv
import re
from importlib.util import find_spec
from pathlib import Path
from string import Template

from towtank.api.schema import case_schema
from towtank.output.files import write_folder
from towtank.output.formats import as_json, as_xlsx
from towtank.readers.case_file import EXAMPLES, example_names
from towtank.readers.cells.numbers import is_number
from towtank_core.errors import InputError, did_you_mean
from towtank_plugins import Registry

TEMPLATES = Path(__file__).parent.parent / "templates"
_FLEET_SHIPS = "ships.csv"
# For each file of a new plugin, its template. `$name` and `$package` are filled in in both.
_PLUGIN_FILES = {
    "pyproject.toml": "pyproject.toml.in",
    "README.md": "README.md.in",
    "src/$package/__init__.py": "package.py.in",
    "tests/test_$name.py": "test.py.in",
}


def new_plugin(folder: Path, registry: Registry) -> list[Path]:
    """Write a plugin package that is named after its folder, with one wake-scaling method."""
    name = folder.name.replace("-", "_").lower()
    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", name):
        raise InputError(
            f"'{folder.name}' cannot name a plugin; use letters, digits and _, like my_wake"
        )
    package = f"towtank_{name}"
    taken_names = (*registry.versions, *registry.methods("wake_scaling"), "all")
    if name in taken_names or find_spec(package):
        raise InputError(
            f"the name '{name}' is taken by an installed plugin or method; choose another"
        )
    words = {"name": name, "package": package, "distribution": package.replace("_", "-")}
    files = {}
    for path, template_name in _PLUGIN_FILES.items():
        template = Template((TEMPLATES / "plugin" / template_name).read_text("utf-8"))
        files[Template(path).substitute(words)] = template.substitute(words).encode()
    return write_folder(folder, files)


def new_case(folder: Path, example: str | None, fleet: bool = False) -> list[Path]:
    """A case's folder; or a fleet's, which is a workbook if its name ends in .xlsx."""
    if example is not None and example not in example_names():
        raise InputError(f"unknown example '{example}'; {did_you_mean(example, example_names())}")
    is_workbook = folder.suffix.casefold() == ".xlsx"
    is_fleet = fleet or is_workbook
    if example is not None:
        source = EXAMPLES / example
    else:
        source = TEMPLATES / ("fleet" if is_fleet else "case")
    files = {file.name: file.read_bytes() for file in sorted(source.iterdir())}
    if is_fleet and _FLEET_SHIPS not in files:
        raise InputError(
            f"{example} is one case, not a fleet; copy it to a folder, without --fleet"
        )
    if is_workbook:
        return write_folder(folder.parent, {folder.name: _as_workbook(files)})
    if example is None and not is_fleet:
        files["case.schema.json"] = as_json(case_schema()).encode()
    return write_folder(folder, files)


def _as_workbook(csv_files: dict[str, bytes]) -> bytes:
    """A sheet for each file, with the ships first."""
    names = sorted(csv_files, key=lambda name: name != _FLEET_SHIPS)
    return as_xlsx({Path(name).stem: _records(csv_files[name].decode()) for name in names})


def _records(csv_text: str) -> list[dict[str, float | str | None]]:
    lines = [line for line in csv_text.splitlines() if not line.startswith("#")]
    header, *rows = csv.reader(lines)
    if not rows:
        return [dict.fromkeys(header)]  # an empty row, so that the header is written
    return [dict(zip(header, map(_cell, row), strict=True)) for row in rows]


def _cell(text: str) -> float | str | None:
    if is_number(text):
        return float(text)
    return text or None
