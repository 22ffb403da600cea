"""What went wrong, or deserves a warning, and in which part of a grid."""

from collections.abc import Iterable, Mapping
from typing import Self, cast

import attrs
import numpy as np

from towtank_core.notes import Kind, Note
from towtank_core.numerics.arrays import Array, Mask, in_knots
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
    return mask.reshape(padded(mask.shape))


@attrs.frozen(eq=False)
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
        by_speed = self.by_speed
        if len(by_speed) != len(ship_speed) or self.kind == NOT_APPLICABLE:
            return self.text
        if self.is_fault or not by_speed.all():
            return f"{self.text} (at {in_knots(ship_speed[by_speed])})"
        return self.text

    def note(self, ship_speed: Array | None = None) -> Note:
        """A warning as a result carries it."""
        text = self.text if ship_speed is None else self.text_at(ship_speed)
        return Note(cast(Kind, self.kind), text)

    def pinned(self, place: Mapping[str, int]) -> Self:
        """The same, for only one method of each stage in `place`."""
        window = {stage: slice(index, index + 1) for stage, index in place.items()}
        return attrs.evolve(self, window={**self.window, **window})

    def at_every_speed(self) -> Self:
        return attrs.evolve(self, where=np.asarray(self.where.any(axis=-1, keepdims=True)))

    def within(self, block: Mapping[str, slice]) -> Self:
        """A finding about a block of a grid, moved to its place in the whole grid."""
        window = {**block, **self.window}
        for stage in block.keys() & self.window.keys():
            start, own = block[stage].start, self.window[stage]
            window[stage] = slice(start + own.start, start + own.stop)
        return attrs.evolve(self, window=window)

    @property
    def slices(self) -> tuple[slice, ...]:
        return tuple(self.window.get(stage, slice(None)) for stage in STAGES)

    def holds_at(self, index: tuple[int, ...]) -> bool:
        """Whether it holds for the combination at this place in the grid."""
        mask, place = self.by_combination, []
        for i, part, size in zip(index, self.slices, mask.shape, strict=True):
            start = part.start or 0
            if i < start or (part.stop is not None and i >= part.stop):
                return False
            place.append(i - start if size > 1 else 0)
        return bool(mask[tuple(place)])

    @property
    def by_speed(self) -> Mask:
        return np.asarray(self.where.reshape(-1, self.where.shape[-1]).any(axis=0))

    @property
    def by_combination(self) -> Mask:
        """`where` on the stages' axes alone."""
        return np.asarray(self.where.any(axis=(0, -1)))


def merge_into(merged: list[Finding], finding: Finding) -> None:
    """Add a finding to others with the same text, joining it to one with the same window."""
    for place, known in enumerate(merged):
        if known.window == finding.window:
            merged[place] = attrs.evolve(known, where=known.where | finding.where)
            return
    merged.append(finding)


def paint(findings: Iterable[Finding], shape: tuple[int, ...]) -> Mask:
    """The combinations for which any of the findings holds."""
    mask = np.zeros(shape, dtype=bool)
    for finding in findings:
        mask[finding.slices] |= finding.by_combination
    return mask
