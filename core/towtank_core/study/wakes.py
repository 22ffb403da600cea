"""The wake that each trial implies, beside each method's: the table in which to look for a law."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from towtank_core.case.geometry import Geometry
from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import axis_of
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.numerics.arrays import KNOT, Value
from towtank_core.prediction.implied import implied_by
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
    # The recipe's own wake scaling comes first, and gives all but the other methods' columns.
    tried = (recipe.choices[_STAGE], *methods)
    evaluation = evaluate(case, {**recipe.grid(), _STAGE: tried}, trials.V)
    trace = evaluation.trace
    assert trace is not None
    implied = implied_by(trials, trace)
    predicted = np.where(np.isfinite(evaluation.delivered_power), implied.wake_ship, np.nan)
    at, analysis = trace.coefficients, trace.analysis
    columns: dict[str, Value] = {
        "speed_knots": trials.V / KNOT,
        **attrs.asdict(implied),
        **{
            f"{_STAGE}={one.label}": predicted.take(i, axis_of(_STAGE))
            for i, one in enumerate(methods, 1)
        },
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
    count, particulars = len(trials.V), particulars_of(case)
    lists = {key: _first(values, count) for key, values in columns.items()}
    return [
        {"case": case.name, "ship": trials.ship[i] if trials.ship else None}
        | {key: None if math.isnan(values[i]) else values[i] for key, values in lists.items()}
        | particulars
        for i in range(count)
    ]


def _first(values: Value, count: int) -> list[float]:
    """By the first method of every stage, at each point."""
    own = np.atleast_1d(values)
    return list(np.broadcast_to(own.reshape(-1, own.shape[-1])[0], count).tolist())
