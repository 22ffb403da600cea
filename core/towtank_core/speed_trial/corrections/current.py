"""Each run's speed through the water: by the mean of means, or by the iterative method."""

from collections.abc import Callable, Iterator
from typing import Self

import attrs
import numpy as np

from towtank_core.errors import InputError, PredictionError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices
from towtank_core.numerics.fitting import fit_line
from towtank_core.trials.runs import TrialRuns

_TIDAL_PERIOD = 12.42 * 3600  # s
_FEWEST_DOUBLE_RUNS, _FEWEST_SETTINGS = 4, 3
_MOST_ROUNDS = 500
_SETTLED = 1e-7  # m/s
_LEAST_EXPONENT, _MOST_EXPONENT = 1.0, 10.0  # q in P = a + b V^q
_MOST_TIDE_LEFT = 0.005  # of the speed; about 1.5 % of the power
_WORST_FIT = 0.03  # of the speed

_CURE = "check the times, headings and corrections, or use --current mean_of_means"


def heading_signs(runs: TrialRuns) -> Array:
    """+1 on each ship's first heading, and −1 on the other. Without headings, runs alternate."""
    signs = np.empty_like(runs.V)
    for rows in runs.rows_by_ship().values():
        if runs.heading is None:
            turn = np.pi * np.arange(len(rows))
        else:
            turn = runs.heading[rows] - runs.heading[rows[0]]
        signs[rows] = np.where(np.cos(turn) >= 0, 1, -1)
    return signs


def fitted_tide(time: Array, current: Array, at_time: Array) -> Array:
    """Fit a tide to the `current` at each `time` [s], and give its value `at_time`."""
    terms = _tide_terms(np.concatenate([time, at_time]))
    measured_terms, wanted_terms = terms[: len(time)], terms[len(time) :]
    coefficients = np.linalg.lstsq(measured_terms, current)[0]
    return np.asarray(wanted_terms @ coefficients)


def _tide_terms(time: Array) -> Array:
    """The terms of V_C = c₁ + c₂ cos(2π t/T_C) + c₃ sin(2π t/T_C) + c₄ t, as columns."""
    phase = 2 * np.pi * (time - time.min()) / _TIDAL_PERIOD
    return np.column_stack([np.ones_like(phase), np.cos(phase), np.sin(phase), phase])


def speed_by_mean_of_means(runs: TrialRuns) -> Array:
    """Each run gets the mean of means of its setting [m/s]."""
    speed = np.empty_like(runs.V)
    for setting in runs.settings():
        speed[setting.rows] = runs.mean_of_means(runs.V, setting.rows)
    return speed


def tide_left_in_means(runs: TrialRuns, mean_speed: Array) -> Iterator[Note]:
    """Warn if the runs show a current that changes too fast for the mean of means.

    For each ship, the means are compared with a joint fit of one speed per setting and a tide.
    """
    if runs.time is None:
        return
    signs = heading_signs(runs)
    for rows in runs.rows_by_ship().values():
        setting_names = np.array(runs.setting)[rows]
        in_setting = setting_names[:, np.newaxis] == np.unique(setting_names)
        setting_count = in_setting.shape[1]
        spare_runs = len(rows) - setting_count
        if spare_runs < 2:
            continue
        # Two spare runs allow only a constant and a drift. More allow the constant and the tide.
        term_indices = [0, 3] if spare_runs == 2 else [0, 1, 2]
        tide_terms = signs[rows, np.newaxis] * _tide_terms(runs.time[rows])[:, term_indices]
        design = np.column_stack([in_setting, tide_terms])
        solution = np.linalg.lstsq(design, runs.V[rows], rcond=1e-4)[0]
        fitted_speed = in_setting @ solution[:setting_count]
        tide_left = np.abs(fitted_speed / mean_speed[rows] - 1)
        if tide_left.max() > _MOST_TIDE_LEFT:
            yield Note(
                "data_quality",
                "the current changes so fast that the mean of means may leave "
                f"{tide_left.max():.1%} in the speed of setting "
                f"'{setting_names[tide_left.argmax()]}', and three times that in the power; "
                "use --current iterative",
            )


def speed_by_iteration(
    runs: TrialRuns, power_at: Callable[[Array], Array], first_guess: Array
) -> Array:
    """Each run's speed through the water [m/s], by fitting P = a + b V^q and the tide in turn.

    Args:
        power_at: Gives the corrected power of all runs, from their speeds through the water.
    """
    if runs.time is None:
        raise InputError(
            f"{runs.place()}: the iterative method needs the column time, rising from run to run"
        )
    speed = first_guess
    for rows in runs.rows_by_ship().values():
        _require_enough_runs(runs, rows)
        speed = _iterate_one_ship(runs, rows, runs.time[rows], power_at, speed)
    return speed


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
    time: Array,
    power_at: Callable[[Array], Array],
    first_guess: Array,
) -> Array:
    """The speeds of all runs, in which those of this ship's `rows` have settled."""
    signs = heading_signs(runs)[rows]
    ground_speed = runs.V[rows]
    setting_names = np.array(runs.setting)[rows]

    def setting_means(values: Array) -> Array:
        return np.array([values[setting_names == name].mean() for name in setting_names])

    all_speeds = first_guess.copy()
    power = power_at(all_speeds)[rows]
    law = _PowerLaw.fit(setting_means(all_speeds[rows]), setting_means(power), first_exponent=3.0)
    for _ in range(_MOST_ROUNDS):
        speed_on_curve = law.speed_at(power)
        if not np.isfinite(speed_on_curve).all():
            break
        apparent_current = signs * (ground_speed - speed_on_curve)
        water_speed = ground_speed - signs * fitted_tide(time, apparent_current, time)
        if water_speed.min() <= 0:
            break
        change = np.abs(water_speed - all_speeds[rows]).max()
        all_speeds[rows] = water_speed
        if change < _SETTLED:
            _require_good_fit(runs, rows, water_speed, speed_on_curve)
            return all_speeds
        power = power_at(all_speeds)[rows]
        law = _PowerLaw.fit(water_speed, power, first_exponent=law.exponent)
    raise PredictionError(
        f"{runs.place(int(rows[0]))}: the iterative method does not converge; {_CURE}"
    )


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
