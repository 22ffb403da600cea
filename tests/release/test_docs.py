"""The manual's examples run, its links lead somewhere, and its generated parts are current."""

import importlib
import re
import shlex

import pytest

import catalogue
import towtank
import towtank_core
import towtank_plugins
from helpers import ROOT, run
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.outputs import Output

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [name for name, path in PAGES.items() if "```" in path.read_text("utf-8")]
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    ran, printed = 0, ""
    for language, text in BLOCK.findall(PAGES[page].read_text("utf-8")):
        if named := re.match(r"# file: (\S+)\n", text):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif language == "python":
            importlib.invalidate_caches()
            exec(compile(text, page, "exec"), {"__name__": "__main__"})
            ran += 1
        elif language == "sh":
            for command in re.findall(r"(?:^|&& )towtank (.*)", text, re.MULTILINE):
                printed += run(*shlex.split(command, comments=True)).stdout
                ran += 1
    assert ran
    quoted = re.findall(r"^> (.*)", PAGES[page].read_text("utf-8"), re.MULTILINE)
    assert " ".join(quoted) in " ".join(printed.split())


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    targets = re.findall(r"\]\(([\w./-]+\.\w+|\.\./[\w/]+)[#)]", PAGES[page].read_text("utf-8"))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_the_catalogue_is_current():
    assert PAGES["methods.md"].read_text("utf-8") == catalogue.text(), (
        "run docs/generators/catalogue.py"
    )


@pytest.mark.parametrize("package", [towtank, towtank_core, towtank_plugins])
def test_every_public_name_exists(package):
    assert all(getattr(package, name) is not None for name in package.__all__)


def test_the_reference_names_every_field_that_a_method_receives_or_returns():
    kinds = [getattr(towtank_core, name) for name in towtank_core.__all__]
    passed = [k for k in kinds if isinstance(k, type) and issubclass(k, Inputs | Output)]
    others = [getattr(towtank_core, name) for name in ("CalmWater", "Estimated", "Flow", "Hull")]
    unsaid = [
        f"{kind.__name__}.{name}"
        for kind in (*passed, *others)
        for name in set(vars(kind)) - {"limits", "scattered", "along", "section"}
        if name[0] != "_"
        and not re.search(rf"[`.]{name}[`(]", PAGES["plugin-reference.md"].read_text("utf-8"))
    ]
    assert (len(passed), unsaid) == (29, [])
