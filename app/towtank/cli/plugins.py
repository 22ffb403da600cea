"""`plugin new` and `plugin check`."""

from pathlib import Path
from typing import Annotated

import typer

from towtank.cli.options import OutputFile, OutputFormat, Plugins

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Start a plugin, or check one.")


@app.command()
def new(
    context: typer.Context,
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The plugin's name and folder.")],
) -> None:
    """Write a package with one working method and its tests."""
    from towtank.cli.invocation import invoke
    from towtank.scaffold import new_plugin

    with invoke(context) as run:
        run.announce(new_plugin(name, run.registry), "Its README.md says what to do next.")


@app.command()
def check(
    context: typer.Context,
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A plugin, a method or a FILE.py; by default all."),
    ] = None,
    case: Annotated[
        str | None, typer.Option(help="Check on this case, not on an invented ship.")
    ] = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Check methods against the contract. Exits 1 if any breaks it, or a plugin fails to load."""
    from towtank.cli.invocation import invoke
    from towtank.output.contract_view import contract_view
    from towtank.predicting import load_case

    if name and name.endswith(".py"):
        plugin, name = [*(plugin or []), Path(name)], Path(name).stem
    with invoke(context, plugin, output_format, output, cases=[case] if case else []) as run:
        view = contract_view(
            run.registry, name, load_case(case, registry=run.registry) if case else None
        )
        run.show(view)
    if not view.document["passed"]:
        raise typer.Exit(1)
