"""Which methods of each stage the trials support, by resampling the cases."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, shape_of
from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.stages.table import STAGES
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import Compact

FEWEST_CASES = 8  # with fewer, resampling is too sure of itself: see docs/validation.md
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
        lost: For each method, the share of resamples in which it lost to the stage's leader.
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


def certainty(cases: int) -> float:
    """The share of resamples in which a method must lose to be ruled out.

    Resampling few cases understates their scatter, so `CERTAINTY` is raised by as much as Student's
    t and the sample variance would widen an interval: to 99.4 % for 8 cases, and 98.3 % for 24.
    """
    from scipy.special import ndtr, stdtrit

    return float(ndtr(np.sqrt(cases / (cases - 1)) * stdtrit(cases - 1, CERTAINTY)))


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

    Args:
        included: The flat places in the grid of the combinations that have a result.
        candidates: The flat places of those that are also physical.
    """
    loss = evidence.loss(candidates)
    best_first = np.argsort(loss, kind="stable")
    tried = best_first[_among_best_of_a_method(grid, candidates[best_first])]
    resampled_losses = evidence.losses(_resampling_weights(evidence.folds), candidates[tried])
    method_by_stage = _method_numbers(grid, candidates[tried])
    share_to_rule_out = certainty(evidence.folds)

    support = {}
    for stage, methods in _methods_in(grid, included).items():
        labels = {method: grid[stage][method].label for method in methods}
        support[stage] = _stage_support(
            labels, method_by_stage[stage], loss[tried], resampled_losses, share_to_rule_out
        )
    return support


def _stage_support(
    labels: dict[int, str],
    method_of_combination: Indices,
    loss: Compact,
    resampled_losses: Compact,
    share_to_rule_out: float,
) -> Support:
    """Judge one stage, from combinations that are in order of their loss on the whole fleet.

    In each resample, a method has its best combination. A method without any always loses.
    """
    least_loss = {}
    least_resampled_loss = {}
    for method in labels:
        has_method = method_of_combination == method
        least_loss[method] = loss[has_method].min(initial=np.inf)
        least_resampled_loss[method] = resampled_losses[has_method].min(axis=0, initial=np.inf)

    leader = int(method_of_combination[0])
    share_lost = {}
    for method in sorted(labels, key=lambda method: least_loss[method]):
        loses = clearly_above(least_resampled_loss[method], least_resampled_loss[leader])
        share_lost[labels[method]] = float(loses.mean())
    return Support(
        supported=[label for label, share in share_lost.items() if share < share_to_rule_out],
        ruled_out=[label for label, share in share_lost.items() if share >= share_to_rule_out],
        unphysical=[label for method, label in labels.items() if np.isinf(least_loss[method])],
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
