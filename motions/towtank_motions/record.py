"""A manoeuvre's record at ship scale, seen from its first rudder order."""

from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.numerics.fitting import fit_line
from towtank_motions.signals import crossing, in_time_order

# The power of the scale by which each column grows from model to ship.
_FROUDE = {"time": 0.5, "x": 1, "y": 1, "speed": 0.5, "yaw_rate": -0.5}
_LEAST_RUDDER = np.radians(2)
_HELD = 0.8  # of the rudder's angle


@attrs.frozen(eq=False)
class Record:
    """Time [s] counts from the rudder order. Angles [rad] are positive to the first side.

    Attributes:
        heading: Its change from the approach.
        approach: The heading at the order, as recorded.
        side: The sign that the first turn has in the recorded heading.
        rudder_sign: The sign that the first order has in the recorded rudder angle.
        rudder_angle: Of that order.
    """

    time: Array
    heading: Array
    rudder: Array
    approach: float
    side: int
    rudder_sign: int
    rudder_angle: float
    x: Array | None
    y: Array | None
    yaw_rate: Array | None
    speed: Array | None
    starts_in_turn: bool

    @classmethod
    def of(
        cls, columns: Mapping[str, Array], rows: Indices, scale: float, notes: list[Note]
    ) -> Self:
        scaled = {key: values * scale ** _FROUDE.get(key, 0) for key, values in columns.items()}
        scaled["heading"] = np.unwrap(scaled["heading"])
        data = in_time_order(scaled, rows, notes)
        time, rudder, heading = data["time"], data["rudder"], data["heading"]
        largest = np.abs(rudder).max()
        if not _LEAST_RUDDER <= largest <= np.pi / 2 + 1e-9:
            raise InputError(
                f"the rudder reaches {np.degrees(largest):.3g}°; check its column and its unit"
            )
        first = int(np.argmax(np.abs(rudder) > largest / 2))
        rudder_sign = int(np.sign(rudder[first]))
        rudder = rudder_sign * rudder
        eased = crossing(time, -rudder, -largest / 4, time[first]) or time[-1]
        ordered = rudder[time <= eased]
        angle = float(np.median(ordered[ordered > _HELD * ordered.max()]))
        order = _order_time(time, rudder, angle, first)
        approach = float(np.interp(order, time, heading))
        side = 1 if np.interp(eased, time, heading) >= approach else -1
        rate = data.get("yaw_rate")
        if rate is not None:  # a gyro may count the other way round
            rate = side * rate * np.sign(np.dot(rate[1:], np.diff(heading)))
        return cls(
            time=time - order,
            heading=side * (heading - approach),
            rudder=rudder,
            approach=approach,
            side=side,
            rudder_sign=rudder_sign,
            rudder_angle=angle,
            x=data.get("x"),
            y=data.get("y"),
            yaw_rate=rate,
            speed=data.get("speed"),
            starts_in_turn=first == 0,
        )

    @property
    def release(self) -> float | None:
        """When the first rudder angle is taken off, if it is."""
        return crossing(self.time, -self.rudder, -_HELD * self.rudder_angle, 0)

    def mean_yaw_rate(self, start: float, end: float) -> float:
        """From the yaw-rate column if there is one, else from the heading's slope."""
        time = np.linspace(start, end, 200)
        if self.yaw_rate is not None:
            return float(np.interp(time, self.time, self.yaw_rate).mean())
        return float(fit_line(time, np.interp(time, self.time, self.heading)).slope[0])


def _order_time(time: Array, rudder: Array, angle: float, first: int) -> float:
    """Where the rudder's ramp, followed back, leaves its angle during the approach."""
    if first == 0:
        return float(time[0])
    before = np.flatnonzero(rudder[:first] < angle / 4)
    start = before[-1] if before.size else 0
    level = float(np.median(rudder[: start + 1])) if start > 3 else float(rudder[0])
    low, high = (crossing(time[start:], rudder[start:], share * angle) for share in (0.25, 0.75))
    if low is None or high is None:
        return float(time[0])
    return max(low - (high - low) * (0.25 - level / angle) / 0.5, float(time[0]))


def too_short(figures: str, need: str) -> Note:
    return Note("data_quality", f"the record is too short for {figures}: it needs {need}")
