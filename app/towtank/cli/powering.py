"""`predict`, `compare`, `calibrate` and `methods`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import FIGURES, OUTPUT, PLUGINS, command
from towtank.cli.options import (
    CaseName,
    CaseNames,
    Power,
    RecipeName,
    Role,
    SavedRecipe,
    Speeds,
    Uses,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


class RankBy(StrEnum):
    raw = "raw"
    calibrated = "calibrated"


@command(OUTPUT, PLUGINS, FIGURES)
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
    uncertainty: Annotated[bool, typer.Option("--uncertainty", help="Add 95 % intervals.")] = False,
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


@command(OUTPUT, PLUGINS, FIGURES)
def compare(
    run: "Invocation",
    cases: CaseNames,
    use: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STAGE=METHOD,METHOD",
            help="Narrow a stage. `all` is every method; METHOD:option=0.2..1..0.1 is a range.",
        ),
    ] = None,
    recipe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE",
            help="Hold the other stages at this recipe. Several are set against one another.",
        ),
        Role.READ,
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="STAGE", help="Sweep only these.")
    ] = None,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="Rows to list; 0 for all.")] = 10,
    consistent: Annotated[
        bool, typer.Option("--consistent", help="Leave out the combinations that are flagged.")
    ] = False,
    rank_by: Annotated[
        RankBy, typer.Option(help="The ranking's order, and with it which recipe --save writes.")
    ] = RankBy.raw,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="STAGE=METHOD", help="Judge only on the cases that can use it."),
    ] = None,
    speeds: Speeds = None,
    save: SavedRecipe = None,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Processes for a fleet.")] = 1,
) -> None:
    """Say which methods the sea trials support, and rank every combination."""
    from towtank.api.arguments.cases import as_list
    from towtank.api.compare import best_recipe, compare
    from towtank.api.compare_files import as_netcdf
    from towtank.api.predict import save_recipe
    from towtank.cli.parsing import number_lists, stage_lists
    from towtank.cli.workers import progress_bar, workers
    from towtank.output.views.study import study_view

    if vary:
        cases, vary = _move_stages_out_of_cases(cases, vary)
    members = as_list(cases, run.registry)
    with (
        workers(min(jobs, len(members)), run.plugins) as executor,
        progress_bar(len(members)) as advance,
    ):
        study = compare(
            members,
            recipe,
            vary=vary or (),
            consistent=consistent,
            require=require or (),
            executor=executor,
            progress=advance,
            registry=run.registry,
            **number_lists(speeds=speeds) | stage_lists(use),
        )
        view = study_view(study, top, rank_by.value, run.kind)
    if save:
        save_recipe(best_recipe(study, rank_by.value), save)
    run.illustrate(study)
    run.show(view, netcdf=lambda: as_netcdf(study))


def _move_stages_out_of_cases(cases: list[str], vary: list[str]) -> tuple[list[str], list[str]]:
    """In `--vary a b`, the parser takes b for a case. Give the true cases, and all the stages."""
    from towtank_core import STAGES

    stages = [name for name in cases if name in STAGES and not Path(name).exists()]
    return [name for name in cases if name not in stages], [*vary, *stages]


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
    save: SavedRecipe = None,
) -> None:
    """Fit a facility's corrections, or a method's constants, to the sea trials."""
    from towtank.api.calibrate import calibrate
    from towtank.api.predict import save_recipe
    from towtank.cli.parsing import stage_methods
    from towtank.output.views.calibration import calibration_view

    result = calibrate(cases, recipe, fit=fit, registry=run.registry, **stage_methods(use))
    if save:
        save_recipe(result.recipe, save)
    run.illustrate(result)
    run.show(calibration_view(result))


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
