"""Recompute a few of a grid's combinations alone, to catch a method that mixes them up."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate, evaluate_towed
from towtank_core.chain.findings import FAILED, Finding
from towtank_core.chain.recipe import Grid, recipe_at
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.stages.bases import STAGES

_SPOTS = 3  # for each class of method that is not towtank's own
_SAME = 1e-6  # leaves room for a method's own iteration

ELEMENTWISE = "work element by element, with no mean, max or indexing over the inputs"

_Suspect = tuple[str, type]


def agree(together: Array, alone: Array) -> bool:
    return bool(np.allclose(together, alone.reshape(together.shape), rtol=_SAME, atol=0))


def mixing_methods(
    case: Case, grid: Grid, ship_speed: Array, results: list[Array], sound: Mask
) -> Iterator[Finding]:
    """A fault for each method whose `results`, power and revolutions, differ when it runs alone."""
    suspects = dict.fromkeys(
        (stage, type(choice.method))
        for stage in STAGES
        for choice in grid[stage]
        if not choice.shipped
    )
    failed: dict[_Suspect, tuple[int, ...]] = {}
    for suspect in suspects:
        for index in _spots(grid, sound, suspect):
            alone = _alone(case, recipe_at(grid, index).grid(), ship_speed, len(results))
            if not all(agree(own[index], lone) for own, lone in zip(results, alone, strict=True)):
                failed[suspect] = index
    for (stage, kind), index in failed.items():
        # Where a stage has only a third party's methods, one of them is in every combination.
        partners = {
            other: choice
            for other, choice in recipe_at(grid, index).choices.items()
            if other != stage and (other, type(choice.method)) in failed
        }
        message = f"gives other results among other combinations than alone; {ELEMENTWISE}"
        message += "".join(f" (or else {s}={c.label} does)" for s, c in partners.items())
        for place, choice in enumerate(grid[stage]):
            if type(choice.method) is kind:
                yield Finding(FAILED, message, stage, choice.label).pinned({stage: place})


def _spots(grid: Grid, sound: Mask, suspect: _Suspect) -> list[tuple[int, ...]]:
    """Combinations with this method, and with towtank's own in as many other stages as can be."""
    stage, kind = suspect

    def narrowed(mask: Mask, name: str, wanted: list[bool]) -> Mask:
        on_axis: Mask = np.reshape(wanted, (-1, *[1] * (len(STAGES) - 1 - STAGES.index(name))))
        return mask & on_axis

    mask = narrowed(sound, stage, [type(choice.method) is kind for choice in grid[stage]])
    for other in (name for name in STAGES if name != stage):
        if (known := narrowed(mask, other, [choice.shipped for choice in grid[other]])).any():
            mask = known
    places = np.flatnonzero(mask)
    if not places.size or sound.size == 1:
        return []
    picks = np.unique(places[np.linspace(0, len(places) - 1, _SPOTS).astype(int)])
    return [tuple(map(int, np.unravel_index(pick, mask.shape))) for pick in picks]


def _alone(case: Case, grid: Grid, ship_speed: Array, results: int) -> list[Array]:
    if results == 1:
        return [evaluate_towed(case, grid, ship_speed).effective_power]
    evaluation = evaluate(case, grid, ship_speed)
    return [evaluation.delivered_power, evaluation.revolutions]
