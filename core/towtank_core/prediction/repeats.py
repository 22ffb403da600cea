"""The quality of a load-varying test, and how well its runs repeat (Øyan 2012, 8.3.3)."""

from collections.abc import Iterator
from typing import Final, TypedDict

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import KNOT
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.prediction.provenance import CaseDict, ProvenanceDict, describe_case, provenance
from towtank_core.prediction.result import predict
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.force_balance import towed_resistance

_LEAST_OVERLAP = 0.7  # runs that share less of their revolutions are ranges to merge, not repeats
_LEAST_LOADS = 3  # a run with fewer distinct revolutions cannot be extrapolated alone
_RUN_RESULTS: Final = ("zero_thrust_force_N", "rpm", "brake_power_kW")


class StatisticsDict(TypedDict):
    """What `towtank.repeat_statistics` returns."""

    mean: float
    std: float
    relative_std: float


class FitQualityDict(TypedDict):
    speed_knots: float
    model_speed_m_s: float
    runs: int | None
    n_low_per_s: float
    n_high_per_s: float
    thrust_deduction: float
    zero_thrust_force_N: float
    force_scatter_N: float
    r_squared: float
    towed_resistance_N: float | None
    zero_thrust_excess: float | None


class RepeatedRunDict(TypedDict):
    run: str
    zero_thrust_force_N: float
    rpm: float
    brake_power_kW: float


class RepeatSetDict(TypedDict):
    speed_knots: float
    runs: list[RepeatedRunDict]
    statistics: dict[str, StatisticsDict]


class RunsDict(TypedDict):
    """What `towtank.runs` returns."""

    case: CaseDict
    fits: list[FitQualityDict]
    repeats: list[RepeatSetDict]
    warnings: list[WarningDict]
    provenance: ProvenanceDict


@attrs.frozen(kw_only=True)
class FitQuality:
    """The line F = F₀ − (1 − t) T at one speed. Forces are in N, and revolutions in 1/s.

    Attributes:
        ship_speed, model_speed: In m/s.
        run_count: None if the test does not name its runs.
        towed_resistance: R_TM, or None if no resistance test covers this speed.
    """

    ship_speed: float
    model_speed: float
    run_count: int | None
    lowest_revolutions: float
    highest_revolutions: float
    thrust_deduction: float
    zero_thrust_force: float
    force_scatter: float
    r_squared: float
    towed_resistance: float | None

    @property
    def zero_thrust_excess(self) -> float | None:
        """F₀/R_TM − 1."""
        if self.towed_resistance is None:
            return None
        return self.zero_thrust_force / self.towed_resistance - 1

    def to_dict(self) -> FitQualityDict:
        return {
            "speed_knots": self.ship_speed / KNOT,
            "model_speed_m_s": self.model_speed,
            "runs": self.run_count,
            "n_low_per_s": self.lowest_revolutions,
            "n_high_per_s": self.highest_revolutions,
            "thrust_deduction": self.thrust_deduction,
            "zero_thrust_force_N": self.zero_thrust_force,
            "force_scatter_N": self.force_scatter,
            "r_squared": self.r_squared,
            "towed_resistance_N": self.towed_resistance,
            "zero_thrust_excess": self.zero_thrust_excess,
        }


@attrs.frozen
class RepeatedRun:
    """One run, extrapolated alone: the model's F₀ [N], and the ship's n [1/s] and P_B [W]."""

    name: str
    zero_thrust_force: float
    revolutions: float
    brake_power: float

    def to_dict(self) -> RepeatedRunDict:
        return {
            "run": self.name,
            "zero_thrust_force_N": self.zero_thrust_force,
            "rpm": self.revolutions * 60,
            "brake_power_kW": self.brake_power / 1e3,
        }


@attrs.frozen
class RepeatSet:
    """Runs at one ship speed [m/s] that cover much the same revolutions."""

    ship_speed: float
    runs: tuple[RepeatedRun, ...]

    @property
    def speed_knots(self) -> float:
        return self.ship_speed / KNOT

    def statistics(self) -> dict[str, StatisticsDict]:
        """The scatter of each result, under its key and in its unit in `RepeatedRunDict`."""
        records = [run.to_dict() for run in self.runs]
        return {key: repeat_statistics([record[key] for record in records]) for key in _RUN_RESULTS}

    def to_dict(self) -> RepeatSetDict:
        return {
            "speed_knots": self.speed_knots,
            "runs": [run.to_dict() for run in self.runs],
            "statistics": self.statistics(),
        }


