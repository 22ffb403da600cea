"""The zigzag, and Nomoto's first-order model T dr/dt + r = K (δ + δ₀) (Hopkins 2003, 2-61)."""

from typing import Any

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_motions.record import Record, too_short
from towtank_motions.signals import crossing, separable_fit
from towtank_motions.track import approach_course, in_frame, track_of

_STEPS = 8000  # of the simulation
_POOR_MATCH = 0.15  # rms heading error, as a share of the switching angle


@attrs.frozen(eq=False)
class Zigzag:
    figures: dict[str, Any]
    nomoto_heading: Array  # rad, at the record's times from the first order on


def zigzag(record: Record, angle: float | None, antenna: complex, notes: list[Note]) -> Zigzag:
    """`angle` [rad] is the heading change at which the rudder is reversed; by default its own."""
    time, heading = record.time, record.heading
    reversals = _reversals(record)
    if not reversals:
        raise InputError(
            "the record is too short for a zigzag, or is not one: the rudder is never reversed"
        )
    if angle is None:
        rudder = record.rudder[time >= 0]
        opposite = rudder[rudder < 0.8 * rudder.min()]
        angle = float(
            np.radians(np.degrees((record.rudder_angle - np.median(opposite)) / 2).round())
        )
    switched = float(np.interp(record.release or reversals[0], time, heading))
    if not 0.6 < switched / angle < 1.6:
        message = (
            f"the rudder is reversed at a heading of {np.degrees(switched):.1f}°, not "
            f"{np.degrees(angle):g}°; set --angle"
        )
        notes.append(Note("data_quality", message))
    execute = crossing(time, heading, angle, 0)
    reach = crossing(time, -heading, 0, reversals[0])
    again = crossing(time, heading, angle, reversals[1]) if len(reversals) > 1 else None
    overshoots = _overshoots(record, reversals, angle)
    for figure, need, found in (
        ("the time to execute", "the heading to reach the switching angle", execute),
        ("the reach", "the heading to come back to the approach course", reach),
        ("the period", "the fourth execute", again),
    ):
        if found is None:
            notes.append(too_short(figure, need))
    if len(overshoots) < max(len(reversals), 2):
        notes.append(too_short(f"overshoot {len(overshoots) + 1}", "the heading to turn back"))
    nomoto, predicted = _nomoto(record, angle, notes)
    figures = {
        "switching_angle_deg": float(np.degrees(angle).round(9)),
        "time_to_execute_s": execute,
        "reach_s": reach,
        "period_s": None if again is None or execute is None else again - execute,
        "overshoots_deg": overshoots,
        **_widths(record, execute, antenna, notes),
        **nomoto,
    }
    return Zigzag(figures, predicted)


def _widths(
    record: Record, execute: float | None, antenna: complex, notes: list[Note]
) -> dict[str, float | None]:
    """How far the path goes to the first side: from the approach, and beyond the second execute."""
    widths: dict[str, float | None] = {"overshoot_width_m": None, "path_width_m": None}
    if record.x is None or record.y is None or execute is None:
        return widths
    position, hand = track_of(record, antenna)
    across = in_frame(position, approach_course(record, position, hand, notes), hand).imag
    back = crossing(record.time, -record.heading, 0, execute) or np.inf
    # The path lags the heading, so it is widest before the heading next comes back to the course.
    end = crossing(record.time, record.heading, 0, back) or np.inf
    swing = across[(record.time >= execute) & (record.time <= end)]
    if back > record.time[-1] or swing.argmax() == len(swing) - 1:
        notes.append(too_short("the overshoot width", "the path to turn back"))
        return widths
    widest = float(swing.max())
    return {
        "overshoot_width_m": widest - float(np.interp(execute, record.time, across)),
        "path_width_m": widest,
    }


def _reversals(record: Record) -> list[float]:
    """When the rudder passes half its angle, on each new side."""
    times, sign = [record.held_from], -1
    while (
        found := crossing(record.time, sign * record.rudder, record.rudder_angle / 2, times[-1])
    ) is not None:
        times.append(found)
        sign = -sign
    return times[1:]


def _overshoots(record: Record, reversals: list[float], angle: float) -> list[float]:
    noise = 1.5 * np.median(np.abs(np.diff(record.heading, 2))) / np.sqrt(6)
    found = []
    for index, (start, end) in enumerate(
        zip([0, *reversals], [*reversals[1:], np.inf], strict=False)
    ):
        swing = (-1) ** index * record.heading[(record.time > start) & (record.time <= end)]
        if swing.max() - swing[-1] < 0.01 * angle + 5 * noise:
            break
        found.append(float(np.degrees(swing.max() - angle)))
    return found


def _nomoto(record: Record, angle: float, notes: list[Note]) -> tuple[dict[str, float], Array]:
    """Fit the heading itself, not its noisy derivatives. 1/T may pass through zero."""
    from scipy.integrate import cumulative_trapezoid
    from scipy.signal import lfilter

    sampled = record.time[record.time >= 0]
    time, step = np.linspace(0, sampled[-1], _STEPS, retstep=True)
    forcing = np.array([np.interp(time, record.time, record.rudder), np.ones_like(time)])

    def basis(decay: float) -> Array:
        # The trapezoidal rule on dr/dt = −decay · r + forcing, from rest; then a first yaw rate.
        half = decay * step / 2
        means = np.pad((forcing[:, 1:] + forcing[:, :-1]) / 2, ((0, 0), (1, 0)))
        rates = [*lfilter([step], [1 + half, half - 1], means), np.exp(-decay * time)]
        headings = (
            np.interp(sampled, time, cumulative_trapezoid(r, time, initial=0)) for r in rates
        )
        return np.transpose([*headings, np.ones_like(sampled)])

    measured = record.heading[record.time >= 0]
    candidates = (
        np.concatenate([-np.geomspace(8, 0.05, 12), np.geomspace(0.05, 2000, 36)]) / sampled[-1]
    )
    decay, (gain, bias, *_), predicted = separable_fit(basis, measured, candidates)
    error = float(np.sqrt(np.mean((predicted - measured) ** 2)))
    if decay < 1 / sampled[-1]:
        message = "T is negative or longer than the record, as for an unstable ship; trust only K/T"
        notes.append(Note("data_quality", message))
    if error > _POOR_MATCH * angle:
        notes.append(
            Note(
                "data_quality", f"Nomoto's model misses the heading by {np.degrees(error):.1f}° rms"
            )
        )
    return {
        "nomoto_k_per_s": float(gain / decay),
        "nomoto_t_s": 1 / decay,
        "rudder_offset_deg": float(np.degrees(record.rudder_sign * bias / gain)),
        "heading_rms_error_deg": float(np.degrees(error)),
    }, predicted
