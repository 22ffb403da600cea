"""The wind sea and the swell must be the same in both runs of a double run, and be possible."""

from collections.abc import Iterator

import attrs
import numpy as np

from towtank_core.notes import Note
from towtank_core.numerics.arrays import GRAVITY, Array, Mask
from towtank_core.speed_trial.corrections.wind import true_wind_off_bow
from towtank_core.trials.double_runs import DoubleRuns, double_runs
from towtank_core.trials.runs import TrialRuns, angle_between

_LOWEST_SEA = 0.2  # m; a lower sea adds next to nothing, and its direction is hard to see
# Directions are often judged by eye, to the nearest of eight points.
_MOST_VEER = np.radians(50)
_MOST_MISMATCH = np.radians(85)  # of angles off the bow, each of which is judged anew
_UNCHANGED, _NEAR_THE_BEAM = np.radians(12), np.radians(16)
_MOST_HEIGHT_RATIO, _MOST_HEIGHT_CHANGE = 2.0, 0.75  # the change is in m
_MOST_PERIOD_RATIO = 1.6
_STEEPEST_SEA = 1 / 7  # height over length, at which even a single wave breaks
_WIND_THAT_RAISES_A_SEA = 5.5  # m/s, Beaufort 4
_AGAINST_THE_WIND = np.radians(110)


@attrs.frozen(eq=False)
class _SeaRecord:
    """The columns of the wind sea or of the swell, whose `name` starts their headers."""

    runs: TrialRuns
    name: str
    height: Array
    period: Array | None
    angle: Array | None
    direction: Array | None

    @property
    def has_sea(self) -> Mask:
        return self.height > _LOWEST_SEA

    @property
    def pairs(self) -> DoubleRuns:
        """The double runs that have this sea in both runs."""
        pairs = double_runs(self.runs)
        return pairs.select(self.has_sea[pairs.first] & self.has_sea[pairs.second])

    @property
    def angle_by_compass(self) -> Array | None:
        """The angle off the bow [rad] that the direction and the heading give, from 0 to π."""
        if self.direction is None or self.runs.heading is None:
            return None
        return angle_between(self.direction - self.runs.heading)


def sea_contradictions(runs: TrialRuns) -> Iterator[Note]:
    """Warn of each way in which the columns of the waves contradict physics or each other."""
    for name in ("wave", "swell"):
        height, period, angle, direction = (
            getattr(runs, f"{name}_{part}") for part in ("height", "period", "angle", "direction")
        )
        if height is None:
            continue
        sea = _SeaRecord(runs, name, height, period, angle, direction)
        problems = [*_direction_turns(sea), *_angle_does_not_turn(sea)]
        if not problems:  # these would only tell of the same slip again
            problems += [*_angle_contradicts_direction(sea), *_runs_against_the_wind(sea)]
        problems += [*_height_leaps(sea), *_period_leaps(sea), *_too_steep(sea)]
        for problem in problems:
            yield Note("data_quality", problem)


def _direction_turns(sea: _SeaRecord) -> Iterator[str]:
    if sea.direction is None or sea.angle is not None:
        return
    pairs = sea.pairs
    turns = angle_between(sea.direction[pairs.second] - sea.direction[pairs.first]) > _MOST_VEER
    if turns.any():
        degrees = np.degrees(sea.direction)
        yield (
            f"{_both_values(sea, pairs.select(turns), 'direction', degrees, '°')}. This column is "
            "by the compass, and the sea does not turn with the ship. If these are angles off the "
            f"bow, name the column {sea.name}_angle"
        )


def _angle_does_not_turn(sea: _SeaRecord) -> Iterator[str]:
    if sea.angle is None:
        return
    pairs = sea.pairs
    first, second = sea.angle[pairs.first], sea.angle[pairs.second]
    # Many records do not give the side, so only the angles from 0 to π are compared.
    mismatch = np.abs(angle_between(first) + angle_between(second) - np.pi)
    is_to_port = np.sin(first) < -1e-9
    must_change = is_to_port | (mismatch > 2 * _NEAR_THE_BEAM)
    is_stuck = must_change & (angle_between(second - first) < _UNCHANGED)
    is_wrong = mismatch > _MOST_MISMATCH
    if 2 * is_stuck.sum() > len(is_stuck):  # in a few double runs, it may be chance
        is_wrong |= is_stuck
    if is_wrong.any():
        yield (
            f"{_both_values(sea, pairs.select(is_wrong), 'angle', np.degrees(sea.angle), '°')}. "
            "This column is off the bow, so it must change by 180° when the ship turns back. If "
            f"these are compass directions, name the column {sea.name}_direction"
        )


