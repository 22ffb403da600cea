"""How `check` is shown."""

from typing import TypedDict

from towtank.api.check import CaseCheck, RecipeCheck, all_problems
from towtank.output.view import Listing, Notice, Records, View, by_cases, introduce, listing_of
from towtank_core import Case
from towtank_core.case.base_table import Origin
from towtank_core.notes import WarningDict, warnings_as_dicts
from towtank_core.prediction.provenance import CaseDict, describe_case

_FLEET_COLUMNS = {
    "case": ("case", "s"),
    "tables": ("tables, with their rows", "s"),
    "problems": ("problems", "d"),
    "recipes_that_fail": ("recipes that fail", "s"),
}


class _TableDict(TypedDict):
    section: str
    files: str
    runs: int
    columns: list[str]


class _RecipeDict(TypedDict):
    recipe: str
    works: bool
    reason: str | None


class _CaseCheckDict(TypedDict):
    case: CaseDict | None
    hull: str | None
    labels: dict[str, str]
    tables: list[_TableDict]
    estimates: dict[str, str]
    gives: list[str]
    problems: list[str]
    recipes: list[_RecipeDict]
    warnings: list[WarningDict]


class _FleetRow(TypedDict):
    case: str
    tables: str
    problems: int
    recipes_that_fail: str


def check_view(checks: list[CaseCheck]) -> View:
    return _case_view(checks[0]) if len(checks) == 1 else _fleet_view(checks)


def _case_view(check: CaseCheck) -> View:
    case = check.inspection.case
    blocks: list[Listing | str] = []
    if case is not None:
        blocks += _case_blocks(case)
    if check.possible_results:
        blocks.append(f"These data give: {'; '.join(check.possible_results)}.")
    if check.recipes:
        rows = [[recipe.recipe, str(recipe.error or "works")] for recipe in check.recipes]
        blocks.append(Listing("Recipes that the data allow", ["", ""], rows, align="ll"))
    blocks.append(_summary(len(check.inspection.problems), len(check.warnings)))

    document = _case_document(check)
    table_rows = [{**table, "columns": "; ".join(table["columns"])} for table in document["tables"]]
    sheets: dict[str, Records] = {"tables": table_rows, "recipes": document["recipes"]}
    return View(document, sheets, blocks, check.warnings)


def _case_blocks(case: Case) -> list[str]:
    blocks = [introduce(describe_case(case))]
    if case.hull_name is not None:
        blocks.append(f"Hull: {case.hull_name}")
    if case.labels:
        labels = [f"{name} = {value}" for name, value in case.labels.items()]
        blocks.append(f"Labels: {'; '.join(labels)}")
    for section, origin in _origins(case).items():
        heading = f"[{section}] {len(origin.rows)} rows from {', '.join(origin.files)}"
        blocks.append("\n  ".join([heading, *origin.readings]))
    for section, estimator in case.estimates.items():
        blocks.append(f"[{section}] is estimated by {estimator}")
    return blocks


def _fleet_view(checks: list[CaseCheck]) -> View:
    rows = [_fleet_row(check) for check in checks]
    caption = "`towtank check FLEET#CASE` shows one case in full."
    problems = all_problems(checks)
    warnings = [(check.inspection.place, note) for check in checks for note in check.warnings]
    notices: list[Notice] = [*dict.fromkeys(note for _, note in warnings if note.of_fleet)]
    notices += by_cases((place, note) for place, note in warnings if not note.of_fleet)
    blocks: list[Listing | str] = [
        listing_of("", rows, _FLEET_COLUMNS, caption),
        *_label_blocks(checks),
        _summary(len(problems), len(notices)),
    ]
    document = {"cases": [_case_document(check) for check in checks], "problems": problems}
    return View(document, {"cases": rows}, blocks, notices)


def _label_blocks(checks: list[CaseCheck]) -> list[str]:
    """Name the labels, so that a user sees which columns were not taken for keys."""
    cases = [check.inspection.case for check in checks if check.inspection.case]
    names = dict.fromkeys(name for case in cases for name in case.labels)
    return [f"Kept as labels, for `--by`: {', '.join(names)}."] if names else []


def _fleet_row(check: CaseCheck) -> _FleetRow:
    origins = _origins(check.inspection.case)
    tables = [f"{section}\u00a0{len(origin.rows)}" for section, origin in origins.items()]
    return {
        "case": check.inspection.place,
        "tables": ", ".join(tables),
        "problems": len(check.inspection.problems),
        "recipes_that_fail": ", ".join(recipe.recipe for recipe in check.recipes if recipe.error),
    }


def _summary(problem_count: int, warning_count: int) -> str:
    summary = f"{problem_count} problem(s) found" if problem_count else "No problem found"
    if warning_count:
        summary += f"; {warning_count} warning(s) to read"
    return f"{summary}."


def _origins(case: Case | None) -> dict[str, Origin]:
    """Where each table was read, by section. A table written in the case itself is left out."""
    if case is None:
        return {}
    return {section: table.origin for section, table in case.every_table().items() if table.origin}


def _case_document(check: CaseCheck) -> _CaseCheckDict:
    case = check.inspection.case
    return {
        "case": describe_case(case) if case else None,
        "hull": case.hull_name if case else None,
        "labels": dict(case.labels) if case else {},
        "tables": [_table_dict(section, origin) for section, origin in _origins(case).items()],
        "estimates": dict(case.estimates.items()) if case else {},
        "gives": list(check.possible_results),
        "problems": list(check.inspection.problems),
        "recipes": [_recipe_dict(recipe) for recipe in check.recipes],
        "warnings": warnings_as_dicts(check.warnings),
    }


def _table_dict(section: str, origin: Origin) -> _TableDict:
    return {
        "section": section,
        "files": ", ".join(origin.files),
        "runs": len(origin.rows),
        "columns": list(origin.readings),
    }


def _recipe_dict(recipe: RecipeCheck) -> _RecipeDict:
    reason = None if recipe.error is None else str(recipe.error)
    return {"recipe": recipe.recipe, "works": recipe.error is None, "reason": reason}
