"""One table section of a case file: its files, read and merged into the core's columns.

Built-in tables and a plugin's take the same path. `section_steps` says what each kind adds to it.
"""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from towtank.readers.conversions import Model, RawKeys
from towtank.readers.labels.case_selection import case_selection
from towtank.readers.labels.cells import joined_labels
from towtank.readers.section_steps import Section, TableFiles, rules_of
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.table import Excerpt, read_files
from towtank.readers.tables.vocabulary import layout_of
from towtank_core import Array, InputError, Note
from towtank_core.case.base_table import Origin, Table
from towtank_core.case.declarations import columns_of
from towtank_core.case.model import TABLES
from towtank_core.errors import did_you_mean

_MOST_NOTES_PER_FILE = 12

_Columns = dict[str, Array | tuple[str, ...]]


def table_keys(table_class: type[Table]) -> list[str]:
    """The keys of a section that go to its table, and are not about its file."""
    return [key for key in table_class.model_fields if key not in (*table_class.columns, "origin")]


def read_section(
    table_class: type[Table],
    keys: object,
    folder: Path,
    model: Model,
    excerpt: Excerpt | None = None,
) -> RawKeys:
    """The arguments of the section's table. In a fleet, `excerpt` takes the file's place."""
    if not isinstance(keys, dict):
        file = f"{_section_name(table_class)}.csv"
        raise InputError(f'write it as a section, with `file = "{file}"` under its name')
    known = [*rules_of(table_class).file_options.model_fields, *table_keys(table_class)]
    problems = [
        f"{key}: unknown key; {did_you_mean(key, known)}" for key in keys if key not in known
    ]
    known_keys = {key: value for key, value in keys.items() if key in known}
    try:
        arguments = _table_arguments(table_class, known_keys, folder, model, excerpt)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    return arguments


def origin_of(readings: Sequence[Reading]) -> Origin:
    """Where the runs of these readings came from, when they are put one after another."""
    descriptions: list[str] = []
    warnings: list[Note] = []
    for reading in readings:
        descriptions += reading.descriptions.values()
        if reading.selection:
            descriptions.append(reading.selection)
        if reading.unused_headers:
            descriptions.append(f"not used: {', '.join(reading.unused_headers)}")
        warnings += _first_notes(reading.notes)
    run_counts = [len(reading.rows) for reading in readings]
    return Origin(
        files=tuple(reading.place for reading in readings),
        file_of_run=np.repeat(np.arange(len(readings)), run_counts),
        rows=np.concatenate([reading.rows for reading in readings]),
        readings=tuple(dict.fromkeys(descriptions)),
        warnings=tuple(warnings),
        has_remarks=any(reading.has_remarks for reading in readings),
        labels=joined_labels(
            [list(reading.unread_labels.values()) for reading in readings], run_counts
        ),
    )


def _section_name(table_class: type[Table]) -> str:
    names = {built_in: name for name, built_in in TABLES.items()}
    return next((names[base] for base in table_class.__mro__ if base in names), "table")


def _table_arguments(
    table_class: type[Table], keys: RawKeys, folder: Path, model: Model, excerpt: Excerpt | None
) -> RawKeys:
    rules = rules_of(table_class)
    arguments = {key: keys[key] for key in table_keys(table_class) if key in keys}
    file_keys = {key: value for key, value in keys.items() if key not in arguments}
    if excerpt is not None:
        if "file" in file_keys:
            raise InputError(
                f"has rows in {excerpt.sheet.place}, and a `file` too; keep one of them"
            )
        file_keys["file"] = excerpt.sheet.place
    options = rules.file_options(**file_keys)

    sources = options.paths(folder) if excerpt is None else [excerpt]
    readings, file_names = _read_sources(table_class, sources, options)
    section = Section(
        readings,
        file_names,
        options,
        model,
        water=arguments.get("water"),
        residuary=arguments.get("residuary"),
    )
    for step in rules.steps:
        section = step(section)
    if section.water is not None:
        arguments["water"] = section.water

    first, *others = section.readings
    columns, notes = _merged_columns(table_class, section.readings)
    return {**arguments, **columns, "origin": origin_of([first.with_notes(*notes), *others])}


def _read_sources(
    table_class: type[Table], sources: Sequence[Path | Excerpt], options: TableFiles
) -> tuple[tuple[Reading, ...], tuple[str, ...]]:
    """A reading for each file and range, and the name of each reading's file."""
    layout = layout_of(table_class)
    if selection := case_selection():
        where = selection.where_for(sources, layout, options)
        options = options.model_copy(update={"where": where})
    readings, file_names = [], []
    for source, reading in read_files(sources, layout, options):
        readings.append(reading)
        file_names.append(source.stem if isinstance(source, Path) else source.sheet.name)
    return tuple(readings), tuple(file_names)


def _merged_columns(
    table_class: type[Table], readings: Sequence[Reading]
) -> tuple[_Columns, list[Note]]:
    """The table's columns, through all the readings; and warnings about those left out."""
    keys_by_file = [_keys_in(reading, table_class) for reading in readings]
    notes = []
    for key, dimension in columns_of(table_class).items():
        files_with_it = [keys for keys in keys_by_file if key in keys]
        if dimension.dispensable and 0 < len(files_with_it) < len(readings):
            notes.append(Note("data_quality", f"{key} is not in every file, so it is not used"))
            for keys in files_with_it:
                keys.remove(key)
    if any(keys != keys_by_file[0] for keys in keys_by_file):
        contents = [
            f"{reading.place} has {', '.join(keys)}"
            for reading, keys in zip(readings, keys_by_file, strict=True)
        ]
        raise InputError(f"tables to be merged need the same columns: {'; '.join(contents)}")

    columns: _Columns = {}
    for key in keys_by_file[0]:
        if key in readings[0].labels:
            columns[key] = tuple(chain.from_iterable(reading.labels[key] for reading in readings))
        else:
            columns[key] = np.concatenate([reading.columns[key] for reading in readings])
    return columns, notes


def _keys_in(reading: Reading, table_class: type[Table]) -> list[str]:
    """Which of the table's columns a reading has."""
    return [key for key in table_class.columns if key in reading.columns or key in reading.labels]


def _first_notes(notes: Sequence[Note]) -> Sequence[Note]:
    """No more warnings than a user will read. The last one counts the rest."""
    hidden_count = len(notes) - _MOST_NOTES_PER_FILE
    if hidden_count <= 0:
        return notes
    *shown, last = notes[:_MOST_NOTES_PER_FILE]
    return [*shown, Note(last.kind, f"{last.message}; and {hidden_count} more like it")]
