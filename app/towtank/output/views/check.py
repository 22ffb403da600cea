"""How `check` is shown."""

from typing import Any

from towtank.api.arguments.cases import Inspection
from towtank.output.view import Listing, View, introduce, notices_of
from towtank_core import TowtankError
from towtank_core.prediction.provenance import describe_case
from towtank_core.prediction.result import warnings_as_dicts


def check_view(found: Inspection, obstacles: dict[str, TowtankError | None]) -> View:
    tables: list[dict[str, Any]] = [
        {
            "section": name,
            "files": table.place(),
            "runs": len(table.origin.rows),
            "columns": list(table.origin.readings),
        }
        for name, table in (found.case.tables() if found.case else {}).items()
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
        "problems": found.problems,
        "recipes": recipes,
        "warnings": warnings_as_dicts(found.prepared.notes if found.prepared else ()),
    }
    blocks: list[Listing | str] = [introduce(describe_case(found.case))] if found.case else []
    blocks += [
        "\n  ".join(
            [f"[{table['section']}] {table['runs']} rows from {table['files']}", *table["columns"]]
        )
        for table in tables
    ]
    if obstacles:
        verdicts = [[name, "works" if why is None else str(why)] for name, why in obstacles.items()]
        blocks.append(Listing("Recipes that the data allow", ["", ""], verdicts, align="ll"))
    blocks.append(
        f"{len(found.problems)} problem(s) found." if found.problems else "No problem found."
    )
    rows = [table | {"columns": "; ".join(table["columns"])} for table in tables]
    return View(document, {"tables": rows, "recipes": recipes}, blocks, notices_of(document))
