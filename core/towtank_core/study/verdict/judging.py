"""Reach the verdict from the evidence of a fleet."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Executor

import attrs
import numpy as np

from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.recipe import Choice, Grid, Recipe, shape_of
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Indices
from towtank_core.stages.table import STAGES
from towtank_core.study.evidence import Evidence
from towtank_core.study.verdict.calibrated import (
    Calibrated,
    JudgedCase,
    at_its_best,
    basis_of,
    errors_on_shared_cases,
    total_factors,
)
from towtank_core.study.verdict.contest import overall_difference
from towtank_core.study.verdict.free_choice import free_choice
from towtank_core.study.verdict.named import (
    best_first,
    calibrate_named,
    chosen_anew,
    is_widely_judged,
)
from towtank_core.study.verdict.result import Verdict
from towtank_core.study.verdict.support import (
    FEWEST_HULLS,
    Support,
    support_by_resampling,
    support_for_all,
    supported_after_all,
)
from towtank_core.trials.factors.fleet import Fleet
from towtank_core.trials.factors.intervals import groups_with_intervals, trends_with_intervals
from towtank_core.trials.factors.outliers import find_outliers
from towtank_core.trials.factors.trends import implausible_c_p


@attrs.frozen(eq=False, kw_only=True)
class Field:
    """The combinations and the named recipes that are judged.

    Attributes:
        included: The flat places in the grid of the combinations that have a result.
        physical: Those of them that are physical. Of two with equal loss, the earlier is preferred.
        without_double_counting: Those of `physical` that count no effect twice, in the same order.
        asked: The names of the recipes to set against one another.
        within_study: The names of the recipes whose methods were all asked for, and which are
            consistent if that was asked for. Only these can be the best recipe.
    """

    grid: Grid
    included: Indices
    physical: Indices
    without_double_counting: Indices
    recipes: Mapping[str, Recipe]
    asked: Sequence[str]
    within_study: Collection[str]


def judge_fleet(
    field: Field, evidence: Evidence, cases: Sequence[JudgedCase], executor: Executor | None = None
) -> Verdict:
    """Judge the field by the trials of the cases, which are in the order of the evidence."""
    fleet, hulls = evidence.fleet, evidence.fleet.hulls.count
    named = [calibrate_named(name, recipe, cases, fleet) for name, recipe in field.recipes.items()]
    named = best_first(named, hulls, field.asked)
    reason = _why_no_verdict(fleet, field)
    if reason is not None:
        stages = support_for_all(field.grid, field.included)
        return Verdict(
            cases=len(cases),
            hulls=hulls,
            reason=reason,
            stages=stages,
            recipes=named,
            asked=field.asked,
        )

    stages = support_by_resampling(field.grid, evidence, field.included, field.physical)
    rejected = _rejected_methods(field.grid, stages)
    free = free_choice(field.grid, evidence, _free_candidates(field, rejected), cases, executor)
    recommendable = [
        recipe for recipe in named if _can_be_recommended(recipe, field, rejected, hulls)
    ]
    if recommendable and not _loses_to(recommendable[0], free):
        leader = at_its_best(recommendable[0])
        best = chosen_anew(leader, recommendable)
    else:
        leader = best = free
    for recipe in named:
        if _vouches_for_its_methods(recipe, leader, hulls):
            stages = {
                stage: supported_after_all(support, _label_in(field.grid, recipe, stage))
                for stage, support in stages.items()
            }
    rejected = _rejected_methods(field.grid, stages)
    fit = basis_of(best).fit
    return Verdict(
        cases=len(cases),
        hulls=hulls,
        stages=stages,
        best=best,
        recipes=[
            attrs.evolve(recipe, ruled_out=is_ruled_out(recipe, rejected, leader))
            for recipe in named
        ],
        trends=trends_with_intervals(fit),
        groups=groups_with_intervals(fit),
        outlier_errors=find_outliers(fit),
        warnings=list(_warnings_about(best)),
        asked=field.asked,
    )


def _why_no_verdict(fleet: Fleet, field: Field) -> str | None:
    hulls, cases = fleet.hulls.count, len(fleet.ships)
    if hulls < FEWEST_HULLS:
        ships = "One ship" if hulls == 1 else f"{hulls} ships"
        if cases > hulls:
            ships = f"{cases} cases of {'one hull' if hulls == 1 else f'only {hulls} hulls'}"
        return f"{ships} cannot separate the methods: that takes {FEWEST_HULLS} or more"
    if not field.physical.size:
        return "Every combination is unphysical on some ship, so none is judged; see the warnings"
    return None


def _rejected_methods(grid: Grid, stages: Mapping[str, Support]) -> list[Choice]:
    rejected = []
    for stage, support in stages.items():
        rejected += [choice for choice in grid[stage] if choice.label in support.ruled_out]
    return rejected


def _free_candidates(field: Field, rejected: Sequence[Choice]) -> Indices:
    """Those that count no effect twice and have no rejected method, as far as there are any."""
    candidates = field.without_double_counting
    if not candidates.size:
        return field.physical
    is_supported = np.ones(len(candidates), dtype=bool)
    method_numbers = np.unravel_index(candidates, shape_of(field.grid))
    for stage, numbers in zip(STAGES, method_numbers, strict=True):
        is_rejected = np.array([choice in rejected for choice in field.grid[stage]])
        is_supported &= ~is_rejected[numbers]
    return candidates[is_supported] if is_supported.any() else candidates


def _can_be_recommended(
    named: Calibrated, field: Field, rejected: Sequence[Choice], hulls: int
) -> bool:
    return (
        named.name in field.within_study
        and is_widely_judged(named, hulls)
        and not _is_unsound(named, rejected)
        and not _double_counting(named)
    )


def _vouches_for_its_methods(named: Calibrated, best: Calibrated, hulls: int) -> bool:
    """Whether it does well with a method that the stages were judged without.

    Its other methods may have lost only for want of that partner.
    """
    if not named.not_judged_on or not is_widely_judged(named, hulls):
        return False
    return not is_ruled_out(named, (), best)


def _label_in(grid: Grid, named: Calibrated, stage: str) -> str | None:
    """The grid's label for the recipe's method of this stage, if the grid has that method."""
    choice = named.recipe.choices[stage]
    return grid[stage][grid[stage].index(choice)].label if choice in grid[stage] else None


def is_ruled_out(named: Calibrated, rejected: Sequence[Choice], best: Calibrated) -> bool:
    """A named recipe is out if it is unphysical, has a ruled-out method, or loses to the best."""
    if not named.errors:
        return False  # too few cases allow it, so it is not judged
    return _is_unsound(named, rejected) or _loses_to(named, best)


def _is_unsound(named: Calibrated, rejected: Sequence[Choice]) -> bool:
    if named.reason is not None:
        return True
    if named.not_judged_on:
        return False  # one of its methods was left out, so the others were judged without it
    return any(choice in rejected for choice in named.recipe.choices.values())


def _loses_to(recipe: Calibrated, other: Calibrated) -> bool:
    errors, other_errors = errors_on_shared_cases(at_its_best(recipe), other)
    return bool(errors) and overall_difference(errors, other_errors).sign > 0


def _double_counting(calibrated: Calibrated) -> list[Note]:
    notes = [note for note, _ in conflicts(calibrated.recipe.grid())]
    return [note for note in notes if note.kind == "double_counting"]


def _warnings_about(best: Calibrated) -> Iterator[Note]:
    c_p, _ = total_factors(best)
    assert c_p is not None
    yield from implausible_c_p(c_p)
    for note in _double_counting(best):
        message = (
            f"every combination tried counts an effect twice, and so does the best: {note.message}"
        )
        yield Note(note.kind, message)
