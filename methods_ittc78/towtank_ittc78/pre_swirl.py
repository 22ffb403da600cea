"""Wake scalings for a ship with a pre-swirl device, from a second test without it.

The device's swirl looks like wake, but does not shrink with friction, so `ittc78` takes too much
of it away.
"""

from abc import abstractmethod
from typing import Annotated, Self

import attrs
from pydantic import Field, model_validator

from towtank_core import (
    Array,
    Coverage,
    Gap,
    NotApplicable,
    Note,
    PluginSection,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Wake,
    WakeInput,
    WakeScaling,
    interpolate_runs,
    open_water_curves,
)
from towtank_ittc78.formulas import (
    RUDDER_WAKE,
    VISCOUS_RATIO_LABEL,
    scaled_wake,
    thrust_deduction,
    viscous_ratio,
    wake_fraction,
)
from towtank_ittc78.runs import propeller_coefficients

_EXAMPLE = {"V": [0.5, 3.0], "t": [0.16, 0.17], "w": [0.28, 0.26], "eta_R": [1.0, 1.0]}


class WithoutDevice(PluginSection):
    """The same model and propeller, without the device."""

    name = "without_device"
    self_propulsion: SelfPropulsion | None = None
    propulsion_factors: Annotated[PropulsionFactors | None, Field(examples=[_EXAMPLE])] = None
    resistance: Resistance | None = None

    @model_validator(mode="after")
    def _has_one_propulsion_test(self) -> Self:
        if (self.self_propulsion is None) == (self.propulsion_factors is None):
            raise ValueError("give one of the tables self_propulsion and propulsion_factors")
        return self


@attrs.frozen(eq=False)
class _FactorsWithoutDevice:
    """t₀ and w₀ at the speeds asked for, and the speeds that their tests reach."""

    thrust_deduction: Array
    wake: Array
    coverage: Coverage


def _factors_without_device(x: WakeInput, tests: WithoutDevice) -> _FactorsWithoutDevice:
    speed = x.model_flow.speed
    table = tests.propulsion_factors
    if table is not None:
        t = interpolate_runs(table.V, table.t, speed)
        wake = interpolate_runs(table.V, table.w, speed)
        return _FactorsWithoutDevice(t, wake, Coverage.of(table.V))
    test = tests.self_propulsion
    assert test is not None
    if test.R is not None:
        t = interpolate_runs(test.V, thrust_deduction(test.R, test.F, test.T), speed)
        coverage = Coverage.of(test.V)
    else:
        towed = tests.resistance or x.case.appended_resistance or x.case.resistance
        if towed is None:
            raise NotApplicable.needs("the column R, or a resistance test, without the device")
        t = _thrust_deduction_from_towed_test(x, test, towed)
        coverage = Coverage.of(test.V, towed.V)
    return _FactorsWithoutDevice(t, _model_wake(x, test), coverage)


def _thrust_deduction_from_towed_test(
    x: WakeInput, test: SelfPropulsion, towed: Resistance
) -> Array:
    """t with the towed C_T, corrected for the difference in water between the two tests."""
    case, speed = x.case, x.model_flow.speed
    surface = case.model_wetted_surface
    towed_ct = towed.R / case.model_flow(towed.V, towed).dynamic_force(surface)
    dynamic_force = case.model_flow(test.V, test).dynamic_force(surface)
    resistance = interpolate_runs(towed.V, towed_ct, test.V) * dynamic_force
    uncorrected = interpolate_runs(test.V, thrust_deduction(resistance, test.F, test.T), speed)

    cf_propelled = x.friction_line(case.model_flow(speed, test))
    cf_towed = x.friction_line(case.model_flow(speed, towed))
    change_of_ct = (1 + x.k_model) * (cf_propelled - cf_towed)
    if towed.estimator:  # it is of the bare hull, and the propelled model had its appendages
        change_of_ct = change_of_ct + x.listed_appendages
    return uncorrected - change_of_ct * interpolate_runs(test.V, dynamic_force / test.T, speed)


def _model_wake(x: WakeInput, test: SelfPropulsion) -> Array:
    """w₀ by the same identity as w_M, so that their difference is the device's alone."""
    kt, kq = propeller_coefficients(x, test, test.fluid.density)
    curves = open_water_curves(x.case)
    j = curves.advance_at_torque(kq) if x.identity == "torque" else curves.advance_at_thrust(kt)
    wake = wake_fraction(j, test.n, x.case.model_diameter, test.V)
    return interpolate_runs(test.V, wake, x.model_flow.speed)


def _tabled_wake_note(x: WakeInput, tests: WithoutDevice) -> Note:
    message = (
        "w_M is by torque identity, so the tabled w without the device must be too; if it is by "
        "thrust identity, use propulsion_point=thrust_identity"
    )
    is_doubtful = x.identity == "torque" and tests.propulsion_factors is not None
    return Note("data_quality", message, is_doubtful)


class _PreSwirl(WakeScaling):
    standing = "unverified"
    needs = ("plugin.without_device",)

    @abstractmethod
    def ship_wake(self, x: WakeInput, t_0: Array, w_0: Array, ratio: Array) -> Array:
        """w_S, from t₀ and w₀ without the device, and from the viscous ratio r."""

    def compute(self, x: WakeInput) -> Wake:
        tests = x.section(WithoutDevice)
        if x.propeller.count > 1:
            raise NotApplicable.needs("a single screw")
        factors = _factors_without_device(x, tests)
        t_0, w_0, ratio = factors.thrust_deduction, factors.wake, viscous_ratio(x)
        untested = ~factors.coverage.allows(x.model_flow.speed)
        return Wake(
            x.model_wake,
            self.ship_wake(x, t_0, w_0, ratio),
            notes=(_tabled_wake_note(x, tests),),
            gaps=(Gap("the tests without the device do not reach this speed", untested),),
            details={
                "t₀, without the device": t_0,
                "w₀, without the device": w_0,
                VISCOUS_RATIO_LABEL: ratio,
            },
        )


class Ittc99(_PreSwirl):
    """w_S = (t₀ + 0.04) + (w₀ − t₀ − 0.04) r + (w_M − w₀): the device's wake is kept whole."""

    name = "ittc99"
    source = "The 22nd ITTC's report, 1999, after Takekuma; never a procedure"

    def ship_wake(self, x: WakeInput, t_0: Array, w_0: Array, ratio: Array) -> Array:
        return scaled_wake(w_0, t_0 + RUDDER_WAKE, ratio) + x.model_wake - w_0


class Kim17(_PreSwirl):
    """As ittc78, but only the axial share f of the device's wake w_M − w₀ scales.

    f is 0.3 for a stator, and 0.8 for a duct with fins.
    """

    name = "kim17"
    source = "Kim et al. 2017"
    axial_share: Annotated[float, Field(ge=0, le=1)] = 0.3

    def ship_wake(self, x: WakeInput, t_0: Array, w_0: Array, ratio: Array) -> Array:
        swirl = (1 - self.axial_share) * (x.model_wake - w_0)
        return scaled_wake(x.model_wake - swirl, x.thrust_deduction + RUDDER_WAKE, ratio) + swirl


METHODS = (Ittc99, Kim17)
