"""Which methods of each stage the trials support, by resampling the hulls."""

from collections.abc import Mapping, Sequence
from typing import Self, TypedDict

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, shape_of
from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.stages.table import STAGES
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import Compact
from towtank_core.trials.factors.fleet import CONSTANT, TRENDS_TO_JUDGE, FactorModel

FEWEST_HULLS = 8  # with fewer, resampling is too sure of itself, and rules out true methods
CERTAINTY = 0.975
_RESAMPLES = 400
_COMBINATIONS_PER_METHOD = 1000  # only this many of a method's best are tried in the resamples
_SEED = 0


class SupportDict(TypedDict):
    supported: list[str]
    ruled_out: list[str]
    unphysical: list[str]
    lost: dict[str, float]


@attrs.frozen
class Support:
    """One stage's methods, best first, written as `--use` takes them.

    Attributes:
        unphysical: The methods in `ruled_out` that have no physical combination at all.
        lost: For each method, the share of resamples in which it lost to the stage's leader; with
            constant factors or with trends, whichever is less.
    """

    supported: list[str]
    ruled_out: list[str]
    unphysical: list[str] = attrs.Factory(list)
    lost: dict[str, float] = attrs.Factory(dict)

    def to_dict(self) -> SupportDict:
        return {
            "supported": list(self.supported),
            "ruled_out": list(self.ruled_out),
            "unphysical": list(self.unphysical),
            "lost": dict(self.lost),
        }


def supported_after_all(support: Support, label: str | None) -> Support:
    """The same verdict on a stage, except that this method is not ruled out."""
    if label is None or label not in support.ruled_out or label in support.unphysical:
        return support
    ruled_out = [other for other in support.ruled_out if other != label]
    return attrs.evolve(support, supported=[*support.supported, label], ruled_out=ruled_out)


def certainty(hulls: int) -> float:
    """The share of resamples in which a method must lose to be ruled out.

    Resampling few hulls understates their scatter, so `CERTAINTY` is raised by as much as Student's
    t and the sample variance would widen an interval: to 99.4 % for 8 hulls, and 98.3 % for 24.
    """
    from scipy.special import ndtr, stdtrit

    return float(ndtr(np.sqrt(hulls / (hulls - 1)) * stdtrit(hulls - 1, CERTAINTY)))


def clearly_above(loss: Compact | Array, other: Compact | Array) -> Mask:
    """Above by more than rounding, so that equal methods never rule one another out."""
    return np.asarray(loss > other * 1.0001 + 1e-12)


def support_for_all(grid: Grid, included: Indices) -> dict[str, Support]:
    """Every method that was tried counts as supported. This is for trials that cannot judge."""
    return {
        stage: Support([grid[stage][method].label for method in methods], [])
        for stage, methods in _methods_in(grid, included).items()
    }


def support_by_resampling(
    grid: Grid, evidence: Evidence, included: Indices, candidates: Indices
) -> dict[str, Support]:
    """Rule out each method that loses to its stage's leader in nearly all resampled fleets.

    It must lose twice: with constant factors, and with trends. A trend in the tank's bias would
    otherwise be blamed on the methods that do not happen to imitate it.

    Args:
        included: The flat places in the grid of the combinations that have a result.
        candidates: The flat places of those that are also physical.
    """
    models = [CONSTANT]
    if evidence.fleet.variables or evidence.fleet.groups:
        models.append(TRENDS_TO_JUDGE)
    rounds = [
        _Round.of(grid, evidence, model, candidates, loss)
        for model, loss in zip(models, evidence.losses(models, candidates), strict=True)
    ]
    share_to_rule_out = certainty(evidence.folds.count)
    support = {}
    for stage, methods in _methods_in(grid, included).items():
        records = [round_.records(stage, methods) for round_ in rounds]
        best_records = {
            grid[stage][method].label: min(by_method[method] for by_method in records)
            for method in methods
        }
        support[stage] = _stage_support(best_records, share_to_rule_out)
    return support


@attrs.frozen(order=True)
class _Record:
    """How a method did: the share of resamples that it lost, and its least loss on the fleet."""

    share_lost: float
    least_loss: float


@attrs.frozen(eq=False)
class _Round:
    """The resamples under one model, for combinations in the order of their loss on the fleet."""

    method_by_stage: dict[str, Indices]
    loss: Compact
    resampled_losses: Compact

    @classmethod
    def of(
        cls, grid: Grid, evidence: Evidence, model: FactorModel, candidates: Indices, loss: Compact
    ) -> Self:
        best_first = np.argsort(loss, kind="stable")
        tried = best_first[_among_best_of_a_method(grid, candidates[best_first])]
        draws = _resampling_weights(evidence.folds.count)
        resampled_losses = evidence.resampled_losses(model, draws, candidates[tried])
        return cls(_method_numbers(grid, candidates[tried]), loss[tried], resampled_losses)

    def records(self, stage: str, methods: Sequence[int]) -> dict[int, _Record]:
        """In each resample, a method has its best combination. One without any always loses."""
        method_of_combination = self.method_by_stage[stage]
        if len(methods) == 1:
            return {methods[0]: _Record(0.0, float(self.loss[0]))}
        rows = {method: method_of_combination == method for method in methods}
        least_losses = {
            method: self.resampled_losses[has_method].min(axis=0, initial=np.inf)
            for method, has_method in rows.items()
        }
        leader_losses = least_losses[int(method_of_combination[0])]
        return {
            method: _Record(
                float(clearly_above(least_losses[method], leader_losses).mean()),
                float(self.loss[has_method].min(initial=np.inf)),
            )
            for method, has_method in rows.items()
        }


def _stage_support(records: Mapping[str, _Record], share_to_rule_out: float) -> Support:
    best_first = sorted(records, key=lambda label: records[label])
    share_lost = {label: records[label].share_lost for label in best_first}
    return Support(
        supported=[label for label, share in share_lost.items() if share < share_to_rule_out],
        ruled_out=[label for label, share in share_lost.items() if share >= share_to_rule_out],
        unphysical=[label for label, record in records.items() if np.isinf(record.least_loss)],
        lost=share_lost,
    )


def _method_numbers(grid: Grid, places: Indices) -> dict[str, Indices]:
    """For each stage, the number of the method in each of these combinations."""
    return dict(zip(STAGES, np.unravel_index(places, shape_of(grid)), strict=True))


def _methods_in(grid: Grid, places: Indices) -> dict[str, list[int]]:
    """For each stage, the numbers of the methods that occur in these combinations."""
    return {
        stage: np.flatnonzero(np.bincount(methods)).tolist()
        for stage, methods in _method_numbers(grid, places).items()
    }


def _among_best_of_a_method(grid: Grid, ranked_places: Indices) -> Mask:
    among_best = np.zeros(len(ranked_places), dtype=bool)
    for stage, method_of_combination in _method_numbers(grid, ranked_places).items():
        for method in range(len(grid[stage])):
            ranks = np.flatnonzero(method_of_combination == method)
            among_best[ranks[:_COMBINATIONS_PER_METHOD]] = True
    return among_best


def _resampling_weights(fold_count: int) -> Array:
    """How often each fold is drawn, on the axes (resample, fold)."""
    chances = [1 / fold_count] * fold_count
    draws = np.random.default_rng(_SEED).multinomial(fold_count, chances, _RESAMPLES)
    return draws.astype(np.float64)
