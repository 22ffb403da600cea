"""When, and at which heading, the rudder of a zigzag is reversed."""

import attrs
import numpy as np

from towtank_core import Array
from towtank_core.numerics.fitting import fit_line
from towtank_motions.manoeuvring.order import HELD_SHARE
from towtank_motions.manoeuvring.record import Record
from towtank_motions.signals import noise_level, upcrossing

# A reversal is off the switching angle if it misses that angle by more than both of these.
_HEADING_TOLERANCE = np.radians(1.5)
_HEADING_TOLERANCE_SHARE = 0.1
# The rudder's ramp is fitted between these shares of its angle, or further on if it is noisy.
_LEAST_TRAVEL = 0.05
_FITTED_TRAVEL = 0.3


@attrs.frozen(kw_only=True)
class Reversal:
    """The moment at which the rudder starts to move to the other side.

    Attributes:
        side: +1 if the ship is turning to the side of the first turn, or else −1.
        heading: The change from the approach, positive to that side [rad].
        is_off_angle: Whether the heading is clearly not the switching angle.
    """

    time: float
    side: int
    heading: float
    is_off_angle: bool


def side_changes(record: Record) -> list[float]:
    """The times at which the rudder passes half its angle on a new side."""
    changes: list[float] = []
    latest, new_side = record.held_from, -1
    while True:
        time = upcrossing(record.time, new_side * record.rudder, record.rudder_angle / 2, latest)
        if time is None:
            return changes
        changes.append(time)
        latest, new_side = time, -new_side


def find_reversals(record: Record, switching_angle: float) -> list[Reversal]:
    """Every reversal, in the order of time."""
    tolerance = max(_HEADING_TOLERANCE, _HEADING_TOLERANCE_SHARE * switching_angle)
    tolerance += 3 * noise_level(record.heading)
    limits = [record.held_from, *side_changes(record), np.inf]
    reversals = []
    side = 1
    for start, change, end in zip(limits, limits[1:], limits[2:], strict=False):
        two_legs = (record.time >= start) & (record.time < end)
        time = record.time[two_legs]
        window = _start_of_ramp(time, side * record.rudder[two_legs], change)
        headings = np.interp(window, record.time, side * record.heading)
        miss = max(headings.min() - switching_angle, switching_angle - headings.max())
        if miss < 0:  # As far as the samples can tell, the reversal is at the switching angle.
            heading = switching_angle
            moment = window[0] + np.ptp(window) * abs(heading - headings[0]) / np.ptp(headings)
        else:
            heading, moment = headings.mean(), np.mean(window)
        reversal = Reversal(
            time=float(moment),
            side=side,
            heading=float(heading),
            is_off_angle=bool(miss > tolerance),
        )
        reversals.append(reversal)
        side = -side
    return reversals


def _start_of_ramp(time: Array, rudder: Array, side_change: float) -> tuple[float, float]:
    """The earliest and the latest time at which a positive rudder angle can start to fall.

    With two samples or more on the ramp, both are the time at which the ramp meets the held angle.
    """
    first_leg = rudder[time < side_change]
    held = first_leg[first_leg >= HELD_SHARE * np.quantile(first_leg[first_leg > 0], 0.75)]
    end_of_hold = held[len(held) // 2 :]
    held_angle = float(np.median(end_of_hold))
    noise = 1.5 * float(np.median(np.abs(end_of_hold - held_angle)))  # a standard deviation

    travel = held_angle - rudder
    least_travel = max(_LEAST_TRAVEL * held_angle, 3 * noise)
    last_at_rest = np.flatnonzero(travel[: len(first_leg)] <= least_travel)[-1]
    first_moved = last_at_rest + 1
    onward = travel[first_moved:]

    ramp_length = int(np.argmax(onward >= 0.9 * onward.max() - 3 * noise))
    if ramp_length < 2:
        return float(time[last_at_rest]), float(time[first_moved])

    fitted_travel = min(max(_FITTED_TRAVEL * held_angle, 20 * noise), onward.max())
    fitted_length = np.clip(np.argmax(onward >= fitted_travel) + 1, 2, ramp_length)
    fitted = slice(first_moved, first_moved + fitted_length)
    rate = float(fit_line(time[fitted], travel[fitted]).slope[0])
    if rate <= 0:
        return float(time[last_at_rest]), float(time[first_moved])
    meeting_time = time[fitted].mean() - travel[fitted].mean() / rate
    earliest = time[last_at_rest] - least_travel / rate
    start = float(np.clip(meeting_time, earliest, time[first_moved]))
    return start, start
