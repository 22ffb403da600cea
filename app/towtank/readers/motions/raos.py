"""Read the motions in regular waves."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from towtank.readers.motions.layouts import RAO
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank.readers.wave_columns import wave_amplitude, wave_frequency
from towtank_core import Array, InputError, Note
from towtank_core.numerics.speeds import group_repeats
from towtank_motions.seakeeping.modes import MOTIONS, TRANSLATIONS
from towtank_motions.seakeeping.raos import Raos, raos_at_ship_scale

_LARGEST_TRANSLATION = 10  # m per metre of wave amplitude


def read_raos(
    file: str | PathLike[str], scale: float, table: Mapping[str, Any] | None
) -> tuple[Raos, list[Note]]:
    """The RAOs at ship scale, and the reader's warnings."""
    reading = read_table(file, RAO, table)
    omega = wave_frequency(reading)
    amplitude = wave_amplitude(reading.columns)
    _check_waves(reading, omega, amplitude)

    measured = {}
    for motion in MOTIONS:
        rao = _motion_per_wave_amplitude(reading, motion, amplitude)
        if rao is None:
            continue
        is_huge = motion in TRANSLATIONS and rao.max() > _LARGEST_TRANSLATION
        if rao.min() < 0 or is_huge:
            raise InputError(
                f"{reading.place}: {motion} per wave amplitude is negative or huge; check the units"
            )
        measured[motion] = rao

    warnings = list(reading.notes)
    if reading.unused_headers:
        message = f"not used: {', '.join(reading.unused_headers)}; a motion needs its unit"
        warnings.append(Note("data_quality", message))
    return raos_at_ship_scale(omega, measured, scale), warnings


def _check_waves(reading: Reading, omega: Array, amplitude: Array | None) -> None:
    has_no_wave = np.isnan(omega)
    if amplitude is not None:
        has_no_wave |= amplitude <= 0
    if has_no_wave.any():
        row = reading.rows[has_no_wave.argmax()]
        raise InputError(
            f"{reading.place}, row {row}: the wave's frequency and size should be above zero"
        )
    if group_repeats(omega).max() < 1:
        raise InputError(f"{reading.place}: an RAO needs two wave frequencies or more")


def _motion_per_wave_amplitude(
    reading: Reading, motion: str, amplitude: Array | None
) -> Array | None:
    """A motion in m/m or rad/m, or None if the table does not give it."""
    if f"{motion}_rao" in reading.columns:
        return reading.columns[f"{motion}_rao"]
    if motion not in reading.columns:
        return None
    if amplitude is None:
        raise InputError(
            f"{reading.place}: {motion} is an amplitude; add the wave's, or give it per metre of "
            "wave"
        )
    return reading.columns[motion] / amplitude
