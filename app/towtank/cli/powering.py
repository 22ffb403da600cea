"""`predict` and `methods`."""

from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import CASE_ROWS, FIGURES, OUTPUT, PLUGINS, command
from towtank.cli.options import (
    CaseName,
    Power,
    RecipeName,
    SavedRecipe,
    Speeds,
    Uses,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


@command(OUTPUT, PLUGINS, FIGURES, CASE_ROWS)
def predict(
    run: "Invocation",
    case: CaseName,
    recipe: RecipeName = None,
    use: Uses = None,
    speeds: Speeds = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show every intermediate.")] = False,
    power: Annotated[
        str | None, typer.Option(metavar="KW,KW", help="Give speed and rpm at these powers.")
    ] = None,
    power_kind: Annotated[Power, typer.Option(help="Which power that is.")] = Power.P_B,
    sea_margin: Annotated[str, typer.Option(metavar="PERCENT", help="On that power.")] = "0",
    uncertainty: Annotated[
        bool, typer.Option("--uncertainty", help="Add the model tests' own 95 % intervals.")
    ] = False,
    samples: Annotated[int, typer.Option(help="Of the Monte Carlo.")] = 10_000,
    seed: Annotated[int, typer.Option(help="Of the Monte Carlo.")] = 0,
    save: SavedRecipe = None,
) -> None:
    """Predict the ship's power and rpm with one recipe."""
    from towtank.api.predict import predict, save_recipe
    from towtank.cli.parsing import number_lists, percentage, stage_methods
    from towtank.output.views.prediction import prediction_view

    prediction = predict(
        case,
        recipe,
        power_kind=power_kind.value,
        sea_margin=percentage("--sea-margin", sea_margin),
        uncertainty=uncertainty,
        samples=samples,
        seed=seed,
        registry=run.registry,
        **number_lists(speeds=speeds, power=power) | stage_methods(use),
    )
    run.illustrate(prediction)
    if save:
        save_recipe(prediction.recipe, save)
    run.show(prediction_view(prediction, explain))


@command(OUTPUT, PLUGINS)
def methods(
    run: "Invocation",
    stage: Annotated[
        str | None, typer.Argument(metavar="[STAGE]", help="Show one stage in full.")
    ] = None,
) -> None:
    """List the methods and recipes of all plugins."""
    from towtank.output.views.methods import methods_view

    run.show(methods_view(run.registry, stage))
