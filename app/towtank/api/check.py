"""`towtank check`: what is wrong with a case or a fleet, and the recipes that its data allow."""

import attrs

from towtank.api.arguments.cases import CaseLike, Inspection, as_list, inspect_case
from towtank.api.arguments.selection import DEFAULT_RECIPE, own_recipes
from towtank_core import Case, InputError, Note, TowtankError
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import Prediction, predict
from towtank_core.reduction.quality import disagreements
from towtank_plugins import Registry


@attrs.frozen
class Checked:
    found: Inspection
    obstacles: dict[str, TowtankError | None]  # for each named recipe
    warnings: list[Note]
    gives: list[str]  # what can be had from the data


def check(cases: CaseLike, registry: Registry) -> list[Checked]:
    checked = []
    for case in as_list(cases, registry):
        found = inspect_case(case, registry)
        own: dict[str, Recipe] = {}
        try:
            own = {one.name: one for one in own_recipes(registry, [case]).values()}
        except InputError as error:
            found.problems.extend(error.problems)
        ready = None if found.problems else found.prepared
        notes = (
            [*found.prepared.notes, *disagreements(found.prepared.case)] if found.prepared else []
        )
        obstacles: dict[str, TowtankError | None] = {}
        results: list[Prediction] = []
        for name, recipe in (registry.recipes() | own).items() if ready else ():
            assert ready is not None
            try:
                results.append(predict(ready, recipe))
            except TowtankError as error:
                obstacles[name] = error
            else:
                obstacles[name] = None
        notes += _doubts(results, (*own, DEFAULT_RECIPE))
        checked.append(
            Checked(
                found,
                obstacles,
                list(dict.fromkeys(notes)),
                _gives(ready.case, results) if ready else [],
            )
        )
    return checked


def _doubts(results: list[Prediction], preferred: tuple[str, ...]) -> list[Note]:
    """By one recipe for each propulsion test, so that another's misfit is not laid to the data."""
    by_table: dict[str | None, Prediction] = {}
    order = {name: place for place, name in enumerate(preferred)}
    for result in sorted(results, key=lambda one: order.get(one.recipe.name, len(preferred))):
        by_table.setdefault(result.propulsion_table, result)
    notes = (note for result in by_table.values() for note in result.warnings)
    return [note for note in notes if note.kind in ("data_quality", "unphysical")]


def _gives(case: Case, results: list[Prediction]) -> list[str]:
    possible = {
        "resistance and effective power": results,
        "delivered power and rpm": any(result.has_propulsion for result in results),
        "errors against the sea trials": any(result.trials for result in results),
        "the open-water diagram (`towtank open-water`)": case.open_water,
        "the power increase in waves (`towtank waves`)": case.waves,
    }
    return [what for what, can in possible.items() if can]
