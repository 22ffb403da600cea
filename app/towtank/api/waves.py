"""`towtank.waves` and `towtank.added_power`: the power in waves, predicted and measured."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, get_args

from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.seas import SeaArguments, select_seas
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_methods,
    select_recipe,
)
from towtank.api.score import labelled_by, read_power_curve, reading_notes, trials_of
from towtank.readers.cells.plugin_readers import reading_with
from towtank.readers.cells.text import file_provenance
from towtank_core import InputError, Note, WavePower
from towtank_core.prediction.in_waves import run_wave_methods
from towtank_core.prediction.provenance import provenance_of
from towtank_core.prediction.wave_result import PowerInWaves, WavesDict
from towtank_core.trials.added_power import AddedPower, AddedPowerDict, runs_in_waves
from towtank_core.trials.curves import score_curve
from towtank_core.waves.response import Tails
from towtank_plugins import Registry
from towtank_plugins.declarations import EVERY_METHOD
from towtank_plugins.specs import Spec


def waves(
    case: CaseLike,
    *,
    hs: ArrayLike | None = None,
    t1: ArrayLike | None = None,
    tz: ArrayLike | None = None,
    tp: ArrayLike | None = None,
    spectrum: str | PathLike[str] = "ittc",
    gamma: float | None = None,
    tails: Tails = "hold",
    method: Spec | Sequence[Spec] = EVERY_METHOD,
    recipe: RecipeLike | None = None,
    registry: Registry | None = None,
    **methods: Spec,
) -> WavesDict:
    """The power increase in irregular waves, as `towtank waves --format json` prints it.

    Args:
        hs: Significant heights [m], each taken with every period of one of `t1`, `tz` and `tp` [s].
        spectrum: "ittc", "jonswap" (with `gamma`), or a table of a measured one.
        tails: Beyond the tested frequencies, the response can "hold" its end values or be "zero".
        method: The `wave_power` methods to show; by default all.
        recipe: Gives the calm-water point. `methods` replace its stages, as in `predict`.
    """
    result = predict_in_waves(
        case,
        SeaArguments(hs=hs, t1=t1, tz=tz, tp=tp, spectrum=spectrum, gamma=gamma),
        tails=tails,
        wave_methods=method,
        recipe=recipe,
        stage_methods=methods,
        registry=registry_or_installed(registry),
    )
    return result.to_dict()


def predict_in_waves(
    case: CaseLike,
    sea_arguments: SeaArguments,
    *,
    tails: Tails,
    wave_methods: Spec | Sequence[Spec],
    recipe: RecipeLike | None,
    stage_methods: Mapping[str, Spec],
    registry: Registry,
) -> PowerInWaves:
    if tails not in get_args(Tails):
        raise InputError(f"tails: '{tails}' should be hold or zero")
    calm_recipe = select_recipe(registry, recipe, stage_methods, [case])
    choices, unusable = select_methods(registry, WavePower.stage, wave_methods)
    with reading_with(registry):
        seas, spectrum_warnings = select_seas(sea_arguments)
    prepared = prepare_case(case, registry)

    outcome = run_wave_methods(prepared.case, calm_recipe, choices, seas, tails)
    warnings = [*prepared.notes, *spectrum_warnings, *outcome.warnings]
    provenance = provenance_of({**calm_recipe.grid(), WavePower.stage: choices}, prepared)
    provenance["input_sha256"] += file_provenance(sea_arguments.spectrum)["input_sha256"]
    return PowerInWaves(
        case=prepared.case,
        recipe=calm_recipe,
        spectrum=str(sea_arguments.spectrum),
        period_kind=sea_arguments.period_kind,
        tails=tails,
        points=outcome.points,
        not_applicable=(*outcome.not_applicable, *unusable),
        failures=outcome.failures,
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=provenance,
    )


def added_power(
    file: str | PathLike[str],
    calm: CaseLike,
    *,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> AddedPowerDict:
    """Trial runs in waves against the calm-water curve, as `towtank added-power` gives them.

    Args:
        file: A table of V, a power, and optionally `heading`, which labels each run.
        calm: A table of the calm-water curve, or a case whose [trials] are that curve.
        table: How to read `file`: columns, units, sheet, range, decimal, encoding.
    """
    return analyse_added_power(file, calm, table, registry).to_dict()


def analyse_added_power(
    file: str | PathLike[str],
    calm: CaseLike,
    table: Mapping[str, Any] | None,
    registry: Registry | None,
) -> AddedPower:
    with reading_with(registry):
        calm_curve, case = trials_of(calm, registry)
        layout = labelled_by("heading, run, label")
        runs = read_power_curve(file, layout, table, prefer=calm_curve.power_kind)
    calm_curve_at_runs = score_curve(calm_curve, runs, case)
    left_out = [Note("data_quality", run.text) for run in calm_curve_at_runs.left_out]
    return AddedPower(
        power_kind=runs.power_kind,
        runs=runs_in_waves(calm_curve_at_runs),
        warnings=(*reading_notes(runs, calm_curve), *left_out),
        provenance=file_provenance(file, calm),
    )
