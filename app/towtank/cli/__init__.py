"""The command line. Commands import what they need when they run, so `--help` is quick."""

import errno
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from towtank.cli import calibrate, compare, data, motions, plugins, powering, trials, waves
from towtank.cli.command import STANDARD_OUTPUT
from towtank.cli.options import Plugins

# Every command, under the job by which the help lists it. A Typer is a group of subcommands.
_COMMANDS_BY_JOB: dict[str, dict[str, Callable[..., Any]]] = {
    "Start from your data": {"init": data.init, "check": data.check, "schema": data.schema},
    "Predict a ship's power": {
        "predict": powering.predict,
        "open-water": data.open_water,
        "waves": waves.waves,
    },
    "Judge the methods by sea trials": {
        "compare": compare.compare,
        "calibrate": calibrate.calibrate,
        "score": trials.score,
    },
    "Reduce a sea trial": {"trials": trials.trials, "added-power": trials.added_power},
    "Plan and inspect tank runs": {"plan": data.plan, "runs": data.runs},
    "Manoeuvring and seakeeping": {
        "manoeuvre": motions.manoeuvre,
        "stability": motions.stability,
        "seakeeping": motions.seakeeping,
        "correlate": motions.correlate,
    },
    "List methods, and write your own": {"methods": powering.methods, "plugin": plugins.app},
}


class _HelpByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, names in _COMMANDS_BY_JOB.items():
            summaries = [
                (name.ljust(width), self.commands[name].get_short_help_str(100)) for name in names
            ]
            with formatter.section(job):
                formatter.write_dl(summaries)


app = typer.Typer(
    cls=_HelpByJob,
    epilog="Try `towtank compare invented_archive`, or `towtank COMMAND --help`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for commands in _COMMANDS_BY_JOB.values():
    for name, command in commands.items():
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)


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
    except OSError as error:  # from printing the help or a result; commands word all the others
        with suppress(AttributeError, OSError):  # or the same text is flushed again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        print(f"error: {STANDARD_OUTPUT}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        from towtank.output.terminal import tell
        from towtank_core import TowtankError

        if not isinstance(error, TowtankError):
            raise
        tell([f"error: {error}"])
        sys.exit(2)
