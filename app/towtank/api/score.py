"""`towtank.score`: predictions made elsewhere, against sea trials."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

import attrs
import numpy as np

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import registry_or_installed
from towtank.readers.cells.plugin_readers import reading_with
from towtank.readers.cells.text import FileProvenance, file_provenance
from towtank.readers.section import origin_of
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import LAYOUTS
from towtank_core import Case, InputError, Note, Trials
from towtank_core.case.base_table import reader_warnings
from towtank_core.case.tables import POWER_KINDS, PowerKind
from towtank_core.notes import WarningDict, warnings_as_dicts
from towtank_core.reduction.labels.splits import refuse_split
from towtank_core.trials.curves import score_curve
from towtank_core.trials.scoring import Score, ScoreDict
from towtank_plugins import Registry


class MethodScoreDict(ScoreDict):
    method: str


class ScoresDict(TypedDict):
    """What `towtank.score` returns, and `towtank score --format json` prints."""

    scores: list[MethodScoreDict]
    warnings: list[WarningDict]
    provenance: FileProvenance


@attrs.frozen(eq=False)
class Scores:
    """The score of each predicted curve, by the name of its method."""

    by_method: Mapping[str, Score]
    notes: tuple[Note, ...]
    provenance: FileProvenance

    def to_dict(self) -> ScoresDict:
        return {
            "scores": [
                {"method": method, **method_score.to_dict()}
                for method, method_score in self.by_method.items()
            ],
            "warnings": warnings_as_dicts(self.notes),
            "provenance": self.provenance,
        }


def score(
    predictions: str | PathLike[str],
    trials: CaseLike,
    *,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> ScoresDict:
    """Score predicted curves, and return what `towtank score --format json` prints.

    Args:
        predictions: A table of V, a power, and optionally n and `method`, which names each curve.
        trials: A table as `[trials]` reads it, or a case that has one.
        table: How to read `predictions`: columns, units, sheet, range, decimal, encoding.
    """
    return score_predictions(predictions, trials, table, registry).to_dict()


def score_predictions(
    predictions: str | PathLike[str],
    trials: CaseLike,
    table: Mapping[str, Any] | None,
    registry: Registry | None,
) -> Scores:
    layout = labelled_by("method, prediction, source")
    with reading_with(registry):
        measured, case = trials_of(trials, registry)
        curves = read_power_curve(predictions, layout, table, prefer=measured.power_kind)
    methods = np.array(curves.ship or [Path(predictions).stem] * len(curves.V))
    by_method = {
        method: score_curve(curves.select(methods == method), measured, case)
        for method in dict.fromkeys(methods.tolist())
    }
    notes = tuple(reading_notes(curves, measured))
    return Scores(by_method, notes, file_provenance(predictions, trials))


def labelled_by(headers: str) -> Layout:
    """The layout of `[trials]`, in which a column with one of these headers is read as `ship`."""
    layout = LAYOUTS["trials"]
    others = [quantity for quantity in layout.quantities if quantity.key != "ship"]
    return attrs.evolve(layout, quantities=(*others, Quantity("ship", TEXT, headers)))


def read_power_curve(
    file: str | PathLike[str],
    layout: Layout = LAYOUTS["trials"],
    table: Mapping[str, Any] | None = None,
    prefer: PowerKind | None = None,
) -> Trials:
    """A table of speed, power and rpm. If it has several powers, the one to `prefer` is read."""
    reading = read_table(file, layout, table)
    fields: dict[str, Any] = {**reading.columns, **reading.labels, "origin": origin_of([reading])}
    if prefer in reading.columns:
        for other_power in set(POWER_KINDS) - {prefer}:
            fields.pop(other_power, None)
    try:
        trials = Trials(**fields)
    except InputError as error:
        raise error.within(file) from None
    refuse_split(trials)
    return trials


def trials_of(source: CaseLike, registry: Registry | None) -> tuple[Trials, Case | None]:
    """The trials in a table's file; or those in a case, with that case."""
    if not isinstance(source, Case) and Path(source).is_file() and Path(source).suffix != ".toml":
        return read_power_curve(source), None
    case = prepare_case(source, registry_or_installed(registry)).case
    if case.trials is None:
        raise InputError(f"{case.name}: has no [trials]; add them, or name a table of trials")
    return case.trials, case


def reading_notes(*tables: Trials) -> list[Note]:
    """What the reader skipped or had to judge in these tables."""
    return [note for table in tables for note in reader_warnings(table)]
