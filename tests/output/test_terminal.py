"""Tables fit the terminal, whatever they hold."""

import pytest

from helpers import run
from towtank.output.terminal import render
from towtank.output.view import Listing


@pytest.mark.parametrize(
    ("name", "caption"),
    [("ittc78", "Short."), ("m" * 120, ""), ("ittc78", "long " * 30), ("伴流係数の尺度影響", "")],
    ids=["plain", "long cell", "long caption", "wide letters"],
)
def test_a_long_table_is_laid_out_like_a_short_one(name, caption):
    def distinct_lines(count):
        rows = [[f"{name}\nnone", "5.14"]] * count
        listing = Listing("Ranking", ["method", "rms\n[%]"], rows, caption, "l")
        return list(dict.fromkeys(render([listing]).splitlines()))

    assert distinct_lines(1001) == distinct_lines(1)
    assert max(map(len, distinct_lines(1001))) <= 100


def test_a_ranking_row_takes_one_line():
    lines = run("compare", "m2890c", "--top", 300).stdout.splitlines()
    first = next(i for i, line in enumerate(lines) if line.startswith("  1 "))
    assert [int(line.split()[0]) for line in lines[first : first + 300]] == list(range(1, 301))
    assert all(len(line.split()) >= 11 for line in lines[first : first + 300])
