"""`towtank.compare`: one case or a fleet, in this process or on any executor."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from towtank.api.arguments.cases import (
    CaseLike,
    as_list,
    name_of,
    prepare_case,
    prepare_listed_case,
)
from towtank.api.arguments.excluded import split_excluded
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_grid,
    ship_speeds,
    words,
)
from towtank.readers.fleet_file import Member
from towtank_core import InputError, TowtankError
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.study.cases.failed import FailedCase
from towtank_core.study.fleet.batches import ListedCase
from towtank_core.study.fleet.parallel import map_in_batches, pickling_fault
from towtank_core.study.plan import Request
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.result import Study
from towtank_core.study.run import run_study
from towtank_plugins import Registry
from towtank_plugins.registry import aware_of
from towtank_plugins.specs import Spec, check_stage

_ROWS_TRIED_FIRST = 100  # the whole ranking is slow to list, and is seldom needed


def compare(
    cases: CaseLike | Iterable[CaseLike | Member],
    recipe: RecipeLike | Sequence[RecipeLike] | None = None,
    *,
    vary: str | Iterable[str] = (),
    speeds: ArrayLike | None = None,
    consistent: bool = False,
    require: str | Iterable[str] = (),
    by: str | None = None,
    exclude: str | Iterable[str] = (),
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
        by: A label of the cases. The verdict then gives C_P and C_N for each of its values.
        exclude: Names of cases or of hulls to leave out. `failed_cases` lists those cases.
        executor: Runs a fleet's cases in parallel. The result is the same without it.
        progress: Called with each case's name as it is done.
        registry: From `discover`, to add loose plugin files; by default what is installed.
        methods: For any stage, the methods to try: names or instances; "all" is every one, and
            "name:option=0.2..1..0.1" one for each value.
    """
    registry = registry_or_installed(registry)
    listed, excluded = split_excluded(as_list(cases, registry), exclude)
    selection = select_grid(registry, _recipe_list(recipe), vary, methods, listed)
    for grid in (selection.grid, *(named.grid() for named in selection.recipes.values())):
        registry = aware_of(registry, grid)
    request = Request(
        grid=selection.grid,
        unusable=selection.unusable,
        recipes=selection.recipes,
        asked=selection.asked,
        ship_speed=ship_speeds(speeds),
        consistent=consistent,
        required=_required_methods(registry, selection.grid, require),
        by=by,
        excluded=excluded,
    )
    if len(listed) == 1:
        only_case = ListedCase(0, name_of(listed[0]), prepare_case(listed[0], registry))
        return run_study(request, [only_case], progress=progress)
    return run_study(request, _read_fleet(listed, registry, executor), executor, progress)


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
    for top in (_ROWS_TRIED_FIRST, 0):
        for row in study.ranking(top):
            if all(note.kind != "unphysical" for note in row.warnings):
                return row.recipe
    raise InputError("--save: every combination is unphysical; see the warnings, without --save")


def _recipe_list(given: RecipeLike | Sequence[RecipeLike] | None) -> list[RecipeLike]:
    """The recipes one by one. A text may list several names, with commas."""
    entries = [given] if isinstance(given, str | PathLike | Recipe) else given or ()
    recipes: list[RecipeLike] = []
    for entry in entries:
        if isinstance(entry, str) and not Path(entry).is_file():
            recipes += words(entry)
        else:
            recipes.append(entry)
    return recipes


def _required_methods(
    registry: Registry, grid: Grid, require: str | Iterable[str]
) -> list[tuple[str, str]]:
    required = []
    for text in words(require):
        stage, equals_sign, spec = text.partition("=")
        if not equals_sign:
            raise InputError(f"--require {text}: write it like --require form_factor=prohaska")
        check_stage(stage)
        labels = [choice.label for choice in grid[stage]]
        if spec not in labels:  # a method that was given as an instance has only its label
            choice = registry.choose(stage, spec)
            if choice not in grid[stage]:
                raise InputError(
                    f"--require {text}: that method is not in this study; add it with --use"
                )
            spec = labels[grid[stage].index(choice)]
        required.append((stage, spec))
    return required


def _read_fleet(
    listed: Sequence[CaseLike | Member], registry: Registry, executor: Executor | None
) -> list[ListedCase | FailedCase]:
    if executor is not None and pickling_fault(registry) is not None:
        # A plugin's reader may be a lambda. Only reading needs the registry, so read here.
        executor = None
    outcomes = map_in_batches(partial(_prepare_or_explain, registry), listed, executor)
    cases: list[ListedCase | FailedCase] = []
    for number, (case, outcome) in enumerate(zip(listed, outcomes, strict=True)):
        if isinstance(outcome, Prepared):
            cases.append(ListedCase(number, name_of(case), outcome))
        else:
            cases.append(FailedCase(name_of(case), outcome))
    return cases


def _prepare_or_explain(registry: Registry, case: CaseLike | Member) -> Prepared | str:
    try:
        return prepare_listed_case(case, registry)
    except TowtankError as error:
        return str(error)
