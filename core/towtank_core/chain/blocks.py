"""Evaluate a large grid block by block."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import Finding
from towtank_core.chain.recipe import Grid, shape_of
from towtank_core.numerics.arrays import Array
from towtank_core.stages.bases import STAGES

_BLOCK_POINTS = 1_600_000  # combinations × speeds; bounds the chain's temporaries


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
