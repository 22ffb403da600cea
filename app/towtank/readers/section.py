"""One table section of a case file: its files, read and merged into the core's columns."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from towtank.readers.cells.text import beside
from towtank.readers.conversions import Model, dimensional, water_of
from towtank.readers.tables.block import Reading
from towtank.readers.tables.doubts import unread_temperatures
from towtank.readers.tables.table import Excerpt, TableOptions, read_tables
from towtank.readers.tables.vocabulary import LAYOUTS, layout_of
from towtank.readers.wave_columns import wave_columns
from towtank_core import InputError, Note
from towtank_core.case.model import TABLES
from towtank_core.case.particulars import about
from towtank_core.case.tables import Origin, Table, Waves
from towtank_core.errors import did_you_mean

_HEADING = re.compile("heading|course|hdg|direction", re.IGNORECASE)


class TableFiles(TableOptions):
    file: Annotated[
        str | Annotated[list[str], Field(min_length=1)],
        about("Relative to the case file; a list is merged"),
    ]

    def paths(self, folder: Path) -> list[Path]:
        names = [self.file] if isinstance(self.file, str) else self.file
        return [beside(folder, name) for name in names]


class WaveFiles(TableFiles):
    head_seas: Annotated[bool, about("Convert encounter frequencies, as met in head seas")] = False


def files_model(kind: type[Table]) -> type[TableFiles]:
    return WaveFiles if issubclass(kind, Waves) else TableFiles


def own_keys(kind: type[Table]) -> list[str]:
    """The keys of a section that are not about its file."""
    return [key for key in kind.model_fields if key not in (*kind.columns, "origin")]


def read_section(
    kind: type[Table],
    keys: object,
    folder: Path,
    model: Model,
    excerpt: Excerpt | None = None,
) -> dict[str, Any]:
    """The arguments of the section's core table. In a fleet, `excerpt` takes the file's place."""
    name = next((name for base in kind.__mro__ for name, own in TABLES.items() if own is base), "")
    if not isinstance(keys, dict):
        raise InputError(
            f'write it as a section, with `file = "{name or "table"}.csv"` under its name'
        )
    known = [*files_model(kind).model_fields, *own_keys(kind)]
    if unknown := [key for key in keys if key not in known]:
        problems = [f"{key}: unknown key; {did_you_mean(key, known)}" for key in unknown]
        try:
            read_section(
                kind, {k: v for k, v in keys.items() if k in known}, folder, model, excerpt
            )
        except InputError as error:
            problems += error.problems
        raise InputError(*problems)
    steering: dict[str, Any] = {key: keys[key] for key in keys if key not in own_keys(kind)}
    if excerpt is not None and "file" in steering:
        raise InputError(f"has rows in {excerpt.sheet.label}, and a `file` too; keep one of them")
    if excerpt is not None:
        steering["file"] = excerpt.sheet.label
    files = files_model(kind)(**steering)
    sources = files.paths(folder) if excerpt is None else [excerpt]
    layout = LAYOUTS[name] if name else layout_of(kind)
    readings = [r for source in sources for r in read_tables(source, layout, files)]
    if name:
        keys, tables = _tests(name, readings, keys, files, model)
    else:
        tables = [{**reading.columns, **reading.labels} for reading in readings]
    if any(table.keys() != tables[0].keys() for table in tables):
        found = "; ".join(
            f"{r.label} has {', '.join(t)}" for r, t in zip(readings, tables, strict=True)
        )
        raise InputError(f"tables to be merged need the same columns: {found}")
    merged = {
        key: sum((t[key] for t in tables), ())
        if isinstance(first, tuple)
        else np.concatenate([t[key] for t in tables])
        for key, first in tables[0].items()
    }
    return {
        **{key: keys[key] for key in own_keys(kind) if key in keys},
        **merged,
        "origin": origin_of(readings),
    }


def _tests(
    name: str, readings: list[Reading], keys: dict[str, Any], files: TableFiles, model: Model
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """For one of towtank's own tables: the keys with their water, and each file's columns."""
    if name != "open_water":
        readings[:] = [_moving(reading) for reading in readings]
    for reading in readings:
        _check_shafts(reading, 1 if name == "open_water" else model.shafts)
        reading.remarks.extend(f"{reading.label}: {doubt}" for doubt in _unread(name, reading))
    if (water := water_of(readings, keys.get("water"))) is not None:
        keys = keys | {"water": water}
    tables = [_columns(name, reading, files, model, water) for reading in readings]
    if name == "load_varying" and len(tables) > 1:
        _name_runs(tables, readings)
    for key in ("sinkage", "trim"):
        if 0 < sum(key in table for table in tables) < len(tables):
            readings[0].remarks.append(f"{key} is not in every file, so it is not used")
            tables = [{k: column for k, column in table.items() if k != key} for table in tables]
    return keys, tables


def origin_of(readings: list[Reading]) -> Origin:
    described = [
        line
        for r in readings
        for line in (*r.readings, *([f"not used: {', '.join(r.unused)}"] if r.unused else []))
    ]
    return Origin(
        tuple(reading.label for reading in readings),
        np.repeat(np.arange(len(readings)), [len(reading.rows) for reading in readings]),
        np.concatenate([reading.rows for reading in readings]),
        tuple(dict.fromkeys(described)),
        tuple(Note("data_quality", remark) for r in readings for remark in _summed_up(r.remarks)),
    )


def _summed_up(remarks: list[str], most: int = 12) -> list[str]:
    if len(remarks) <= most:
        return remarks
    return [*remarks[: most - 1], f"{remarks[most - 1]}; and {len(remarks) - most} more like it"]


def _moving(reading: Reading) -> Reading:
    """Without the rows at zero speed, which are the gauges' zeros and no runs."""
    still = next(reading.columns[key] for key in ("V", "VS", "Fr") if key in reading.columns) == 0
    if not still.any() or still.all():
        return reading
    reading.remarks.append(
        f"{reading.label}, row {reading.rows[still][0]}"
        + f" and {still.sum() - 1} more" * int(still.sum() > 1)
        + ": at zero speed, so passed over; its readings are not taken off the others"
    )
    return reading.select(~still)


