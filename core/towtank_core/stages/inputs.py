"""What each stage is given. Each class adds the result of one more stage.

Arrays are read-only and broadcast against one another. Speed is the last axis; in a study every
earlier stage adds an axis of its own, so write formulas elementwise and never index or reduce.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, Self, TypeVar

import attrs
import numpy as np

from towtank_core.case.geometry import Hull, Screw
from towtank_core.case.model import Case
from towtank_core.case.plugin_inputs import PluginSection
from towtank_core.case.tables import HullTest
from towtank_core.case.water import Flow
from towtank_core.errors import InputError, NotApplicable
from towtank_core.numerics.arrays import Array, Mask, Value, frozen, frozen_or_none
from towtank_core.propeller.curves import Curves

_Section = TypeVar("_Section", bound=PluginSection)
_Extended = TypeVar("_Extended", bound="Inputs")


class MissingSection(NotApplicable):
    """The case has no section for this `model`, whose defaults do not suffice."""

    def __init__(self, model: type[PluginSection]) -> None:
        required = [key for key, field in model.model_fields.items() if field.is_required()]
        section = f"the section [plugin.{model.name}]"
        if required:
            section += f", with {', '.join(required)}"
        super().__init__(f"needs {section}")
        self.missing = (section,)
        self.model = model


@attrs.frozen(eq=False, kw_only=True)
class Inputs:
    """The case, with raw tests already corrected, and its particulars."""

    case: Case
    ship: Hull
    propeller: Screw

    def section(self, model: type[_Section]) -> _Section:
        """The plugin's own `[plugin.<name>]` inputs."""
        try:
            return model(**self.case.plugin.get(model.name, {}))
        except InputError as error:
            if model.name not in self.case.plugin:
                raise MissingSection(model) from None
            raise NotApplicable.needs(f"[plugin.{model.name}]: {error}") from None


def extend(inputs: Inputs, into: type[_Extended], **added: Any) -> _Extended:
    """The inputs of a later stage: these, and what has been computed since."""
    kept = {
        field.alias: getattr(inputs, field.name)
        for field in attrs.fields(into)
        if field.alias not in added and hasattr(inputs, field.name)
    }
    return into(**kept, **added)


@attrs.frozen(eq=False, kw_only=True)
class FrictionInput(Inputs):
    """One flow: the model's in some test, or the ship's."""

    flow: Flow


@attrs.frozen(eq=False, kw_only=True)
class FormFactorInput(Inputs):
    """Both flows with their C_F.

    Attributes:
        friction_line: The recipe's C_F for any other flow.
        model_drag: The recipe's air and transom drag X_M, at these model speeds in this test.
    """

    model_flow: Flow
    ship_flow: Flow
    model_frontal_area: float
    cf_model: Array = attrs.field(converter=frozen)
    cf_ship: Array = attrs.field(converter=frozen)
    friction_line: Callable[[Flow], Array]
    model_drag: Callable[[Array, HullTest], Array]


@attrs.frozen(eq=False, kw_only=True)
class RoughnessInput(FormFactorInput):
    """Adds the form factors k."""

    k_model: Array = attrs.field(converter=frozen)
    k_ship: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False, kw_only=True)
class AirInput(RoughnessInput):
    """Adds the roughness allowance ΔC_F."""

    delta_cf: Array = attrs.field(converter=frozen)

    @property
    def frontal_ratios(self) -> tuple[float, float]:
        """A/S of the model, which has no superstructure unless its test says so, and the ship."""
        model = self.model_frontal_area / self.case.model_wetted_surface
        return model, self.ship.frontal_area / self.ship.wetted_surface

    def air_drag(self, drag_coefficient: float, air_density: float) -> tuple[Array, Array]:
        """C_DA ρ_A A/(ρ S) of the model and the ship."""
        model, ship = (drag_coefficient * air_density * ratio for ratio in self.frontal_ratios)
        return model / self.model_flow.density, ship / self.ship_flow.density


@attrs.frozen(eq=False, kw_only=True)
class CorrelationInput(AirInput):
    """Adds the air and transom drag X."""

    x_model: Array = attrs.field(converter=frozen)
    x_ship: Array = attrs.field(converter=frozen)
    _form_factor_masks: Mapping[str, Mask] = attrs.field(factory=dict)

    def form_factor_provides(self, name: str) -> Mask:
        """Where the recipe's form factor provides this property. It broadcasts like k."""
        return self._form_factor_masks.get(name, np.asarray(False))


