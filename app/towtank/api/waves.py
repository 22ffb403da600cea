"""`towtank.waves` and `towtank.added_power`: the power in waves, predicted and measured."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, get_args

import attrs
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.seas import select_seas
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_methods,
    select_recipe,
)
from towtank.api.score import labelled_by, on_curve, read_power_curve, remarks_of, trials_of
from towtank.readers.cells.foreign import reading_with
from towtank.readers.cells.text import file_provenance
from towtank_core import InputError, NotApplicable, WavePower
from towtank_core.notes import warnings_as_dicts
from towtank_core.prediction.in_waves import power_in_waves
from towtank_core.prediction.provenance import describe_case, provenance_of
from towtank_core.waves.response import Tails, responses
from towtank_plugins import Registry
from towtank_plugins.loading import EVERY_METHOD
from towtank_plugins.registry import Spec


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
) -> dict[str, Any]:
    """The power increase in irregular waves, as `towtank waves --format json` prints it.

    Args:
        hs: Significant heights [m], each taken with every period of one of `t1`, `tz` and `tp` [s].
        spectrum: "ittc", "jonswap" (with `gamma`), or a table of a measured one.
        tails: Beyond the tested frequencies, the response can "hold" its end values or be "zero".
        method: The `wave_power` methods to show; by default all.
        recipe: Gives the calm-water point. `methods` replace its stages, as in `predict`.
    """
    if tails not in get_args(Tails):
        raise InputError(f"tails: '{tails}' should be hold or zero")
    registry = registry_or_installed(registry)
    chosen = select_recipe(registry, recipe, methods, [case])
    choices, unusable = select_methods(registry, WavePower.stage, method)
    with reading_with(registry):
        seas, remarks = select_seas(hs, {"t1": t1, "tz": tz, "tp": tp}, spectrum, gamma)
    prepared = prepare_case(case, registry)
    ready = prepared.case
    if ready.waves is None:
        raise InputError(
            f"{ready.name}: has no [waves]; add a test in regular waves, as in the example "
            "invented_waves"
        )
    results = power_in_waves(ready, responses(ready, ready.waves), chosen, choices, seas, tails)
    if not results.points:
        lost = (
            f"{one['method']} {one['reason']}" for one in results.not_applicable + results.failures
        )
        raise NotApplicable(f"{ready.name}: no method gives a result:\n" + "\n".join(lost))
    lacking = [
        attrs.asdict(one, filter=attrs.filters.include("stage", "method", "reason"))
        for one in unusable
    ]
    return {
        "case": describe_case(ready),
        "recipe": chosen.labels(),
        "spectrum": str(spectrum),
        "tails": tails,
        "points": results.points,
        "not_applicable": results.not_applicable + lacking,
        "failures": results.failures,
        "warnings": warnings_as_dicts(dict.fromkeys([*prepared.notes, *remarks, *results.notes])),
        "provenance": provenance_of({**chosen.grid(), WavePower.stage: choices}, prepared),
    }


def added_power(
    file: str | PathLike[str],
    calm: CaseLike,
    *,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Trial runs in waves against the calm-water curve, as `towtank added-power` gives them.

    Args:
        file: A table of V, a power, and optionally `heading`, which labels each run.
        calm: A table of the calm-water curve, or a case whose [trials] are that curve.
        table: How to read `file`: columns, units, sheet, range, decimal, encoding.
    """
    with reading_with(registry):
        curve, case = trials_of(calm, registry)
        runs = read_power_curve(
            file, labelled_by("heading, run, label"), table, prefer=curve.power_kind
        )
    found = on_curve(curve, runs, case)
    points = []
    for point in found.residuals():
        at_sea, still = point["trial_power_kW"], point["predicted_power_kW"]
        points.append(
            {
                "heading": point["ship"],
                "speed_knots": point["speed_knots"],
                "power_kW": at_sea,
                "calm_power_kW": still,
                "power_increase_kW": at_sea - still,
                "share_of_power_in_waves": 1 - still / at_sea,
                "share_of_calm_power": at_sea / still - 1,
            }
        )
    left_out = [{"kind": "data_quality", "message": point.text} for point in found.left_out]
    return {
        "power_kind": runs.power_kind,
        "points": points,
        "warnings": remarks_of(runs, curve) + left_out,
        "provenance": file_provenance(file, calm),
    }
