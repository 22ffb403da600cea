"""`towtank check`: what is wrong with a case or a fleet, and the recipes that its data allow."""

from collections.abc import Iterable, Mapping

import attrs

from towtank.api.arguments.cases import (
    CaseLike,
    Inspection,
    as_list,
    inspect_case,
    name_of,
    problems_of,
)
from towtank.api.arguments.selection import DEFAULT_RECIPE, default_recipes
from towtank.readers.fleet_file import Member
from towtank_core import Case, InputError, Note, TowtankError
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import Prediction, predict
from towtank_core.reduction.force_balance import disagreement_notes
from towtank_plugins import Registry

_KINDS_ABOUT_DATA = ("data_quality", "unphysical")


@attrs.frozen
class RecipeCheck:
    """A named recipe, and the error that it gives on a case. There is none if it works."""

    recipe: str
    error: TowtankError | None = None


@attrs.frozen
class CaseCheck:
    """What `check` learnt of one case. Recipes are tried only on a case without problems.

    Attributes:
        possible_results: What can be computed from the data, in words.
    """

    inspection: Inspection
    warnings: tuple[Note, ...] = ()
    recipes: tuple[RecipeCheck, ...] = ()
    possible_results: tuple[str, ...] = ()


def check(cases: CaseLike, registry: Registry) -> list[CaseCheck]:
    listed = as_list(cases, registry)
    checks = []
    for case in listed:
        try:
            checks.append(_check_case(case, registry))
        except InputError as error:  # its file cannot be read at all
            if len(listed) == 1:
                raise
            checks.append(CaseCheck(Inspection(name_of(case), None, None, error.problems)))
    return checks


def all_problems(checks: Iterable[CaseCheck]) -> list[str]:
    return problems_of(case_check.inspection for case_check in checks)


def _check_case(case: CaseLike | Member, registry: Registry) -> CaseCheck:
    inspection = inspect_case(case, registry)
    case_recipes: dict[str, Recipe] = {}
    try:
        case_recipes = {
            recipe.name: recipe for recipe in default_recipes(registry, [case]).values()
        }
    except InputError as error:
        inspection = attrs.evolve(inspection, problems=(*inspection.problems, *error.problems))
    prepared = inspection.prepared
    if prepared is None:
        # A warning about the fleet's tables may tell why this case lacks its rows.
        return CaseCheck(inspection, case.notes if isinstance(case, Member) else ())
    notes = [*prepared.notes, *disagreement_notes(prepared.case)]
    if inspection.problems:
        return CaseCheck(inspection, tuple(dict.fromkeys(notes)))

    recipe_checks, predictions = _try_recipes(prepared, registry.recipes() | case_recipes)
    notes += _data_warnings(predictions, preferred_recipes=[*case_recipes, DEFAULT_RECIPE])
    return CaseCheck(
        inspection,
        warnings=tuple(dict.fromkeys(notes)),
        recipes=tuple(recipe_checks),
        possible_results=_possible_results(prepared.case, predictions),
    )


def _try_recipes(
    prepared: Prepared, recipes: Mapping[str, Recipe]
) -> tuple[list[RecipeCheck], list[Prediction]]:
    recipe_checks, predictions = [], []
    for name, recipe in recipes.items():
        try:
            predictions.append(predict(prepared, recipe))
        except TowtankError as error:
            recipe_checks.append(RecipeCheck(name, error))
        else:
            recipe_checks.append(RecipeCheck(name))
    return recipe_checks, predictions


def _data_warnings(predictions: list[Prediction], preferred_recipes: list[str]) -> list[Note]:
    """The predictions' warnings about the data.

    Only one recipe speaks for each propulsion test, so that the data are not blamed for another
    recipe's poor fit.
    """
    ranks = {name: rank for rank, name in enumerate(preferred_recipes)}

    def preference(prediction: Prediction) -> int:
        return ranks.get(prediction.recipe.name, len(preferred_recipes))

    by_propulsion_table: dict[str | None, Prediction] = {}
    for prediction in sorted(predictions, key=preference):
        by_propulsion_table.setdefault(prediction.propulsion_table, prediction)
    notes = []
    for prediction in by_propulsion_table.values():
        notes += [note for note in prediction.warnings if note.kind in _KINDS_ABOUT_DATA]
    return notes


def _possible_results(case: Case, predictions: list[Prediction]) -> tuple[str, ...]:
    results = []
    if predictions:
        results.append("resistance and effective power")
    if any(prediction.has_propulsion for prediction in predictions):
        results.append("delivered power and rpm")
    if any(prediction.trials for prediction in predictions):
        results.append("errors against the sea trials")
    if case.open_water is not None:
        results.append("the open-water diagram (`towtank open-water`)")
    if case.waves is not None:
        results.append("the power increase in waves (`towtank waves`)")
    return tuple(results)
