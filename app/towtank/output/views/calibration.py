"""How a calibration is shown."""

from typing import Any

from towtank.output.formats import flattened
from towtank.output.view import Listing, Records, View, listing_of, notices_of, percent
from towtank.output.views.study import MEASURE_COLUMNS, introduce_cases

_Document = dict[str, Any]


def answer(document: _Document) -> str:
    errors = document["standard_error"] or {}
    values = ", ".join(
        f"{name}\u00a0=\u00a0{value:.4g}"
        + ("" if errors.get(name) is None else f"\u00a0±\u00a0{errors[name]:.2g}")
        for name, value in document["fitted"].items()
    )
    held_out = document["held_out"]
    where = f"a {held_out['left_out']} that is left out" if held_out else "these trials"
    after, before = (
        (own["power_rms"]) for own in (held_out or document["in_sample"], document["before"])
    )
    return (
        f"The trials give {values}. The power of {where} is then missed by {percent(after)}\u00a0% "
        f"(rms), against {percent(before)}\u00a0% before."
    )


def _fitted(document: _Document) -> tuple[Records, Listing]:
    names = list(document["fitted"])

    def row(ship: str, fit: _Document) -> _Document:
        errors = fit["standard_error"] or {}
        return {
            "ship": ship,
            **fit["fitted"],
            **{f"{n}_standard_error": errors.get(n) for n in names},
        }

    rows = [row("pooled", document)]
    rows += [
        row(": ".join(filter(None, (s["case"], s["ship"]))), s)
        for s in document["ships"]
        if s["fitted"]
    ]
    columns = {"ship": ("", "s")}
    for name in names:
        columns |= {
            name: (name.replace(".", ".\n"), ".5g"),
            f"{name}_standard_error": ("standard\nerror", ".2g"),
        }
    caption = f"The pooled standard error is from the {document['standard_error_from']}."
    if scatter := document["scatter"]:
        caption += (
            f"\nScatter between ships: {', '.join(f'{n} {s:.2g}' for n, s in scatter.items())}."
        )
    return rows, listing_of("Fitted to the trials", rows, columns, caption)


def calibration_view(document: _Document) -> View:
    rows, fitted = _fitted(document)
    errors = [
        {"when": "before", **document["before"]},
        {"when": "in sample", **document["in_sample"]},
    ]
    if held_out := document["held_out"]:
        errors.append({"when": f"on a {held_out['left_out']} left out", **held_out})
    context = introduce_cases(document["cases"])
    blocks: list[Listing | str] = [
        answer(document),
        *context,
        fitted,
        listing_of("Errors with the pooled values", errors, {"when": ("", "s"), **MEASURE_COLUMNS}),
    ]
    sheets: dict[str, Records] = {"fitted": rows, "errors": errors, "points": document["points"]}
    if len(pairs := document["correlations"] or {}) > 1:
        sheets["correlations"] = [{"parameter": name, **own} for name, own in pairs.items()]
        columns = {
            "parameter": ("", "s"),
            **{name: (name.replace(".", ".\n"), "+.2f") for name in pairs},
        }
        blocks.append(
            listing_of("Correlations of the fitted values", sheets["correlations"], columns)
        )
    sheets["about"] = flattened(document["provenance"])
    failed = [f"case left out: {one['case']}: {one['reason']}" for one in document["failed_cases"]]
    return View(document, sheets, blocks, [*failed, *notices_of(document)], context)
