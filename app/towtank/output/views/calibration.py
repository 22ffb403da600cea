"""How a calibration is shown."""

from collections.abc import Sequence

import attrs

from towtank.api.calibrate.result import Calibration, fleet_calibration_of
from towtank.output.formats import flattened
from towtank.output.view import Document, Listing, Notice, Records, View, listing_of, some_of
from towtank.output.views.calibration_answer import answer as answer
from towtank.output.views.study import MEASURE_COLUMNS, introduce_cases
from towtank.output.views.study_notices import left_out_notices
from towtank.output.views.verdict.factors import factor_sheets, groups_listing, trends_listing
from towtank_core import Note
from towtank_core.calibration.statistics import FitStatistics
from towtank_core.calibration.trial_sets import measures_of
from towtank_core.calibration.uncertainty import Correlations, FittedValues
from towtank_core.trials.factors.fleet import CONSTANT

_MOST_SHIPS_LISTED = 8


def calibration_view(calibration: Calibration, details: bool = True) -> View:
    """Without `details`, a large fleet shows neither its ships nor how C_P and C_N correlate."""
    document = calibration.to_dict()
    statistics = calibration.statistics
    context = introduce_cases(document["cases"])
    fitted_rows, error_rows = _fitted_rows(statistics), _error_rows(calibration)
    is_short = not details and len(statistics.ships) > _MOST_SHIPS_LISTED
    blocks: list[Listing | str] = [answer(calibration), *context]
    if calibration.trends:
        blocks.append(_trends_listing(calibration))
    if calibration.groups:
        blocks.append(groups_listing(calibration.groups))
    blocks.append(_fitted_listing(statistics, fitted_rows, is_short))
    error_columns = {"when": ("", "s"), **MEASURE_COLUMNS}
    blocks.append(listing_of("Errors against the trials", error_rows, error_columns))
    sheets: dict[str, Records] = {
        "fitted": fitted_rows,
        "errors": error_rows,
        "points": document["points"],
        **factor_sheets(calibration.trends, calibration.groups, calibration.outlier_errors),
    }
    correlations = statistics.correlations or {}
    if len(correlations) > 1:
        sheets["correlations"] = [{"parameter": name, **row} for name, row in correlations.items()]
        if not is_short or fleet_calibration_of(calibration).factors is None:
            blocks.append(_correlations_listing(correlations, sheets["correlations"]))
    sheets["about"] = flattened(document["provenance"])
    return View(document, sheets, blocks, _notices(calibration), context)


def _notices(calibration: Calibration) -> list[Notice]:
    left_out = list(left_out_notices(calibration.failed_cases))
    return [*left_out, *_said_once(calibration.warnings)]


def _said_once(warnings: Sequence[Note]) -> list[Note]:
    """A warning that several cases share is led by the names of them all."""
    alike: dict[tuple[str | None, ...], list[Note]] = {}
    for note in warnings:
        alike.setdefault((note.kind, note.stage, note.method, note.reason), []).append(note)
    merged = []
    for first, *repeats in alike.values():
        cases = [note.case for note in (first, *repeats) if note.case is not None]
        if len(cases) < 2:
            merged.append(first)
            continue
        note = Note(first.kind, first.reason)
        if first.stage is not None and first.method is not None:
            note = note.about_method(first.stage, first.method)
        merged.append(note.about_case(some_of(list(dict.fromkeys(cases)))))
    return merged


def _trends_listing(calibration: Calibration) -> Listing:
    listing = trends_listing(calibration.trends)
    if not calibration.groups:
        return listing
    caption = f"{listing.caption} The saved recipe has a further factor for each group."
    return attrs.evolve(listing, caption=caption)


def _correlations_listing(correlations: Correlations, rows: Records) -> Listing:
    columns = {"parameter": ("", "s"), **{name: (_header(name), "+.2f") for name in correlations}}
    return listing_of("Correlations of the fitted values", rows, columns)


def _header(parameter_name: str) -> str:
    """STAGE.OPTION takes two lines."""
    return parameter_name.replace(".", ".\n")


def _fitted_rows(statistics: FitStatistics) -> Records:
    def row(label: str, fitted: FittedValues) -> Document:
        errors = {f"{name}_standard_error": fitted.standard_error(name) for name in fitted.values}
        return {"ship": label, **fitted.values, **errors}

    rows = [row("pooled", statistics.pooled)]
    for ship in statistics.ships:
        if ship.fitted is not None:
            rows.append(row(ship.trial_set.label, ship.fitted))
    return rows


def _fitted_listing(statistics: FitStatistics, rows: Records, is_short: bool) -> Listing:
    columns = {"ship": ("", "s")}
    for name in statistics.pooled.values:
        columns[name] = (_header(name), ".5g")
        columns[f"{name}_standard_error"] = ("standard\nerror", ".2g")
    caption = f"The pooled standard error is from the {statistics.standard_error_from}."
    if statistics.scatter is not None:
        scatter = ", ".join(f"{name} {value:.2g}" for name, value in statistics.scatter.items())
        caption += f"\nScatter between ships: {scatter}."
    if is_short and len(rows) > 1:
        rows = rows[:1]
        caption += " --details lists each ship."
    return listing_of("Fitted to the trials", rows, columns, caption)


def _error_rows(calibration: Calibration) -> Records:
    rows: list[Document] = [
        {"when": "before", **measures_of(calibration.before)},
        {"when": "in sample", **measures_of(calibration.statistics.in_sample)},
    ]
    held_out = calibration.statistics.held_out
    if held_out is not None:
        when = f"on a {held_out.unit} left out"
        rows.append({"when": when, "left_out": held_out.unit, **measures_of(held_out.scored)})
    fitted = fleet_calibration_of(calibration)
    with_constants = None if fitted.variation.model == CONSTANT else fitted.held_out_with(CONSTANT)
    if held_out is not None and with_constants is not None:
        when = "the same, with constant factors"
        rows.append({"when": when, "left_out": held_out.unit, **measures_of(with_constants)})
    return rows
