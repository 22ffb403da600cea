"""Recompute a few of a grid's combinations alone, to catch a method that mixes them up."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import FAILED, Finding
from towtank_core.chain.recipe import Choice, Grid, recipe_at, with_fallbacks
from towtank_core.chain.scope import Scope
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.stages.table import STAGES

_CHECKS_PER_CLASS = 3  # for each class of method that is not towtank's own
_TOLERANCE = 1e-6  # leaves room for a method's own iteration

ELEMENTWISE = "work element by element, with no mean, max or indexing over the inputs"


@attrs.frozen
class _MethodClass:
    stage: str
    kind: type

    def includes(self, choice: Choice) -> bool:
        return any(type(candidate.method) is self.kind for candidate in choice.in_turn)


def agree(together: Array, alone: Array) -> bool:
    return bool(np.allclose(together, alone.reshape(together.shape), rtol=_TOLERANCE, atol=0))


def spot_check(
    scope: Scope, ship_speed: Array, results: Sequence[Array], has_result: Mask
) -> Iterator[Finding]:
    """A fault for each third party's method whose results differ when it runs alone.

    Args:
        results: `Evaluation.arrays`, on the axes (*stages, speed).
        has_result: The combinations without a fault.
    """
    grid = scope.grid
    failed_at: dict[_MethodClass, tuple[int, ...]] = {}
    for method_class in _third_party_classes(grid):
        for index in _combinations_to_check(grid, has_result, method_class):
            alone = evaluate(scope.narrowed(recipe_at(grid, index).grid()), ship_speed)
            pairs = zip(results, alone.arrays, strict=True)
            if not all(agree(in_grid[index], single) for in_grid, single in pairs):
                failed_at[method_class] = index

    for method_class, index in failed_at.items():
        message = f"gives other results among other combinations than alone; {ELEMENTWISE}"
        # Where a stage has only a third party's methods, one of them is in every combination.
        for stage, choice in recipe_at(grid, index).choices.items():
            partner_class = _MethodClass(stage, type(choice.method))
            if stage != method_class.stage and partner_class in failed_at:
                message += f" (or else {stage}={choice.label} does)"
        for position, choice in enumerate(grid[method_class.stage]):
            if method_class.includes(choice):
                fault = Finding(FAILED, message, method_class.stage, choice.label)
                yield fault.pinned({method_class.stage: position})


def _third_party_classes(grid: Grid) -> list[_MethodClass]:
    classes = []
    for stage in STAGES:
        third_party = [choice for choice in with_fallbacks(grid[stage]) if not choice.shipped]
        classes += [_MethodClass(stage, type(choice.method)) for choice in third_party]
    return list(dict.fromkeys(classes))


def _combinations_to_check(
    grid: Grid, has_result: Mask, method_class: _MethodClass
) -> list[tuple[int, ...]]:
    """Combinations with this method, and with towtank's own in as many other stages as can be."""
    if has_result.size == 1:
        return []
    is_of_class = [method_class.includes(choice) for choice in grid[method_class.stage]]
    candidates = has_result & _on_stage_axis(method_class.stage, is_of_class)
    for stage in STAGES:
        if stage == method_class.stage:
            continue
        is_shipped = [_is_shipped(choice) for choice in grid[stage]]
        with_shipped = candidates & _on_stage_axis(stage, is_shipped)
        if with_shipped.any():
            candidates = with_shipped
    flat_indices = np.flatnonzero(candidates)
    if not flat_indices.size:
        return []
    evenly_spaced = np.linspace(0, len(flat_indices) - 1, _CHECKS_PER_CLASS).astype(int)
    picked = np.unique(flat_indices[evenly_spaced])
    return [tuple(map(int, np.unravel_index(flat, candidates.shape))) for flat in picked]


def _is_shipped(choice: Choice) -> bool:
    return all(candidate.shipped for candidate in choice.in_turn)


def _on_stage_axis(stage: str, by_method: list[bool]) -> Mask:
    later_stages = len(STAGES) - 1 - STAGES.index(stage)
    return np.reshape(by_method, (-1, *[1] * later_stages))
