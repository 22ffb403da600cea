"""The verdict: which methods a fleet's trials support, and which recipe to use.

Raw errors reward mistakes that cancel. A tank applies its own C_P and C_N anyway, so a recipe is
judged by the scatter that is left after them, on cases that had no part in them.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, Self, cast

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, Recipe, recipe_at, shape_of
from towtank_core.errors import InputError, did_you_mean
from towtank_core.notebook import notebook_table
from towtank_core.numerics.arrays import Indices
from towtank_core.stages.bases import STAGES, Correlation
from towtank_core.study.contest import Contest, overall_difference
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import Compact, PointErrors, Shift, held_out, mean_squares
from towtank_core.study.support import FEWEST_CASES, certainty, clearly_above, shares_lost


@attrs.frozen
class Support:
    """One stage's methods, spelt as `--use` takes them, best first.

    Attributes:
        unphysical: Those of `ruled_out` that have no physical combination at all.
        lost: For each method, the share of resamples in which it lost to the stage's leader.
    """

    supported: list[str]
    ruled_out: list[str]
    unphysical: list[str] = attrs.Factory(list)
    lost: dict[str, float] = attrs.Factory(dict)


@attrs.frozen(repr=False)
class Calibrated:
    """A recipe with the factors by which the trials exceed it, and the errors that then remain.

    Attributes:
        recipe: As it was tried. `with_factors()` puts C_P and C_N into it.
        reason: Why it could not be judged, or is unphysical.
    """

    name: str
    recipe: Recipe
    c_p: float | None = None
    c_n: float | None = None
    held_out_power_rms: float | None = None
    held_out_rpm_rms: float | None = None
    held_out_rpm_at_equal_power_rms: float | None = None
    ruled_out: bool = False
    reason: str | None = None
    errors: Sequence[PointErrors] = attrs.field(default=(), repr=False, eq=False)

    def __repr__(self) -> str:
        factors = (f", {n} {v:.3f}" for n, v in (("C_P", self.c_p), ("C_N", self.c_n)) if v)
        return f"<Calibrated {self.name}{''.join(factors)}>"

    @classmethod
    def of(cls, name: str, recipe: Recipe, shift: Shift, errors: Sequence[PointErrors]) -> Self:
        squares = (mean_squares(errors, q) for q in ("power", "rpm", "rpm_at_equal_power"))
        power, rpm, at_power = (float(np.sqrt(s.mean())) if s.size else None for s in squares)
        return cls(name, recipe, shift.c_p, shift.c_n, power, rpm, at_power, errors=errors)

    def with_factors(self) -> Recipe:
        """The calibrated recipe, for `predict` or `save_recipe`."""
        choice = self.recipe.choices["correlation"]
        own = cast(Correlation, choice.method)
        if self.c_p is None or own.c_np is not None:
            why = self.reason or "its c_np ties the rpm to the power; use `calibrate`"
            raise InputError(f"{self.name} cannot take C_P and C_N: {why}")
        factors = {"c_p": own.c_p * self.c_p, "c_n": own.c_n * (self.c_n or 1)}
        calibrated = self.recipe.using(choice.with_options(**factors))
        return attrs.evolve(calibrated, name=f"{self.name}, calibrated")

    def to_dict(self) -> dict[str, Any]:
        plain = attrs.asdict(self, recurse=False, filter=attrs.filters.exclude("errors"))
        return plain | {"recipe": self.recipe.labels()}


@attrs.frozen(eq=False)
class Entry:
    """A named recipe's errors on each case, or why it has none or is unphysical."""

    recipe: Recipe
    errors: Sequence[PointErrors] = ()
    reason: str | None = None


