"""The track of the centre of gravity, in the frame of the approach."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from towtank_core import InputError, Note
from towtank_motions.record import Record
from towtank_motions.signals import crossing

Track: TypeAlias = NDArray[np.complex128]

_ON_AXIS = np.radians(25)
_CHORDS = 100


def track_of(record: Record, antenna: complex) -> tuple[Track, int]:
    """x + i y from the order on, and +1 if the first turn is from x towards y, else −1.

    `antenna` is where x and y are measured: ahead of the centre of gravity, plus i times towards
    the side to which the recorded heading grows.
    """
    assert record.x is not None
    assert record.y is not None
    position: Track = np.asarray(record.x + 1j * record.y, dtype=np.complex128)
    hand = _handedness(record, position)
    if antenna:
        bow = np.exp(1j * (approach_course(record, position, hand, []) + hand * record.heading))
        position = position - bow * complex(antenna.real, hand * record.side * antenna.imag)
    return position - np.interp(0, record.time, position), hand


def in_frame(track: Track, course: float, hand: int) -> Track:
    """As (along the approach) + i (towards the first turn)."""
    ahead = track * np.exp(-1j * course)
    return np.asarray(ahead if hand > 0 else np.conj(ahead))


def _handedness(record: Record, position: Track) -> int:
    time = np.linspace(0, record.time[-1], _CHORDS + 1)
    chords = np.diff(np.interp(time, record.time, position))
    heading = np.interp((time[1:] + time[:-1]) / 2, record.time, record.heading)
    right, left = (abs(np.sum(chords * np.exp(-1j * hand * heading))) for hand in (1, -1))
    if abs(right - left) <= 1e-9 * right:
        raise InputError(
            "the track does not turn with the heading; check x and y, and the heading's unit"
        )
    return 1 if right > left else -1


def approach_course(record: Record, track: Track, hand: int, notes: list[Note]) -> float:
    """The approach's direction in the x, y plane."""
    begun = crossing(record.time, record.heading, np.radians(3), 0) or record.time[1]
    start, end = np.interp([max(record.time[0], -5 * begun), begun], record.time, track)
    by_track = float(np.angle(end - start))
    # The heading is exact where the track is noisy and set by current. It may count from either
    # axis, either way round; the track tells which.
    by_heading = hand * record.side * record.approach
    by_heading += np.pi / 2 * round((by_track - by_heading) / (np.pi / 2))
    off = abs(by_heading - by_track)
    if off > _ON_AXIS:
        notes.append(
            Note(
                "data_quality",
                "the heading counts from neither axis, so the track gives the approach course",
            )
        )
        return by_track
    if off > _ON_AXIS / 8:
        notes.append(
            Note(
                "data_quality",
                f"the approach's track is {np.degrees(off):.0f}° off its heading, which is used",
            )
        )
    return by_heading
