"""How a calibration is shown."""

from towtank.api.calibrate import Calibration
from towtank.output.formats import flattened
from towtank.output.view import Document, Listing, Notice, Records, View, listing_of, percent
from towtank.output.views.study import MEASURE_COLUMNS, introduce_cases
from towtank_core.calibration.export import measures_of
from towtank_core.calibration.statistics import FitStatistics
from towtank_core.calibration.uncertainty import FittedValues


def calibration_view(calibration: Calibration) -> View:
    document = calibration.to_dict()
    statistics = calibration.statistics
    context = introduce_cases(document["cases"])
    fitted_rows, error_rows = _fitted_rows(statistics), _error_rows(calibration)
    error_columns = {"when": ("", "s"), **MEASURE_COLUMNS}
    blocks: list[Listing | str] = [
        answer(calibration),
        *context,
        _fitted_listing(statistics, fitted_rows),
        listing_of("Errors with the pooled values", error_rows, error_columns),
    ]
    sheets: dict[str, Records] = {
        "fitted": fitted_rows,
        "errors": error_rows,
        "points": document["points"],
    }
    correlations = statistics.correlations or {}
    if len(correlations) > 1:
        rows = [{"parameter": name, **row} for name, row in correlations.items()]
        columns = {name: (_header(name), "+.2f") for name in correlations}
        title = "Correlations of the fitted values"
        sheets["correlations"] = rows
        blocks.append(listing_of(title, rows, {"parameter": ("", "s"), **columns}))
    sheets["about"] = flattened(document["provenance"])
    notices: list[Notice] = [
        f"case left out: {failed.case}: {failed.reason}" for failed in calibration.failed_cases
    ]
    return View(document, sheets, blocks, [*notices, *calibration.warnings], context)


def answer(calibration: Calibration) -> str:
    statistics = calibration.statistics
    values = ", ".join(_with_error(statistics.pooled, name) for name in statistics.pooled.values)
    predicted = "these trials"
    if statistics.held_out is not None:
        predicted = f"a {statistics.held_out.unit} that is left out"
    after = percent(measures_of(statistics.after)["power_rms"])
    before = percent(measures_of(calibration.before)["power_rms"])
    return (
        f"The trials give {values}. The power of {predicted} is then missed by {after}\u00a0% "
        f"(rms), against {before}\u00a0% before."
    )


def _with_error(fitted: FittedValues, name: str) -> str:
    text = f"{name}\u00a0=\u00a0{fitted.values[name]:.4g}"
    standard_error = fitted.standard_error(name)
    if standard_error is not None:
        text += f"\u00a0±\u00a0{standard_error:.2g}"
    return text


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
            names = (ship.trial_set.case.name, ship.trial_set.ship)
            rows.append(row(": ".join(filter(None, names)), ship.fitted))
    return rows


def _fitted_listing(statistics: FitStatistics, rows: Records) -> Listing:
    columns = {"ship": ("", "s")}
    for name in statistics.pooled.values:
        columns[name] = (_header(name), ".5g")
        columns[f"{name}_standard_error"] = ("standard\nerror", ".2g")
    caption = f"The pooled standard error is from the {statistics.standard_error_from}."
    if statistics.scatter is not None:
        scatter = ", ".join(f"{name} {value:.2g}" for name, value in statistics.scatter.items())
        caption += f"\nScatter between ships: {scatter}."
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
    return rows
