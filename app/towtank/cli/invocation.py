"""What every command does around its work: plugins in, outputs checked, the result out."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TextIO

import attrs

from towtank.cli.command import STANDARD_OUTPUT
from towtank.cli.options import Format, Role
from towtank.output.figures.drawing import figure_kind
from towtank.output.files import Content, check_ending, check_outputs, write_whole
from towtank.output.formats import as_csv, as_xlsx, json_parts
from towtank.output.terminal import render, tell
from towtank.output.view import Records, View, escape_controls, notice_text
from towtank.readers.cells.plugin_readers import reading_with
from towtank.readers.fleet_file import inputs_of
from towtank.readers.trial_file import trial_inputs
from towtank_core import InputError
from towtank_core.errors import did_you_mean
from towtank_plugins import Registry, discover

if TYPE_CHECKING:
    from towtank.output.report.pages import Drawable
    from towtank.output.report.template import ReportTemplate

_FORMAT_BY_ENDING = {
    ".csv": Format.csv,
    ".json": Format.json,
    ".xlsx": Format.xlsx,
    ".nc": Format.netcdf,
}


@attrs.define(slots=False)
class Invocation:
    """One run of a command: its plugins, and where and how its result is written.

    Attributes:
        table: The name of the only sheet to write, from --table.
        stdout: The real standard output. While a command works, `print` goes to standard error.
    """

    plugins: list[Path]
    format: Format
    output: Path | None
    plot: Path | None
    report: Path | None
    table: str | None
    stdout: TextIO
    report_template: "ReportTemplate | None" = None

    @cached_property
    def registry(self) -> Registry:
        """The plugins are loaded, and their problems told, only if the command needs them."""
        registry = discover(self.plugins)
        tell(f"warning: {problem}" for problem in registry.problems)
        return registry

    @property
    def kind(self) -> Literal["text", "json", "sheets"]:
        """Which part of a view is shown."""
        if self.format == Format.table:
            return "text"
        return "json" if self.format == Format.json else "sheets"

    def choose_report_template(self, template: str | None, logo: Path | None) -> None:
        """Load the template now, so that a fault in it is told before any work is done."""
        if self.report:
            from towtank.output.report.template import ReportTemplate

            self.report_template = ReportTemplate.load(template, logo, lambda: self.registry)
        elif template or logo:
            raise InputError("--template and --logo are for a report; add --report FILE.html")

    def illustrate(self, result: "Drawable") -> None:
        """Write the plot and the report, if they were asked for."""
        if not (self.plot or self.report):
            return
        from towtank.output.report.pages import save_plot, write_report

        if self.plot:
            save_plot(result, self.plot)
            tell([f"wrote {self.plot}"])
        if self.report and self.report_template:
            write_report(result, self.report, self.report_template)
            tell([f"wrote {self.report}"])

    def announce(self, written: list[Path], next_step: str) -> None:
        lines = [f"wrote {path}" for path in written]
        self._print(escape_controls("\n".join([*lines, next_step])) + "\n")

    def show(self, view: View, netcdf: Callable[[], bytes] | None = None) -> None:
        """Write the result in the chosen format, and its warnings to standard error."""
        content = self._content_of(view, netcdf)
        if self.format == Format.csv:
            tell(view.context)
        self.write(content)
        tell(map(notice_text, view.notices))

    def write(self, content: Content) -> None:
        if self.output is not None:
            write_whole(self.output, content)
        elif not isinstance(content, bytes):
            self._print(content)

    def _content_of(self, view: View, netcdf: Callable[[], bytes] | None) -> Content:
        sheets = self._chosen_sheets(view)
        match self.format:
            case Format.netcdf:
                if netcdf is None:
                    raise InputError("only `compare` writes NetCDF; choose another format")
                return netcdf()
            case Format.xlsx:
                return as_xlsx(sheets)
            case Format.json:
                return json_parts(view.document)
            case Format.csv:
                return as_csv(next(iter(sheets.values())))
            case Format.table:
                with redirect_stdout(self.stdout):
                    return render(view.blocks, on_screen=self.output is None)

    def _chosen_sheets(self, view: View) -> Mapping[str, Records]:
        if self.table is None:
            return view.sheets
        if self.table not in view.sheets:
            suggestion = did_you_mean(self.table, view.sheets)
            raise InputError(f"--table {self.table}: this result has none; {suggestion}")
        return {self.table: view.sheets[self.table]}

    def _print(self, text: str | Iterator[str]) -> None:
        try:
            self.stdout.writelines([text] if isinstance(text, str) else text)
            self.stdout.flush()
        except OSError as error:
            error.filename = STANDARD_OUTPUT
            raise


@contextmanager
def invoke(
    plugins: list[Path],
    output_format: Format | None,
    table: str | None,
    files: Mapping[Role, list[Any]],
) -> Iterator[Invocation]:
    """Check the outputs, and then let the command work."""
    output_roles = (Role.OUTPUT, Role.PLOT, Role.REPORT, Role.SAVED)
    outputs = [files[role][0] if files[role] else None for role in output_roles]
    output, plot, report, saved_recipe = outputs
    output_format = output_format or _default_format(output, table)
    _check_format(output_format, output, table)
    invocation = Invocation(plugins, output_format, output, plot, report, table, sys.stdout)
    # A plugin's prints must not end up inside the JSON.
    with redirect_stdout(sys.stderr), reading_with(lambda: invocation.registry):
        if any(outputs):
            check_outputs(outputs, [*plugins, *_input_files(files)])
        _check_endings(output, plot, report, saved_recipe)
        yield invocation


def _default_format(output: Path | None, table: str | None) -> Format:
    ending = output.suffix.casefold() if output else ""
    if ending in _FORMAT_BY_ENDING:
        return _FORMAT_BY_ENDING[ending]
    return Format.csv if table else Format.table


def _check_format(output_format: Format, output: Path | None, table: str | None) -> None:
    if table and output_format not in (Format.csv, Format.xlsx):
        raise InputError(
            f"--table picks a table for CSV or xlsx, not for {output_format}; leave it out"
        )
    if output_format in (Format.xlsx, Format.netcdf) and output is None:
        raise InputError(f"--format {output_format} is not text; add -o FILE")


def _input_files(files: Mapping[Role, list[Any]]) -> Iterator[Path]:
    """Every file that the command reads, also those that a case or a trial file names."""
    yield from map(Path, files[Role.READ])
    cases = list(files[Role.CASE])
    for trial in files[Role.TRIAL]:
        trial_files, trial_cases = trial_inputs(trial)
        yield from trial_files
        cases += trial_cases
    for case in cases:
        yield from inputs_of(case)


def _check_endings(
    output: Path | None, plot: Path | None, report: Path | None, saved_recipe: Path | None
) -> None:
    if plot:
        figure_kind(plot)
    if output:
        check_ending(output, *_FORMAT_BY_ENDING, ".txt")
    if report:
        check_ending(report, ".html", ".htm")
    if saved_recipe:
        check_ending(saved_recipe, ".toml")
