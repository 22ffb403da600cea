"""A speed trial: its runs, its corrected points and the prediction; the current; the weather."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from towtank.output.figures.drawing import Panel, Series
from towtank.output.figures.power import SHIP_SPEED
from towtank_core import KNOT, Array
from towtank_core.speed_trial.corrected_runs import CorrectedRuns
from towtank_core.speed_trial.corrections.current import fitted_tide
from towtank_core.speed_trial.result import TrialAnalysis
from towtank_core.trials.curves import Curve, Point
from towtank_core.trials.double_runs import courses_of

_HOUR = 3600  # s
_TIDE_POINTS = 80


def trial_panels(analysis: TrialAnalysis) -> list[Panel]:
    runs = analysis.runs
    power = _against_speed(analysis, lambda curve: curve.power / 1e3)
    rpm = _against_speed(analysis, lambda curve: 60 * curve.revolutions)

    if runs.elapsed_time is None:
        x_label, x = "Run", np.arange(1.0, len(runs.measured.V) + 1)
    else:
        x_label, x = "Time [h]", runs.elapsed_time / _HOUR
    current = _current_series(analysis, x)
    forces = _force_series(runs, x)

    power_label, rpm_label = f"{analysis.power_kind} [kW]", "Propeller revolutions [rpm]"
    panels = [
        Panel("Speed and power", SHIP_SPEED, power_label, power, shares_legend=True),
        Panel("Speed and revolutions", SHIP_SPEED, rpm_label, rpm, shares_legend=True),
        Panel("The current", x_label, "Along the first heading [kn]", current),
    ]
    if forces:
        panels.append(Panel("Added resistance", x_label, "Force [kN]", forces))
    return panels


def _against_speed(analysis: TrialAnalysis, y_of: Callable[[Curve], Array]) -> list[Series]:
    """The runs, the corrected points, the prediction and the contract's points."""

    def series_of(
        kind: Literal["points", "line"], label: str, points: Sequence[Point], style: int | None
    ) -> Series:
        curve = Curve.through(points)
        return Series(kind, label, curve.speed / KNOT, y_of(curve), style)

    runs = analysis.runs.measured
    measured = Curve(runs.V, runs.P, runs.n)
    series = [
        Series("points", "runs, over the ground", runs.V / KNOT, y_of(measured), style=4, marker=2),
        series_of("points", "corrected", analysis.settings, style=None),
    ]
    if analysis.prediction:
        series.append(series_of("line", "predicted", analysis.prediction, style=0))
    contract = analysis.contract
    if contract and contract.case_name:
        series.append(series_of("points", "at the contract's draught", contract.points, style=1))
    return series


def _current_series(analysis: TrialAnalysis, x: Array) -> list[Series]:
    """The current that each run shows, by course. The iterative method's tide is drawn too.

    For that method, `x` is in hours.
    """
    runs = analysis.runs
    measured_current, fitted_current = runs.measured_current / KNOT, runs.current / KNOT
    courses = courses_of(runs.measured)
    series = []
    for style, course in enumerate(courses):
        rows = course.rows
        label, tide_label = course.ship, ""
        if not course.is_only:
            label = f"{course.ship} {course.name}".strip()
        elif len(courses) == 1 and analysis.current_method == "iterative":
            label, tide_label = "measured", "fitted tide"
        series.append(Series("points", label, x[rows], measured_current[rows], style))
        if analysis.current_method == "iterative":
            hours = np.linspace(x[rows].min(), x[rows].max(), _TIDE_POINTS)
            tide = fitted_tide(course, _HOUR * x[rows], fitted_current[rows], _HOUR * hours)
            series.append(Series("line", tide_label, hours, tide, style))
    return series


def _force_series(runs: CorrectedRuns, x: Array) -> list[Series]:
    forces = {"wind": runs.wind_force, "wave": runs.wave_force, "water": runs.water_force}
    return [
        Series("points", name, x, force / 1e3, style)
        for style, (name, force) in enumerate(forces.items())
        if force is not None
    ]
