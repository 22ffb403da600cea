"""Find the first rudder order of a manoeuvre, however the approach was steered.

An excursion is a stretch of the record in which the rudder is to one side. Its hold is the longest
part in which the rudder stays near one angle. The ramp is the rudder's way to a hold, and the order
is the time at which the ramp begins.
"""

import attrs
import numpy as np

from towtank_core import Array
from towtank_core.numerics.arrays import Mask

HELD_SHARE = 0.8  # The rudder is held while it is beyond this share of its angle.
_AMIDSHIPS = np.radians(1)
_LEAST_HELD_ANGLE = np.radians(2)
_STEERED_SHARE = 0.25  # An approach is steered if its helm ranges over this share of the angle.
# The rudder is on its ramp while it moves at this share of its highest rate, or faster.
_RATE_SHARE_FROM_REST = 0.08
_RATE_SHARE_UNDER_HELM = 0.6


@attrs.frozen
class Hold:
    """The longest part of an excursion in which the rudder stays over.

    Attributes:
        sign: The sign of the recorded rudder angle.
        angle: The size of the rudder angle [rad].
        start, end: The first and the last sample.
        duration: [s]
        heading_range: The range of the heading during the whole excursion [rad].
        area: The integral of the rudder angle over the whole excursion [rad s].
    """

    sign: int
    angle: float
    start: int
    end: int
    duration: float
    heading_range: float
    area: float


@attrs.frozen
class Order:
    """The time of the order [s], and the hold that follows it.

    Attributes:
        approach_helm: The largest rudder angle of the approach [rad], if the approach is steered.
    """

    time: float
    hold: Hold
    approach_helm: float | None = None


def find_order(
    time: Array, rudder: Array, heading: Array, is_zigzag: bool, stated_time: float | None
) -> Order | None:
    """The order that starts the largest excursion, or in a zigzag the first of the legs."""
    if stated_time is not None:
        rudder = np.where(time >= stated_time, rudder, 0)
    holds = _holds(time, rudder, heading)
    if not holds:
        return None
    largest = max(holds, key=lambda hold: hold.area)
    if stated_time is not None:
        large_holds = [hold for hold in holds if hold.angle > 0.75 * largest.angle]
        return Order(stated_time, large_holds[0])
    first_hold = _first_leg(holds, largest, time) if is_zigzag else largest
    return _order_before(first_hold, time, rudder)


def _order_before(hold: Hold, time: Array, rudder: Array) -> Order:
    if hold.start == 0:
        return Order(float(time[0]), hold)
    deflection = hold.sign * rudder
    order_time = _ramp_start(time, deflection, hold, _RATE_SHARE_FROM_REST)
    if np.ptp(deflection[time <= order_time]) < _STEERED_SHARE * hold.angle:
        return Order(order_time, hold)
    order_time = _ramp_start(time, deflection, hold, _RATE_SHARE_UNDER_HELM)
    approach_helm = float(np.abs(deflection[time <= order_time]).max())
    return Order(order_time, hold, approach_helm)


def _stretches(mask: Mask) -> list[slice]:
    """Each unbroken stretch of samples in which the mask is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _holds(time: Array, rudder: Array, heading: Array) -> list[Hold]:
    """The hold of every excursion, in the order of time."""
    time_steps = np.gradient(time)
    holds = []
    for sign in (1, -1):
        for excursion in _stretches(sign * rudder > _AMIDSHIPS):
            deflection = sign * rudder[excursion]
            steps = time_steps[excursion]
            typical_angle, area = _median_by_area(deflection, steps)
            if typical_angle < _LEAST_HELD_ANGLE:
                continue
            held = _longest_stretch(deflection > HELD_SHARE * typical_angle, steps)
            hold = Hold(
                sign=sign,
                angle=float(np.median(deflection[held])),
                start=excursion.start + held.start,
                end=excursion.start + held.stop - 1,
                duration=float(steps[held].sum()),
                heading_range=float(np.ptp(heading[excursion])),
                area=area,
            )
            holds.append(hold)
    return sorted(holds, key=lambda hold: hold.start)


def _median_by_area(deflection: Array, steps: Array) -> tuple[float, float]:
    """The angle below which half of an excursion's area lies, and that whole area."""
    ascending = np.argsort(deflection)
    areas = np.cumsum((deflection * steps)[ascending])
    middle = np.searchsorted(areas, areas[-1] / 2)
    return float(deflection[ascending][middle]), float(areas[-1])


