"""What the trials of a fleet say, as plain data."""

from collections.abc import Sequence
from itertools import combinations
from typing import TypedDict

import attrs

from towtank_core.errors import InputError, did_you_mean
from towtank_core.notebook import notebook_table
from towtank_core.study.verdict.calibrated import Calibrated, CalibratedDict
from towtank_core.study.verdict.contest import Contest, ContestDict
from towtank_core.study.verdict.support import Support, SupportDict

BEST_NAME = "best"  # under which tables list the best recipe


class VerdictDict(TypedDict):
    cases: int
    reason: str | None
    stages: dict[str, SupportDict]
    best: CalibratedDict | None
    recipes: list[CalibratedDict]
    contests: list[ContestDict]


@attrs.frozen(eq=False, repr=False)
class Verdict:
    """What the trials of a fleet say. With too few cases, nothing is ruled out or recommended.

    Attributes:
        cases: How many cases were judged. A case that is given twice counts once.
        reason: Why the trials separate no methods, if they do not.
        best: The recipe with the least loss. Its errors repeat that choice without each fold.
            Its name differs from that of every named recipe.
        recipes: The named recipes, best first.
    """

    cases: int
    reason: str | None
    stages: dict[str, Support]
    best: Calibrated | None
    recipes: list[Calibrated]
    _asked: Sequence[str] = ()  # the names of the recipes that the study was given

    def __repr__(self) -> str:
        ruled_out = sum(len(support.ruled_out) for support in self.stages.values())
        return f"<Verdict on {self.cases} case(s): {ruled_out} method(s) ruled out>"

    def _repr_html_(self) -> str:
        stage_rows = [
            {
                "stage": stage,
                "supported": ", ".join(support.supported),
                "ruled out": ", ".join(support.ruled_out),
            }
            for stage, support in self.stages.items()
        ]
        recipe_rows = [{**recipe.to_dict(), "recipe": None} for recipe in best_and_named(self)]
        title = self.reason or f"The verdict of {self.cases} ships"
        return notebook_table(title, stage_rows) + notebook_table("Recipes", recipe_rows)

    def versus(self, first: str, second: str) -> Contest:
        """Whether one named recipe beats another, each with its own C_P and C_N."""
        by_name = {recipe.name: recipe for recipe in self.recipes}
        for name in (first, second):
            if name not in by_name:
                raise InputError(f"no recipe '{name}' in this study; {did_you_mean(name, by_name)}")
            if not by_name[name].errors:
                reason = by_name[name].reason or "that takes two cases or more"
                raise InputError(f"{name} has no held-out error: {reason}")
        return Contest.of((first, second), by_name[first].errors, by_name[second].errors)

    @property
    def contests(self) -> list[Contest]:
        """`versus` for each pair of the recipes that the study was given."""
        judged = {recipe.name for recipe in self.recipes if recipe.errors}
        names = [name for name in self._asked if name in judged]
        return [self.versus(first, second) for first, second in combinations(names, 2)]

    def to_dict(self) -> VerdictDict:
        return {
            "cases": self.cases,
            "reason": self.reason,
            "stages": {stage: support.to_dict() for stage, support in self.stages.items()},
            "best": None if self.best is None else self.best.to_dict(),
            "recipes": [recipe.to_dict() for recipe in self.recipes],
            "contests": [contest.to_dict() for contest in self.contests],
        }


def best_and_named(verdict: Verdict) -> list[Calibrated]:
    """The best recipe, if there is one, and then the named recipes."""
    if verdict.best is None:
        return list(verdict.recipes)
    return [verdict.best, *verdict.recipes]
