"""`calibrate`."""

from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import FIGURES, OUTPUT, PLUGINS, command
from towtank.cli.options import (
    CaseNames,
    Excluded,
    GroupLabel,
    RecipeName,
    SavedRecipe,
    Uses,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


@command(OUTPUT, PLUGINS, FIGURES)
def calibrate(
    run: "Invocation",
    cases: CaseNames,
    fit: Annotated[
        str,
        typer.Option(
            metavar="NAME,NAME", help="c_p,c_n or c_a or delta_cfc,delta_wc; and any STAGE.OPTION."
        ),
    ],
    recipe: RecipeName = None,
    use: Uses = None,
    trends: Annotated[
        bool, typer.Option("--trends", help="Let C_P and C_N vary with L, C_B and B/T.")
    ] = False,
    by: GroupLabel = None,
    exclude: Excluded = None,
    save: SavedRecipe = None,
    details: Annotated[
        bool, typer.Option("--details", help="Also list each ship of a large fleet.")
    ] = False,
) -> None:
    """Fit a facility's corrections, or a method's constants, to the sea trials."""
    from towtank.api.calibrate import calibrate
    from towtank.api.predict import save_recipe
    from towtank.cli.parsing import stage_methods
    from towtank.output.views.calibration import calibration_view

    result = calibrate(
        cases,
        recipe,
        fit=fit,
        trends=trends,
        by=by,
        exclude=exclude or (),
        registry=run.registry,
        **stage_methods(use),
    )
    if save:
        save_recipe(result.recipe, save)
    run.illustrate(result)
    run.show(calibration_view(result, details))
