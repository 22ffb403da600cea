"""A manoeuvre's record at ship scale, seen from its first rudder order."""

from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.numerics.fitting import fit_line
from towtank_motions.order import HELD, find_order
from towtank_motions.signals import crossing, in_time_order

# The power of the scale by which each column grows from model to ship.
_FROUDE = {"time": 0.5, "x": 1, "y": 1, "speed": 0.5, "yaw_rate": -0.5}
_LEAST_RUDDER = np.radians(2)


@attrs.frozen(eq=False)
class Record:
    """Time [s] counts from the rudder order. Angles [rad] are positive to the first side.

    Attributes:
        order: When it was given, in the record's own time.
        held_from: When the rudder is first over.
        heading: Its change from the approach.
        approach: The heading at the order, as recorded.
        side: The sign that the first turn has in the recorded heading.
        rudder_sign: The sign that the first order has in the recorded rudder angle.
        rudder_angle: Of that order.
    """

    time: Array
    order: float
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
    heel: Array | None
    starts_in_turn: bool
    held_from: float

    @classmethod
    def of(
        cls,
        columns: Mapping[str, Array],
        rows: Indices,
        scale: float,
        notes: list[Note],
        alternating: bool = False,
        order: float | None = None,
    ) -> Self:
        """`alternating` is for a zigzag; `order` is the order's time, if the user states it."""
        scaled = {key: values * scale ** _FROUDE.get(key, 0) for key, values in columns.items()}
        scaled["heading"] = np.unwrap(scaled["heading"])
        data = in_time_order(scaled, rows, notes)
        time, rudder, heading = data["time"], data["rudder"], data["heading"]
        largest = np.abs(rudder).max()
        if not _LEAST_RUDDER <= largest <= np.pi / 2 + 1e-9:
            raise InputError(
                f"the rudder reaches {np.degrees(largest):.3g}°; check its column and its unit"
            )
        offset = 0.0 if order is None else order * scale**0.5
        if order is not None and not time[0] <= offset < time[-1]:
            raise InputError(
                f"the order at {order:g} s is outside the record; give it in the record's own time"
            )
        found = find_order(time, rudder, heading, alternating, None if order is None else offset)
        if found is None:
            raise InputError(
                "the rudder is never held over" + " after the stated order" * (order is not None)
            )
        if found.helm is not None:
            message = (
                f"the approach is steered with up to {np.degrees(found.helm):.0f}° of helm, and "
                f"the order is taken at {found.time / scale**0.5:.6g} s; --order "
                "states another time"
            )
            notes.append(Note("data_quality", message))
        start, hold = found.time, found.hold
        rudder_sign, angle = hold.sign, hold.angle
        rudder, eased = rudder_sign * rudder, time[hold.end]
        approach = float(np.interp(start, time, heading))
        side = 1 if np.interp(eased, time, heading) >= approach else -1
        rate = data.get("yaw_rate")
        if rate is not None:  # a gyro may count the other way round
            rate = side * rate * np.sign(np.dot(rate[1:], np.diff(heading)))
        return cls(
            time=time - start,
            order=start / scale**0.5,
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
            heel=data.get("heel"),
            starts_in_turn=hold.start == 0 and order is None,
            held_from=float(time[hold.start] - start),
        )

    @property
    def release(self) -> float | None:
        """When the first rudder angle is taken off, if it is."""
        return crossing(self.time, -self.rudder, -HELD * self.rudder_angle, self.held_from)

    def mean_yaw_rate(self, start: float, end: float) -> float:
        """From the yaw-rate column if there is one, else from the heading's slope."""
        time = np.linspace(start, end, 200)
        if self.yaw_rate is not None:
            return float(np.interp(time, self.time, self.yaw_rate).mean())
        return float(fit_line(time, np.interp(time, self.time, self.heading)).slope[0])


def too_short(figures: str, need: str) -> Note:
    return Note("data_quality", f"the record is too short for {figures}: it needs {need}")
