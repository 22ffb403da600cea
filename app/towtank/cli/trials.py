"""Commands about sea trials: `trials`, `score` and `added-power`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from towtank.cli.command import FIGURES, OUTPUT, PLUGINS, command
from towtank.cli.options import RecipeName, Role, Table

if TYPE_CHECKING:
    from towtank.cli.invocation import Invocation


class Current(StrEnum):
    mean_of_means = "mean_of_means"
    iterative = "iterative"


@command(OUTPUT, PLUGINS, FIGURES)
def trials(
    run: "Invocation",
    table: Table,
    file: Annotated[
        Path, typer.Argument(help="The runs, or a trial file that names them."), Role.TRIAL
    ],
    case: Annotated[
        str | None,
        typer.Option(help="At the trial's draught: for the particulars, η_D and ξ."),
        Role.CASE,
    ] = None,
    recipe: RecipeName = None,
    current: Annotated[Current | None, typer.Option(help="By default the mean of means.")] = None,
    use: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STAGE=METHOD", help="Such as wave_resistance=snnm, shallow_water=raven."
        ),
    ] = None,
    residual_torque: Annotated[
        bool, typer.Option("--residual-torque", help="Take off each shaft's torque at rest.")
    ] = False,
    wind_coefficients: Annotated[
        str | None,
        typer.Option(
            metavar="0=0.8,30=0.9|NAME",
            help="C by degrees off the bow; or fujiwara, or a type such as tanker_laden.",
        ),
    ] = None,
    frontal_area: Annotated[float | None, typer.Option(help="m², for the wind correction.")] = None,
    anemometer_height: Annotated[
        float | None, typer.Option(help="m. Averages the true wind, and brings it to 10 m.")
    ] = None,
    eta_d: Annotated[float | None, typer.Option(help="η_D, in place of the case's.")] = None,
    xi_p: Annotated[float | None, typer.Option(help="ξ_P, likewise.")] = None,
    xi_n: Annotated[float | None, typer.Option(help="ξ_n, likewise.")] = None,
    xi_v: Annotated[float | None, typer.Option(help="ξ_V, likewise.")] = None,
    contract_case: Annotated[
        str | None, typer.Option(help="The case at the contract's draught."), Role.CASE
    ] = None,
    contract_power: Annotated[float | None, typer.Option(help="kW. Give the speed at it.")] = None,
    speeds: Annotated[
        str | None, typer.Option(metavar="6,6.5", help="Give the faired curves here, kn.")
    ] = None,
    power_degree: Annotated[int, typer.Option(help="Of the faired power.")] = 3,
    rpm_degree: Annotated[int, typer.Option(help="Of the faired rpm.")] = 2,
) -> None:
    """Reduce a speed trial to ideal conditions, as a table that [trials] reads."""
    from towtank.api.trials import TrialResult, trials
    from towtank.cli.parsing import number_lists, pairs
    from towtank.output.views.trials import trials_view

    result = trials(
        file,
        residual_torque=residual_torque,
        wind={
            "coefficients": _table_or_name(wind_coefficients),
            "frontal_area": frontal_area,
            "anemometer_height": anemometer_height,
        },
        case=case,
        recipe=recipe,
        current=current.value if current else None,
        conditions={
            "methods": dict(pairs("--use", use, "shallow_water=raven")),
            "load": {"eta_d": eta_d, "xi_p": xi_p, "xi_n": xi_n, "xi_v": xi_v},
            "contract": {"case": contract_case, "power": contract_power},
        },
        power_degree=power_degree,
        rpm_degree=rpm_degree,
        table=table,
        registry=run.registry,
        **number_lists(speeds=speeds),
    )
    run.illustrate(result)
    run.show(trials_view(cast(TrialResult, result).analysis))


def _table_or_name(wind_coefficients: str | None) -> dict[str, str] | str | None:
    """A name starts with a letter. Anything else is read as a table, such as 0=0.8,30=0.9."""
    from towtank.cli.parsing import pairs

    if not wind_coefficients or wind_coefficients.lstrip()[:1].isalpha():
        return wind_coefficients
    return dict(pairs("--wind-coefficients", wind_coefficients.split(","), "0=0.8,30=0.9"))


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
    from towtank.api.score import score_predictions
    from towtank.output.views.trials import score_view

    run.show(score_view(score_predictions(predictions, against, table, run.registry)))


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
    from towtank.api.waves import analyse_added_power
    from towtank.output.views.waves import trial_in_waves_view

    run.show(trial_in_waves_view(analyse_added_power(file, calm, table, run.registry)))
