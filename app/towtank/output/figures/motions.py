"""The panels of manoeuvres and of seakeeping."""

from collections.abc import Sequence

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank_core import Array
from towtank_core.waves.spectra import Spectrum
from towtank_motions.manoeuvring.manoeuvre import Manoeuvre
from towtank_motions.manoeuvring.record import Record
from towtank_motions.manoeuvring.turning import TurningCircle, TurnTrack
from towtank_motions.manoeuvring.zigzag import Zigzag
from towtank_motions.seakeeping.modes import unit_of
from towtank_motions.seakeeping.raos import Raos
from towtank_motions.seakeeping.response import Seakeeping
from towtank_motions.seakeeping.wave_record import WaveStatistics

_FREQUENCY_LABEL = "Frequency [rad/s]"
_YAW_RATE_POINTS = 150  # Few enough that the noise of a compass does not hide the rate.
_VISIBLE_DENSITY = 0.002  # of a spectrum's peak


def manoeuvre_panels(manoeuvre: Manoeuvre) -> list[Panel]:
    analysis = manoeuvre.analysis
    if isinstance(analysis, TurningCircle):
        return [_turning_panel(analysis)]
    if isinstance(analysis, Zigzag):
        return [_zigzag_panel(manoeuvre.records[0], analysis)]
    return [_pullout_panel(manoeuvre.records)]


def _turning_panel(turn: TurningCircle) -> Panel:
    series = [_track_line("as measured", turn.measured, style=1)]
    if turn.corrected is not None:
        series.append(_track_line("corrected for drift", turn.corrected, style=0))
    transfer, advance = turn.track.transfer, turn.track.advance
    series.append(Series("points", "advance and transfer", [transfer], [advance], style=None))
    return Panel(
        "Turning circle", "Towards the turn [m]", "Along the approach [m]", series, equal=True
    )


def _track_line(label: str, track: TurnTrack, style: int) -> Series:
    return Series("line", label, track.positions.imag, track.positions.real, style)


def _zigzag_panel(record: Record, zigzag: Zigzag) -> Panel:
    series = [
        Series("line", "rudder", record.time, np.degrees(record.rudder), style=2),
        Series("line", "heading", record.time, np.degrees(record.heading), style=0),
        Series("line", "Nomoto", zigzag.nomoto.time, np.degrees(zigzag.nomoto.heading), style=1),
    ]
    x_label = "Time from the rudder order, at ship scale [s]"
    return Panel("Zigzag", x_label, "Angle, positive to the first side [deg]", series)


def _pullout_panel(records: Sequence[Record]) -> Panel:
    series = []
    for style, record in enumerate(records):
        time, yaw_rate = _yaw_rate_curve(record)
        time_from_release = time - (record.release_time or 0)
        with_recorded_sign = record.heading_sign * np.degrees(yaw_rate)
        series.append(Series("line", "", time_from_release, with_recorded_sign, style))
    x_label = "Time from the rudder's release, at ship scale [s]"
    return Panel("Pull-out", x_label, "Yaw rate [deg/s]", series)


def _yaw_rate_curve(record: Record) -> tuple[Array, Array]:
    """Times and yaw rates: the record's column if it has one, or else the heading's slope."""
    if record.yaw_rate is not None:
        return record.time, record.yaw_rate
    time = np.linspace(record.time[0], record.time[-1], _YAW_RATE_POINTS)
    return time, np.gradient(np.interp(time, record.time, record.heading), time)


def signal_panels(statistics: WaveStatistics) -> list[Panel]:
    return [
        Panel(
            f"Spectrum of the {signal.name}",
            _FREQUENCY_LABEL,
            f"Density [{signal.unit}² s/rad]",
            [_spectrum_line("", signal.spectrum)],
        )
        for signal in statistics.signals
    ]


def seakeeping_panels(seakeeping: Seakeeping) -> list[Panel]:
    panels = []
    response, raos = seakeeping.response, seakeeping.raos
    if response is not None:
        series = [
            _spectrum_line("at rest", response.sea.spectrum),
            _spectrum_line("as met", response.encounter_spectrum, style=1),
        ]
        panels.append(Panel("The sea", _FREQUENCY_LABEL, "Density [m² s/rad]", series))
    if raos is not None:
        panels += [_rao_panel(raos, motion) for motion in raos.by_motion]
    return panels


def _rao_panel(raos: Raos, motion: str) -> Panel:
    amplitudes = raos.by_motion[motion]
    series = [
        Series("line", "", raos.omega, amplitudes),
        Series("points", "", raos.omega, amplitudes),
    ]
    y_label = f"Amplitude [{unit_of(motion)}/m]"
    return Panel(f"RAO of {motion}", "Wave frequency [rad/s]", y_label, series)


def _spectrum_line(label: str, spectrum: Spectrum, style: int = 0) -> Series:
    """A spectrum without its long, empty tail."""
    is_visible = spectrum.density > _VISIBLE_DENSITY * spectrum.density.max()
    end = np.flatnonzero(is_visible)[-1] + 2
    return Series("line", label, spectrum.omega[:end], spectrum.density[:end], style)
