"""Propulsion factors by thrust identity or by torque identity."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from towtank_core import (
    AnalysisInput,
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
from towtank_ittc78.runs import british, continental, gap_at_runs

_Test = SelfPropulsion | PropulsionFactors | LoadVarying


class _Identity(PropulsionPoint):
    identity: ClassVar[Literal["thrust", "torque"]]
    tables: ClassVar[tuple[str, ...]]  # in order of preference
    needs = ("resistance", "open_water")
    table: str | None = None
    same_speed: Annotated[float, Field(ge=0, le=0.01)] = 0.002

    def _test(self, case: Case) -> _Test:
        names = self.tables if self.table is None else (self.table,)
        tests: list[_Test] = [test for name in names if (test := getattr(case, name)) is not None]
        if tests:
            return min(tests, key=lambda test: test.estimator is not None)  # a measurement first
        raise NotApplicable.needs(f"{' or '.join(f'[{name}]' for name in names)}")

    def coverage(self, case: Case) -> Coverage:
        towed = (test.V for test in (case.resistance, case.appended_resistance) if test)
        return Coverage.of(self._test(case).V, *towed)

    def compute(self, x: AnalysisInput) -> ModelAnalysis:
        test, curves = self._test(x.case), open_water_curves(x.case)
        if not isinstance(test, PropulsionFactors):
            return self._analyse(x, test, curves)
        return ModelAnalysis(
            test=test,
            residuary=x.residuary(x.model_speed),
            thrust_deduction=interpolate_runs(test.V, test.t, x.model_speed),
            model_wake=interpolate_runs(test.V, test.w, x.model_speed),
            relative_rotative_efficiency=interpolate_runs(test.V, test.eta_R, x.model_speed),
            curves=curves,
            blade_flow=BladeFlow.in_open_water(x.case, curves),
        )

    def _analyse(
        self, x: AnalysisInput, test: SelfPropulsion | LoadVarying, curves: Curves
    ) -> ModelAnalysis:
        runs = (
            continental(x, test, self.same_speed)
            if isinstance(test, SelfPropulsion)
            else british(x, test)
        )
        count, diameter = x.propeller.count, x.case.model_diameter
        unit_force = count * test.fluid.density * runs.n**2 * diameter**4
        kt, kq = runs.T / unit_force, runs.Q / (unit_force * diameter)
        if self.identity == "thrust":
            j = curves.advance_at_thrust(kt)
            efficiency = curves.torque_coefficient(j) / kq
            found = {"J_T, where K_T = K_TM": j, "K_Q(J_T)": efficiency * kq}
            formulas = "w_M = 1 − J_T n_M D_M/V_M", "η_R = K_Q(J_T)/K_QM"
        else:
            j = curves.advance_at_torque(kq)
            efficiency = kt / curves.thrust_coefficient(j)
            found = {"J_Q, where K_Q = K_QM": j, "K_T(J_Q)": kt / efficiency}
            formulas = "w_M = 1 − J_Q n_M D_M/V_M", "η_R = K_TM/K_T(J_Q)"
        t, wake = 1 + (runs.F - runs.R) / runs.T, 1 - j * runs.n * diameter / runs.V
        steps: dict[str, Value] = {
            "D_M [m]": diameter,
            "n_M [1/s]": runs.n,
            "T_M [N]": runs.T,
            "Q_M [Nm]": runs.Q,
            "F [N], applied": runs.F,
            "R_M [N], towed": runs.R,
            "K_TM = T_M/(N_P ρ_M n_M² D_M⁴)": kt,
            "K_QM = Q_M/(N_P ρ_M n_M² D_M⁵)": kq,
            **found,
            "t = 1 + (F − R_M)/T_M": t,
            formulas[0]: wake,
            formulas[1]: efficiency,
        }
        no_point = (
            f"the model's {self.identity} has no point on the open-water curves; check the "
            "diameter, the count of propellers and the units"
        )
        return ModelAnalysis(
            test=test,
            residuary=x.residuary(x.model_speed),
            thrust_deduction=interpolate_runs(runs.V, t, x.model_speed),
            model_wake=interpolate_runs(runs.V, wake, x.model_speed),
            relative_rotative_efficiency=interpolate_runs(runs.V, efficiency, x.model_speed),
            curves=curves,
            blade_flow=BladeFlow.in_open_water(x.case, curves),
            identity=self.identity,
            notes=runs.notes,
            gaps=(*runs.gaps, gap_at_runs(x, no_point, runs.V, j)),
            details={
                k: interpolate_runs(runs.V, v, x.model_speed) for k, v in steps.items() if x.explain
            },
        )


class ThrustIdentity(_Identity):
    """The wake from K_T(J) = K_TM; η_R = K_Q(J)/K_QM."""

    name = "thrust_identity"
    source = "Holtrop 1978, section 4; Øyan 2012, section 5.4.3"
    standing = "primary"
    identity = "thrust"
    tables = ("self_propulsion", "propulsion_factors", "load_varying")
    table: Literal["self_propulsion", "propulsion_factors", "load_varying"] | None = None


class TorqueIdentity(_Identity):
    """The wake from K_Q(J) = K_QM; η_R = K_TM/K_T(J), which then acts on the ship's thrust."""

    name = "torque_identity"
    source = "Common practice: the thrust identity, with thrust and torque exchanged"
    standing = "unverified"
    identity = "torque"
    tables = ("self_propulsion", "load_varying")
    table: Literal["self_propulsion", "load_varying"] | None = None


METHODS = (ThrustIdentity, TorqueIdentity)
