"""`compare`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import FIGURES, OUTPUT, PLUGINS, command
from towtank.cli.options import (
    CaseNames,
    GroupLabel,
    Role,
    SavedRecipe,
    Speeds,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


class RankBy(StrEnum):
    raw = "raw"
    calibrated = "calibrated"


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
    by: GroupLabel = None,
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
            by=by,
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
