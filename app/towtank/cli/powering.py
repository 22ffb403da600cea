"""`predict`, `compare` and `methods`."""

from pathlib import Path
from typing import Annotated

import typer

from towtank.cli.options import (
    CaseName,
    CaseNames,
    OutputFile,
    OutputFormat,
    Plot,
    Plugins,
    Power,
    RecipeName,
    Report,
    Speeds,
    Uses,
)


def predict(
    context: typer.Context,
    case: CaseName,
    recipe: RecipeName = "ittc78",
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
    save: Annotated[
        Path | None, typer.Option(metavar="RECIPE.toml", help="Save the recipe.")
    ] = None,
    plot: Plot = None,
    report: Report = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Predict the ship's power and rpm with one recipe."""
    from towtank import predicting
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import numbers, percentage, stage_methods
    from towtank.output.prediction_view import prediction_view
    from towtank.selection import select_recipe

    with invoke(
        context,
        plugin,
        output_format,
        output,
        cases=[case],
        reads=[recipe],
        save=save,
        plot=plot,
        report=report,
    ) as run:
        chosen = select_recipe(run.registry, recipe, stage_methods(use))
        knots = None if speeds is None else numbers("--speeds", speeds)
        prediction = predicting.predict(
            case,
            chosen,
            speeds=knots,
            power=None if power is None else numbers("--power", power),
            power_kind=power_kind.value,
            sea_margin=percentage("--sea-margin", sea_margin),
            uncertainty=uncertainty,
            samples=samples,
            seed=seed,
            registry=run.registry,
        )
        run.illustrate(prediction)
        if save:
            predicting.save_recipe(chosen, save)
        run.show(prediction_view(prediction, explain))


def compare(
    context: typer.Context,
    cases: CaseNames,
    use: Annotated[
        list[str] | None,
        typer.Option(metavar="STAGE=METHOD,METHOD", help="Narrow a stage; `all` is every method."),
    ] = None,
    recipe: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Hold the other stages at this recipe.")
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="STAGE", help="Sweep only these.")
    ] = None,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="Rows to list; 0 for all.")] = 10,
    consistent: Annotated[
        bool, typer.Option("--consistent", help="Leave out the combinations that are flagged.")
    ] = False,
    speeds: Speeds = None,
    save: Annotated[
        Path | None, typer.Option(metavar="RECIPE.toml", help="Save the best recipe.")
    ] = None,
    plot: Plot = None,
    report: Report = None,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Processes for a fleet.")] = 1,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Rank every combination of methods against the sea trials."""
    from towtank import comparing, predicting
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import numbers, stage_lists
    from towtank.cli.workers import progress_bar, workers
    from towtank.output.study_view import study_view
    from towtank.study_files import as_netcdf
    from towtank_core import STAGES, InputError

    if vary:  # in `--vary a b`, the parser takes b for a case
        stages = [name for name in cases if name in STAGES and not Path(name).exists()]
        cases, vary = [name for name in cases if name not in stages], [*vary, *stages]
    with invoke(
        context,
        plugin,
        output_format,
        output,
        cases=cases,
        reads=[recipe],
        save=save,
        plot=plot,
        report=report,
    ) as run:
        registry = run.registry
        with (
            workers(min(jobs, len(cases)), run.plugins) as executor,
            progress_bar(len(cases)) as advance,
        ):
            study = comparing.compare(
                cases,
                recipe,
                vary=vary or (),
                speeds=None if speeds is None else numbers("--speeds", speeds),
                consistent=consistent,
                executor=executor,
                progress=advance,
                registry=registry,
                **stage_lists(use),
            )
        if save:
            if not study.has_trials:
                raise InputError("--save: without trials there is no best recipe; leave it out")
            predicting.save_recipe(study.ranking(1)[0].recipe, save)
        run.illustrate(study)
        run.show(study_view(study, top), netcdf=lambda: as_netcdf(study))


def calibrate(
    context: typer.Context,
    cases: CaseNames,
    fit: Annotated[
        str, typer.Option(metavar="c_a|c_p,c_n|delta_cfc,delta_wc", help="What to fit.")
    ],
    recipe: RecipeName = "ittc78",
    use: Uses = None,
    save: Annotated[
        Path | None, typer.Option(metavar="RECIPE.toml", help="Save the calibrated recipe.")
    ] = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """Fit a facility's correlation to the sea trials."""
    from towtank import calibrating, predicting
    from towtank.cli.invocation import invoke
    from towtank.cli.parsing import stage_methods
    from towtank.output.calibration_view import calibration_view

    with invoke(
        context, plugin, output_format, output, cases=cases, reads=[recipe], save=save
    ) as run:
        result = calibrating.calibrate(
            cases, recipe, fit=fit, registry=run.registry, **stage_methods(use)
        )
        if save:
            predicting.save_recipe(result.recipe, save)
        run.show(calibration_view(result.to_dict()))


def methods(
    context: typer.Context,
    stage: Annotated[
        str | None, typer.Argument(metavar="[STAGE]", help="Show one stage in full.")
    ] = None,
    output_format: OutputFormat = None,
    output: OutputFile = None,
    plugin: Plugins = None,
) -> None:
    """List the methods and recipes of all plugins."""
    from towtank.cli.invocation import invoke
    from towtank.output.methods_view import methods_view

    with invoke(context, plugin, output_format, output) as run:
        run.show(methods_view(run.registry, stage))
