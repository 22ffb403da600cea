"""The form factor and the propulsion point from a load-varying test."""

import numpy as np

from towtank_core import (
    AnalysisInput,
    Array,
    BladeFlow,
    Case,
    Coverage,
    FormFactorInput,
    Gap,
    HullTest,
    LoadFits,
    LoadVarying,
    ModelAnalysis,
    NotApplicable,
    PowerLawFit,
    PropulsionPoint,
    Value,
    interpolate_runs,
    open_water_curves,
)


def _load_varying_test(case: Case) -> LoadVarying:
    if case.load_varying is None:
        raise NotApplicable.needs("[load_varying]")
    return case.load_varying


class ZeroThrust(PowerLawFit):
    """Prohaska's fit to the zero-thrust force F₀ of low-speed load-varying runs."""

    name = "zero_thrust"
    source = "After Holtrop 2001, which Øyan 2012, section 7.5.2, names but does not give"
    standing = "unverified"
    needs = ("load_varying",)
    # F₀ exceeds the towed resistance, so this k suits only an analysis of F₀.
    calibrated_with = {"propulsion_point": ("zero_thrust_resistance",)}

    def runs(self, x: FormFactorInput) -> tuple[HullTest, Array, Array]:
        test = _load_varying_test(x.case)
        fits = LoadFits.of(x.case, test)
        return test, fits.speed, fits.zero_thrust_force


class LoadVaryingPoint(PropulsionPoint):
    """F₀ stands in for the resistance, and behind-hull curves for the open-water test."""

    name = "load_varying"
    source = "Øyan 2012, chapter 7"
    standing = "primary"
    needs = ("load_varying",)

    def provides(self) -> set[str]:
        return {"zero_thrust_resistance"}

    def coverage(self, case: Case) -> Coverage:
        towed_speeds = []
        if case.appended_resistance:  # the appendages' drag comes from the two towed tests
            towed_speeds = [test.V for test in (case.resistance, case.appended_resistance) if test]
        return Coverage.of(_load_varying_test(case).V, *towed_speeds)

    def compute(self, x: AnalysisInput) -> ModelAnalysis:
        test = _load_varying_test(x.case)
        speed, diameter = x.model_speed, x.case.model_diameter
        fits = LoadFits.of(x.case, test)
        residuary, zero_thrust_force = _residuary_and_force(x, test, fits)
        t = interpolate_runs(fits.speed, fits.thrust_deduction, speed)
        curves = fits.curves_at(speed)

        thrust = (zero_thrust_force - x.tow_force(speed, test)) / (1 - t)
        thrust_per_propeller = thrust / x.propeller.count
        j0 = curves.advance_for_thrust(thrust_per_propeller, speed, diameter, test.fluid.density)
        n = speed / (j0 * diameter)
        kt = curves.thrust_coefficient(j0)
        details: dict[str, Value] = {
            "F₀ [N], from F = F₀ − (1 − t) T": zero_thrust_force,
            "T_M [N] = (F₀ − F_D)/(1 − t)": thrust,
            "J₀, on the behind-hull curves": j0,
            "n_M [1/s] = V_M/(J₀ D_M)": n,
            "K_TM": kt,
            "K_QM": curves.torque_coefficient(j0),
        }
        gaps = [Gap("the model's thrust has no point on the behind-hull curves", np.isnan(j0))]

        if x.case.open_water is None:
            wake = None
            j = j0  # without a wake, V stands in for V_A in the blade's Reynolds number
        else:
            j = open_water_curves(x.case).advance_at_thrust(kt)
            wake = 1 - j / j0
            details |= {"J_T, where K_T = K_TM in open water": j, "w_M = 1 − J_T/J₀": wake}
            no_point = "the model's thrust has no point on the open-water curves"
            gaps.append(Gap(no_point, np.isnan(j)))
        model_appendages, _ = x.appendages(speed)
        return ModelAnalysis(
            test=test,
            residuary=residuary - model_appendages,
            thrust_deduction=t,
            model_wake=wake,
            relative_rotative_efficiency=1,
            curves=curves,
            blade_flow=BladeFlow.at(j, n, diameter, test.fluid.viscosity),
            gaps=tuple(gaps),
            details=details,
        )


def _residuary_and_force(
    x: AnalysisInput, test: LoadVarying, fits: LoadFits
) -> tuple[Array, Array]:
    """C_R with the appendages, and F₀ [N], at the speeds asked for. C_R is what is interpolated."""
    tested = x.coefficients(fits.speed, test)
    asked = x.coefficients(x.model_speed, test)
    tested_residuary = fits.zero_thrust_force / tested.model_dynamic_force - tested.model_part
    residuary = interpolate_runs(fits.speed, tested_residuary, x.model_speed)
    return residuary, asked.model_dynamic_force * (residuary + asked.model_part)
