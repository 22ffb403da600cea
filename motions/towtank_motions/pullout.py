"""The pull-out: does the yaw rate die away once the rudder is amidships?"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from towtank_core import InputError, Note
from towtank_motions.record import Record, too_short
from towtank_motions.signals import crossing, separable_fit

_DIED_AWAY = 0.05  # of the yaw rate in the turn
_SETTLED = 3  # time constants
_LAST_SHARE = 0.1  # of the time amidships, over which the residual is measured


def pullout(records: Sequence[Record], notes: list[Note]) -> dict[str, Any]:
    """One pull-out, or one from each side. Yaw rates have the sign of the recorded heading."""
    if len(records) == 2 and records[0].side == records[1].side:
        raise InputError(
            "both pull-outs are from the same side; give one from port and one from starboard"
        )
    sides = [_one_side(record) for record in records]
    turn = np.mean([abs(side["turn_yaw_rate_deg_s"]) for side in sides])

    def left(key: str) -> float:
        # With both sides, a yaw rate common to them is a bias of hull or rudder, not instability.
        rates = [record.side * side[key] for record, side in zip(records, sides, strict=True)]
        return float(np.mean(rates) / turn)

    stable: bool | None = None
    if left("residual_yaw_rate_deg_s") < _DIED_AWAY:
        stable = True
    elif all(side["settled"] for side in sides):
        stable = left("limit_yaw_rate_deg_s") < _DIED_AWAY
    else:
        notes.append(too_short("a verdict on stability", "the yaw rate to settle"))
    if stable is False and len(records) == 1:
        notes.append(
            Note(
                "data_quality",
                "one side cannot tell instability from a rudder offset; add the other side's "
                "record",
            )
        )
    return {
        "residual_yaw_rate_deg_s": sides[0]["residual_yaw_rate_deg_s"],
        "stable": stable,
        "sides": sides,
    }


def _one_side(record: Record) -> dict[str, Any]:
    time, release = record.time, record.release
    amidships = crossing(time, -record.rudder, -0.1 * record.rudder_angle, release or np.inf)
    if release is None or amidships is None or np.count_nonzero(time > amidships) < 6:
        raise InputError(
            "the record is too short for a pull-out: the rudder does not stay amidships after the "
            "turn"
        )
    after = time > amidships
    if np.abs(record.rudder[after]).max() > 0.5 * record.rudder_angle:
        raise InputError("the rudder is put over again after the turn; end the record before that")
    elapsed, span = time[after] - amidships, time[-1] - amidships
    lag, (_, limit, _), _ = separable_fit(
        lambda lag: np.transpose([np.ones_like(elapsed), elapsed, np.exp(-elapsed / lag)]),
        record.heading[after],
        span * np.geomspace(0.002, 10, 30),
    )
    to_degrees = record.side * 180 / np.pi
    settled = bool(span > _SETTLED * lag)
    return {
        "turn_yaw_rate_deg_s": to_degrees * record.mean_yaw_rate(0.8 * release, release),
        "residual_yaw_rate_deg_s": to_degrees
        * record.mean_yaw_rate(time[-1] - _LAST_SHARE * span, time[-1]),
        "limit_yaw_rate_deg_s": float(to_degrees * limit) if settled else None,
        "time_constant_s": lag if settled else None,
        "settled": settled,
    }
