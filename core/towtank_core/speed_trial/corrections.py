"""Each of the day's conditions, through its method. What cannot be used is named."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeVar

import attrs
import numpy as np

from towtank_core.case.water import Flow, Fluid, tabled_fluid
from towtank_core.chain.findings import NOT_APPLICABLE, padded
from towtank_core.chain.guard import attempt, check_needs
from towtank_core.chain.recipe import Choice
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices, Value
from towtank_core.speed_trial.description import Trial
from towtank_core.speed_trial.load import Loading
from towtank_core.speed_trial.wind import Winds, wind_resistance, winds_of
from towtank_core.stages.inputs import Inputs, extend
from towtank_core.stages.outputs import Output
from towtank_core.stages.trials import (
    AddedResistance,
    DeepWater,
    DepthInput,
    SeaInput,
    Seaway,
    WaterInput,
    WindDrag,
    WindInput,
)
from towtank_core.trials.runs import TrialRuns
from towtank_core.waves.spectra import SeaState

_Out = TypeVar("_Out", bound=Output)
_WHERE = "give --case, or a trial file with [ship] and [load]"


@attrs.frozen
class Methods:
    """For each stage: the method, whether the user asked for it, and the others that there are."""

    chosen: Mapping[str, Choice]
    asked: frozenset[str]
    others: Mapping[str, Sequence[Choice]]


@attrs.define(eq=False, slots=False)
class Corrections:
    """Of all runs, at one guess of their speeds. Each is None where it is not made."""

    runs: TrialRuns
    trial: Trial
    base: Inputs
    sea: Fluid  # on the ideal day
    methods: Methods
    loading: Loading
    speed: Array
    notes: list[Note] = attrs.Factory(list)
    used: dict[str, Choice] = attrs.Factory(dict)

    @cached_property
    def winds(self) -> Winds | None:
        runs = self.runs
        return (
            None
            if runs.wind_speed is None or runs.wind_angle is None
            else winds_of(runs, self.trial.wind)
        )

    @cached_property
    def wind(self) -> Array | None:
        runs, stage = self.runs, "wind_coefficient"
        if stage not in self.methods.chosen:
            if runs.wind_speed is not None or runs.wind_angle is not None:
                message = (
                    "the wind is not corrected for; that takes wind_speed, wind_angle, the frontal "
                    "area and --wind-coefficients"
                )
                self.notes.append(Note("data_quality", message))
            return None
        if (winds := self.winds) is None:
            raise InputError(
                f"{runs.place()}: a wind correction needs the columns wind_speed and wind_angle"
            )
        if not (area := self.base.ship.frontal_area):
            raise InputError("the wind correction needs the frontal_area; give --frontal-area")
        if "eta_d" not in self.loading.values:
            raise InputError("the wind correction needs η_D; give --eta-d, or --case to compute it")
        if self.trial.wind.anemometer_height is None and runs.heading is not None:
            message = (
                "without --anemometer-height, each run's wind is used as it was read: not "
                "averaged, and not brought to 10 m"
            )
            self.notes.append(Note("estimated_input", message))

        def coefficient(angle: Array) -> Array:
            drag = self._run(
                stage, "wind_angle", WindDrag, lambda: extend(self.base, WindInput, angle=angle)
            )
            assert drag is not None
            return np.broadcast_to(drag.coefficient, angle.shape)

        ahead = float(coefficient(0 * winds.angle)[0])
        return wind_resistance(
            self.trial.wind.density, area, coefficient(winds.angle), ahead, winds.speed, runs.V
        )

    @cached_property
    def waves(self) -> Array | None:
        def inputs() -> SeaInput:
            calm = self.loading.calm
            return extend(
                self.base,
                SeaInput,
                flow=self._flow(self._water_of_the_day),
                seaways=list(self._seaways()),
                thrust_deduction=calm.thrust_deduction if calm else None,
            )

        return self._force("wave_resistance", ("wave_", "swell_"), inputs)

    @cached_property
    def water(self) -> Array | None:
        def inputs() -> WaterInput:
            calm = self.loading.calm
            from_power = (
                self.loading.values["eta_d"] * self.runs.P / self.speed - self._ahead_of_water
            )
            return extend(
                self.base,
                WaterInput,
                flow=self._flow(self._water_of_the_day),
                ideal_flow=self._flow(self.sea),
                resistance=calm.resistance if calm else from_power,
            )

        return self._force("water_resistance", ("water_",), inputs)

    @property
    def _ahead_of_water(self) -> Value:
        return sum((force for force in (self.wind, self.waves) if force is not None), 0.0)

    @property
    def added_resistance(self) -> Array | None:
        forces = [force for force in (self.wind, self.waves, self.water) if force is not None]
        return np.sum(forces, axis=0) if forces else None

    def deep_water(self, power: Array) -> DeepWater | None:
        def inputs() -> DepthInput:
            if (depth := self.runs.depth) is None:
                raise NotApplicable.needs("the column depth")
            ship = self.base.ship
            self.runs.require(
                "depth",
                depth > (ship.draught if ship.has("draught") else 0),
                "the water's whole depth, and so above the draught",
            )
            efficiency = self.loading.values.get("eta_d")
            return extend(
                self.base,
                DepthInput,
                flow=self._flow(self.sea),
                power=power,
                depth=depth,
                efficiency=efficiency,
            )

        return self._run("shallow_water", self._columns(("depth",)), DeepWater, inputs)

    def _flow(self, fluid: Fluid) -> Flow:
        # Without a length, only methods that read no Reynolds or Froude number can apply.
        ship = self.base.ship
        return Flow.along(
            ship.length_waterline if ship.has("length_waterline") else np.nan, self.speed, fluid
        )

    @cached_property
    def _water_of_the_day(self) -> Fluid:
        temperature, density = self.runs.water_temperature, self.runs.water_density
        water = self.sea
        if temperature is not None:
            self.runs.require(
                "water_temperature",
                (temperature >= 1) & (temperature <= 40),
                "within the water table, 1 to 40 °C",
            )
            water = tabled_fluid(temperature, sea=True)
        if density is not None:
            self.runs.require(
                "water_density", (density > 990) & (density < 1050), "from 990 to 1050 kg/m³"
            )
            water = attrs.evolve(water, density=density)
        return water

    def _seaways(self) -> Iterator[Seaway]:
        runs = self.runs
        kinds: dict[Literal["wave", "swell"], Literal["ittc", "jonswap"]] = {
            "wave": "ittc",
            "swell": "jonswap",
        }
        present = [name for name in kinds if self._columns((f"{name}_",))]
        for name in present or ["wave"]:
            height, period, angle, direction = (
                getattr(runs, f"{name}_{key}") for key in ("height", "period", "angle", "direction")
            )
            if angle is None and direction is not None and runs.heading is not None:
                angle = direction - runs.heading
            if height is None:
                raise NotApplicable.needs(f"the column {name}_height")
            if angle is None:
                raise NotApplicable(
                    f"needs the column {name}_angle, or {name}_direction and heading"
                )
            runs.require(f"{name}_height", (height >= 0) & (height <= 15), "from 0 to 15 m")
            spectra = None
            if period is not None:
                runs.require(
                    f"{name}_period",
                    (height == 0) | ((period >= 1) & (period <= 30)),
                    "from 1 to 30 s",
                )
                spectra = [
                    SeaState(
                        hs=hs, period=own, kind=self.trial.day.period, spectrum=kinds[name]
                    ).sampled()
                    if hs > 1e-6
                    else None
                    for hs, own in zip(height.tolist(), period.tolist(), strict=True)
                ]
            yield Seaway(name, height, np.abs(np.angle(np.exp(1j * angle))), spectra)

    def _columns(self, starts: tuple[str, ...]) -> str:
        return ", ".join(key for key in self.runs.given() if key.startswith(starts))

    def _force(
        self, stage: str, starts: tuple[str, ...], inputs: Callable[[], Inputs]
    ) -> Array | None:
        def with_efficiency() -> Inputs:
            if not self._columns(starts):
                raise NotApplicable.needs(f"the columns {starts[0]}…")
            if "eta_d" not in self.loading.values:
                raise NotApplicable.needs("η_D")
            return inputs()

        found = self._run(stage, self._columns(starts), AddedResistance, with_efficiency)
        return None if found is None else np.broadcast_to(found.force, self.speed.shape)

    def _run(
        self, stage: str, columns: str, returns: type[_Out], inputs: Callable[[], Inputs]
    ) -> _Out | None:
        """None, with a warning, if a method that nobody asked for lacks its data."""
        choice, asked = self.methods.chosen[stage], stage in self.methods.asked
        if not (columns or asked):
            return None
        try:
            output = self._computed(choice, returns, inputs, self.notes)
        except NotApplicable as error:
            working = [
                one.label for one in self.methods.others[stage] if self._works(one, returns, inputs)
            ]
            cure = (
                f"these would work, as --use {stage}=METHOD: {', '.join(working)}"
                if working
                else _WHERE
            )
            if asked:
                raise InputError(f"{stage}={choice.name} {error}; {cure}") from None
            self.notes.append(
                Note(
                    "data_quality", f"{columns}: not used, as {stage}={choice.name} {error}; {cure}"
                )
            )
            return None
        self.used[stage] = choice
        return output

    def _works(self, choice: Choice, returns: type[Output], inputs: Callable[[], Inputs]) -> bool:
        try:
            self._computed(choice, returns, inputs, [])
        except (NotApplicable, InputError):
            return False
        return True

    def _given(self, choice: Choice, inputs: Callable[[], Inputs]) -> Inputs:
        """The method's inputs; or `NotApplicable`, with all that it lacks."""
        try:
            check_needs(choice.method, self.base)
        except NotApplicable as particulars:
            try:
                inputs()
            except NotApplicable as columns:
                raise NotApplicable(
                    f"{particulars}, {str(columns).removeprefix('needs ')}"
                ) from None
            except InputError:  # the column is not used, so its values do not matter
                pass
            raise
        return inputs()

    def _computed(
        self, choice: Choice, returns: type[_Out], inputs: Callable[[], Inputs], notes: list[Note]
    ) -> _Out:
        given = self._given(choice, inputs)
        output, findings = attempt(choice, "compute", given, returns, padded(self.speed.shape))
        for found in findings:
            runs = np.flatnonzero(np.broadcast_to(found.by_speed, self.speed.shape))
            text = f"{found.stage}={choice.name}: {found.message}{some_runs(self.runs, runs)}"
            if found.kind == NOT_APPLICABLE:
                raise NotApplicable(found.message)
            if found.is_fault:
                raise InputError(text)
            notes.append(attrs.evolve(found.note(), message=text))
        assert output is not None
        return output


def some_runs(runs: TrialRuns, which: Indices) -> str:
    """Where a warning holds, unless that is everywhere."""
    if len(which) == len(runs.V):
        return ""
    return f" ({runs.place(int(which[0]))}{f', and {len(which) - 1} more' * (len(which) > 1)})"
