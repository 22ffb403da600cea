"""Checks of trial figures that need no particulars of the ship. Each names the likely cause."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array, Indices
from towtank_core.trials.double_runs import successive_runs
from towtank_core.trials.runs import TrialRuns, angle_between

_FASTEST_SHAFT = 40  # 1/s
_FASTEST_SHIP = 70 * KNOT
_SEA_DENSITY = 1025  # kg/m³
# The propeller's loading is P n²/(ρ V⁵) = 2π N_P K_Q/J₀⁵. A merchant ship has about 1.
_LEAST_LOADING, _MOST_LOADING = 0.01, 300
_LEAST_TURN = np.radians(135)  # between the headings of reciprocal runs
_MOST_OFF_RECIPROCAL = np.radians(20) + 1e-9  # steering against a cross current takes less
_QUICKEST_TURN = 120  # s, from the middle of one run to the middle of the next
# The weather changes the power at a fixed rpm, or the rpm at a fixed power, but not both so much.
_SAME_RPM, _SAME_POWER = 1.04, 1.10


def check_runs(runs: TrialRuns) -> list[Note]:
    """Raise `InputError` for runs that cannot be right, and warn of those that are unlikely."""
    _refuse_impossible_speeds(runs)
    _refuse_headings_that_do_not_reverse(runs)
    scatter = list(_scatter_within_settings(runs)) or list(_engine_changes_within_settings(runs))
    return [
        *_unlikely_loading(runs),
        *scatter,
        *_single_runs(runs),
        *_headings_off_reciprocal(runs),
        *_turns_too_quick(runs),
    ]


def _refuse_impossible_speeds(runs: TrialRuns) -> None:
    if runs.n.max() > _FASTEST_SHAFT:
        raise InputError(
            f"{runs.place()}: n reaches {runs.n.max():g} 1/s; it looks like rpm given as rps"
        )
    if runs.V.max() > _FASTEST_SHIP:
        raise InputError(
            f"{runs.place(int(runs.V.argmax()))}: V is {runs.V.max() / KNOT:.4g} kn; check its "
            "decimal mark and its unit"
        )


def _refuse_headings_that_do_not_reverse(runs: TrialRuns) -> None:
    if runs.heading is None:
        return
    for setting in runs.settings():
        turns = angle_between(np.diff(runs.heading[setting.rows]))
        if (turns < _LEAST_TURN).any():
            row = setting.rows[int(turns.argmin()) + 1]
            raise InputError(
                f"{runs.place(row)}: the heading does not reverse within setting "
                f"'{setting.name}'; list reciprocal runs in the order they were made. If the "
                "course was changed, give the runs on each course a setting of their own"
            )


def _unlikely_loading(runs: TrialRuns) -> Iterator[Note]:
    loading = float(np.median(runs.P * runs.n**2 / (_SEA_DENSITY * runs.V**5)))
    if not _LEAST_LOADING < loading < _MOST_LOADING:
        amount = "little" if loading < 1 else "much"
        yield Note(
            "data_quality",
            f"{runs.place()}: {np.median(runs.P) / 1e3:.4g} kW is far too {amount} for any "
            "propeller at this speed and rpm; check the units of the torque (Nm, kNm) or power, "
            "and of n",
        )


def _scatter_within_settings(runs: TrialRuns) -> Iterator[Note]:
    largest_ratios = (("speed", runs.V, 1.6), ("power", runs.P, 1.4), ("rpm", runs.n, 1.2))
    for setting in runs.settings():
        for quantity, column, largest_ratio in largest_ratios:
            values = column[setting.rows]
            if values.max() > largest_ratio * values.min():
                row = setting.rows[int(values.argmax())]
                yield Note(
                    "data_quality",
                    f"{runs.place(row)}: its {quantity} is {values.max() / values.min():.2g} times "
                    f"that of another run of setting '{setting.name}'; check the decimal marks, "
                    "and the settings' names",
                )


def _engine_changes_within_settings(runs: TrialRuns) -> Iterator[Note]:
    for setting in runs.settings():
        rows = np.array(setting.rows)
        slowest, fastest = rows[runs.n[rows].argmin()], rows[runs.n[rows].argmax()]
        rpm_ratio = runs.n[fastest] / runs.n[slowest]
        power_ratio = runs.P[fastest] / runs.P[slowest]
        if rpm_ratio > _SAME_RPM and power_ratio > _SAME_POWER:
            yield Note(
                "data_quality",
                f"{runs.place(int(fastest))}: its rpm is {rpm_ratio - 1:.0%} and its power "
                f"{power_ratio - 1:.0%} above those of another run of setting '{setting.name}', "
                "so the engine's setting was not the same; check the settings' names",
            )


def _headings_off_reciprocal(runs: TrialRuns) -> Iterator[Note]:
    if runs.heading is None:
        return
    pairs = successive_runs(runs)
    turns = angle_between(runs.heading[pairs.second] - runs.heading[pairs.first])
    is_off = np.pi - turns > _MOST_OFF_RECIPROCAL
    if is_off.any():
        yield Note(
            "data_quality",
            f"{pairs.select(is_off).place(runs)}: its headings are "
            f"{np.degrees(turns[is_off][0]):.0f}° apart, and not 180°, so a current across the "
            "course stays in the speed; check the headings",
        )


def _turns_too_quick(runs: TrialRuns) -> Iterator[Note]:
    if runs.time is None:
        return
    pairs = successive_runs(runs)
    gaps = runs.time[pairs.second] - runs.time[pairs.first]
    is_quick = gaps < _QUICKEST_TURN
    if is_quick.any():
        yield Note(
            "data_quality",
            f"{pairs.select(is_quick).place(runs)}: its runs are {gaps[is_quick][0]:.3g} s apart, "
            "in which no ship turns back; give the time of day of each run, and check its unit",
        )


def _single_runs(runs: TrialRuns) -> Iterator[Note]:
    names = [setting.name for setting in runs.settings() if len(setting.rows) == 1]
    if names:
        yield Note(
            "data_quality",
            f"one run only, so the current is not taken out, at setting {', '.join(names)}",
        )


def curve_notes(
    speed: Array,
    power: Array,
    n: Array | None,
    ships: Sequence[str | None] | None,
    place: Callable[[int], str],
) -> Iterator[Note]:
    """Warn of points that do not lie on one curve for each ship. Each fault is named once.

    Args:
        place: Gives the words for where a point was read, from its index.
    """
    ship_names = np.array(ships or [""] * len(speed), dtype=np.str_)

    lower, higher = _neighbours(ship_names, power)
    same_power = power[higher] < 1.01 * power[lower]
    other_speed = np.abs(np.log(speed[higher] / speed[lower])) > 0.03
    with_and_against_current = same_power & other_speed
    if with_and_against_current.any():
        yield Note(
            "data_quality",
            f"{place(int(higher[with_and_against_current.argmax()]))}: two speeds have the same "
            "power, as single runs with and against a current do; reduce them with "
            "`towtank trials` first",
        )
        return

    slower, faster = _neighbours(ship_names, speed)
    speed_ratio = speed[faster] / speed[slower]
    power_ratio = power[faster] / power[slower]
    power_falls = (speed_ratio > 1.02) & (power_ratio < 0.97)
    power_leaps = power_ratio > 1.5 * speed_ratio**8
    faults = [
        (
            power_falls,
            "the power falls as the speed rises; check the decimal marks, and that any current is "
            "taken out, as by `towtank trials`",
        ),
        (power_leaps, "the power rises far faster than on any ship; check the decimal marks"),
    ]
    if n is not None:
        rpm_departure = np.abs(np.log(n[faster] / n[slower] / speed_ratio))
        rpm_departs = rpm_departure > 0.2 + 0.5 * np.log(speed_ratio)
        faults.append((rpm_departs, "the rpm does not follow the speed; check its column"))
    for has_fault, message in faults:
        if has_fault.any():
            yield Note("data_quality", f"{place(int(faster[has_fault.argmax()]))}: {message}")


def _neighbours(ships: NDArray[np.str_], values: Array) -> tuple[Indices, Indices]:
    """Pairs of points of the same ship that are next to each other in the order of `values`."""
    order = np.lexsort((values, ships))
    same_ship = ships[order[:-1]] == ships[order[1:]]
    return order[:-1][same_ship], order[1:][same_ship]
