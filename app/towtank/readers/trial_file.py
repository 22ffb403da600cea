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

_NAME = "trial.toml"


@attrs.frozen
class TrialSource:
    """`keys` are the trial file's, with each name of a file made whole; none for bare runs."""

    runs: Path
    path: Path | None = None
    keys: dict[str, Any] = attrs.Factory(dict)


def find_trial(reference: str | PathLike[str]) -> Path | None:
    """The trial file that a path, a folder or an example's name stands for, if it is one."""
    path = Path(reference)
    if str(reference).casefold() in example_names() and not os.path.exists(path):  # noqa: PTH110
        path = EXAMPLES / str(reference).casefold()
    if os.path.isdir(path):  # noqa: PTH112 (it never raises)
        return path / _NAME
    return path if path.suffix.casefold() == ".toml" else None


def read_trial(reference: str | PathLike[str]) -> TrialSource:
    if (path := find_trial(reference)) is None:
        return TrialSource(Path(reference))
    keys, folder = read_toml(path), path.parent
    try:
        check_format(keys.pop("format", None), TRIAL_FORMAT)
        runs = keys.get("runs")
        if not (isinstance(runs, dict) and isinstance(runs.get("file"), str)):
            raise InputError('names no runs; add `file = "runs.csv"` under [runs]')
    except InputError as error:
        raise error.within(path) from None
    for holder in (keys, keys.get("contract")):
        if isinstance(holder, dict) and isinstance(case := holder.get("case"), str):
            holder["case"] = _case_beside(case, folder)
    if isinstance(recipe := keys.get("recipe"), str):
        keys["recipe"] = recipe_beside(recipe, folder)
    return TrialSource(beside(folder, runs.pop("file")), path, keys)


def _case_beside(case: str, folder: Path) -> str:
    own = beside(folder, case)
    return case if case in example_names() and not own.exists() else str(own)


def trial_inputs(reference: str | PathLike[str]) -> tuple[list[Path], list[str]]:
    """The files and the cases that a trial file names, as far as it can be read."""
    try:
        source = read_trial(reference)
    except InputError:
        return [], []
    holders = [own for own in (source.keys, source.keys.get("contract")) if isinstance(own, dict)]
    files = [
        source.runs,
        *filter(None, [source.path]),
        *files_named_in(source.keys.get("recipe"), Path()),
    ]
    return files, [case for own in holders if isinstance(case := own.get("case"), str)]
