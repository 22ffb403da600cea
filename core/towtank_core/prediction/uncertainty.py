"""Carry measurement errors and the regressions' scatter through the chain by Monte Carlo."""

from collections.abc import Collection
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError, PredictionError, check_count
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.prediction.perturbation import Sampler, sources_of
from towtank_core.prediction.result import sound_trace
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
    trace = sound_trace(evaluate(case, recipe.grid(), ship_speed), ship_speed)
    regressions = {f"{stage} regression": stage for stage in sorted(trace.log.regressions)}
    measured = sources_of(case)
    if not measured and not regressions:
        raise InputError(
            f"{case.name}: states no uncertainty, and this recipe has no regression with a known "
            "scatter; add a section such as\n[uncertainty]\n"
            "resistance = { bias = 0.005, scatter = 0.003 }"
        )

    def sample(active: Collection[str]) -> tuple[Array, Array]:
        sampler = Sampler(case, sampling.samples, sampling.seed, active)
        deviates = {
            stage: sampler.normal(name) for name, stage in regressions.items() if name in active
        }
        result = evaluate(
            sampler.perturbed(),
            recipe.grid(),
            ship_speed,
            samples=sampling.samples,
            deviates=deviates,
        )
        power = result.delivered_power.reshape(sampling.samples, -1)
        if fault := next((found for found in result.findings if found.is_fault), None):
            raise PredictionError(
                f"{np.isnan(power).any(axis=1).sum()} of {sampling.samples} Monte Carlo samples "
                f"have no result, so an interval would mislead: {fault.text_at(ship_speed)}"
            )
        return power, result.revolutions.reshape(power.shape)

    sources = [*measured, *regressions]
    alone = {
        source: [(v / v.mean(axis=0)).var(axis=0).mean() for v in sample([source])]
        for source in sources
    }
    power, revolutions = sample(sources)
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
    results = {
        "delivered_power_kW": power / 1e3,
        "brake_power_kW": power / case.efficiency("P_B") / 1e3,
        "rpm": revolutions * 60,
    }
    document = {
        **dict(sampling),
        "points": [
            {"speed_knots": round(float(speed / KNOT), 10)}
            | {key: _summary(v[:, i]) for key, v in results.items()}
            for i, speed in enumerate(ship_speed)
        ],
        "dominant": None if ranked[0] in idle else ranked[0],
        "sources": [
            {
                "source": source,
                "power_share": float(alone[source][0] / totals[0]),
                "rpm_share": float(alone[source][1] / totals[1]),
            }
            for source in ranked
        ],
    }
    return document, notes


def _summary(samples: Array) -> dict[str, float]:
    low, high = np.quantile(samples, _INTERVAL).tolist()
    return {"low": low, "high": high, "std": float(samples.std(ddof=1))}
