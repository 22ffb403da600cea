"""`towtank.wave_statistics` and `towtank.seakeeping`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from towtank.api.arguments.seas import select_seas
from towtank.api.correlate import motion_result, reader_notes
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.motions import response_panels, signal_panels
from towtank.readers.motion_layouts import MOTIONS, RAO, ROTATIONS, WAVE_RECORD
from towtank.readers.tables.table import read_table
from towtank.readers.wave_columns import wave_frequency
from towtank_core import Array, InputError, Note
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_core.settings import Settings
from towtank_motions.response import Course, encounter_spectrum, rms_response
from towtank_motions.signals import in_time_order
from towtank_motions.wave_record import analyse_signal

_File = str | PathLike[str]
_MUCH_ENERGY = 0.1  # of m₀, outside the RAO's frequencies
_LARGEST_RAO = 10  # m/m


class _Scale(Settings):
    scale: Annotated[float, Field(ge=1, le=1000)]


def _unit(name: str) -> str:
    return "deg" if name in ROTATIONS else "m"


def wave_statistics(
    file: _File,
    *,
    scale: float = 1.0,
    plot: _File | None = None,
    table: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Spectra, moments, heights and periods of a record, as `seakeeping record` gives them.

    Args:
        file: time, and any of elevation, surge, sway, heave, roll, pitch and yaw.
        scale: Froude-scale a model's record by this.
    """
    _Scale(scale=scale)
    reading = read_table(file, WAVE_RECORD, table)
    notes, signals, spectra = reader_notes(reading), [], {}
    try:
        columns = in_time_order(reading.columns, reading.rows, notes)
    except InputError as error:
        raise error.within(reading.label) from None
    time = columns.pop("time") * np.sqrt(scale)
    for name, values in columns.items():
        scaled = np.degrees(np.unwrap(values)) if name in ROTATIONS else scale * values
        try:
            spectrum, statistics = analyse_signal(time, scaled, notes)
        except InputError as error:
            raise error.within(f"{reading.label}, {name}") from None
        signals.append({"signal": name, "unit": _unit(name), **statistics})
        spectra[name] = {
            "omega_rad_s": spectrum.omega.tolist(),
            "density": spectrum.density.tolist(),
        }
    document = motion_result(
        "record", {"scale": scale, "signals": signals, "spectra": spectra}, notes, file
    )
    if plot:
        write_figure(Path(plot), signal_panels(document), Path(file).name)
    return document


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
) -> dict[str, Any]:
    """RAOs at ship scale, the encounter spectrum of a sea, and with both the rms motions.

    Args:
        rao: Regular-wave results at this speed and heading. Motions are amplitudes [m, deg] beside
            the wave's amplitude or height, or per metre of wave amplitude [m/m, deg/m].
        scale: Froude-scale a model's RAOs by this. The sea is always at ship scale.
        hs: With one of `t1`, `tz` and `tp`, and `spectrum`, the sea as `waves` takes it.
        speed: The ship's [kn].
        heading: Of the waves [deg]: 180 is head seas, 0 following seas.
    """
    _Scale(scale=scale)
    course = Course(speed=speed, heading=heading)
    notes: list[Note] = []
    figures: dict[str, Any] = {"scale": scale, "speed_knots": speed, "heading_deg": heading}
    figures |= {"rao": [], "sea": None, "encounter_spectrum": None, "motions": []}
    omega, raos = _read_raos(rao, scale, table, notes) if rao else (np.empty(0), {})
    figures["rao"] = [
        {
            "omega_rad_s": float(omega[i]),
            **{f"{name}_{_unit(name)}_per_m": float(v[i]) for name, v in raos.items()},
        }
        for i in range(len(omega))
    ]
    sea = None
    if (
        rao is None
        or spectrum != "ittc"
        or any(value is not None for value in (hs, t1, tz, tp, gamma))
    ):
        seas, remarks = select_seas(hs, {"t1": t1, "tz": tz, "tp": tp}, spectrum, gamma)
        if len(seas) > 1:
            raise InputError("give one height and one period here")
        sea, notes = seas[0].spectrum, notes + remarks
        met, density = encounter_spectrum(sea, course)
        figures["sea"] = dict(seas[0].description)
        figures["encounter_spectrum"] = {"omega_rad_s": met.tolist(), "density": density.tolist()}
        for name, values in raos.items():
            rms = zip(
                ("rms", "rms_velocity", "rms_acceleration"),
                rms_response(sea, course, omega, values),
                strict=True,
            )
            figures["motions"].append({"signal": name, "unit": _unit(name), **dict(rms)})
        if raos and (outside := sea.energy_outside(omega[0], omega[-1])) > _MUCH_ENERGY:
            message = (
                f"{outside:.0%} of the sea's energy lies outside the RAO's frequencies, where it "
                "counts as zero"
            )
            notes.append(Note("extrapolated", message))
    document = motion_result("response", figures, notes, rao, spectrum)
    if plot:
        write_figure(Path(plot), response_panels(document, sea), Path(rao).name if rao else "")
    return document


def _read_raos(
    file: _File, scale: float, table: Mapping[str, Any] | None, notes: list[Note]
) -> tuple[Array, dict[str, Array]]:
    """The ship's frequencies, and each motion per metre of wave amplitude, in m or degrees."""
    reading = read_table(file, RAO, table)
    columns, omega = reading.columns, wave_frequency(reading)
    wave = columns["height"] / 2 if "height" in columns else columns.get("amplitude")
    notes += reader_notes(reading)
    if reading.unused:
        notes.append(
            Note("data_quality", f"not used: {', '.join(reading.unused)}; a motion needs its unit")
        )
    if (bad := np.isnan(omega) | (False if wave is None else wave <= 0)).any():
        raise InputError(
            f"{reading.label}, row {reading.rows[bad.argmax()]}: the wave's frequency and size "
            "should be above zero"
        )
    repeats, raos = group_repeats(omega), {}
    if repeats.max() < 1:
        raise InputError(f"{reading.label}: an RAO needs two wave frequencies or more")
    for name in MOTIONS:
        values = columns.get(f"{name}_rao")
        if values is None and name in columns:
            if wave is None:
                raise InputError(
                    f"{reading.label}: {name} is an amplitude; add the wave's, or give it per "
                    "metre of wave"
                )
            values = columns[name] / wave
        if values is not None:
            if values.min() < 0 or (name not in ROTATIONS and values.max() > _LARGEST_RAO):
                raise InputError(
                    f"{reading.label}: {name} per wave amplitude is negative or huge; check the "
                    "units"
                )
            # An angle is the same on model and ship, in a wave that is `scale` times as high.
            raos[name] = group_means(
                repeats, np.degrees(values) / scale if name in ROTATIONS else values
            )
    return group_means(repeats, omega) / np.sqrt(scale), raos
