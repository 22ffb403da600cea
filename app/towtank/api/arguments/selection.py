"""From what a user asks for to a recipe or a grid."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import (
    CaseLike,
    as_list,
    name_of,
    recipe_cell_fault,
    recipe_named_by,
)
from towtank.api.arguments.ranges import expand_ranges
from towtank.readers.fleet_file import Member
from towtank.readers.recipe_file import is_file_name, read_recipe
from towtank_core import KNOT, STAGES, Array, InputError
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.recipe import FALLBACK, Choice, Grid, Recipe
from towtank_core.errors import check_count
from towtank_core.prediction.calibrated_recipe import describe_trends
from towtank_core.study.verdict.result import BEST_NAME
from towtank_plugins import Registry, discover
from towtank_plugins.declarations import EVERY_METHOD
from towtank_plugins.specs import Spec, check_commas, check_stage, required_options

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
        recipe = _common_default_recipe(registry, cases)
    if isinstance(recipe, str) and not is_file_name(recipe):
        recipe = registry.recipe(recipe)
    elif not isinstance(recipe, Recipe):
        recipe = read_recipe(Path(recipe), registry)
    for stage, spec in uses.items():
        check_stage(stage)
        recipe = recipe.using(_in_place_of([recipe], registry.choose(stage, spec)))
    return recipe


def _in_place_of(recipes: Sequence[Recipe], choice: Choice) -> Choice:
    """The choice, with a remark if it loses a recipe's trends, or its options for this method."""
    for recipe in recipes:
        replaced = recipe.choices[choice.method.stage]
        remarks = [*_lost_options(replaced, choice), *_lost_trends(replaced, choice)]
        if remarks:
            return attrs.evolve(choice, remark=". Also, ".join(remarks))
    return choice


def _lost_options(replaced: Choice, choice: Choice) -> Iterator[str]:
    if type(replaced.method) is not type(choice.method):
        return
    stage = choice.method.stage
    lost = {
        option: value
        for option, value in replaced.method.changed_options().items()
        if option not in choice.method.model_fields_set
    }
    if replaced.fallback is not None and choice.fallback is None:
        lost[FALLBACK] = replaced.fallback.label
    if lost:
        options = ":".join(f"{option}={value}" for option, value in lost.items())
        # The options after `fallback=` are the fallback's, so the lost ones go before it.
        kept = f"{attrs.evolve(choice, fallback=None).label}:{options}"
        if choice.fallback is not None:
            kept += f":{FALLBACK}={choice.fallback.label}"
        yield (
            f"{stage}={choice.label} replaces the recipe's method as a whole, so the recipe's "
            f"{options} is not used; to keep it, write {stage}={kept}"
        )


def _lost_trends(replaced: Choice, choice: Choice) -> Iterator[str]:
    if replaced.trends is not None and choice.trends is None:
        yield (
            f"the recipe's {describe_trends(replaced.trends)} belong to its own correlation, and "
            f"are not used with correlation={choice.label}; to keep them, change [correlation] in "
            "the recipe's file instead"
        )


def _common_default_recipe(registry: Registry, cases: Cases) -> Recipe | str:
    # If no cell of a fleet is usable, the fault is raised: the user wants another recipe.
    defaults = default_recipes(registry, _without_bad_recipe_cells(registry, cases))
    defaults = defaults or default_recipes(registry, cases)
    if len(defaults) > 1:
        listed = "; ".join(f"{case} names {recipe.name}" for case, recipe in defaults.items())
        raise InputError(f"the cases have different default recipes ({listed}); give --recipe")
    return next(iter(defaults.values()), DEFAULT_RECIPE)


def _without_bad_recipe_cells(registry: Registry, cases: Cases) -> Cases:
    """One ship's bad cell must not stop a fleet. Reading that ship warns of the cell."""
    listed = as_list(cases, registry) if cases else []
    if len(listed) == 1:
        return listed
    return [case for case in listed if recipe_cell_fault(case, registry) is None]


def default_recipes(registry: Registry, cases: Cases) -> dict[str, Recipe]:
    """The distinct recipes that these cases name, each under the first case that names it."""
    if not cases:
        return {}
    first_cases: dict[str, str] = {}
    for case in as_list(cases, registry):
        reference = recipe_named_by(case)
        if reference is not None:
            first_cases.setdefault(reference, name_of(case))
    recipes: dict[str, Recipe] = {}
    for reference, case_name in first_cases.items():
        try:
            recipe = select_recipe(registry, reference, {})
        except InputError as error:
            raise error.within(f"{case_name}: recipe") from None
        if any(recipe.choices == known.choices for known in recipes.values()):
            continue
        if case_name in recipes:  # two cases have one name
            case_name = f"{case_name} ({len(recipes) + 1})"
        recipes[case_name] = recipe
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
        recipes: The recipes to place in the ranking, each under a name of its own.
        asked: The names of the user's recipes, or else of the cases' default recipes.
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
    """The methods to try in each stage, and the recipes to judge by name.

    A stage in `uses` tries those methods, and a stage in `vary` tries all. The other stages are
    held at the base recipes; without a base recipe, they too try all methods.
    """
    varied_stages = words(vary)
    for stage in (*varied_stages, *uses):
        check_stage(stage)
    bases = [select_recipe(registry, recipe, {}, cases) for recipe in recipes]
    if varied_stages and not bases:
        bases = [select_recipe(registry, None, {}, cases)]
    asked = bases or list(
        default_recipes(registry, _without_bad_recipe_cells(registry, cases)).values()
    )
    recipes_by_name, asked_names = _name_recipes(registry.recipes(), asked)

    grid, unusable = {}, []
    for stage in STAGES:
        specs: Spec | Sequence[Spec] = ()
        held = [base.choices[stage] for base in bases]
        if stage in uses:
            specs, held = uses[stage], []
        elif stage in varied_stages or not bases:
            specs = EVERY_METHOD
        grid[stage], unusable_in_stage = select_methods(registry, stage, specs, held)
        unusable += unusable_in_stage
        if stage in uses:
            grid[stage] = tuple(_in_place_of(bases, choice) for choice in grid[stage])
    return Selection(grid, unusable, recipes_by_name, asked_names)


