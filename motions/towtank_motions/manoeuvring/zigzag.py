"""The zigzag: its times, its overshoots and the width of its path."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core import InputError, Note
from towtank_motions.manoeuvring.nomoto import NomotoFit, fit_nomoto
from towtank_motions.manoeuvring.record import Record
from towtank_motions.manoeuvring.reversals import Reversal, find_reversals, side_changes
from towtank_motions.manoeuvring.track import approach_frame, centre_of_gravity_track
from towtank_motions.results import too_short
from towtank_motions.signals import noise_level


class ZigzagDict(TypedDict, total=False):
    switching_angle_deg: float
    time_to_execute_s: float
    reach_s: float | None
    period_s: float | None
    reversal_headings_deg: list[float]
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
        switching_angle: The heading change at which the rudder should be reversed.
        time_to_execute: The time of the second execute. The rudder order is the first execute.
        reach: The time at which the heading is back on the approach course.
        period: The time from the second execute to the fourth.
        overshoots: How far the heading goes beyond that of each reversal.
    """

    switching_angle: float
    time_to_execute: float
    reach: float | None
    period: float | None
    reversals: tuple[Reversal, ...]
    overshoots: tuple[float, ...]
    widths: Widths | None
    nomoto: NomotoFit
    warnings: tuple[Note, ...]

    def to_dict(self) -> ZigzagDict:
        reversal_headings = [reversal.heading for reversal in self.reversals]
        return {
            "switching_angle_deg": float(np.degrees(self.switching_angle).round(9)),
            "time_to_execute_s": self.time_to_execute,
            "reach_s": self.reach,
            "period_s": self.period,
            "reversal_headings_deg": np.degrees(reversal_headings).tolist(),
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
    if not side_changes(record):
        raise InputError(
            "the record is too short for a zigzag, or is not one: the rudder is never reversed"
        )
    if switching_angle is None:
        switching_angle = _nominal_rudder_angle(record)
    reversals = find_reversals(record, switching_angle)
    warnings = _off_angle_warnings(reversals, switching_angle)
    second_execute = _execute_time(record, reversals[0], switching_angle, after=0)

    reach = record.time_back_on_course(after=reversals[0].time)
    if reach is None:
        warnings.append(too_short("the reach", "the heading to come back to the approach course"))

    fourth_execute = _fourth_execute(record, reversals, switching_angle)
    period = None
    if fourth_execute is None:
        warnings.append(too_short("the period", "the fourth execute"))
    else:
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
        reversals=tuple(reversals),
        overshoots=tuple(overshoots),
        widths=widths,
        nomoto=nomoto,
        warnings=(*warnings, *nomoto.warnings, *width_warnings),
    )


def _nominal_rudder_angle(record: Record) -> float:
    """The mean of the rudder's angles on the two sides, to a whole degree [rad]."""
    rudder = record.rudder[record.time >= 0]
    opposite_angle = -np.median(rudder[rudder < 0.8 * rudder.min()])
    mean_angle = (record.rudder_angle + opposite_angle) / 2
    return float(np.radians(np.degrees(mean_angle).round()))


def _off_angle_warnings(reversals: list[Reversal], switching_angle: float) -> list[Note]:
    """Warn if the rudder is reversed at quite another heading than the switching angle."""
    misses = []
    for number, reversal in enumerate(reversals, 1):
        if reversal.is_off_angle:
            misses.append(f"{np.degrees(reversal.heading):.1f}° (reversal {number})")
    if not misses:
        return []
    message = (
        f"the rudder is reversed at a heading of {', '.join(misses)}, not "
        f"{np.degrees(switching_angle):g}°. The figures count from the real reversals, so they "
        "are not those of a standard zigzag; "
    )
    if len(misses) == len(reversals):
        message += "if another switching angle was meant, set --angle"
    else:
        message += "check the heading at the rudder order, or repeat the run"
    return [Note("data_quality", message)]


def _execute_time(
    record: Record, reversal: Reversal, switching_angle: float, after: float
) -> float:
    """The time at the switching angle, or that of the reversal if it is off that angle."""
    at_switching_angle = record.time_of_heading(switching_angle, after)
    if reversal.is_off_angle or at_switching_angle is None:
        return reversal.time
    back_on_course = record.time_back_on_course(after=reversal.time) or np.inf
    is_in_this_swing = at_switching_angle < back_on_course
    return at_switching_angle if is_in_this_swing else reversal.time


def _fourth_execute(
    record: Record, reversals: list[Reversal], switching_angle: float
) -> float | None:
    if len(reversals) > 2:
        return _execute_time(record, reversals[2], switching_angle, after=reversals[1].time)
    if len(reversals) == 2 and not reversals[0].is_off_angle:
        # A run often ends at the switching angle, without another reversal.
        return record.time_of_heading(switching_angle, after=reversals[1].time)
    return None


def _overshoots(record: Record, reversals: list[Reversal], switching_angle: float) -> list[float]:
    """The overshoot of each swing in which the heading clearly turns back [rad]."""
    least_return = 0.01 * switching_angle + 5 * noise_level(record.heading)
    ends = [*side_changes(record)[1:], np.inf]
    overshoots = []
    for reversal, end in zip(reversals, ends, strict=True):
        in_swing = (record.time > reversal.time) & (record.time <= end)
        swing = np.append(reversal.heading, reversal.side * record.heading[in_swing])
        if swing.max() - swing[-1] < least_return:
            break
        overshoots.append(float(swing.max() - reversal.heading))
    return overshoots


def _widths(
    record: Record, second_execute: float, antenna: complex
) -> tuple[Widths | None, list[Note]]:
    """The widths of the path, if the record gives them, and any warnings."""
    if record.x is None or record.y is None:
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
