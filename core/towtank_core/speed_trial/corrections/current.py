"""The current on a trial's course: the form of a tide, and the mean of means."""

from collections.abc import Iterator

import attrs
import numpy as np

from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.trials.double_runs import Course, courses_of, successive_runs
from towtank_core.trials.runs import TrialRuns

_HOUR = 3600  # s
_TIDAL_PERIOD = 12.42 * _HOUR
_MOST_TIDE_LEFT = 0.005  # of the speed; about 1.5 % of the power
_LONGEST_DOUBLE_RUN = _TIDAL_PERIOD / 3

# Each spare run allows one of the `_tide_terms`: a constant, then a drift, or else the tide itself.
_TERMS_BY_SPARE_RUNS: tuple[list[int], ...] = ([], [0], [0, 3], [0, 1, 2], [0, 1, 2, 3])
RUNS_FOR_A_TIDE = 3


@attrs.frozen(eq=False)
class WaterSpeeds:
    """Each run's speed through the water [m/s].

    Attributes:
        fitted: The speed over the ground, without the current that the method finds.
        measured: The speed that the run's own power gives on the ship's curve. The mean of means
            has no such curve, so there it is the same as `fitted`.
    """

    fitted: Array
    measured: Array


def fitted_tide(course: Course, time: Array, current: Array, at_time: Array) -> Array:
    """Fit a tide to the `current` at each `time` [s] on a course, and give its value `at_time`."""
    terms = _tide_terms(np.concatenate([time, at_time]))
    if not course.is_only:
        terms = terms[:, _term_indices(course.spare_runs)]
    measured_terms, wanted_terms = terms[: len(time)], terms[len(time) :]
    coefficients = np.linalg.lstsq(measured_terms, current)[0]
    return np.asarray(wanted_terms @ coefficients)


def _term_indices(spare_runs: int) -> list[int]:
    return _TERMS_BY_SPARE_RUNS[min(spare_runs, len(_TERMS_BY_SPARE_RUNS) - 1)]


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

    On each course, the means are compared with a joint fit of one speed per setting and a tide.
    """
    if runs.time is None or "time" in runs.unreadable:
        return
    yield from _long_double_runs(runs, runs.time)
    for course in courses_of(runs):
        if course.spare_runs < 2:
            continue
        rows = course.rows
        setting_names = np.array(runs.setting)[rows]
        in_setting = setting_names[:, np.newaxis] == np.unique(setting_names)
        setting_count = in_setting.shape[1]
        term_indices = _term_indices(min(course.spare_runs, RUNS_FOR_A_TIDE))
        tide_terms = course.signs[:, np.newaxis] * _tide_terms(runs.time[rows])[:, term_indices]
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


def _long_double_runs(runs: TrialRuns, time: Array) -> Iterator[Note]:
    pairs = successive_runs(runs)
    gaps = time[pairs.second] - time[pairs.first]
    is_long = gaps > _LONGEST_DOUBLE_RUN
    if is_long.any():
        yield Note(
            "data_quality",
            f"{pairs.select(is_long).place(runs)}: its runs are {gaps[is_long][0] / _HOUR:.1f} h "
            "apart. A tide changes in that time, so their mean does not take it out; check the "
            "times, or use --current iterative",
        )
