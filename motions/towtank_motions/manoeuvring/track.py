"""The track of the centre of gravity, and the frame of the approach.

A position is the complex number x + i y, so that a rotation is a product.
"""

from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core import InputError, Note
from towtank_motions.manoeuvring.record import Record

Track: TypeAlias = NDArray[np.complex128]

# The angle between the track of the approach and its heading. Above the first limit there is a
# warning. Above the second limit the heading cannot be counted from the x axis or the y axis.
_NOTABLE_DEVIATION = np.radians(25) / 8
_MOST_DEVIATION = np.radians(25)
_TURN_BEGINS = np.radians(3)  # of heading change
_CHORDS = 100


@attrs.frozen
class ApproachFrame:
    """The axes along the approach and towards the first turn.

    Attributes:
        course: The direction of the approach, from x towards y [rad].
        turn_sign: +1 if the first turn is from x towards y, or else −1.
    """

    course: float
    turn_sign: int
    warnings: tuple[Note, ...] = ()

    def transform(self, track: Track) -> Track:
        """The track as (along the approach) + i (towards the first turn)."""
        rotated = track * np.exp(-1j * self.course)
        return np.asarray(rotated if self.turn_sign > 0 else np.conj(rotated))


def centre_of_gravity_track(record: Record, antenna: complex) -> tuple[Track, int]:
    """The track from the position at the order [m], and the `turn_sign` of `ApproachFrame`.

    `antenna` is where x and y are measured [m]. Its real part is ahead of the centre of gravity,
    and its imaginary part is towards the side to which the recorded heading grows.
    """
    assert record.x is not None
    assert record.y is not None
    track: Track = np.asarray(record.x + 1j * record.y, dtype=np.complex128)
    turn_sign = _turn_sign(record, track)
    if antenna:
        course = approach_frame(record, track, turn_sign).course
        bow_direction = np.exp(1j * (course + turn_sign * record.heading))
        offset = complex(antenna.real, turn_sign * record.heading_sign * antenna.imag)
        track = track - bow_direction * offset
    return track - np.interp(0, record.time, track), turn_sign


def _turn_sign(record: Record, track: Track) -> int:
    """Turned back by the heading with the right sign, all chords of the track point one way."""
    time = np.linspace(0, record.time[-1], _CHORDS + 1)
    chords = np.diff(np.interp(time, record.time, track))
    heading = np.interp((time[1:] + time[:-1]) / 2, record.time, record.heading)
    length_if_positive = abs(np.sum(chords * np.exp(-1j * heading)))
    length_if_negative = abs(np.sum(chords * np.exp(1j * heading)))
    if abs(length_if_positive - length_if_negative) <= 1e-9 * length_if_positive:
        raise InputError(
            "the track does not turn with the heading; check x and y, and the heading's unit"
        )
    return 1 if length_if_positive > length_if_negative else -1


def approach_frame(record: Record, track: Track, turn_sign: int) -> ApproachFrame:
    """Find the direction of the approach in the x, y plane."""
    turn_begins = record.time_of_heading(_TURN_BEGINS) or record.time[1]
    approach_begins = max(record.time[0], -5 * turn_begins)
    start, end = np.interp([approach_begins, turn_begins], record.time, track)
    course_by_track = float(np.angle(end - start))

    # The heading is exact, whereas the track is noisy and set by current. But the heading may
    # count from either axis, and either way round; the track tells which.
    course_by_heading = turn_sign * record.heading_sign * record.approach_heading
    right_angles = round((course_by_track - course_by_heading) / (np.pi / 2))
    course_by_heading += right_angles * np.pi / 2

    deviation = abs(course_by_heading - course_by_track)
    if deviation > _MOST_DEVIATION:
        message = "the heading counts from neither axis, so the track gives the approach course"
        return ApproachFrame(course_by_track, turn_sign, (Note("data_quality", message),))
    if deviation > _NOTABLE_DEVIATION:
        message = (
            f"the approach's track is {np.degrees(deviation):.0f}° off its heading, which is used"
        )
        return ApproachFrame(course_by_heading, turn_sign, (Note("data_quality", message),))
    return ApproachFrame(course_by_heading, turn_sign)