def _unread(name: str, reading: Reading) -> Iterator[str]:
    yield from unread_temperatures(reading.unused)
    for header in reading.unused if name == "trials" else ():
        if _HEADING.search(header):
            yield (
                f"'{header}' suggests single runs, which hold the current; reduce them with "
                "`towtank trials` first"
            )


def _check_shafts(reading: Reading, shafts: object) -> None:
    for key, source in reading.sources.items():
        if source.by_shaft and source.quantity.shafts == "sum" and len(source.headers) != shafts:
            raise InputError(
                f"{reading.label}: has {key} for {len(source.headers)} shaft(s) where {shafts} are "
                "expected; check propeller.count, or list the columns in `columns = "
                f"{{ {key} = […] }}`"
            )
    if ducts := [
        header for header in reading.unused if "duct" in header.casefold().replace("deduct", "")
    ]:
        reading.remarks.append(
            f"{reading.label}: '{ducts[0]}' is not used; if it is duct thrust, add it to T in "
            "`columns`"
        )


def _columns(
    name: str, reading: Reading, files: TableFiles, model: Model, water: object
) -> dict[str, Any]:
    columns: dict[str, Any] = {**reading.columns, **reading.labels}
    columns.pop("temperature", None)
    if name != "open_water":
        try:
            columns = dimensional(columns, reading.rows, model, water)
        except InputError as error:
            raise InputError(*(f"{reading.label}{problem}" for problem in error.problems)) from None
    if isinstance(files, WaveFiles):
        columns = wave_columns(columns, reading, files.head_seas)
    if name == "open_water":
        forms = [
            form.split() for form in LAYOUTS[name].forms if columns.keys() >= set(form.split())
        ]
        chosen = max(forms, key=lambda form: len(files.columns.keys() & form))
        columns = _keep(columns, chosen, reading)
    if name == "trials":
        powers = [key for key in columns if key.startswith("P_")]
        chosen = [key for key in powers if key in files.columns] or powers
        if len(chosen) > 1:
            raise InputError(
                f"{reading.label}: has {' and '.join(chosen)}; name the one that was measured, "
                "as in `columns = "
                f'{{ {chosen[0]} = "{reading.sources[chosen[0]].headers[0].text}" }}`'
            )
        columns = _keep(columns, [key for key in columns if key not in powers] + chosen, reading)
    return columns


def _keep(columns: dict[str, Any], keys: list[str], reading: Reading) -> dict[str, Any]:
    for key in columns.keys() - keys:
        reading.readings[:] = [line for line in reading.readings if not line.startswith(f"{key} ←")]
        reading.unused.extend(header.text for header in reading.sources[key].headers)
    return {key: columns[key] for key in keys}


def _name_runs(tables: list[dict[str, Any]], readings: list[Reading]) -> None:
    """A file without a `run` column is one run, named after it."""
    names = [Path(reading.label.partition(", sheet '")[0]).stem for reading in readings]
    for number, (table, name) in enumerate(zip(tables, names, strict=True), 1):
        unique = name if names.count(name) == 1 else f"{name} {number}"
        table.setdefault("run", (unique,) * len(table["V"]))
