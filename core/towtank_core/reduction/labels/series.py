"""Series of runs that follow one another in a table, and differ although no label says so."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.base_table import Table, labels_of_table
from towtank_core.case.label import Label, LabelValue
from towtank_core.case.tables import (
    OpenWater,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Trials,
)
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices
from towtank_core.reduction.labels.advice import where_option
from towtank_core.reduction.labels.curves import curves_of
from towtank_core.reduction.labels.splits import SAME_SETTING, how_curves_differ

_LEAST_RUNS = 3  # Shorter series are what runs in no order give.


def unlabelled_series_notes(table: Table) -> Iterator[Note]:
    """A warning if the speeds start again, and the new series does not repeat the one before."""
    is_tank_test = isinstance(table, Resistance | SelfPropulsion | PropulsionFactors | OpenWater)
    is_one_ships_trial = isinstance(table, Trials) and table.ship is None
    if not (is_tank_test or is_one_ships_trial):
        return
    curves = curves_of(table)
    if curves is None or (table.origin is not None and table.origin.has_remarks):
        return
    setting = curves.settings[:, 0]
    series_of_run = min(_rising_series(setting), _rising_series(-setting), key=np.max)
    run_counts = np.bincount(series_of_run)
    if len(run_counts) < 2 or run_counts.min() < _LEAST_RUNS:
        return
    series = Label.of("series", [LabelValue(str(number)) for number in series_of_run])
    reason = how_curves_differ(series, curves)
    if reason is None:
        return
    first_run = int(run_counts[0])
    yield Note(
        "data_quality",
        f"{table.place(first_run)}: a new series of runs starts here{_marks_of(table, first_run)}. "
        f"The {len(run_counts)} series are taken as repeats, but {reason}. If they are different "
        f"conditions, name the condition on every row, and select one with {where_option()}",
    )


def _rising_series(setting: Array) -> Indices:
    """The number of each run's series. A new one starts wherever the setting falls."""
    falls = np.diff(setting, prepend=setting[0]) < -SAME_SETTING
    return np.cumsum(falls, dtype=np.intp)


def _marks_of(table: Table, run: int) -> str:
    """A label that is empty above this run and filled in it, in words."""
    for label in labels_of_table(table):
        *above, value = label.cells()[: run + 1]
        if value.text and not any(cell.text for cell in above):
            return f", where '{label.header}' is {value}"
    return ""
