"""`towtank.score`: predictions made elsewhere, against sea trials."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import registry_or_installed
from towtank.readers.cells.foreign import reading_with
from towtank.readers.cells.text import file_provenance
from towtank.readers.section import origin_of
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import LAYOUTS
from towtank_core import Case, Coverage, InputError, Trials, interpolate_runs
from towtank_core.numerics.speeds import MARGIN
from towtank_core.trials.scoring import Score, leave_out
from towtank_plugins import Registry


def labelled_by(names: str) -> Layout:
    """The layout of `[trials]`, with another column in the place of the ship's name."""
    trials = LAYOUTS["trials"]
    others = (quantity for quantity in trials.quantities if quantity.key != "ship")
    return attrs.evolve(trials, quantities=(*others, Quantity("ship", TEXT, names)))


def read_power_curve(
    file: str | PathLike[str],
    layout: Layout = LAYOUTS["trials"],
    table: Mapping[str, Any] | None = None,
    prefer: str = "",
) -> Trials:
    """A table of speed, power and rpm. Of several powers, the one to `prefer` is read."""
    reading = read_table(file, layout, table)
    columns = reading.columns
    if prefer in columns:
        columns = {
            key: c for key, c in columns.items() if key == prefer or not key.startswith("P_")
        }
    values: dict[str, Any] = {**columns, **reading.labels, "origin": origin_of([reading])}
    try:
        return Trials(**values)
    except InputError as error:
        raise error.within(file) from None


def trials_of(source: CaseLike, registry: Registry | None) -> tuple[Trials, Case | None]:
    """The trials in a table's file, or in a case."""
    if not isinstance(source, Case) and Path(source).is_file() and Path(source).suffix != ".toml":
        return read_power_curve(source), None
    case = prepare_case(source, registry_or_installed(registry)).case
    if case.trials is None:
        raise InputError(f"{case.name}: has no [trials]; add them, or name a table of trials")
    return case.trials, case


def remarks_of(*tables: Trials) -> list[dict[str, str]]:
    remarks = (remark for table in tables if table.origin for remark in table.origin.remarks)
    return [{"kind": "data_quality", "message": remark} for remark in remarks]


def on_curve(curve: Trials, trials: Trials, case: Case | None) -> Score:
    """A curve's power and rpm at the trial points that it reaches."""
    if case is None and curve.power_kind != trials.power_kind:
        raise InputError(
            f"{curve.place()} gives {curve.power_kind} and {trials.place()} gives "
            f"{trials.power_kind}; give the same power in both, or name a case for its efficiencies"
        )
    factor = case.efficiency(curve.power_kind) / case.efficiency(trials.power_kind) if case else 1.0
    reason = f"it is more than {MARGIN:.0%} beyond the speeds of {curve.place()}"
    reached, left_out = leave_out(
        trials, [None if fine else reason for fine in Coverage.of(curve.V).allows(trials.V)]
    )
    if reached is None:
        raise InputError(f"{curve.place()}: reaches no trial speed; check the units of V")
    power = factor * interpolate_runs(curve.V, curve.power / curve.V**3, reached.V) * reached.V**3
    revolutions = (
        None
        if curve.n is None
        else interpolate_runs(curve.V, curve.n / curve.V, reached.V) * reached.V
    )
    if not 0.1 < np.median(power / reached.power) < 10:
        raise InputError(
            f"{curve.place()}: its power is over ten times off the trials'; check the units"
        )
    return Score(reached, power, revolutions, left_out)


def score(
    predictions: str | PathLike[str],
    trials: CaseLike,
    *,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Score predicted curves, and return what `towtank score --format json` prints.

    Args:
        predictions: A table of V, a power, and optionally n and `method`, which names each curve.
        trials: A table as `[trials]` reads it, or a case that has one.
        table: How to read `predictions`: columns, units, sheet, range, decimal, encoding.
    """
    with reading_with(registry):
        measured, case = trials_of(trials, registry)
        curves = read_power_curve(
            predictions,
            labelled_by("method, prediction, source"),
            table,
            prefer=measured.power_kind,
        )
    names = np.array(curves.ship or [Path(predictions).stem] * len(curves.V))
    scores = [
        {"method": name, **on_curve(curves.select(names == name), measured, case).to_dict()}
        for name in dict.fromkeys(names.tolist())
    ]
    return {
        "scores": scores,
        "warnings": remarks_of(curves, measured),
        "provenance": file_provenance(predictions, trials),
    }
