"""The table of a speed trial's runs."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import attrs
import numpy as np

from towtank.readers.section import origin_of
from towtank.readers.tables.block import Reading
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import POWERS, REVOLUTIONS, SHIP_NAME, TORQUE
from towtank_core import Array, InputError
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
        *(
            attrs.evolve(p, aliases=f"{p.aliases}, P, power") if p.key == "P_S" else p
            for p in POWERS
        ),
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
        *(
            Quantity(key, dimension, dispensable=True)
            for key, dimension in (
                ("wave_period", "time"),
                ("wave_direction", "angle"),
                ("swell_height", "length"),
                ("swell_period", "time"),
                ("swell_angle", "angle"),
                ("swell_direction", "angle"),
            )
        ),
    ),
    ("setting V|distance n Q|P_D|P_S|P_B",),
    at_model_scale=False,
)


@attrs.frozen(eq=False)
class TrialTable:
    """`residual_torque` [Nm] is each shaft's, if it was taken off."""

    runs: TrialRuns
    power_kind: PowerKind
    residual_torque: list[float] | None
    reading: Reading

    def refuse_doubtful(self, *keys: str) -> None:
        """For columns that a correction is about to lean on."""
        for key in keys:
            source = self.reading.sources.get(key)
            if (
                source
                and not source.mapped
                and (advice := source.quantity.caution(source.headers[0]))
            ):
                raise InputError(
                    f"{self.reading.label}, column '{source.headers[0].text}': {advice}"
                )


def read_trial_runs(
    file: str | PathLike[str], table: Mapping[str, Any] | None, take_off_residual: bool
) -> TrialTable:
    reading = read_table(file, _LAYOUT, table)
    kind, power, offsets = _power(reading, take_off_residual)
    given: dict[str, Any] = {**reading.columns, **reading.labels, "P": power}
    if "V" not in given:
        duration = given.pop("duration" if "duration" in given else "time", None)
        if duration is None or (duration <= 0).any():
            raise InputError(
                f"{reading.label}: beside `distance`, each run needs a `duration` above zero, with "
                "its unit",
                *reading.remarks,
            )
        given["V"] = given["distance"] / duration
    runs = TrialRuns(
        **{key: given[key] for key in TrialRuns.columns if key in given},
        origin=origin_of([reading]),
    )
    for (_, setting), own in runs.settings().items():
        if runs.time is not None and (np.diff(runs.time[own]) <= 0).any():
            reading.remarks.append(
                f"{reading.label}: the time does not rise within setting '{setting}', so it is not "
                "used, and the runs count as evenly spaced; give the time of day of each "
                "run, in order"
            )
            runs = runs.model_copy(update={"time": None})
    source = reading.sources["Q" if "Q" in reading.columns else kind]
    if source.by_shaft and len(source.headers) == 1:
        reading.remarks.append(
            f"{reading.label}: '{source.headers[0].text}' is one shaft's, and is taken for the "
            "whole ship's"
        )
    return TrialTable(runs, kind, offsets, reading)


def _by_shaft(reading: Reading, key: str) -> list[Array]:
    source = reading.sources[key]
    names = [source.quantity.shaft_in(header) or "" for header in source.headers]
    return [reading.parts[key][i] for i in np.argsort(names, kind="stable")]


def _power(
    reading: Reading, take_off_residual: bool
) -> tuple[PowerKind, Array, list[float] | None]:
    """From the torque where there is one, shaft by shaft; else as the file gives it."""
    kinds = [kind for kind in POWER_KINDS if kind in reading.columns]
    if "Q" not in reading.columns and len(kinds) > 1:
        raise InputError(
            f"{reading.label}: has {' and '.join(kinds)}; keep the one that was measured"
        )
    kind: PowerKind = "P_S" if "Q" in reading.columns else kinds[0]
    shafts, rates = (
        _by_shaft(reading, "Q" if "Q" in reading.columns else kind),
        _by_shaft(reading, "n"),
    )
    if len(rates) != len(shafts):
        rates = [reading.columns["n"]] * len(shafts)
    if (stopped := np.min(rates, axis=0) <= 0).any():
        raise InputError(
            f"{reading.label}, row {reading.rows[stopped.argmax()]}: n should be above zero"
        )
    if "Q" not in reading.columns:
        shafts = [power / (2 * np.pi * n) for power, n in zip(shafts, rates, strict=True)]
    if take_off_residual and len(set(reading.labels.get("ship", ()))) > 1:
        raise InputError(
            f"{reading.label}: a residual torque belongs to one ship; give each its own file"
        )
    offsets = [
        residual_torque(n, q) if take_off_residual else 0.0
        for n, q in zip(rates, shafts, strict=True)
    ]
    power = np.sum(
        [2 * np.pi * n * (q - q0) for n, q, q0 in zip(rates, shafts, offsets, strict=True)], axis=0
    )
    return kind, power, offsets if take_off_residual else None
