"""Read a record over time, which must hold one run."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import attrs
import numpy as np

from towtank.readers.tables.layout import Layout
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank_core import Array, InputError, Note
from towtank_core.case.label import Label
from towtank_core.reduction.labels.advice import where_option

_FEWEST_SAMPLES_IN_A_RUN = 10
_SHARED_STAMPS = 0.25  # Where runs are mixed row by row, a larger share of the rows repeat a time.


def read_record(
    file: str | PathLike[str], layout: Layout, table: Mapping[str, Any] | None
) -> Reading:
    """A record's samples. If a label shows that it holds several runs, that label is named."""
    reading = read_table(file, layout, table)
    time = reading.columns["time"]
    steps = np.diff(time)
    goes_back = bool((steps < 0).any())
    if not goes_back and np.count_nonzero(steps == 0) <= _SHARED_STAMPS * len(time):
        return reading

    for label in sorted(reading.unread_labels.values(), key=lambda label: len(label.values)):
        if not _separates_runs(label, time, may_repeat_a_time=goes_back):
            continue
        problem = (
            f"{reading.place}: the column '{label.header}' ({label.listed_values()}) sorts the "
            "rows into several runs"
        )
        cure = f"select one run, as in {where_option(label.header, label.values[0])}"
        if goes_back:
            raise InputError(f"{problem}, so the time goes backwards; {cure}")
        warning = Note("data_quality", f"{problem} with the same times, which are averaged; {cure}")
        return attrs.evolve(reading, notes=(*reading.notes, warning))
    return reading


def _separates_runs(label: Label, time: Array, may_repeat_a_time: bool) -> bool:
    """Whether the time goes forward within each value of the label."""
    if np.bincount(label.value_of_run).min() < _FEWEST_SAMPLES_IN_A_RUN:
        return False
    for position in range(len(label.values)):
        least_step = np.diff(time[label.value_of_run == position]).min()
        if least_step < 0 or (least_step == 0 and not may_repeat_a_time):
            return False
    return True
