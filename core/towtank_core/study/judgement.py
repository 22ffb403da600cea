"""What the trials say of a pool. These are the steps that run the chain on every case again."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import attrs
import numpy as np

from towtank_core.chain.recipe import Choice, Recipe, index_of
from towtank_core.errors import PredictionError
from towtank_core.notes import INCONSISTENT, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.stages.table import STAGES
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.fleet.parallel import map_in_batches
from towtank_core.study.fleet.pool import Pool
from towtank_core.study.influence import method_numbers_in
from towtank_core.study.verdict.judging import Field, judge_fleet
from towtank_core.study.verdict.result import Verdict
from towtank_core.study.wakes import WakePoint, WakeTable, wake_points
from towtank_core.trials.factors.fleet import Fleet
from towtank_core.trials.scoring import Score


@attrs.frozen(eq=False)
class Judgement:
    """The conclusions from the trials. Without trials, it is empty.

    Attributes:
        residuals: For each case, the errors of the recipe that is first by raw error.
        wakes: The wake that each trial point implies, if any trials give the rpm.
    """

    verdict: Verdict | None = None
    residuals: Sequence[Score] = ()
    wakes: WakeTable | None = None


def judge(pool: Pool, executor: Executor | None = None) -> Judgement:
    if not pool.has_trials:
        return Judgement()
    verdict = _verdict(pool, executor)
    [first_row] = pool.raw_ranking.rows(1, pool.warnings)
    residuals = score_on_each_case(pool, first_row.recipe, executor)
    if "rpm_rms" not in pool.scores:
        return Judgement(verdict, residuals)
    wake_recipe = _recipe_for_wakes(pool, verdict) or first_row.recipe
    return Judgement(verdict, residuals, _wake_table(pool, wake_recipe, executor))


def score_on_each_case(pool: Pool, recipe: Recipe, executor: Executor | None = None) -> list[Score]:
    answers = map_in_batches(partial(CaseStudy.score, recipe=recipe), pool.cases, executor)
    scores = []
    for study, score in zip(pool.cases, answers, strict=True):
        if isinstance(score, str):
            raise PredictionError(pool.about_case(study, score))
        scores.append(attrs.evolve(score, left_out=study.left_out))
    return scores


def _verdict(pool: Pool, executor: Executor | None) -> Verdict:
    request = pool.request
    physical = _physical_combinations(pool)
    counts_twice = pool.warned_of("double_counting").ravel()[physical]
    field = Field(
        grid=pool.planned.grid,
        included=np.flatnonzero(pool.included),
        physical=physical,
        without_double_counting=physical[~counts_twice],
        recipes=request.recipes,
        asked=request.asked,
        within_study=_recipes_within_study(pool),
    )
    verdict = judge_fleet(field, pool.evidence, pool.distinct_cases, executor)
    return attrs.evolve(verdict, warnings=[*verdict.warnings, *_unused_label_notes(pool)])


def _recipes_within_study(pool: Pool) -> list[str]:
    """The named recipes in the grid as it was asked for, even if only some cases allow them."""
    request = pool.request
    names = []
    for name, recipe in request.recipes.items():
        if index_of(request.grid, recipe) is None:
            continue
        if not request.consistent or _is_consistent(pool, recipe):
            names.append(name)
    return names


def _is_consistent(pool: Pool, recipe: Recipe) -> bool:
    place = index_of(pool.planned.grid, recipe)
    return place is not None and not any(pool.warned_of(kind)[place] for kind in INCONSISTENT)


def _unused_label_notes(pool: Pool) -> list[Note]:
    by, fleet = pool.request.by, pool.evidence.fleet
    if by is None or fleet.by is not None:
        return []
    reason = Fleet(fleet.ships, by).why_label_groups_nothing
    message = f"--by is not used: {reason}. Give a label that puts the hulls into a few groups"
    return [Note("data_quality", message)]


def _physical_combinations(pool: Pool) -> Indices:
    """Their flat places, with the least flagged ones first."""
    physical = np.flatnonzero(pool.included & ~pool.warned_of("unphysical"))
    flag_counts = np.zeros(len(physical), dtype=np.int8)
    for kind in INCONSISTENT:
        flag_counts += pool.warned_of(kind).ravel()[physical]
    return physical[np.argsort(flag_counts, kind="stable")]


def _recipe_for_wakes(pool: Pool, verdict: Verdict) -> Recipe | None:
    """The user's recipe if it works on every case; or else the best recipe that the study has."""
    working = [
        named.name
        for named in verdict.recipes
        if named.c_p and not named.reason and not named.not_judged_on
    ]
    for name in pool.request.asked:
        if name in working:
            return pool.request.recipes[name]
    if verdict.best is not None and not verdict.best.not_judged_on:
        return verdict.best.recipe
    return pool.request.recipes[working[0]] if working else None


def _wake_table(pool: Pool, recipe: Recipe, executor: Executor | None) -> WakeTable:
    numbers = method_numbers_in(pool.has_result)[STAGES.index("wake_scaling")]
    methods = [pool.planned.grid["wake_scaling"][number] for number in numbers]
    work = partial(_wake_points, recipe, methods)
    points_by_case = map_in_batches(work, pool.distinct_cases, executor)
    return WakeTable(recipe, [point for points in points_by_case for point in points])


def _wake_points(recipe: Recipe, methods: Sequence[Choice], study: CaseStudy) -> list[WakePoint]:
    return wake_points(study.case, study.trials, recipe, methods)
