"""Sums over cases, for every combination. Each worker adds up its part, and the parts add up."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Self

import attrs

from towtank_core.chain.findings import Finding, merge_into
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask, unbroadcast
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.cases.outcome import CaseOutcome
from towtank_core.trials.scoring import Moments


class Extent(IntEnum):
    """How far a case's data go. Only the cases that go furthest are pooled."""

    RESISTANCE = 1
    PROPULSION = 2
    TRIALS = 3

    @classmethod
    def of(cls, study: CaseStudy) -> "Extent":
        if study.trials is not None:
            return cls.TRIALS
        return cls.PROPULSION if study.has_propulsion else cls.RESISTANCE


@attrs.frozen(eq=False)
class ErrorSums:
    """Each case's mean error and mean square error, summed over `count` cases."""

    count: int
    mean: Array
    mean_square: Array

    @classmethod
    def of(cls, moments: Moments) -> Self:
        return cls(1, moments.mean, moments.mean_square)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.count + other.count, self.mean + other.mean, self.mean_square + other.mean_square
        )


@attrs.frozen(eq=False)
class Totals:
    """What some cases of one extent add up to. The arrays broadcast to the grid.

    Attributes:
        has_result: Marks the combinations that have a result on every case.
        included: Marks those of them that the study ranks.
        warnings: Each warning, with the combinations that it touches on any case.
        errors: The raw errors in "power" and in "rpm", as far as any trials give them.
    """

    extent: Extent
    has_result: Mask
    included: Mask
    warnings: Mapping[Note, Sequence[Finding]]
    errors: Mapping[str, ErrorSums]

    @classmethod
    def of(cls, outcome: CaseOutcome) -> Self:
        errors = {}
        if outcome.errors is not None:
            errors["power"] = ErrorSums.of(outcome.errors.power)
            if outcome.errors.rpm is not None:
                errors["rpm"] = ErrorSums.of(outcome.errors.rpm)
        return cls(
            Extent.of(outcome.study),
            unbroadcast(outcome.has_result),
            unbroadcast(outcome.included),
            _merged((warning.note(), [warning]) for warning in outcome.warnings),
            errors,
        )

    def __add__(self, other: Self) -> Self:
        """The totals of both. If their extents differ, only the further one counts."""
        if self.extent != other.extent:
            return self if self.extent > other.extent else other
        errors = dict(self.errors)
        for quantity, sums in other.errors.items():
            errors[quantity] = errors[quantity] + sums if quantity in errors else sums
        return type(self)(
            self.extent,
            self.has_result & other.has_result,
            self.included & other.included,
            _merged([*self.warnings.items(), *other.warnings.items()]),
            errors,
        )


def add_totals(first: Totals | None, second: Totals | None) -> Totals | None:
    """The sum, in which None stands for no case at all."""
    if first is None or second is None:
        return first or second
    return first + second


def _merged(warnings: Iterable[tuple[Note, Sequence[Finding]]]) -> dict[Note, list[Finding]]:
    merged: dict[Note, list[Finding]] = {}
    for note, findings in warnings:
        for finding in findings:
            merge_into(merged.setdefault(note, []), finding)
    return merged
