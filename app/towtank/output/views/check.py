"""How `check` is shown."""

from typing import Any

from towtank.api.check import Checked
from towtank.output.view import Listing, View, by_cases, introduce, listing_of, notices_of
from towtank_core.notes import warnings_as_dicts
from towtank_core.prediction.provenance import describe_case


def check_view(checked: list[Checked]) -> View:
    views = [_case_view(one) for one in checked]
    if len(views) == 1:
        return views[0]
    rows: list[dict[str, Any]] = [
        {
            "case": one.found.place,
            "tables": ", ".join(
                f"{t['section']}\u00a0{t['runs']}" for t in view.document["tables"]
            ),
            "problems": len(one.found.problems),
            "recipes_that_fail": ", ".join(name for name, why in one.obstacles.items() if why),
        }
        for one, view in zip(checked, views, strict=True)
    ]
    problems = [f"{one.found.place}: {p}" for one in checked for p in one.found.problems]
    columns = {
        "case": ("case", "s"),
        "tables": ("tables, with their rows", "s"),
        "problems": ("problems", "d"),
        "recipes_that_fail": ("recipes that fail", "s"),
    }
    listing = listing_of("", rows, columns, "`towtank check FLEET#CASE` shows one case in full.")
    notices = by_cases(
        (one.found.place, notice)
        for one, view in zip(checked, views, strict=True)
        for notice in view.notices
    )
    document = {"cases": [view.document for view in views], "problems": problems}
    return View(document, {"cases": rows}, [listing, _count(problems, len(notices))], notices)


def _count(problems: list[str], warnings: int) -> str:
    found = f"{len(problems)} problem(s) found" if problems else "No problem found"
    return f"{found}; {warnings} warning(s) to read." if warnings else f"{found}."


def _case_view(checked: Checked) -> View:
    found, obstacles = checked.found, checked.obstacles
    tables: list[dict[str, Any]] = [
        {
            "section": name,
            "files": table.place(),
            "runs": len(table.origin.rows),
            "columns": list(table.origin.readings),
        }
        for name, table in (found.case.every_table() if found.case else {}).items()
        if table.origin
    ]
    recipes = [
        {
            "recipe": name,
            "works": obstacle is None,
            "reason": None if obstacle is None else str(obstacle),
        }
        for name, obstacle in obstacles.items()
    ]
    document = {
        "case": describe_case(found.case) if found.case else None,
        "tables": tables,
        "estimates": found.case.estimates if found.case else {},
        "gives": checked.gives,
        "problems": found.problems,
        "recipes": recipes,
        "warnings": warnings_as_dicts(checked.warnings),
    }
    blocks: list[Listing | str] = [introduce(describe_case(found.case))] if found.case else []
    blocks += [
        "\n  ".join(
            [f"[{table['section']}] {table['runs']} rows from {table['files']}", *table["columns"]]
        )
        for table in tables
    ]
    blocks += [
        f"[{name}] is estimated by {spec}"
        for name, spec in (found.case.estimates if found.case else {}).items()
    ]
    if checked.gives:
        blocks.append(f"These data give: {'; '.join(checked.gives)}.")
    if obstacles:
        verdicts = [[name, "works" if why is None else str(why)] for name, why in obstacles.items()]
        blocks.append(Listing("Recipes that the data allow", ["", ""], verdicts, align="ll"))
    blocks.append(_count(found.problems, len(checked.warnings)))
    rows = [table | {"columns": "; ".join(table["columns"])} for table in tables]
    return View(document, {"tables": rows, "recipes": recipes}, blocks, notices_of(document))
