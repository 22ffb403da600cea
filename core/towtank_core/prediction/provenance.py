"""What a result was made from, so that it can be made again."""

from collections.abc import Iterable, Sequence
from typing import Any

from towtank_core.case.model import Case
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.version import __version__


def provenance(grid: Grid, cases: Sequence[Prepared]) -> dict[str, Any]:
    """Versions, every resolved option, and a hash of each case's data."""
    choices = [choice for stage in grid.values() for choice in stage]
    choices += [choice for case in cases for choice in case.estimators.values()]
    return {
        "towtank": __version__,
        "plugins": {choice.plugin: choice.plugin_version for choice in choices if choice.plugin},
        "options": {
            stage: {choice.label: choice.method.options() for choice in choices}
            for stage, choices in grid.items()
        },
        "input_sha256": [case.fingerprint for case in cases],
        "estimates": [
            {name: choice.label for name, choice in case.estimators.items()} for case in cases
        ],
    }


def describe_case(case: Case) -> dict[str, str]:
    """Its notes end with what is estimated, so that they never pass that off as measured."""
    notes = f"{case.notes.strip()}\n{estimated_sections(case)}".strip()
    return {"name": case.name, "source": case.source, "notes": notes}


def estimated_sections(case: Case) -> str:
    estimated = [f"[{name}] by {t.estimator}" for name, t in case.tables().items() if t.estimator]
    return f"Estimated, not measured: {', '.join(estimated)}." if estimated else ""


def provenance_of(grid: Grid, prepared: Prepared) -> dict[str, Any]:
    return provenance(grid, [prepared])


def references(
    grid: Grid, cases: Iterable[Prepared], recipes: Iterable[Recipe] = ()
) -> list[dict[str, str]]:
    """The source of every method that was used, stage by stage."""
    grids = [grid, *(recipe.grid() for recipe in recipes)]
    used = {
        (stage, c.name): c.method for stage in grid for one in grids for c in one.get(stage, ())
    }
    used |= {
        (f"[{name}]", c.name): c.method for case in cases for name, c in case.estimators.items()
    }
    return [
        {"stage": stage, "method": name, "source": method.source, "standing": method.standing}
        for (stage, name), method in used.items()
    ]
