"""The ways to state a wave, in a test's table and in a spectrum's."""

import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from towtank.readers.cells.units import factor_of
from towtank.readers.tables.block import Reading
from towtank.readers.tables.headers import name_key
from towtank.readers.tables.layout import Layout, Quantity
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import WAVE_FREQUENCIES
from towtank_core import GRAVITY, Array, InputError
from towtank_core.waves.spectra import Spectrum

_ENCOUNTER = re.compile(r"encounter|^(omegae|we|fe|te)$")
_SPECTRUM = Layout(
    (*WAVE_FREQUENCIES[:2], Quantity("S", "spectral density", "density, spectral density, S_zeta")),
    ("omega|period S",),
    at_model_scale=False,
)


def wave_frequency(reading: Reading, head_seas_at: Array | None = None) -> Array:
    """ω [rad/s] from whichever column gives it, in deep water. NaN where the cell is empty or 0.

    An encounter frequency is converted only for head seas, at the speeds `head_seas_at`.
    """
    key = next(quantity.key for quantity in WAVE_FREQUENCIES if quantity.key in reading.columns)
    header = reading.sources[key].headers[0]
    met = (
        key in ("omega_e", "period_e")
        or _ENCOUNTER.search(f"{name_key(header.name)}")
        or "encounter" in header.text.casefold()
    )
    values = reading.columns[key]
    values = np.where(values > 0, values, np.nan)
    if key == "wavelength":
        return np.asarray(np.sqrt(2 * np.pi * GRAVITY / values))
    omega = 2 * np.pi / values if key.startswith("period") else values
    if not met:
        return omega
    if head_seas_at is None:
        raise InputError(
            f"{reading.label}: '{header.text}' is of the encounter, not of the wave; give the "
            "wave's own frequency, period or length (or, in [waves], set `head_seas = true`)"
        )
    return np.asarray(2 * omega / (1 + np.sqrt(1 + 4 * omega * head_seas_at / GRAVITY)))


def wave_columns(columns: dict[str, Any], reading: Reading, head_seas: bool) -> dict[str, Any]:
    """A test's columns, with its waves as omega and amplitude."""
    amplitude = columns["amplitude"] if "amplitude" in columns else columns["height"] / 2
    omega = np.where(
        amplitude == 0, 0.0, wave_frequency(reading, columns["V"] if head_seas else None)
    )
    if (lacking := np.isnan(omega)).any():
        raise InputError(
            f"{reading.label}, row {reading.rows[lacking.argmax()]}: a run in waves needs a "
            "positive "
            "frequency, period or length; only still water, with amplitude 0, may leave it out"
        )
    return {key: columns[key] for key in "VnTQR" if key in columns} | {
        "omega": omega,
        "amplitude": amplitude,
    }


def read_spectrum(
    path: str | PathLike[str], table: Mapping[str, Any] | None = None
) -> tuple[Spectrum, list[str]]:
    """A measured spectrum at ship scale, and what the reader remarked."""
    reading = read_table(path, _SPECTRUM, table)
    per_radian = "omega" in reading.units and factor_of(reading.units["omega"], "frequency") == 1
    if not per_radian and not re.search("rad|hz", reading.units["S"].casefold()):
        raise InputError(
            f"{path}: beside Hz or periods, S in m²s is ambiguous; write m2/Hz or m2s/rad"
        )
    omega = wave_frequency(reading)
    if "omega" in reading.columns:
        omega = np.where(reading.columns["omega"] == 0, 0.0, omega)
    if (lacking := np.isnan(omega)).any():
        raise InputError(
            f"{path}, row {reading.rows[lacking.argmax()]}: give a positive frequency or period"
        )
    try:
        return Spectrum.measured(omega, reading.columns["S"]), reading.remarks
    except InputError as error:
        raise error.within(path) from None
