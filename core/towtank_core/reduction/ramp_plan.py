"""How fast to raise the revolutions in a load-varying ramp (Øyan 2012, 7.1 and 7.2)."""

from typing import TypedDict

import attrs

from towtank_core.errors import InputError
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.settings import Positive, Settings

_USUAL_INCREMENTS = (0.05, 0.3)  # 1/s², Øyan 2012, 7.3.1


class RampPlanDict(TypedDict):
    """What `towtank.plan` returns."""

    time_s: float
    increment_per_s2: float
    warnings: list[WarningDict]


@attrs.frozen
class RampPlan:
    """One run that sweeps a range of revolutions.

    Attributes:
        time: The duration of the run at steady speed [s].
        increment: The rise of the revolutions in each second [1/s²].
    """

    time: float
    increment: float
    notes: tuple[Note, ...]

    def to_dict(self) -> RampPlanDict:
        return {
            "time_s": self.time,
            "increment_per_s2": self.increment,
            "warnings": warnings_as_dicts(self.notes),
        }


class _Run(Settings):
    length: Positive
    speed: Positive
    revolutions: tuple[Positive, Positive]


def plan_ramp(length: float, speed: float, revolutions: tuple[float, float]) -> RampPlan:
    """Plan a run of this length [m] and speed [m/s] between two rates of revolutions [1/s]."""
    run = _Run(length=length, speed=speed, revolutions=revolutions)
    first, last = run.revolutions
    if last <= first:
        raise InputError("revolutions: give the lower end first, then the higher")
    time = run.length / run.speed
    increment = (last - first) / time
    low, high = _USUAL_INCREMENTS
    if low <= increment <= high:
        return RampPlan(time, increment, notes=())
    message = f"{low} to {high} rev/s per second is usual"
    if increment > high:
        message += "; split the range over several runs"
    return RampPlan(time, increment, notes=(Note("out_of_range", message),))
