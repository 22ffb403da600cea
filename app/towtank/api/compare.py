"""`towtank.compare`: one case or a fleet, in this process or on any executor."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from functools import partial

import attrs
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, as_list, name_of, prepare_case
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_grid,
    ship_speeds,
)
from towtank_core import Array, InputError, TowtankError
from towtank_core.chain.blocks import check_size
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.study.case_study import CaseStudy, study_case
from towtank_core.study.fleet import Pool
from towtank_core.study.result import FailedCase, Study
from towtank_plugins import Registry
from towtank_plugins.registry import Spec

_IN_FLIGHT = 32  # cases submitted ahead; their results wait in memory until their turn


def compare(
    cases: CaseLike | Iterable[CaseLike],
    recipe: RecipeLike | None = None,
    *,
    vary: str | Iterable[str] = (),
    speeds: ArrayLike | None = None,
    consistent: bool = False,
    executor: Executor | None = None,
    progress: Callable[[str], object] | None = None,
    registry: Registry | None = None,
    **methods: Spec | Sequence[Spec],
) -> Study:
    """Evaluate every combination of methods, and rank them against the sea trials.

    Args:
        cases: One case or several. In a fleet, a case that fails is named and left out.
        recipe: Hold every stage at this recipe's method, except those in `vary` or `methods`.
        vary: The stages to sweep when a recipe is held.
        speeds: Ship speeds [kn] for the spread; the ranking is always at the trial speeds.
        consistent: Leave out double counting, use off calibration and use out of range.
        executor: Runs a fleet's cases in parallel. The result is the same without it.
        progress: Called with each case's name as it is done.
        registry: From `discover`, to add loose plugin files; by default what is installed.
        methods: For any stage, the methods to try: names or instances; "all" is every one.
    """
    registry, cases = registry_or_installed(registry), as_list(cases)
    grid, unusable, recipes = select_grid(registry, recipe, vary, methods)
    speed = ship_speeds(speeds)
    check_size(grid, 1 if speed is None else len(speed), len(cases))
    pool, failed = Pool(), []
    if len(cases) == 1:
        prepared = prepare_case(cases[0], registry)
        pool.add(study_case(prepared, grid, recipes, speed, consistent))
        if progress:
            progress(name_of(cases[0]))
        return Study(pool, grid, recipes, consistent, unusable)
    work = partial(_study_in_fleet, registry, grid, recipes, speed, consistent)
    outcomes = map(work, cases) if executor is None else _in_order(executor, work, cases)
    untried: list[CaseStudy] = []
    names = Counter[str]()
    for case, outcome in zip(cases, outcomes, strict=True):
        if isinstance(outcome, FailedCase):
            failed.append(outcome)
        else:
            _name_apart(outcome, names)
            (untried.append if outcome.trials is None else pool.add)(outcome)
        if progress:
            progress(name_of(case))
    if pool.cases:
        reason = "it has no trial point within its tested speeds to be ranked against"
        failed += [FailedCase(study.case.name, reason) for study in untried]
    elif untried:
        pool = Pool(untried)
    else:
        raise InputError("every case failed:", *(f"{one.case}: {one.reason}" for one in failed))
    return Study(pool, grid, recipes, consistent, unusable, failed)


def _study_in_fleet(
    registry: Registry,
    grid: Grid,
    recipes: Mapping[str, Recipe],
    speed: Array | None,
    consistent: bool,
    case: CaseLike,
) -> CaseStudy | FailedCase:
    try:
        study = study_case(prepare_case(case, registry), grid, recipes, speed, consistent)
    except TowtankError as error:
        return FailedCase(name_of(case), str(error))
    study.drop_surface()
    return study


def _name_apart(study: CaseStudy, names: Counter[str]) -> None:
    name = study.case.name
    names[name] += 1
    if names[name] > 1:
        renamed = study.case.model_copy(update={"name": f"{name} ({names[name]})"})
        study.prepared = attrs.evolve(study.prepared, case=renamed)
        study.exclusions = [attrs.evolve(one, case=renamed.name) for one in study.exclusions]


def _in_order(
    executor: Executor, work: Callable[[CaseLike], CaseStudy | FailedCase], cases: list[CaseLike]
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
