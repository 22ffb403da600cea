"""Which stages matter: an exact analysis of the variance of predicted power on a full grid."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, Self

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid
from towtank_core.numerics.arrays import Array, Indices, Mask, unbroadcast
from towtank_core.stages.bases import STAGES

_AXES = range(len(STAGES))
_NO_VARIANCE = 1e-24  # of relative power; below this it is rounding


@attrs.frozen
class Influence:
    """Shares of the variance of P/mean(P), summed over the speeds. All shares add up to 1.

    Attributes:
        stages: Each stage's main effect.
        interactions: Pairs of stages, as "a × b", and "higher orders".
        effects: For each method, the mean power with it over the mean of all, minus 1.
        left_out: Methods set aside because some of their combinations have no result.
    """

    stages: dict[str, float]
    interactions: dict[str, float]
    effects: dict[str, dict[str, float]]
    left_out: tuple[str, ...] = ()

    @classmethod
    def of(cls, grid: Grid, power: Array, sound: Mask) -> Self:
        """Analyse `power` (stages, then speed) on the complete part of the grid."""
        kept = complete_subgrid(sound)
        main, pairs, total = np.zeros(len(STAGES)), np.zeros((len(STAGES),) * 2), 0.0
        effects = [np.zeros(len(indices)) for indices in kept]
        speeds = power.shape[-1]
        tables: dict[tuple[int, int], list[Array]] = {}
        for speed in range(speeds):
            y = _take(unbroadcast(power[..., speed]), kept)
            mean = y.mean()
            y = y - mean
            flat = y.ravel("K")
            total += float(np.einsum("i,i", flat, flat) / y.size / mean**2)
            for pair, sums in _pair_sums(y).items():
                tables.setdefault(pair, []).append(sums * (sums.size / y.size / mean))
        for (i, j), by_speed in tables.items():
            table = np.array(by_speed)
            rows, columns = table.mean(axis=2, keepdims=True), table.mean(axis=1, keepdims=True)
            pairs[i, j] = speeds * np.mean((table - rows - columns) ** 2)
            for axis, effect in ((i, rows), (j, columns)):
                main[axis] = speeds * np.mean(effect**2)
                effects[axis][:] = effect.mean(axis=0).ravel()
        share = 1 / total if total > _NO_VARIANCE else 0.0
        interactions = {
            f"{STAGES[i]} × {STAGES[j]}": float(pairs[i, j] * share)
            for i, j in combinations(_AXES, 2)
        }
        interactions["higher orders"] = max(float((total - main.sum() - pairs.sum()) * share), 0.0)
        return cls(
            {stage: float(variance * share) for stage, variance in zip(STAGES, main, strict=True)},
            interactions,
            {
                stage: {
                    grid[stage][i].label: float(e) for i, e in zip(kept[a], effects[a], strict=True)
                }
                for a, stage in enumerate(STAGES)
            },
            tuple(
                f"{stage}={grid[stage][i].label}"
                for stage, alive, own in zip(STAGES, alive_methods(sound), kept, strict=True)
                for i in np.setdiff1d(alive, own)
            ),
        )

    @classmethod
    def mean(cls, cases: Sequence["Influence"]) -> Self:
        """A fleet's influence: the mean over its cases."""
        return cls(
            _mean_by_key([case.stages for case in cases]),
            _mean_by_key([case.interactions for case in cases]),
            {stage: _mean_by_key([case.effects[stage] for case in cases]) for stage in STAGES},
            tuple(dict.fromkeys(method for case in cases for method in case.left_out)),
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "stage_influence": self.stages,
            "interactions": self.interactions,
            "method_effects": self.effects,
            "influence_left_out": list(self.left_out),
        }


def _mean_by_key(tables: list[dict[str, float]]) -> dict[str, float]:
    keys = dict.fromkeys(key for table in tables for key in table)
    return {key: float(np.mean([t[key] for t in tables if key in t])) for key in keys}


def _others(*axes: int) -> tuple[int, ...]:
    return tuple(axis for axis in _AXES if axis not in axes)


def _pair_sums(y: Array) -> dict[tuple[int, int], Array]:
    """The sum over all other axes, for each pair. Axes are summed out in their order in memory."""
    order = np.argsort(y.strides, kind="stable")[::-1].tolist()
    sums, later = {}, y.transpose(order)
    for first, i in enumerate(order):
        rest = later
        for j in order[first + 1 :]:
            table = rest.reshape(*rest.shape[:2], -1).sum(axis=2)
            sums[min(i, j), max(i, j)] = table if i < j else table.T
            rest = rest.sum(axis=1)
        later = later.sum(axis=0)
    return sums


def _take(values: Any, kept: list[Indices]) -> Any:
    for axis, indices in enumerate(kept):
        if len(indices) < values.shape[axis]:
            values = values.take(indices, axis=axis)
    return values


def alive_methods(sound: Mask) -> list[Indices]:
    """For each stage, the methods that give any result at all."""
    own = unbroadcast(sound)
    if own.all():
        return [np.arange(size) for size in sound.shape]
    alive = (
        np.broadcast_to(own.any(axis=_others(axis)), size) for axis, size in enumerate(sound.shape)
    )
    return [np.flatnonzero(own) for own in alive]


def complete_subgrid(sound: Mask) -> list[Indices]:
    """Drop the method that fails most often, until every combination left has a result."""
    kept = alive_methods(sound)
    while not _take(unbroadcast(sound), kept).all():
        part = _take(sound, kept)
        rates = [part.mean(axis=_others(axis)) for axis in _AXES]
        axis = min((a for a in _AXES if len(kept[a]) > 1), key=lambda a: rates[a].min())
        kept[axis] = np.delete(kept[axis], rates[axis].argmin())
    return kept