@attrs.frozen(eq=False, kw_only=True)
class Coefficients(CorrelationInput):
    """Adds C_A, and with it every part of the resistance but C_R and the appendages."""

    c_a: Array = attrs.field(converter=frozen)
    # Which hulls have `ship.appendages` on top of C_R, where [resistance] is an estimate.
    _listed_on: Literal["neither", "ship", "ship_and_model"] = "ship"

    @property
    def viscous_model(self) -> Array:
        """(1+k) C_FM."""
        return (1 + self.k_model) * self.cf_model

    @property
    def viscous_ship(self) -> Array:
        """(1+k) C_FS, without allowances."""
        return (1 + self.k_ship) * self.cf_ship

    @property
    def bilge_keels(self) -> Array:
        share = self.ship.bilge_keel_area / self.ship.wetted_surface
        return share * (self.viscous_ship + self.delta_cf + self.c_a)

    @property
    def listed_appendages(self) -> Array:
        """`ship.appendages`, which an estimated resistance is without (Holtrop and Mennen 1982)."""
        total = frozen(0)
        is_estimated = self.case.resistance is not None and self.case.resistance.estimator
        if not is_estimated or self._listed_on == "neither":
            return total
        for appendage in self.case.ship.appendages:
            friction = appendage.form_factor * self.cf_ship + self.delta_cf + self.c_a
            total = total + appendage.area / self.ship.wetted_surface * friction
        return total

    @property
    def fouling(self) -> Array:
        return self.case.ship.fouling_rate * self.case.ship.days_out_of_dock * self.viscous_ship

    @property
    def model_part(self) -> Array:
        """C_TM − C_R of the bare hull.

        A model that was really propelled had the listed appendages, so the forces measured on it
        hold their drag. It has the ship's coefficient here, as it has within a measured C_R.
        """
        if self._listed_on == "ship_and_model":
            return self.viscous_model + self.x_model + self.listed_appendages
        return self.viscous_model + self.x_model

    @property
    def ship_part(self) -> Array:
        """C_TS − C_R of the bare hull."""
        allowances = self.delta_cf + self.c_a + self.x_ship + self.bilge_keels + self.fouling
        return self.viscous_ship + allowances + self.listed_appendages

    @property
    def model_dynamic_force(self) -> Array:
        """q = ½ ρ_M S_M V_M² [N]."""
        return self.model_flow.dynamic_force(self.case.model_wetted_surface)


@attrs.frozen(eq=False, kw_only=True)
class WakeInput(Coefficients):
    """Adds the model's propulsion factors, and the `identity` by which its wake was found."""

    thrust_deduction: Array = attrs.field(converter=frozen)
    relative_rotative_efficiency: Array = attrs.field(default=frozen(1), converter=frozen)
    _model_wake: Array | None = attrs.field(converter=frozen_or_none)
    identity: Literal["thrust", "torque"] = "thrust"

    @property
    def has_model_wake(self) -> bool:
        return self._model_wake is not None

    @property
    def model_wake(self) -> Array:
        """w_M. Reading it when the tests cannot give it makes the method not applicable."""
        if self._model_wake is None:
            raise NotApplicable.needs(
                "the model wake, which a load-varying test gives only with [open_water]"
            )
        return self._model_wake


@attrs.frozen(eq=False)
class BladeFlow:
    """The flow over the model's blade at 0.75 R, in the test that gave the curves."""

    reynolds_number: float | None = None
    reynolds_per_metre: Array | None = None

    @classmethod
    def in_open_water(cls, case: Case, curves: Curves) -> Self:
        """In the case's open-water test, which gave these curves."""
        test = case.open_water
        if test is None or test.rate_of_revolutions is None:
            return cls(reynolds_number=test.reynolds_number if test else None)
        # Re_c changes by a few per cent over the whole test, so its middle stands for all of it.
        middle = (curves.j_low + curves.j_high) / 2
        return cls.at(middle, test.rate_of_revolutions, case.model_diameter, test.fluid.viscosity)

    @classmethod
    def at(cls, j: Value, n: Value, diameter: float, viscosity: Value) -> Self:
        """For a model propeller of this diameter [m], at the advance ratio j and n [1/s]."""
        return cls(reynolds_per_metre=n * diameter * np.hypot(j, 0.75 * np.pi) / viscosity)


@attrs.frozen(eq=False, kw_only=True)
class PropellerInput(WakeInput):
    """Adds the conditions in which the propeller's curves were measured."""

    _blade_flow: BladeFlow

    def blade_reynolds_number(self, chord: float) -> Array:
        """Re_c of the model, for a full-scale `chord` [m]."""
        return blade_reynolds_number(self._blade_flow, chord / self.case.scale)


def blade_reynolds_number(flow: BladeFlow, model_chord: float) -> Array:
    if flow.reynolds_number is not None:
        return frozen(flow.reynolds_number)
    if flow.reynolds_per_metre is None:
        raise NotApplicable.needs("open_water.reynolds_number or rate_of_revolutions")
    return flow.reynolds_per_metre * model_chord
