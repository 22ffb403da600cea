"""Evaluate a large grid block by block, which bounds the memory of the chain's temporaries."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from towtank_core.chain.evaluation import Evaluation, Propulsion, evaluate
from towtank_core.chain.findings import Finding
from towtank_core.chain.recipe import shape_of
from towtank_core.chain.scope import Scope
from towtank_core.numerics.arrays import Array
from towtank_core.stages.table import STAGES

_BLOCK_POINTS = 1_600_000  # combinations times speeds


def evaluate_grid(scope: Scope, ship_speed: Array) -> Evaluation:
    """As `evaluate`, for a grid of any size. The result has no trace."""
    shape = shape_of(scope.grid)
    blocks = list(_blocks(shape, len(ship_speed)))
    if len(blocks) == 1:
        evaluation = evaluate(scope, ship_speed)
        return Evaluation(evaluation.outcome, evaluation.findings, trace=None)
    array_count = 2 if scope.has_propulsion else 1
    # Each speed's results lie together in memory, as they do in a single block.
    arrays = np.moveaxis(np.empty((array_count, len(ship_speed), 1, *shape)), 1, -1)
    findings: list[Finding] = []
    for block in blocks:
        window = dict(zip(STAGES, block, strict=True))
        grid = {stage: scope.grid[stage][window[stage]] for stage in STAGES}
        evaluation = evaluate(scope.narrowed(grid), ship_speed)
        for whole, part in zip(arrays, evaluation.arrays, strict=True):
            whole[:, *block] = part
        findings += [finding.within(window) for finding in evaluation.findings]
    outcome = Propulsion(*arrays) if scope.has_propulsion else arrays[0]
    return Evaluation(outcome, findings, trace=None)


def _blocks(shape: tuple[int, ...], speed_count: int) -> Iterator[tuple[slice, ...]]:
    cuts_by_axis = []
    for axis, size in enumerate(shape):
        points_per_method = prod(shape[axis + 1 :]) * speed_count
        step = max(_BLOCK_POINTS // points_per_method, 1)
        starts = range(0, size, step)
        cuts_by_axis.append([slice(start, min(start + step, size)) for start in starts])
    return product(*cuts_by_axis)
