"""`waves`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import OUTPUT, PLUGINS, command
from towtank.cli.options import (
    CaseName,
    Gamma,
    Plot,
    RecipeName,
    SpectrumName,
    Uses,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


class Tails(StrEnum):
    hold = "hold"
    zero = "zero"


@command(OUTPUT, PLUGINS)
def waves(
    run: "Invocation",
    case: CaseName,
    hs: Annotated[str | None, typer.Option(metavar="M,M", help="Significant wave heights.")] = None,
    t1: Annotated[str | None, typer.Option(metavar="S,S", help="Mean periods.")] = None,
    tz: Annotated[str | None, typer.Option(metavar="S,S", help="Or zero-crossing periods.")] = None,
    tp: Annotated[str | None, typer.Option(metavar="S,S", help="Or peak periods.")] = None,
    spectrum: SpectrumName = "ittc",
    gamma: Gamma = None,
    tails: Annotated[
        Tails, typer.Option(help="The response beyond the tested frequencies.")
    ] = Tails.hold,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only these; by default all.")
    ] = None,
    recipe: RecipeName = None,
    use: Uses = None,
    plot: Plot = None,
) -> None:
    """Predict the power increase in irregular waves from tests in regular waves."""
    from towtank.api.waves import waves
    from towtank.cli.parsing import number_lists, stage_methods
    from towtank.output.figures.drawing import write_figure
    from towtank.output.views.waves import wave_panels, waves_view

    document = waves(
        case,
        spectrum=spectrum,
        gamma=gamma,
        tails=tails.value,
        method=method or "all",
        recipe=recipe,
        registry=run.registry,
        **number_lists(hs=hs, t1=t1, tz=tz, tp=tp) | stage_methods(use),
    )
    period = "tz_s" if tz else "tp_s" if tp else "t1_s"
    if plot:
        about = document["case"]
        write_figure(plot, wave_panels(document, period), about["name"], about["notes"])
    run.show(waves_view(document, period))
