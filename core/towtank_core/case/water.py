"""Water as a case states it, and the flow of that water along a hull."""

from typing import Annotated, Self

import attrs
import numpy as np
from pydantic import model_validator

from towtank_core.case.declarations import Dimension, about
from towtank_core.case.water_table import WATER_TABLE
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import GRAVITY, Array, Value, frozen, frozen_or_none
from towtank_core.settings import Number, Settings

DEFAULT_TEMPERATURE = 15.0  # °C


@attrs.frozen(eq=False)
class Fluid:
    """Density [kg/m³], kinematic viscosity [m²/s] and, where known, temperature [°C]."""

    density: Array = attrs.field(converter=frozen)
    viscosity: Array = attrs.field(converter=frozen)
    temperature: Array | None = attrs.field(converter=frozen_or_none)


class Water(Settings):
    """A temperature, or a density and a kinematic viscosity, or all three."""

    temperature: Annotated[Number | None, Dimension("temperature"), about("°C")] = None
    density: Annotated[Number | None, Dimension("density"), about("kg/m³")] = None
    viscosity: Annotated[Number | None, Dimension("viscosity"), about("Kinematic, m²/s")] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.density is None and self.viscosity is None and self.temperature is not None:
            if not 1 <= self.temperature <= 40:
                raise ValueError(
                    f"temperature {self.temperature:g} is outside the water table, 1 to 40 °C; "
                    "give it in °C, or give density and viscosity"
                )
        elif self.density is None or self.viscosity is None:
            raise ValueError("give temperature, or both density and viscosity")
        elif not 900 <= self.density <= 1300:
            raise ValueError(f"density {self.density:g} is not water's; give it in kg/m³")
        elif not 3e-7 <= self.viscosity <= 5e-6:
            raise ValueError(
                f"viscosity {self.viscosity:g} is not water's; give the kinematic viscosity "
                "in m²/s, about 1.1e-6"
            )
        return self


def fluid_of(water: Water | None, *, sea: bool) -> Fluid:
    """The stated properties, or else those of the table."""
    if water is not None and water.density is not None and water.viscosity is not None:
        return Fluid(water.density, water.viscosity, water.temperature)
    if water is not None and water.temperature is not None:
        return tabled_fluid(water.temperature, sea=sea)
    return tabled_fluid(DEFAULT_TEMPERATURE, sea=sea)


def tabled_fluid(temperature: Value, *, sea: bool) -> Fluid:
    """The ITTC's properties, linear between whole degrees; NaN beyond its table."""
    temperatures = WATER_TABLE[:, 0]
    densities, viscosities = WATER_TABLE[:, 3:5].T if sea else WATER_TABLE[:, 1:3].T
    density = np.interp(temperature, temperatures, densities, left=np.nan, right=np.nan)
    viscosity = np.interp(temperature, temperatures, viscosities, left=np.nan, right=np.nan)
    return Fluid(density, viscosity, temperature)


@attrs.frozen(eq=False)
class Flow:
    """Water passing a hull of `length` [m] at `speed` [m/s]."""

    speed: Array = attrs.field(converter=frozen)
    length: Array = attrs.field(converter=frozen)
    fluid: Fluid
    reynolds_number: Array = attrs.field(converter=frozen)
    froude_number: Array = attrs.field(converter=frozen)

    @classmethod
    def along(cls, length: float, speed: Value, fluid: Fluid) -> Self:
        reynolds_number = speed * length / fluid.viscosity
        froude_number = speed / np.sqrt(GRAVITY * length)
        return cls(speed, length, fluid, reynolds_number, froude_number)

    @property
    def density(self) -> Array:
        return self.fluid.density

    @property
    def temperature(self) -> Array:
        if self.fluid.temperature is None:
            raise NotApplicable.needs("the water's temperature; add it beside the density")
        return self.fluid.temperature

    def dynamic_force(self, area: float) -> Array:
        """½ ρ S V² [N], which turns a coefficient into a force."""
        return 0.5 * self.density * area * self.speed**2


def plate_friction(reynolds_number: Value) -> Array:
    """A flat plate's C_F by the ITTC 1957 line, 0.075/(log Re − 2)² (in Øyan 2012, 5.3)."""
    return np.asarray(0.075 / (np.log10(reynolds_number) - 2) ** 2)
