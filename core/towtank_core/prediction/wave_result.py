"""The power in irregular waves, as a result."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.recipe import Recipe
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import KNOT
from towtank_core.prediction.provenance import CaseDict, ProvenanceDict, describe_case
from towtank_core.waves.response import Tails
from towtank_core.waves.spectra import PeriodKind, Sea, SeaDict


class WavePointDict(SeaDict):
    speed_knots: float
    method: str
    power_increase_kW: float
    calm_power_kW: float | None
    delivered_power_kW: float | None
    torque_kNm: float | None
    rpm: float | None
    energy_outside: float


class ExcludedMethodDict(TypedDict):
    stage: str
    method: str
    reason: str


class WavesDict(TypedDict):
    """What `towtank.waves` returns."""

    case: CaseDict
    recipe: dict[str, str]
    spectrum: str
    tails: Tails
    points: list[WavePointDict]
    not_applicable: list[ExcludedMethodDict]
    failures: list[ExcludedMethodDict]
    warnings: list[WarningDict]
    provenance: ProvenanceDict


@attrs.frozen(eq=False, kw_only=True)
class WavePoint:
    """One method's result at one ship speed in one sea, in SI. Powers are delivered powers.

    Attributes:
        calm_power: It is None if the recipe gives no calm-water point; so are the totals.
        revolutions: The total in waves. It is also None if the method gives no increase of it.
        energy_outside: The share of the sea's energy beyond the tested frequencies.
    """

    speed: float
    sea: Sea
    method: str
    power_increase: float
    calm_power: float | None
    revolutions: float | None
    energy_outside: float

    @property
    def delivered_power(self) -> float | None:
        return None if self.calm_power is None else self.calm_power + self.power_increase

    @property
    def torque(self) -> float | None:
        if self.delivered_power is None or self.revolutions is None:
            return None
        return self.delivered_power / (2 * np.pi * self.revolutions)

    def to_dict(self) -> WavePointDict:
        return {
            "speed_knots": round(self.speed / KNOT, 10),
            **self.sea.to_dict(),
            "method": self.method,
            "power_increase_kW": self.power_increase / 1e3,
            "calm_power_kW": _in_thousands(self.calm_power),
            "delivered_power_kW": _in_thousands(self.delivered_power),
            "torque_kNm": _in_thousands(self.torque),
            "rpm": None if self.revolutions is None else 60 * self.revolutions,
            "energy_outside": self.energy_outside,
        }


@attrs.frozen(eq=False, kw_only=True)
class PowerInWaves:
    """The points of every method, and what they were computed from.

    Attributes:
        recipe: It gives the calm-water point.
        spectrum: The name of a standard spectrum, or of the file of a measured one.
        period_kind: The kind of period by which the user stated the seas.
    """

    case: Case
    recipe: Recipe
    spectrum: str
    period_kind: PeriodKind
    tails: Tails
    points: tuple[WavePoint, ...]
    not_applicable: tuple[Exclusion, ...]
    failures: tuple[Exclusion, ...]
    warnings: tuple[Note, ...]
    provenance: ProvenanceDict

    def to_dict(self) -> WavesDict:
        return {
            "case": describe_case(self.case),
            "recipe": self.recipe.labels(),
            "spectrum": self.spectrum,
            "tails": self.tails,
            "points": [point.to_dict() for point in self.points],
            "not_applicable": [_as_dict(exclusion) for exclusion in self.not_applicable],
            "failures": [_as_dict(exclusion) for exclusion in self.failures],
            "warnings": warnings_as_dicts(self.warnings),
            "provenance": self.provenance,
        }


def _in_thousands(value: float | None) -> float | None:
    return None if value is None else value / 1e3


def _as_dict(exclusion: Exclusion) -> ExcludedMethodDict:
    return {"stage": exclusion.stage, "method": exclusion.method, "reason": exclusion.reason}
