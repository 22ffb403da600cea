"""Commands about sea trials: `trials`, `score` and `added-power`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from towtank.cli.command import OUTPUT, PLUGINS, command
from towtank.cli.options import RecipeName, Role, Table

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


@command(OUTPUT, PLUGINS)
def trials(
    run: "Invocation",
    table: Table,
    file: Annotated[Path, typer.Argument(help="The runs."), Role.READ],
    residual_torque: Annotated[
        bool, typer.Option("--residual-torque", help="Take off each shaft's torque at rest.")
    ] = False,
    frontal_area: Annotated[
        float | None, typer.Option(help="m². Turns the wind correction on.")
    ] = None,
    wind_coefficients: Annotated[
        str | None, typer.Option(metavar="0=0.8,30=0.9", help="C by degrees off the bow.")
    ] = None,
    eta_d: Annotated[float | None, typer.Option(help="η_D for the wind correction.")] = None,
    xi_p: Annotated[float | None, typer.Option(help="ξ_P for the wind correction.")] = None,
    case: Annotated[
        str | None, typer.Option(help="Compute η_D and ξ_P from this case."), Role.CASE
    ] = None,
    recipe: RecipeName = None,
    speeds: Annotated[
        str | None, typer.Option(metavar="6,6.5", help="Give the faired curves here, kn.")
    ] = None,
    power_degree: Annotated[int, typer.Option(help="Of the faired power.")] = 3,
    rpm_degree: Annotated[int, typer.Option(help="Of the faired rpm.")] = 2,
) -> None:
    """Reduce the runs of a speed trial to a table that [trials] reads."""
    from towtank.api.trials import trials
    from towtank.cli.parsing import number_lists, pairs
    from towtank.output.views.trials import trials_view

    wind: dict[str, Any] = {"frontal_area": frontal_area, "eta_d": eta_d, "xi_p": xi_p}
    if wind_coefficients:
        wind["coefficients"] = dict(
            pairs("--wind-coefficients", wind_coefficients.split(","), "0=0.8,30=0.9")
        )
    given = {key: value for key, value in wind.items() if value is not None}
    document = trials(
        file,
        residual_torque=residual_torque,
        wind=given if given or case else None,
        case=case,
        recipe=recipe,
        power_degree=power_degree,
        rpm_degree=rpm_degree,
        table=table,
        registry=run.registry,
        **number_lists(speeds=speeds),
    )
    run.show(trials_view(document))


@command(OUTPUT)
def score(
    run: "Invocation",
    table: Table,
    predictions: Annotated[
        Path, typer.Argument(help="V, a power, and optionally n and method."), Role.READ
    ],
    against: Annotated[
        str, typer.Argument(metavar="TRIALS", help="A table of trials, or a case."), Role.CASE
    ],
) -> None:
    """Score predictions made elsewhere against sea trials."""
    from towtank.api.score import score
    from towtank.output.views.trials import score_view

    run.show(score_view(score(predictions, against, table=table, registry=run.registry)))


@command(OUTPUT)
def added_power(
    run: "Invocation",
    table: Table,
    file: Annotated[
        Path, typer.Argument(help="Runs in waves: V, a power, and optionally heading."), Role.READ
    ],
    calm: Annotated[
        str, typer.Option(metavar="FILE|CASE", help="The calm-water curve."), Role.CASE
    ],
) -> None:
    """Set sea trials in waves against the calm-water curve."""
    from towtank.api.waves import added_power
    from towtank.output.views.waves import added_power_view

    run.show(added_power_view(added_power(file, calm, table=table, registry=run.registry)))
