"""The command line. Commands import what they need when they run, so `--help` is quick."""

import errno
import os
import sys
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from towtank.cli import data, motions, plugins, powering, trials, waves
from towtank.cli.options import Plugins

_JOBS = {
    "Start from your data": ("init", "check", "schema"),
    "Predict a ship's power": ("predict", "open-water", "waves"),
    "Judge the methods by sea trials": ("compare", "calibrate", "score"),
    "Reduce a sea trial": ("trials", "added-power"),
    "Plan and inspect tank runs": ("plan", "runs"),
    "Manoeuvring and seakeeping": ("manoeuvre", "stability", "seakeeping", "correlate"),
    "List methods, and write your own": ("methods", "plugin"),
}


class _ByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, names in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl(
                    [
                        (name.ljust(width), self.commands[name].get_short_help_str(100))
                        for name in names
                    ]
                )


app = typer.Typer(
    cls=_ByJob,
    epilog="Try `towtank compare invented_fleet`, or `towtank COMMAND --help`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    powering.predict,
    powering.compare,
    powering.calibrate,
    powering.methods,
    data.init,
    data.check,
    data.schema,
    data.open_water,
    data.runs,
    data.plan,
    trials.trials,
    trials.score,
    waves.waves,
    trials.added_power,
    motions.manoeuvre,
    motions.stability,
    motions.correlate,
):
    app.command()(command)
app.add_typer(motions.seakeeping, name="seakeeping")
app.add_typer(plugins.app, name="plugin")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib_metadata import version

        print(f"towtank {version('towtank')}", flush=True)
        raise typer.Exit


@app.callback()
def _towtank(
    context: typer.Context,
    plugin: Plugins = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Extrapolate towing-tank model tests to a ship's power and rpm, and compare the methods."""
    context.obj = plugin or []


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):  # Greek letters must not crash a legacy console
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        app(prog_name="towtank")
    except OSError as error:
        with suppress(AttributeError, OSError):  # or the same text is flushed again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        place = "standard output" if error.filename is None else repr(error.filename)
        print(f"error: {place}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        from towtank.output.terminal import tell
        from towtank_core import TowtankError

        if not isinstance(error, TowtankError):
            raise
        tell([f"error: {error}"])
        sys.exit(2)
