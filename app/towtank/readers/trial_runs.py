"""The table of a speed trial's runs."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import attrs

from towtank.readers.agreement import disagreement_notes
from towtank.readers.section import origin_of
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank.readers.trials.clock_column import ClockColumn
from towtank.readers.trials.layout import RUNS_LAYOUT
from towtank.readers.trials.power import (
    key_of_torque_or_power,
    total_power,
    with_one_measure_of_power,
)
from towtank.readers.trials.seaways import with_empty_sea_cells_settled
from towtank.readers.trials.timed_runs import with_times
from towtank_core import Array, InputError, Note, ShallowWater, WaveResistance, WindCoefficient
from towtank_core.case.tables import POWER_KINDS, PowerKind
from towtank_core.reduction.labels.splits import refuse_split
from towtank_core.trials.runs import TrialRuns

_COLUMNS_READ_BY_STAGE = {
    WindCoefficient.stage: ("wind_speed", "wind_angle"),
    WaveResistance.stage: ("wave_angle",),
    ShallowWater.stage: ("depth",),
}
_DISPLACEMENT = re.compile(r"displacement|displaced", re.IGNORECASE)


@attrs.frozen(eq=False)
class TrialTable:
    """A trial's runs as they were read.

    Attributes:
        residual_torque: Of each shaft [Nm], if it was taken off.
    """

    runs: TrialRuns
    power_kind: PowerKind
    residual_torque: tuple[float, ...] | None
    notes: tuple[Note, ...]
    _reading: Reading

    @property
    def passed_over(self) -> tuple[str, ...]:
        """The headers of the torque or the powers that the table has, but that are not used."""
        headers = []
        for key in ("Q", *POWER_KINDS):
            source = self._reading.sources.get(key)
            if source is not None and key not in self._reading.columns:
                headers += [header.text for header in source.headers]
        return tuple(header for header in headers if header in self._reading.unused_headers)

    def unread_displacement_notes(self) -> tuple[Note, ...]:
        """Warn of a column of displacements. It is for a trial that does not state day.volume."""
        notes = []
        for header in filter(_DISPLACEMENT.search, self._reading.unused_headers):
            message = (
                f"{self._reading.place}: '{header}' is not read; to correct for the displacement, "
                "give the day's displaced volume [m³] as `volume` under [day]"
            )
            notes.append(Note("data_quality", message))
        return tuple(notes)

    def refuse_misleading_headers(self, stages: Iterable[str]) -> None:
        """Refuse a column that these stages read, if its header says that it is something else."""
        for stage in stages:
            for key in _COLUMNS_READ_BY_STAGE.get(stage, ()):
                source = self._reading.sources.get(key)
                if source is None or source.mapped:
                    continue
                header = source.headers[0]
                advice = source.quantity.caution(header)
                if advice:
                    raise InputError(f"{self._reading.place}, column '{header.text}': {advice}")


def read_trial_runs(
    file: str | PathLike[str], table: Mapping[str, Any] | None, take_off_residual: bool
) -> TrialTable:
    reading = read_table(file, RUNS_LAYOUT, table)
    reading = reading.with_notes(*disagreement_notes(reading))
    reading = with_empty_sea_cells_settled(reading)
    measured_key = key_of_torque_or_power(reading)
    reading = with_one_measure_of_power(reading, measured_key)
    power, residual_torques = total_power(reading, measured_key, take_off_residual)
    columns: dict[str, Any] = {**reading.columns, **reading.labels, "P": power}

    units = (table or {}).get("units", {})
    times = ClockColumn.first_of(("time", "timestamp"), reading, units)
    dates = ClockColumn.first_of(("date", "day"), reading, units)
    if "V" not in columns:
        durations = ClockColumn.first_of(("duration",), reading, units)
        if durations is None:
            # On a measured mile, a column `time` holds the duration unless another column does.
            durations, times = times, None
        columns["V"] = _speed_over_distance(reading, durations)
    runs = TrialRuns(
        **{key: columns[key] for key in TrialRuns.columns if key in columns},
        unreadable=dict(reading.unreadable),
        origin=origin_of([reading]),
    )
    refuse_split(runs)
    timed = with_times(runs, times, dates)
    for warning in timed.warnings:
        reading = reading.with_warning(warning)
    power_kind = "P_S" if measured_key == "Q" else measured_key
    return TrialTable(timed.runs, power_kind, residual_torques, reading.notes, reading)


def _speed_over_distance(reading: Reading, durations: ClockColumn | None) -> Array:
    seconds = None if durations is None else durations.durations()
    if seconds is None or (seconds <= 0).any():
        raise InputError(
            f"{reading.place}: beside `distance`, each run needs a `duration` above zero, with "
            "its unit",
            *(note.message for note in reading.notes),
        )
    return reading.columns["distance"] / seconds
