"""The commands `manoeuvre`, `stability`, `seakeeping` and `correlate`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import OUTPUT, command
from towtank.cli.options import Gamma, Plot, Role, SpectrumName, Table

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
    from towtank.api.manoeuvre import analyse_manoeuvre
    from towtank.cli.parsing import numbers
    from towtank.output.views.motions import manoeuvre_view
    from towtank_motions.manoeuvring.manoeuvre import ManoeuvreOptions

    ahead, to_starboard = numbers("--antenna", antenna, 2)
    options = ManoeuvreOptions(
        kind=kind.value,
        scale=scale,
        length=length,
        angle=angle,
        drift=drift,
        order=order,
        antenna=(ahead, to_starboard),
    )
    run.show(manoeuvre_view(analyse_manoeuvre(files, options, plot, table)))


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
    from towtank.api.manoeuvre import analyse_stability
    from towtank.output.views.motions import stability_view
    from towtank_motions.manoeuvring.stability import Derivatives

    derivatives = Derivatives(
        mass=mass, inertia=inertia, y_v=y_v, y_r=y_r, n_v=n_v, n_r=n_r, y_vdot=y_vdot, n_rdot=n_rdot
    )
    run.show(stability_view(analyse_stability(derivatives)))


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
    from towtank.api.seakeeping import analyse_wave_record
    from towtank.output.views.motions import wave_statistics_view

    run.show(wave_statistics_view(analyse_wave_record(file, scale, plot, table)))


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
    from towtank.api.arguments.seas import SeaArguments
    from towtank.api.seakeeping import analyse_seakeeping
    from towtank.output.views.motions import seakeeping_view
    from towtank_motions.seakeeping.response import Course

    sea = SeaArguments(hs=hs, t1=t1, tz=tz, tp=tp, spectrum=spectrum, gamma=gamma)
    course = Course(speed=speed, heading=heading)
    run.show(seakeeping_view(analyse_seakeeping(rao, scale, sea, course, plot, table)))


@command(OUTPUT)
def correlate(
    run: "Invocation",
    model: Annotated[
        Path, typer.Argument(help="A JSON result or a table of figures, at ship scale."), Role.READ
    ],
    ship: Annotated[Path, typer.Argument(help="The same for the ship."), Role.READ],
) -> None:
    """Set a model's manoeuvring or seakeeping results beside the ship's."""
    from towtank.api.correlate import model_against_ship
    from towtank.output.views.motions import correlation_view

    run.show(correlation_view(model_against_ship(model, ship)))
