"""Water as a case states it, and the flow of that water along a hull."""

from typing import Annotated, Literal, Self

import attrs
import numpy as np
from pydantic import model_validator

from towtank_core.case.declarations import Dimension, about
from towtank_core.case.water_table import (
    EXTENDED_WATER_TABLE,
    FRESH_FREEZING_POINT,
    HIGHEST_TEMPERATURE,
    LOWEST_TABLED_TEMPERATURE,
    SEA_FREEZING_POINT,
)
from towtank_core.errors import NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import GRAVITY, Array, Value, frozen, frozen_or_none
from towtank_core.settings import Number, Settings

DEFAULT_TEMPERATURE = 15.0  # °C
_HALF_SALT_DENSITY = 1013  # kg/m³, midway between fresh and sea water


@attrs.frozen(eq=False)
class Fluid:
    """Density [kg/m³], kinematic viscosity [m²/s] and, where known, temperature [°C]."""

    density: Array = attrs.field(converter=frozen)
    viscosity: Array = attrs.field(converter=frozen)
    temperature: Array | None = attrs.field(converter=frozen_or_none)


class Water(Settings):
    """A temperature, with or without a density; or a density and a kinematic viscosity."""

    temperature: Annotated[Number | None, Dimension("temperature"), about("°C")] = None
    density: Annotated[Number | None, Dimension("density"), about("kg/m³")] = None
    viscosity: Annotated[Number | None, Dimension("viscosity"), about("Kinematic, m²/s")] = None
    kind: Annotated[
        Literal["fresh", "sea"] | None, about("By default sea for the ship, and fresh for a test")
    ] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.density is not None:
            self._check_density(self.density)
        if self.viscosity is None and self.temperature is not None:
            self._check_table_covers(self.temperature)
        elif self.density is None or self.viscosity is None:
            raise ValueError("give temperature, or both density and viscosity")
        elif not 3e-7 <= self.viscosity <= 5e-6:
            raise ValueError(
                f"viscosity {self.viscosity:g} is not water's; give the kinematic viscosity "
                "in m²/s, about 1.1e-6"
            )
        return self

    def _check_density(self, density: float) -> None:
        if not 900 <= density <= 1300:
            raise ValueError(f"density {density:g} is not water's; give it in kg/m³")
        if self.kind is not None and (self.kind == "sea") != (density > _HALF_SALT_DENSITY):
            raise ValueError(
                f"density {density:g} is not that of {self.kind} water; correct it, or remove kind"
            )

    def _check_table_covers(self, temperature: float) -> None:
        if not SEA_FREEZING_POINT <= temperature <= HIGHEST_TEMPERATURE:
            raise ValueError(
                f"temperature {temperature:g} is outside the water table, "
                f"{SEA_FREEZING_POINT:g} to {HIGHEST_TEMPERATURE:g} °C; "
                "give it in °C, or give density and viscosity"
            )
        if self.density is not None and not 990 <= self.density <= 1050:
            raise ValueError(
                f"density {self.density:g} is far from fresh and from sea water; give viscosity too"
            )


def is_sea_water(water: Water | None, *, by_default: bool) -> bool:
    """Whether a water is nearer to sea water than to fresh, by its kind or its density."""
    if water is not None and water.kind is not None:
        return water.kind == "sea"
    if water is not None and water.density is not None:
        return water.density > _HALF_SALT_DENSITY
    return by_default


def freezing_point(*, sea: bool) -> float:
    """The lowest temperature [°C] that a water may have."""
    return SEA_FREEZING_POINT if sea else FRESH_FREEZING_POINT


def fluid_of(water: Water | None, *, sea: bool) -> Fluid:
    """The stated properties, or else those of the table. `sea` holds if no kind is stated."""
    if water is not None and water.density is not None and water.viscosity is not None:
        return Fluid(water.density, water.viscosity, water.temperature)
    if water is None or water.temperature is None:
        return tabled_fluid(DEFAULT_TEMPERATURE, sea=sea)
    if water.density is not None:
        return _brackish_fluid(water.temperature, water.density)
    return tabled_fluid(water.temperature, sea=is_sea_water(water, by_default=sea))


def tabled_fluid(temperature: Value, *, sea: bool) -> Fluid:
    """The ITTC's properties, linear between whole degrees; NaN outside −2 to 40 °C."""
    table = EXTENDED_WATER_TABLE
    temperatures = table[:, 0]
    densities, viscosities = table[:, 3:5].T if sea else table[:, 1:3].T
    density = np.interp(temperature, temperatures, densities, left=np.nan, right=np.nan)
    viscosity = np.interp(temperature, temperatures, viscosities, left=np.nan, right=np.nan)
    return Fluid(density, viscosity, temperature)


def _brackish_fluid(temperature: float, density: float) -> Fluid:
    """Salt raises the density and the viscosity nearly linearly, so one gives the other."""
    fresh, sea = tabled_fluid(temperature, sea=False), tabled_fluid(temperature, sea=True)
    sea_share = (density - fresh.density) / (sea.density - fresh.density)
    viscosity = fresh.viscosity + sea_share * (sea.viscosity - fresh.viscosity)
    return Fluid(density, viscosity, temperature)


def cold_water_notes(place: str, temperature: Value) -> list[Note]:
    """A warning if any of these temperatures [°C] is below the ITTC's table."""
    coldest = float(np.min(temperature))
    if coldest >= LOWEST_TABLED_TEMPERATURE:
        return []
    message = (
        f"{place}: the ITTC's water table ends at {LOWEST_TABLED_TEMPERATURE:g} °C, so it is "
        f"extrapolated to {coldest:g} °C"
    )
    if coldest < 0:
        message += "; the viscosity below 0 °C is unverified"
    return [Note("extrapolated", message)]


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
