"""What every command does around its work: plugins in, outputs checked, the result out."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TextIO

import attrs

from towtank.cli.options import Format, Role
from towtank.output.figures.drawing import figure_kind
from towtank.output.files import Content, check_ending, check_outputs, write_whole
from towtank.output.formats import as_csv, as_xlsx, json_parts
from towtank.output.terminal import render, tell
from towtank.output.view import View, escape_controls, notice_text
from towtank.readers.cells.foreign import reading_with
from towtank.readers.fleet_file import inputs_of
from towtank.readers.trial_file import trial_inputs
from towtank_core import InputError
from towtank_core.errors import did_you_mean
from towtank_plugins import Registry, discover

if TYPE_CHECKING:
    from towtank.output.report.house import House
    from towtank.output.report.pages import Drawable

_ENDINGS = {".csv": Format.csv, ".json": Format.json, ".xlsx": Format.xlsx, ".nc": Format.netcdf}


@attrs.define(slots=False)
class Invocation:
    plugins: list[Path]
    format: Format
    output: Path | None
    plot: Path | None
    report: Path | None
    table: str | None
    stdout: TextIO
    house: "House | None" = None

    @cached_property
    def registry(self) -> Registry:
        registry = discover(self.plugins)
        tell(f"warning: {problem}" for problem in registry.problems)
        return registry

    @property
    def kind(self) -> Literal["text", "json", "sheets"]:
        """Which part of a view is shown."""
        if self.format == Format.table:
            return "text"
        return "json" if self.format == Format.json else "sheets"

    def choose_house(self, template: str | None, logo: Path | None) -> None:
        if self.report:
            from towtank.output.report.house import House

            self.house = House.of(template, logo, lambda: self.registry)
        elif template or logo:
            raise InputError("--template and --logo are for a report; add --report FILE.html")

    def illustrate(self, result: "Drawable") -> None:
        if not (self.plot or self.report):
            return
        from towtank.output.report.pages import save_plot, write_report

        if self.plot:
            save_plot(result, self.plot)
            tell([f"wrote {self.plot}"])
        if self.report and self.house:
            write_report(result, self.report, self.house)
            tell([f"wrote {self.report}"])

    def announce(self, written: list[Path], next_step: str) -> None:
        lines = [*(f"wrote {path}" for path in written), next_step]
        self._print(escape_controls("\n".join(lines)) + "\n")

    def show(self, view: View, netcdf: Callable[[], bytes] | None = None) -> None:
        content: Content
        if self.table is not None:
            if self.table not in view.sheets:
                raise InputError(
                    f"--table {self.table}: this result has none; "
                    f"{did_you_mean(self.table, view.sheets)}"
                )
            view = attrs.evolve(view, sheets={self.table: view.sheets[self.table]})
        if self.format == Format.netcdf:
            if netcdf is None:
                raise InputError("only `compare` writes NetCDF; choose another format")
            content = netcdf()
        elif self.format == Format.xlsx:
            content = as_xlsx(view.sheets)
        elif self.format == Format.json:
            content = json_parts(view.document)
        elif self.format == Format.csv:
            content = as_csv(next(iter(view.sheets.values())))
            tell(view.context)
        else:
            with redirect_stdout(self.stdout):
                content = render(view.blocks, on_screen=self.output is None)
        self.write(content)
        tell(map(notice_text, view.notices))

    def write(self, content: Content) -> None:
        if self.output is not None:
            write_whole(self.output, content)
        elif not isinstance(content, bytes):
            self._print(content)

    def _print(self, text: str | Iterator[str]) -> None:
        self.stdout.writelines([text] if isinstance(text, str) else text)
        self.stdout.flush()


@contextmanager
def invoke(
    plugins: list[Path],
    output_format: Format | None,
    table: str | None,
    files: Mapping[Role, list[Any]],
) -> Iterator[Invocation]:
    outputs = [
        next(iter(files[role]), None) for role in (Role.OUTPUT, Role.PLOT, Role.REPORT, Role.SAVED)
    ]
    output, plot, report, saved = outputs
    chosen = output_format or _ENDINGS.get(
        output.suffix.casefold() if output else "", Format.csv if table else Format.table
    )
    if table and chosen not in (Format.csv, Format.xlsx):
        raise InputError(f"--table picks a table for CSV or xlsx, not for {chosen}; leave it out")
    if chosen in (Format.xlsx, Format.netcdf) and output is None:
        raise InputError(f"--format {chosen} is not text; add -o FILE")
    invocation = Invocation(plugins, chosen, output, plot, report, table, sys.stdout)
    # A plugin's prints must not end up inside the JSON.
    with redirect_stdout(sys.stderr), reading_with(lambda: invocation.registry):
        if any(outputs):
            check_outputs(outputs, [*plugins, *_inputs(files)])
        _check_endings(output, plot, report, saved)
        yield invocation


def _inputs(files: Mapping[Role, list[Any]]) -> Iterator[Path]:
    yield from map(Path, files[Role.READ])
    cases = list(files[Role.CASE])
    for own, named in map(trial_inputs, files[Role.TRIAL]):
        yield from own
        cases += named
    yield from (file for case in cases for file in inputs_of(case))


def _check_endings(
    output: Path | None, plot: Path | None, report: Path | None, saved: Path | None
) -> None:
    if plot:
        figure_kind(plot)
    for path, endings in (
        (output, (*_ENDINGS, ".txt")),
        (report, (".html", ".htm")),
        (saved, (".toml",)),
    ):
        if path:
            check_ending(path, *endings)
