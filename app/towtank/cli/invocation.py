"""What every command does around its work: plugins in, outputs checked, the result out."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO

import attrs
import typer

from towtank.cli.options import Format
from towtank.output.files import check_outputs, write_whole
from towtank.output.formats import as_csv, as_json, as_xlsx
from towtank.output.terminal import render, tell
from towtank.output.view import View, inert
from towtank.readers.case_file import files_of
from towtank_core import InputError
from towtank_plugins import Registry, discover

_ENDINGS = {".csv": Format.csv, ".json": Format.json, ".xlsx": Format.xlsx, ".nc": Format.netcdf}


@attrs.define(slots=False)
class Invocation:
    plugins: list[Path]
    format: Format
    output: Path | None
    stdout: TextIO

    @cached_property
    def registry(self) -> Registry:
        registry = discover(self.plugins)
        tell(f"warning: {problem}" for problem in registry.problems)
        return registry

    def announce(self, written: list[Path], next_step: str) -> None:
        lines = [*(f"wrote {path}" for path in written), next_step]
        self.stdout.write(inert("\n".join(lines)) + "\n")

    def show(self, view: View, netcdf: Callable[[], bytes] | None = None) -> None:
        content: str | bytes
        if self.format == Format.netcdf:
            if netcdf is None:
                raise InputError("only `compare` writes NetCDF; choose another format")
            content = netcdf()
        elif self.format == Format.xlsx:
            content = as_xlsx(view.sheets)
        elif self.format == Format.json:
            content = as_json(view.document)
        elif self.format == Format.csv:
            content = as_csv(next(iter(view.sheets.values())))
            tell(view.context)
        else:
            with redirect_stdout(self.stdout):
                content = render(view.blocks, on_screen=self.output is None)
        if self.output is not None:
            write_whole(self.output, content)
        elif isinstance(content, str):
            self.stdout.write(content)
            self.stdout.flush()
        tell(view.notices)


@contextmanager
def invoke(
    context: typer.Context,
    plugins: list[Path] | None = None,
    output_format: Format | None = None,
    output: Path | None = None,
    *,
    cases: Iterable[str] = (),
    reads: Iterable[str | Path | None] = (),
    writes: Iterable[Path | None] = (),
) -> Iterator[Invocation]:
    plugins = [*(context.obj or []), *(plugins or [])]
    outputs = [path for path in (output, *writes) if path]
    if outputs:
        tables = (file for case in cases for file in files_of(case))
        check_outputs(outputs, [*plugins, *(Path(file) for file in reads if file), *tables])
    chosen = output_format or _ENDINGS.get(output.suffix.casefold() if output else "", Format.table)
    if chosen in (Format.xlsx, Format.netcdf) and output is None:
        raise InputError(f"--format {chosen} is not text; add -o FILE")
    invocation = Invocation(plugins, chosen, output, sys.stdout)
    with redirect_stdout(sys.stderr):  # a plugin's prints must not end up inside the JSON
        yield invocation


def pairs(option: str, items: Iterable[str] | None, example: str) -> list[tuple[str, str]]:
    split = [item.partition("=") for item in items or ()]
    for key, equals, value in split:
        if not (key.strip() and equals and value.strip()):
            raise InputError(f"{option} {key}{equals}{value}: write it like {option} {example}")
    return [(key.strip(), value.strip()) for key, _, value in split]


def stage_lists(uses: Iterable[str] | None) -> dict[str, list[str]]:
    from towtank_plugins.registry import check_stage

    lists: dict[str, list[str]] = {}
    for stage, specs in pairs("--use", uses, "wake_scaling=holtrop78"):
        check_stage(stage)
        lists.setdefault(stage, []).extend(specs.split(","))
    return lists


def stage_methods(uses: Iterable[str] | None) -> dict[str, str]:
    lists = stage_lists(uses)
    for stage, specs in lists.items():
        if len(specs) > 1:
            raise InputError(
                f"--use {stage}: one method here, not {len(specs)}; `compare` takes several, "
                "options follow a colon, and decimals take a point"
            )
    return {stage: specs[0] for stage, specs in lists.items()}


def numbers(option: str, text: str, count: int | None = None) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)) or count not in (None, len(values)):
        raise InputError(
            f"{option} {text}: give {count or 'finite'} numbers with commas between, like 14,15.5"
        )
    return values


@contextmanager
def table_options(
    columns: list[str] | None,
    units: list[str] | None,
    sheet: str | None,
    cells: str | None,
    decimal: str | None,
) -> Iterator[dict[str, Any]]:
    """The keys of a table section, from flags. Cures that name a key are translated back."""
    mapped: dict[str, list[str | int]] = {}
    for key, header in pairs("--column", columns, 'V="Speed [kn]"'):
        mapped.setdefault(key, []).append(int(header) if header.isdecimal() else header)
    try:
        yield {
            "columns": mapped,
            "units": dict(pairs("--unit", units, "Q=kNm")),
            "sheet": sheet,
            "range": cells,
            "decimal": decimal,
        }
    except InputError as error:
        raise InputError(*map(_as_flags, error.problems)) from None


def _as_flags(problem: str) -> str:
    if ".toml" in problem:
        return problem
    problem = re.sub(r'`(column|unit)s = \{ (\w+) = ("[^"]*") \}`', r"`--\1 \2=\3`", problem)
    return re.sub(r'`(sheet|range|decimal)(?: =( "."))?`', r"`--\1\2`", problem)
