"""Tables fit the terminal, whatever they hold."""

import re

import pytest

import towtank
from helpers import run
from towtank.output.terminal import render
from towtank.output.view import Listing
from towtank.output.views.prediction import prediction_view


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


@pytest.mark.parametrize("columns", [60, 80])
def test_a_narrow_terminal_loses_no_digit(kcs, monkeypatch, columns):
    blocks = prediction_view(towtank.predict(kcs), explain=True).blocks
    wide = render(blocks)
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    narrow = re.sub("\x1b.*?m", "", render(blocks, on_screen=True))
    assert max(map(len, narrow.splitlines())) <= columns
    assert {word for word in wide.split() if "─" not in word} <= set(narrow.split())
