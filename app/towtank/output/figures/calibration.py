"""The errors before and after a calibration."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from towtank.api.calibrate.result import Calibration, fleet_calibration_of
from towtank.output.figures.drawing import Panel, Series
from towtank.output.figures.factors import group_panels, outlier_marks, trend_panels
from towtank_core import KNOT
from towtank_core.calibration.trial_sets import ScoredSet
from towtank_core.trials.factors.intervals import groups_with_intervals
from towtank_core.trials.factors.trends import Factors

_Quantity = Literal["power", "rpm"]
_QUANTITIES: tuple[_Quantity, ...] = ("power", "rpm")


@attrs.frozen
class _ErrorPoints:
    """The errors [%] at the trial points that give one quantity, and the case of each."""

    cases: list[str]
    x: list[float]
    y: list[float]


def calibration_panels(calibration: Calibration) -> list[Panel]:
    """The errors in power and in rpm; then each trend and each group, drawn through its ships."""
    panels = _error_panels(calibration)
    fit = fleet_calibration_of(calibration).factors
    if fit is not None:
        outliers, pooled = calibration.outliers, Factors(**calibration.fitted)
        panels += trend_panels(fit, calibration.trends, outliers, pooled)
        panels += group_panels(fit, groups_with_intervals(fit), outliers, pooled)
    return panels


def _error_panels(calibration: Calibration) -> list[Panel]:
    """A fleet's errors are drawn against length, and those of one hull against speed."""
    statistics = calibration.statistics
    against_length = calibration.hulls > 1
    x_label = "Waterline length [m]" if against_length else "Ship speed [kn]"
    after_label = "calibrated" if statistics.held_out is None else "calibrated on the others"
    panels = []
    for quantity in _QUANTITIES:
        before = _error_points(calibration.before, quantity, against_length)
        after = _error_points(statistics.after, quantity, against_length)
        if not before.x:
            continue
        series = [
            Series("points", "before", before.x, before.y, 1),
            Series("guide", "", [min(before.x), max(before.x)], [0, 0]),
        ]
        if after.x:
            series.append(Series("points", after_label, after.x, after.y, 0))
            series += outlier_marks(after.cases, after.x, after.y, calibration.outliers)
        title, y_label = f"Errors in {quantity}", "Prediction/trial − 1 [%]"
        panels.append(Panel(title, x_label, y_label, series, shares_legend=True))
    return panels


def _error_points(
    scored_sets: Sequence[ScoredSet], quantity: _Quantity, against_length: bool
) -> _ErrorPoints:
    cases: list[str] = []
    x: list[float] = []
    y: list[float] = []
    for scored in scored_sets:
        case, score = scored.trial_set.case, scored.score
        errors = score.power_errors if quantity == "power" else score.rpm_errors
        if errors is None:
            continue
        for point in np.flatnonzero(~np.isnan(errors)):
            cases.append(case.name)
            x.append(case.ship.length_waterline if against_length else score.trials.V[point] / KNOT)
            y.append(100 * errors[point])
    return _ErrorPoints(cases, x, y)
