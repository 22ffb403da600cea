"""`manoeuvre`, `stability`, `seakeeping` and `correlate`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import OUTPUT, command
from towtank.cli.options import (
    Gamma,
    Plot,
    Role,
    SpectrumName,
    Table,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation

seakeeping = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Spectra, RAOs and motions in a sea."
)

Scale = Annotated[float, typer.Option(metavar="N", help="Froude-scale a model's data by this.")]
Derivative = Annotated[float, typer.Option()]


class Kind(StrEnum):
    turning = "turning"
    zigzag = "zigzag"
    pullout = "pullout"


@command(OUTPUT)
def manoeuvre(
    run: "Invocation",
    table: Table,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="A pull-out takes one from each side."),
        Role.READ,
    ],
    kind: Annotated[Kind, typer.Option(help="Which manoeuvre it is.")],
    scale: Scale = 1.0,
    length: Annotated[
        float | None, typer.Option(help="The ship's, m, to give a turn in lengths.")
    ] = None,
    angle: Annotated[float | None, typer.Option(help="A zigzag's switching heading, deg.")] = None,
    drift: Annotated[bool, typer.Option(help="Correct a turn for drift.")] = True,
    order: Annotated[
        float | None, typer.Option(help="When the rudder was ordered, s, in the record's own time.")
    ] = None,
    antenna: Annotated[
        str,
        typer.Option(
            metavar="AHEAD,STARBOARD",
            help="Where x and y are measured, m from the centre of gravity, at the record's scale.",
        ),
    ] = "0,0",
    plot: Plot = None,
) -> None:
    """Analyse a turning circle, a zigzag or a pull-out."""
    from towtank.api.manoeuvre import manoeuvre
    from towtank.cli.parsing import numbers
    from towtank.output.views.motions import figures_view

    ahead, across = numbers("--antenna", antenna, 2)
    found = manoeuvre(
        files,
        kind.value,
        scale=scale,
        length=length,
        angle=angle,
        drift=drift,
        order=order,
        antenna=(ahead, across),
        plot=plot,
        table=table,
    )
    run.show(figures_view(found))


@command(OUTPUT)
def stability(
    run: "Invocation",
    mass: Annotated[float, typer.Option(help="m′")],
    inertia: Annotated[float, typer.Option(help="I′_z")],
    y_v: Derivative,
    y_r: Derivative,
    n_v: Derivative,
    n_r: Derivative,
    y_vdot: Derivative,
    n_rdot: Derivative,
) -> None:
    """Give the stability indices from non-dimensional linear derivatives."""
    from towtank.api.manoeuvre import stability
    from towtank.output.views.motions import figures_view

    found = stability(
        mass=mass, inertia=inertia, y_v=y_v, y_r=y_r, n_v=n_v, n_r=n_r, y_vdot=y_vdot, n_rdot=n_rdot
    )
    run.show(figures_view(found))


@seakeeping.command()
@command(OUTPUT)
def record(
    run: "Invocation",
    table: Table,
    file: Annotated[
        Path, typer.Argument(help="time, and the elevation or any motions."), Role.READ
    ],
    scale: Scale = 1.0,
    plot: Plot = None,
) -> None:
    """Give the spectrum, moments, significant height and periods of a record."""
    from towtank.api.seakeeping import wave_statistics
    from towtank.output.views.motions import record_view

    run.show(record_view(wave_statistics(file, scale=scale, plot=plot, table=table)))


@seakeeping.command()
@command(OUTPUT)
def response(
    run: "Invocation",
    table: Table,
    rao: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Motions in regular waves."), Role.READ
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
) -> None:
    """Give RAOs from a file, the encounter spectrum of a sea, and with both the rms motions."""
    from towtank.api.seakeeping import seakeeping
    from towtank.output.views.motions import response_view

    found = seakeeping(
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


@command(OUTPUT)
def correlate(
    run: "Invocation",
    model: Annotated[
        Path, typer.Argument(help="A JSON result or a table of figures, at ship scale."), Role.READ
    ],
    ship: Annotated[Path, typer.Argument(help="The same for the ship."), Role.READ],
) -> None:
    """Set a model's manoeuvring or seakeeping results beside the ship's."""
    from towtank.api.correlate import correlate
    from towtank.output.views.motions import correlation_view

    run.show(correlation_view(correlate(model, ship)))
