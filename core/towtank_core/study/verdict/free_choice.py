"""Choose freely among all combinations: on the whole fleet, and again without each fold."""

from collections.abc import Sequence
from concurrent.futures import Executor

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, Recipe, recipe_at, shape_of
from towtank_core.errors import PredictionError
from towtank_core.numerics.arrays import Indices
from towtank_core.study.evidence import Evidence
from towtank_core.study.fleet.parallel import map_in_batches
from towtank_core.study.verdict.calibrated import Basis, Calibrated, JudgedCase, with_errors
from towtank_core.study.verdict.result import BEST_NAME
from towtank_core.study.verdict.support import clearly_above
from towtank_core.trials.factors.fit import FactorFit, plainest
from towtank_core.trials.log_errors import PointErrors
from towtank_core.trials.scoring import Score


@attrs.frozen(eq=False)
class _Task:
    """On one case, the recipe that the whole fleet chooses, and that which the other folds do."""

    case: JudgedCase
    chosen: Recipe
    chosen_by_others: Recipe


def free_choice(
    grid: Grid,
    evidence: Evidence,
    candidates: Indices,
    cases: Sequence[JudgedCase],
    executor: Executor | None = None,
) -> Calibrated:
    """The combination with the least loss. Its errors repeat that choice without each fold.

    Args:
        candidates: Flat places in the grid. Of two with equal loss, the earlier one is preferred.
    """
    fleet = evidence.fleet
    picks_by_model = evidence.picks(fleet.models, candidates)
    model_number = plainest([picks.loss for picks in picks_by_model])
    model, picks = fleet.models[model_number], picks_by_model[model_number]
    (loss,) = evidence.losses([model], candidates)
    has_least_loss = ~clearly_above(loss, loss.min())
    chosen = _recipe_at_place(grid, candidates[has_least_loss.argmax()])

    chosen_by_fold = [_recipe_at_place(grid, place) for place in picks.combinations]
    tasks = [
        _Task(case, chosen, chosen_by_fold[fold])
        for case, fold in zip(cases, evidence.folds.fold_of_case, strict=True)
    ]
    scores, held_out_errors = [], []
    for ship, shift, (score, held_out_score) in zip(
        fleet.ships,
        evidence.held_out_shifts(model, picks),
        map_in_batches(_score_both, tasks, executor),
        strict=True,
    ):
        scores.append(score)
        held_out_errors.append(PointErrors.of(held_out_score).less(shift, ship.hull))
    fit = FactorFit(fleet, [PointErrors.of(score) for score in scores], model)
    basis = Basis(cases, range(len(cases)), fit, is_chosen_anew=True)
    return with_errors(Calibrated(BEST_NAME, chosen, scores=scores), held_out_errors, basis)


def _score_both(task: _Task) -> tuple[Score, Score]:
    """This is the only step of the verdict that runs the chain, so a worker can do it."""
    score = _score(task.case, task.chosen)
    if task.chosen_by_others.labels() == task.chosen.labels():
        return score, score
    return score, _score(task.case, task.chosen_by_others)


def _recipe_at_place(grid: Grid, place: int) -> Recipe:
    method_numbers = np.unravel_index(place, shape_of(grid))
    return recipe_at(grid, tuple(int(number) for number in method_numbers))


def _score(case: JudgedCase, recipe: Recipe) -> Score:
    score = case.score(recipe)
    if isinstance(score, str):
        raise PredictionError(f"{case.case.name}: {score}")
    return score
