"""Pool the cases of a study. Each case weighs the same, however many trial points it has."""

from collections import Counter
from functools import reduce
from typing import Any

import attrs
import numpy as np

from towtank_core.chain.findings import Finding, merge_into
from towtank_core.chain.recipe import Grid, Recipe, recipe_at, shape_of
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask, unbroadcast
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.evidence import Evidence
from towtank_core.trials.scoring import Moments


@attrs.define(eq=False)
class Pool:
    """What the cases of a study add up to.

    Attributes:
        shape: Of the grid. The masks and the sums may be folded, and broadcast to it.
        precision: Of `power_squares`, of which a large fleet has many.
        originals: For each case, the number of the first case with the very same data.
        findings: Each warning, with the combinations that it touches on any case.
    """

    precision: type[np.floating[Any]] = np.float64
    shape: tuple[int, ...] = ()
    cases: list[CaseStudy] = attrs.Factory(list)
    originals: list[int] = attrs.Factory(list)
    sound: Mask = attrs.Factory(lambda: np.array(True))
    included: Mask = attrs.Factory(lambda: np.array(True))
    findings: dict[Note, list[Finding]] = attrs.Factory(dict)
    power_squares: list[Array] = attrs.Factory(list)
    _sums: dict[str, Moments] = attrs.Factory(dict)
    _counts: dict[str, int] = attrs.Factory(dict)
    _numbers: dict[str, int] = attrs.Factory(dict)
    _evidence: Evidence = attrs.Factory(Evidence)

    def add(self, study: CaseStudy) -> None:
        """Take over the case's grids. A case that was not condensed also keeps them."""
        grids, number = study.grids, len(self.cases)
        assert grids is not None
        self.cases.append(study)
        self.shape = shape_of(grids.grid)
        self.originals.append(self._numbers.setdefault(study.prepared.fingerprint, number))
        if self.originals[-1] != number:
            study.repeats = self.cases[self.originals[-1]].case.name
        self.sound, self.included = (
            self.sound & unbroadcast(grids.sound),
            self.included & unbroadcast(grids.included),
        )
        for found in grids.findings:
            merge_into(self.findings.setdefault(found.note(), []), found)
        for name, own in grids.moments.items():
            if name == "power":
                self.power_squares.append(own.mean_square.astype(self.precision, copy=False))
            if (sums := self._sums.get(name)) is not None:
                own = Moments(sums.mean + own.mean, sums.mean_square + own.mean_square)
            self._sums[name], self._counts[name] = own, self._counts.get(name, 0) + 1
        if grids.shown is None:
            if grids.log_errors is not None and self.originals[-1] == number:
                self._evidence.add(grids.log_errors.spread_over(self.shape))
            study.grids = None

    @property
    def distinct(self) -> list[CaseStudy]:
        """The cases, without those that repeat another."""
        return [self.cases[number] for number in dict.fromkeys(self.originals)]

    @property
    def evidence(self) -> Evidence:
        grids = self.cases[0].grids  # a lone case's log errors are taken only when asked for
        if not self._evidence.cases and grids is not None and grids.log_errors is not None:
            self._evidence.add(grids.log_errors.spread_over(self.shape))
        return self._evidence

    def scores(self) -> dict[str, Array]:
        """`power_rms` first; the rpm measures only if some trials give rpm."""
        scores = {}
        for name, sums in self._sums.items():
            scores[f"{name}_rms"] = np.sqrt(sums.mean_square / self._counts[name])
            scores[f"{name}_bias"] = sums.mean / self._counts[name]
        shape = np.broadcast_shapes(*(own.shape for own in scores.values()))
        return {
            name: np.broadcast_to(np.ascontiguousarray(np.broadcast_to(own, shape)), self.shape)
            for name, own in scores.items()
        }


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


def leave_one_out(pool: Pool, grid: Grid) -> HeldOut:
    copies = Counter(pool.originals)
    total = np.where(pool.included, 0.0, np.inf)
    for squares in pool.power_squares:
        total = total + squares
    total[np.isnan(total)] = np.inf
    # No fold's choice can be worse on the others than the best overall is on all.
    largest = reduce(
        np.fmax,
        (copies[o] * own for own, o in zip(pool.power_squares, pool.originals, strict=True)),
    )
    places = np.nonzero(total - largest <= total.min())
    folds = []
    for study, squares, original in zip(
        pool.cases, pool.power_squares, pool.originals, strict=True
    ):
        own = np.broadcast_to(squares, total.shape)[places].astype(np.float64)
        best = int(np.argmin(total[places] - copies[original] * own))
        place = tuple(int(axis[best]) for axis in places)
        folds.append(Fold(study.case.name, recipe_at(grid, place), float(np.sqrt(own[best]))))
    held_out = np.sqrt(np.mean([fold.power_rms**2 for fold in folds]))
    return HeldOut(float(np.sqrt(total.min() / len(folds))), float(held_out), tuple(folds))


@attrs.frozen
class LostMethod:
    """A method that some cases could use, and that is not judged because these `cases` cannot."""

    stage: str
    method: str
    cases: list[str]
    reason: str


def lost_methods(pool: Pool, grid: Grid) -> list[LostMethod]:
    lost = []
    for key in ((stage, choice.label) for stage in grid for choice in grid[stage]):
        lacking = [study for study in pool.cases if key not in study.summary.methods]
        if 0 < len(lacking) < len(pool.cases):
            reasons = (e.reason for e in lacking[0].exclusions if (e.stage, e.method) == key)
            reason = next(reasons, "none of its combinations gives a result")
            lost.append(LostMethod(*key, [study.case.name for study in lacking], reason))
    return lost
