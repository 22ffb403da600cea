"""`towtank.compare`: one case or a fleet, in this process or on any executor."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from os import PathLike
from pathlib import Path

import attrs
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, as_list, name_of, prepare_case
from towtank.api.arguments.selection import (
    RecipeLike,
    Selection,
    registry_or_installed,
    select_grid,
    ship_speeds,
    words,
)
from towtank.readers.fleet_file import Member
from towtank_core import Array, InputError, NotApplicable, TowtankError
from towtank_core.chain.blocks import check_size
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.study.case_study import CaseStudy, study_case
from towtank_core.study.fleet import Pool
from towtank_core.study.result import FailedCase, RankBy, Study
from towtank_plugins import Registry
from towtank_plugins.registry import Spec, check_stage

_SHORTFALLS = (
    "",
    "it has no trial point within its tested speeds to be ranked against",
    "its data end at the resistance; compare it on its own",
)
_IN_FLIGHT = 16  # cases submitted ahead; their results wait in memory until their turn


def compare(
    cases: CaseLike | Iterable[CaseLike | Member],
    recipe: RecipeLike | Sequence[RecipeLike] | None = None,
    *,
    vary: str | Iterable[str] = (),
    speeds: ArrayLike | None = None,
    consistent: bool = False,
    require: str | Iterable[str] = (),
    executor: Executor | None = None,
    progress: Callable[[str], object] | None = None,
    registry: Registry | None = None,
    **methods: Spec | Sequence[Spec],
) -> Study:
    """Evaluate every combination of methods, and judge them by the sea trials.

    Args:
        cases: Cases, or fleets of them. In a fleet, a case that fails is named and left out.
        recipe: Hold every stage at this recipe's method, except those in `vary` or `methods`.
            Several recipes pool their methods, and are set against one another.
        vary: The stages to sweep when a recipe is held; by default that is the cases' own.
        speeds: Ship speeds [kn] for the spread; the ranking is always at the trial speeds.
        consistent: Leave out double counting, use off calibration and use out of range.
        require: Methods, as "stage=method". Cases that cannot use them are left out.
        executor: Runs a fleet's cases in parallel. The result is the same without it.
        progress: Called with each case's name as it is done.
        registry: From `discover`, to add loose plugin files; by default what is installed.
        methods: For any stage, the methods to try: names or instances; "all" is every one, and
            "name:option=0.2..1..0.1" one for each value.
    """
    registry = registry_or_installed(registry)
    listed = as_list(cases, registry)
    chosen = select_grid(registry, _recipes(recipe), vary, methods, listed)
    speed, required = ship_speeds(speeds), _required(registry, chosen.grid, require)
    check_size(chosen.grid, 1 if speed is None else len(speed), len(listed))
    finish = partial(
        Study,
        grid=chosen.grid,
        recipes=chosen.recipes,
        asked=chosen.asked,
        consistent=consistent,
        unusable=chosen.unusable,
    )
    study_one = partial(_study, registry, chosen, speed, consistent, required)
    pool, failed = Pool(), []
    if len(listed) == 1:
        pool.add(study_one(listed[0]))
        if progress:
            progress(name_of(listed[0]))
        return finish(pool)

    work = partial(_study_in_fleet, study_one)
    outcomes = map(work, listed) if executor is None else _in_order(executor, work, listed)
    # Only like can be pooled with like, so the cases that go furthest make the study.
    pools, names = {reason: Pool() for reason in _SHORTFALLS}, Counter[str]()
    for case, outcome in zip(listed, outcomes, strict=True):
        if isinstance(outcome, FailedCase):
            failed.append(outcome)
        else:
            _name_apart(outcome, names)
            pools[_SHORTFALLS[(outcome.trials is None) + (not outcome.has_propulsion)]].add(outcome)
        if progress:
            progress(name_of(case))
    filled = [(reason, pool) for reason, pool in pools.items() if pool.cases]
    if not filled:
        raise InputError("every case failed:", *(f"{one.case}: {one.reason}" for one in failed))
    failed += [
        FailedCase(one.case.name, reason) for reason, pool in filled[1:] for one in pool.cases
    ]
    return finish(filled[0][1], failed_cases=failed)


def best_recipe(study: Study, by: RankBy) -> Recipe:
    """The verdict's best recipe with its factors, or the physical one with the least raw error."""
    if study.verdict is None:
        raise InputError("--save: without trials there is no best recipe; leave it out")
    if by == "calibrated":
        if study.verdict.best is None:
            raise InputError(
                f"--save: {study.verdict.reason}. `calibrate --fit c_p,c_n --save` fits a recipe "
                "of your own choice."
            )
        return study.verdict.best.with_factors()
    for top in (100, 0):
        for row in study.ranking(top):
            if all(note.kind != "unphysical" for note in row.warnings):
                return row.recipe
    raise InputError("--save: every combination is unphysical; see the warnings, without --save")


def _recipes(recipe: RecipeLike | Sequence[RecipeLike] | None) -> list[RecipeLike]:
    given = [recipe] if isinstance(recipe, str | PathLike | Recipe) else recipe or ()
    return [
        one
        for item in given
        for one in (words(item) if isinstance(item, str) and not Path(item).is_file() else [item])
    ]


def _required(
    registry: Registry, grid: Grid, require: str | Iterable[str]
) -> list[tuple[str, str]]:
    required = []
    for item in words(require):
        stage, equals, spec = item.partition("=")
        if not equals:
            raise InputError(f"--require {item}: write it like --require form_factor=prohaska")
        check_stage(stage)
        if (choice := registry.choose(stage, spec)) not in grid[stage]:
            raise InputError(
                f"--require {item}: that method is not in this study; add it with --use"
            )
        required.append((stage, choice.label))
    return required


def _study(
    registry: Registry,
    chosen: Selection,
    speed: Array | None,
    consistent: bool,
    required: list[tuple[str, str]],
    case: CaseLike | Member,
) -> CaseStudy:
    study = study_case(prepare_case(case, registry), chosen.grid, chosen.recipes, speed, consistent)
    for stage, method in required:
        if (stage, method) not in study.summary.methods:
            raise NotApplicable(f"it cannot use {stage}={method}, which is required")
    return study


def _study_in_fleet(
    study_one: Callable[[CaseLike | Member], CaseStudy], case: CaseLike | Member
) -> CaseStudy | FailedCase:
    try:
        study = study_one(case)
    except TowtankError as error:
        return FailedCase(name_of(case), str(error))
    study.condense()
    return study


def _name_apart(study: CaseStudy, names: Counter[str]) -> None:
    name = study.case.name
    names[name] += 1
    if names[name] > 1:
        renamed = study.case.model_copy(update={"name": f"{name} ({names[name]})"})
        study.prepared = attrs.evolve(study.prepared, case=renamed)
        study.exclusions = [attrs.evolve(one, case=renamed.name) for one in study.exclusions]


def _in_order(
    executor: Executor,
    work: Callable[[CaseLike | Member], CaseStudy | FailedCase],
    cases: list[CaseLike | Member],
) -> Iterator[CaseStudy | FailedCase]:
    # Sums are taken in the order given, so that rounding does not depend on the executor.
    pending: deque[Future[CaseStudy | FailedCase]] = deque()
    try:
        for case in cases:
            pending.append(executor.submit(work, case))
            if len(pending) >= _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
