"""The power that waves add on a sea trial: each run against the calm-water curve."""

from collections.abc import Mapping
from typing import TypedDict

import attrs

from towtank_core.case.tables import PowerKind
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import KNOT
from towtank_core.trials.scoring import Score


class RunInWavesDict(TypedDict):
    heading: str | None
    speed_knots: float
    power_kW: float
    calm_power_kW: float
    power_increase_kW: float
    share_of_power_in_waves: float
    share_of_calm_power: float


class AddedPowerDict(TypedDict):
    """What `towtank.added_power` returns."""

    power_kind: PowerKind
    points: list[RunInWavesDict]
    warnings: list[WarningDict]
    provenance: Mapping[str, object]


@attrs.frozen
class RunInWaves:
    """A run's speed [m/s] and power [W], and the calm-water power at that speed [W]."""

    label: str | None
    speed: float
    power: float
    calm_power: float

    @property
    def power_increase(self) -> float:
        return self.power - self.calm_power

    def to_dict(self) -> RunInWavesDict:
        return {
            "heading": self.label,
            "speed_knots": self.speed / KNOT,
            "power_kW": self.power / 1e3,
            "calm_power_kW": self.calm_power / 1e3,
            "power_increase_kW": self.power_increase / 1e3,
            "share_of_power_in_waves": self.power_increase / self.power,
            "share_of_calm_power": self.power_increase / self.calm_power,
        }


@attrs.frozen(eq=False, kw_only=True)
class AddedPower:
    power_kind: PowerKind
    runs: tuple[RunInWaves, ...]
    warnings: tuple[Note, ...]
    provenance: Mapping[str, object]

    def to_dict(self) -> AddedPowerDict:
        return {
            "power_kind": self.power_kind,
            "points": [run.to_dict() for run in self.runs],
            "warnings": warnings_as_dicts(self.warnings),
            "provenance": self.provenance,
        }


def runs_in_waves(calm_curve_at_runs: Score) -> tuple[RunInWaves, ...]:
    """The runs, from a score whose trials are the runs and whose prediction is the calm curve."""
    trials = calm_curve_at_runs.trials
    labels = trials.ship or [None] * len(trials.V)
    columns = zip(labels, trials.V, trials.power, calm_curve_at_runs.power, strict=True)
    return tuple(
        RunInWaves(label, float(speed), float(power), float(calm_power))
        for label, speed, power, calm_power in columns
    )