def _longest_stretch(mask: Mask, steps: Array) -> slice:
    return max(_stretches(mask), key=lambda stretch: steps[stretch].sum())


def _first_leg(holds: list[Hold], largest: Hold, time: Array) -> Hold:
    """Go back from a zigzag's largest hold for as long as the holds are legs of the zigzag."""
    index = holds.index(largest)
    is_last = index == len(holds) - 1
    if is_last and index > 0 and _is_leg(holds[index - 1], largest, largest, time):
        # The rudder may be left over when the test ends, so that leg is no measure for the others.
        previous = holds[index - 1]
        largest = attrs.evolve(
            largest,
            duration=min(largest.duration, 2 * previous.duration),
            heading_range=min(largest.heading_range, 2 * previous.heading_range),
        )
    while index > 0 and _is_leg(holds[index - 1], holds[index], largest, time):
        index -= 1
    return holds[index]


def _is_leg(hold: Hold, following: Hold, largest: Hold, time: Array) -> bool:
    """A zigzag's first leg is its shortest, about a third of the others. Helm is shorter still."""
    return (
        hold.sign != following.sign
        and 0.75 < hold.angle / largest.angle < 1.33
        and hold.duration > 0.12 * largest.duration
        and hold.heading_range > 0.1 * largest.heading_range
        and time[following.start] - time[hold.end] < largest.duration
    )


def _noise(deflection: Array, hold: Hold) -> float:
    """The usual change of the rudder angle between two samples of the hold [rad]."""
    held = deflection[hold.start : hold.end + 1]
    return float(np.median(np.abs(np.diff(held)))) if len(held) > 4 else 0.0


def _samples_up_to_hold(time: Array, deflection: Array, hold: Hold, noise: float) -> list[int]:
    """The samples up to the top of the ramp, far enough apart that noise does not hide the ramp."""
    held = deflection[hold.start : hold.end + 1]
    top = hold.start + int(np.argmax(held >= 0.95 * hold.angle - 2 * noise))
    halfway = max(np.flatnonzero(deflection[:top] < hold.angle / 2), default=0)

    # A logger that rounds, or repeats a reading, leaves stairs on the ramp.
    rises = np.diff(deflection[halfway : top + 1])
    has_stairs = rises.size > 4 and (rises == 0).mean() > 0.2
    two_stairs = 2 * rises.max() if has_stairs else 0
    visible_rise = min(max(10 * noise, two_stairs), hold.angle / 4)
    upper_rise = max(deflection[top] - deflection[halfway], hold.angle / 4)
    interval = visible_rise * (time[top] - time[halfway]) / upper_rise

    samples = [top]
    while samples[-1] > 0:
        latest = samples[-1]
        earlier = int(np.searchsorted(time, time[latest] - interval, "right")) - 1
        samples.append(max(min(earlier, latest - 1), 0))
    return samples[::-1]


def _ramp_start(time: Array, deflection: Array, hold: Hold, rate_share: float) -> float:
    """Follow the ramp back from the hold, until its rate falls below a share of its highest."""
    noise = _noise(deflection, hold)
    samples = _samples_up_to_hold(time, deflection, hold, noise)
    times, angles = time[samples], deflection[samples]
    rates = np.diff(angles) / np.diff(times)
    noise_rates = 3 * noise / np.diff(times)

    foot = len(rates)  # the sample at the foot of the ramp
    highest_rate = 0.0
    while foot > 0 and rates[foot - 1] > max(rate_share * highest_rate, noise_rates[foot - 1]):
        foot -= 1
        highest_rate = max(highest_rate, rates[foot])

    is_step = foot + 2 >= len(rates)
    if is_step or rates[foot + 1] < 0.9 * rates[foot + 2]:
        return float(times[foot])  # The rudder jumps or gathers speed, so its ramp is no line.

    # The order falls between two samples: where the ramp, drawn back, meets the angle before it.
    if foot > 0 and rates[foot] > 0.95 * rates[foot + 1]:
        foot -= 1
    meeting_time = times[foot + 1] - (angles[foot + 1] - angles[foot]) / rates[foot + 1]
    return float(np.clip(meeting_time, times[foot], times[foot + 1]))
