"""What a result was made from, so that it can be made again."""

from collections.abc import Iterable
from typing import Any

from towtank_core.case.model import Case
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.reduction.preparation import Prepared
from towtank_core.version import __version__


def provenance(grid: Grid, fingerprints: Iterable[str]) -> dict[str, Any]:
    """Versions, every resolved option, and a hash of each case's data."""
    choices = [choice for stage in grid.values() for choice in stage]
    return {
        "towtank": __version__,
        "plugins": {choice.plugin: choice.plugin_version for choice in choices if choice.plugin},
        "options": {
            stage: {choice.label: choice.method.options() for choice in choices}
            for stage, choices in grid.items()
        },
        "input_sha256": list(fingerprints),
    }


def describe_case(case: Case) -> dict[str, str]:
    return {"name": case.name, "source": case.source, "notes": case.notes.strip()}


def provenance_of(grid: Grid, prepared: Prepared) -> dict[str, Any]:
    return provenance(grid, [prepared.fingerprint])


def references(grid: Grid, recipes: Iterable[Recipe] = ()) -> list[dict[str, str]]:
    """The source of every method that was used, stage by stage."""
    grids = [grid, *(recipe.grid() for recipe in recipes)]
    return [
        {"stage": stage, "method": name, "source": method.source, "standing": method.standing}
        for stage in grid
        for name, method in {c.name: c.method for one in grids for c in one[stage]}.items()
    ]
