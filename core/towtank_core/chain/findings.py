"""What went wrong, or deserves a warning, and in which part of a grid."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Self, cast

import attrs
import numpy as np

from towtank_core.notes import Kind, Note
from towtank_core.numerics.arrays import Array, Indices, Mask, in_knots
from towtank_core.stages.bases import STAGES

NOT_APPLICABLE = "not_applicable"
FAILED = "failed"

# Axes: Monte Carlo sample, one for each stage, speed.
RANK = len(STAGES) + 2


def axis_of(stage: str) -> int:
    return 1 + STAGES.index(stage)


def padded(shape: tuple[int, ...]) -> tuple[int, ...]:
    return (1,) * (RANK - len(shape)) + shape


def _as_mask(where: Mask | bool) -> Mask:
    mask = np.asarray(where, dtype=bool)
    return mask if mask.ndim == RANK else mask.reshape(padded(mask.shape))


@attrs.frozen(eq=False, slots=False)
class Finding:
    """A warning or a fault. It holds `where` marks, inside a `window` on the stages' axes."""

    kind: str
    message: str
    stage: str = ""
    method: str = ""
    where: Mask = attrs.field(default=_as_mask(True), converter=_as_mask)
    window: Mapping[str, slice] = attrs.field(factory=dict)
    of_grid: bool = False  # about the comparison as a whole, and so about no single combination

    @property
    def is_fault(self) -> bool:
        return self.kind in (NOT_APPLICABLE, FAILED)

    @property
    def text(self) -> str:
        return f"{self.stage}={self.method}: {self.message}" if self.stage else self.message

    def text_at(self, ship_speed: Array) -> str:
        """The text, with the speeds at which it holds if it depends on speed."""
        return attrs.evolve(self, message=self._message_at(ship_speed)).text

    def _message_at(self, ship_speed: Array) -> str:
        by_speed = self.by_speed
        if len(by_speed) != len(ship_speed) or self.kind == NOT_APPLICABLE:
            return self.message
        if self.is_fault or not by_speed.all():
            return f"{self.message} (at {in_knots(ship_speed[by_speed])})"
        return self.message

    def note(self, ship_speed: Array | None = None) -> Note:
        """A warning as a result carries it."""
        reason = self.message if ship_speed is None else self._message_at(ship_speed)
        note = Note(cast(Kind, self.kind), reason)
        return note.about_method(self.stage, self.method) if self.stage else note

    def pinned(self, place: Mapping[str, int]) -> Self:
        """The same, for only one method of each stage in `place`."""
        window = {stage: slice(index, index + 1) for stage, index in place.items()}
        own = self.kind, self.message, self.stage, self.method, self.where
        return type(self)(*own, {**self.window, **window}, self.of_grid)

    def at_every_speed(self) -> Self:
        if self.where.shape[-1] == 1:
            return self
        if self.where.shape[0] == 1:
            return attrs.evolve(self, where=self.by_combination[..., np.newaxis])
        return attrs.evolve(self, where=np.asarray(self.where.any(axis=-1, keepdims=True)))

    def within(self, block: Mapping[str, slice]) -> Self:
        """A finding about a block of a grid, moved to its place in the whole grid."""
        window = {**block, **self.window}
        for stage in block.keys() & self.window.keys():
            start, own = block[stage].start, self.window[stage]
            window[stage] = slice(start + own.start, start + own.stop)
        return attrs.evolve(self, window=window)

    @cached_property
    def slices(self) -> tuple[slice, ...]:
        return tuple(self.window.get(stage, slice(None)) for stage in STAGES)

    def holds_at(self, places: Sequence[Indices]) -> Mask:
        """For some combinations, given by their places on each stage's axis."""
        inside: Mask = np.ones(len(places[0]), dtype=bool)
        for stage, part in self.window.items():
            own = places[axis_of(stage) - 1]
            inside &= (
                own == part.start
                if part.stop == part.start + 1
                else (own >= part.start) & (own < part.stop)
            )
        if self.where.size == 1 or not inside.any():
            return inside if self.where.flat[0] else inside & False
        mask, parts = (
            self.by_combination,
            zip(places, self.slices, self.by_combination.shape, strict=True),
        )
        index = tuple(
            (own - (part.start or 0)) * inside if size > 1 else 0 for own, part, size in parts
        )
        return np.asarray(inside & mask[index])

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Above 1 on the axes of the stages on whose method it depends."""
        sizes = zip(STAGES, self.by_combination.shape, strict=True)
        return tuple(2 if stage in self.window else size for stage, size in sizes)

    @property
    def by_speed(self) -> Mask:
        return np.asarray(self.where.reshape(-1, self.where.shape[-1]).any(axis=0))

    @cached_property
    def by_combination(self) -> Mask:
        """`where` on the stages' axes alone."""
        where = self.where
        if where.shape[0] > 1 or where.size == where.shape[-1]:
            return np.asarray(where.any(axis=(0, -1)))
        # Speed by speed: a reduction along so short an axis is many times slower.
        return np.asarray(reduce(np.logical_or, np.moveaxis(where[0], -1, 0)))


def merge_into(merged: list[Finding], finding: Finding) -> None:
    """Add a finding to others with the same text, joining it to one with the same window."""
    for place, known in enumerate(merged):
        if known.window == finding.window:
            merged[place] = attrs.evolve(known, where=known.where | finding.where)
            return
    merged.append(finding)


@lru_cache(maxsize=1024)
def varying(shape: tuple[int, ...], *parts: tuple[int, ...]) -> tuple[int, ...]:
    """The shape with 1 on each axis along which none of the parts varies."""
    return tuple(
        size if any(own > 1 for own in others) else 1
        for size, *others in zip(shape, *parts, strict=True)
    )


def mask_of(findings: Iterable[Finding], shape: tuple[int, ...]) -> Mask:
    """The combinations for which any of the findings holds."""
    # Each is painted on only the axes that it depends on, and the small ones are joined first.
    layers: dict[tuple[int, ...], Mask] = {}
    for finding in findings:
        own = varying(shape, finding.shape)
        if own not in layers:
            layers[own] = np.zeros(own, dtype=bool)
        layers[own][finding.slices] |= finding.by_combination
    mask = np.zeros([1] * len(shape), dtype=bool)
    for layer in sorted(layers.values(), key=np.size):
        mask = mask | layer
    return np.broadcast_to(mask, shape)
