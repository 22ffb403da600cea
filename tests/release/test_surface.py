"""What a release offered is still there, and asks for nothing more than it did."""

import re

import pytest

from helpers import STORED
from surface import REQUIRES, surface

RELEASES = sorted(STORED.glob("surface_*.txt"))


def without_fitted_values(lines):
    """A calibrated method's label is a key. Its values are results, which other tests check."""
    return {re.sub(r"=\d\.\d{7,}", "=FITTED", line) for line in lines}


@pytest.fixture(scope="module")
def current():
    return without_fitted_values(surface())


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return without_fitted_values(request.param.read_text("utf-8").splitlines())


def test_nothing_released_is_gone(released, current):
    assert len(released) > 1000
    assert sorted(line for line in released - current if REQUIRES not in line) == []


def test_nothing_released_requires_more(released, current):
    demands = (line for line in current - released if REQUIRES in line)
    assert sorted(line for line in demands if line.partition(REQUIRES)[0] in released) == []
