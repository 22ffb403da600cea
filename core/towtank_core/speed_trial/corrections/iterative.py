"""The iterative method: one power curve for each ship, and one tide for each of its courses."""

from collections.abc import Callable, Iterator, Sequence
from typing import Self

import attrs
import numpy as np

from towtank_core.errors import InputError, PredictionError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array, Indices
from towtank_core.numerics.fitting import fit_line
from towtank_core.speed_trial.corrections.current import RUNS_FOR_A_TIDE, WaterSpeeds, fitted_tide
from towtank_core.trials.double_runs import Course, courses_of, heading_signs
from towtank_core.trials.runs import TrialRuns

_FEWEST_DOUBLE_RUNS, _FEWEST_SETTINGS = 4, 3
_MOST_ROUNDS = 500
_SETTLED = 1e-7  # m/s
_LEAST_EXPONENT, _MOST_EXPONENT = 1.0, 10.0  # q in P = a + b V^q
_POOR_FIT, _WORST_FIT = 0.01, 0.03  # of the speed

_CURE = "check the times, headings and corrections, or use --current mean_of_means"


def speed_by_iteration(
    runs: TrialRuns, power_at: Callable[[Array], Array], first_guess: Array
) -> WaterSpeeds:
    """Each run's speed through the water, by fitting P = a + b V^q and the tide in turn.

    Args:
        power_at: Gives the corrected power of all runs, from their speeds through the water.
    """
    time = runs.column("time")
    if time is None:
        raise InputError(
            f"{runs.place()}: the iterative method needs the column time, rising from run to run"
        )
    speed, speed_on_curve = first_guess.copy(), first_guess.copy()
    all_courses = courses_of(runs)
    for ship, rows in runs.rows_by_ship().items():
        _require_enough_runs(runs, rows)
        courses = [course for course in all_courses if course.ship == ship]
        ship_speeds = _iterate_one_ship(runs, rows, courses, time, power_at, speed)
        speed[rows], speed_on_curve[rows] = ship_speeds.fitted, ship_speeds.measured
    return WaterSpeeds(speed, speed_on_curve)


def iteration_notes(runs: TrialRuns, speeds: WaterSpeeds) -> Iterator[Note]:
    """Warn of what the method had to assume, and of runs that its tide does not fit."""
    if runs.heading is None:
        yield Note(
            "estimated_input",
            "without the column heading, each run is taken to reverse the one before",
        )
    for course in courses_of(runs):
        if not course.is_only and course.spare_runs < RUNS_FOR_A_TIDE:
            shape = ("zero", "steady", "a straight line in time")[course.spare_runs]
            yield Note(
                "data_quality",
                f"{runs.place(int(course.rows[0]))}: the ship sailed more than one course, and "
                f"each has its own current. The course {course.name} has too few runs to show a "
                f"tide, so its current is taken to be {shape}, and its speeds are less certain",
            )
    misfit = np.abs(speeds.measured - speeds.fitted)
    poor_rows = np.flatnonzero(misfit > _POOR_FIT * speeds.fitted)
    if poor_rows.size:
        worst_row = int(poor_rows[misfit[poor_rows].argmax()])
        yield Note(
            "data_quality",
            f"{runs.place(worst_row)}: the measured current is {misfit[worst_row] / KNOT:.2f} kn "
            "off the fitted tide, as --plot shows. Check the speed, power and time of the runs at "
            "this setting, and compare with --current mean_of_means",
        )


def _require_enough_runs(runs: TrialRuns, rows: Indices) -> None:
    signs = heading_signs(runs)[rows]
    setting_names = np.array(runs.setting)[rows]
    outward, back = setting_names[signs > 0], setting_names[signs < 0]
    double_runs = min(len(outward), len(back))
    run_both_ways = np.intersect1d(outward, back)
    if double_runs < _FEWEST_DOUBLE_RUNS or len(run_both_ways) < _FEWEST_SETTINGS:
        raise InputError(
            f"{runs.place(int(rows[0]))}: the iterative method needs four double runs and three "
            f"settings, and there are {len(rows)} runs, with {len(run_both_ways)} setting(s) run "
            "both ways; add runs, or use --current mean_of_means"
        )


