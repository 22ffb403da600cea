"""How much a study must hold: refuse one that is too large, and keep a large fleet small."""

from math import prod
from typing import Any

import numpy as np

from towtank_core.chain.recipe import Grid, shape_of
from towtank_core.errors import InputError
from towtank_core.stages.bases import STAGES
from towtank_core.study.evidence import MOST_FOLDS

_MOST_EXACT = 30e6  # cases times combinations
_MEMORY = 900e6  # bytes, for one case
_FLEET_MEMORY = 1700e6  # for what is kept of all cases
_BYTES_A_POINT = 16  # power and revolutions
_BYTES_A_COMBINATION = 150  # scores, masks and the sort
_BYTES_A_CASE = 4  # each case's error, for leaving one out
_BYTES_A_FOLD = 12  # the verdict's evidence


def check_size(grid: Grid, speeds: int, cases: int = 1) -> None:
    shape = shape_of(grid)
    size = prod(shape)
    one = size * (speeds * _BYTES_A_POINT + _BYTES_A_COMBINATION)
    fleet = one + size * (cases * _BYTES_A_CASE + min(cases, MOST_FOLDS) * _BYTES_A_FOLD)
    needed, limit = (one, _MEMORY) if one > _MEMORY else (fleet, _FLEET_MEMORY)
    if needed > limit:
        widest = STAGES[int(np.argmax(shape))]
        raise InputError(
            f"the grid is too large to hold: {size:,} combinations ({' × '.join(map(str, shape))}) "
            f"at {speeds} speeds on {cases} case(s) need {needed / 1e9:.1f} GB, and the limit is "
            f"{limit / 1e9:.1f} GB; narrow it with --use {widest}=METHOD,METHOD, or with "
            "--recipe NAME --vary STAGE"
        )


def precision_for(grid: Grid, cases: int) -> type[np.floating[Any]]:
    """Of each case's errors, which in a large fleet keep 7 digits."""
    return np.float64 if cases * prod(shape_of(grid)) < _MOST_EXACT else np.float32
