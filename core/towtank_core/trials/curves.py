"""Power and rpm between the points of a ship's curve."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.speeds import MARGIN, Coverage, interpolate_runs
from towtank_core.trials.scoring import Score, leave_out


@attrs.frozen
class Point:
    """A ship's `speed` [m/s], `power` [W] and `revolutions` [1/s]."""

    speed: float
    power: float
    revolutions: float


@attrs.frozen(eq=False)
class Curve:
    """Several points as columns: `speed` [m/s], `power` [W] and `revolutions` [1/s]."""

    speed: Array
    power: Array
    revolutions: Array

    @classmethod
    def through(cls, points: Sequence[Point]) -> Self:
        return cls(
            speed=np.array([point.speed for point in points]),
            power=np.array([point.power for point in points]),
            revolutions=np.array([point.revolutions for point in points]),
        )

    def points(self) -> tuple[Point, ...]:
        return tuple(
            map(Point, self.speed.tolist(), self.power.tolist(), self.revolutions.tolist())
        )


def interpolate_power(known_speed: Array, known_power: Array, speed: Array) -> Array:
    """The power at each `speed`. P/V³ is interpolated, because it varies little."""
    return interpolate_runs(known_speed, known_power / known_speed**3, speed) * speed**3


def interpolate_revolutions(known_speed: Array, known_revolutions: Array, speed: Array) -> Array:
    """The revolutions at each `speed`. n/V is interpolated, because it varies little."""
    return interpolate_runs(known_speed, known_revolutions / known_speed, speed) * speed


def score_curve(curve: Trials, trials: Trials, case: Case | None) -> Score:
    """A tabulated curve against the trial points that it reaches.

    If the two give different kinds of power, the `case` gives the efficiencies between them.
    """
    if case is not None:
        to_trial_power = case.efficiency(curve.power_kind) / case.efficiency(trials.power_kind)
    elif curve.power_kind == trials.power_kind:
        to_trial_power = 1.0
    else:
        raise InputError(
            f"{curve.place()} gives {curve.power_kind} and {trials.place()} gives "
            f"{trials.power_kind}; give the same power in both, or name a case for its efficiencies"
        )

    too_far = f"it is more than {MARGIN:.0%} beyond the speeds of {curve.place()}"
    in_reach = Coverage.of(curve.V).allows(trials.V)
    scored, left_out = leave_out(trials, [None if reached else too_far for reached in in_reach])
    if scored is None:
        raise InputError(f"{curve.place()}: reaches no trial speed; check the units of V")

    power = to_trial_power * interpolate_power(curve.V, curve.power, scored.V)
    if not 0.1 < np.median(power / scored.power) < 10:
        raise InputError(
            f"{curve.place()}: its power is over ten times off the trials'; check the units"
        )
    revolutions = None
    if curve.n is not None:
        if np.isnan(curve.n).any():
            place = curve.place(int(np.isnan(curve.n).argmax()))
            raise InputError(f"{place}: has no rpm; give a curve's rpm on every row, or on none")
        revolutions = interpolate_revolutions(curve.V, curve.n, scored.V)
    return Score(scored, power, revolutions, left_out)
