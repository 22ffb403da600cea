"""Pool the cases of a study. Each case weighs the same, however many trial points it has."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, Recipe, recipe_at, shape_of
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.study.case_study import CaseStudy
from towtank_core.trials.scoring import Moments, Score


@attrs.define(eq=False)
class Pool:
    """Running sums, so that a fleet keeps only one grid of errors for each case."""

    cases: list[CaseStudy] = attrs.Factory(list)
    power_squares: list[Array] = attrs.Factory(list)
    _sums: dict[str, Moments] = attrs.Factory(dict)
    _counts: dict[str, int] = attrs.Factory(dict)

    def add(self, study: CaseStudy) -> None:
        """Take over the case's grids of errors."""
        self.cases.append(study)
        if study.power is not None:
            self.power_squares.append(study.power.mean_square)
        for name, own in (("power", study.power), ("rpm", study.rpm)):
            if own is not None:
                if (sums := self._sums.get(name)) is not None:
                    own = Moments(sums.mean + own.mean, sums.mean_square + own.mean_square)
                self._sums[name], self._counts[name] = own, self._counts.get(name, 0) + 1
        study.power = study.rpm = None

    def scores(self) -> dict[str, Array]:
        """`power_rms` first; the rpm measures only if some trials give rpm."""
        scores = {}
        for name, sums in self._sums.items():
            scores[f"{name}_rms"] = np.sqrt(sums.mean_square / self._counts[name])
            scores[f"{name}_bias"] = sums.mean / self._counts[name]
        return scores


def pooled_measures(scores: Sequence[Score]) -> dict[str, float | None]:
    """The same pooling for a single recipe."""
    measures: dict[str, float | None] = {}
    for name in ("power", "rpm"):
        errors = [e for score in scores if (e := getattr(score, f"{name}_errors")) is not None]
        squares, means = [np.mean(e**2) for e in errors], [np.mean(e) for e in errors]
        measures[f"{name}_rms"] = float(np.sqrt(np.mean(squares))) if errors else None
        measures[f"{name}_bias"] = float(np.mean(means)) if errors else None
    return measures


@attrs.frozen
class Fold:
    """The recipe that is best on all other cases, and its error on this one."""

    case: str
    recipe: Recipe
    power_rms: float


@attrs.frozen
class HeldOut:
    """The error of "pick the best recipe": on the cases it was picked on, and on a new one."""

    in_sample_rms: float
    held_out_rms: float
    folds: tuple[Fold, ...]

    def to_dict(self) -> dict[str, Any]:
        folds = [
            {"case": fold.case, "recipe": fold.recipe.labels(), "power_rms": fold.power_rms}
            for fold in self.folds
        ]
        return attrs.asdict(self, recurse=False) | {"folds": folds}


def leave_one_out(pool: Pool, grid: Grid, included: Mask) -> HeldOut:
    candidates = np.flatnonzero(included)
    total = np.zeros(len(candidates))
    for squares in pool.power_squares:
        total += squares.ravel()[candidates]
    folds = []
    for study, squares in zip(pool.cases, pool.power_squares, strict=True):
        own = squares.ravel()[candidates]
        best = int(np.argmin(total - own))
        place = tuple(map(int, np.unravel_index(candidates[best], shape_of(grid))))
        folds.append(Fold(study.case.name, recipe_at(grid, place), float(np.sqrt(own[best]))))
    held_out = np.sqrt(np.mean([fold.power_rms**2 for fold in folds]))
    return HeldOut(float(np.sqrt(total.min() / len(folds))), float(held_out), tuple(folds))
