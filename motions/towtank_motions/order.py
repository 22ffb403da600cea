"""Find the first rudder order of a manoeuvre, however the approach was steered."""

import attrs
import numpy as np

from towtank_core import Array
from towtank_core.numerics.arrays import Mask

HELD = 0.8  # of the rudder's angle
_AMIDSHIPS = np.radians(1)
_STEERED = 0.25  # of the order's angle: helm beyond this in the approach
# The share of its full rate at which the rudder counts as on its way: from rest, and under helm.
_FROM_REST, _UNDER_HELM = 0.08, 0.6


@attrs.frozen
class Hold:
    """The longest stretch of an excursion in which the rudder stays over, by samples."""

    sign: int
    angle: float
    start: int
    end: int
    duration: float
    swing: float  # of the heading during the whole excursion
    area: float


@attrs.frozen
class Order:
    """`hold` is where the rudder then stays; `helm` is its largest angle in a steered approach."""

    time: float
    hold: Hold
    helm: float | None = None


def find_order(
    time: Array, rudder: Array, heading: Array, alternating: bool, stated: float | None
) -> Order | None:
    """The manoeuvre is the largest excursion, or in a zigzag the train of like ones around it."""
    later = time >= (-np.inf if stated is None else stated)
    holds = _holds(time, np.where(later, rudder, 0), heading)
    if not holds:
        return None
    first = max(range(len(holds)), key=lambda i: holds[i].area)
    main = holds[first]
    while alternating and first and _is_leg(holds[first - 1], holds[first], main, time):
        first -= 1
    hold = holds[first]
    if stated is not None:
        return Order(stated, next(one for one in holds if one.angle > 0.75 * main.angle))
    if hold.start == 0:
        return Order(float(time[0]), hold)
    over = hold.sign * rudder
    order = _ramp_start(time, over, hold, _FROM_REST)
    approach = over[time <= order]
    if np.ptp(approach) < _STEERED * hold.angle:
        return Order(order, hold)
    order = _ramp_start(time, over, hold, _UNDER_HELM)
    return Order(order, hold, float(np.abs(over[time <= order]).max()))


def _stretches(mask: Mask) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _holds(time: Array, rudder: Array, heading: Array) -> list[Hold]:
    steps, holds = np.gradient(time), []
    for sign in (1, -1):
        for start, end in _stretches(sign * rudder > _AMIDSHIPS):
            over, spans = sign * rudder[start:end], steps[start:end]
            ranks = np.argsort(over)
            areas = np.cumsum((over * spans)[ranks])
            angle = float(over[ranks][np.searchsorted(areas, areas[-1] / 2)])
            if angle >= 2 * _AMIDSHIPS:
                first, last = max(
                    _stretches(over > HELD * angle), key=lambda s: spans[s[0] : s[1]].sum()
                )
                angle, held = float(np.median(over[first:last])), float(spans[first:last].sum())
                swing = float(np.ptp(heading[start:end]))
                holds.append(
                    Hold(sign, angle, start + first, start + last - 1, held, swing, areas[-1])
                )
    return sorted(holds, key=lambda hold: hold.start)


def _is_leg(hold: Hold, following: Hold, main: Hold, time: Array) -> bool:
    """A zigzag's first leg is its shortest, about a third of the others. Helm is shorter still."""
    return (
        hold.sign != following.sign
        and 0.75 < hold.angle / main.angle < 1.33
        and hold.duration > 0.12 * main.duration
        and hold.swing > 0.1 * main.swing
        and time[following.start] - time[hold.end] < main.duration
    )


def _way_to(hold: Hold, time: Array, over: Array) -> tuple[Array, Array, float]:
    """The samples up to the top of the ramp, far enough apart to show it; and their noise."""
    held = over[hold.start : hold.end + 1]
    noise = float(np.median(np.abs(np.diff(held)))) if len(held) > 4 else 0.0
    top = hold.start + int(np.argmax(held >= 0.95 * hold.angle - 2 * noise))
    low = max(np.flatnonzero(over[:top] < hold.angle / 2), default=0)
    steps = np.diff(over[low : top + 1])
    # A logger that rounds, or repeats a reading, leaves stairs on the ramp.
    stairs = 2 * steps.max() if steps.size > 4 and (steps == 0).mean() > 0.2 else 0
    grain = min(max(10 * noise, stairs), hold.angle / 4)
    stride = grain * (time[top] - time[low]) / max(over[top] - over[low], hold.angle / 4)
    samples = [top]
    while samples[-1]:
        earlier = int(np.searchsorted(time, time[samples[-1]] - stride, "right")) - 1
        samples.append(max(min(earlier, samples[-1] - 1), 0))
    return time[samples[::-1]], over[samples[::-1]], noise


def _ramp_start(time: Array, over: Array, hold: Hold, share: float) -> float:
    """Follow the ramp back from the hold, until its rate falls below this share of its best."""
    at, angles, noise = _way_to(hold, time, over)
    rates = np.diff(angles) / np.diff(at)
    best, foot = 0.0, len(rates)
    while foot and rates[foot - 1] > max(share * best, 3 * noise / (at[foot] - at[foot - 1])):
        foot -= 1
        best = max(best, rates[foot])
    if foot + 2 >= len(rates) or rates[foot + 1] < 0.9 * rates[foot + 2]:
        return float(at[foot])  # a step, or a rudder that gathers speed
    # The order falls between two samples: where the ramp, drawn back, meets the angle before it.
    if foot and rates[foot] > 0.95 * rates[foot + 1]:
        foot -= 1
    met = at[foot + 1] - (angles[foot + 1] - angles[foot]) / rates[foot + 1]
    return float(np.clip(met, at[foot], at[foot + 1]))
