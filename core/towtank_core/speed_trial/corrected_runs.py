"""Bring each run of a speed trial to ideal conditions, step by step."""

from collections.abc import Iterator, Mapping
from functools import partial

import attrs
import numpy as np

from towtank_core.case.tables import PowerKind
from towtank_core.chain.recipe import Choice
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.speed_trial.contradictions.sea import sea_contradictions
from towtank_core.speed_trial.contradictions.wind import wind_contradictions
from towtank_core.speed_trial.corrections.conditions import Conditions
from towtank_core.speed_trial.corrections.current import (
    WaterSpeeds,
    speed_by_mean_of_means,
    tide_left_in_means,
)
from towtank_core.speed_trial.corrections.environment import (
    AddedForces,
    added_forces,
    to_deep_water,
)
from towtank_core.speed_trial.corrections.iterative import iteration_notes, speed_by_iteration
from towtank_core.speed_trial.corrections.limits import beyond_limits
from towtank_core.speed_trial.corrections.load import (
    LoadFactors,
    ideal_power,
    ideal_revolutions,
    load_factors,
    values_or_zero,
)
from towtank_core.speed_trial.corrections.methods import TrialMethods
from towtank_core.speed_trial.corrections.wind import Winds
from towtank_core.speed_trial.description import Trial
from towtank_core.speed_trial.model_tests import ModelTests
from towtank_core.trials.curves import Curve
from towtank_core.trials.double_runs import heading_signs
from towtank_core.trials.plausibility import check_runs
from towtank_core.trials.runs import TrialRuns

_PASSES = 3  # of the iterative method; the added forces depend only weakly on the speed


@attrs.frozen(eq=False)
class CorrectedRuns:
    """Every correction of every run, in SI. A correction that was not made is None.

    Attributes:
        water_speed: The speed through the water, at the trial's depth.
        measured_water_speed: The same by the run's own power; see `WaterSpeeds`.
        wind_force, wave_force, water_force: What the day added to the resistance.
        load_power_change: What the removal of those forces does to the power.
        ideal: The speed, power and revolutions after all corrections.
    """

    measured: TrialRuns
    power_kind: PowerKind
    winds: Winds | None
    load: LoadFactors
    water_speed: Array
    measured_water_speed: Array
    wind_force: Array | None
    wave_force: Array | None
    water_force: Array | None
    load_power_change: Array | None
    depth_speed_change: Array | None
    depth_power_change: Array | None
    displacement_power_change: Array | None
    ideal: Curve

    @property
    def elapsed_time(self) -> Array | None:
        """The time since the first run [s]."""
        time = self.measured.time
        return None if time is None else time - time.min()

    @property
    def current(self) -> Array:
        """The current that is taken out, along the first heading of each course [m/s]."""
        return heading_signs(self.measured) * (self.measured.V - self.water_speed)

    @property
    def measured_current(self) -> Array:
        """The current that each run shows, to which the iterative method fits its tide [m/s]."""
        return heading_signs(self.measured) * (self.measured.V - self.measured_water_speed)

    @property
    def revolutions_change(self) -> Array:
        return self.ideal.revolutions - self.measured.n


@attrs.frozen(eq=False)
class CorrectedTrial:
    """The corrected runs, the method of each stage that corrected them, and the warnings."""

    description: Trial
    runs: CorrectedRuns
    methods_used: Mapping[str, Choice]
    notes: tuple[Note, ...]


