"""A manoeuvre's record at ship scale, seen from its first rudder order."""

from collections.abc import Mapping

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.numerics.fitting import fit_line
from towtank_motions.manoeuvring.order import HELD_SHARE, Hold, Order, find_order
from towtank_motions.signals import in_time_order, upcrossing

# The power of the scale by which a column grows from model to ship. Angles stay the same.
_FROUDE_EXPONENTS = {"time": 0.5, "x": 1, "y": 1, "speed": 0.5, "yaw_rate": -0.5}
_LEAST_RUDDER = np.radians(2)
_MOST_RUDDER = np.pi / 2 + 1e-9
_YAW_RATE_SAMPLES = 200
_GYRO_TOLERANCE = 0.2  # of the heading's change while the rudder is held


@attrs.frozen(eq=False, kw_only=True)
class Record:
    """The samples of a manoeuvre at ship scale, in SI.

    Attributes:
        time: It counts from the rudder order.
        heading: The change from the approach. It is positive to the side of the first turn, as
            `rudder` and `yaw_rate` are.
        x, y, speed, heel: They keep the axes and the signs of the file.
        order_time: When the order was given, on the clock and at the scale of the file.
        held_from: The time at which the rudder is first over.
        approach_heading: The heading at the order, as recorded.
        heading_sign: The sign that the first turn has in the recorded heading.
        rudder_sign: The sign that the first order has in the recorded rudder angle.
        rudder_angle: The size of the first order.
        starts_in_turn: Whether the first sample is taken for the order, for want of an approach.
    """

    time: Array
    heading: Array
    rudder: Array
    yaw_rate: Array | None
    x: Array | None
    y: Array | None
    speed: Array | None
    heel: Array | None
    order_time: float
    held_from: float
    approach_heading: float
    heading_sign: int
    rudder_sign: int
    rudder_angle: float
    starts_in_turn: bool
    warnings: tuple[Note, ...]

    @property
    def release_time(self) -> float | None:
        """The time at which the first rudder angle is taken off, if it is."""
        return upcrossing(self.time, -self.rudder, -HELD_SHARE * self.rudder_angle, self.held_from)

    def time_of_heading(self, heading: float, after: float = 0.0) -> float | None:
        """The time at which the ship next turns through a heading towards the first side."""
        return upcrossing(self.time, self.heading, heading, after)

    def time_back_on_course(self, after: float) -> float | None:
        """The time at which the ship next comes back from the first side to the approach course."""
        return upcrossing(self.time, -self.heading, 0, after)

    def mean_yaw_rate(self, start: float, end: float) -> float:
        """The mean of the yaw-rate column if there is one, or else the heading's slope [rad/s]."""
        time = np.linspace(start, end, _YAW_RATE_SAMPLES)
        if self.yaw_rate is not None:
            return float(np.interp(time, self.time, self.yaw_rate).mean())
        return float(fit_line(time, np.interp(time, self.time, self.heading)).slope[0])


def record_from_columns(
    columns: Mapping[str, Array],
    rows: Indices,
    scale: float,
    is_zigzag: bool,
    stated_order: float | None,
) -> Record:
    """Scale a file's columns to the ship, and count time and heading from the rudder order.

    `stated_order` is the time of the order on the file's clock [s], if the user states it.
    """
    scaled = {
        key: values * scale ** _FROUDE_EXPONENTS.get(key, 0) for key, values in columns.items()
    }
    scaled["heading"] = np.unwrap(scaled["heading"])
    samples, warnings = in_time_order(scaled, rows)
    time, heading = samples["time"], samples["heading"]
    time_scale = scale**0.5

    order = _checked_order(samples, time_scale, is_zigzag, stated_order)
    order_time = order.time / time_scale
    if order.approach_helm is not None:
        message = (
            f"the approach is steered with up to {np.degrees(order.approach_helm):.0f}° of helm, "
            f"and the order is taken at {order_time:.6g} s; --order states another time"
        )
        warnings.append(Note("data_quality", message))

    hold = order.hold
    approach_heading = float(np.interp(order.time, time, heading))
    heading_sign = 1 if heading[hold.end] >= approach_heading else -1
    heading_change = heading_sign * (heading - approach_heading)

    yaw_rate = None
    if "yaw_rate" in samples and not is_zigzag:  # No figure of a zigzag needs the yaw rate.
        yaw_rate, gyro_warnings = _checked_yaw_rate(samples["yaw_rate"], time, heading_change, hold)
        warnings += gyro_warnings

    return Record(
        time=time - order.time,
        heading=heading_change,
        rudder=hold.sign * samples["rudder"],
        yaw_rate=yaw_rate,
        x=samples.get("x"),
        y=samples.get("y"),
        speed=samples.get("speed"),
        heel=samples.get("heel"),
        order_time=order_time,
        held_from=float(time[hold.start] - order.time),
        approach_heading=approach_heading,
        heading_sign=heading_sign,
        rudder_sign=hold.sign,
        rudder_angle=hold.angle,
        starts_in_turn=hold.start == 0 and stated_order is None,
        warnings=tuple(warnings),
    )


def _checked_yaw_rate(
    yaw_rate: Array, time: Array, heading: Array, hold: Hold
) -> tuple[Array | None, list[Note]]:
    """The yaw rate with the heading's sign; or None and a warning, if the two disagree."""
    held = slice(hold.start, hold.end + 1)
    signed_turn_by_gyro = float(np.trapezoid(yaw_rate[held], time[held]))
    turn_by_gyro = abs(signed_turn_by_gyro)
    turn_by_heading = heading[hold.end] - heading[hold.start]
    if abs(turn_by_gyro - turn_by_heading) < _GYRO_TOLERANCE * turn_by_heading:
        return yaw_rate * np.sign(signed_turn_by_gyro), []  # A gyro may count the other way round.
    message = (
        f"the column of the yaw rate is not used: it adds up to {np.degrees(turn_by_gyro):.0f}° "
        f"while the heading changes {np.degrees(turn_by_heading):.0f}°; check its unit"
    )
    return None, [Note("data_quality", message)]


def _checked_order(
    samples: Mapping[str, Array], time_scale: float, is_zigzag: bool, stated_order: float | None
) -> Order:
    time, rudder = samples["time"], samples["rudder"]
    largest_angle = np.abs(rudder).max()
    if not _LEAST_RUDDER <= largest_angle <= _MOST_RUDDER:
        raise InputError(
            f"the rudder reaches {np.degrees(largest_angle):.3g}°; check its column and its unit"
        )
    stated_time = None if stated_order is None else stated_order * time_scale
    if stated_time is not None and not time[0] <= stated_time < time[-1]:
        raise InputError(
            f"the order at {stated_order:g} s is outside the record; give it in the record's own "
            "time"
        )
    order = find_order(time, rudder, samples["heading"], is_zigzag, stated_time)
    if order is not None:
        return order
    if stated_order is None:
        raise InputError("the rudder is never held over")
    raise InputError("the rudder is never held over after the stated order")
