"""Wake scalings for a ship with a pre-swirl device, from a second test without it.

The device's swirl looks like wake, but does not shrink with friction, so `ittc78` takes too much
of it away.
"""

from abc import abstractmethod
from typing import Annotated, Self

from pydantic import Field, model_validator

from towtank_core import (
    Array,
    Coverage,
    Gap,
    NotApplicable,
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

_RUDDER = 0.04  # its share of the wake
_EXAMPLE = {"V": [0.5, 3.0], "t": [0.16, 0.17], "w": [0.28, 0.26], "eta_R": [1.0, 1.0]}


class WithoutDevice(PluginSection):
    """The same model and propeller, without the device."""

    name = "without_device"
    self_propulsion: SelfPropulsion | None = None
    propulsion_factors: Annotated[PropulsionFactors | None, Field(examples=[_EXAMPLE])] = None
    resistance: Resistance | None = None

    @model_validator(mode="after")
    def _one_test(self) -> Self:
        if (self.self_propulsion is None) == (self.propulsion_factors is None):
            raise ValueError("give one of the tables self_propulsion and propulsion_factors")
        return self


def _towed(x: WakeInput, bare: WithoutDevice) -> Resistance:
    test = bare.resistance or x.case.appended_resistance or x.case.resistance
    if test is None:
        raise NotApplicable.needs("the column R, or a resistance test, without the device")
    return test


def _thrust_deduction(x: WakeInput, bare: WithoutDevice, test: SelfPropulsion) -> Array:
    speed = x.model_flow.speed
    if test.R is not None:
        return interpolate_runs(test.V, 1 + (test.F - test.R) / test.T, speed)
    towed, surface = _towed(x, bare), x.case.model_wetted_surface
    total = towed.R / x.case.model_flow(towed.V, towed).dynamic_force(surface)
    per_thrust = x.case.model_flow(test.V, test).dynamic_force(surface) / test.T
    as_towed = 1 + test.F / test.T - interpolate_runs(towed.V, total, test.V) * per_thrust
    propelled, when_towed = (x.friction_line(x.case.model_flow(speed, t)) for t in (test, towed))
    warmer = (1 + x.k_model) * (propelled - when_towed)
    return interpolate_runs(test.V, as_towed, speed) - warmer * interpolate_runs(
        test.V, per_thrust, speed
    )


def _wake(x: WakeInput, test: SelfPropulsion) -> Array:
    """By thrust identity."""
    diameter = x.case.model_diameter
    j = open_water_curves(x.case).advance_at_thrust(
        test.T / (test.fluid.density * test.n**2 * diameter**4)
    )
    return interpolate_runs(test.V, 1 - j * test.n * diameter / test.V, x.model_flow.speed)


class _PreSwirl(WakeScaling):
    standing = "unverified"
    needs = ("plugin.without_device",)

    @abstractmethod
    def ship_wake(self, x: WakeInput, t_0: Array, w_0: Array, ratio: Array) -> Array: ...

    def compute(self, x: WakeInput) -> Wake:
        bare, speed = x.section(WithoutDevice), x.model_flow.speed
        if x.propeller.count > 1:
            raise NotApplicable.needs("a single screw")
        if (factors := bare.propulsion_factors) is not None:
            t_0, w_0 = (
                interpolate_runs(factors.V, factors.t, speed),
                interpolate_runs(factors.V, factors.w, speed),
            )
            tested = Coverage.of(factors.V)
        else:
            test = bare.self_propulsion
            assert test is not None
            t_0, w_0 = _thrust_deduction(x, bare, test), _wake(x, test)
            tested = Coverage.of(test.V, *([_towed(x, bare).V] if test.R is None else []))
        ratio = (x.viscous_ship + x.delta_cf) / x.viscous_model
        beyond = Gap("the tests without the device do not reach this speed", ~tested.allows(speed))
        details = {
            "t₀, without the device": t_0,
            "w₀, without the device": w_0,
            "r = [(1+k) C_FS + ΔC_F]/[(1+k) C_FM]": ratio,
        }
        return Wake(
            x.model_wake, self.ship_wake(x, t_0, w_0, ratio), gaps=(beyond,), details=details
        )


class Ittc99(_PreSwirl):
    """w_S = (t₀ + 0.04) + (w₀ − t₀ − 0.04) r + (w_M − w₀): the device's wake is kept whole."""

    name = "ittc99"
    source = "The 22nd ITTC's report, 1999, after Takekuma; never a procedure"

    def ship_wake(self, x: WakeInput, t_0: Array, w_0: Array, ratio: Array) -> Array:
        potential = t_0 + _RUDDER
        return potential + (w_0 - potential) * ratio + x.model_wake - w_0


class Kim17(_PreSwirl):
    """As ittc78, but only the axial share f of the device's wake w_M − w₀ scales.

    f is 0.3 for a stator, and 0.8 for a duct with fins.
    """

    name = "kim17"
    source = "Kim et al. 2017"
    axial_share: Annotated[float, Field(ge=0, le=1)] = 0.3

    def ship_wake(self, x: WakeInput, t_0: Array, w_0: Array, ratio: Array) -> Array:
        potential, swirl = (
            x.thrust_deduction + _RUDDER,
            (1 - self.axial_share) * (x.model_wake - w_0),
        )
        return potential + (x.model_wake - swirl - potential) * ratio + swirl


METHODS = (Ittc99, Kim17)
