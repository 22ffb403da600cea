"""Read the motions in regular waves."""

import re
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

import numpy as np

from towtank.readers.motions.layouts import RAO
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import read_table
from towtank.readers.wave_columns import wave_amplitude, wave_frequency
from towtank_core import Array, InputError, Note
from towtank_core.case.label import LabelValue
from towtank_core.numerics.speeds import group_repeats
from towtank_core.reduction.labels.advice import remarks_option, where_option
from towtank_core.reduction.labels.curves import Curve, Curves
from towtank_core.reduction.labels.difference import difference_between
from towtank_core.trials.runs import angle_between
from towtank_motions.seakeeping.modes import MOTIONS, TRANSLATIONS
from towtank_motions.seakeeping.raos import Raos, raos_at_ship_scale

_LARGEST_TRANSLATION = 10  # m per metre of wave amplitude
_REPEATABILITY = 0.03  # The standard deviation of a series from its repeat, as a share of the RAO.
_HEADING = re.compile(
    r"(wave[ _]?)?(heading|hdg|direction|dir)([ _]?angle)?|(wave|encounter)[ _]?angle"
    "|mu|μ|beta|β|chi|χ|begegnungswinkel",
    re.IGNORECASE,
)
_HEADINGS_BY_NAME = {"head": 180.0, "beam": 90.0, "following": 0.0}  # deg
_SAME_HEADING = 2.0  # deg


def read_raos(
    file: str | PathLike[str], scale: float, table: Mapping[str, Any] | None, heading: float
) -> tuple[Raos, list[Note]]:
    """The RAOs at ship scale, and the reader's warnings. `heading` [deg] is the one asked for."""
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

    _refuse_split(reading, omega, measured)

    unused_headers = list(reading.unused_headers)
    if reading.selection:
        selected = {
            label.header for label in reading.unread_labels.values() if len(label.values) == 1
        }
        unused_headers = [header for header in unused_headers if header not in selected]
    warnings = [*reading.notes, *_other_heading_notes(reading, heading)]
    if unused_headers:
        message = f"not used: {', '.join(unused_headers)}; a motion needs its unit"
        warnings.append(Note("data_quality", message))
    return raos_at_ship_scale(omega, measured, scale), warnings


def _other_heading_notes(reading: Reading, heading: float) -> Iterator[Note]:
    """A warning if a label puts the rows at another heading than the one asked for [deg]."""
    for header, label in reading.unread_labels.items():
        meanings = [meaning for meaning in header.meanings() if _HEADING.fullmatch(meaning.name)]
        if not meanings:
            continue
        is_in_radians = any(meaning.unit == "rad" for meaning in meanings)
        stated = [_heading_in(value, is_in_radians) for value in label.values]
        if all(angle is None or _is_same_heading(angle, heading) for angle in stated):
            continue
        yield Note(
            "data_quality",
            f"{reading.place}: '{label.header}' is {label.listed_values(4)}, but the responses are "
            f"used at a heading of {heading:g}°, where 180° is head seas; give their own heading "
            "with `--heading`. If the table counts its angles in another way, write "
            f"{remarks_option([label.header])}",
        )


def _heading_in(value: LabelValue, is_in_radians: bool) -> float | None:
    """A cell's heading [deg], from a number or from words such as "beam seas"."""
    if value.number is None:
        return _HEADINGS_BY_NAME.get(value.text.casefold().partition(" ")[0])
    return float(np.degrees(value.number)) if is_in_radians else value.number


def _is_same_heading(first: float, second: float) -> bool:
    """Waves from port and from starboard are met at the same frequency."""
    first_off_stern, second_off_stern = angle_between(np.radians([first, second]))
    return bool(np.degrees(abs(first_off_stern - second_off_stern)) <= _SAME_HEADING)


def _refuse_split(reading: Reading, omega: Array, measured: Mapping[str, Array]) -> None:
    """Refuse a label, such as a heading, whose groups of rows have different responses."""
    curves = []
    for motion, rao in measured.items():
        if rao.any():
            curves.append(Curve(motion, rao / rao.mean(), _REPEATABILITY))
    responses = Curves(np.log(omega)[:, np.newaxis], "frequency", tuple(curves))
    every_run = np.ones(len(omega), dtype=bool)
    for label in sorted(reading.unread_labels.values(), key=lambda label: len(label.values)):
        groups = label.value_of_run
        frequency_counts = [len(np.unique(omega[groups == group])) for group in np.unique(groups)]
        if len(frequency_counts) < 2 or min(frequency_counts) < 2:
            continue  # Each group of a split is a curve of its own.
        difference = difference_between(groups, responses, every_run)
        if difference is not None:
            raise InputError(
                f"{reading.place}: the column '{label.header}' ({label.listed_values()}) splits "
                f"the rows into groups that are not repeats of one another: {difference.symbol} "
                f"differs by about {100 * difference.size:.0f} %. Select one group, as in "
                f"{where_option(label.header, label.values[0])}, and give its speed and heading. "
                f"If the rows are true repeats, write {remarks_option([label.header])}"
            )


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
