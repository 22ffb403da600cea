"""A trial's runs on an ideal day, step by step; then each setting's point."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.case.particulars import Ship
from towtank_core.case.tables import PowerKind
from towtank_core.case.water import Water, fluid_of
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array, Value
from towtank_core.speed_trial import current
from towtank_core.speed_trial.corrections import Corrections, Methods
from towtank_core.speed_trial.description import Trial
from towtank_core.speed_trial.limits import beyond_limits
from towtank_core.speed_trial.load import Loading, Recipes, ideal_power, ideal_revolutions
from towtank_core.stages.inputs import Inputs
from towtank_core.trials.runs import TrialRuns

_PASSES = 3  # of the iterative method; the corrections depend only weakly on the speed


@attrs.frozen(eq=False)
class Analysis:
    """Each run's `speed` [m/s], `power` [W] and `revolutions` [1/s] in ideal conditions.

    Attributes:
        steps: The power after each correction that was made.
    """

    day: Corrections
    steps: dict[str, Array]
    speed: Array
    power: Array
    revolutions: Array
    notes: list[Note]

    def means(self) -> dict[str, Array]:
        """V, P and n of each setting."""
        runs = self.day.runs

        def mean(values: Array, own: list[int]) -> float:
            if self.day.trial.current == "iterative":  # runs at several speeds, along a power law
                return float(np.exp(np.log(values[own]).mean()))
            return runs.mean(values, own)

        columns = {"V": self.speed, "P": self.power, "n": self.revolutions}
        return {
            key: np.array([mean(c, own) for own in runs.settings().values()])
            for key, c in columns.items()
        }

    @property
    def current(self) -> Array:
        """Along each ship's first heading [m/s]."""
        return current.directions(self.day.runs) * (self.day.runs.V - self.day.speed)

    def rows(self) -> list[dict[str, Any]]:
        """Every correction of every run; None where it was not made."""
        day, runs, winds = self.day, self.day.runs, self.day.winds
        before = dict(zip(self.steps, [runs.P, *self.steps.values()], strict=False))
        changes = {step: power - before[step] for step, power in self.steps.items()}
        degree = np.pi / 180
        columns: dict[str, tuple[Value | None, float]] = {
            "time_h": (None if runs.time is None else runs.time - runs.time.min(), 3600),
            "heading_deg": (runs.heading, degree),
            "ground_speed_knots": (runs.V, KNOT),
            "measured_power_kW": (runs.P, 1e3),
            "measured_rpm": (runs.n, 1 / 60),
            "true_wind_speed_m_s": (winds.true_speed if winds else None, 1),
            "true_wind_direction_deg": (winds.direction if winds else None, degree),
            "relative_wind_speed_m_s": (winds.speed if winds else None, 1),
            "relative_wind_angle_deg": (winds.angle if winds else None, degree),
            "wind_resistance_kN": (day.wind, 1e3),
            "wave_resistance_kN": (day.waves, 1e3),
            "water_resistance_kN": (day.water, 1e3),
            **{
                key: (day.loading.values.get(key), 1)
                for key in ("eta_d", "xi_p", "xi_n", "xi_v", "xi_v_at_equal_power")
            },
            "current_knots": (self.current, KNOT),
            "water_speed_knots": (day.speed, KNOT),
            "depth_speed_correction_knots": (
                self.speed - day.speed if "depth" in changes else None,
                KNOT,
            ),
            **{
                f"{step}_power_correction_kW": (changes.get(step), 1e3)
                for step in ("load", "depth", "displacement")
            },
            "rpm_correction": (self.revolutions - runs.n, 1 / 60),
            "speed_knots": (self.speed, KNOT),
            "power_kW": (self.power, 1e3),
            "rpm": (self.revolutions, 1 / 60),
        }
        lists = {
            key: None if c is None else (np.broadcast_to(c, runs.V.shape) / unit).tolist()
            for key, (c, unit) in columns.items()
        }
        return [
            {"ship": runs.ship[i] if runs.ship else None, "setting": setting}
            | {key: own and own[i] for key, own in lists.items()}
            for i, setting in enumerate(runs.setting)
        ]


def analyse(
    runs: TrialRuns,
    kind: PowerKind,
    trial: Trial,
    methods: Methods,
    case: Case | None,
    recipes: Recipes | None,
) -> Analysis:
    runs, particulars = trial.day.added_to(runs), trial.particulars(case.ship if case else None)
    known = case or Case.model_construct(ship=Ship.model_construct(**particulars))
    base = Inputs(case=known, ship=Hull(particulars), propeller=known.screw)
    water: Water | None = particulars["water"]
    if trial.day.volume and not base.ship.has("volume"):
        raise InputError("day.volume: needs the model test's ship.volume beside it; add that")

    def at(speed: Array) -> Corrections:
        loading = Loading.of(trial.load, case, recipes, kind, speed)
        return Corrections(runs, trial, base, fluid_of(water, sea=True), methods, loading, speed)

    day = at(current.by_mean_of_means(runs))
    for _ in range(_PASSES if trial.current == "iterative" else 0):
        day = at(current.by_iteration(runs, _unloaded(day), day.speed))
    steps, speed, power = {}, day.speed, _unloaded(day)(day.speed)
    if day.added_resistance is not None:
        steps["load"] = power
    if (deep := day.deep_water(power)) is not None:
        speed, power = (np.broadcast_to(own, speed.shape) for own in (deep.speed, deep.power))
        steps["depth"] = power
    if trial.day.volume:
        steps["displacement"] = power = power * (base.ship.volume / trial.day.volume) ** (2 / 3)
    slopes = (day.loading.values.get(key, 0.0) for key in ("xi_n", "xi_v_at_equal_power"))
    revolutions = ideal_revolutions(runs.n, runs.P / power, day.speed / speed, *slopes)
    if (lost := revolutions <= 0).any():
        raise InputError(
            f"{runs.place(int(lost.argmax()))}: the corrections leave no rpm; check xi_n and xi_v"
        )
    notes = [
        *beyond_limits(day),
        *_doubts(day, steps),
        *(day.loading.notes if steps else ()),
        *day.notes,
    ]
    return Analysis(day, steps, speed, power, revolutions, list(dict.fromkeys(notes)))


def _unloaded(day: Corrections) -> Callable[[Array], Array]:
    """From the speeds through the water to the power without the added resistance."""
    runs, added, known = day.runs, day.added_resistance, day.loading.values

    def power_at(speed: Array) -> Array:
        if added is None:
            return runs.P
        power = ideal_power(runs.P, added, speed, known["eta_d"], known.get("xi_p", 0.0))
        if (lost := np.isnan(power)).any():
            raise InputError(
                f"{runs.place(int(lost.argmax()))}: the wind and the waves would take all the "
                "power; check their units, the frontal area, the coefficients and ξ_P"
            )
        return power

    return power_at


def _doubts(day: Corrections, steps: dict[str, Array]) -> Iterator[Note]:
    runs, known = day.runs, day.loading.values
    if day.trial.current != "iterative":
        yield from (Note("data_quality", doubt) for doubt in current.tide_doubts(runs, day.speed))
    elif runs.heading is None:
        yield Note(
            "estimated_input",
            "without the column heading, each run is taken to reverse the one before",
        )
    if "load" in steps and "xi_p" not in known:
        yield Note("estimated_input", "ξ_P is not given, so η_D is taken not to vary with load")
    if steps and "xi_n" not in known:
        yield Note(
            "data_quality",
            "the rpm is not corrected, so it misjudges the wake; give --xi-n, or --case "
            "to compute it",
        )
