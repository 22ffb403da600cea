"""Which stages matter: an exact analysis of the variance of predicted power on a full grid."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, Self, TypeAlias, TypedDict, TypeVar, cast

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core.chain.recipe import Grid
from towtank_core.numerics.arrays import Array, Indices, Mask, unbroadcast
from towtank_core.stages.table import STAGES

_AXES = range(len(STAGES))
_NO_VARIANCE = 1e-24  # of relative power; below this it is rounding
_AxisPair: TypeAlias = tuple[int, int]
_GridArray = TypeVar("_GridArray", bound=NDArray[Any])


class InfluenceDict(TypedDict):
    stage_influence: dict[str, float]
    interactions: dict[str, float]
    method_effects: dict[str, dict[str, float]]
    influence_left_out: list[str]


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
        """Analyse `power`, on the axes (*stages, speed), where the grid is complete.

        Args:
            sound: Marks the combinations that have a result.
        """
        kept = _complete_subgrid(sound)
        variance = _analyse_variance(power, kept)
        scale = 1 / variance.total if variance.total > _NO_VARIANCE else 0.0

        interactions = {
            f"{STAGES[first]} × {STAGES[second]}": float(variance.pairs[first, second] * scale)
            for first, second in combinations(_AXES, 2)
        }
        remainder = variance.total - variance.main.sum() - variance.pairs.sum()
        interactions["higher orders"] = max(float(remainder * scale), 0.0)

        stages, effects = {}, {}
        for axis, stage in enumerate(STAGES):
            stages[stage] = float(variance.main[axis] * scale)
            labels = [grid[stage][number].label for number in kept[axis]]
            effects[stage] = dict(zip(labels, variance.effects[axis].tolist(), strict=True))
        left_out = tuple(
            f"{stage}={label}"
            for stage, label in methods_in(grid, sound)
            if label not in effects[stage]
        )
        return cls(stages, interactions, effects, left_out)

    @classmethod
    def mean(cls, cases: Sequence["Influence"]) -> Self:
        """A fleet's influence, which is the mean over its cases."""
        effects = {}
        for stage in STAGES:
            effects[stage] = _mean_by_key([case.effects[stage] for case in cases])
        return cls(
            _mean_by_key([case.stages for case in cases]),
            _mean_by_key([case.interactions for case in cases]),
            effects,
            tuple(dict.fromkeys(method for case in cases for method in case.left_out)),
        )

    def to_dict(self) -> InfluenceDict:
        return {
            "stage_influence": dict(self.stages),
            "interactions": dict(self.interactions),
            "method_effects": {stage: dict(effects) for stage, effects in self.effects.items()},
            "influence_left_out": list(self.left_out),
        }


def method_numbers_in(marked: Mask) -> list[Indices]:
    """For each stage, the numbers of the methods that are in any marked combination."""
    stored = unbroadcast(marked)
    if stored.all():
        return [np.arange(size) for size in marked.shape]
    numbers = []
    for axis, size in enumerate(marked.shape):
        is_present = stored.any(axis=_other_axes(axis))
        numbers.append(np.flatnonzero(np.broadcast_to(is_present, size)))
    return numbers


def methods_in(grid: Grid, marked: Mask) -> list[tuple[str, str]]:
    """The stage and the label of each method that is in any marked combination."""
    methods = []
    for stage, numbers in zip(STAGES, method_numbers_in(marked), strict=True):
        methods += [(stage, grid[stage][number].label) for number in numbers]
    return methods


def _complete_subgrid(has_result: Mask) -> list[Indices]:
    """Drop the method that fails most often, until every combination left has a result."""
    kept = method_numbers_in(has_result)
    while not _subgrid(unbroadcast(has_result), kept).all():
        remaining = _subgrid(has_result, kept)
        success_rates = [remaining.mean(axis=_other_axes(axis)) for axis in _AXES]
        with_a_choice = [axis for axis in _AXES if len(kept[axis]) > 1]
        worst_axis = min(with_a_choice, key=lambda axis: success_rates[axis].min())
        kept[worst_axis] = np.delete(kept[worst_axis], success_rates[worst_axis].argmin())
    return kept


@attrs.frozen(eq=False)
class _Variance:
    """The variance of relative power, summed over the speeds: in all, by axis and by pair."""

    total: float
    main: Array
    pairs: Array
    effects: list[Array]


def _analyse_variance(power: Array, kept: Sequence[Indices]) -> _Variance:
    speed_count = power.shape[-1]
    total = 0.0
    pair_means: dict[_AxisPair, list[Array]] = {}
    for column in range(speed_count):
        at_speed = _subgrid(unbroadcast(power[..., column]), kept)
        mean = at_speed.mean()
        deviations = at_speed - mean
        flat = deviations.ravel("K")
        total += float(np.einsum("i,i", flat, flat) / flat.size / mean**2)
        for pair, sums in _pair_sums(deviations).items():
            pair_means.setdefault(pair, []).append(sums * (sums.size / flat.size / mean))

    main, pairs = np.zeros(len(STAGES)), np.zeros((len(STAGES), len(STAGES)))
    effects = [np.zeros(len(numbers)) for numbers in kept]
    for (first, second), means_by_speed in pair_means.items():
        means = np.array(means_by_speed)
        first_effect = means.mean(axis=2, keepdims=True)
        second_effect = means.mean(axis=1, keepdims=True)
        pairs[first, second] = speed_count * np.mean((means - first_effect - second_effect) ** 2)
        for axis, effect in ((first, first_effect), (second, second_effect)):
            main[axis] = speed_count * np.mean(effect**2)
            effects[axis][:] = effect.mean(axis=0).ravel()
    return _Variance(total, main, pairs, effects)


def _pair_sums(values: Array) -> dict[_AxisPair, Array]:
    """For each pair of axes, the sum over all the other axes.

    The axes are summed away in their order in memory, so each sum starts from the one before.
    """
    axes = np.argsort(values.strides, kind="stable")[::-1].tolist()
    sums = {}
    from_first = values.transpose(axes)
    for position, first in enumerate(axes):
        from_second = from_first
        for second in axes[position + 1 :]:
            table = from_second.reshape(*from_second.shape[:2], -1).sum(axis=2)
            if first < second:
                sums[first, second] = table
            else:
                sums[second, first] = table.T
            from_second = from_second.sum(axis=1)
        from_first = from_first.sum(axis=0)
    return sums


def _subgrid(values: _GridArray, kept: Sequence[Indices]) -> _GridArray:
    for axis, numbers in enumerate(kept):
        if len(numbers) < values.shape[axis]:
            values = cast(_GridArray, values.take(numbers, axis=axis))
    return values


def _other_axes(axis: int) -> tuple[int, ...]:
    return tuple(other for other in _AXES if other != axis)


def _mean_by_key(tables: Sequence[Mapping[str, float]]) -> dict[str, float]:
    values_by_key: dict[str, list[float]] = {}
    for table in tables:
        for key, value in table.items():
            values_by_key.setdefault(key, []).append(value)
    return {key: float(np.mean(values)) for key, values in values_by_key.items()}