def _iterate_one_ship(
    runs: TrialRuns,
    rows: Indices,
    courses: Sequence[Course],
    time: Array,
    power_at: Callable[[Array], Array],
    first_guess: Array,
) -> WaterSpeeds:
    """The settled speeds of this ship's `rows`. The other arrays hold the runs of all ships."""
    setting_names = np.array(runs.setting)[rows]

    def setting_means(values: Array) -> Array:
        return np.array([values[setting_names == name].mean() for name in setting_names])

    speed, speed_on_curve = first_guess.copy(), first_guess.copy()
    power = power_at(speed)[rows]
    law = _PowerLaw.fit(setting_means(speed[rows]), setting_means(power), first_exponent=3.0)
    for _ in range(_MOST_ROUNDS):
        speed_on_curve[rows] = law.speed_at(power)
        if not np.isfinite(speed_on_curve).all():
            break
        last_speed = speed.copy()
        for course in courses:
            speed[course.rows] = _speed_without_tide(course, time, runs.V, speed_on_curve)
        if speed.min() <= 0:
            break
        if np.abs(speed - last_speed).max() < _SETTLED:
            _require_good_fit(runs, rows, speed[rows], speed_on_curve[rows])
            return WaterSpeeds(speed[rows], speed_on_curve[rows])
        power = power_at(speed)[rows]
        law = _PowerLaw.fit(speed[rows], power, first_exponent=law.exponent)
    problem = "the iterative method does not converge"
    if len(courses) > 1:
        problem += f" with a current for each of the {len(courses)} courses"
    raise PredictionError(f"{runs.place(int(rows[0]))}: {problem}; {_CURE}")


def _speed_without_tide(
    course: Course, time: Array, ground_speed: Array, speed_on_curve: Array
) -> Array:
    """The speeds through the water on one course [m/s], after fitting its tide."""
    rows = course.rows
    measured_current = course.signs * (ground_speed[rows] - speed_on_curve[rows])
    tide = fitted_tide(course, time[rows], measured_current, time[rows])
    return ground_speed[rows] - course.signs * tide


def _require_good_fit(
    runs: TrialRuns, rows: Indices, water_speed: Array, speed_on_curve: Array
) -> None:
    misfit = np.abs(speed_on_curve / water_speed - 1).max()
    if misfit > _WORST_FIT:
        worst_row = int(rows[np.abs(speed_on_curve - water_speed).argmax()])
        raise PredictionError(
            f"{runs.place(worst_row)}: no tide and power curve fit the runs; this one is "
            f"{misfit:.0%} off in speed; {_CURE}"
        )


@attrs.frozen(eq=False)
class _PowerLaw:
    """P/P̄ = a + b (V/V̄)^q, where P̄ and V̄ are the means of the runs that it was fitted to."""

    a: Array
    b: Array
    exponent: float
    mean_speed: float
    mean_power: float

    @classmethod
    def fit(cls, speed: Array, power: Array, first_exponent: float) -> Self:
        """By least squares. Only q is searched for, since a and b are linear for each q."""
        from scipy.optimize import least_squares

        relative_speed = speed / speed.mean()
        relative_power = power / power.mean()

        def residuals(exponent: Array) -> Array:
            return np.asarray(fit_line(relative_speed ** exponent[0], relative_power).residuals)

        start = np.clip(first_exponent, _LEAST_EXPONENT + 0.01, _MOST_EXPONENT - 0.01)
        bounds = (_LEAST_EXPONENT, _MOST_EXPONENT)
        search = least_squares(
            residuals, [start], bounds=bounds, xtol=1e-12, ftol=1e-14, gtol=1e-14
        )
        exponent = float(search.x[0])
        line = fit_line(relative_speed**exponent, relative_power)
        return cls(line.intercept, line.slope, exponent, speed.mean(), power.mean())

    def speed_at(self, power: Array) -> Array:
        """NaN where the law has no such speed, or does not rise with the speed."""
        rising_b = np.where(self.b > 0, self.b, np.nan)
        with np.errstate(all="ignore"):
            relative_speed = ((power / self.mean_power - self.a) / rising_b) ** (1 / self.exponent)
        return np.asarray(self.mean_speed * relative_speed)
