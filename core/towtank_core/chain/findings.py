"""What went wrong, or deserves a warning, and in which part of a grid."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Final, Literal, Self, TypeAlias, cast

import attrs
import numpy as np

from towtank_core.notes import Kind, Note
from towtank_core.numerics.arrays import Array, Indices, Mask, in_knots
from towtank_core.stages.table import STAGES

NOT_APPLICABLE: Final = "not_applicable"  # the case lacks the method's data
FAILED: Final = "failed"  # the method had its data, and gave no usable result
FindingKind: TypeAlias = Kind | Literal["not_applicable", "failed"]

# Every array of the chain has these axes: the Monte Carlo sample, one for each stage, the speed.
RANK = len(STAGES) + 2


def axis_of(stage: str) -> int:
    return 1 + STAGES.index(stage)


def padded(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape with leading axes of length 1, so that it has all the chain's axes."""
    return (1,) * (RANK - len(shape)) + shape


def window_at(indices: Mapping[str, int]) -> dict[str, slice]:
    """The window that holds only the method with this index in each of these stages."""
    return {stage: slice(index, index + 1) for stage, index in indices.items()}


def _as_mask(where: Mask | bool) -> Mask:
    mask = np.asarray(where, dtype=bool)
    return mask if mask.ndim == RANK else mask.reshape(padded(mask.shape))


@attrs.frozen(eq=False, slots=False)
class Finding:
    """A warning, or a fault. A fault takes away the result of the points where it holds.

    Attributes:
        stage, method: The method that it is about, if there is one.
        where: The points at which it holds, inside the window.
        window: For some stages, the slice of their methods to which it is limited.
        of_grid: Whether it is about the comparison as a whole, and so about no one combination.
        missing: What the case lacks, if the method is not applicable.
    """

    kind: FindingKind
    message: str
    stage: str = ""
    method: str = ""
    where: Mask = attrs.field(default=_as_mask(True), converter=_as_mask)
    window: Mapping[str, slice] = attrs.field(factory=dict)
    of_grid: bool = False
    missing: tuple[str, ...] = ()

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
        """The warning that a result shows to its user."""
        reason = self.message if ship_speed is None else self._message_at(ship_speed)
        note = Note(cast(Kind, self.kind), reason)
        return note.about_method(self.stage, self.method) if self.stage else note

    def pinned(self, indices: Mapping[str, int]) -> Self:
        """The same finding, for only the method with this index in each of these stages."""
        return attrs.evolve(self, window={**self.window, **window_at(indices)})

    def at_every_speed(self) -> Self:
        """The same finding, at all speeds of a combination for which it holds at any."""
        if self.where.shape[-1] == 1:
            return self
        if self.where.shape[0] == 1:
            return attrs.evolve(self, where=self.by_combination[..., np.newaxis])
        return attrs.evolve(self, where=np.asarray(self.where.any(axis=-1, keepdims=True)))

    def within(self, block: Mapping[str, slice]) -> Self:
        """A finding about a block of a grid, moved to its place in the whole grid."""
        window = {**block, **self.window}
        for stage in block.keys() & self.window.keys():
            offset, in_block = block[stage].start, self.window[stage]
            window[stage] = slice(offset + in_block.start, offset + in_block.stop)
        return attrs.evolve(self, window=window)

    @cached_property
    def slices(self) -> tuple[slice, ...]:
        """The window as an index into an array that has the stages' axes."""
        return tuple(self.window.get(stage, slice(None)) for stage in STAGES)

    def holds_at(self, indices: Sequence[Indices]) -> Mask:
        """Whether it holds for some combinations, given by their indices on each stage's axis."""
        inside: Mask = np.ones(len(indices[0]), dtype=bool)
        for stage, part in self.window.items():
            on_axis = indices[STAGES.index(stage)]
            if part.stop == part.start + 1:  # as nearly always, and one comparison is quicker
                inside &= on_axis == part.start
            else:
                inside &= (on_axis >= part.start) & (on_axis < part.stop)
        if self.where.size == 1 or not inside.any():
            return inside & bool(self.where.flat[0])
        mask = self.by_combination
        in_window: list[Indices | int] = []
        for on_axis, part, size in zip(indices, self.slices, mask.shape, strict=True):
            if size == 1:
                in_window.append(0)
            else:
                in_window.append(np.where(inside, on_axis - (part.start or 0), 0))
        return np.asarray(inside & mask[tuple(in_window)])

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Above 1 on the axis of each stage on whose method the finding depends."""
        sizes = zip(STAGES, self.by_combination.shape, strict=True)
        return tuple(2 if stage in self.window else size for stage, size in sizes)

    @property
    def by_speed(self) -> Mask:
        """`where` on the axis of the speeds alone."""
        return np.asarray(self.where.reshape(-1, self.where.shape[-1]).any(axis=0))

    @cached_property
    def by_combination(self) -> Mask:
        """`where` on the stages' axes alone."""
        where = self.where
        if where.shape[0] > 1 or where.size == where.shape[-1]:
            return np.asarray(where.any(axis=(0, -1)))
        # Speed by speed, because numpy reduces along so short an axis many times slower.
        return np.asarray(reduce(np.logical_or, np.moveaxis(where[0], -1, 0)))


def faults_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.is_fault]


def merge_into(merged: list[Finding], finding: Finding) -> None:
    """Add a finding to others with the same text, joining it to one with the same window."""
    for index, known in enumerate(merged):
        if known.window == finding.window:
            merged[index] = attrs.evolve(known, where=known.where | finding.where)
            return
    merged.append(finding)


@lru_cache(maxsize=1024)
def varying(shape: tuple[int, ...], *part_shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape with 1 on each axis along which none of the parts varies."""
    sizes = []
    for size, *part_sizes in zip(shape, *part_shapes, strict=True):
        sizes.append(size if max(part_sizes, default=1) > 1 else 1)
    return tuple(sizes)


def mask_of(findings: Iterable[Finding], shape: tuple[int, ...]) -> Mask:
    """The combinations for which any of the findings holds."""
    # Each is marked on only the axes that it depends on, and the small masks are joined first.
    masks_by_shape: dict[tuple[int, ...], Mask] = {}
    for finding in findings:
        mask_shape = varying(shape, finding.shape)
        if mask_shape not in masks_by_shape:
            masks_by_shape[mask_shape] = np.zeros(mask_shape, dtype=bool)
        masks_by_shape[mask_shape][finding.slices] |= finding.by_combination
    joined = np.zeros([1] * len(shape), dtype=bool)
    for mask in sorted(masks_by_shape.values(), key=np.size):
        joined = joined | mask
    return np.broadcast_to(joined, shape)
