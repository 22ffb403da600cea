"""The pull-out: does the yaw rate die away once the rudder is amidships?"""

from collections.abc import Sequence
from typing import TypedDict

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_motions.manoeuvring.record import Record
from towtank_motions.results import degrees_or_none, too_short
from towtank_motions.signals import separable_fit, upcrossing

_DIED_AWAY = 0.05  # of the yaw rate in the turn
_TIME_CONSTANTS_TO_SETTLE = 3
_RESIDUAL_SHARE = 0.1  # The residual is measured over this last share of the time amidships.
_FEWEST_SAMPLES_AMIDSHIPS = 6
_TIME_CONSTANT_CANDIDATES = np.geomspace(0.002, 10, 30)  # as shares of the time amidships


class PulloutSideDict(TypedDict):
    turn_yaw_rate_deg_s: float
    residual_yaw_rate_deg_s: float
    limit_yaw_rate_deg_s: float | None
    time_constant_s: float | None
    settled: bool


class PulloutDict(TypedDict, total=False):
    residual_yaw_rate_deg_s: float
    stable: bool | None
    sides: list[PulloutSideDict]


@attrs.frozen(kw_only=True)
class PulloutSide:
    """A pull-out from one side. Yaw rates [rad/s] are positive to the side of the turn.

    Attributes:
        heading_sign: The sign that the turn has in the recorded heading.
        limit_yaw_rate, time_constant: They are those of an exponential fit.
        settled: Whether the record is long enough for that fit to be trusted.
    """

    heading_sign: int
    turn_yaw_rate: float
    residual_yaw_rate: float
    limit_yaw_rate: float
    time_constant: float
    settled: bool

    def to_dict(self) -> PulloutSideDict:
        """In JSON the yaw rates have the sign of the recorded heading."""
        limit = self.heading_sign * self.limit_yaw_rate if self.settled else None
        residual = self.heading_sign * self.residual_yaw_rate
        return {
            "turn_yaw_rate_deg_s": float(np.degrees(self.heading_sign * self.turn_yaw_rate)),
            "residual_yaw_rate_deg_s": float(np.degrees(residual)),
            "limit_yaw_rate_deg_s": degrees_or_none(limit),
            "time_constant_s": self.time_constant if self.settled else None,
            "settled": self.settled,
        }


@attrs.frozen
class Pullout:
    """One side or both. `stable` is None if the records are too short for a verdict."""

    sides: tuple[PulloutSide, ...]
    stable: bool | None
    warnings: tuple[Note, ...]

    def to_dict(self) -> PulloutDict:
        sides = [side.to_dict() for side in self.sides]
        return {
            "residual_yaw_rate_deg_s": sides[0]["residual_yaw_rate_deg_s"],
            "stable": self.stable,
            "sides": sides,
        }


def analyse_pullout(records: Sequence[Record]) -> Pullout:
    """Judge the ship's stability from one pull-out, or from one to each side."""
    if len(records) == 2 and records[0].heading_sign == records[1].heading_sign:
        raise InputError(
            "both pull-outs are from the same side; give one from port and one from starboard"
        )
    sides = tuple(_analyse_side(record) for record in records)
    stable = _is_stable(sides)
    warnings = []
    if stable is None:
        warnings.append(too_short("a verdict on stability", "the yaw rate to settle"))
    elif not stable and len(sides) == 1:
        message = (
            "one side cannot tell instability from a rudder offset; add the other side's record"
        )
        warnings.append(Note("data_quality", message))
    return Pullout(sides, stable, tuple(warnings))


def _is_stable(sides: Sequence[PulloutSide]) -> bool | None:
    # A yaw rate that both sides share is a bias of hull or rudder. It cancels in these means.
    residual = np.mean([side.residual_yaw_rate for side in sides])
    limit = np.mean([side.limit_yaw_rate for side in sides])
    in_turn = np.mean([abs(side.turn_yaw_rate) for side in sides])
    if residual < _DIED_AWAY * in_turn:
        return True
    if all(side.settled for side in sides):
        return bool(limit < _DIED_AWAY * in_turn)
    return None


def _analyse_side(record: Record) -> PulloutSide:
    release_time, amidships_time = _release_and_amidships_times(record)
    amidships = record.time > amidships_time
    elapsed = record.time[amidships] - amidships_time
    duration = elapsed[-1]

    def basis(time_constant: float) -> Array:
        """The heading is a constant, plus the limit of the yaw rate times time, plus a decay."""
        return np.transpose([np.ones_like(elapsed), elapsed, np.exp(-elapsed / time_constant)])

    fit = separable_fit(basis, record.heading[amidships], duration * _TIME_CONSTANT_CANDIDATES)
    end = record.time[-1]
    return PulloutSide(
        heading_sign=record.heading_sign,
        turn_yaw_rate=record.mean_yaw_rate(0.8 * release_time, release_time),
        residual_yaw_rate=record.mean_yaw_rate(end - _RESIDUAL_SHARE * duration, end),
        limit_yaw_rate=float(fit.weights[1]),
        time_constant=fit.parameter,
        settled=bool(duration > _TIME_CONSTANTS_TO_SETTLE * fit.parameter),
    )


def _release_and_amidships_times(record: Record) -> tuple[float, float]:
    """When the rudder leaves its angle, and when it is back within a tenth of that angle."""
    too_short_error = InputError(
        "the record is too short for a pull-out: the rudder does not stay amidships after the turn"
    )
    release_time = record.release_time
    if release_time is None:
        raise too_short_error
    level = 0.1 * record.rudder_angle
    amidships_time = upcrossing(record.time, -record.rudder, -level, after=release_time)
    if amidships_time is None:
        raise too_short_error
    later_rudder = record.rudder[record.time > amidships_time]
    if len(later_rudder) < _FEWEST_SAMPLES_AMIDSHIPS:
        raise too_short_error
    if np.abs(later_rudder).max() > 0.5 * record.rudder_angle:
        raise InputError("the rudder is put over again after the turn; end the record before that")
    return release_time, amidships_time