def _name_recipes(
    registered: Mapping[str, Recipe], asked: Sequence[Recipe]
) -> tuple[dict[str, Recipe], list[str]]:
    """All the recipes, each under a name of its own; and the names of those that were asked for."""
    recipes = {_unreserved(name): recipe for name, recipe in registered.items()}
    asked_names = []
    for recipe in asked:
        name = next(name for name in _possible_names(recipe) if recipes.get(name, recipe) == recipe)
        recipes[name] = recipe
        if name not in asked_names:
            asked_names.append(name)
    return recipes, asked_names


def _possible_names(recipe: Recipe) -> Iterator[str]:
    if recipe.name:
        yield _unreserved(recipe.name)
    yield "your recipe"
    for number in count(2):
        yield f"your recipe {number}"


def _unreserved(name: str) -> str:
    """The verdict lists its winner as "best", so no other recipe in a study may have that name."""
    return f"{name} (named)" if name == BEST_NAME else name


def words(lists: str | Iterable[str]) -> list[str]:
    """The words of "a,b", or of ["a", "b,c"]."""
    texts = [lists] if isinstance(lists, str) else lists
    return [word.strip() for text in texts for word in text.split(",")]


def select_methods(
    registry: Registry, stage: str, specs: Spec | Sequence[Spec], held: Sequence[Choice] = ()
) -> tuple[tuple[Choice, ...], list[Exclusion]]:
    """The methods that `specs` name, then the `held` ones; and those of "all" that are unusable."""
    choices: list[Choice] = []
    unusable: list[Exclusion] = []
    for spec in _single_specs(stage, specs):
        if spec == EVERY_METHOD:
            usable, unusable = every_method(registry, stage)
            choices += usable
        else:
            choices.append(registry.choose(stage, spec))
    chosen = _distinct(stage, [*choices, *held])
    chosen = tuple(_with_swept_options(choice, choices) for choice in chosen)
    chosen_names = {choice.name for choice in chosen}
    return chosen, [exclusion for exclusion in unusable if exclusion.method not in chosen_names]


def _with_swept_options(choice: Choice, listed: Sequence[Choice]) -> Choice:
    """In a sweep, the default value of an option must not pass for the method as a whole."""
    if choice not in listed:
        return choice
    stated = listed[listed.index(choice)].method.model_fields_set
    swept: set[str] = set()
    for other in listed:
        if type(other.method) is type(choice.method):
            swept |= stated & other.method.changed_options().keys()
    swept -= choice.method.changed_options().keys()
    return attrs.evolve(choice, swept_options=frozenset(swept)) if swept else choice


def _single_specs(stage: str, specs: Spec | Sequence[Spec]) -> list[Spec]:
    """One spec for each method, with lists and ranges written out."""
    given = specs if isinstance(specs, list | tuple) else [specs]
    single_specs: list[Spec] = []
    for spec in given:
        if isinstance(spec, str):
            check_commas(stage, spec)
            for word in words(spec):
                single_specs += expand_ranges(word)
        else:
            single_specs.append(spec)  # type: ignore[arg-type]
    return single_specs


def _distinct(stage: str, choices: list[Choice]) -> tuple[Choice, ...]:
    """Each method once. Of two equal choices, the one with a remark is kept."""
    by_label: dict[str, Choice] = {}
    for choice in choices:
        earlier = by_label.get(choice.label)
        if earlier is not None and earlier != choice:
            raise InputError(
                f"{stage}: two different methods are called '{choice.label}'; rename one"
            )
        if earlier is None or choice.remark:
            by_label[choice.label] = choice
    if not by_label:
        raise InputError(f"{stage}: no method is listed; name at least one")
    return tuple(by_label.values())


def ship_speeds(knots: ArrayLike | None) -> Array | None:
    """The ship speeds [m/s] that a user gave in knots."""
    if knots is None:
        return None
    try:
        speeds = np.array(knots, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        speeds = np.empty(0)
    is_plausible = (speeds > 1e-3) & (speeds < 1e3)
    if speeds.ndim != 1 or speeds.size == 0 or not is_plausible.all():
        raise InputError(f"speeds: give positive numbers in knots, such as 14,15.5 (got {knots})")
    check_count("speeds", speeds.size, _MOST_SPEEDS)
    return speeds * KNOT
