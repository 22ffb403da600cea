"""What each kind of table needs between reading its files and merging them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Self

import attrs
import numpy as np
from pydantic import Field

from towtank.readers.agreement import disagreement_notes
from towtank.readers.cells.text import beside
from towtank.readers.conversions import Model, converted, water_of
from towtank.readers.tables.column_warnings import unread_temperature_notes
from towtank.readers.tables.headers import FroudeLength
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import TableOptions
from towtank.readers.tables.vocabulary import entry_for
from towtank.readers.wave_columns import wave_columns
from towtank_core import InputError
from towtank_core.case.base_table import Table
from towtank_core.case.declarations import about
from towtank_core.case.tables import (
    OPEN_WATER_FORMS,
    POWER_KINDS,
    LoadVarying,
    OpenWater,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Trials,
    Waves,
)
from towtank_core.errors import table_option

_HEADING = re.compile("heading|course|hdg|direction", re.IGNORECASE)


class TableFiles(TableOptions):
    file: Annotated[
        str | Annotated[list[str], Field(min_length=1)],
        about("Relative to the case file; a list is merged"),
    ]

    def paths(self, folder: Path) -> list[Path]:
        names = [self.file] if isinstance(self.file, str) else self.file
        return [beside(folder, name) for name in names]


class HullTestFiles(TableFiles):
    froude_length: Annotated[FroudeLength | None, about("The length that a column Fr is on")] = None


class WaveFiles(HullTestFiles):
    head_seas: Annotated[bool, about("Convert encounter frequencies, as met in head seas")] = False


@attrs.frozen
class Section:
    """A section on its way from files to a table. Each step returns a changed copy.

    Attributes:
        readings: One for each file, and for each range in it.
        file_names: For each reading, its file's name without the suffix.
        water, residuary: The section's keys of these names, which are not checked yet.
    """

    readings: tuple[Reading, ...]
    file_names: tuple[str, ...]
    options: TableFiles
    model: Model
    water: object
    residuary: object = None

    def map_readings(self, change: Callable[[Reading], Reading]) -> Self:
        return attrs.evolve(self, readings=tuple(map(change, self.readings)))


@attrs.frozen
class SectionRules:
    """The steps that a kind of table takes, in order, and the keys that describe its files."""

    steps: tuple[Callable[[Section], Section], ...]
    file_options: type[TableFiles] = TableFiles


def _drop_rows_at_zero_speed(section: Section) -> Section:
    """Such rows are the gauges' zeros, and no runs."""

    def drop(reading: Reading) -> Reading:
        speed_key = next(key for key in ("V", "VS", "Fr") if key in reading.columns)
        is_at_rest = reading.columns[speed_key] == 0
        if not is_at_rest.any() or is_at_rest.all():
            return reading
        first_row, *other_rows = reading.rows[is_at_rest]
        place = f"{reading.place}, row {first_row}"
        if other_rows:
            place += f" and {len(other_rows)} more"
        return reading.select(~is_at_rest).with_warning(
            f"{place}: at zero speed, so passed over; its readings are not taken off the others"
        )

    return section.map_readings(drop)


def _expect_one_shaft(section: Section) -> Section:
    return attrs.evolve(section, model=attrs.evolve(section.model, shafts=1))


def _check_shaft_count(section: Section) -> Section:
    """A sum over too few shafts would be a plausible wrong number."""
    expected = section.model.shafts
    for reading in section.readings:
        for key, source in reading.sources.items():
            is_summed = source.by_shaft and source.quantity.shafts == "sum"
            if is_summed and len(source.headers) != expected:
                raise InputError(
                    f"{reading.place}: has {key} for {len(source.headers)} shaft(s) where "
                    f"{expected} are expected; check propeller.count, or list the columns in "
                    f"`columns = {{ {key} = […] }}`"
                )
    return section


def _compare_columns(section: Section) -> Section:
    def compare(reading: Reading) -> Reading:
        return reading.with_notes(*disagreement_notes(reading, section.model, section.water))

    return section.map_readings(compare)


def _warn_of_temperatures(section: Section) -> Section:
    def warn(reading: Reading) -> Reading:
        return reading.with_notes(*unread_temperature_notes(reading))

    return section.map_readings(warn)


def _warn_of_headings(section: Section) -> Section:
    def warn(reading: Reading) -> Reading:
        for header in reading.unused_headers:
            if _HEADING.search(header):
                reading = reading.with_warning(
                    f"{reading.place}: '{header}' suggests single runs, which hold the current; "
                    "reduce them with `towtank trials` first"
                )
        return reading

    return section.map_readings(warn)