@attrs.frozen(eq=False, repr=False, slots=False)
class Verdict:
    """What the trials of a fleet say. With too few cases, nothing is ruled out or recommended."""

    _grid: Grid
    _evidence: Evidence
    _included: Indices  # flat places in the grid
    _candidates: Indices  # those that are physical; of equals, the earlier is preferred
    _errors_of: Callable[[Recipe, int], PointErrors]  # on the case with this number
    _entries: Mapping[str, Entry]
    _asked: Sequence[str] = ()  # the recipes to set against one another

    def __repr__(self) -> str:
        out = sum(len(stage.ruled_out) for stage in self.stages.values())
        return f"<Verdict on {self.cases} case(s): {out} method(s) ruled out>"

    def _repr_html_(self) -> str:
        stages = [
            {
                "stage": stage,
                "supported": ", ".join(one.supported),
                "ruled out": ", ".join(one.ruled_out),
            }
            for stage, one in self.stages.items()
        ]
        recipes = [one.to_dict() | {"recipe": None} for one in (self.best, *self.recipes) if one]
        title = self.reason or f"The verdict of {self.cases} ships"
        return notebook_table(title, stages) + notebook_table("Recipes", recipes)

    @property
    def cases(self) -> int:
        """How many were judged. A case that is given twice counts once."""
        return self._evidence.cases

    @property
    def reason(self) -> str | None:
        """Why the trials separate no methods, if they do not."""
        if self.cases < FEWEST_CASES:
            ships = "One ship" if self.cases == 1 else f"{self.cases} ships"
            return f"{ships} cannot separate the methods: that takes {FEWEST_CASES} or more"
        if not self._candidates.size:
            return (
                "Every combination is unphysical on some ship, so none is judged; see the warnings"
            )
        return None

    @cached_property
    def _loss(self) -> Compact:
        return self._evidence.loss(self._candidates)

    @cached_property
    def stages(self) -> dict[str, Support]:
        shape, found = shape_of(self._grid), {}
        shares = (
            None
            if self.reason
            else shares_lost(self._evidence, shape, self._candidates, self._loss)
        )
        present, physical = (np.unravel_index(c, shape) for c in (self._included, self._candidates))
        for axis, stage in enumerate(STAGES):
            labels = [choice.label for choice in self._grid[stage]]
            methods = np.flatnonzero(np.bincount(present[axis])).tolist()
            if shares is None:
                found[stage] = Support([labels[m] for m in methods], [])
                continue
            needed = certainty(self._evidence.folds)
            least = {m: self._loss[physical[axis] == m].min(initial=np.inf) for m in methods}
            lost = {
                labels[m]: float(shares[axis][m]) for m in sorted(methods, key=least.__getitem__)
            }
            found[stage] = Support(
                [label for label, share in lost.items() if share < needed],
                [label for label, share in lost.items() if share >= needed],
                [labels[m] for m in methods if np.isinf(least[m])],
                lost,
            )
        return found

    @cached_property
    def best(self) -> Calibrated | None:
        """The recipe with the least loss. Its errors repeat that choice without each fold."""
        if self.reason:
            return None
        evidence = self._evidence
        winner = int(self._candidates[(~clearly_above(self._loss, self._loss.min())).argmax()])
        picks = evidence.best_without_each_fold(self._candidates).tolist()
        chosen = [(self._recipe(p), evidence.shift(p, without=f)) for f, p in enumerate(picks)]
        errors = []
        for case in range(self.cases):
            recipe, shift = chosen[evidence.fold_of(case)]
            errors.append(self._errors_of(recipe, case).less(shift))
        recipe = self._recipe(winner)
        whole = Shift.of([self._errors_of(recipe, case) for case in range(self.cases)])
        return Calibrated.of("best", recipe, whole, errors)

    def _recipe(self, place: int) -> Recipe:
        index = np.unravel_index(place, shape_of(self._grid))
        return recipe_at(self._grid, tuple(map(int, index)))

    @cached_property
    def recipes(self) -> list[Calibrated]:
        """The named recipes, best first."""
        judged, rest = [], []
        for name, entry in self._entries.items():
            if not entry.errors:
                rest.append(Calibrated(name, entry.recipe, reason=entry.reason))
                continue
            errors = held_out(entry.errors) if self.cases > 1 else ()
            one = Calibrated.of(name, entry.recipe, Shift.of(entry.errors), errors)
            judged.append(attrs.evolve(one, reason=entry.reason))
        judged.sort(key=lambda one: sum(case.loss for case in one.errors))
        return [attrs.evolve(one, ruled_out=self._is_out(one)) for one in judged] + rest

    def _is_out(self, one: Calibrated) -> bool:
        if self.best is None:
            return False
        labels = one.recipe.labels().items()
        return (
            one.reason is not None
            or any(label in self.stages[stage].ruled_out for stage, label in labels)
            or overall_difference(one.errors, self.best.errors).sign > 0
        )

    def versus(self, first: str, second: str) -> Contest:
        """Whether one named recipe beats another, each with its own C_P and C_N."""
        known = {one.name: one for one in self.recipes}
        for name in (first, second):
            if name not in known:
                raise InputError(f"no recipe '{name}' in this study; {did_you_mean(name, known)}")
            if not known[name].errors:
                why = known[name].reason or "that takes two cases or more"
                raise InputError(f"{name} has no held-out error: {why}")
        return Contest.of((first, second), known[first].errors, known[second].errors)

    @property
    def contests(self) -> list[Contest]:
        """`versus` for each pair of the recipes that the study was given."""
        able = {one.name for one in self.recipes if one.errors}
        names = [name for name in self._asked if name in able]
        return [self.versus(*pair) for pair in combinations(names, 2)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "cases": self.cases,
            "reason": self.reason,
            "stages": {stage: attrs.asdict(support) for stage, support in self.stages.items()},
            "best": None if self.best is None else self.best.to_dict(),
            "recipes": [one.to_dict() for one in self.recipes],
            "contests": [attrs.asdict(contest) for contest in self.contests],
        }
