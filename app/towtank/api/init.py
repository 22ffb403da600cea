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


def new_plugin(folder: Path, registry: Registry) -> list[Path]:
    name = folder.name.replace("-", "_").lower()
    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", name):
        raise InputError(
            f"'{folder.name}' cannot name a plugin; use letters, digits and _, like my_wake"
        )
    package = f"towtank_{name}"
    if name in (*registry.versions, *registry.methods("wake_scaling"), "all") or find_spec(package):
        raise InputError(
            f"the name '{name}' is taken by an installed plugin or method; choose another"
        )
    words = {"name": name, "package": package, "distribution": package.replace("_", "-")}
    sources = {
        "pyproject.toml": "pyproject.toml.in",
        "README.md": "README.md.in",
        f"src/{package}/__init__.py": "package.py.in",
        f"tests/test_{name}.py": "test.py.in",
    }
    texts = {
        path: (TEMPLATES / "plugin" / source).read_text("utf-8") for path, source in sources.items()
    }
    return write_folder(
        folder, {path: Template(text).substitute(words).encode() for path, text in texts.items()}
    )


def new_case(folder: Path, example: str | None, fleet: bool = False) -> list[Path]:
    """A case's folder; or a fleet's, which is a workbook if its name ends in .xlsx."""
    if example is not None and example not in example_names():
        raise InputError(f"unknown example '{example}'; {did_you_mean(example, example_names())}")
    workbook = folder.suffix.casefold() == ".xlsx"
    template = TEMPLATES / ("fleet" if fleet or workbook else "case")
    source = template if example is None else EXAMPLES / example
    files = {file.name: file.read_bytes() for file in sorted(source.iterdir())}
    if (fleet or workbook) and "ships.csv" not in files:
        raise InputError(
            f"{example} is one case, not a fleet; copy it to a folder, without --fleet"
        )
    if workbook:
        return write_folder(folder.parent, {folder.name: _as_workbook(files)})
    if example is None and not fleet:
        files["case.schema.json"] = as_json(case_schema()).encode()
    return write_folder(folder, files)


def _as_workbook(files: dict[str, bytes]) -> bytes:
    sheets = {}
    for name in sorted(files, key=lambda name: name != "ships.csv"):
        lines = [line for line in files[name].decode().splitlines() if not line.startswith("#")]
        header, *rows = csv.reader(lines)
        cells = [
            [float(c) if is_number(c) else c or None for c in row]
            for row in rows or [[""] * len(header)]
        ]
        sheets[Path(name).stem] = [dict(zip(header, row, strict=True)) for row in cells]
    return as_xlsx(sheets)
