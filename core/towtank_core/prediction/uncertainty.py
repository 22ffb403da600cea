"""Take measurement errors and the regressions' scatter through the chain by Monte Carlo."""

from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, NotRequired, TypedDict

import attrs
import numpy as np
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import faults_among
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.chain.spot_checks import ELEMENTWISE, agree
from towtank_core.errors import InputError, PredictionError, check_count
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.prediction.perturbation import Sampler, sources_of
from towtank_core.prediction.tracing import checked_trace
from towtank_core.settings import Settings

_INTERVAL = (0.025, 0.975)
_MOST_POINTS = 2_000_000
_NO_EFFECT = 1e-12  # relative standard deviation


class Sampling(Settings):
    samples: Annotated[int, Field(ge=100, le=100_000)] = 10_000
    seed: Annotated[int, Field(ge=0)] = 0


class IntervalDict(TypedDict):
    low: float
    high: float
    std: float


class IntervalsDict(TypedDict):
    """The intervals at one speed. Without propulsion they are of the last two figures."""

    speed_knots: float
    delivered_power_kW: IntervalDict | None
    brake_power_kW: IntervalDict | None
    rpm: IntervalDict | None
    resistance_kN: NotRequired[IntervalDict]
    effective_power_kW: NotRequired[IntervalDict]


class SourceDict(TypedDict):
    """A source's variance alone, over the sum of the variances of all sources alone."""

    source: str
    power_share: float
    rpm_share: float | None


class UncertaintyDict(TypedDict):
    covers: str
    samples: int
    seed: int
    points: list[IntervalsDict]
    dominant: str | None
    sources: list[SourceDict]


@attrs.frozen(eq=False)
class _MonteCarlo:
    """One recipe at some speeds. `regressions` gives the stage of each source that is one."""

    scope: Scope
    ship_speed: Array
    seed: int
    regressions: Mapping[str, str]

    def run(self, sources: Collection[str], count: int) -> list[Array]:
        """`Evaluation.arrays` on the axes (sample, speed), with only these sources of error."""
        sampler = Sampler(self.scope.case, count, self.seed, sources)
        deviates = {
            stage: sampler.normal(source)
            for source, stage in self.regressions.items()
            if source in sources
        }
        scope = attrs.evolve(self.scope, case=sampler.perturbed())
        evaluation = evaluate(scope, self.ship_speed, samples=count, deviates=deviates)
        results = [values.reshape(count, -1) for values in evaluation.arrays]
        if faults := faults_among(evaluation.findings):
            failed = np.isnan(results[0]).any(axis=1).sum()
            raise PredictionError(
                f"{failed} of {count} Monte Carlo samples have no result, so an interval would "
                f"mislead: {faults[0].text_at(self.ship_speed)}"
            )
        return results

    def variances(self, source: str, count: int) -> Array:
        """The relative variance that one source causes in each result, averaged over speed."""
        relative = [values / values.mean(axis=0) for values in self.run([source], count)]
        return np.array([values.var(axis=0).mean() for values in relative])


def propagate(
    case: Case, recipe: Recipe, ship_speed: Array, sampling: Sampling
) -> tuple[UncertaintyDict, list[Note]]:
    """The 95 % intervals, and each source's share of the variance."""
    check_count("samples times speeds", sampling.samples * len(ship_speed), _MOST_POINTS)
    scope = Scope.of(case, recipe.grid())
    trace = checked_trace(evaluate(scope, ship_speed), ship_speed)
    regressions = {f"{stage} regression": stage for stage in sorted(trace.log.regressions)}
    sources = [*sources_of(case), *regressions]
    if not sources:
        raise InputError(
            f"{case.name}: states no uncertainty, and this recipe has no regression with a known "
            "scatter; add a section such as\n[uncertainty]\n"
            "resistance = { bias = 0.005, scatter = 0.003 }"
        )

    monte_carlo = _MonteCarlo(scope, ship_speed, sampling.seed, regressions)
    variances = {source: monte_carlo.variances(source, sampling.samples) for source in sources}
    results = monte_carlo.run(sources, sampling.samples)
    _check_first_sample(monte_carlo, recipe, sources, results[0])

    without_effect = [source for source in sources if variances[source].max() < _NO_EFFECT**2]
    shares = _shares(variances)
    largest = shares[0]["source"]
    uncertainty = UncertaintyDict(
        covers="the model tests alone",
        samples=sampling.samples,
        seed=sampling.seed,
        points=[
            _intervals(scope, float(speed), [values[:, index] for values in results])
            for index, speed in enumerate(ship_speed)
        ],
        dominant=None if largest in without_effect else largest,
        sources=shares,
    )
    return uncertainty, _limitations(case, without_effect)


def _check_first_sample(
    monte_carlo: _MonteCarlo, recipe: Recipe, sources: Sequence[str], power: Array
) -> None:
    """A third party's method that reduces over its arrays would mix the samples."""
    third_party = [
        f"{stage}={choice.label}"
        for stage, choice in recipe.choices.items()
        if not all(candidate.shipped for candidate in choice.in_turn)
    ]
    if third_party and not agree(power[:1], monte_carlo.run(sources, 1)[0]):
        raise PredictionError(
            f"{' or '.join(third_party)}: gives other results among many samples than for one "
            f"alone; {ELEMENTWISE}"
        )


def _shares(variances: Mapping[str, Array]) -> list[SourceDict]:
    """Largest share of the power's variance first."""
    totals = np.maximum(np.sum(list(variances.values()), axis=0), _NO_EFFECT)
    shares = []
    for source in sorted(variances, key=lambda source: -variances[source][0]):
        power_share, *rpm_shares = (variances[source] / totals).tolist()
        rpm_share = rpm_shares[0] if rpm_shares else None
        shares.append(SourceDict(source=source, power_share=power_share, rpm_share=rpm_share))
    return shares


def _intervals(scope: Scope, ship_speed: float, samples: Sequence[Array]) -> IntervalsDict:
    power = samples[0]
    point = IntervalsDict(
        speed_knots=round(ship_speed / KNOT, 10),
        delivered_power_kW=None,
        brake_power_kW=None,
        rpm=None,
    )
    if scope.has_propulsion:
        point["delivered_power_kW"] = _interval(power / 1e3)
        point["brake_power_kW"] = _interval(power / scope.case.efficiency("P_B") / 1e3)
        point["rpm"] = _interval(samples[1] * 60)
    else:
        point["resistance_kN"] = _interval(power / ship_speed / 1e3)
        point["effective_power_kW"] = _interval(power / 1e3)
    return point


def _interval(samples: Array) -> IntervalDict:
    low, high = np.quantile(samples, _INTERVAL).tolist()
    return {"low": low, "high": high, "std": float(samples.std(ddof=1))}


def _limitations(case: Case, without_effect: Sequence[str]) -> list[Note]:
    notes = []
    if not sources_of(case):
        message = (
            "the case states no [uncertainty], so the intervals hold only the regressions' scatter"
        )
        notes.append(Note("estimated_input", message))
    if without_effect:
        message = f"without effect on this recipe's result: {', '.join(without_effect)}"
        notes.append(Note("data_quality", message))
    estimated = [f"[{section}]" for section, table in case.tables().items() if table.estimator]
    if estimated:
        message = (
            f"the intervals leave out the error of the estimated {', '.join(estimated)}, which "
            "is likely the largest"
        )
        notes.append(Note("estimated_input", message))
    return notes
