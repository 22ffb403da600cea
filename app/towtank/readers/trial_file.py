"""A trial file: TOML that names the runs and the cases, and describes the ship and the day."""

import os
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from towtank.readers.case_file import EXAMPLES, example_names
from towtank.readers.cells.text import beside, read_toml
from towtank.readers.plugin_sections import files_named_in
from towtank.readers.recipe_file import recipe_beside
from towtank_core import InputError
from towtank_core.errors import check_format
from towtank_core.speed_trial.description import TRIAL_FORMAT

_FILE_NAME = "trial.toml"


@attrs.frozen
class TrialSource:
    """The file of a trial's runs, and the trial file that names it, if there is one.

    Attributes:
        keys: Those of the trial file, not yet validated. Each path in them is complete.
    """

    runs: Path
    path: Path | None = None
    keys: dict[str, Any] = attrs.Factory(dict)


def find_trial(reference: str | PathLike[str]) -> Path | None:
    """The trial file that a path, a folder or an example's name stands for, if it is one."""
    path = Path(reference)
    example = str(reference).casefold()
    # Unlike pathlib, os.path never raises, whatever the name is.
    if example in example_names() and not os.path.exists(path):  # noqa: PTH110
        path = EXAMPLES / example
    if os.path.isdir(path):  # noqa: PTH112
        return path / _FILE_NAME
    return path if path.suffix.casefold() == ".toml" else None


def read_trial(reference: str | PathLike[str]) -> TrialSource:
    path = find_trial(reference)
    if path is None:
        return TrialSource(Path(reference))
    keys = read_toml(path)
    try:
        check_format(keys.pop("format", None), TRIAL_FORMAT)
        runs = keys.get("runs")
        if not (isinstance(runs, dict) and isinstance(runs.get("file"), str)):
            raise InputError('names no runs; add `file = "runs.csv"` under [runs]')
    except InputError as error:
        raise error.within(path) from None

    folder = path.parent
    for section in _sections_naming_a_case(keys):
        section["case"] = _case_beside(section["case"], folder)
    if isinstance(keys.get("recipe"), str):
        keys["recipe"] = recipe_beside(keys["recipe"], folder)
    runs_file = beside(folder, runs.pop("file"))
    return TrialSource(runs_file, path, keys)


def trial_inputs(reference: str | PathLike[str]) -> tuple[list[Path], list[str]]:
    """The files and the cases that a trial file names, as far as it can be read."""
    try:
        source = read_trial(reference)
    except InputError:
        return [], []
    files = [source.runs]
    if source.path is not None:
        files.append(source.path)
    files += files_named_in(source.keys.get("recipe"), Path())
    cases = [section["case"] for section in _sections_naming_a_case(source.keys)]
    return files, cases


def _sections_naming_a_case(keys: dict[str, Any]) -> list[dict[str, Any]]:
    """The top of the file names the case at the trial's draught, and [contract] the other."""
    return [
        section
        for section in (keys, keys.get("contract"))
        if isinstance(section, dict) and isinstance(section.get("case"), str)
    ]


def _case_beside(case: str, folder: Path) -> str:
    """A case's path from the trial's folder; or an example's name, if no such path exists."""
    path = beside(folder, case)
    if case in example_names() and not path.exists():
        return case
    return str(path)
