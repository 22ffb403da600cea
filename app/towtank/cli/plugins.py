"""`plugin new` and `plugin check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import OUTPUT, PLUGINS, command
from towtank.cli.options import Role

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Start a plugin, or check one.")


@app.command()
@command()
def new(
    run: "Invocation",
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The plugin's name and folder.")],
) -> None:
    """Write a package with one working method and its tests."""
    from towtank.api.init import new_plugin

    run.announce(new_plugin(name, run.registry), "Its README.md says what to do next.")


@app.command()
@command(OUTPUT, PLUGINS)
def check(
    run: "Invocation",
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A plugin, a method or a FILE.py; by default all."),
        Role.READ,
    ] = None,
    case: Annotated[
        str | None, typer.Option(help="Check on this case, not on an invented ship."), Role.CASE
    ] = None,
) -> None:
    """Check methods against the contract. Exits 1 if any breaks it, or a plugin fails to load."""
    from towtank.api.arguments.cases import prepare_case
    from towtank.output.views.contract import check_plugins, contract_view

    if name and name.endswith(".py"):
        run.plugins.append(Path(name))
        name = Path(name).stem
    checked_on = prepare_case(case, run.registry).case if case else None
    report = check_plugins(run.registry, name, checked_on)
    run.show(contract_view(report))
    if not report.passed:
        raise typer.Exit(1)
