"""Reach the verdict from the evidence of a fleet."""

from collections.abc import Collection, Mapping, Sequence

import attrs
import numpy as np

from towtank_core.chain.recipe import Choice, Grid, Recipe
from towtank_core.numerics.arrays import Indices
from towtank_core.study.evidence import Evidence
from towtank_core.study.verdict.calibrated import Calibrated, JudgedCase
from towtank_core.study.verdict.choice import ChoiceResult, choose_best, try_choice, why_no_choice
from towtank_core.study.verdict.contest import overall_difference
from towtank_core.study.verdict.result import BEST_NAME, Verdict
from towtank_core.study.verdict.support import (
    support_by_resampling,
    support_for_all,
)
from towtank_core.trials.log_errors import PointErrors, Shift, held_out


def judge_fleet(
    grid: Grid,
    evidence: Evidence,
    included: Indices,
    candidates: Indices,
    cases: Sequence[JudgedCase],
    recipes: Mapping[str, Recipe],
    asked: Sequence[str] = (),
    choice_results: Sequence[ChoiceResult] | None = None,
) -> Verdict:
    """Judge the methods of a grid, and the named recipes, by the trials of the cases.

    Args:
        included: The flat places in the grid of the combinations that have a result.
        candidates: The flat places of those that are also physical. Of two with equal loss, the
            earlier one is preferred.
        cases: The distinct cases, in the order in which the evidence has them.
        asked: The names of the recipes to set against one another.
        choice_results: What `try_choice` gave on each case, if workers have done that already.
    """
    named = [_calibrate_named(name, recipe, cases) for name, recipe in recipes.items()]
    named.sort(key=_held_out_loss)
    reason = why_no_choice(len(cases), candidates)
    if reason is not None:
        return Verdict(len(cases), reason, support_for_all(grid, included), None, named, asked)

    if choice_results is None:
        choices = choose_best(grid, evidence, candidates)
        choice_results = list(map(try_choice, cases, choices))
    best = _calibrate_best(_name_for_best(recipes), choice_results, cases)
    stages = support_by_resampling(grid, evidence, included, candidates)
    rejected = [
        choice
        for stage, support in stages.items()
        for choice in grid[stage]
        if choice.label in support.ruled_out
    ]
    named = [
        attrs.evolve(recipe, ruled_out=is_ruled_out(recipe, rejected, best)) for recipe in named
    ]
    return Verdict(len(cases), None, stages, best, named, asked)


def is_ruled_out(named: Calibrated, rejected: Sequence[Choice], best: Calibrated) -> bool:
    """A named recipe is out if it is unphysical, has a ruled-out method, or loses to the best."""
    if not named.errors:
        return False  # it does not work on every case, so it is not judged
    if named.reason is not None:
        return True
    if any(choice in rejected for choice in named.recipe.choices.values()):
        return True
    return overall_difference(named.errors, best.errors).sign > 0


def _name_for_best(taken_names: Collection[str]) -> str:
    """Tables tell recipes apart by name, so the best one never shares a named recipe's."""
    name = BEST_NAME
    while name in taken_names:
        name += " combination"
    return name


def _held_out_loss(recipe: Calibrated) -> float:
    """Infinite for a recipe that does not work on every case."""
    if not recipe.scores:
        return np.inf
    return sum(case.loss for case in recipe.errors)


def _calibrate_named(name: str, recipe: Recipe, cases: Sequence[JudgedCase]) -> Calibrated:
    def about(case: JudgedCase, reason: str) -> str:
        return f"{case.case.name}: {reason}" if len(cases) > 1 else reason

    scores = []
    for case in cases:
        score = case.named[name]
        if isinstance(score, str):
            return Calibrated(name, recipe, reason=about(case, score))
        scores.append(score)
    unphysical = (about(case, case.unphysical[name]) for case in cases if name in case.unphysical)
    errors = [PointErrors.of(score) for score in scores]
    calibrated = Calibrated.of(name, recipe, Shift.of(errors), held_out(errors))
    return attrs.evolve(calibrated, reason=next(unphysical, None), scores=scores, cases=cases)


def _calibrate_best(
    name: str, results: Sequence[ChoiceResult], cases: Sequence[JudgedCase]
) -> Calibrated:
    """The held-out errors repeat both the choice and the calibration without each fold."""
    scores = [result.best_score for result in results]
    shift = Shift.of([PointErrors.of(score) for score in scores])
    held_out_errors = [result.held_out_errors for result in results]
    best = Calibrated.of(name, results[0].best, shift, held_out_errors)
    return attrs.evolve(best, scores=scores, cases=cases)
