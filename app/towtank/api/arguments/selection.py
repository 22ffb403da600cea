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

from towtank.readers.recipe_file import read_recipe
from towtank_core import KNOT, STAGES, Array, InputError
from towtank_core.chain.recipe import Choice, Grid, Recipe
from towtank_core.errors import check_count
from towtank_core.study.case_study import Exclusion
from towtank_plugins import Registry, discover
from towtank_plugins.loading import EVERY_METHOD
from towtank_plugins.registry import Spec, check_stage, required_options

_MOST_SPEEDS = 2000
DEFAULT_RECIPE = "ittc78"
RecipeLike: TypeAlias = Recipe | str | PathLike[str]


class PluginWarning(UserWarning):
    """A plugin failed to load, or two plugins claim one name."""


def registry_or_installed(registry: Registry | None) -> Registry:
    if registry is None:
        registry = discover()
        for problem in registry.problems:
            warnings.warn(problem, PluginWarning, stacklevel=3)
    return registry


def select_recipe(registry: Registry, recipe: RecipeLike, uses: Mapping[str, Spec]) -> Recipe:
    """A named recipe or a recipe file, with some stages done another way."""
    if isinstance(recipe, str) and not recipe.casefold().endswith(".toml") and "/" not in recipe:
        recipe = registry.recipe(recipe)
    elif not isinstance(recipe, Recipe):
        recipe = read_recipe(Path(recipe), registry)
    for stage, spec in uses.items():
        check_stage(stage)
        recipe = recipe.using(registry.choose(stage, spec))
    return recipe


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
        recipes: The recipes to place in the ranking; `asked` names those that the user gave.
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
) -> Selection:
    varied = words(vary)
    for stage in (*varied, *uses):
        check_stage(stage)
    named, bases = registry.recipes(), {}
    for recipe in recipes or [DEFAULT_RECIPE] * bool(varied):
        base = select_recipe(registry, recipe, {})
        names = chain([base.name, "your recipe"], (f"your recipe {n}" for n in count(2)))
        name = next(name for name in names if name and named.get(name, base) == base)
        named[name] = bases[name] = base
    grid, unusable = {}, []
    for stage in STAGES:
        wanted = _listed(uses.get(stage, EVERY_METHOD if not bases or stage in varied else ()))
        held = [base.choices[stage] for base in bases.values() if stage not in uses]
        grid[stage], lacking = select_methods(registry, stage, wanted, held)
        unusable += lacking
    return Selection(grid, unusable, named, list(bases))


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
    for spec in _listed(specs):
        if spec == EVERY_METHOD:
            found, unusable = every_method(registry, stage)
            choices += found
        else:
            choices.append(registry.choose(stage, spec))
    chosen = _distinct(stage, [*choices, *held])
    return chosen, [one for one in unusable if one.method not in {c.name for c in chosen}]


def _listed(specs: Spec | Sequence[Spec]) -> list[Spec]:
    items = list(specs) if isinstance(specs, list | tuple) else [specs]
    return [
        part.strip() if isinstance(part, str) else part  # type: ignore[misc]
        for item in items
        for part in (item.split(",") if isinstance(item, str) else [item])
    ]


def _distinct(stage: str, choices: list[Choice]) -> tuple[Choice, ...]:
    by_label: dict[str, Choice] = {}
    for choice in choices:
        if by_label.setdefault(choice.label, choice) != choice:
            raise InputError(
                f"{stage}: two different methods are called '{choice.label}'; rename one"
            )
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
