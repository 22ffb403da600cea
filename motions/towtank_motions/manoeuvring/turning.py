"""The turning circle (Hopkins 2003, chapter 3, section 4.2)."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Mask
from towtank_motions.manoeuvring.record import Record
from towtank_motions.manoeuvring.track import Track, approach_frame, centre_of_gravity_track
from towtank_motions.results import degrees_or_none, too_short

_TRANSIENT = np.radians(180)  # of heading change, before the turn counts as steady
_LONGEST_FITTED_ARC = np.radians(450)
_ARC_FOR_DRIFT = np.radians(270)  # A shorter steady arc cannot tell a drift from another centre.
_ARC_FOR_CIRCLE = np.radians(170)
_FEWEST_STEADY_SAMPLES = 6

# The JSON keys of the figures that are read from the track, so that a drift changes them.
TRACK_FIGURES = (
    "advance_m",
    "transfer_m",
    "tactical_diameter_m",
    "final_diameter_m",
    "steady_speed_m_s",
)


class UncorrectedDict(TypedDict):
    advance_m: float
    transfer_m: float
    tactical_diameter_m: float | None
    final_diameter_m: float | None
    steady_speed_m_s: float | None


class DriftDict(TypedDict):
    x: float
    y: float
    speed: float


class TurningDict(TypedDict, total=False):
    advance_m: float
    transfer_m: float
    tactical_diameter_m: float | None
    final_diameter_m: float | None
    steady_yaw_rate_deg_s: float | None
    steady_speed_m_s: float | None
    logged_speed_m_s: float | None
    steady_heel_deg: float | None
    largest_heel_deg: float | None
    drift_m_s: DriftDict | None
    drift_corrected: bool
    uncorrected: UncorrectedDict
    in_ship_lengths: dict[str, float]


@attrs.frozen(eq=False)
class TurnTrack:
    """A track while the rudder is over, and the distances read from it [m].

    Attributes:
        positions: They are (along the approach) + i (towards the turn).
        advance, transfer: They are taken at 90° of heading change.
        tactical_diameter: It is taken at 180°.
    """

    positions: Track
    advance: float
    transfer: float
    tactical_diameter: float | None


@attrs.frozen
class SteadyTurn:
    """The circle at the end of a turn, in SI.

    Attributes:
        logged_speed: The mean of the record's speed column, if it has one.
        heel: The mean change from the heel of the approach, if the record has the heel.
        drift: The velocity of the circle's centre as x + i y, if it is fitted.
    """

    diameter: float
    yaw_rate: float
    logged_speed: float | None
    heel: float | None
    drift: complex | None

    @property
    def speed(self) -> float:
        return self.diameter / 2 * self.yaw_rate


@attrs.frozen(eq=False, kw_only=True)
class TurningCircle:
    """The figures of a turn. Those for which the record is too short are None.

    Attributes:
        corrected: The track with the drift taken off, if the drift is fitted.
        measured_steady: The circle that is fitted without a drift.
        largest_heel: The largest change from the heel of the approach, with its sign [rad].
        ship_length: [m], if the distances are also wanted in ship lengths.
    """

    measured: TurnTrack
    corrected: TurnTrack | None
    steady: SteadyTurn | None
    measured_steady: SteadyTurn | None
    largest_heel: float | None
    ship_length: float | None
    warnings: tuple[Note, ...]

    @property
    def track(self) -> TurnTrack:
        """The track that gives the figures: the corrected track if there is one."""
        return self.corrected or self.measured

    def to_dict(self) -> TurningDict:
        track, steady = self.track, self.steady
        figures: TurningDict = {
            "advance_m": track.advance,
            "transfer_m": track.transfer,
            "tactical_diameter_m": track.tactical_diameter,
            "final_diameter_m": steady.diameter if steady else None,
            "steady_yaw_rate_deg_s": degrees_or_none(steady.yaw_rate) if steady else None,
            "steady_speed_m_s": steady.speed if steady else None,
            "logged_speed_m_s": steady.logged_speed if steady else None,
            "steady_heel_deg": degrees_or_none(steady.heel) if steady else None,
            "largest_heel_deg": degrees_or_none(self.largest_heel),
            "drift_m_s": self._drift_as_dict(),
            "drift_corrected": self.corrected is not None,
            "uncorrected": self._uncorrected_as_dict(),
        }
        if self.ship_length is not None:
            figures["in_ship_lengths"] = self._distances_over(self.ship_length)
        return figures

    def _uncorrected_as_dict(self) -> UncorrectedDict:
        track, steady = self.measured, self.measured_steady
        return {
            "advance_m": track.advance,
            "transfer_m": track.transfer,
            "tactical_diameter_m": track.tactical_diameter,
            "final_diameter_m": steady.diameter if steady else None,
            "steady_speed_m_s": steady.speed if steady else None,
        }

    def _drift_as_dict(self) -> DriftDict | None:
        if self.steady is None or self.steady.drift is None:
            return None
        drift = self.steady.drift
        return {"x": drift.real, "y": drift.imag, "speed": abs(drift)}

    def _distances_over(self, length: float) -> dict[str, float]:
        distances = {
            "advance": self.track.advance,
            "transfer": self.track.transfer,
            "tactical_diameter": self.track.tactical_diameter,
            "final_diameter": self.steady.diameter if self.steady else None,
        }
        return {name: metres / length for name, metres in distances.items() if metres is not None}


def analyse_turn(
    record: Record, correct_drift: bool, antenna: complex, ship_length: float | None
) -> TurningCircle:
    """Give the figures of a turn. `antenna` is as `centre_of_gravity_track` takes it."""
    if record.x is None or record.y is None:
        raise InputError("a turning circle needs the columns x and y")
    before_release = record.time <= (record.release_time or record.time[-1])
    turning = before_release & (record.time >= 0)
    total_turn = float(record.heading[turning].max())
    if total_turn < np.pi / 2:
        raise InputError(
            "the record is too short for a turning circle: the heading changes "
            f"{np.degrees(total_turn):.0f}° while the rudder is over, and the advance needs 90°"
        )
    over_ground, turn_sign = centre_of_gravity_track(record, antenna)
    steady = _steady_turn(record, over_ground, turn_sign, turning, correct_drift)
    drift = steady.drift if steady else None

    warnings = []
    if correct_drift and drift is None:
        warnings.append(_no_drift_correction(total_turn, steady))
    if steady is None:
        warnings.append(too_short("the final diameter, steady yaw rate and speed", "350° of turn"))
    if total_turn < np.pi:
        warnings.append(too_short("the tactical diameter", "180° of turn"))

    through_water = over_ground if drift is None else over_ground - drift * record.time
    frame = approach_frame(record, through_water, turn_sign)
    measured = _turn_track(record, frame.transform(over_ground), before_release, total_turn)
    corrected = None
    if drift is not None:
        corrected = _turn_track(record, frame.transform(through_water), before_release, total_turn)
    return TurningCircle(
        measured=measured,
        corrected=corrected,
        steady=steady,
        measured_steady=_steady_turn(record, over_ground, turn_sign, turning, correct_drift=False),
        largest_heel=_largest_heel(record, turning),
        ship_length=ship_length,
        warnings=(*warnings, *frame.warnings),
    )


def _no_drift_correction(total_turn: float, steady: SteadyTurn | None) -> Note:
    """The warning that names each figure which lacks its drift correction."""
    names = ["advance", "transfer"]
    if total_turn >= np.pi:
        names.append("tactical diameter")
    if steady is not None:
        names += ["final diameter", "steady speed"]
    need = (
        f"450° of turn, and has {np.degrees(total_turn):.0f}°. The {', '.join(names[:-1])} and "
        f"{names[-1]} are uncorrected, so any current or wind drift is still in them"
    )
    return too_short("the drift correction", need)


def _steady_turn(
    record: Record, track: Track, turn_sign: int, turning: Mask, correct_drift: bool
) -> SteadyTurn | None:
    """Fit position = A exp(i heading) + centre + drift · time to the last part of the turn."""
    total_turn = record.heading[turning].max()
    steady_from = max(_TRANSIENT, total_turn - _LONGEST_FITTED_ARC)
    steady = turning & (record.heading >= steady_from)
    steady_arc = total_turn - _TRANSIENT
    if steady.sum() < _FEWEST_STEADY_SAMPLES or steady_arc < _ARC_FOR_CIRCLE:
        return None

    time = record.time[steady]
    fits_drift = correct_drift and steady_arc >= _ARC_FOR_DRIFT
    basis = [np.exp(1j * turn_sign * record.heading[steady]), np.ones_like(time)]
    if fits_drift:
        basis.append(time - time.mean())
    weights = np.linalg.lstsq(np.transpose(basis), track[steady])[0]
    heel = _heel_change(record)
    return SteadyTurn(
        diameter=2 * float(abs(weights[0])),
        yaw_rate=record.mean_yaw_rate(time[0], time[-1]),
        logged_speed=None if record.speed is None else float(record.speed[steady].mean()),
        heel=None if heel is None else float(heel[steady].mean()),
        drift=complex(weights[2]) if fits_drift else None,
    )


def _heel_change(record: Record) -> Array | None:
    """The heel less that of the approach, with the record's sign [rad]."""
    if record.heel is None:
        return None
    return np.asarray(record.heel - record.heel[record.time <= 0].mean())


def _largest_heel(record: Record, turning: Mask) -> float | None:
    heel = _heel_change(record)
    if heel is None:
        return None
    heel_in_turn = heel[turning]
    return float(heel_in_turn[np.abs(heel_in_turn).argmax()])


def _turn_track(record: Record, track: Track, before_release: Mask, total_turn: float) -> TurnTrack:
    def position_at(heading: float) -> complex:
        time = record.time_of_heading(heading)
        assert time is not None
        return complex(np.interp(time, record.time, track))

    at_right_angle = position_at(np.pi / 2)
    return TurnTrack(
        positions=track[before_release],
        advance=at_right_angle.real,
        transfer=at_right_angle.imag,
        tactical_diameter=position_at(np.pi).imag if total_turn >= np.pi else None,
    )
