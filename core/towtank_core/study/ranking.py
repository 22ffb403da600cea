"""Order combinations by their error against trials, with identical results folded together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, Generic, Self, TypeVar

import attrs
import numpy as np

from towtank_core.chain.findings import Finding
from towtank_core.chain.recipe import Grid, Recipe, recipe_at
from towtank_core.notes import FLAGGED, Note, warnings_as_dicts
from towtank_core.numerics.arrays import Array, Indices, Mask, multiplicity, unbroadcast
from towtank_core.stages.bases import STAGES
from towtank_core.study.log_errors import Compact

_SAME = 1e-12  # scores this close differ only by rounding
_T = TypeVar("_T")
_U = TypeVar("_U")


@attrs.frozen(repr=False)
class Row:
    """One distinct result.

    Attributes:
        recipe: Of the combinations that give it, one with the fewest flags.
        identical: How many combinations give it.
        alternatives: The stages in which those combinations differ, with their methods.
        calibrated_error: The root of the verdict's loss, where that gives the order.
    """

    rank: int
    recipe: Recipe
    power_rms: float
    power_bias: float
    rpm_rms: float | None
    rpm_bias: float | None
    identical: int
    alternatives: dict[str, list[str]]
    warnings: tuple[Note, ...]
    calibrated_error: float | None = None

    def __repr__(self) -> str:
        methods = ", ".join(self.recipe.labels().values())
        return f"<Row {self.rank}, {self.power_rms:.2%} in power: {methods}>"

    def to_dict(self) -> dict[str, Any]:
        row = attrs.asdict(self, recurse=False)
        return row | {"recipe": self.recipe.labels(), "warnings": warnings_as_dicts(self.warnings)}


@attrs.frozen(eq=False)
class Rows:
    """A ranking's rows, column by column: there may be a hundred thousand.

    Attributes:
        places: For each stage, the number of the method that is shown.
        numbers: The fields of `Row` that are numbers. A measure that is not known is missing.
    """

    grid: Grid
    places: Sequence[Indices]
    numbers: Mapping[str, list[Any]]
    alternatives: "Coded[dict[str, list[str]]]"
    warnings: "Coded[tuple[Note, ...]]"

    def __iter__(self) -> Iterator[Row]:
        for i, place in enumerate(np.transpose(self.places).tolist()):
            numbers: dict[str, Any] = {"rpm_rms": None, "rpm_bias": None} | {
                k: v[i] for k, v in self.numbers.items()
            }
            yield Row(
                recipe=recipe_at(self.grid, tuple(place)),
                alternatives={stage: list(own) for stage, own in self.alternatives[i].items()},
                warnings=self.warnings[i],
                **numbers,
            )


@attrs.frozen(eq=False)
class Coded(Generic[_T]):
    """A column with few distinct `values`."""

    values: Sequence[_T]
    codes: Indices

    def __getitem__(self, row: int) -> _T:
        return self.values[int(self.codes[row])]

    def map(self, function: Callable[[_T], _U]) -> "Coded[_U]":
        return Coded([function(value) for value in self.values], self.codes)


def _coded(marks: Mask, value_of: Callable[[list[int]], _T]) -> Coded[_T]:
    """From marks on the axes (mark, row): each row's value, by the numbers of its marks."""
    packed = np.packbits(np.r_[marks, np.ones((1, marks.shape[1]), bool)], axis=0).T.copy()
    _, firsts, codes = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    rows, numbers = np.nonzero(marks[:, firsts].T)
    ends, listed = np.searchsorted(rows, np.arange(len(firsts) + 1)).tolist(), numbers.tolist()
    return Coded([value_of(listed[start:end]) for start, end in pairwise(ends)], codes)