def correct_runs(
    measured: TrialRuns,
    power_kind: PowerKind,
    trial: Trial,
    methods: TrialMethods,
    tests: ModelTests | None,
) -> CorrectedTrial:
    """Take out the current, the added resistance, the depth and the displacement, in turn."""
    notes = check_runs(measured)
    conditions = Conditions.of(measured, trial, tests.trial_draught.case if tests else None)
    runs = conditions.runs
    speeds, load, forces = _speed_through_water(conditions, power_kind, methods, tests)
    water_speed = speeds.fitted

    calm_power = _calm_water_power(runs, load, forces, water_speed)
    is_unloaded = forces.total is not None

    depth = to_deep_water(conditions, methods, load, water_speed, calm_power)
    deep_speed, deep_power = water_speed, calm_power
    is_deepened = depth.result is not None
    if depth.result is not None:
        deep_speed = np.broadcast_to(depth.result.speed, water_speed.shape)
        deep_power = np.broadcast_to(depth.result.power, water_speed.shape)

    power = deep_power
    if trial.day.volume:
        power = deep_power * (conditions.ship.volume / trial.day.volume) ** (2 / 3)

    revolutions = _ideal_revolutions(runs, load, runs.P / power, water_speed / deep_speed)

    corrections = (forces.wind, forces.waves, forces.water, depth)
    notes += _weather_contradictions(conditions)
    notes += beyond_limits(conditions)
    if forces.water.result is not None:
        notes += conditions.water_notes()
    if trial.current == "iterative":
        notes += iteration_notes(runs, speeds)
    else:
        notes += tide_left_in_means(runs, water_speed)
    if is_unloaded or is_deepened or trial.day.volume:
        notes += _load_notes(load, is_unloaded)
    for correction in corrections:
        notes += correction.notes

    corrected = CorrectedRuns(
        measured=runs,
        power_kind=power_kind,
        winds=conditions.winds,
        load=load,
        water_speed=water_speed,
        measured_water_speed=speeds.measured,
        wind_force=forces.wind.result,
        wave_force=forces.waves.result,
        water_force=forces.water.result,
        load_power_change=calm_power - runs.P if is_unloaded else None,
        depth_speed_change=deep_speed - water_speed if is_deepened else None,
        depth_power_change=deep_power - calm_power if is_deepened else None,
        displacement_power_change=power - deep_power if trial.day.volume else None,
        ideal=Curve(deep_speed, power, revolutions),
    )
    choices = [correction.method for correction in corrections if correction.method is not None]
    methods_used = {choice.method.stage: choice for choice in choices}
    return CorrectedTrial(trial, corrected, methods_used, tuple(dict.fromkeys(notes)))


def _speed_through_water(
    conditions: Conditions, power_kind: PowerKind, methods: TrialMethods, tests: ModelTests | None
) -> tuple[WaterSpeeds, LoadFactors, AddedForces]:
    """Each run's speed through the water [m/s], with the factors and the forces at that speed."""
    runs, trial = conditions.runs, conditions.trial

    def load_and_forces_at(speed: Array) -> tuple[LoadFactors, AddedForces]:
        load = load_factors(trial.load, tests, power_kind, speed)
        return load, added_forces(conditions, methods, load, speed)

    mean_speed = speed_by_mean_of_means(runs)
    speeds = WaterSpeeds(mean_speed, mean_speed)
    load, forces = load_and_forces_at(speeds.fitted)
    if trial.current == "iterative":
        for _ in range(_PASSES):
            power_at = partial(_calm_water_power, runs, load, forces)
            speeds = speed_by_iteration(runs, power_at, speeds.fitted)
            load, forces = load_and_forces_at(speeds.fitted)
    return speeds, load, forces


def _calm_water_power(
    runs: TrialRuns, load: LoadFactors, forces: AddedForces, speed: Array
) -> Array:
    """The power [W] without the added forces, at these speeds through the water [m/s]."""
    added_resistance = forces.total
    if added_resistance is None:
        return runs.P
    assert load.eta_d is not None  # no force is computed without it
    xi_p = values_or_zero(load.xi_p)
    power = ideal_power(runs.P, added_resistance, speed, load.eta_d.values, xi_p)
    none_left = np.isnan(power)
    if none_left.any():
        raise InputError(
            f"{runs.place(int(none_left.argmax()))}: the wind and the waves would take all the "
            "power; check their units, the frontal area, the coefficients and ξ_P"
        )
    return power


def _ideal_revolutions(
    runs: TrialRuns, load: LoadFactors, power_ratio: Array, speed_ratio: Array
) -> Array:
    xi_n = values_or_zero(load.xi_n)
    xi_v = values_or_zero(load.xi_v_at_equal_power)
    revolutions = ideal_revolutions(runs.n, power_ratio, speed_ratio, xi_n, xi_v)
    none_left = revolutions <= 0
    if none_left.any():
        raise InputError(
            f"{runs.place(int(none_left.argmax()))}: the corrections leave no rpm; check xi_n and "
            "xi_v"
        )
    return revolutions


def _weather_contradictions(conditions: Conditions) -> Iterator[Note]:
    if conditions.winds is not None:
        yield from wind_contradictions(conditions.runs, conditions.winds.is_averaged)
    yield from sea_contradictions(conditions.runs)


def _load_notes(load: LoadFactors, is_unloaded: bool) -> Iterator[Note]:
    """Warnings about the load factors. They matter only if the runs were corrected."""
    if is_unloaded and load.xi_p is None:
        yield Note("estimated_input", "ξ_P is not given, so η_D is taken not to vary with load")
    if load.xi_n is None:
        yield Note(
            "data_quality",
            "the rpm is not corrected, so it misjudges the wake; give --xi-n, or --case to "
            "compute it",
        )
    yield from load.notes
