"""The corrections for wind, waves, water and depth, each through its method."""

import attrs
import numpy as np

from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Value
from towtank_core.speed_trial.corrections.conditions import Conditions
from towtank_core.speed_trial.corrections.load import LoadFactors, values_or_none
from towtank_core.speed_trial.corrections.methods import ETA_D, Correction, MethodCall, TrialMethods
from towtank_core.speed_trial.corrections.wind import wind_resistance
from towtank_core.stages.inputs import extend
from towtank_core.stages.trials import (
    AddedResistance,
    DeepWater,
    DepthInput,
    SeaInput,
    ShallowWater,
    WaterInput,
    WaterResistance,
    WaveResistance,
    WindCoefficient,
    WindDrag,
    WindInput,
)

_WIND_COLUMNS = ("wind_speed", "wind_angle")


@attrs.frozen(eq=False)
class AddedForces:
    """What the day adds to the resistance in each run [N]."""

    wind: Correction[Array]
    waves: Correction[Array]
    water: Correction[Array]

    @property
    def total(self) -> Array | None:
        """None if none of the three corrections is made."""
        parts = (self.wind, self.waves, self.water)
        forces = [part.result for part in parts if part.result is not None]
        return np.sum(forces, axis=0) if forces else None


def added_forces(
    conditions: Conditions, methods: TrialMethods, load: LoadFactors, speed: Array
) -> AddedForces:
    """The added resistance at these speeds through the water [m/s]."""
    wind = _wind_force(conditions, methods, load)
    waves = _wave_force(conditions, methods, load, speed)
    weather = sum((part.result for part in (wind, waves) if part.result is not None), 0.0)
    water = _water_force(conditions, methods, load, speed, weather)
    return AddedForces(wind, waves, water)


def to_deep_water(
    conditions: Conditions, methods: TrialMethods, load: LoadFactors, speed: Array, power: Array
) -> Correction[DeepWater]:
    """The runs in deep water, from their speed [m/s] and power [W] at the trial's depth."""

    def make_inputs() -> DepthInput:
        return extend(
            conditions.ship_inputs,
            DepthInput,
            flow=conditions.flow(speed, conditions.ideal_water),
            power=power,
            depth=conditions.depth(),
            efficiency=values_or_none(load.eta_d),
        )

    columns = conditions.runs.columns_starting("depth")
    return MethodCall(conditions, ShallowWater.stage, columns, make_inputs, DeepWater).run(methods)


def _wind_force(
    conditions: Conditions, methods: TrialMethods, load: LoadFactors
) -> Correction[Array]:
    runs, winds, wind = conditions.runs, conditions.winds, conditions.trial.wind
    if WindCoefficient.stage not in methods.chosen:
        if not runs.columns_starting("wind_"):
            return Correction()
        missing = [f"the column {name}" for name in _WIND_COLUMNS if name not in runs.given()]
        if not conditions.ship.frontal_area:
            missing.append("--frontal-area")
        if load.eta_d is None:
            missing.append("--eta-d")
        missing.append("--wind-coefficients")
        message = f"the wind is not corrected for; that takes {', '.join(missing)}"
        return Correction(notes=(Note("data_quality", message),))

    if winds is None:
        raise InputError(
            f"{runs.place()}: a wind correction needs the columns wind_speed and wind_angle"
        )
    frontal_area = conditions.ship.frontal_area
    if not frontal_area:
        raise InputError("the wind correction needs the frontal_area; give --frontal-area")
    if load.eta_d is None:
        raise InputError("the wind correction needs η_D; give --eta-d, or --case to compute it")

    notes = []
    if wind.anemometer_height is None and runs.heading is not None:
        message = (
            "without --anemometer-height, each run's wind is used as it was read: not averaged, "
            "and not brought to 10 m"
        )
        notes.append(Note("estimated_input", message))
    head_wind, head_wind_notes = _wind_coefficients(conditions, methods, np.zeros_like(runs.V))
    coefficient, angle_notes = _wind_coefficients(conditions, methods, winds.relative_angle)
    force = wind_resistance(
        wind.density, frontal_area, coefficient, float(head_wind[0]), winds.relative_speed, runs.V
    )
    method = methods.chosen[WindCoefficient.stage]
    return Correction(force, method, (*notes, *head_wind_notes, *angle_notes))


def _wind_coefficients(
    conditions: Conditions, methods: TrialMethods, angle: Array
) -> tuple[Array, tuple[Note, ...]]:
    """C at each angle off the bow [rad], and the method's warnings."""

    def make_inputs() -> WindInput:
        return extend(conditions.ship_inputs, WindInput, angle=angle)

    call = MethodCall(conditions, WindCoefficient.stage, ["wind_angle"], make_inputs, WindDrag)
    drag = call.run(methods)
    assert drag.result is not None  # the user named this method, so it works or raises
    return np.broadcast_to(drag.result.coefficient, angle.shape), drag.notes


def _wave_force(
    conditions: Conditions, methods: TrialMethods, load: LoadFactors, speed: Array
) -> Correction[Array]:
    columns = conditions.runs.columns_starting("wave_", "swell_")

    def make_inputs() -> SeaInput:
        if not columns:
            raise NotApplicable.needs("the columns wave_…")
        if load.eta_d is None:
            raise NotApplicable.needs(ETA_D)
        return extend(
            conditions.ship_inputs,
            SeaInput,
            flow=conditions.flow(speed, conditions.water_of_the_day()),
            seaways=conditions.seaways(),
            thrust_deduction=load.calm_water.thrust_deduction if load.calm_water else None,
        )

    has_sea_and_swell = len(conditions.seaway_names) > 1
    call = MethodCall(
        conditions,
        WaveResistance.stage,
        columns,
        make_inputs,
        AddedResistance,
        needs_every_column=has_sea_and_swell,
    )
    return _force_by_method(call, methods)


def _water_force(
    conditions: Conditions, methods: TrialMethods, load: LoadFactors, speed: Array, weather: Value
) -> Correction[Array]:
    """`weather` is the resistance [N] that the wind and the waves add."""
    columns = conditions.runs.columns_starting("water_")

    def make_inputs() -> WaterInput:
        if not columns:
            raise NotApplicable.needs("the columns water_…")
        if load.eta_d is None:
            raise NotApplicable.needs(ETA_D)
        if load.calm_water is not None:
            calm_resistance = load.calm_water.resistance
        else:
            calm_resistance = load.eta_d.values * conditions.runs.P / speed - weather
        return extend(
            conditions.ship_inputs,
            WaterInput,
            flow=conditions.flow(speed, conditions.water_of_the_day()),
            ideal_flow=conditions.flow(speed, conditions.ideal_water),
            resistance=calm_resistance,
        )

    call = MethodCall(conditions, WaterResistance.stage, columns, make_inputs, AddedResistance)
    return _force_by_method(call, methods)


def _force_by_method(call: MethodCall[AddedResistance], methods: TrialMethods) -> Correction[Array]:
    added = call.run(methods)
    if added.result is None:
        return Correction(notes=added.notes)
    force = np.broadcast_to(added.result.force, call.conditions.runs.V.shape)
    return Correction(force, added.method, added.notes)
