"""The ship and the day of a trial, in the form that the corrections' methods take."""

from typing import Literal, Self

import attrs
import numpy as np

from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.case.particulars import Ship
from towtank_core.case.water import (
    Flow,
    Fluid,
    Water,
    cold_water_notes,
    fluid_of,
    freezing_point,
    is_sea_water,
    tabled_fluid,
)
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.speed_trial.corrections.wind import Winds, winds_of
from towtank_core.speed_trial.description import Trial
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.trials import Seaway
from towtank_core.trials.runs import TrialRuns, angle_between
from towtank_core.waves.spectra import SeaState, Spectrum

_SeawayName = Literal["wave", "swell"]
_SPECTRA: dict[_SeawayName, Literal["ittc", "jonswap"]] = {"wave": "ittc", "swell": "jonswap"}
_WARMEST_WATER = 40  # °C, where the water table ends
_CALM = 1e-6  # m; a lower wave has no spectrum


@attrs.frozen(eq=False)
class Conditions:
    """All that the corrections read and that does not depend on the speed through the water.

    The water, the waves and the depth are checked only when a method asks for them, so that the
    values in an unused column do no harm.

    Attributes:
        runs: They include a column for each condition that `trial.day` gives.
        ship_inputs: The part of the inputs that every method gets.
        stated_water: `ship.water`. It is the ideal water, and says whether the day's is salt.
    """

    runs: TrialRuns
    trial: Trial
    ship_inputs: Inputs
    stated_water: Water | None
    winds: Winds | None

    @classmethod
    def of(cls, measured_runs: TrialRuns, trial: Trial, case: Case | None) -> Self:
        runs = trial.day.added_to(measured_runs)
        particulars = trial.particulars(case.ship if case else None)
        ship = Hull(particulars)
        if trial.day.volume and not ship.has("volume"):
            raise InputError("day.volume: needs the model test's ship.volume beside it; add that")
        if case is None:
            case = Case.model_construct(ship=Ship.model_construct(**particulars))
        return cls(
            runs=runs,
            trial=trial,
            ship_inputs=Inputs(case=case, ship=ship, propeller=case.screw),
            stated_water=particulars["water"],
            winds=winds_of(runs, trial.wind),
        )

    @property
    def ship(self) -> Hull:
        return self.ship_inputs.ship

    @property
    def ideal_water(self) -> Fluid:
        return fluid_of(self.stated_water, sea=True)

    def flow(self, speed: Array, water: Fluid) -> Flow:
        # Without a length, only methods that read no Reynolds or Froude number can apply.
        length = self.ship.length_waterline if self.ship.has("length_waterline") else np.nan
        return Flow.along(length, speed, water)

    def water_of_the_day(self) -> Fluid:
        """The ideal water, with the temperature and the density that were measured."""
        water = self.ideal_water
        temperature = self.runs.column("water_temperature")
        if temperature is not None:
            is_salt = is_sea_water(self.stated_water, by_default=True)
            lowest = freezing_point(sea=is_salt)
            is_liquid = (temperature >= lowest) & (temperature <= _WARMEST_WATER)
            self.runs.require(
                "water_temperature", is_liquid, f"from {lowest:g} to {_WARMEST_WATER} °C"
            )
            water = tabled_fluid(temperature, sea=is_salt)
        density = self.runs.column("water_density")
        if density is not None:
            is_water = (density > 990) & (density < 1050)
            self.runs.require("water_density", is_water, "from 990 to 1050 kg/m³")
            water = attrs.evolve(water, density=density)
        return water

    def water_notes(self) -> list[Note]:
        """Warn where the day's water, or the ideal water, is colder than the water table."""
        notes = []
        if self.runs.water_temperature is not None:
            notes += cold_water_notes("water_temperature", self.runs.water_temperature)
        stated = self.stated_water
        if stated is not None and stated.temperature is not None and stated.viscosity is None:
            notes += cold_water_notes("ship.water", stated.temperature)
        return notes

    def depth(self) -> Array:
        """The depth of the water in each run [m]."""
        depth = self.runs.column("depth")
        if depth is None:
            raise NotApplicable.needs("the column depth")
        draught = self.ship.draught if self.ship.has("draught") else 0
        self.runs.require(
            "depth", depth > draught, "the water's whole depth, and so above the draught"
        )
        return depth

    @property
    def seaway_names(self) -> list[_SeawayName]:
        """Which of the wind sea and the swell the runs have columns for."""
        return [name for name in _SPECTRA if self.runs.columns_starting(f"{name}_")]

    def seaways(self) -> list[Seaway]:
        """The wind sea and the swell, as far as the runs have columns for them."""
        return [self._seaway(name) for name in self.seaway_names]

    def _seaway(self, name: _SeawayName) -> Seaway:
        height = self.runs.column(f"{name}_height")
        if height is None:
            raise NotApplicable.needs(f"the column {name}_height")
        self.runs.require(f"{name}_height", (height >= 0) & (height <= 15), "from 0 to 15 m")
        if (height <= _CALM).all():  # no sea has no angle and no period
            return Seaway(name, height, np.zeros_like(height), [None] * len(height))
        return Seaway(name, height, self._angle_off_bow(name), self._spectra(name, height))

    def _angle_off_bow(self, name: _SeawayName) -> Array:
        angle = self.runs.column(f"{name}_angle")
        if angle is not None:
            return angle_between(angle)
        direction = self.runs.column(f"{name}_direction")
        if direction is None:
            raise NotApplicable.needs(f"the column {name}_angle or {name}_direction")
        if self.runs.heading is None:
            raise NotApplicable.needs(f"the column heading beside {name}_direction")
        return angle_between(direction - self.runs.heading)

    def _spectra(self, name: _SeawayName, heights: Array) -> list[Spectrum | None] | None:
        """The spectrum of each run, or None without periods, which not every method needs."""
        periods: Array | None = getattr(self.runs, f"{name}_period")
        if periods is None:
            return None
        is_valid = (heights == 0) | ((periods >= 1) & (periods <= 30))
        self.runs.require(f"{name}_period", is_valid, "from 1 to 30 s")

        def spectrum(height: float, period: float) -> Spectrum | None:
            if height <= _CALM:
                return None
            period_kind = self.trial.day.period
            sea = SeaState(hs=height, period=period, kind=period_kind, spectrum=_SPECTRA[name])
            return sea.sampled()

        return list(map(spectrum, heights.tolist(), periods.tolist()))
