"""The command `waves`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import OUTPUT, PLUGINS, command
from towtank.cli.options import CaseName, Gamma, Plot, RecipeName, SpectrumName, Uses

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
    from towtank.api.arguments.seas import SeaArguments
    from towtank.api.waves import predict_in_waves
    from towtank.cli.parsing import number_lists, stage_methods
    from towtank.output.figures.drawing import write_figure
    from towtank.output.figures.waves import wave_panels
    from towtank.output.views.waves import waves_view
    from towtank_core.prediction.provenance import describe_case

    heights_and_periods = number_lists(hs=hs, t1=t1, tz=tz, tp=tp)
    result = predict_in_waves(
        case,
        SeaArguments(spectrum=spectrum, gamma=gamma, **heights_and_periods),
        tails=tails.value,
        wave_methods=method or "all",
        recipe=recipe,
        stage_methods=stage_methods(use),
        registry=run.registry,
    )
    if plot:
        case_notes = describe_case(result.case)["notes"]
        write_figure(plot, wave_panels(result), result.case.name, case_notes)
    run.show(waves_view(result))