@attrs.frozen(eq=False)
class RunsResult:
    """A load-varying test, judged."""

    case: Case
    fits: tuple[FitQuality, ...]
    repeats: tuple[RepeatSet, ...]
    notes: tuple[Note, ...]
    provenance: ProvenanceDict

    def to_dict(self) -> RunsDict:
        return {
            "case": describe_case(self.case),
            "fits": [fit.to_dict() for fit in self.fits],
            "repeats": [repeat_set.to_dict() for repeat_set in self.repeats],
            "warnings": warnings_as_dicts(self.notes),
            "provenance": self.provenance,
        }


def repeat_statistics(values: ArrayLike) -> StatisticsDict:
    """The mean, the sample standard deviation, and that deviation as a fraction of the mean."""
    sample = np.ravel(np.asarray(values, dtype=np.float64))
    if sample.size < 2 or not np.isfinite(sample).all() or sample.mean() == 0:
        raise InputError("statistics need two finite values or more, with a mean other than zero")
    mean, deviation = float(sample.mean()), float(sample.std(ddof=1))
    return {"mean": mean, "std": deviation, "relative_std": deviation / abs(mean)}


def judge_runs(prepared: Prepared, recipe: Recipe) -> RunsResult:
    """Fit the test at each speed, and extrapolate each repeated run alone with the recipe."""
    case, test = prepared.case, prepared.case.load_varying
    if test is None:
        raise InputError(f"{case.name}: has no [load_varying]; add that test")
    return RunsResult(
        case,
        tuple(_fit_qualities(case, test)),
        tuple(_repeat_sets(prepared, test, recipe)),
        prepared.notes,
        provenance(recipe.grid(), [prepared]),
    )


def _fit_qualities(case: Case, test: LoadVarying) -> Iterator[FitQuality]:
    fits = LoadFits.of(case, test)
    towed = towed_resistance(case, fits.speed)
    for index, speed in enumerate(fits.speed):
        loads = test.select(speed == test.V)
        yield FitQuality(
            ship_speed=float(speed * case.speed_scale),
            model_speed=float(speed),
            run_count=len(set(loads.run)) if loads.run else None,
            lowest_revolutions=float(loads.n.min()),
            highest_revolutions=float(loads.n.max()),
            thrust_deduction=float(fits.thrust_deduction[index]),
            zero_thrust_force=float(fits.zero_thrust_force[index]),
            force_scatter=float(fits.force_scatter[index]),
            r_squared=float(1 - fits.force_scatter[index] ** 2 / loads.F.var()),
            towed_resistance=None if np.isnan(towed[index]) else float(towed[index]),
        )


def _repeat_sets(prepared: Prepared, test: LoadVarying, recipe: Recipe) -> Iterator[RepeatSet]:
    if not test.run:
        return
    for speed in np.unique(test.V):
        for names in _names_of_repeats(test.select(speed == test.V)):
            runs = tuple(_extrapolate_run(prepared, test, recipe, speed, name) for name in names)
            yield RepeatSet(float(speed * prepared.case.speed_scale), runs)


def _names_of_repeats(test: LoadVarying) -> list[list[str]]:
    """Group the runs of one speed by their range of revolutions. A run alone is no repeat."""
    names_by_range: dict[tuple[float, float], list[str]] = {}
    for name in dict.fromkeys(test.run or ()):
        n = test.n[np.array(test.run) == name]
        if len(distinct_speeds(n)) < _LEAST_LOADS:
            continue
        run_range = (n.min(), n.max())
        matches = (known for known in names_by_range if _mostly_overlap(known, run_range))
        names_by_range.setdefault(next(matches, run_range), []).append(name)
    return [names for names in names_by_range.values() if len(names) > 1]


def _mostly_overlap(first: tuple[float, float], second: tuple[float, float]) -> bool:
    lows, highs = zip(first, second, strict=True)
    shared, whole = min(highs) - max(lows), max(highs) - min(lows)
    return bool(shared >= _LEAST_OVERLAP * whole)


def _extrapolate_run(
    prepared: Prepared, test: LoadVarying, recipe: Recipe, model_speed: float, name: str
) -> RepeatedRun:
    """Predict the ship as if this run were the only one at its speed."""
    at_speed = np.equal(test.V, model_speed)
    in_run = np.array(test.run) == name
    case = prepared.case.model_copy(
        update={"load_varying": test.select(in_run | ~at_speed), "trials": None}
    )
    ship_speed = np.array([model_speed * case.speed_scale])
    prediction = predict(attrs.evolve(prepared, case=case), recipe, ship_speed)
    if prediction.propulsion_table != "load_varying":
        raise InputError("this recipe does not read [load_varying]; choose one that does")
    fit = LoadFits.of(case, test.select(in_run & at_speed))
    return RepeatedRun(
        name,
        zero_thrust_force=float(fit.zero_thrust_force[0]),
        revolutions=float(prediction.revolutions[0]),
        brake_power=float(prediction.brake_power[0]),
    )
