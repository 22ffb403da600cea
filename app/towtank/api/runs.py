"""`towtank.runs` and `towtank.plan`: judge a load-varying test, and plan one."""

from typing import Any

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import RecipeLike, registry_or_installed, select_recipe
from towtank_core import InputError, Note
from towtank_core.notes import warnings_as_dicts
from towtank_core.prediction.provenance import describe_case, provenance_of
from towtank_core.prediction.repeats import fit_quality, repeated_runs
from towtank_core.settings import Positive, Settings
from towtank_plugins import Registry
from towtank_plugins.registry import Spec

_USUAL_INCREMENTS = (0.05, 0.3)  # 1/s², Øyan 2012, 7.3.1


def runs(
    case: CaseLike,
    recipe: RecipeLike = "load_varying",
    *,
    registry: Registry | None = None,
    **methods: Spec,
) -> dict[str, Any]:
    """The fits at each speed and the scatter of repeats, as `towtank runs --format json` prints."""
    registry = registry_or_installed(registry)
    chosen, prepared = select_recipe(registry, recipe, methods), prepare_case(case, registry)
    test = prepared.case.load_varying
    if test is None:
        raise InputError(f"{prepared.case.name}: has no [load_varying]; add that test")
    return {
        "case": describe_case(prepared.case),
        "fits": fit_quality(prepared.case, test),
        "repeats": repeated_runs(prepared, test, chosen),
        "warnings": warnings_as_dicts(prepared.notes),
        "provenance": provenance_of(chosen.grid(), prepared),
    }


class _Run(Settings):
    length: Positive
    speed: Positive
    revolutions: tuple[Positive, Positive]


def plan(length: float, speed: float, revolutions: tuple[float, float]) -> dict[str, Any]:
    """The increment that sweeps the revolutions in one run (Øyan 2012, 7.1 and 7.2).

    Args:
        length: The tank's length at steady speed [m].
        speed: The model's [m/s].
        revolutions: The first and the last [1/s].
    """
    run = _Run(length=length, speed=speed, revolutions=revolutions)
    first, last = run.revolutions
    if last <= first:
        raise InputError("revolutions: give the lower end first, then the higher")
    time = run.length / run.speed
    increment, (low, high) = (last - first) / time, _USUAL_INCREMENTS
    notes = []
    if not low <= increment <= high:
        cure = "; split the range over several runs" if increment > high else ""
        notes.append(Note("out_of_range", f"{low} to {high} rev/s per second is usual{cure}"))
    return {"time_s": time, "increment_per_s2": increment, "warnings": warnings_as_dicts(notes)}
