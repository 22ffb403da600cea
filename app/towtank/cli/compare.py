"""`compare`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from towtank.cli.command import FIGURES, OUTPUT, PLUGINS, command
from towtank.cli.options import (
    CaseNames,
    Excluded,
    GroupLabel,
    Role,
    SavedRecipe,
    Speeds,
)

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation

_ROWS = 10  # of the ranking, unless --top says otherwise
_SAVED_RAW = (
    "has the combination with the least raw error, without C_P and C_N. To save the best recipe, "
    "add --rank-by calibrated"
)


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
    details: Annotated[
        bool, typer.Option("--details", help="Show every table, and every warning in full.")
    ] = False,
    top: Annotated[
        int | None,
        typer.Option(
            min=0,
            metavar="N",
            help="Show N rows of the ranking; 0 for all. A file gets 10 unasked.",
        ),
    ] = None,
    consistent: Annotated[
        bool, typer.Option("--consistent", help="Leave out the combinations that are flagged.")
    ] = False,
    rank_by: Annotated[
        RankBy | None,
        typer.Option(help="Show the ranking in this order, by default raw. --save follows it."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="STAGE=METHOD", help="Judge only on the cases that can use it."),
    ] = None,
    exclude: Excluded = None,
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
    from towtank.output.terminal import tell
    from towtank.output.views.study import Extras, study_view

    if vary:
        cases, vary = _move_stages_out_of_cases(cases, vary)
    order = rank_by or RankBy.raw
    wants_ranking = top is not None or rank_by is not None
    extras = Extras(details=details, ranking=wants_ranking, spread=speeds is not None)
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
            exclude=exclude or (),
            by=by,
            executor=executor,
            progress=advance,
            registry=run.registry,
            **number_lists(speeds=speeds) | stage_lists(use),
        )
        view = study_view(study, _ROWS if top is None else top, order.value, run.kind, extras)
    if save:
        save_recipe(best_recipe(study, order.value), save)
    run.illustrate(study)
    run.show(view, netcdf=lambda: as_netcdf(study))
    has_best = study.verdict is not None and study.verdict.best is not None
    if save and rank_by is None and has_best:
        tell([f"warning: {save} {_SAVED_RAW}"])


def _move_stages_out_of_cases(cases: list[str], vary: list[str]) -> tuple[list[str], list[str]]:
    """In `--vary a b`, the parser takes b for a case. Give the true cases, and all the stages."""
    from towtank_core import STAGES

    stages = [name for name in cases if name in STAGES and not Path(name).exists()]
    return [name for name in cases if name not in stages], [*vary, *stages]
