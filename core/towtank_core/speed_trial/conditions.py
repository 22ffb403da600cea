"""Labels that sort a speed trial's runs into conditions, such as with and without stabilisers.

Current and weather make single runs differ, so only the means of corrected runs are compared.
"""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.base_table import labels_of_table
from towtank_core.case.label import Label
from towtank_core.case.tables import Trials
from towtank_core.notes import Note
from towtank_core.reduction.labels.advice import remarks_option, where_option
from towtank_core.reduction.labels.curves import curves_of
from towtank_core.reduction.labels.splits import how_curves_differ
from towtank_core.speed_trial.corrected_runs import CorrectedRuns


def mixed_condition_notes(runs: CorrectedRuns) -> Iterator[Note]:
    """A warning for each label whose double runs lie on different curves."""
    for label in labels_of_table(runs.measured):
        reason = _how_double_runs_differ(label, runs)
        if reason is not None:
            yield Note(
                "data_quality",
                f"{runs.measured.place()}: the column '{label.header}' ({label.listed_values()}) "
                f"sorts the runs into groups that are taken as one ship in one condition, but "
                f"{reason} after all corrections. Select one group, as in "
                f"{where_option(label.header, label.values[0])}. If this is intended, write "
                f"{remarks_option([label.header])}",
            )


def _how_double_runs_differ(label: Label, runs: CorrectedRuns) -> str | None:
    if len(label.values) < 2:
        return None
    measured, ideal = runs.measured, runs.ideal
    # Where a setting holds two conditions, its speed through the water is a mixture of both.
    speed_with_current = measured.V * ideal.speed / runs.water_speed
    speeds, powers, first_rows = [], [], []
    for setting in measured.settings():
        groups = _rows_by_value(label, setting.rows)
        if not all(_are_double_runs(rows, setting.rows) for rows in groups):
            return None  # The label describes single runs, as a direction or a run number does.
        speed = ideal.speed if len(groups) == 1 else speed_with_current
        for rows in groups:
            speeds.append(measured.mean_of_means(speed, rows))
            powers.append(measured.mean_of_means(ideal.power, rows))
            first_rows.append(rows[0])
    curves = curves_of(Trials.model_validate({"V": speeds, runs.power_kind: powers}))
    assert curves is not None
    return how_curves_differ(label.select(np.array(first_rows)), curves)


def _rows_by_value(label: Label, rows: list[int]) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    for row in rows:
        groups.setdefault(int(label.value_of_run[row]), []).append(row)
    return list(groups.values())


def _are_double_runs(rows: list[int], setting_rows: list[int]) -> bool:
    """Whether these are two or more successive runs of their setting."""
    start = setting_rows.index(rows[0])
    return len(rows) > 1 and rows == setting_rows[start : start + len(rows)]
