"""Choose the best combination: on the whole fleet, and again without each fold of cases."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, Recipe, recipe_at, shape_of
from towtank_core.errors import PredictionError
from towtank_core.numerics.arrays import Indices
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import Compact
from towtank_core.study.verdict.calibrated import JudgedCase
from towtank_core.study.verdict.support import FEWEST_CASES, clearly_above
from towtank_core.trials.log_errors import PointErrors, Shift
from towtank_core.trials.scoring import Score


@attrs.frozen(eq=False)
class CaseChoice:
    """What to try on one case.

    Attributes:
        best: The recipe that the whole fleet chooses.
        held_out: The recipe that the cases outside this case's fold choose.
        shift: The mean errors of `held_out` on those other cases.
    """

    best: Recipe
    held_out: Recipe
    shift: Shift


@attrs.frozen(eq=False)
class ChoiceResult:
    """How a `CaseChoice` did on its case."""

    best: Recipe
    best_score: Score
    held_out_errors: PointErrors


def why_no_choice(case_count: int, candidates: Indices) -> str | None:
    if case_count < FEWEST_CASES:
        ships = "One ship" if case_count == 1 else f"{case_count} ships"
        return f"{ships} cannot separate the methods: that takes {FEWEST_CASES} or more"
    if not candidates.size:
        return "Every combination is unphysical on some ship, so none is judged; see the warnings"
    return None


def choose_best(grid: Grid, evidence: Evidence, candidates: Indices) -> Sequence[CaseChoice]:
    """One choice for each case of the evidence; none at all if the trials cannot choose.

    Args:
        candidates: The flat places in the grid of the physical combinations. Of two with equal
            loss, the earlier one is preferred.
    """
    if why_no_choice(evidence.cases, candidates) is not None:
        return []
    best = _recipe_at_place(grid, _first_of_least_loss(candidates, evidence.loss(candidates)))
    choice_by_fold = [
        CaseChoice(best, _recipe_at_place(grid, place), evidence.shift(place, without=fold))
        for fold, place in enumerate(evidence.best_without_each_fold(candidates).tolist())
    ]
    return [choice_by_fold[evidence.fold_of(case)] for case in range(evidence.cases)]


def try_choice(case: JudgedCase, choice: CaseChoice) -> ChoiceResult:
    """This is the only step of the verdict that runs the chain, so a worker can do it."""
    best_score = _score(case, choice.best)
    held_out_score = best_score
    if choice.held_out.labels() != choice.best.labels():
        held_out_score = _score(case, choice.held_out)
    return ChoiceResult(choice.best, best_score, PointErrors.of(held_out_score).less(choice.shift))


def _first_of_least_loss(candidates: Indices, loss: Compact) -> int:
    has_least_loss = ~clearly_above(loss, loss.min())
    return int(candidates[has_least_loss.argmax()])


def _recipe_at_place(grid: Grid, place: int) -> Recipe:
    method_numbers = np.unravel_index(place, shape_of(grid))
    return recipe_at(grid, tuple(int(number) for number in method_numbers))


def _score(case: JudgedCase, recipe: Recipe) -> Score:
    score = case.score(recipe)
    if isinstance(score, str):
        raise PredictionError(f"{case.case.name}: {score}")
    return score
