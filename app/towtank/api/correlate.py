"""Results of manoeuvring and seakeeping as documents, and `towtank.correlate`, which reads them."""

import json
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any

from towtank.readers.cells.text import decode, file_provenance, read_bytes
from towtank.readers.motion_layouts import FIGURES, RESULTS
from towtank.readers.tables.block import Reading
from towtank.readers.tables.table import read_table
from towtank_core import InputError, Note
from towtank_core.errors import check_format
from towtank_core.notes import warnings_as_dicts
from towtank_motions import correlation

RESULT_FORMAT = 1
_Source = Mapping[str, Any] | str | PathLike[str]


def motion_result(
    kind: str, figures: Mapping[str, Any], notes: Iterable[Note], *sources: object
) -> dict[str, Any]:
    head = {"format": RESULT_FORMAT, "kind": kind}
    return {
        **head,
        **figures,
        "warnings": warnings_as_dicts(dict.fromkeys(notes)),
        "provenance": file_provenance(*sources),
    }


def reader_notes(reading: Reading) -> list[Note]:
    return [Note("data_quality", remark) for remark in reading.remarks]


def correlate(model: _Source, ship: _Source) -> dict[str, Any]:
    """A model's results beside the ship's, both at ship scale, with the differences.

    Each is a result of `manoeuvre`, `seakeeping` or `wave_statistics`, its JSON file, or a table
    with a column for each figure. A table's rows of one `condition` are averaged.
    """
    notes: list[Note] = []
    rows = correlation.correlate(_figures(model, notes), _figures(ship, notes), notes)
    return motion_result("correlation", {"differences": rows}, notes, model, ship)


def _figures(source: _Source, notes: list[Note]) -> correlation.Figures:
    if not isinstance(source, Mapping) and Path(source).suffix.casefold() != ".json":
        return _table_figures(read_table(source, RESULTS), notes)
    place = "the result" if isinstance(source, Mapping) else source
    try:
        if not isinstance(source, Mapping):
            source = dict(json.loads(decode(read_bytes(Path(source)), Path(source))[0]))
        check_format(source.get("format"), RESULT_FORMAT)
        return {("", name): value for name, value in _document_figures(source).items()}
    except InputError as error:
        raise error.within(place) from None
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{place}: is not a result of `manoeuvre` or `seakeeping`; save one with -o FILE.json"
        ) from None


def _document_figures(document: Mapping[str, Any]) -> dict[str, float]:
    figures = {name: document.get(name) for name in FIGURES}
    figures |= {
        f"overshoot_{i}_deg": v for i, v in enumerate(document.get("overshoots_deg", ()), 1)
    }
    for one in (*document.get("signals", ()), *document.get("motions", ())):
        name, unit = one["signal"], one["unit"]
        if name == "elevation":
            figures |= {
                "hs_m": one["significant_height"],
                **{k: one[k] for k in ("t1_s", "tz_s", "tp_s")},
            }
        else:
            figures[f"{name}_rms_{unit}"] = one["rms"]
            figures[f"{name}_rms_velocity_{unit}_s"] = one.get("rms_velocity")
            figures[f"{name}_rms_acceleration_{unit}_s2"] = one.get("rms_acceleration")
    numbers = {name: float(value) for name, value in figures.items() if value is not None}
    if not all(map(math.isfinite, numbers.values())):
        raise ValueError
    return numbers


def _table_figures(reading: Reading, notes: list[Note]) -> correlation.Figures:
    notes += reader_notes(reading)
    if reading.unused:
        notes.append(
            Note("data_quality", f"{reading.label}: not used: {', '.join(reading.unused)}")
        )
    conditions = [
        _plain_label(label) for label in reading.labels.get("condition", [""] * len(reading.rows))
    ]
    runs: dict[tuple[str, str], list[float]] = {}
    for row, condition in enumerate(conditions):
        for name, quantity in FIGURES.items():
            if quantity.key in reading.columns:
                value = float(reading.columns[quantity.key][row])
                runs.setdefault((condition, name), []).append(
                    math.degrees(value) if "_deg" in name else value
                )
    return {key: fmean(values) for key, values in runs.items()}


def _plain_label(label: str) -> str:
    with suppress(ValueError):
        return f"{float(label.replace(',', '.')):g}"
    return label
