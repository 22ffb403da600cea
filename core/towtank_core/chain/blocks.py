"""Evaluate a large grid block by block, and refuse one that could not be held."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import Finding
from towtank_core.chain.recipe import Grid, shape_of
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array
from towtank_core.stages.bases import STAGES

_BLOCK_POINTS = 1_600_000  # combinations × speeds; bounds the chain's temporaries
_MEMORY = 900e6  # bytes, for one case
_FLEET_MEMORY = 1700e6  # for what is kept of all cases
_BYTES_A_POINT = 16  # power and revolutions
_BYTES_A_COMBINATION = 150  # scores, masks and the sort
_BYTES_A_CASE = 4  # each case's error, for leaving one out
_BYTES_A_FOLD, _MOST_FOLDS = 12, 100  # the verdict's evidence


def check_size(grid: Grid, speeds: int, cases: int = 1) -> None:
    shape = shape_of(grid)
    size = prod(shape)
    one = size * (speeds * _BYTES_A_POINT + _BYTES_A_COMBINATION)
    fleet = one + size * (cases * _BYTES_A_CASE + min(cases, _MOST_FOLDS) * _BYTES_A_FOLD)
    needed, limit = (one, _MEMORY) if one > _MEMORY else (fleet, _FLEET_MEMORY)
    if needed > limit:
        widest = STAGES[int(np.argmax(shape))]
        raise InputError(
            f"the grid is too large to hold: {size:,} combinations ({' × '.join(map(str, shape))}) "
            f"at {speeds} speeds on {cases} case(s) need {needed / 1e9:.1f} GB, and the limit is "
            f"{limit / 1e9:.1f} GB; narrow it with --use {widest}=METHOD,METHOD, or with "
            "--recipe NAME --vary STAGE"
        )


def _blocks(shape: tuple[int, ...], speeds: int) -> Iterator[tuple[slice, ...]]:
    cuts = []
    for axis, size in enumerate(shape):
        step = max(_BLOCK_POINTS // (prod(shape[axis + 1 :]) * speeds), 1)
        cuts.append([slice(start, min(start + step, size)) for start in range(0, size, step)])
    return product(*cuts)


def evaluate_in_blocks(
    case: Case, grid: Grid, ship_speed: Array
) -> tuple[Array, Array, list[Finding]]:
    """Delivered power and revolutions on the axes (*stages, speed), and the findings."""
    blocks = list(_blocks(shape_of(grid), len(ship_speed)))
    if len(blocks) == 1:
        whole = evaluate(case, grid, ship_speed)
        return whole.delivered_power[0], whole.revolutions[0], whole.findings
    power, revolutions = np.moveaxis(np.empty((2, len(ship_speed), *shape_of(grid))), 1, -1)
    findings = []
    for block in blocks:
        window = dict(zip(STAGES, block, strict=True))
        part = evaluate(case, {stage: grid[stage][window[stage]] for stage in STAGES}, ship_speed)
        power[block], revolutions[block] = part.delivered_power[0], part.revolutions[0]
        findings += [finding.within(window) for finding in part.findings]
    return power, revolutions, findings
