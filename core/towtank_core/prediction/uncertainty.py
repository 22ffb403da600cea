"""Carry measurement errors and the regressions' scatter through the chain by Monte Carlo."""

from collections.abc import Collection
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import Evaluation, TowedEvaluation, evaluate, evaluate_towed
from towtank_core.chain.reach import resistance_only
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.spot_checks import ELEMENTWISE, agree
from towtank_core.errors import InputError, PredictionError, check_count
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.prediction.perturbation import Sampler, sources_of
from towtank_core.settings import Settings

_INTERVAL = (0.025, 0.975)
_MOST_POINTS = 2_000_000
_NO_EFFECT = 1e-12  # relative standard deviation


class Sampling(Settings):
    samples: Annotated[int, Field(ge=100, le=100_000)] = 10_000
    seed: Annotated[int, Field(ge=0)] = 0


def propagate(
    case: Case, recipe: Recipe, ship_speed: Array, sampling: Sampling
) -> tuple[dict[str, Any], list[Note]]:
    """95 % intervals, and each source's share: its variance alone over the sum of all alone."""
    check_count("samples times speeds", sampling.samples * len(ship_speed), _MOST_POINTS)
    towed = resistance_only(case, recipe.grid()) is not None
    trace = (evaluate_towed if towed else evaluate)(case, recipe.grid(), ship_speed).trace
    assert trace is not None
    regressions = {f"{stage} regression": stage for stage in sorted(trace.log.regressions)}
    measured = sources_of(case)
    if not measured and not regressions:
        raise InputError(
            f"{case.name}: states no uncertainty, and this recipe has no regression with a known "
            "scatter; add a section such as\n[uncertainty]\n"
            "resistance = { bias = 0.005, scatter = 0.003 }"
        )

    def sample(active: Collection[str], count: int = sampling.samples) -> list[Array]:
        sampler = Sampler(case, count, sampling.seed, active)
        deviates = {
            stage: sampler.normal(name) for name, stage in regressions.items() if name in active
        }
        arguments = sampler.perturbed(), recipe.grid(), ship_speed
        result: Evaluation | TowedEvaluation
        if towed:
            result = evaluate_towed(*arguments, samples=count, deviates=deviates)
            results = [result.effective_power]
        else:
            result = evaluate(*arguments, samples=count, deviates=deviates)
            results = [result.delivered_power, result.revolutions]
        power = results[0].reshape(count, -1)
        if fault := next((found for found in result.findings if found.is_fault), None):
            raise PredictionError(
                f"{np.isnan(power).any(axis=1).sum()} of {count} Monte Carlo samples "
                f"have no result, so an interval would mislead: {fault.text_at(ship_speed)}"
            )
        return [values.reshape(power.shape) for values in results]

    sources = [*measured, *regressions]
    alone = {
        source: [(v / v.mean(axis=0)).var(axis=0).mean() for v in sample([source])]
        for source in sources
    }
    power, *revolutions = sample(sources)
    foreign = [f"{stage}={c.label}" for stage, c in recipe.choices.items() if not c.shipped]
    if foreign and not agree(power[:1], sample(sources, 1)[0]):
        raise PredictionError(
            f"{' or '.join(foreign)}: gives other results among many samples than for one alone; "
            f"{ELEMENTWISE}"
        )
    notes = (
        []
        if measured
        else [
            Note(
                "estimated_input",
                "the case states no [uncertainty], so the intervals hold only the "
                "regressions' scatter",
            )
        ]
    )
    if idle := [source for source in sources if max(alone[source]) < _NO_EFFECT**2]:
        notes.append(
            Note("data_quality", f"without effect on this recipe's result: {', '.join(idle)}")
        )
    totals = np.maximum(np.sum(list(alone.values()), axis=0), _NO_EFFECT)
    ranked = sorted(sources, key=lambda source: -alone[source][0])
    results: dict[str, Array | None] = dict.fromkeys(
        ("delivered_power_kW", "brake_power_kW", "rpm")
    )
    if towed:
        results |= {"resistance_kN": power / ship_speed / 1e3, "effective_power_kW": power / 1e3}
    else:
        results |= zip(
            list(results),
            (power / 1e3, power / case.efficiency("P_B") / 1e3, revolutions[0] * 60),
            strict=True,
        )
    if estimated := [f"[{name}]" for name, table in case.tables().items() if table.estimator]:
        notes.append(
            Note(
                "estimated_input",
                f"the intervals leave out the error of the estimated {', '.join(estimated)}, which "
                "is likely the largest",
            )
        )
    document = {
        **dict(sampling),
        "points": [
            {"speed_knots": round(float(speed / KNOT), 10)}
            | {key: None if v is None else _summary(v[:, i]) for key, v in results.items()}
            for i, speed in enumerate(ship_speed)
        ],
        "dominant": None if ranked[0] in idle else ranked[0],
        "sources": [
            {
                "source": source,
                "power_share": float(alone[source][0] / totals[0]),
                "rpm_share": None if towed else float(alone[source][1] / totals[1]),
            }
            for source in ranked
        ],
    }
    return document, notes


def _summary(samples: Array) -> dict[str, float]:
    low, high = np.quantile(samples, _INTERVAL).tolist()
    return {"low": low, "high": high, "std": float(samples.std(ddof=1))}
