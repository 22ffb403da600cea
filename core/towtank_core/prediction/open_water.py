"""A propeller alone: its faired curves, its best efficiency, and the ship's curves."""

from typing import Any, Self

import attrs
import numpy as np

from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.chain.findings import NOT_APPLICABLE, padded
from towtank_core.chain.guard import attempt
from towtank_core.chain.recipe import Choice
from towtank_core.errors import NotApplicable, PredictionError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.propeller.curves import Curves
from towtank_core.stages.inputs import BladeFlow, Inputs, blade_reynolds_number
from towtank_core.stages.outputs import CurveShift

_STEP = 0.05  # of J, in the table
_SEARCH = 20_001


@attrs.frozen(eq=False)
class Diagram:
    """K_T, K_Q and η_O at round values of J. `peak` is None if η_O still rises at the last run."""

    points: list[dict[str, float | None]]
    peak: dict[str, float | None] | None
    curves: Curves

    @classmethod
    def of(cls, curves: Curves) -> Self:
        low, high = curves.j_low.item(), curves.j_high.item()
        steps = np.arange(np.ceil(low / _STEP - 0.05), np.floor(high / _STEP + 0.05) + 1)
        dense = np.linspace(low, high, _SEARCH)
        best = int(np.nanargmax(efficiency(curves, dense)))
        peak = None if best == _SEARCH - 1 else _point(curves, dense[best])
        return cls([_point(curves, j) for j in (steps * _STEP).round(9) + 0.0], peak, curves)

    def to_dict(self) -> dict[str, Any]:
        polynomials = {"KT": self.curves.kt, "KQ": self.curves.kq}
        return {
            "points": self.points,
            "peak": self.peak,
            "polynomials": {key: [term.item() for term in own] for key, own in polynomials.items()},
        }


def efficiency(curves: Curves, j: Array) -> Array:
    """η_O, and NaN beyond zero thrust."""
    kt, kq = curves.thrust_coefficient(j), curves.torque_coefficient(j)
    working = (kt >= 0) & (kq > 0)
    return np.where(working, j * kt / (2 * np.pi * np.where(working, kq, 1)), np.nan)


def _point(curves: Curves, j: float) -> dict[str, float | None]:
    eta = efficiency(curves, np.array(j)).item()
    kt, kq = curves.thrust_coefficient(j).item(), curves.torque_coefficient(j).item()
    return {"J": float(j), "KT": kt, "KQ": kq, "eta_O": None if np.isnan(eta) else eta}


@attrs.frozen(eq=False, kw_only=True)
class _BladeInput(Inputs):
    """What a propeller scaling is given where there is no hull."""

    flow: BladeFlow

    def blade_reynolds_number(self, chord: float) -> Array:
        return blade_reynolds_number(self.flow, chord / self.case.scale)

    def __getattr__(self, name: str) -> Any:
        raise NotApplicable.needs(f"{name}, which only a prediction has")


def ship_curves(case: Case, curves: Curves, scaling: Choice) -> tuple[Curves | None, list[Note]]:
    """None if the blade data do not suffice, with a note that says what is missing."""
    flow = BladeFlow.in_open_water(case, curves)
    inputs = _BladeInput(case=case, ship=Hull({}), propeller=case.screw, flow=flow)
    shift, findings = attempt(scaling, "compute", inputs, CurveShift, padded((1,)))
    for fault in (found for found in findings if found.is_fault):
        if fault.kind != NOT_APPLICABLE:
            raise PredictionError(fault.text)
        return None, [Note("data_quality", f"no curves for the ship: {fault.text}")]
    assert shift is not None
    return curves.shifted(shift.delta_kt, shift.delta_kq), [found.note() for found in findings]
