"""`towtank.predict`, and the loading of cases and recipes."""

from os import PathLike
from pathlib import Path

import attrs
import numpy as np
import tomli_w
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, as_list, inspect_case, prepare_case
from towtank.api.arguments.selection import (
    DEFAULT_RECIPE,
    RecipeLike,
    every_method,
    registry_or_installed,
    select_recipe,
    ship_speeds,
)
from towtank.output.files import write_whole
from towtank.readers.recipe_file import recipe_text
from towtank_core import Array, Case, InputError, NotApplicable, TowtankError
from towtank_core.case.tables import PowerKind
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import check_count
from towtank_core.prediction import result as prediction
from towtank_core.prediction.attainable import StatedPower, speed_at_power
from towtank_core.prediction.calibrated_recipe import trends_of
from towtank_core.prediction.result import Prediction
from towtank_core.prediction.tracing import RecipeNotApplicable
from towtank_core.prediction.trial_interval import ended_interval_notes
from towtank_core.prediction.uncertainty import Sampling, propagate
from towtank_core.trials.factors.trends import NOT_GIVEN, Trends, label_of
from towtank_plugins import Registry
from towtank_plugins.registry import aware_of
from towtank_plugins.specs import Spec

_MOST_POWERS = 200


def load_case(path: str | PathLike[str], *, registry: Registry | None = None) -> Case:
    """Read and check a case: a TOML file, its folder, or a bundled example's name."""
    return inspect_case(path, registry_or_installed(registry)).checked_case()


def load_fleet(path: str | PathLike[str], *, registry: Registry | None = None) -> list[Case]:
    """Read and check every case of a workbook, a folder of tables or a folder of case folders."""
    registry = registry_or_installed(registry)
    inspections = [inspect_case(case, registry) for case in as_list(path, registry)]
    problems = []
    for inspection in inspections:
        problems += [f"{inspection.place}: {problem}" for problem in inspection.problems]
    if problems:
        raise InputError(*problems)
    return [inspection.checked_case() for inspection in inspections]


def load_recipe(
    recipe: RecipeLike = DEFAULT_RECIPE, *, registry: Registry | None = None, **methods: Spec
) -> Recipe:
    """A recipe by name or from a TOML file. Each stage's keyword replaces its method."""
    return select_recipe(registry_or_installed(registry), recipe, methods)


def save_recipe(recipe: Recipe, path: str | PathLike[str]) -> None:
    """Write a recipe with all its options, such as a result's `recipe`, as TOML."""
    write_whole(Path(path), recipe_text(recipe))


def predict(
    case: CaseLike,
    recipe: RecipeLike | None = None,
    *,
    speeds: ArrayLike | None = None,
    power: ArrayLike | None = None,
    power_kind: PowerKind = "P_B",
    sea_margin: float = 0.0,
    uncertainty: bool = False,
    samples: int = 10_000,
    seed: int = 0,
    registry: Registry | None = None,
    **methods: Spec,
) -> Prediction:
    """Extrapolate the model tests to the ship's power and rpm.

    Args:
        case: A `Case`, or what `load_case` takes.
        recipe: A name, a TOML file or a `Recipe`; by default the case's own, or else ittc78.
            One that `calibrate` or `compare` saved gives `trial_interval` too.
        speeds: Ship speeds [kn]; by default those of the propulsion test.
        power: Powers [kW] of `power_kind`, at each of which `at_power` gives speed and rpm.
        sea_margin: For `power`: the fraction by which service raises the calm-water power.
        uncertainty: Add Monte Carlo intervals, from `samples` draws with this `seed`. They
            cover the model tests alone, and are never added to `trial_interval`.
        registry: From `discover`, to add loose plugin files; by default what is installed.
        methods: For any stage, "name:option=value" or a method instance.

    Raises:
        InputError: The case or an argument is bad.
        NotApplicable: A method lacks its data; the message names those that would work.
        PredictionError: A method failed, or a speed has no operating point.
    """
    registry = registry_or_installed(registry)
    given = select_recipe(registry, recipe, {}, [case])
    chosen = select_recipe(registry, given, methods)
    registry = aware_of(registry, chosen.grid())
    if sea_margin and power is None:
        raise InputError("a sea margin applies to a stated power; give that too")
    powers = [] if power is None else np.ravel(power).tolist()
    check_count("powers", len(powers), _MOST_POWERS)
    result = predict_or_advise(prepare_case(case, registry), chosen, ship_speeds(speeds), registry)
    result = attrs.evolve(result, warnings=(*result.warnings, *ended_interval_notes(given, chosen)))
    for kilowatts in powers:
        stated = StatedPower(power=kilowatts, power_kind=power_kind, sea_margin=sea_margin)
        point, notes = speed_at_power(result.case, chosen, stated)
        result = attrs.evolve(
            result, at_power=(*result.at_power, point), warnings=(*result.warnings, *notes)
        )
    if uncertainty:
        intervals, notes = propagate(
            result.case, chosen, result.speed, Sampling(samples=samples, seed=seed)
        )
        result = attrs.evolve(result, uncertainty=intervals, warnings=(*result.warnings, *notes))
    return result


