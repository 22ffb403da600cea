"""The panels of manoeuvres and of seakeeping."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import Array
from towtank_core.waves.spectra import Spectrum
from towtank_motions.record import Record
from towtank_motions.turning import Turn
from towtank_motions.zigzag import Zigzag

_TIME = "Time from the rudder order, at ship scale [s]"
_FREQUENCY = "Frequency [rad/s]"
_RATE_POINTS = 150


def turning_panels(turn: Turn) -> list[Panel]:
    series = [Series("line", "as measured", turn.measured.imag, turn.measured.real, 1)]
    if turn.corrected is not None:
        series.append(
            Series("line", "corrected for drift", turn.corrected.imag, turn.corrected.real)
        )
    series.append(
        Series(
            "points",
            "advance and transfer",
            [turn.figures["transfer_m"]],
            [turn.figures["advance_m"]],
            None,
        )
    )
    return [
        Panel(
            "Turning circle", "Towards the turn [m]", "Along the approach [m]", series, equal=True
        )
    ]


def zigzag_panels(record: Record, found: Zigzag) -> list[Panel]:
    series = [
        Series("line", "rudder", record.time, np.degrees(record.rudder), 2),
        Series("line", "heading", record.time, np.degrees(record.heading), 0),
        Series(
            "line", "Nomoto", record.time[record.time >= 0], np.degrees(found.nomoto_heading), 1
        ),
    ]
    return [Panel("Zigzag", _TIME, "Angle, positive to the first side [deg]", series)]


def pullout_panels(records: Sequence[Record]) -> list[Panel]:
    series = []
    for style, record in enumerate(records):
        time = np.linspace(record.time[0], record.time[-1], _RATE_POINTS)
        rate = np.gradient(np.interp(time, record.time, record.heading), time)
        if record.yaw_rate is not None:
            time, rate = record.time, record.yaw_rate
        series.append(
            Series("line", "", time - (record.release or 0), record.side * np.degrees(rate), style)
        )
    return [
        Panel(
            "Pull-out",
            "Time from the rudder's release, at ship scale [s]",
            "Yaw rate [deg/s]",
            series,
        )
    ]


def _main_part(label: str, omega: Array, density: Array, style: int = 0) -> Series:
    """A spectrum without its long, empty tail."""
    last = np.flatnonzero(density > 0.002 * density.max())[-1] + 2
    return Series("line", label, omega[:last], density[:last], style)


def signal_panels(document: Mapping[str, Any]) -> list[Panel]:
    return [
        Panel(
            f"Spectrum of the {one['signal']}",
            _FREQUENCY,
            f"Density [{one['unit']}² s/rad]",
            [_main_part("", np.array(spectrum["omega_rad_s"]), np.array(spectrum["density"]))],
        )
        for one, spectrum in zip(document["signals"], document["spectra"].values(), strict=True)
    ]


def response_panels(document: Mapping[str, Any], sea: Spectrum | None) -> list[Panel]:
    panels, rows = [], document["rao"]
    if sea is not None:
        omega, density = map(np.array, document["encounter_spectrum"].values())
        series = [
            _main_part("at rest", sea.omega, sea.density),
            _main_part("as met", omega, density, 1),
        ]
        panels.append(Panel("The sea", _FREQUENCY, "Density [m² s/rad]", series))
    for key in list(rows[0])[1:] if rows else ():
        name, unit, *_ = key.split("_")
        x, y = ([row[column] for row in rows] for column in ("omega_rad_s", key))
        series = [Series("line", "", x, y), Series("points", "", x, y)]
        panels.append(
            Panel(f"RAO of {name}", "Wave frequency [rad/s]", f"Amplitude [{unit}/m]", series)
        )
    return panels
