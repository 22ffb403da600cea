"""Which methods of each stage the trials support, by resampling the cases."""

import numpy as np

from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import Compact

FEWEST_CASES = 8  # with fewer, resampling is too sure of itself: see docs/validation.md
CERTAINTY = 0.975
_RESAMPLES = 400
_PARTNERS = 1000  # the combinations of each method that are tried in the resamples, best first
_SEED = 0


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


def shares_lost(
    evidence: Evidence, shape: tuple[int, ...], candidates: Indices, loss: Compact
) -> list[Array]:
    """For each method, the share of resamples in which it loses to its stage's leader.

    Each method has its best partners in each resample. One without a candidate always loses.
    """
    ranked = candidates[np.argsort(loss, kind="stable")]
    methods = np.unravel_index(ranked, shape)
    tried = np.zeros(len(ranked), dtype=bool)
    for own, size in zip(methods, shape, strict=True):
        for method in range(size):
            tried[np.flatnonzero(own == method)[:_PARTNERS]] = True
    folds = evidence.folds
    weights = np.random.default_rng(_SEED).multinomial(folds, [1 / folds] * folds, _RESAMPLES)
    losses = evidence.losses(weights.astype(np.float64), ranked[tried])

    def stage(own: Indices, size: int) -> Array:
        best = np.array([losses[own == m].min(axis=0, initial=np.inf) for m in range(size)])
        return np.asarray(clearly_above(best, best[own[0]]).mean(axis=1))

    return [stage(own[tried], size) for own, size in zip(methods, shape, strict=True)]