def _angle_contradicts_direction(sea: _SeaRecord) -> Iterator[str]:
    by_compass = sea.angle_by_compass
    if sea.angle is None or by_compass is None:
        return
    differs = sea.has_sea & (np.abs(angle_between(sea.angle) - by_compass) > _MOST_VEER)
    if differs.any():
        row = int(differs.argmax())
        yield (
            f"{sea.runs.place(row)}: {sea.name}_angle is {np.degrees(sea.angle[row]):.0f}°, but "
            f"{sea.name}_direction and the heading give {np.degrees(by_compass[row]):.0f}° off the "
            "bow. The angle is used; correct or remove the column that is wrong"
        )


def _runs_against_the_wind(sea: _SeaRecord) -> Iterator[str]:
    """A swell may come from anywhere, but a wind sea comes from where the wind does."""
    runs = sea.runs
    if sea.name != "wave" or runs.wind_speed is None or runs.wind_angle is None:
        return
    true_wind = true_wind_off_bow(runs.wind_speed * np.exp(1j * runs.wind_angle), runs.V)
    wind_off_bow = np.angle(true_wind)
    if sea.angle is not None:
        column = "wave_angle"
        off_the_wind = np.abs(angle_between(sea.angle) - np.abs(wind_off_bow))
    elif sea.direction is not None and runs.heading is not None:
        column = "wave_direction"
        off_the_wind = angle_between(sea.direction - runs.heading - wind_off_bow)
    else:
        return
    is_windy = np.abs(true_wind) > _WIND_THAT_RAISES_A_SEA
    is_opposed = sea.has_sea & is_windy & (off_the_wind > _AGAINST_THE_WIND)
    if 2 * is_opposed.sum() > len(is_opposed):
        yield (
            f"{runs.place()}: the wind sea runs against the true wind. {column} must say where the "
            "waves come from, so that a head sea is 0° off the bow, and not 180°. If these waves "
            "are a swell, name their columns swell_…"
        )


def _height_leaps(sea: _SeaRecord) -> Iterator[str]:
    pairs = double_runs(sea.runs)
    lower, higher = np.sort([sea.height[pairs.first], sea.height[pairs.second]], axis=0)
    leaps = (higher > _MOST_HEIGHT_RATIO * lower) & (higher - lower > _MOST_HEIGHT_CHANGE)
    if leaps.any():
        yield (
            f"{_both_values(sea, pairs.select(leaps), 'height', sea.height, ' m')}. A sea seldom "
            "changes so fast; check both heights"
        )


def _period_leaps(sea: _SeaRecord) -> Iterator[str]:
    if sea.period is None:
        return
    pairs = sea.pairs
    shorter, longer = np.sort([sea.period[pairs.first], sea.period[pairs.second]], axis=0)
    leaps = longer > _MOST_PERIOD_RATIO * shorter
    if leaps.any():
        yield (
            f"{_both_values(sea, pairs.select(leaps), 'period', sea.period, ' s')}. Give the "
            "waves' own period, and not the period at which the ship meets them"
        )


def _too_steep(sea: _SeaRecord) -> Iterator[str]:
    if sea.period is None:
        return
    wavelength = GRAVITY * sea.period**2 / (2 * np.pi)
    breaks = sea.has_sea & (sea.height > _STEEPEST_SEA * wavelength)
    if breaks.any():
        row = int(breaks.argmax())
        yield (
            f"{sea.runs.place(row)}: no sea of {sea.height[row]:g} m has a period as short as "
            f"{sea.period[row]:g} s, since its waves would break; check {sea.name}_height, "
            f"{sea.name}_period and their units"
        )


def _both_values(sea: _SeaRecord, pairs: DoubleRuns, part: str, values: Array, unit: str) -> str:
    """The start of a message: where these double runs are, and what the first of them holds."""
    first, second = values[pairs.first[0]], values[pairs.second[0]]
    return (
        f"{pairs.place(sea.runs)}: {sea.name}_{part} is {first:.4g}{unit} in one run, and "
        f"{second:.4g}{unit} in the other"
    )
