"""A propeller alone: its faired curves, its best efficiency, and the ship's curves."""

from collections.abc import Mapping
from typing import Any, Self, TypedDict

import attrs
import numpy as np

from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.case.tables import OpenWater
from towtank_core.chain.findings import NOT_APPLICABLE, padded
from towtank_core.chain.guard import attempt
from towtank_core.chain.recipe import Choice
from towtank_core.errors import NotApplicable, PredictionError
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import Array
from towtank_core.propeller.curves import Curves
from towtank_core.stages.inputs import BladeFlow, Inputs, blade_reynolds_number
from towtank_core.stages.outputs import CurveShift

_TABLE_STEP = 0.05  # of J
_STEP_TOLERANCE = 0.05  # a round J this share of a step beyond the tested range is still listed
_PEAK_SEARCH_POINTS = 20_001


class CurvePointDict(TypedDict):
    J: float
    KT: float
    KQ: float
    eta_O: float | None


class PolynomialsDict(TypedDict):
    KT: list[float]
    KQ: list[float]


class DiagramDict(TypedDict):
    points: list[CurvePointDict]
    peak: CurvePointDict | None
    polynomials: PolynomialsDict


class ShipDiagramDict(DiagramDict):
    propeller_scaling: str


class OpenWaterDict(DiagramDict):
    """What `towtank.open_water` returns."""

    estimator: str | None
    ship: ShipDiagramDict | None
    warnings: list[WarningDict]
    provenance: Mapping[str, object]


@attrs.frozen
class CurvePoint:
    """The curves at one advance ratio. The efficiency η_O is None beyond zero thrust."""

    j: float
    kt: float
    kq: float
    efficiency: float | None

    @classmethod
    def on(cls, curves: Curves, j: float) -> Self:
        eta = efficiency(curves, np.array(j)).item()
        kt, kq = curves.thrust_coefficient(j).item(), curves.torque_coefficient(j).item()
        return cls(float(j), kt, kq, None if np.isnan(eta) else eta)

    def to_dict(self) -> CurvePointDict:
        return {"J": self.j, "KT": self.kt, "KQ": self.kq, "eta_O": self.efficiency}


@attrs.frozen(eq=False)
class Diagram:
    """K_T, K_Q and η_O at round values of J. `peak` is None if η_O still rises at the last run."""

    points: tuple[CurvePoint, ...]
    peak: CurvePoint | None
    curves: Curves

    @classmethod
    def of(cls, curves: Curves) -> Self:
        points = tuple(CurvePoint.on(curves, j) for j in _round_advance_ratios(curves))
        return cls(points, _peak(curves), curves)

    def to_dict(self) -> DiagramDict:
        return {
            "points": [point.to_dict() for point in self.points],
            "peak": self.peak.to_dict() if self.peak else None,
            "polynomials": {
                "KT": [coefficient.item() for coefficient in self.curves.kt],
                "KQ": [coefficient.item() for coefficient in self.curves.kq],
            },
        }


@attrs.frozen(eq=False, kw_only=True)
class OpenWaterResult:
    """The faired curves of a model propeller, and those of the ship if its data suffice.

    Attributes:
        title: The name of the case or of the table's file.
        propeller_scaling: The label of the method that gives the ship's curves.
    """

    title: str
    test: OpenWater
    model: Diagram
    ship: Diagram | None
    propeller_scaling: str
    notes: tuple[Note, ...]
    provenance: Mapping[str, object]

    def to_dict(self) -> OpenWaterDict:
        ship: ShipDiagramDict | None = None
        if self.ship:
            ship = {"propeller_scaling": self.propeller_scaling, **self.ship.to_dict()}
        return {
            **self.model.to_dict(),
            "estimator": self.test.estimator,
            "ship": ship,
            "warnings": warnings_as_dicts(self.notes),
            "provenance": self.provenance,
        }


def efficiency(curves: Curves, j: Array) -> Array:
    """η_O, and NaN beyond zero thrust."""
    kt, kq = curves.thrust_coefficient(j), curves.torque_coefficient(j)
    gives_thrust = (kt >= 0) & (kq > 0)
    return np.where(gives_thrust, j * kt / (2 * np.pi * np.where(gives_thrust, kq, 1)), np.nan)


def _round_advance_ratios(curves: Curves) -> Array:
    first_step = np.ceil(curves.j_low.item() / _TABLE_STEP - _STEP_TOLERANCE)
    last_step = np.floor(curves.j_high.item() / _TABLE_STEP + _STEP_TOLERANCE)
    j: Array = np.arange(first_step, last_step + 1) * _TABLE_STEP
    return j.round(9) + 0.0  # adding zero turns −0.0 into 0.0


def _peak(curves: Curves) -> CurvePoint | None:
    j = np.linspace(curves.j_low.item(), curves.j_high.item(), _PEAK_SEARCH_POINTS)
    best = int(np.nanargmax(efficiency(curves, j)))
    still_rises = best == len(j) - 1
    return None if still_rises else CurvePoint.on(curves, j[best])


@attrs.frozen(eq=False, kw_only=True)
class _BladeInput(Inputs):
    """What a propeller scaling is given where there is no hull."""

    flow: BladeFlow

    def blade_reynolds_number(self, chord: float) -> Array:
        return blade_reynolds_number(self.flow, chord / self.case.scale)

    def __getattr__(self, name: str) -> Any:
        raise NotApplicable.needs(f"{name}, which only a prediction has")


def ship_diagram(case: Case, curves: Curves, scaling: Choice) -> tuple[Diagram | None, list[Note]]:
    """The ship's curves; or None, with a note that says which blade data are missing."""
    flow = BladeFlow.in_open_water(case, curves)
    inputs = _BladeInput(case=case, ship=Hull({}), propeller=case.screw, flow=flow)
    shift, findings = attempt(scaling, "compute", inputs, CurveShift, padded((1,)))
    fault = next((finding for finding in findings if finding.is_fault), None)
    if fault is not None:
        if fault.kind != NOT_APPLICABLE:
            raise PredictionError(fault.text)
        return None, [Note("data_quality", f"no curves for the ship: {fault.text}")]
    assert shift is not None
    ship_curves = curves.shifted(shift.delta_kt, shift.delta_kq)
    return Diagram.of(ship_curves), [finding.note() for finding in findings]
