"""What describes a speed trial beside its runs: the ship, the day and the contract."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from towtank_core.case.particulars import Ship
from towtank_core.case.tables import PowerKind
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import AIR_DENSITY, frozen
from towtank_core.settings import NonNegative, Number, Positive, Settings, Share
from towtank_core.trials.runs import CONDITIONS, TrialRuns
from towtank_core.waves.spectra import PeriodKind

TRIAL_FORMAT = 1
Current = Literal["mean_of_means", "iterative"]

_GAS_CONSTANT_OF_AIR = 287.05  # J/(kg K)
_STANDARD_AIR_TEMPERATURE = 15  # °C
_STANDARD_AIR_PRESSURE = 101_325  # Pa

_Slope = Annotated[Number, Field(ge=-1, le=1)]
_Degrees = Annotated[Number, Field(ge=-360, le=360)]


class Wind(Settings):
    """The anemometer and the air.

    Attributes:
        coefficients: C by degrees off the bow, or the name of a method or of a standard table.
        frontal_area: The area A_X [m²] on which C is based.
        anemometer_height: Above the water [m]. With it, the true wind is averaged over each double
            run and brought to 10 m, by a power law with the `profile_exponent`.
        air_density: [kg/m³]. Or else give `air_temperature` [°C] and `air_pressure` [Pa].
    """

    coefficients: dict[float, Number] | str | None = None
    frontal_area: Positive | None = None
    anemometer_height: Annotated[Number, Field(ge=1, le=150)] | None = None
    profile_exponent: Annotated[Number, Field(ge=0, le=0.3)] = 1 / 7
    air_density: Annotated[Number, Field(ge=0.8, le=1.6)] | None = None
    air_temperature: Annotated[Number, Field(ge=-50, le=60)] | None = None
    air_pressure: Annotated[Number, Field(ge=80_000, le=110_000)] | None = None

    @model_validator(mode="after")
    def _density_is_given_once(self) -> Self:
        if self.air_density and (self.air_temperature is not None or self.air_pressure):
            raise ValueError("give air_density, or air_temperature and air_pressure")
        return self

    @property
    def density(self) -> float:
        """The density of the air [kg/m³]."""
        if self.air_temperature is None and self.air_pressure is None:
            return self.air_density or AIR_DENSITY
        celsius = self.air_temperature
        if celsius is None:
            celsius = _STANDARD_AIR_TEMPERATURE
        pressure = self.air_pressure or _STANDARD_AIR_PRESSURE
        return pressure / (_GAS_CONSTANT_OF_AIR * (273.15 + celsius))


class Load(Settings):
    """The user's values of the `LoadFactors`, which say how the propulsion answers to load."""

    eta_d: Share | None = None
    xi_p: _Slope | None = None
    xi_n: _Slope | None = None
    xi_v: _Slope | None = None


class Day(Settings):
    """What holds for every run, in the place of a column. Directions are in degrees."""

    depth: Positive | None = None
    water_temperature: Number | None = None
    water_density: Positive | None = None
    wave_height: NonNegative | None = None
    wave_period: NonNegative | None = None
    wave_direction: _Degrees | None = None
    swell_height: NonNegative | None = None
    swell_period: NonNegative | None = None
    swell_direction: _Degrees | None = None
    period: PeriodKind = "t1"
    waves_measured: bool = False  # or else judged by eye
    volume: Positive | None = None  # displaced on the day, m³

    def added_to(self, runs: TrialRuns) -> TrialRuns:
        """The runs, with a constant column for each condition that is given here."""
        columns = {}
        for key, value in self:
            if key not in CONDITIONS or value is None:
                continue
            if getattr(runs, key) is not None or key in runs.unreadable:
                raise InputError(f"day.{key}: {runs.place()} has that column too; keep one")
            in_si = np.radians(value) if key.endswith("direction") else value
            columns[key] = frozen(np.full_like(runs.V, in_si))
        return runs.model_copy(update=columns)


class Contract(Settings):
    """The `power` [kW] at which the speed is guaranteed; by default of the trial's kind."""

    power: Positive | None = None
    power_kind: PowerKind | None = None
    sea_margin: Annotated[Number, Field(ge=0, lt=1)] = 0.0


class Trial(Settings):
    """A trial's description. The keys of `ship` add to or replace those of a case's [ship]."""

    name: str = ""
    source: str = ""
    notes: str = ""
    current: Current = "mean_of_means"
    ship: dict[str, Any] = {}
    wind: Wind = Wind()
    load: Load = Load()
    day: Day = Day()
    contract: Contract = Contract()

    def particulars(self, case_ship: Ship | None) -> dict[str, Any]:
        """Every key of `Ship`, checked. Unlike a case, a trial may do without a length."""
        given = {**dict(case_ship or {}), **self.ship}
        if self.wind.frontal_area:
            given["frontal_area"] = self.wind.frontal_area
        # The L of the corrections' formulas is L_PP, so that alone will do.
        length = given.get("length_waterline") or given.get("length_perpendiculars")
        given["length_waterline"] = length or 1  # `Ship` requires one; it is taken out below
        try:
            particulars = dict(Ship(**given))
        except InputError as error:
            raise InputError(*(f"ship.{problem}" for problem in error.problems)) from None
        if not length:
            particulars["length_waterline"] = None
        return particulars
