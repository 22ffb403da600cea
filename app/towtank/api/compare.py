"""`towtank.compare`: one case or a fleet, in this process or on any executor."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeVar

import attrs
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, as_list, name_of, prepare_case
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_grid,
    ship_speeds,
    words,
)
from towtank.readers.fleet_file import Member
from towtank_core import InputError, NotApplicable, TowtankError
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.reach import usable_grid
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.study.case_grids import Plan
from towtank_core.study.case_study import CaseStudy, study_case
from towtank_core.study.fleet import Pool
from towtank_core.study.result import FailedCase, RankBy, Study
from towtank_core.study.size import check_size, precision_for
from towtank_plugins import Registry
from towtank_plugins.registry import Spec, check_stage

_SHORTFALLS = (
    "",
    "it has no trial point within its tested speeds to be ranked against",
    "its data end at the resistance; compare it on its own",
)
_In = TypeVar("_In")
_Out = TypeVar("_Out")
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
    fleet = len(listed) > 1

    def each(work: Callable[[_In], _Out], items: Sequence[_In]) -> Iterator[_Out]:
        return (
            map(work, items) if executor is None or not fleet else _in_order(executor, work, items)
        )

    prepared = list(each(partial(_prepared, registry, fleet), listed))
    usable = usable_grid(chosen.grid, [one.case for one in prepared if isinstance(one, Prepared)])
    check_size(usable, 1 if speed is None else len(speed), len(listed))
    dropped = [
        c
        for stage, own in chosen.grid.items()
        for c in own
        if not any(c is kept for kept in usable[stage])
    ]
    work = partial(
        _study, Plan(usable, dropped, chosen.recipes, speed, consistent), required, fleet
    )
    precision = precision_for(usable, len(listed))
    # Only like can be pooled with like, so the cases that go furthest make the study.
    pools, names = {reason: Pool(precision) for reason in _SHORTFALLS}, Counter[str]()
    failed = []
    for case, outcome in zip(listed, each(work, prepared), strict=True):
        if isinstance(outcome, FailedCase):
            failed.append(attrs.evolve(outcome, case=name_of(case)))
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
    return Study(
        filled[0][1],
        chosen.grid,
        usable,
        chosen.recipes,
        chosen.asked,
        consistent,
        chosen.unusable,
        failed,
    )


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


def _prepared(registry: Registry, fleet: bool, case: CaseLike | Member) -> Prepared | FailedCase:
    try:
        return prepare_case(case, registry)
    except TowtankError as error:
        if not fleet:
            raise
        return FailedCase(name_of(case), str(error))


def _study(
    plan: Plan,
    required: list[tuple[str, str]],
    fleet: bool,
    case: Prepared | FailedCase,
) -> CaseStudy | FailedCase:
    if isinstance(case, FailedCase):
        return case
    try:
        study = study_case(plan, case)
        for stage, method in required:
            if (stage, method) not in study.summary.methods:
                raise NotApplicable(f"it cannot use {stage}={method}, which is required")
    except TowtankError as error:
        if not fleet:
            raise
        return FailedCase(case.case.name, str(error))
    if fleet:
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
    executor: Executor, work: Callable[[_In], _Out], cases: Sequence[_In]
) -> Iterator[_Out]:
    # Sums are taken in the order given, so that rounding does not depend on the executor.
    pending: deque[Future[_Out]] = deque()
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
