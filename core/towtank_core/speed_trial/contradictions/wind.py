"""The two runs of a double run must give nearly the same true wind."""

from collections.abc import Iterator

import attrs
import numpy as np

from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.speed_trial.corrections.wind import WindVectors, true_wind_off_bow
from towtank_core.trials.double_runs import DoubleRuns, double_runs
from towtank_core.trials.runs import TrialRuns

# An anemometer stands in the flow around the ship. The true speed may be so many times its reading.
_ANEMOMETER_FACTORS = np.linspace(0.75, 1.15, 9)
# Between two runs, the wind may change by this much [m/s], and by this share of its speed besides.
_USUAL_CHANGE, _USUAL_SHARE = 3.0, 0.5
_EXPLAINED = 0.5  # a slip is a likely cause if, without it, only this share of the change is left
_MOST_CAUSES = 2
_NO_KNOWN_CAUSE = (
    "Check wind_speed and wind_angle in both runs. If the wind did change so much, the wind "
    "correction of these runs is uncertain"
)


@attrs.frozen(eq=False)
class _Slip:
    """A way to record the wind wrongly, and each run's true wind off the bow if that was done.

    Attributes:
        loses_only_the_side: Such a slip does no harm unless the winds are averaged.
    """

    cause: str
    true_wind: WindVectors
    loses_only_the_side: bool = False


def wind_contradictions(runs: TrialRuns, is_averaged: bool) -> Iterator[Note]:
    """Warn of double runs whose true winds differ by more than weather and anemometer explain."""
    pairs = double_runs(runs)
    if runs.wind_speed is None or runs.wind_angle is None or not pairs.first.size:
        return
    reading = runs.wind_speed * np.exp(1j * runs.wind_angle)
    true_wind = true_wind_off_bow(reading, runs.V)
    changes = [
        _change(runs, pairs, true_wind_off_bow(factor * reading, runs.V))
        for factor in _ANEMOMETER_FACTORS
    ]
    change = np.min(changes, axis=0)

    slips = _likely_slips(runs, pairs, reading, change)
    if slips:
        if slips[0].loses_only_the_side and not is_averaged:
            return
        disagrees = change > _USUAL_CHANGE
        advice = "Likely, " + ". Or else, ".join(slip.cause for slip in slips)
    else:
        mean_speed = (np.abs(true_wind[pairs.first]) + np.abs(true_wind[pairs.second])) / 2
        disagrees = change > _USUAL_CHANGE + _USUAL_SHARE * mean_speed
        advice = _NO_KNOWN_CAUSE
    if disagrees.any():
        pairs = pairs.select(disagrees)
        first = _in_words(runs, true_wind, pairs.first[0])
        second = _in_words(runs, true_wind, pairs.second[0])
        yield Note(
            "data_quality",
            f"{pairs.place(runs)}: the true wind is {first} in one run, but {second} in the "
            f"other. {advice}",
        )


def _change(runs: TrialRuns, pairs: DoubleRuns, true_wind: WindVectors) -> Array:
    """By how much the true wind, as a vector, differs within each double run [m/s]."""
    turn: Array | float = np.pi
    if runs.heading is not None:
        turn = runs.heading[pairs.second] - runs.heading[pairs.first]
    return np.asarray(np.abs(true_wind[pairs.second] * np.exp(1j * turn) - true_wind[pairs.first]))


def _likely_slips(
    runs: TrialRuns, pairs: DoubleRuns, reading: WindVectors, change: Array
) -> list[_Slip]:
    """The slips that would explain a change in most double runs, with the best first."""
    if np.median(change) <= _USUAL_CHANGE:
        return []

    def change_left(slip: _Slip) -> float:
        return float(_change(runs, pairs, slip.true_wind).mean())

    slips = sorted(_possible_slips(runs, pairs, reading), key=change_left)
    # Of two slips that fit about equally well, the record cannot tell which was made.
    most_left = min(_EXPLAINED * change.mean(), change_left(slips[0]) + _USUAL_CHANGE / 3)
    return [slip for slip in slips if change_left(slip) <= most_left][:_MOST_CAUSES]


def _possible_slips(runs: TrialRuns, pairs: DoubleRuns, reading: WindVectors) -> Iterator[_Slip]:
    give_relative = "give the relative wind, as the anemometer shows it"
    heading = np.zeros_like(runs.V)
    if runs.heading is None:
        heading[pairs.second] = np.pi
    else:
        heading = runs.heading
    turned_to_bow = reading * np.exp(-1j * heading)

    yield _Slip(f"the columns hold the true wind by the compass; {give_relative}", turned_to_bow)
    yield _Slip(f"the columns hold the true wind off the bow; {give_relative}", reading)
    yield _Slip(
        "wind_speed is in knots, but its unit says m/s; correct the unit",
        true_wind_off_bow(reading * KNOT, runs.V),
    )
    yield _Slip(
        "wind_speed is in m/s, but its unit says knots; correct the unit",
        true_wind_off_bow(reading / KNOT, runs.V),
    )
    yield _Slip(
        "wind_speed is in km/h, but its unit says m/s; correct the unit",
        true_wind_off_bow(reading / 3.6, runs.V),
    )
    yield _Slip(
        "wind_angle is 180° for a wind from ahead; give it so that 0 means from ahead",
        true_wind_off_bow(-reading, runs.V),
    )
    if runs.heading is not None:
        yield _Slip(
            "wind_angle is by the compass; take the heading off it, so that 0 means from ahead",
            true_wind_off_bow(turned_to_bow, runs.V),
        )
    if (reading.imag > -1e-9).all():
        from_other_side = np.where(np.cos(heading - heading[0]) < 0, reading.conj(), reading)
        yield _Slip(
            "wind_angle does not say from which side the wind comes; give angles to port as "
            "negative, or from 180° to 360°",
            true_wind_off_bow(from_other_side, runs.V),
            loses_only_the_side=True,
        )


def _in_words(runs: TrialRuns, true_wind: WindVectors, row: int) -> str:
    speed, off_bow = np.abs(true_wind[row]), np.angle(true_wind[row])
    if runs.heading is None:
        return f"{speed:.1f} m/s from {round(np.degrees(off_bow))}° off the bow"
    return f"{speed:.1f} m/s from {round(np.degrees(off_bow + runs.heading[row])) % 360}°"
