"""`towtank.wave_statistics` and `towtank.seakeeping`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from towtank.api.arguments.seas import SeaArguments, select_seas
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.motions import seakeeping_panels, signal_panels
from towtank.readers.cells.text import file_provenance
from towtank.readers.motions.layouts import WAVE_RECORD
from towtank.readers.motions.raos import read_raos
from towtank.readers.motions.records import read_record
from towtank_core import InputError, Note
from towtank_motions.scale import check_scale
from towtank_motions.seakeeping.response import Course, Seakeeping, SeakeepingDict, response_to_sea
from towtank_motions.seakeeping.wave_record import (
    WaveStatistics,
    WaveStatisticsDict,
    analyse_signal,
)
from towtank_motions.signals import in_time_order

_File = str | PathLike[str]


def wave_statistics(
    file: _File,
    *,
    scale: float = 1.0,
    plot: _File | None = None,
    table: Mapping[str, Any] | None = None,
) -> WaveStatisticsDict:
    """Spectra, moments, heights and periods of a record, as `seakeeping record` gives them.

    Args:
        file: time, and any of elevation, surge, sway, heave, roll, pitch and yaw.
        scale: Froude-scale a model's record by this.
    """
    return analyse_wave_record(file, scale, plot, table).to_dict()


def analyse_wave_record(
    file: _File, scale: float, plot: _File | None, table: Mapping[str, Any] | None
) -> WaveStatistics:
    check_scale(scale)
    reading = read_record(file, WAVE_RECORD, table)
    try:
        columns, time_warnings = in_time_order(reading.columns, reading.rows)
    except InputError as error:
        raise error.within(reading.place) from None
    time = columns.pop("time")

    signals = []
    warnings = [*reading.notes, *time_warnings]
    for name, values in columns.items():
        try:
            signal = analyse_signal(name, time, values, scale)
        except InputError as error:
            raise error.within(f"{reading.place}, {name}") from None
        signals.append(signal)
        warnings += signal.warnings

    result = WaveStatistics(
        scale=scale, signals=tuple(signals), warnings=warnings, provenance=file_provenance(file)
    )
    if plot:
        write_figure(Path(plot), signal_panels(result), Path(file).name)
    return result


def seakeeping(
    rao: _File | None = None,
    *,
    scale: float = 1.0,
    hs: float | None = None,
    t1: float | None = None,
    tz: float | None = None,
    tp: float | None = None,
    spectrum: _File = "ittc",
    gamma: float | None = None,
    speed: float = 0.0,
    heading: float = 180.0,
    plot: _File | None = None,
    table: Mapping[str, Any] | None = None,
) -> SeakeepingDict:
    """RAOs at ship scale, the encounter spectrum of a sea, and with both the rms motions.

    Args:
        rao: Regular-wave results at this speed and heading. Motions are amplitudes [m, deg] beside
            the wave's amplitude or height, or per metre of wave amplitude [m/m, deg/m].
        scale: Froude-scale a model's RAOs by this. The sea is always at ship scale.
        hs: With one of `t1`, `tz` and `tp`, and `spectrum`, the sea as `waves` takes it.
        speed: The ship's speed [kn].
        heading: The heading of the waves [deg]: 180 is head seas, 0 following seas.
    """
    sea = SeaArguments(hs=hs, t1=t1, tz=tz, tp=tp, spectrum=spectrum, gamma=gamma)
    course = Course(speed=speed, heading=heading)
    return analyse_seakeeping(rao, scale, sea, course, plot, table).to_dict()


def analyse_seakeeping(
    rao_file: _File | None,
    scale: float,
    sea: SeaArguments,
    course: Course,
    plot: _File | None,
    table: Mapping[str, Any] | None,
) -> Seakeeping:
    check_scale(scale)
    raos = None
    warnings: list[Note] = []
    if rao_file:
        raos, warnings = read_raos(rao_file, scale, table, course.heading)

    response = None
    if raos is None or not sea.is_empty:
        seas, spectrum_warnings = select_seas(sea)
        if len(seas) > 1:
            raise InputError("give one height and one period here")
        response = response_to_sea(seas[0], course, raos)
        warnings += [*spectrum_warnings, *response.warnings]

    result = Seakeeping(
        scale=scale,
        course=course,
        raos=raos,
        response=response,
        warnings=warnings,
        provenance=file_provenance(rao_file, sea.spectrum),
    )
    if plot:
        title = Path(rao_file).name if rao_file else ""
        write_figure(Path(plot), seakeeping_panels(result), title)
    return result
