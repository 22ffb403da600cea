"""C_P and C_N that vary from ship to ship: with its particulars, or with a label of its case."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from towtank_core.calibration.problem import FitProblem
from towtank_core.calibration.trial_sets import ScoredSet
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.stages.bases import Correlation
from towtank_core.trials.factors.fit import FactorFit
from towtank_core.trials.factors.fleet import (
    CONSTANT,
    GROUPS,
    TRENDS_TO_PREDICT,
    FactorModel,
    Fleet,
)
from towtank_core.trials.factors.trends import Trends, plain_text
from towtank_core.trials.log_errors import PointErrors, Shift
from towtank_core.trials.scoring import times_factors

_FEWEST_HULLS_FOR_TRENDS = 3  # a slope through the other hulls needs two of them


def fits_factors(names: Sequence[str]) -> bool:
    """Whether these parameters are C_P, or C_P and C_N, and nothing else."""
    return "c_p" in names and set(names) <= {"c_p", "c_n"}


def trends_of(recipe: Recipe) -> Trends | None:
    return recipe.choices[Correlation.stage].trends


def without_trends(recipe: Recipe) -> Recipe:
    return recipe.using(attrs.evolve(recipe.choices[Correlation.stage], trends=None))


@attrs.frozen
class Variation:
    """With what the factors are to vary: the ship's particulars, the values of a label, or both."""

    trends: bool = False
    by: str | None = None

    @classmethod
    def asked(cls, trends: bool, by: str | None, names: Sequence[str], recipe: Recipe) -> Self:
        """If any variation is asked for, all that the recipe has already is fitted anew with it."""
        if not trends and by is None:
            return cls()
        flag = "--trends" if trends else "--by"
        if not fits_factors(names):
            raise InputError(
                f"{flag} lets C_P and C_N vary, so it takes --fit c_p,c_n or --fit c_p. To fit "
                f"{','.join(names)} as well, do that first with --save, and then give the saved "
                f"recipe to a second `calibrate` with {flag}"
            )
        earlier = trends_of(recipe) or Trends()
        if by is not None and earlier.by and plain_text(by) != plain_text(earlier.by):
            raise InputError(
                f"--by: the recipe has factors by '{earlier.by}' already, and cannot take those by "
                f"'{by}' too; start from a recipe that is not calibrated"
            )
        if "c_n" not in names and _varies_c_n(earlier):
            raise InputError(
                f"{flag} fits the recipe's trends anew, and would lose those of C_N; "
                "give --fit c_p,c_n"
            )
        return cls(trends or bool(earlier.slopes), earlier.by if by is None else by)

    @property
    def model(self) -> FactorModel:
        if self.trends:
            return TRENDS_TO_PREDICT
        return CONSTANT if self.by is None else GROUPS

    def check(self, fleet: Fleet) -> None:
        """Refuse a fleet that cannot show a trend."""
        if not self.trends:
            return
        if fleet.hulls.count < _FEWEST_HULLS_FOR_TRENDS:
            raise InputError(
                f"a trend takes {_FEWEST_HULLS_FOR_TRENDS} hulls or more, and these cases have "
                f"{fleet.hulls.count}; add cases, or fit constant factors with neither --trends "
                "nor --by"
            )
        if not fleet.variables:
            raise InputError(
                "--trends: the cases differ in none of L, C_B and B/T that all of them give; "
                "give every case its breadth, draught and volume, or leave out --trends"
            )


def _varies_c_n(trends: Trends) -> bool:
    has_slope = any(slope.c_n != 0 for slope in trends.slopes.values())
    return has_slope or any(factors.c_n != 1 for factors in trends.groups.values())


def factor_fit(
    problem: FitProblem, fleet: Fleet, scored_sets: Sequence[ScoredSet], model: FactorModel
) -> FactorFit:
    """The factors on top of these scores. C_N is among them only if the problem fits the rpm."""
    errors = [scored.errors for scored in scored_sets]
    if not problem.needs_rpm:
        errors = [PointErrors(case.power, None, case.hull) for case in errors]
    return FactorFit(fleet, errors, model)


def with_factors_of_all(fit: FactorFit, scored_sets: Sequence[ScoredSet]) -> list[ScoredSet]:
    """Each score times the factors that the whole fleet gives its ship."""
    rescored = []
    for scored in scored_sets:
        factors = fit.factors(scored.trial_set.case)
        score = times_factors(scored.score, factors.c_p, factors.c_n)
        rescored.append(ScoredSet(scored.trial_set, score))
    return rescored


def with_factors_of_others(fit: FactorFit, scored_sets: Sequence[ScoredSet]) -> list[ScoredSet]:
    """Each score times the factors that the other hulls give its ship. It needs two hulls."""
    rpm_shifts: list[float | None] = [None] * len(scored_sets)
    if fit.rpm is not None:
        rpm_shifts = fit.rpm.predicted_by_others()
    rescored = []
    for scored, power, rpm in zip(
        scored_sets, fit.power.predicted_by_others(), rpm_shifts, strict=True
    ):
        assert power is not None
        shift = Shift(power, rpm)
        score = times_factors(scored.score, shift.c_p, shift.c_n or 1.0)
        if fit.rpm is not None and rpm is None:
            score = attrs.evolve(score, revolutions=None)  # no other hull gives the rpm
        rescored.append(ScoredSet(scored.trial_set, score))
    return rescored


def check_applied(recipe: Recipe, expected: Sequence[ScoredSet]) -> None:
    """Refuse a recipe in which the factors do more than multiply the power and the rpm."""
    problem = FitProblem(recipe, ())
    for scored in expected:
        score = problem.score(scored.trial_set, np.empty(0))
        assert score.revolutions is not None
        assert scored.score.revolutions is not None
        results = [score.power, score.revolutions]
        if not np.allclose(results, [scored.score.power, scored.score.revolutions], rtol=1e-6):
            raise InputError(
                f"correlation={recipe.choices[Correlation.stage].label} does not apply C_P and C_N "
                f"as plain factors on {scored.trial_set.case.name}, so they cannot vary with the "
                "ship; if it has c_np, give --fit c_p,c_n, or else use another correlation"
            )
