"""The errors before and after a calibration."""

from collections.abc import Sequence
from typing import Literal

from towtank.api.calibrate import Calibration
from towtank.output.figures.drawing import Panel, Series
from towtank_core import KNOT
from towtank_core.calibration.statistics import ScoredSet

_Quantity = Literal["power", "rpm"]
_QUANTITIES: tuple[_Quantity, ...] = ("power", "rpm")


def calibration_panels(calibration: Calibration) -> list[Panel]:
    """A fleet's errors are drawn against length, and those of one case against speed."""
    statistics = calibration.statistics
    against_length = len(calibration.before) > 1
    x_label = "Waterline length [m]" if against_length else "Ship speed [kn]"
    after = "calibrated" if statistics.held_out is None else "calibrated on the others"
    panels = []
    for quantity in _QUANTITIES:
        series = [
            *_error_series("before", 1, calibration.before, quantity, against_length),
            *_error_series(after, 0, statistics.after, quantity, against_length),
        ]
        if series:
            y_label = "Prediction/trial − 1 [%]"
            title = f"Errors in {quantity}"
            panels.append(Panel(title, x_label, y_label, series, shares_legend=True))
    return panels


def _error_series(
    label: str,
    style: int,
    scored_sets: Sequence[ScoredSet],
    quantity: _Quantity,
    against_length: bool,
) -> list[Series]:
    """The errors as points, with a line at zero; nothing if no trial gives this quantity."""
    x: list[float] = []
    y: list[float] = []
    for scored in scored_sets:
        errors = scored.score.power_errors if quantity == "power" else scored.score.rpm_errors
        if errors is None:
            continue
        if against_length:
            x += [scored.trial_set.case.ship.length_waterline] * len(errors)
        else:
            x += (scored.score.trials.V / KNOT).tolist()
        y += (100 * errors).tolist()
    if not x:
        return []
    return [Series("points", label, x, y, style), Series("guide", "", [min(x), max(x)], [0, 0])]
