"""How a calibration is shown."""

from typing import Any

from towtank.output.formats import flattened
from towtank.output.view import Listing, View, listing_of, notices_of
from towtank.output.views.study import MEASURE_COLUMNS, introduce_cases


def calibration_view(document: dict[str, Any]) -> View:
    names = list(document["fitted"])

    def row(ship: str, fit: dict[str, Any]) -> dict[str, Any]:
        errors = fit["standard_error"] or {}
        return {
            "ship": ship,
            **fit["fitted"],
            **{f"{n}_standard_error": errors.get(n) for n in names},
        }

    rows = [row("pooled", document)]
    rows += [row(": ".join(filter(None, (s["case"], s["ship"]))), s) for s in document["ships"]]
    columns = {"ship": ("", "s")}
    for name in names:
        columns |= {name: (name, ".5g"), f"{name}_standard_error": ("standard\nerror", ".2g")}
    caption = f"The pooled standard error is from the {document['standard_error_from']}."
    if scatter := document["scatter"]:
        caption += (
            f"\nScatter between ships: {', '.join(f'{n} {s:.2g}' for n, s in scatter.items())}."
        )
    errors = [
        {"when": "before", **document["before"]},
        {"when": "in sample", **document["in_sample"]},
    ]
    if held_out := document["held_out"]:
        errors.append({"when": f"on a {held_out['left_out']} left out", **held_out})
    context = introduce_cases(document["cases"])
    blocks: list[Listing | str] = [
        *context,
        listing_of("Fitted to the trials", rows, columns, caption),
        listing_of("Errors with the pooled values", errors, {"when": ("", "s"), **MEASURE_COLUMNS}),
    ]
    failed = [f"case left out: {one['case']}: {one['reason']}" for one in document["failed_cases"]]
    sheets = {"fitted": rows, "errors": errors, "about": flattened(document["provenance"])}
    return View(document, sheets, blocks, [*failed, *notices_of(document)], context)
