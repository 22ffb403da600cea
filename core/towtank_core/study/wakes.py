"""The wake that each trial implies, beside each method's: the table in which to look for a law."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias, TypedDict

import attrs
import numpy as np

from towtank_core.case.geometry import Geometry
from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import axis_of
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.chain.scope import Scope
from towtank_core.numerics.arrays import KNOT, Value
from towtank_core.prediction.against_trials import implied_by
from towtank_core.trials.scoring import points_with_rpm

_STAGE = "wake_scaling"
_HULL_PARTICULARS = (
    "length_waterline",
    "length_perpendiculars",
    "breadth",
    "draught",
    "draught_aft",
    "volume",
    "wetted_surface",
    "block_coefficient",
    "prismatic_coefficient",
    "midship_coefficient",
    "lcb",
    "length_breadth_ratio",
    "breadth_draught_ratio",
)
_PROPELLER_PARTICULARS = ("count", "diameter", "pitch_ratio", "blades", "area_ratio")

Numbers: TypeAlias = dict[str, float | None]
"""Numbers by the name of their column. None marks a number that is not known."""
WakeRow: TypeAlias = dict[str, float | str | None]


class WakeTableDict(TypedDict):
    recipe: dict[str, str]
    points: list[WakeRow]


@attrs.frozen
class WakePoint:
    """One trial point.

    Attributes:
        implied: The wake and the corrections that the trial implies; see `Implied`.
        wake_by_method: The ship's wake by each wake scaling, under that method's label.
        factors: The model's wake, and the other factors on which a wake law might depend.
    """

    case: str
    ship: str | None
    speed: float
    implied: Numbers
    wake_by_method: Numbers
    factors: Numbers
    particulars: Numbers

    def to_dict(self) -> WakeRow:
        return {
            "case": self.case,
            "ship": self.ship,
            "speed_knots": self.speed / KNOT,
            **self.implied,
            **{f"{_STAGE}={label}": wake for label, wake in self.wake_by_method.items()},
            **self.factors,
            **self.particulars,
        }


@attrs.frozen
class WakeTable:
    """The trial points of a fleet. `recipe` gives the methods of all other stages."""

    recipe: Recipe
    points: Sequence[WakePoint]

    def to_dict(self) -> WakeTableDict:
        rows = [point.to_dict() for point in self.points]
        return {"recipe": self.recipe.labels(), "points": rows}


def particulars_of(case: Case) -> Numbers:
    """In SI, under the names by which a method reads them; None where the case lacks them."""
    return {
        "scale": case.scale,
        **_particulars(case.hull, _HULL_PARTICULARS),
        **_particulars(case.screw, _PROPELLER_PARTICULARS),
    }


def _particulars(geometry: Geometry, keys: Sequence[str]) -> Numbers:
    return {
        f"{geometry.section}.{key}": getattr(geometry, key) if geometry.has(key) else None
        for key in keys
    }


def wake_points(
    case: Case, trials: Trials | None, recipe: Recipe, methods: Sequence[Choice]
) -> list[WakePoint]:
    """The trial points that give the rpm. The recipe must work on this case."""
    if trials is None or trials.n is None:
        return []
    # The recipe's wake scaling comes first. It gives every column but those of the other methods.
    grid = {**recipe.grid(), _STAGE: (recipe.choices[_STAGE], *methods)}
    evaluation = evaluate(Scope(case, grid), trials.V)
    trace = evaluation.trace
    assert trace is not None
    implied = implied_by(trials, trace)
    ship_wakes = np.where(np.isfinite(evaluation.final_power), implied.wake_ship, np.nan)
    wake_by_method = {
        method.label: ship_wakes.take(number, axis_of(_STAGE))
        for number, method in enumerate(methods, start=1)
    }
    coefficients, propelled = trace.coefficients, trace.propelled
    factors = {
        "wake_model": np.where(propelled.wake.known, propelled.wake.model, np.nan),
        "thrust_deduction": propelled.analysis.thrust_deduction,
        "relative_rotative_efficiency": propelled.analysis.relative_rotative_efficiency,
        "cf_model": coefficients.cf_model,
        "cf_ship": coefficients.cf_ship,
        "k_model": coefficients.k_model,
        "k_ship": coefficients.k_ship,
        "delta_cf": coefficients.delta_cf,
        "froude_number": coefficients.ship_flow.froude_number,
        "reynolds_model": coefficients.model_flow.reynolds_number,
        "reynolds_ship": coefficients.ship_flow.reynolds_number,
    }
    particulars = particulars_of(case)
    return [
        WakePoint(
            case=case.name,
            ship=trials.ship[point] if trials.ship else None,
            speed=float(trials.V[point]),
            implied=_numbers_at(attrs.asdict(implied), point),
            wake_by_method=_numbers_at(wake_by_method, point),
            factors=_numbers_at(factors, point),
            particulars=particulars,
        )
        for point in np.flatnonzero(points_with_rpm(trials)).tolist()
    ]


def _numbers_at(columns: Mapping[str, Value], point: int) -> Numbers:
    """Each column's value at one trial point, by the first method of every stage."""
    numbers: Numbers = {}
    for name, values in columns.items():
        array = np.atleast_1d(values)
        varies_with_speed = array.shape[-1] > 1
        value = float(array.flat[point if varies_with_speed else 0])
        numbers[name] = None if math.isnan(value) else value
    return numbers
