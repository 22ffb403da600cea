"""The table of a speed trial's runs."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal

import attrs
import numpy as np

from towtank.readers.section import origin_of
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import POWERS, REVOLUTIONS, SHIP_NAME, TORQUE
from towtank_core import Array, InputError, Note, ShallowWater, WaveResistance, WindCoefficient
from towtank_core.case.tables import POWER_KINDS, PowerKind
from towtank_core.trials.runs import TrialRuns, residual_torque

_NOT_RELATIVE = (
    (
        r"true|absolute|\bTW[SAD]\b",
        "the correction needs the relative wind, as the anemometer gives it",
    ),
)
_BY_COMPASS = (("true|absolute|compass", "name a compass direction wave_direction"),)
_UNDER_KEEL = (
    ("keel|UKC|clearance", "the correction needs the water's whole depth; add the draught"),
)
_COLUMNS_READ_BY_STAGE = {
    WindCoefficient.stage: ("wind_speed", "wind_angle"),
    WaveResistance.stage: ("wave_angle",),
    ShallowWater.stage: ("depth",),
}


def _with_bare_power_as_shaft_power(power: Quantity) -> Quantity:
    """A trial measures shaft power, so a column that is called only "power" holds that."""
    if power.key != "P_S":
        return power
    return attrs.evolve(power, aliases=f"{power.aliases}, P, power")


_LAYOUT = Layout(
    (
        Quantity("setting", TEXT, "engine setting, power setting"),
        Quantity("V", "speed", "VG, VS, SOG, speed, speed over ground, ground speed"),
        Quantity("distance", "length", "course length, mile", instead_of="V"),
        Quantity(
            "duration",
            "time",
            "elapsed time, run time, time over distance",
            clock=True,
            instead_of="V",
        ),
        Quantity(
            "time",
            "time",
            "t, time of day, mid time, start time, clock, date time",
            clock=True,
            dispensable=True,
        ),
        REVOLUTIONS,
        TORQUE,
        *map(_with_bare_power_as_shaft_power, POWERS),
        Quantity("heading", "angle", "course, HDG"),
        Quantity(
            "wind_speed",
            "speed",
            "V_WR, relative wind speed, wind speed relative, apparent wind speed, AWS",
            cautions=_NOT_RELATIVE,
        ),
        Quantity(
            "wind_angle",
            "angle",
            "psi, psi_WR, relative wind angle, relative wind direction, apparent wind angle, AWA",
            cautions=_NOT_RELATIVE,
        ),
        SHIP_NAME,
        Quantity("depth", "length", "water depth", dispensable=True, cautions=_UNDER_KEEL),
        Quantity(
            "water_temperature",
            "temperature",
            "water temp, sea temperature, sea water temperature, T water",
            dispensable=True,
        ),
        Quantity("water_density", "density", "sea water density, rho", dispensable=True),
        Quantity(
            "wave_height", "length", "Hs, significant wave height, sea height", dispensable=True
        ),
        Quantity(
            "wave_angle",
            "angle",
            "relative wave angle, relative wave direction",
            dispensable=True,
            cautions=_BY_COMPASS,
        ),
        Quantity("wave_period", "time", dispensable=True),
        Quantity("wave_direction", "angle", dispensable=True),
        Quantity("swell_height", "length", dispensable=True),
        Quantity("swell_period", "time", dispensable=True),
        Quantity("swell_angle", "angle", dispensable=True),
        Quantity("swell_direction", "angle", dispensable=True),
    ),
    ("setting V|distance n Q|P_D|P_S|P_B",),
    at_model_scale=False,
)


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
    reading = read_table(file, _LAYOUT, table)
    measured_key = _key_of_torque_or_power(reading)
    power, residual_torques = _total_power(reading, measured_key, take_off_residual)
    columns: dict[str, Any] = {**reading.columns, **reading.labels, "P": power}
    if "V" not in columns:
        # On a measured mile, a column `time` holds the duration unless another column does.
        duration = columns.pop("duration" if "duration" in columns else "time", None)
        columns["V"] = _speed_over_distance(reading, duration)
    runs = TrialRuns(
        **{key: columns[key] for key in TrialRuns.columns if key in columns},
        origin=origin_of([reading]),
    )

    unordered_setting = _setting_whose_time_does_not_rise(runs)
    if unordered_setting is not None:
        runs = runs.model_copy(update={"time": None})
        reading = reading.with_warning(
            f"{reading.place}: the time does not rise within setting '{unordered_setting}', so it "
            "is not used, and the runs count as evenly spaced; give the time of day of each run, "
            "in order"
        )
    source = reading.sources[measured_key]
    if source.by_shaft and len(source.headers) == 1:
        reading = reading.with_warning(
            f"{reading.place}: '{source.headers[0].text}' is one shaft's, and is taken for the "
            "whole ship's"
        )
    power_kind = "P_S" if measured_key == "Q" else measured_key
    return TrialTable(runs, power_kind, residual_torques, reading.notes, reading)


def _speed_over_distance(reading: Reading, duration: Array | None) -> Array:
    if duration is None or (duration <= 0).any():
        raise InputError(
            f"{reading.place}: beside `distance`, each run needs a `duration` above zero, with "
            "its unit",
            *(note.message for note in reading.notes),
        )
    return reading.columns["distance"] / duration


def _setting_whose_time_does_not_rise(runs: TrialRuns) -> str | None:
    if runs.time is not None:
        for setting in runs.settings():
            if (np.diff(runs.time[setting.rows]) <= 0).any():
                return setting.name
    return None


def _key_of_torque_or_power(reading: Reading) -> Literal["Q"] | PowerKind:
    """The torque is used where there is one, and else the table's only power."""
    if "Q" in reading.columns:
        return "Q"
    kinds = [kind for kind in POWER_KINDS if kind in reading.columns]
    if len(kinds) > 1:
        raise InputError(
            f"{reading.place}: has {' and '.join(kinds)}; keep the one that was measured"
        )
    return kinds[0]


def _total_power(
    reading: Reading, measured_key: str, take_off_residual: bool
) -> tuple[Array, tuple[float, ...] | None]:
    """Σ 2π n Q over the shafts [W], and each shaft's residual torque if that is taken off."""
    # These arrays are on the axes (shaft, run).
    measured = _by_shaft(reading, measured_key)
    revolutions = _by_shaft(reading, "n")
    if len(revolutions) != len(measured):
        revolutions = np.broadcast_to(reading.columns["n"], measured.shape)
    stopped = revolutions.min(axis=0) <= 0
    if stopped.any():
        raise InputError(
            f"{reading.place}, row {reading.rows[stopped.argmax()]}: n should be above zero"
        )
    torque = measured if measured_key == "Q" else measured / (2 * np.pi * revolutions)

    residual_torques = None
    if take_off_residual:
        if len(set(reading.labels.get("ship", ()))) > 1:
            raise InputError(
                f"{reading.place}: a residual torque belongs to one ship; give each its own file"
            )
        residual_torques = tuple(map(residual_torque, revolutions, torque))
        torque = torque - np.array(residual_torques)[:, np.newaxis]
    return np.sum(2 * np.pi * revolutions * torque, axis=0), residual_torques


def _by_shaft(reading: Reading, key: str) -> Array:
    """A quantity on the axes (shaft, run). The shafts are sorted by name, so that they pair up."""
    source = reading.sources[key]
    shaft_names = [source.quantity.shaft_in(header) or "" for header in source.headers]
    return np.array(reading.shaft_columns[key])[np.argsort(shaft_names, kind="stable")]
