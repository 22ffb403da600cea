"""`manoeuvre`, `stability`, `seakeeping` and `correlate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from towtank.cli.options import (
    CellRange,
    Columns,
    DecimalMark,
    Gamma,
    OutputFile,
    OutputFormat,
    Plot,
    SheetName,
    SpectrumName,
    Units,
)

seakeeping = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Spectra, RAOs and motions in a sea."
)
Scale = Annotated[float, typer.Option(metavar="N", help="Froude-scale a model's data by this.")]


class Kind(StrEnum):
    turning = "turning"
    zigzag = "zigzag"
    pullout = "pullout"


def manoeuvre(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="A pull-out takes one from each side.")
    ],
    kind: Annotated[Kind, typer.Option(help="Which manoeuvre it is.")],
    scale: Scale = 1.0,
    length: Annotated[
        float | None, typer.Option(help="The ship's, m, to give a turn in lengths.")
    ] = None,
    angle: Annotated[float | None, typer.Option(help="A zigzag's switching heading, deg.")] = None,
    drift: Annotated[bool, typer.Option(help="Correct a turn for drift.")] = True,
    plot: Plot = None,
    column: Columns = None,
    unit: Units = None,
    sheet: SheetName = None,
    cells: CellRange = None,
    decimal: DecimalMark = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Analyse a turning circle, a zigzag or a pull-out."""
    from towtank import manoeuvring
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import table_options
    from towtank.output.motion_views import figures_view

    with (
        invoke(context, None, output_format, output, reads=files, plot=plot) as run,
        table_options(column, unit, sheet, cells, decimal) as table,
    ):
        found = manoeuvring.manoeuvre(
            files,
            kind.value,
            scale=scale,
            length=length,
            angle=angle,
            drift=drift,
            plot=plot,
            table=table,
        )
        run.show(figures_view(found))


def stability(
    context: typer.Context,
    mass: Annotated[float, typer.Option(help="m′")],
    inertia: Annotated[float, typer.Option(help="I′_z")],
    y_v: Annotated[float, typer.Option()],
    y_r: Annotated[float, typer.Option()],
    n_v: Annotated[float, typer.Option()],
    n_r: Annotated[float, typer.Option()],
    y_vdot: Annotated[float, typer.Option()],
    n_rdot: Annotated[float, typer.Option()],
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Give the stability indices from non-dimensional linear derivatives."""
    from towtank import manoeuvring
    from towtank.cli.invocation import invoke
    from towtank.output.motion_views import figures_view

    with invoke(context, None, output_format, output) as run:
        found = manoeuvring.stability(
            mass=mass,
            inertia=inertia,
            y_v=y_v,
            y_r=y_r,
            n_v=n_v,
            n_r=n_r,
            y_vdot=y_vdot,
            n_rdot=n_rdot,
        )
        run.show(figures_view(found))


@seakeeping.command()
def record(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="time, and the elevation or any motions.")],
    scale: Scale = 1.0,
    plot: Plot = None,
    column: Columns = None,
    unit: Units = None,
    sheet: SheetName = None,
    cells: CellRange = None,
    decimal: DecimalMark = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Give the spectrum, moments, significant height and periods of a record."""
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import table_options
    from towtank.output.motion_views import record_view
    from towtank.seakeeping_analysis import wave_statistics

    with (
        invoke(context, None, output_format, output, reads=[file], plot=plot) as run,
        table_options(column, unit, sheet, cells, decimal) as table,
    ):
        run.show(record_view(wave_statistics(file, scale=scale, plot=plot, table=table)))


@seakeeping.command()
def response(
    context: typer.Context,
    rao: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Motions in regular waves.")
    ] = None,
    scale: Scale = 1.0,
    hs: Annotated[float | None, typer.Option(help="Significant wave height, m.")] = None,
    t1: Annotated[float | None, typer.Option(help="Mean period, s.")] = None,
    tz: Annotated[float | None, typer.Option(help="Or the zero-crossing period.")] = None,
    tp: Annotated[float | None, typer.Option(help="Or the peak period.")] = None,
    spectrum: SpectrumName = "ittc",
    gamma: Gamma = None,
    speed: Annotated[float, typer.Option(help="The ship's, kn.")] = 0.0,
    heading: Annotated[float, typer.Option(help="180 is head seas, 0 following seas.")] = 180.0,
    plot: Plot = None,
    column: Columns = None,
    unit: Units = None,
    sheet: SheetName = None,
    cells: CellRange = None,
    decimal: DecimalMark = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Give RAOs from a file, the encounter spectrum of a sea, and with both the rms motions."""
    from towtank import seakeeping_analysis
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import table_options
    from towtank.output.motion_views import response_view

    with (
        invoke(context, None, output_format, output, reads=[rao, spectrum], plot=plot) as run,
        table_options(column, unit, sheet, cells, decimal) as table,
    ):
        found = seakeeping_analysis.seakeeping(
            rao,
            scale=scale,
            hs=hs,
            t1=t1,
            tz=tz,
            tp=tp,
            spectrum=spectrum,
            gamma=gamma,
            speed=speed,
            heading=heading,
            plot=plot,
            table=table,
        )
        run.show(response_view(found))


def correlate(
    context: typer.Context,
    model: Annotated[
        Path, typer.Argument(help="A JSON result or a table of figures, at ship scale.")
    ],
    ship: Annotated[Path, typer.Argument(help="The same for the ship.")],
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Set a model's manoeuvring or seakeeping results beside the ship's."""
    from towtank import motion_results
    from towtank.cli.invocation import invoke
    from towtank.output.motion_views import correlation_view

    with invoke(context, None, output_format, output, reads=[model, ship]) as run:
        run.show(correlation_view(motion_results.correlate(model, ship)))
