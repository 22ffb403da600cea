"""The quality of a load-varying test, and how well its runs repeat (Øyan 2012, 8.3.3)."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import KNOT
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.prediction.result import predict
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.plausibility import towed_resistance

_OVERLAP = 0.7  # runs that share less of their revolutions are ranges to merge, not repeats


def repeat_statistics(values: ArrayLike) -> dict[str, float]:
    """The mean, the sample standard deviation, and the one as a fraction of the other."""
    sample = np.ravel(np.asarray(values, dtype=np.float64))
    if sample.size < 2 or not np.isfinite(sample).all() or sample.mean() == 0:
        raise InputError("statistics need two finite values or more, with a mean other than zero")
    mean, deviation = float(sample.mean()), float(sample.std(ddof=1))
    return {"mean": mean, "std": deviation, "relative_std": deviation / abs(mean)}


def fit_quality(case: Case, test: LoadVarying) -> list[dict[str, Any]]:
    """For each speed of a prepared test: the line F(T), and F₀ against the towed resistance."""
    fits = LoadFits.of(case, test)
    rows = []
    for i, (speed, towed) in enumerate(
        zip(fits.speed, towed_resistance(case, fits.speed), strict=True)
    ):
        loads, force = test.select(speed == test.V), float(fits.zero_thrust_force[i])
        rows.append(
            {
                "speed_knots": float(speed * case.speed_scale / KNOT),
                "model_speed_m_s": float(speed),
                "runs": len(set(loads.run)) if loads.run else None,
                "n_low_per_s": float(loads.n.min()),
                "n_high_per_s": float(loads.n.max()),
                "thrust_deduction": float(fits.thrust_deduction[i]),
                "zero_thrust_force_N": force,
                "force_scatter_N": float(fits.force_scatter[i]),
                "r_squared": float(1 - fits.force_scatter[i] ** 2 / loads.F.var()),
                "towed_resistance_N": None if np.isnan(towed) else float(towed),
                "zero_thrust_excess": None if np.isnan(towed) else float(force / towed - 1),
            }
        )
    return rows


def repeated_runs(prepared: Prepared, test: LoadVarying, recipe: Recipe) -> list[dict[str, Any]]:
    """Each set of repeats, with every run extrapolated on its own."""
    names, sets = np.array(test.run or ()), []
    for speed in np.unique(test.V) if test.run else ():
        here = speed == test.V
        for repeats in _repeat_sets(test.select(here)):
            runs = [
                {"run": name}
                | _one_run(prepared, test.select(~here | (names == name)), recipe, speed)
                for name in repeats
            ]
            keys = ("zero_thrust_force_N", "rpm", "brake_power_kW")
            sets.append(
                {
                    "speed_knots": float(speed * prepared.case.speed_scale / KNOT),
                    "runs": runs,
                    "statistics": {
                        key: repeat_statistics([run[key] for run in runs]) for key in keys
                    },
                }
            )
    return sets


def _repeat_sets(test: LoadVarying) -> list[list[str]]:
    names = np.array(test.run)
    sets: dict[tuple[float, float], list[str]] = {}
    for name in dict.fromkeys(test.run or ()):
        n = test.n[names == name]
        if len(distinct_speeds(n)) >= 3:
            low, high = n.min(), n.max()
            alike = (
                (a, b)
                for a, b in sets
                if min(b, high) - max(a, low) >= _OVERLAP * (max(b, high) - min(a, low))
            )
            sets.setdefault(next(alike, (low, high)), []).append(name)
    return [repeats for repeats in sets.values() if len(repeats) > 1]


def _one_run(prepared: Prepared, test: LoadVarying, recipe: Recipe, speed: float) -> dict[str, Any]:
    case = prepared.case.model_copy(update={"load_varying": test, "trials": None})
    result = predict(
        attrs.evolve(prepared, case=case), recipe, np.array([speed * case.speed_scale])
    )
    if result.propulsion_table != "load_varying":
        raise InputError("this recipe does not read [load_varying]; choose one that does")
    fit = LoadFits.of(case, test.select(np.equal(test.V, speed)))
    return {
        "zero_thrust_force_N": float(fit.zero_thrust_force[0]),
        "rpm": float(result.revolutions[0] * 60),
        "brake_power_kW": float(result.brake_power[0] / 1e3),
    }
