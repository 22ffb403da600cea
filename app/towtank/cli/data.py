"""Commands about the data: `init`, `check`, `schema`, `runs`, `plan`, `trials` and `score`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from towtank.cli.options import (
    CaseName,
    CellRange,
    Columns,
    DecimalMark,
    OutputFile,
    OutputFormat,
    Plugins,
    RecipeName,
    SheetName,
    Units,
    Uses,
)


def init(
    context: typer.Context,
    folder: Path,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a bundled example.")
    ] = None,
) -> None:
    """Write a commented case to fill in, or copy an example."""
    from towtank.cli.invocation import invoke
    from towtank.scaffold import new_case

    with invoke(context) as run:
        run.announce(
            new_case(folder, example), f"Read the notes in case.toml, then: towtank check {folder}"
        )


def check(
    context: typer.Context,
    case: CaseName,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Check a case. Shows what was read, all problems, and the recipes that work."""
    from towtank.cases import inspect_case
    from towtank.cli.invocation import invoke
    from towtank.output.data_views import check_view
    from towtank.predicting import obstacle

    with invoke(context, plugin, output_format, output, cases=[case]) as run:
        found, recipes = inspect_case(case, run.registry), run.registry.recipes()
        ready = None if found.problems else found.prepared
        obstacles = (
            {name: obstacle(ready, recipe) for name, recipe in recipes.items()} if ready else {}
        )
        run.show(check_view(found, obstacles))
        found.sound()


def schema(context: typer.Context, output: OutputFile = None) -> None:
    """Print the JSON Schema of a case file, for editors."""
    from towtank.cli.invocation import invoke
    from towtank.cli.options import Format
    from towtank.output.view import View
    from towtank.schema import case_schema

    with invoke(context, None, Format.json, output) as run:
        run.show(View(case_schema(), {}, []))


def runs(
    context: typer.Context,
    case: CaseName,
    recipe: RecipeName = "load_varying",
    use: Uses = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Judge a load-varying test: its fits, and how well its runs repeat."""
    from towtank import load_varying_runs
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import stage_methods
    from towtank.output.data_views import runs_view

    with invoke(context, plugin, output_format, output, cases=[case], reads=[recipe]) as run:
        run.show(
            runs_view(
                load_varying_runs.runs(case, recipe, registry=run.registry, **stage_methods(use))
            )
        )


def plan(
    context: typer.Context,
    length: Annotated[float, typer.Option(help="Of the tank at steady speed, m.")],
    speed: Annotated[float, typer.Option(help="Of the model, m/s.")],
    revolutions: Annotated[str, typer.Option(metavar="LOW,HIGH", help="The range to sweep, 1/s.")],
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Give the revolution increment for a load-varying ramp."""
    from towtank import load_varying_runs
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import numbers
    from towtank.output.data_views import plan_view

    with invoke(context, None, output_format, output) as run:
        low, high = numbers("--revolutions", revolutions, 2)
        run.show(plan_view(load_varying_runs.plan(length, speed, (low, high))))


def trials(
    context: typer.Context,
    file: Path,
    residual_torque: Annotated[
        bool, typer.Option("--residual-torque", help="Take off each shaft's torque at rest.")
    ] = False,
    frontal_area: Annotated[
        float | None, typer.Option(help="m². Turns the wind correction on.")
    ] = None,
    wind_coefficients: Annotated[
        str | None, typer.Option(metavar="0=0.8,30=0.9", help="C by degrees off the bow.")
    ] = None,
    eta_d: Annotated[float | None, typer.Option(help="η_D for the wind correction.")] = None,
    xi_p: Annotated[float | None, typer.Option(help="ξ_P for the wind correction.")] = None,
    case: Annotated[str | None, typer.Option(help="Compute η_D and ξ_P from this case.")] = None,
    recipe: RecipeName = "ittc78",
    speeds: Annotated[
        str | None, typer.Option(metavar="6,6.5", help="Give the faired curves here, kn.")
    ] = None,
    power_degree: Annotated[int, typer.Option(help="Of the faired power.")] = 3,
    rpm_degree: Annotated[int, typer.Option(help="Of the faired rpm.")] = 2,
    column: Columns = None,
    unit: Units = None,
    sheet: SheetName = None,
    cells: CellRange = None,
    decimal: DecimalMark = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Reduce the runs of a speed trial to a table that [trials] reads."""
    from towtank import trial_analysis
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import numbers, pairs, table_options
    from towtank.output.data_views import trials_view

    wind: dict[str, Any] = {"frontal_area": frontal_area, "eta_d": eta_d, "xi_p": xi_p}
    if wind_coefficients:
        wind["coefficients"] = dict(
            pairs("--wind-coefficients", wind_coefficients.split(","), "0=0.8,30=0.9")
        )
    with (
        invoke(
            context,
            plugin,
            output_format,
            output,
            cases=[case] if case else [],
            reads=[file, recipe],
        ) as run,
        table_options(column, unit, sheet, cells, decimal) as table,
    ):
        given = {key: value for key, value in wind.items() if value is not None}
        document = trial_analysis.trials(
            file,
            residual_torque=residual_torque,
            wind=given if given or case else None,
            case=case,
            recipe=recipe,
            speeds=None if speeds is None else numbers("--speeds", speeds),
            power_degree=power_degree,
            rpm_degree=rpm_degree,
            table=table,
            registry=run.registry,
        )
        run.show(trials_view(document))


def score(
    context: typer.Context,
    predictions: Annotated[Path, typer.Argument(help="V, a power, and optionally n and method.")],
    against: Annotated[str, typer.Argument(metavar="TRIALS", help="A table of trials, or a case.")],
    column: Columns = None,
    unit: Units = None,
    sheet: SheetName = None,
    cells: CellRange = None,
    decimal: DecimalMark = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Score predictions made elsewhere against sea trials."""
    from towtank import outside_scores
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import table_options
    from towtank.output.data_views import score_view

    with (
        invoke(context, None, output_format, output, cases=[against], reads=[predictions]) as run,
        table_options(column, unit, sheet, cells, decimal) as table,
    ):
        run.show(
            score_view(
                outside_scores.score(predictions, against, table=table, registry=run.registry)
            )
        )
