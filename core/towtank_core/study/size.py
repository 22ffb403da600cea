"""How much a study must hold: refuse one that is too large, and keep a large fleet small."""

from math import prod
from typing import Any

import numpy as np

from towtank_core.chain.recipe import Grid, shape_of
from towtank_core.errors import InputError
from towtank_core.stages.table import STAGES
from towtank_core.study.bins import MOST_BINS

_MOST_IN_DOUBLE_PRECISION = 30e6  # cases times combinations
_CASE_LIMIT = 900e6  # bytes, to evaluate one case
_FLEET_LIMIT = 1700e6  # bytes, with what is kept of all the cases
_BYTES_PER_POINT = 16  # power and revolutions
_BYTES_PER_COMBINATION = 150  # scores, masks and the sort
_BYTES_PER_CASE = 4  # each case's error, for leaving one out
_BYTES_PER_BIN = 12  # the verdict's evidence


def check_size(grid: Grid, speeds: int, cases: int = 1) -> None:
    """Refuse a grid that would not fit in memory with this many speeds and cases."""
    shape = shape_of(grid)
    size = prod(shape)
    needed = size * (speeds * _BYTES_PER_POINT + _BYTES_PER_COMBINATION)
    limit = _CASE_LIMIT
    if needed <= _CASE_LIMIT:
        needed += size * (cases * _BYTES_PER_CASE + min(cases, MOST_BINS) * _BYTES_PER_BIN)
        limit = _FLEET_LIMIT
    if needed > limit:
        widest = STAGES[int(np.argmax(shape))]
        raise InputError(
            f"the grid is too large to hold: {size:,} combinations ({' × '.join(map(str, shape))}) "
            f"at {speeds} speeds on {cases} case(s) need {needed / 1e9:.1f} GB, and the limit is "
            f"{limit / 1e9:.1f} GB; narrow it with --use {widest}=METHOD,METHOD, or with "
            "--recipe NAME --vary STAGE"
        )


def precision_for(grid: Grid, cases: int) -> type[np.floating[Any]]:
    """The type in which each case's errors are kept. A large fleet keeps 7 digits."""
    if cases * prod(shape_of(grid)) < _MOST_IN_DOUBLE_PRECISION:
        return np.float64
    return np.float32
