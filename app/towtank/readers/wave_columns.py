"""The ways to state a wave, in a test's table and in a spectrum's."""

import re
from collections.abc import Mapping
from os import PathLike

import numpy as np

from towtank.readers.cells.units import factor_of
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.layout import Layout, Quantity
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import WAVE_FREQUENCIES
from towtank_core import Array, InputError, Note
from towtank_core.waves.deep_water import omega_from_head_sea_encounter, omega_from_length
from towtank_core.waves.spectra import Spectrum

_ENCOUNTER_NAME = re.compile(r"encounter|^(omegae|we|fe|te)$")
_MEASURED_IN_TEST = ("V", "n", "T", "Q", "R")
_SPECTRUM = Layout(
    (
        *(quantity for quantity in WAVE_FREQUENCIES if quantity.key in ("omega", "period")),
        Quantity("S", "spectral density", "density, spectral density, S_zeta"),
    ),
    ("omega|period S",),
    at_model_scale=False,
)


def wave_frequency(reading: Reading, head_sea_speeds: Array | None = None) -> Array:
    """ω [rad/s] from whichever column gives it, in deep water. It is NaN for an empty cell or 0.

    An encounter frequency is converted only in head seas, at the model's `head_sea_speeds` [m/s].
    """
    key = next(quantity.key for quantity in WAVE_FREQUENCIES if quantity.key in reading.columns)
    column = reading.columns[key]
    values = np.where(column > 0, column, np.nan)
    if key == "wavelength":
        return omega_from_length(values)
    omega = 2 * np.pi / values if key in ("period", "period_e") else values

    header = reading.sources[key].headers[0]
    if key not in ("omega_e", "period_e") and not _names_encounter(header):
        return omega
    if head_sea_speeds is None:
        raise InputError(
            f"{reading.place}: '{header.text}' is of the encounter, not of the wave; give the "
            "wave's own frequency, period or length (or, in [waves], set `head_seas = true`)"
        )
    return omega_from_head_sea_encounter(omega, head_sea_speeds)


def _names_encounter(header: Header) -> bool:
    if "encounter" in header.text.casefold():
        return True
    return _ENCOUNTER_NAME.search(name_key(header.name)) is not None


def wave_amplitude(columns: Mapping[str, Array]) -> Array | None:
    """The waves' amplitude [m], from the column of amplitudes or else from that of heights."""
    if "amplitude" in columns:
        return columns["amplitude"]
    if "height" in columns:
        return columns["height"] / 2
    return None


def wave_columns(
    columns: Mapping[str, Array], reading: Reading, head_seas: bool
) -> dict[str, Array]:
    """A test's columns, with its waves as `omega` and `amplitude`."""
    amplitude = wave_amplitude(columns)
    assert amplitude is not None  # The layout of [waves] asks for one of the two columns.
    head_sea_speeds = columns["V"] if head_seas else None
    omega = np.where(amplitude == 0, 0.0, wave_frequency(reading, head_sea_speeds))
    lacks_frequency = np.isnan(omega)
    if lacks_frequency.any():
        row = reading.rows[lacks_frequency.argmax()]
        raise InputError(
            f"{reading.place}, row {row}: a run in waves needs a positive frequency, period or "
            "length; only still water, with amplitude 0, may leave it out"
        )
    measured = {key: columns[key] for key in _MEASURED_IN_TEST if key in columns}
    return {**measured, "omega": omega, "amplitude": amplitude}


def read_spectrum(path: str | PathLike[str]) -> tuple[Spectrum, list[Note]]:
    """A measured spectrum at ship scale, and the reader's warnings."""
    reading = read_table(path, _SPECTRUM)
    units = reading.units
    is_in_radians = "omega" in units and factor_of(units["omega"], "frequency") == 1
    density_names_frequency = re.search("rad|hz", units["S"].casefold())
    if not is_in_radians and not density_names_frequency:
        raise InputError(
            f"{path}: beside Hz or periods, S in m²s is ambiguous; write m2/Hz or m2s/rad"
        )
    omega = wave_frequency(reading)
    if "omega" in reading.columns:  # Unlike a test, a spectrum may start at zero frequency.
        omega = np.where(reading.columns["omega"] == 0, 0.0, omega)
    lacks_frequency = np.isnan(omega)
    if lacks_frequency.any():
        row = reading.rows[lacks_frequency.argmax()]
        raise InputError(f"{path}, row {row}: give a positive frequency or period")
    try:
        return Spectrum.measured(omega, reading.columns["S"]), list(reading.notes)
    except InputError as error:
        raise error.within(path) from None
