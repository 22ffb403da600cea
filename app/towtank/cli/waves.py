"""`waves` and `added-power`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from towtank.cli.options import (
    CaseName,
    CellRange,
    Columns,
    CrossingPeriods,
    DecimalMark,
    Gamma,
    Heights,
    MeanPeriods,
    OutputFile,
    OutputFormat,
    PeakPeriods,
    Plot,
    Plugins,
    RecipeName,
    SheetName,
    SpectrumName,
    Units,
    Uses,
)


class Tails(StrEnum):
    hold = "hold"
    zero = "zero"


def waves(
    context: typer.Context,
    case: CaseName,
    hs: Heights = None,
    t1: MeanPeriods = None,
    tz: CrossingPeriods = None,
    tp: PeakPeriods = None,
    spectrum: SpectrumName = "ittc",
    gamma: Gamma = None,
    tails: Annotated[
        Tails, typer.Option(help="The response beyond the tested frequencies.")
    ] = Tails.hold,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only these; by default all.")
    ] = None,
    recipe: RecipeName = "ittc78",
    use: Uses = None,
    plot: Plot = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Predict the power increase in irregular waves from tests in regular waves."""
    from towtank import wave_prediction
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import number_lists, stage_methods
    from towtank.output.figures import write_figure
    from towtank.output.wave_views import wave_panels, waves_view

    with invoke(
        context, plugin, output_format, output, cases=[case], reads=[recipe, spectrum], plot=plot
    ) as run:
        document = wave_prediction.waves(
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
            write_figure(
                plot,
                wave_panels(document, period),
                document["case"]["name"],
                document["case"]["notes"],
            )
        run.show(waves_view(document, period))


def added_power(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="Runs in waves: V, a power, and optionally heading.")
    ],
    calm: Annotated[str, typer.Option(metavar="FILE|CASE", help="The calm-water curve.")],
    column: Columns = None,
    unit: Units = None,
    sheet: SheetName = None,
    cells: CellRange = None,
    decimal: DecimalMark = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
) -> None:
    """Set sea trials in waves against the calm-water curve."""
    from towtank import wave_prediction
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import table_options
    from towtank.output.wave_views import added_power_view

    with (
        invoke(context, None, output_format, output, cases=[calm], reads=[file]) as run,
        table_options(column, unit, sheet, cells, decimal) as table,
    ):
        run.show(
            added_power_view(
                wave_prediction.added_power(file, calm, table=table, registry=run.registry)
            )
        )
