"""The wake that each trial implies, beside each method's: the table in which to look for a law."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from towtank_core.case.geometry import Geometry
from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import axis_of
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.numerics.arrays import Array, Value
from towtank_core.prediction.result import score_of, sound_trace
from towtank_core.study.case_study import CaseStudy

_STAGE = "wake_scaling"
_HULL = (
    "length_waterline length_perpendiculars breadth draught draught_aft volume wetted_surface "
    "block_coefficient prismatic_coefficient midship_coefficient lcb length_breadth_ratio "
    "breadth_draught_ratio"
)
_SCREW = "count diameter pitch_ratio blades area_ratio"


def particulars_of(case: Case) -> dict[str, float | None]:
    """In SI, under the names by which a method reads them; None where the case lacks them."""

    def of(geometry: Geometry, keys: str) -> dict[str, float | None]:
        return {
            f"{geometry.section}.{key}": getattr(geometry, key) if geometry.has(key) else None
            for key in keys.split()
        }

    return {"scale": case.scale, **of(case.hull, _HULL), **of(case.screw, _SCREW)}


def wake_rows(study: CaseStudy, recipe: Recipe, methods: Sequence[Choice]) -> list[dict[str, Any]]:
    """One row for each trial point. The recipe must work on the case; it gives the other stages."""
    case, trials = study.case, study.trials
    if trials is None or trials.n is None:
        return []
    trace = sound_trace(evaluate(case, recipe.grid(), trials.V), trials.V)
    at, analysis = trace.coefficients, trace.analysis
    model: dict[str, Value] = {
        "wake_model": np.where(trace.wake.known, trace.wake.model, np.nan),
        "thrust_deduction": analysis.thrust_deduction,
        "relative_rotative_efficiency": analysis.relative_rotative_efficiency,
        "cf_model": at.cf_model,
        "cf_ship": at.cf_ship,
        "k_model": at.k_model,
        "k_ship": at.k_ship,
        "delta_cf": at.delta_cf,
        "froude_number": at.ship_flow.froude_number,
        "reynolds_model": at.model_flow.reynolds_number,
        "reynolds_ship": at.ship_flow.reynolds_number,
    }
    columns = {
        key: np.broadcast_to(np.ravel(values), trials.V.shape).tolist()
        for key, values in (_predicted(case, trials.V, recipe, methods) | model).items()
    }
    kept = ("ship", "speed_knots", "wake_from_trial", "wake_ship", "delta_wc", "delta_cfc")
    return [
        {"case": case.name, **{key: point[key] for key in kept}}
        | {key: None if np.isnan(values[i]) else values[i] for key, values in columns.items()}
        | particulars_of(case)
        for i, point in enumerate(score_of(trials, trace).points)
    ]


def _predicted(
    case: Case, speed: Array, recipe: Recipe, methods: Sequence[Choice]
) -> dict[str, Value]:
    evaluation = evaluate(case, {**recipe.grid(), _STAGE: tuple(methods)}, speed)
    if evaluation.trace is None:
        return {}
    wake, power = evaluation.trace.wake, evaluation.delivered_power
    wakes = np.where(np.isfinite(power) & (wake.known != 0), wake.ship, np.nan)
    return {
        f"{_STAGE}={one.label}": wakes.take(i, axis_of(_STAGE)) for i, one in enumerate(methods)
    }
