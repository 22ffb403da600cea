"""Propulsion factors by thrust identity or by torque identity."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal

import attrs
from pydantic import Field

from towtank_core import (
    AnalysisInput,
    Array,
    BladeFlow,
    Case,
    Coverage,
    Curves,
    LoadVarying,
    ModelAnalysis,
    NotApplicable,
    PropulsionFactors,
    PropulsionPoint,
    SelfPropulsion,
    Value,
    interpolate_runs,
    open_water_curves,
)
from towtank_ittc78.formulas import thrust_deduction, wake_fraction
from towtank_ittc78.runs import (
    british,
    continental,
    gap_at_runs,
    propeller_coefficients,
    towed_speeds,
)

_Test = SelfPropulsion | PropulsionFactors | LoadVarying


@attrs.frozen(eq=False)
class _OpenWaterPoint:
    """The point on the open-water curves that matches each run, and the steps for `--explain`."""

    j: Array
    relative_rotative_efficiency: Array
    steps: dict[str, Value]


class _Identity(PropulsionPoint):
    identity: ClassVar[Literal["thrust", "torque"]]
    tables: ClassVar[tuple[str, ...]]  # in order of preference
    wake_label: ClassVar[str]
    efficiency_label: ClassVar[str]
    needs = ("resistance", "open_water")
    table: str | None = None
    same_speed: Annotated[float, Field(ge=0, le=0.01)] = 0.002

    @abstractmethod
    def _open_water_point(self, curves: Curves, kt: Array, kq: Array) -> _OpenWaterPoint: ...

    def coverage(self, case: Case) -> Coverage:
        return Coverage.of(self._test(case).V, *towed_speeds(case))

    def compute(self, x: AnalysisInput) -> ModelAnalysis:
        test = self._test(x.case)
        curves = open_water_curves(x.case)
        if isinstance(test, PropulsionFactors):
            return _from_tabled_factors(x, test, curves)
        return self._from_runs(x, test, curves)

    def _test(self, case: Case) -> _Test:
        """The first of the tables that the case has. A measured one goes before an estimate."""
        names = self.tables if self.table is None else (self.table,)
        tables = [getattr(case, name) for name in names]
        tests: list[_Test] = [table for table in tables if table is not None]
        if not tests:
            raise NotApplicable.needs(" or ".join(f"[{name}]" for name in names))
        measured = [test for test in tests if test.estimator is None]
        return measured[0] if measured else tests[0]

    def _from_runs(
        self, x: AnalysisInput, test: SelfPropulsion | LoadVarying, curves: Curves
    ) -> ModelAnalysis:
        if isinstance(test, SelfPropulsion):
            runs = continental(x, test, self.same_speed)
        else:
            runs = british(x, test)
        diameter = x.case.model_diameter
        kt, kq = propeller_coefficients(x, runs, test.fluid.density)
        point = self._open_water_point(curves, kt, kq)
        t = thrust_deduction(runs.R, runs.F, runs.T)
        wake = wake_fraction(point.j, runs.n, diameter, runs.V)
        steps: dict[str, Value] = {
            "D_M [m]": diameter,
            "n_M [1/s]": runs.n,
            "T_M [N]": runs.T,
            "Q_M [Nm]": runs.Q,
            "F [N], applied": runs.F,
            "R_M [N], towed": runs.R,
            "K_TM = T_M/(N_P ρ_M n_M² D_M⁴)": kt,
            "K_QM = Q_M/(N_P ρ_M n_M² D_M⁵)": kq,
            **point.steps,
            "t = 1 + (F − R_M)/T_M": t,
            self.wake_label: wake,
            self.efficiency_label: point.relative_rotative_efficiency,
        }
        no_point = (
            f"the model's {self.identity} has no point on the open-water curves; check the "
            "diameter, the count of propellers and the units"
        )

        def at_model_speed(values: Value) -> Array:
            return interpolate_runs(runs.V, values, x.model_speed)

        details = {}
        if x.explain:
            details = {label: at_model_speed(values) for label, values in steps.items()}
        return ModelAnalysis(
            test=test,
            residuary=x.residuary(x.model_speed),
            thrust_deduction=at_model_speed(t),
            model_wake=at_model_speed(wake),
            relative_rotative_efficiency=at_model_speed(point.relative_rotative_efficiency),
            curves=curves,
            blade_flow=BladeFlow.in_open_water(x.case, curves),
            identity=self.identity,
            notes=runs.notes,
            gaps=(*runs.gaps, gap_at_runs(x, no_point, runs.V, point.j)),
            details=details,
        )


def _from_tabled_factors(
    x: AnalysisInput, test: PropulsionFactors, curves: Curves
) -> ModelAnalysis:
    return ModelAnalysis(
        test=test,
        residuary=x.residuary(x.model_speed),
        thrust_deduction=interpolate_runs(test.V, test.t, x.model_speed),
        model_wake=interpolate_runs(test.V, test.w, x.model_speed),
        relative_rotative_efficiency=interpolate_runs(test.V, test.eta_R, x.model_speed),
        curves=curves,
        blade_flow=BladeFlow.in_open_water(x.case, curves),
    )


class ThrustIdentity(_Identity):
    """The wake from K_T(J) = K_TM; η_R = K_Q(J)/K_QM."""

    name = "thrust_identity"
    source = "Holtrop 1978, section 4; Øyan 2012, section 5.4.3"
    standing = "primary"
    identity = "thrust"
    tables = ("self_propulsion", "propulsion_factors", "load_varying")
    table: Literal["self_propulsion", "propulsion_factors", "load_varying"] | None = None
    wake_label = "w_M = 1 − J_T n_M D_M/V_M"
    efficiency_label = "η_R = K_Q(J_T)/K_QM"

    def _open_water_point(self, curves: Curves, kt: Array, kq: Array) -> _OpenWaterPoint:
        j = curves.advance_at_thrust(kt)
        open_water_kq = curves.torque_coefficient(j)
        steps: dict[str, Value] = {"J_T, where K_T = K_TM": j, "K_Q(J_T)": open_water_kq}
        return _OpenWaterPoint(j, open_water_kq / kq, steps)


class TorqueIdentity(_Identity):
    """The wake from K_Q(J) = K_QM; η_R = K_TM/K_T(J), which then acts on the ship's thrust."""

    name = "torque_identity"
    source = "Common practice: the thrust identity, with thrust and torque exchanged"
    standing = "unverified"
    identity = "torque"
    tables = ("self_propulsion", "load_varying")
    table: Literal["self_propulsion", "load_varying"] | None = None
    wake_label = "w_M = 1 − J_Q n_M D_M/V_M"
    efficiency_label = "η_R = K_TM/K_T(J_Q)"

    def _open_water_point(self, curves: Curves, kt: Array, kq: Array) -> _OpenWaterPoint:
        j = curves.advance_at_torque(kq)
        open_water_kt = curves.thrust_coefficient(j)
        steps: dict[str, Value] = {"J_Q, where K_Q = K_QM": j, "K_T(J_Q)": open_water_kt}
        return _OpenWaterPoint(j, kt / open_water_kt, steps)


METHODS = (ThrustIdentity, TorqueIdentity)
