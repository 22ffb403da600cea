"""What many tests need: reference tables, other people's files, and the command line."""

import csv
import io
import json
import shutil
import subprocess
import sys
import textwrap
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from towtank.cli import main
from towtank.readers.case_file import EXAMPLES

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
STORED = ROOT / "tests" / "stored"
OUTSIDE = ROOT.parent / "shared" / "outside"
needs_outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="other people's data are absent")


def columns_of(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {key: _array([row[key] for row in rows]) for key in rows[0]}


def _array(cells):
    return np.array(cells, dtype=str if cells[0][0].isalpha() else float)


def reference(name):
    return columns_of(REFERENCE / f"{name}.csv")


def column(result, key):
    return np.array([point[key] for point in result.points])


def steps(prediction):
    """The values of `--explain` by symbol."""
    return {step.symbol: step.values for step in prediction.explain()}


def kinds(result):
    return {note.kind for note in result.warnings}


def messages(result):
    return "\n".join(note.message for note in result.warnings)


def changed(case, section, **keys):
    """The case with some keys of one section replaced."""
    return case.replace(**{section: {**dict(getattr(case, section)), **keys}})


def copy_example(name, folder):
    return Path(shutil.copytree(EXAMPLES / name, folder / name))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def run(*arguments, status=0, cwd=".", env=None):
    """A command as a user types it. Only one with its own environment gets its own process."""
    words = list(map(str, arguments))
    if env is None:
        done = _in_this_process(words, cwd)
    else:
        command = [sys.executable, "-m", "towtank", *words]
        done = subprocess.run(
            command, capture_output=True, encoding="utf-8", cwd=cwd, env=env, check=False
        )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def _in_this_process(words, cwd):
    with (
        chdir(cwd),
        mock.patch("sys.argv", ["towtank", *words]),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
        pytest.raises(SystemExit) as exited,
    ):
        main()
    return subprocess.CompletedProcess(
        words, exited.value.code or 0, out.getvalue(), err.getvalue()
    )


def run_json(*arguments, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(run(*arguments, "--format", "json", **options).stdout, parse_constant=refuse)


def messages_of(document):
    return "\n".join(warning["message"] for warning in document["warnings"])


PLUGIN = '''
from towtank_core import Wake, WakeScaling
from towtank_plugins import hookimpl

class Half(WakeScaling):
    """Half the model wake."""
    name = "half"
    source = "a test"
    def compute(self, x):
        return Wake(x.model_wake, x.model_wake / 2)

@hookimpl
def towtank_methods():
    return [Half]
'''


def loose(folder, name="mine", text=PLUGIN):
    path = folder / f"{name}.py"
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path
