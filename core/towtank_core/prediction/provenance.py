"""What a result was made from, so that it can be made again."""

from collections.abc import Iterable, Sequence
from typing import Any, NotRequired, TypedDict

from towtank_core.case.model import Case
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Choice, Grid, Recipe, with_fallbacks
from towtank_core.version import __version__


class ProvenanceDict(TypedDict):
    """`options` go by stage and method. The two lists have an entry for each case.

    `trends` go by the correlation that has them, and are there only if one has.
    """

    towtank: str
    plugins: dict[str, str | None]
    options: dict[str, dict[str, dict[str, Any]]]
    input_sha256: list[str]
    estimates: list[dict[str, str]]
    trends: NotRequired[dict[str, dict[str, Any]]]


class CaseDict(TypedDict):
    name: str
    source: str
    notes: str


class ReferenceDict(TypedDict):
    stage: str
    method: str
    source: str
    standing: str


def provenance(grid: Grid, cases: Sequence[Prepared]) -> ProvenanceDict:
    """Versions, every resolved option, and a hash of each case's data."""
    used: list[Choice] = []
    options = {}
    for stage, choices in grid.items():
        candidates = list(with_fallbacks(choices))
        used += candidates
        options[stage] = {choice.label: choice.method.options() for choice in candidates}
    estimates = []
    for case in cases:
        used += case.estimators.values()
        estimates.append({section: choice.label for section, choice in case.estimators.items()})
    made_from: ProvenanceDict = {
        "towtank": __version__,
        "plugins": {choice.plugin: choice.plugin_version for choice in used if choice.plugin},
        "options": options,
        "input_sha256": [case.fingerprint for case in cases],
        "estimates": estimates,
    }
    trends = {
        choice.label: choice.trends.model_dump(mode="json")
        for choice in used
        if choice.trends is not None
    }
    if trends:
        made_from["trends"] = trends
    return made_from


def provenance_of(grid: Grid, prepared: Prepared) -> ProvenanceDict:
    return provenance(grid, [prepared])


def describe_case(case: Case) -> CaseDict:
    """Its notes end with what is estimated, so that they never pass that off as measured."""
    notes = f"{case.notes.strip()}\n{estimated_sections(case)}".strip()
    return {"name": case.name, "source": case.source, "notes": notes}


def estimated_sections(case: Case) -> str:
    tables = case.tables().items()
    estimated = [
        f"[{section}] by {table.estimator}" for section, table in tables if table.estimator
    ]
    return f"Estimated, not measured: {', '.join(estimated)}." if estimated else ""


def references(
    grid: Grid, cases: Iterable[Prepared], recipes: Iterable[Recipe] = ()
) -> list[ReferenceDict]:
    """The source of every method that was used, stage by stage."""
    grids = [grid, *(recipe.grid() for recipe in recipes)]
    used: dict[tuple[str, str], Choice] = {}
    for stage in grid:
        for any_grid in grids:
            for choice in with_fallbacks(any_grid.get(stage, ())):
                used[stage, choice.name] = choice
    for case in cases:
        for section, choice in case.estimators.items():
            used[f"[{section}]", choice.name] = choice
    return [
        ReferenceDict(
            stage=stage, method=name, source=choice.method.source, standing=choice.method.standing
        )
        for (stage, name), choice in used.items()
    ]
