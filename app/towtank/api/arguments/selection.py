"""From what a user asks for to a recipe or a grid."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, as_list, name_of, recipe_named_by
from towtank.api.arguments.ranges import expanded
from towtank.readers.fleet_file import Member
from towtank.readers.recipe_file import is_file_name, read_recipe
from towtank_core import KNOT, STAGES, Array, InputError
from towtank_core.chain.recipe import Choice, Grid, Recipe
from towtank_core.errors import check_count
from towtank_core.study.case_study import Exclusion
from towtank_plugins import Registry, discover
from towtank_plugins.loading import EVERY_METHOD
from towtank_plugins.registry import Spec, check_commas, check_stage, required_options

_MOST_SPEEDS = 2000
DEFAULT_RECIPE = "ittc78"
RecipeLike: TypeAlias = Recipe | str | PathLike[str]
Cases: TypeAlias = Sequence[CaseLike | Member]


class PluginWarning(UserWarning):
    """A plugin failed to load, or two plugins claim one name."""


def registry_or_installed(registry: Registry | None) -> Registry:
    if registry is None:
        registry = discover()
        for problem in registry.problems:
            warnings.warn(problem, PluginWarning, stacklevel=3)
    return registry


def select_recipe(
    registry: Registry, recipe: RecipeLike | None, uses: Mapping[str, Spec], cases: Cases = ()
) -> Recipe:
    """A named recipe, a recipe file or the cases' own, with some stages done another way."""
    if recipe is None:
        own = own_recipes(registry, cases)
        if len(own) > 1:
            named = "; ".join(f"{case} names {one.name}" for case, one in own.items())
            raise InputError(f"the cases have different default recipes ({named}); give --recipe")
        recipe = next(iter(own.values()), DEFAULT_RECIPE)
    if isinstance(recipe, str) and not is_file_name(recipe):
        recipe = registry.recipe(recipe)
    elif not isinstance(recipe, Recipe):
        recipe = read_recipe(Path(recipe), registry)
    for stage, spec in uses.items():
        check_stage(stage)
        recipe = recipe.using(registry.choose(stage, spec))
    return recipe


def own_recipes(registry: Registry, cases: Cases) -> dict[str, Recipe]:
    """The distinct default recipes of these cases, each by the first case that names it."""
    names: dict[str, str] = {}
    for case in as_list(cases, registry) if cases else ():
        if (name := recipe_named_by(case)) is not None:
            names.setdefault(name, name_of(case))
    recipes: dict[str, Recipe] = {}
    for name, first in names.items():
        try:
            recipe = select_recipe(registry, name, {})
        except InputError as error:
            raise error.within(f"{first}: recipe") from None
        if all(recipe.choices != known.choices for known in recipes.values()):
            recipes[first] = recipe
    return recipes


def every_method(registry: Registry, stage: str) -> tuple[list[Choice], list[Exclusion]]:
    """The stage's methods with their default options, and those that have no such form."""
    choices, unusable = [], []
    for name, method in registry.methods(stage).items():
        try:
            if needed := required_options(method):
                options = "".join(f":{option}=…" for option in needed)
                unusable.append(Exclusion(stage, name, f"needs its options: {name}{options}"))
            else:
                choices.append(registry.choose(stage, name))
        except Exception as error:
            unusable.append(Exclusion(stage, name, str(error), applicable=True))
    return choices, unusable


@attrs.frozen
class Selection:
    """What a study tries.

    Attributes:
        unusable: The methods that could not enter the grid.
        recipes: The recipes to place in the ranking; `asked` names the user's, or the cases' own.
    """

    grid: Grid
    unusable: list[Exclusion]
    recipes: dict[str, Recipe]
    asked: list[str]


def select_grid(
    registry: Registry,
    recipes: Sequence[RecipeLike],
    vary: Iterable[str],
    uses: Mapping[str, Spec | Sequence[Spec]],
    cases: Cases = (),
) -> Selection:
    varied = words(vary)
    for stage in (*varied, *uses):
        check_stage(stage)
    named, bases = registry.recipes(), {}

    def enter(recipe: Recipe) -> str:
        names = chain([recipe.name, "your recipe"], (f"your recipe {n}" for n in count(2)))
        name = next(name for name in names if name and named.get(name, recipe) == recipe)
        named[name] = recipe
        return name

    held_at: Sequence[RecipeLike | None] = recipes
    for recipe in held_at or [None] * bool(varied):
        base = select_recipe(registry, recipe, {}, cases)
        bases[enter(base)] = base
    own = [] if bases else [enter(one) for one in own_recipes(registry, cases).values()]
    grid, unusable = {}, []
    for stage in STAGES:
        wanted = uses.get(stage, EVERY_METHOD if not bases or stage in varied else ())
        held = [base.choices[stage] for base in bases.values() if stage not in uses]
        grid[stage], lacking = select_methods(registry, stage, wanted, held)
        unusable += lacking
    return Selection(grid, unusable, named, list(bases) or own)


def words(lists: str | Iterable[str]) -> list[str]:
    """The items of "a,b", or of ["a", "b,c"]."""
    items = [lists] if isinstance(lists, str) else lists
    return [word.strip() for item in items for word in item.split(",")]


def select_methods(
    registry: Registry, stage: str, specs: Spec | Sequence[Spec], held: Sequence[Choice] = ()
) -> tuple[tuple[Choice, ...], list[Exclusion]]:
    """The methods that `specs` name, and those of "all" that cannot be used as they are."""
    choices: list[Choice] = []
    unusable: list[Exclusion] = []
    for spec in _listed(stage, specs):
        if spec == EVERY_METHOD:
            found, unusable = every_method(registry, stage)
            choices += found
        else:
            choices.append(registry.choose(stage, spec))
    chosen = _distinct(stage, [*choices, *held])
    return chosen, [one for one in unusable if one.method not in {c.name for c in chosen}]


def _listed(stage: str, specs: Spec | Sequence[Spec]) -> list[Spec]:
    listed: list[Spec] = []
    for item in specs if isinstance(specs, list | tuple) else [specs]:
        if isinstance(item, str):
            check_commas(stage, item)
            listed += [one for spec in words(item) for one in expanded(spec)]
        else:
            listed.append(item)  # type: ignore[arg-type]
    return listed


def _distinct(stage: str, choices: list[Choice]) -> tuple[Choice, ...]:
    by_label: dict[str, Choice] = {}
    for choice in choices:
        if by_label.setdefault(choice.label, choice) != choice:
            raise InputError(
                f"{stage}: two different methods are called '{choice.label}'; rename one"
            )
        if choice.remark:
            by_label[choice.label] = choice
    if not by_label:
        raise InputError(f"{stage}: no method is listed; name at least one")
    return tuple(by_label.values())


def ship_speeds(knots: ArrayLike | None) -> Array | None:
    """Speeds in knots, as the edges take them, in m/s."""
    if knots is None:
        return None
    try:
        speeds = np.array(knots, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        speeds = np.empty(0)
    if speeds.ndim != 1 or not (speeds.size and ((speeds > 1e-3) & (speeds < 1e3)).all()):
        raise InputError(f"speeds: give positive numbers in knots, such as 14,15.5 (got {knots})")
    check_count("speeds", speeds.size, _MOST_SPEEDS)
    return speeds * KNOT
