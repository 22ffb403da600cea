"""Long tables take a quicker route to the terminal, which must not show."""

import pytest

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
