"""A calibration's statistics, as JSON has them."""

from collections.abc import Sequence
from copy import deepcopy
from typing import TypedDict

from towtank_core.calibration.statistics import FitStatistics, LeftOutUnit, ShipFit
from towtank_core.calibration.trial_sets import ScoredSet, measures_of
from towtank_core.calibration.uncertainty import Correlations, StandardErrors
from towtank_core.trials.scoring import Measures, ResidualDict


class _CaseKey(TypedDict):
    case: str
    length_m: float


class CasePointDict(_CaseKey, ResidualDict):
    """One trial point beside its prediction, with its case."""


class ShipDict(Measures):
    case: str
    ship: str | None
    points: int
    fitted: dict[str, float] | None
    standard_error: StandardErrors | None


class HeldOutDict(Measures):
    left_out: LeftOutUnit


class StatisticsDict(TypedDict):
    fitted: dict[str, float]
    standard_error: StandardErrors | None
    standard_error_from: str
    correlations: Correlations | None
    scatter: dict[str, float] | None
    ships: list[ShipDict]
    in_sample: Measures
    held_out: HeldOutDict | None
    points: list[CasePointDict]


def point_dicts(scored_sets: Sequence[ScoredSet]) -> list[CasePointDict]:
    points: list[CasePointDict] = []
    for scored in scored_sets:
        case = scored.trial_set.case
        for residual in scored.score.residuals():
            points.append({"case": case.name, "length_m": case.ship.length_waterline, **residual})
    return points


def statistics_dict(statistics: FitStatistics) -> StatisticsDict:
    """It shares nothing with `statistics`, so the caller may change it."""
    held_out: HeldOutDict | None = None
    if statistics.held_out is not None:
        held_out = {"left_out": statistics.held_out.unit, **measures_of(statistics.held_out.scored)}
    return {
        "fitted": dict(statistics.pooled.values),
        "standard_error": deepcopy(statistics.pooled.standard_errors),
        "standard_error_from": statistics.standard_error_from,
        "correlations": deepcopy(statistics.correlations),
        "scatter": deepcopy(statistics.scatter),
        "ships": [_ship_dict(ship) for ship in statistics.ships],
        "in_sample": measures_of(statistics.in_sample),
        "held_out": held_out,
        "points": point_dicts(statistics.after),
    }


def _ship_dict(ship: ShipFit) -> ShipDict:
    return {
        "case": ship.trial_set.case.name,
        "ship": ship.trial_set.ship,
        "points": len(ship.trial_set.trials.V),
        "fitted": None if ship.fitted is None else dict(ship.fitted.values),
        "standard_error": None if ship.fitted is None else deepcopy(ship.fitted.standard_errors),
        **ship.score.measures(),
    }
