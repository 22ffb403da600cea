"""Commands about the data: `init`, `check`, `schema`, `runs`, `plan` and `open-water`."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import CASE_ROWS, OUTPUT, PLUGINS, command
from towtank.cli.options import CaseName, OutputFile, Plot, Role, Table, Uses

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


@command()
def init(
    run: "Invocation",
    folder: Path,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a bundled example.")
    ] = None,
    fleet: Annotated[
        bool,
        typer.Option(
            "--fleet", help="Write a fleet's tables; as a workbook if FOLDER ends in .xlsx."
        ),
    ] = False,
) -> None:
    """Write a case or a fleet to fill in, or copy an example."""
    from towtank.api.init import new_case

    run.announce(
        new_case(folder, example, fleet), f"Fill it in or change it, then: towtank check {folder}"
    )


@command(OUTPUT, PLUGINS, CASE_ROWS)
def check(run: "Invocation", case: CaseName) -> None:
    """Check a case or a fleet. Shows what was read, all problems, and the recipes that work."""
    from towtank.api.check import all_problems, check
    from towtank.output.views.check import check_view
    from towtank_core import InputError

    checked = check(case, run.registry)
    run.show(check_view(checked))
    if problems := all_problems(checked):
        raise InputError(*problems)


@command({"output": OutputFile})
def schema(run: "Invocation") -> None:
    """Print the JSON Schema of a case file, for editors."""
    from towtank.api.schema import case_schema
    from towtank.output.formats import as_json

    run.write(as_json(case_schema()))


@command(OUTPUT, PLUGINS, CASE_ROWS)
def runs(
    run: "Invocation",
    case: CaseName,
    recipe: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="A named recipe or a TOML file."), Role.READ
    ] = "load_varying",
    use: Uses = None,
) -> None:
    """Judge a load-varying test: its fits, and how well its runs repeat."""
    from towtank.api.runs import analyse_runs
    from towtank.cli.parsing import stage_methods
    from towtank.output.views.runs import runs_view

    run.show(runs_view(analyse_runs(case, recipe, stage_methods(use), run.registry)))


@command(OUTPUT)
def plan(
    run: "Invocation",
    length: Annotated[float, typer.Option(help="Of the tank at steady speed, m.")],
    speed: Annotated[float, typer.Option(help="Of the model, m/s.")],
    revolutions: Annotated[str, typer.Option(metavar="LOW,HIGH", help="The range to sweep, 1/s.")],
) -> None:
    """Give the revolution increment for a load-varying ramp."""
    from towtank.cli.parsing import numbers
    from towtank.output.views.runs import plan_view
    from towtank_core.reduction.ramp_plan import plan_ramp

    low, high = numbers("--revolutions", revolutions, 2)
    run.show(plan_view(plan_ramp(length, speed, (low, high))))


@command(OUTPUT, PLUGINS)
def open_water(
    run: "Invocation",
    table: Table,
    source: Annotated[
        str,
        typer.Argument(metavar="FILE", help="J, KT and KQ; or V, n, T and Q; or a case."),
        Role.CASE,
    ],
    diameter: Annotated[
        float | None, typer.Option(help="m: the ship's with --scale, else the model's.")
    ] = None,
    scale: Annotated[
        float | None, typer.Option(help="With blade data, gives the ship's curves.")
    ] = None,
    pitch_ratio: Annotated[float | None, typer.Option(help="P/D.")] = None,
    blades: Annotated[int | None, typer.Option(help="Z.")] = None,
    area_ratio: Annotated[float | None, typer.Option(help="A_E/A_0.")] = None,
    chord: Annotated[float | None, typer.Option(help="The ship's at 0.75 R, m.")] = None,
    thickness: Annotated[float | None, typer.Option(help="The ship's at 0.75 R, m.")] = None,
    reynolds_number: Annotated[float | None, typer.Option(help="Of the model's blade.")] = None,
    rate_of_revolutions: Annotated[float | None, typer.Option(help="Or the test's, 1/s.")] = None,
    temperature: Annotated[float | None, typer.Option(help="Of the tank, °C.")] = None,
    degree: Annotated[int | None, typer.Option(help="Of the polynomials; 4 by default.")] = None,
    scaling: Annotated[
        str | None, typer.Option(metavar="METHOD", help="The propeller scaling.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Fair a propeller's open-water curves, and give its best efficiency."""
    from towtank.api.open_water import analyse_open_water, plot_open_water
    from towtank.cli.parsing import selecting_case_rows
    from towtank.output.views.open_water import open_water_view

    propeller_keys = {
        "diameter": diameter,
        "pitch_ratio": pitch_ratio,
        "blades": blades,
        "area_ratio": area_ratio,
        "chord": chord,
        "thickness": thickness,
    }
    test_keys = {
        "reynolds_number": reynolds_number,
        "rate_of_revolutions": rate_of_revolutions,
        "degree": degree,
        "water": None if temperature is None else {"temperature": temperature},
    }
    propeller = {key: value for key, value in propeller_keys.items() if value is not None}
    keys: Table = table | test_keys
    names_a_case = not Path(source).is_file() or Path(source).suffix == ".toml"
    with ExitStack() as stack:
        if names_a_case and "where" in keys:
            stack.enter_context(selecting_case_rows(source, keys.pop("where"), run.registry))
        result = analyse_open_water(source, propeller, scale, scaling, keys, run.registry)
    if plot:
        plot_open_water(result, plot)
    run.show(open_water_view(result))