def _take_water_from_temperatures(section: Section) -> Section:
    water, notes = water_of(section.readings, section.water)
    first, *others = section.readings
    return attrs.evolve(section, water=water, readings=(first.with_notes(*notes), *others))


def _convert_columns(section: Section) -> Section:
    options = section.options
    froude_length = options.froude_length if isinstance(options, HullTestFiles) else None

    def convert(reading: Reading) -> Reading:
        return converted(
            reading,
            section.model,
            section.water,
            froude_length=froude_length,
            residuary=section.residuary,
        )

    return section.map_readings(convert)


def _convert_waves(section: Section) -> Section:
    head_seas = isinstance(section.options, WaveFiles) and section.options.head_seas

    def convert(reading: Reading) -> Reading:
        columns = dict(reading.columns)
        return attrs.evolve(reading, columns=columns | wave_columns(columns, reading, head_seas))

    return section.map_readings(convert)


def _choose_open_water_form(section: Section) -> Section:
    """Of the complete forms, keep the one that `columns` names most of; the first, in a tie."""
    mapped_keys = section.options.columns.keys()
    keys_of_any_form = [key for form in OPEN_WATER_FORMS for key in form]

    def choose(reading: Reading) -> Reading:
        complete_forms = [form for form in OPEN_WATER_FORMS if set(form) <= reading.columns.keys()]
        chosen = max(complete_forms, key=lambda form: len(mapped_keys & form))
        present = [key for key in keys_of_any_form if key in reading.columns]
        return reading.without(*(key for key in present if key not in chosen))

    return section.map_readings(choose)


def _choose_power(section: Section) -> Section:
    """Of several kinds of power, keep the one that `columns` names."""

    def choose(reading: Reading) -> Reading:
        powers = [key for key in reading.columns if key in POWER_KINDS]
        mapped_powers = [key for key in powers if key in section.options.columns]
        chosen = mapped_powers or powers
        if len(chosen) > 1:
            header = reading.sources[chosen[0]].headers[0]
            raise InputError(
                f"{reading.place}: has {' and '.join(chosen)}; name the one that was measured, "
                f"as in {table_option('columns', header.text, key=chosen[0])}"
            )
        return reading.without(*(key for key in powers if key not in chosen))

    return section.map_readings(choose)


def _allow_files_without_rpm(section: Section) -> Section:
    """Each sister ship may have a file of its own, and only some of them the rpm."""
    if not any("n" in reading.columns for reading in section.readings):
        return section

    def with_rpm_column(reading: Reading) -> Reading:
        not_measured = np.full(len(reading.rows), np.nan)
        return attrs.evolve(reading, columns={"n": not_measured, **reading.columns})

    return section.map_readings(with_rpm_column)


def _name_runs_after_files(section: Section) -> Section:
    """Among several files, one without a `run` column is one run, named after the file."""
    if len(section.readings) == 1:
        return section
    readings = []
    for index, reading in enumerate(section.readings):
        name = section.file_names[index]
        if section.file_names.count(name) > 1:
            name = f"{name} {index + 1}"
        labels = {"run": (name,) * len(reading.rows), **reading.labels}
        readings.append(attrs.evolve(reading, labels=labels))
    return attrs.evolve(section, readings=tuple(readings))


_COLUMN_CHECKS = (_check_shaft_count, _compare_columns, _warn_of_temperatures)
_HULL_TEST = (
    _drop_rows_at_zero_speed,
    *_COLUMN_CHECKS,
    _take_water_from_temperatures,
    _convert_columns,
)
_RULES: dict[type[Table], SectionRules] = {
    Table: SectionRules((_check_shaft_count, _compare_columns)),
    Resistance: SectionRules(_HULL_TEST, HullTestFiles),
    SelfPropulsion: SectionRules(_HULL_TEST, HullTestFiles),
    PropulsionFactors: SectionRules(_HULL_TEST, HullTestFiles),
    LoadVarying: SectionRules((*_HULL_TEST, _name_runs_after_files), HullTestFiles),
    Waves: SectionRules((*_HULL_TEST, _convert_waves), WaveFiles),
    OpenWater: SectionRules(
        (_expect_one_shaft, *_COLUMN_CHECKS, _take_water_from_temperatures, _choose_open_water_form)
    ),
    Trials: SectionRules(
        (
            _drop_rows_at_zero_speed,
            *_COLUMN_CHECKS,
            _warn_of_headings,
            _choose_power,
            _allow_files_without_rpm,
        )
    ),
}


def rules_of(table_class: type[Table]) -> SectionRules:
    return entry_for(table_class, _RULES)