def predict_or_advise(
    prepared: Prepared, recipe: Recipe, speed: Array | None, registry: Registry
) -> Prediction:
    """Predict; and if a method lacks its data, name the methods and recipes that would work."""
    trends = trends_of(recipe)
    if trends is not None:
        _check_trends_apply(trends, prepared.case)
    try:
        return prediction.predict(prepared, recipe, speed)
    except RecipeNotApplicable as error:
        advice = _advice(prepared, recipe, error.stage, registry)
        raise RecipeNotApplicable(
            f"{prepared.case.name}: {error}.\n{advice}", error.stage
        ) from None


def _check_trends_apply(trends: Trends, case: Case) -> None:
    """Another correlation would work without the calibration, so the cure is in the case."""
    try:
        Trends(slopes=trends.slopes).factors(case)
    except NotApplicable as error:
        message = f"{case.name}: the recipe has trends in C_P and C_N, so it {error}"
        raise RecipeNotApplicable(message, "correlation") from None
    try:
        trends.factors(case)
    except NotApplicable:
        raise RecipeNotApplicable(_label_advice(trends, case), "correlation") from None


def _label_advice(trends: Trends, case: Case) -> str:
    label = str(trends.by)
    values = [value for value in trends.groups if value != NOT_GIVEN]
    listed = ", ".join(f'"{value}"' for value in values)
    start = f'{case.name}: the recipe has its own C_P and C_N for each "{label}": {listed}.'
    value = label_of(case, label)
    if value is not None:
        return (
            f'{start} It has none for this case\'s "{value}". Correct the label, or use a recipe '
            "that was calibrated without --by."
        )
    example = tomli_w.dumps({"labels": {label: next(iter(values), NOT_GIVEN)}}).strip()
    return f"{start} This case has no such label. Add the right one to the case, as in\n{example}"


def obstacle(prepared: Prepared, recipe: Recipe) -> TowtankError | None:
    """What keeps a recipe from working on a case, if anything does."""
    try:
        prediction.predict(prepared, recipe)
    except TowtankError as error:
        return error
    return None


def _advice(prepared: Prepared, recipe: Recipe, stage: str, registry: Registry) -> str:
    def works(alternative: Recipe) -> bool:
        return obstacle(prepared, alternative) is None

    choices, unusable = every_method(registry, stage)
    methods = [choice.name for choice in choices if works(recipe.using(choice))]
    recipes = [name for name, named_recipe in registry.recipes().items() if works(named_recipe)]
    lines = []
    if methods:
        methods += [
            f"{method.method} (with its options)" for method in unusable if not method.applicable
        ]
        lines.append(f"These would work, as --use {stage}=METHOD: {', '.join(methods)}.")
    if recipes:
        lines.append(f"These recipes would work: {', '.join(recipes)}.")
    if lines and recipe.fleet is not None:
        lines.append(
            "But the recipe's C_P, C_N and trial interval hold for its own methods only; calibrate "
            "again with the methods that you choose."
        )
    return "\n".join(lines) or "No named recipe works on these data; `towtank check` says why."
