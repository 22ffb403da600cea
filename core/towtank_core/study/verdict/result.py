"""What the trials of a fleet say, as plain data."""

from collections.abc import Sequence
from itertools import combinations
from typing import TypedDict

import attrs

from towtank_core.errors import InputError, did_you_mean
from towtank_core.notebook import notebook_table
from towtank_core.notes import Note
from towtank_core.study.verdict.calibrated import (
    Calibrated,
    CalibratedDict,
    errors_on_shared_cases,
    with_model,
)
from towtank_core.study.verdict.contest import Contest, ContestDict, overall_difference
from towtank_core.study.verdict.support import Support, SupportDict
from towtank_core.trials.factors.fleet import TRENDS_TO_JUDGE
from towtank_core.trials.factors.intervals import Group, GroupDict, Trend, TrendDict
from towtank_core.trials.factors.outliers import Outliers, OutliersDict

BEST_NAME = "best"  # under which tables list the best recipe


class VerdictDict(TypedDict):
    cases: int
    hulls: int
    reason: str | None
    stages: dict[str, SupportDict]
    best: CalibratedDict | None
    recipes: list[CalibratedDict]
    contests: list[ContestDict]
    trends: list[TrendDict]
    groups: list[GroupDict]
    outliers: list[str]
    outlier_errors: OutliersDict | None


@attrs.frozen(eq=False, repr=False, kw_only=True)
class Verdict:
    """What the trials of a fleet say. With too few hulls, nothing is ruled out or recommended.

    Attributes:
        cases: How many cases were judged. A case that is given twice counts once.
        hulls: How many independent hulls those cases are.
        reason: Why the trials separate no methods, if they do not.
        best: The plainest recipe that the trials cannot beat. It has the name of a named recipe if
            it is one, and is otherwise called "best". Its errors repeat its choice without
            each hull.
        recipes: The named recipes with constant factors, best first.
        trends: The slopes of the best recipe's factors; none if its factors are constant.
        groups: Its factors for each value of the label that the study was asked to group by.
        outlier_errors: The errors of the `outliers`, and the errors of the fleet without them.
        warnings: What is doubtful about the best recipe, and why a label was not used.
    """

    cases: int
    hulls: int
    reason: str | None = None
    stages: dict[str, Support]
    best: Calibrated | None = None
    recipes: list[Calibrated]
    trends: Sequence[Trend] = ()
    groups: Sequence[Group] = ()
    outlier_errors: Outliers | None = None
    warnings: Sequence[Note] = ()
    _asked: Sequence[str] = ()  # the names of the recipes that the study was given

    @property
    def outliers(self) -> list[str]:
        """The cases whose trials lie too far from the rest. They are kept in all the figures."""
        return [] if self.outlier_errors is None else list(self.outlier_errors.power_errors)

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
        title = self.reason or f"The verdict of {self.hulls} ships"
        return notebook_table(title, stage_rows) + notebook_table("Recipes", recipe_rows)

    def versus(self, first: str, second: str) -> Contest:
        """Whether one named recipe beats another, on the cases that allow both."""
        by_name = {recipe.name: recipe for recipe in self.recipes}
        for name in (first, second):
            if name not in by_name:
                raise InputError(f"no recipe '{name}' in this study; {did_you_mean(name, by_name)}")
            if not by_name[name].errors:
                reason = by_name[name].reason or "that takes two hulls or more"
                raise InputError(f"{name} has no held-out error: {reason}")
        errors = errors_on_shared_cases(by_name[first], by_name[second])
        if not errors[0]:
            raise InputError(f"{first} and {second} do not work on any two hulls in common")
        contest = Contest.of((first, second), *errors)
        if contest.overall.low is None:
            return contest  # too few hulls for an interval, and so for a trend
        with_trends = [with_model(by_name[name], TRENDS_TO_JUDGE) for name in (first, second)]
        return contest.checked_with_trends(
            overall_difference(*errors_on_shared_cases(*with_trends))
        )

    @property
    def contests(self) -> list[Contest]:
        """`versus` for each pair of the recipes that the study was given."""
        judged = {recipe.name: recipe for recipe in self.recipes if recipe.errors}
        names = [name for name in self._asked if name in judged]
        return [
            self.versus(first, second)
            for first, second in combinations(names, 2)
            if errors_on_shared_cases(judged[first], judged[second])[0]
        ]

    def to_dict(self) -> VerdictDict:
        outliers = self.outlier_errors
        return {
            "cases": self.cases,
            "hulls": self.hulls,
            "reason": self.reason,
            "stages": {stage: support.to_dict() for stage, support in self.stages.items()},
            "best": None if self.best is None else self.best.to_dict(),
            "recipes": [recipe.to_dict() for recipe in self.recipes],
            "contests": [contest.to_dict() for contest in self.contests],
            "trends": [trend.to_dict() for trend in self.trends],
            "groups": [group.to_dict() for group in self.groups],
            "outliers": self.outliers,
            "outlier_errors": None if outliers is None else outliers.to_dict(),
        }


def best_and_named(verdict: Verdict) -> list[Calibrated]:
    """The best recipe under the name "best", if there is one, and then the named recipes."""
    if verdict.best is None:
        return list(verdict.recipes)
    return [attrs.evolve(verdict.best, name=BEST_NAME), *verdict.recipes]
