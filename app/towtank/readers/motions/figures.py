"""Read the figures that `correlate` compares, from a result or from a table."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any, TypeAlias

from towtank.readers.cells.text import decode, read_bytes
from towtank.readers.motions.layouts import FIGURES, RESULTS
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank_core import InputError, Note
from towtank_core.errors import check_format
from towtank_motions.correlation import FigureKey, Figures, FigureSet
from towtank_motions.manoeuvring.turning import TRACK_FIGURES
from towtank_motions.results import RESULT_FORMAT

UncheckedResult: TypeAlias = Mapping[str, Any]
FigureSource: TypeAlias = UncheckedResult | str | PathLike[str]

_SHOWN_IN_DEGREES = ("angle", "angular rate")


def read_figures(source: FigureSource, side: str) -> FigureSet:
    """The figures of a result, of its JSON file or of a table.

    A result's warnings are passed on, led by `side`, which is "model" or "ship".
    """
    if not isinstance(source, Mapping) and Path(source).suffix.casefold() != ".json":
        return _figures_of_table(read_table(source, RESULTS))
    place = "the result" if isinstance(source, Mapping) else source
    try:
        result = source if isinstance(source, Mapping) else _read_json(Path(source))
        return FigureSet(
            values=_figures_of_result(result),
            warnings=_warnings_of_result(result, side),
            uncorrected=_uncorrected_quantities(result),
        )
    except InputError as error:
        raise error.within(place) from None
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{place}: is not a result of `manoeuvre` or `seakeeping`; save one with -o FILE.json"
        ) from None


def _read_json(path: Path) -> UncheckedResult:
    text, _code_page = decode(read_bytes(path), path)
    return dict(json.loads(text))


def _figures_of_result(result: UncheckedResult) -> Figures:
    check_format(result.get("format"), RESULT_FORMAT)
    values = {quantity: result.get(quantity) for quantity in FIGURES}
    for number, overshoot in enumerate(result.get("overshoots_deg", ()), 1):
        values[f"overshoot_{number}_deg"] = overshoot
    for signal in (*result.get("signals", ()), *result.get("motions", ())):
        values |= _values_of_signal(signal)

    figures = {}
    for quantity, value in values.items():
        if value is None:
            continue
        if not math.isfinite(float(value)):
            raise ValueError(f"{quantity} is not finite")
        figures[FigureKey("", quantity)] = float(value)
    return figures


def _warnings_of_result(result: UncheckedResult, side: str) -> tuple[Note, ...]:
    warnings = result.get("warnings", ())
    return tuple(Note(warning["kind"], f"{side}: {warning['message']}") for warning in warnings)


def _uncorrected_quantities(result: UncheckedResult) -> tuple[str, ...]:
    # Older files have no `drift_corrected`, but every turn has `drift_m_s`.
    lacks_correction = "drift_m_s" in result and result["drift_m_s"] is None
    return TRACK_FIGURES if lacks_correction else ()


def _values_of_signal(signal: UncheckedResult) -> dict[str, object]:
    name, unit = signal["signal"], signal["unit"]
    if name == "elevation":
        periods = {key: signal[key] for key in ("t1_s", "tz_s", "tp_s")}
        return {"hs_m": signal["significant_height"], **periods}
    return {
        f"{name}_rms_{unit}": signal["rms"],
        f"{name}_rms_velocity_{unit}_s": signal.get("rms_velocity"),
        f"{name}_rms_acceleration_{unit}_s2": signal.get("rms_acceleration"),
    }


def _figures_of_table(reading: Reading) -> FigureSet:
    """The rows of one condition are averaged."""
    runs = _runs_by_figure(reading)
    warnings = list(reading.notes)
    if reading.unused_headers:
        message = f"{reading.place}: not used: {', '.join(reading.unused_headers)}"
        warnings.append(Note("data_quality", message))
    for key, values in runs.items():
        if min(values) < 0 < max(values):
            warnings.append(_both_signs_warning(reading.place, key))
    return FigureSet({key: fmean(values) for key, values in runs.items()}, tuple(warnings))


def _both_signs_warning(place: str, key: FigureKey) -> Note:
    if key.condition:
        place += f", condition '{key.condition}'"
    message = (
        f"{place}: {FIGURES[key.quantity].key} has both signs, so its rows cancel in their mean; "
        "give port and starboard one sign, or a condition each"
    )
    return Note("data_quality", message)


def _runs_by_figure(reading: Reading) -> dict[FigureKey, list[float]]:
    """The values of each figure in each condition, in the units of a JSON result."""
    labels = reading.labels.get("condition", [""] * len(reading.rows))
    runs = defaultdict(list)
    for row, label in enumerate(labels):
        condition = _condition_of(label)
        for quantity, column in FIGURES.items():
            if column.key not in reading.columns:
                continue
            value = float(reading.columns[column.key][row])
            if column.dimension in _SHOWN_IN_DEGREES:
                value = math.degrees(value)
            runs[FigureKey(condition, quantity)].append(value)
    return runs


def _condition_of(label: str) -> str:
    """Write a number in one way, so that "12", "12.0" and "12,0" are one condition."""
    try:
        number = float(label.replace(",", "."))
    except ValueError:
        return label
    return f"{number:.15g}"