@attrs.frozen(eq=False)
class Ranking:
    """Cells of the folded scores from best to worst. Each of `starts` begins a group of equals.

    A cell stands for those `included` combinations that differ only on the folded axes.
    """

    grid: Grid
    scores: Mapping[str, Array]
    included: Mask
    order: Indices
    starts: Indices
    calibrated_errors: Array | None = None

    @classmethod
    def of(cls, grid: Grid, scores: Mapping[str, Array], included: Mask) -> Self:
        scores = {name: unbroadcast(values) for name, values in scores.items()}
        order = np.flatnonzero(multiplicity(included, scores["power_rms"].shape))
        first, *rest = (values.ravel() for values in scores.values())
        order = order[np.argsort(first[order])]
        fresh = np.diff(first[order], prepend=-np.inf) > _SAME
        for values in rest if not fresh.all() else ():
            differs = np.abs(np.diff(values[order], prepend=0)) > _SAME
            if (differs & ~fresh).any():  # alike in the measures so far, but not in this one
                order = order[np.lexsort((values[order], np.cumsum(fresh)))]
                fresh |= np.abs(np.diff(values[order], prepend=0)) > _SAME
        return cls(grid, scores, included, order, np.flatnonzero(fresh))

    def _first_members(self, cells: Indices) -> Indices:
        """As flat places in the whole grid."""
        places = np.unravel_index(cells, self.scores["power_rms"].shape)
        return np.ravel_multi_index(places, self.included.shape)

    def by_loss(self, loss_of: Callable[[Indices], Compact]) -> Self:
        """The same results, in the order of their loss after calibration."""
        errors = np.sqrt(loss_of(self._first_members(self.order[self.starts])), dtype=np.float64)
        places = np.argsort(errors, kind="stable")
        sizes = np.diff(self.starts, append=len(self.order))[places]
        starts = np.cumsum(sizes) - sizes
        cells = np.arange(len(self.order)) + np.repeat(self.starts[places] - starts, sizes)
        return attrs.evolve(
            self, order=self.order[cells], starts=starts, calibrated_errors=errors[places]
        )

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def errors(self) -> Array:
        return self.scores["power_rms"].ravel()[self.order[self.starts]]

    def rank_of(self, power_rms: float) -> int | None:
        """Where a result with this error stands, or would stand; None below the last."""
        better = int(np.searchsorted(self.errors, power_rms - _SAME))
        return better + 1 if better < len(self) else None

    def within(self, margin: float) -> tuple[int, int]:
        """The combinations, and the distinct results, within `margin` of the best rms error."""
        errors = self.errors
        results = int(np.searchsorted(errors, errors[0] + margin, "right"))
        return len(self._members(results)[0]), results

    def _members(self, top: int) -> tuple[Indices, Indices]:
        """The flat places of the combinations in the best `top` rows, and the row of each."""
        bounds = np.append(self.starts, len(self.order))[: top + 1]
        whole, own = self.included.shape, self.scores["power_rms"].shape
        along = np.indices([size // kept for size, kept in zip(whole, own, strict=True)]).reshape(
            len(whole), -1
        )
        members = (
            self._first_members(self.order[: bounds[-1]])[:, np.newaxis]
            + np.ravel_multi_index(tuple(along), whole)
        ).ravel()
        rows = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds) * along.shape[1])
        if unbroadcast(self.included).all():
            return members, rows
        kept = self.included.ravel()[members]
        return members[kept], rows[kept]

    def rows(self, top: int, warned: Mapping[Note, list[Finding]]) -> Rows:
        """The best `top` rows, or all for 0."""
        members, rows = self._members(top or len(self))
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        places = [
            np.ascontiguousarray(own) for own in np.unravel_index(members, self.included.shape)
        ]
        notes, touched = list(warned), np.zeros((len(warned), len(members)), dtype=bool)
        for own, findings in zip(touched, warned.values(), strict=True):
            for found in findings:
                own |= found.holds_at(places)
        flags = np.zeros(len(members), dtype=np.uint16)
        for own in (own for note, own in zip(notes, touched, strict=True) if note.kind in FLAGGED):
            flags += own
        # The member with the fewest flags, and of those the first in the grid.
        badness = flags.astype(np.intp) * self.included.size + members
        picks = np.flatnonzero(badness == np.minimum.reduceat(badness, starts)[rows])
        shown = tuple(own[picks] for own in places)
        numbers = {
            "rank": list(range(1, len(picks) + 1)),
            **{
                name: np.broadcast_to(values, self.included.shape)[shown].tolist()
                for name, values in self.scores.items()
            },
            "identical": np.bincount(rows).tolist(),
        }
        if self.calibrated_errors is not None:
            numbers["calibrated_error"] = self.calibrated_errors[: len(picks)].tolist()
        warnings = _coded(touched[:, picks], lambda own: tuple([notes[i] for i in own]))
        return Rows(self.grid, shown, numbers, self._alternatives(places, starts), warnings)

    def _alternatives(
        self, places: Sequence[Indices], starts: Indices
    ) -> Coded[dict[str, list[str]]]:
        methods = [(stage, choice.label) for stage in STAGES for choice in self.grid[stage]]
        marks = []
        for stage, own in zip(STAGES, places, strict=True):
            varies = np.minimum.reduceat(own, starts) < np.maximum.reduceat(own, starts)
            count = len(self.grid[stage])
            marks += [
                varies & np.logical_or.reduceat(own == i, starts) if varies.any() else varies
                for i in range(count)
            ]

        def by_stage(numbers: list[int]) -> dict[str, list[str]]:
            found: dict[str, list[str]] = {}
            for stage, label in (methods[i] for i in numbers):
                found.setdefault(stage, []).append(label)
            return found

        return _coded(np.array(marks), by_stage)
