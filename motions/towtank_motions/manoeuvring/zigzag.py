"""The zigzag: its times, its overshoots and the width of its path."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core import InputError, Note
from towtank_motions.manoeuvring.nomoto import NomotoFit, fit_nomoto
from towtank_motions.manoeuvring.record import Record
from towtank_motions.manoeuvring.track import approach_frame, centre_of_gravity_track
from towtank_motions.results import too_short
from towtank_motions.signals import upcrossing


class ZigzagDict(TypedDict, total=False):
    switching_angle_deg: float
    time_to_execute_s: float | None
    reach_s: float | None
    period_s: float | None
    overshoots_deg: list[float]
    overshoot_width_m: float | None
    path_width_m: float | None
    nomoto_k_per_s: float
    nomoto_t_s: float
    rudder_offset_deg: float
    heading_rms_error_deg: float


@attrs.frozen
class Widths:
    """How far the path goes to the first side [m].

    Attributes:
        path: It counts from the line of the approach.
        overshoot: It counts from the position at the second execute.
    """

    path: float
    overshoot: float


@attrs.frozen(eq=False, kw_only=True)
class Zigzag:
    """The figures of a zigzag, in SI. Those for which the record is too short are None.

    Attributes:
        switching_angle: The heading change at which the rudder is reversed.
        time_to_execute: The time of the second execute. The rudder order is the first execute.
        reach: The time at which the heading is back on the approach course.
        period: The time from the second execute to the fourth.
        overshoots: How far the heading goes beyond the switching angle, on each swing.
    """

    switching_angle: float
    time_to_execute: float | None
    reach: float | None
    period: float | None
    overshoots: tuple[float, ...]
    widths: Widths | None
    nomoto: NomotoFit
    warnings: tuple[Note, ...]

    def to_dict(self) -> ZigzagDict:
        return {
            "switching_angle_deg": float(np.degrees(self.switching_angle).round(9)),
            "time_to_execute_s": self.time_to_execute,
            "reach_s": self.reach,
            "period_s": self.period,
            "overshoots_deg": np.degrees(self.overshoots).tolist(),
            "overshoot_width_m": self.widths.overshoot if self.widths else None,
            "path_width_m": self.widths.path if self.widths else None,
            "nomoto_k_per_s": self.nomoto.k,
            "nomoto_t_s": self.nomoto.t,
            "rudder_offset_deg": float(np.degrees(self.nomoto.rudder_offset)),
            "heading_rms_error_deg": float(np.degrees(self.nomoto.rms_error)),
        }


def analyse_zigzag(record: Record, switching_angle: float | None, antenna: complex) -> Zigzag:
    """Give the figures of a zigzag. By default `switching_angle` [rad] is the rudder's angle."""
    reversals = _reversal_times(record)
    if not reversals:
        raise InputError(
            "the record is too short for a zigzag, or is not one: the rudder is never reversed"
        )
    if switching_angle is None:
        switching_angle = _nominal_rudder_angle(record)
    warnings = _check_switching_angle(record, switching_angle, reversals[0])

    second_execute = record.time_of_heading(switching_angle)
    if second_execute is None:
        need = "the heading to reach the switching angle"
        warnings.append(too_short("the time to execute", need))

    reach = record.time_back_on_course(after=reversals[0])
    if reach is None:
        warnings.append(too_short("the reach", "the heading to come back to the approach course"))

    fourth_execute = None
    if len(reversals) > 1:
        fourth_execute = record.time_of_heading(switching_angle, after=reversals[1])
    period = None
    if fourth_execute is None:
        warnings.append(too_short("the period", "the fourth execute"))
    elif second_execute is not None:
        period = fourth_execute - second_execute

    overshoots = _overshoots(record, reversals, switching_angle)
    if len(overshoots) < max(len(reversals), 2):
        warnings.append(too_short(f"overshoot {len(overshoots) + 1}", "the heading to turn back"))

    nomoto = fit_nomoto(record, switching_angle)
    widths, width_warnings = _widths(record, second_execute, antenna)
    return Zigzag(
        switching_angle=switching_angle,
        time_to_execute=second_execute,
        reach=reach,
        period=period,
        overshoots=tuple(overshoots),
        widths=widths,
        nomoto=nomoto,
        warnings=(*warnings, *nomoto.warnings, *width_warnings),
    )


def _reversal_times(record: Record) -> list[float]:
    """The times at which the rudder passes half its angle on a new side."""
    reversals: list[float] = []
    latest, new_side = record.held_from, -1
    while True:
        time = upcrossing(record.time, new_side * record.rudder, record.rudder_angle / 2, latest)
        if time is None:
            return reversals
        reversals.append(time)
        latest, new_side = time, -new_side


def _nominal_rudder_angle(record: Record) -> float:
    """The mean of the rudder's angles on the two sides, to a whole degree [rad]."""
    rudder = record.rudder[record.time >= 0]
    opposite_angle = -np.median(rudder[rudder < 0.8 * rudder.min()])
    mean_angle = (record.rudder_angle + opposite_angle) / 2
    return float(np.radians(np.degrees(mean_angle).round()))


def _check_switching_angle(
    record: Record, switching_angle: float, first_reversal: float
) -> list[Note]:
    """Warn if the rudder is first reversed at quite another heading."""
    heading = float(np.interp(record.release_time or first_reversal, record.time, record.heading))
    if 0.6 < heading / switching_angle < 1.6:
        return []
    message = (
        f"the rudder is reversed at a heading of {np.degrees(heading):.1f}°, not "
        f"{np.degrees(switching_angle):g}°; set --angle"
    )
    return [Note("data_quality", message)]


def _overshoots(record: Record, reversals: list[float], switching_angle: float) -> list[float]:
    """The overshoot of each swing in which the heading clearly turns back [rad]."""
    # The standard deviation of the compass's noise, from the second differences of the heading.
    noise = 1.5 * np.median(np.abs(np.diff(record.heading, 2))) / np.sqrt(6)
    least_return = 0.01 * switching_angle + 5 * noise

    # The peak that follows a reversal lies between the reversal before it and the one after it.
    starts = [0, *reversals[:-1]]
    ends = [*reversals[1:], np.inf]
    overshoots = []
    side = 1
    for start, end in zip(starts, ends, strict=True):
        swing = side * record.heading[(record.time > start) & (record.time <= end)]
        if swing.max() - swing[-1] < least_return:
            break
        overshoots.append(float(swing.max() - switching_angle))
        side = -side
    return overshoots


def _widths(
    record: Record, second_execute: float | None, antenna: complex
) -> tuple[Widths | None, list[Note]]:
    """The widths of the path, if the record gives them, and any warnings."""
    if record.x is None or record.y is None or second_execute is None:
        return None, []
    track, turn_sign = centre_of_gravity_track(record, antenna)
    frame = approach_frame(record, track, turn_sign)
    sideways = frame.transform(track).imag
    warnings = list(frame.warnings)

    back_on_course = record.time_back_on_course(after=second_execute)
    if back_on_course is not None:
        # The path lags the heading, so it is widest before the heading next passes the course.
        end = record.time_of_heading(0, after=back_on_course) or np.inf
        swing = sideways[(record.time >= second_execute) & (record.time <= end)]
        path_turns_back = swing.argmax() < len(swing) - 1
        if path_turns_back:
            widest = float(swing.max())
            at_execute = float(np.interp(second_execute, record.time, sideways))
            return Widths(path=widest, overshoot=widest - at_execute), warnings
    return None, [*warnings, too_short("the overshoot width", "the path to turn back")]
