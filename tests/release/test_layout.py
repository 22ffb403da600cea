"""The layout that docs/development.md describes."""

import ast
from collections import Counter

from helpers import ROOT

SOURCES = [
    path
    for pattern in ("app", "core", "methods_*", "motions", "plugins", "tests")
    for path in ROOT.glob(f"{pattern}/**/*.py")
]


def test_no_folder_has_more_than_16_modules():
    sizes = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert max(sizes.values()) <= 16, sizes.most_common(1)


def test_every_package_says_what_it_is_for():
    packages = [path for path in SOURCES if path.name == "__init__.py"]
    assert [p for p in packages if not ast.get_docstring(ast.parse(p.read_bytes()))] == []
