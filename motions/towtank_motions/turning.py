"""The turning circle (Hopkins 2003, chapter 3, section 4.2)."""

from typing import Any

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Mask
from towtank_motions.record import Record, too_short
from towtank_motions.signals import crossing
from towtank_motions.track import Track, approach_course, in_frame, track_of

_TRANSIENT = np.radians(180)  # of heading change, before the turn counts as steady
_STEADY_ARC = np.radians(450)  # the last part of the turn that is fitted, at most
_ARC_FOR_DRIFT = np.radians(270)  # a shorter arc cannot tell a drift from another centre
_ARC_FOR_CIRCLE = np.radians(170)


@attrs.frozen(eq=False)
class Turn:
    """The figures, and the tracks as (along the approach) + i (towards the turn)."""

    figures: dict[str, Any]
    measured: Track
    corrected: Track | None


@attrs.frozen
class _Circle:
    radius: float
    drift: complex


def turning_circle(
    record: Record, correct_drift: bool, antenna: complex, notes: list[Note]
) -> Turn:
    if record.x is None or record.y is None:
        raise InputError("a turning circle needs the columns x and y")
    time = record.time
    held = time <= (record.release or time[-1])
    turned = float(record.heading[held & (time >= 0)].max())
    if turned < np.pi / 2:
        raise InputError(
            "the record is too short for a turning circle: the heading changes "
            f"{np.degrees(turned):.0f}° "
            "while the rudder is over, and the advance needs 90°"
        )
    position, hand = track_of(record, antenna)
    steady = held & (time > 0) & (record.heading >= max(_TRANSIENT, turned - _STEADY_ARC))
    arc = turned - _TRANSIENT if steady.sum() > 5 else 0
    with_drift = correct_drift and arc >= _ARC_FOR_DRIFT
    if correct_drift and not with_drift:
        notes.append(too_short("the drift correction", "450° of turn"))
    figures: dict[str, Any] = dict.fromkeys(
        ("final_diameter_m", "steady_yaw_rate_deg_s", "steady_speed_m_s", "logged_speed_m_s")
    )
    circle = _Circle(0, 0)
    if arc >= _ARC_FOR_CIRCLE:
        circle = _fit_circle(
            time[steady], position[steady], hand * record.heading[steady], with_drift
        )
        rate = record.mean_yaw_rate(time[steady][0], time[steady][-1])
        figures = {
            "final_diameter_m": 2 * circle.radius,
            "steady_yaw_rate_deg_s": float(np.degrees(rate)),
            "steady_speed_m_s": circle.radius * rate,
            "logged_speed_m_s": None
            if record.speed is None
            else float(record.speed[steady].mean()),
        }
    else:
        notes.append(too_short("the final diameter, steady yaw rate and speed", "350° of turn"))
    if turned < np.pi:
        notes.append(too_short("the tactical diameter", "180° of turn"))
    through_water = position - circle.drift * time
    course = approach_course(record, through_water, hand, notes)
    measured, corrected = (in_frame(track, course, hand) for track in (position, through_water))
    drift = {"x": circle.drift.real, "y": circle.drift.imag, "speed": abs(circle.drift)}
    figures = {
        **_distances(record, corrected, turned),
        **figures,
        **_heel(record, held & (time >= 0), steady if arc >= _ARC_FOR_CIRCLE else None),
        "drift_m_s": drift if with_drift else None,
        "uncorrected": _distances(record, measured, turned),
    }
    return Turn(figures, measured[held], corrected[held] if with_drift else None)


def _heel(record: Record, turning: Mask, steady: Mask | None) -> dict[str, float | None]:
    """From the heel of the approach, with the record's sign."""
    if record.heel is None:
        return {"steady_heel_deg": None, "largest_heel_deg": None}
    heel = np.degrees(record.heel - record.heel[record.time <= 0].mean())
    return {
        "steady_heel_deg": None if steady is None else float(heel[steady].mean()),
        "largest_heel_deg": float(heel[turning][np.abs(heel[turning]).argmax()]),
    }


def _fit_circle(time: Array, position: Track, heading: Array, with_drift: bool) -> _Circle:
    """In a steady turn, position = centre + A exp(i heading) + drift · time."""
    columns = [
        np.exp(1j * heading),
        np.ones_like(time),
        *([time - time.mean()] if with_drift else []),
    ]
    weights = np.linalg.lstsq(np.transpose(columns), position)[0]
    return _Circle(float(abs(weights[0])), complex(weights[2]) if with_drift else 0j)


def _distances(record: Record, track: Track, turned: float) -> dict[str, float | None]:
    def at(angle: float) -> complex:
        return complex(
            np.interp(crossing(record.time, record.heading, angle, 0) or 0, record.time, track)
        )

    return {
        "advance_m": at(np.pi / 2).real,
        "transfer_m": at(np.pi / 2).imag,
        "tactical_diameter_m": at(np.pi).imag if turned >= np.pi else None,
    }
