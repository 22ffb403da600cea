"""How well "pick the recipe with the least raw error" does on a case that had no part in it."""

from functools import reduce
from typing import TypedDict

import attrs
import numpy as np

from towtank_core.chain.recipe import Recipe, recipe_at
from towtank_core.numerics.arrays import Indices, unbroadcast
from towtank_core.numerics.held_out import Folds
from towtank_core.study.fleet.pool import Pool
from towtank_core.trials.factors.hulls import hulls_of


class FoldDict(TypedDict):
    case: str
    recipe: dict[str, str]
    power_rms: float


class HeldOutDict(TypedDict):
    in_sample_rms: float
    held_out_rms: float
    folds: list[FoldDict]


@attrs.frozen
class Fold:
    """The recipe that is best on all other hulls, and its error on this case."""

    case: str
    recipe: Recipe
    power_rms: float


@attrs.frozen
class HeldOut:
    """The error of "pick the best recipe": on the cases it was picked on, and on a new one."""

    in_sample_rms: float
    held_out_rms: float
    folds: tuple[Fold, ...]

    def to_dict(self) -> HeldOutDict:
        return {
            "in_sample_rms": self.in_sample_rms,
            "held_out_rms": self.held_out_rms,
            "folds": [
                {"case": fold.case, "recipe": fold.recipe.labels(), "power_rms": fold.power_rms}
                for fold in self.folds
            ],
        }


def hold_out_each_case(pool: Pool) -> HeldOut | None:
    """None unless there are trials, and at least two hulls."""
    groups = hulls_of([study.case for study in pool.cases])
    if not pool.has_trials or groups.count < 2:
        return None
    shape, places = _contenders(pool, groups)
    squares = [np.broadcast_to(of_case, shape)[places] for of_case in pool.power_squares]
    picks = [int(np.argmin(others)) for others in groups.sums_of_others(squares)]

    folds = []
    for study, of_case, group in zip(pool.cases, squares, groups.fold_of_case, strict=True):
        pick = picks[group]
        recipe = recipe_at(pool.planned.grid, tuple(int(numbers[pick]) for numbers in places))
        folds.append(Fold(study.case.name, recipe, float(of_case[pick]) ** 0.5))
    in_sample_rms = np.sqrt(np.mean(squares, axis=0, dtype=np.float64).min())
    held_out_rms = np.sqrt(np.mean([fold.power_rms**2 for fold in folds]))
    return HeldOut(float(in_sample_rms), float(held_out_rms), tuple(folds))


def _contenders(pool: Pool, groups: Folds) -> tuple[tuple[int, ...], tuple[Indices, ...]]:
    """The shape in which the errors are stored, and the places there that any fold could pick.

    A fold's pick does no worse on the other folds than the overall best does on all of them. That
    leaves few of the combinations, and saves a search of the whole grid for each fold.
    """
    total = np.where(unbroadcast(pool.included), 0.0, np.inf)
    largest_part = np.zeros(())
    for members in groups.cases_in_each():
        part = reduce(np.add, [pool.power_squares[case] for case in members])
        total = total + part
        largest_part = np.fmax(largest_part, part)
    total[np.isnan(total)] = np.inf
    return total.shape, np.nonzero(total - largest_part <= total.min())
