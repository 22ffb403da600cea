"""Sort the combinations by their errors. Combinations with identical errors share a row."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, Self

import attrs
import numpy as np

from towtank_core.chain.findings import Finding
from towtank_core.chain.recipe import Grid
from towtank_core.notes import FLAGGED, Note
from towtank_core.numerics.arrays import Array, Indices, Mask, multiplicity, unbroadcast
from towtank_core.stages.table import STAGES
from towtank_core.study.log_errors import Compact
from towtank_core.study.ranking.rows import Coded, Rows, coded_selections

RankBy = Literal["raw", "calibrated"]

_SAME = 1e-12  # scores this close differ only by rounding


@attrs.frozen(eq=False)
class Ranking:
    """The distinct results, from best to worst.

    Where all the methods of a stage agree, their scores are stored only once. So one stored score,
    a cell, may stand for several combinations.

    Attributes:
        scores: The stored cells of each measure, with "power_rms" first.
        included: Marks the combinations that are ranked, on the whole grid.
        order: The flat places of the cells, from best to worst.
        starts: For each row of the ranking, where its cells start in `order`.
        calibrated_errors: Each row's error after C_P and C_N, if that gives the order.
    """

    grid: Grid
    scores: Mapping[str, Array]
    included: Mask
    order: Indices
    starts: Indices
    calibrated_errors: Array | None = None

    @classmethod
    def of(cls, grid: Grid, scores: Mapping[str, Array], included: Mask) -> Self:
        """Rank by the first of the `scores`. The later ones break ties."""
        stored = {name: unbroadcast(values) for name, values in scores.items()}
        first_measure, *tie_breakers = (values.ravel() for values in stored.values())
        cells = np.flatnonzero(multiplicity(included, stored["power_rms"].shape))
        order = cells[np.argsort(first_measure[cells])]
        starts_row = np.diff(first_measure[order], prepend=-np.inf) > _SAME
        for measure in tie_breakers:
            tied = np.flatnonzero(~starts_row)
            if (np.abs(measure[order[tied]] - measure[order[tied - 1]]) > _SAME).any():
                order = order[np.lexsort((measure[order], np.cumsum(starts_row)))]
                starts_row |= np.abs(np.diff(measure[order], prepend=0)) > _SAME
        return cls(grid, stored, included, order, np.flatnonzero(starts_row))

    def by_loss(self, loss_of: Callable[[Indices], Compact]) -> Self:
        """The same rows, in the order of their loss after calibration."""
        losses = loss_of(self._first_combinations(self.order[self.starts]))
        errors = np.sqrt(losses, dtype=np.float64)
        row_order = np.argsort(errors, kind="stable")
        sizes = np.diff(self.starts, append=len(self.order))[row_order]
        starts = np.cumsum(sizes) - sizes
        moves = np.repeat(self.starts[row_order] - starts, sizes)
        order = self.order[np.arange(len(self.order)) + moves]
        return attrs.evolve(self, order=order, starts=starts, calibrated_errors=errors[row_order])

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def errors(self) -> Array:
        """The raw rms error in power of each row."""
        return self.scores["power_rms"].ravel()[self.order[self.starts]]

    def rank_of(self, power_rms: float) -> int | None:
        """Where a result with this error stands, or would stand; None below the last."""
        better = int(np.searchsorted(self.errors, power_rms - _SAME))
        return better + 1 if better < len(self) else None

    def within(self, margin: float) -> tuple[int, int]:
        """How many combinations, and how many rows, are within `margin` of the best rms error."""
        errors = self.errors
        row_count = int(np.searchsorted(errors, errors[0] + margin, "right"))
        combinations, _ = self._combinations_in(row_count)
        return len(combinations), row_count

    def rows(self, top: int, warnings: Mapping[Note, Sequence[Finding]]) -> Rows:
        """The best `top` rows, or all rows for 0."""
        combinations, row_numbers = self._combinations_in(top or len(self))
        starts = np.flatnonzero(np.diff(row_numbers, prepend=-1))
        method_numbers = np.unravel_index(combinations, self.included.shape)
        places = [np.ascontiguousarray(numbers) for numbers in method_numbers]
        touched, flag_counts = _warnings_at(places, warnings)

        # A row shows its combination with the fewest flags, and of those the first in the grid.
        preference = flag_counts * self.included.size + combinations
        shown = np.flatnonzero(preference == np.minimum.reduceat(preference, starts)[row_numbers])
        shown_places = tuple(numbers[shown] for numbers in places)

        errors = {
            name: np.broadcast_to(values, self.included.shape)[shown_places].tolist()
            for name, values in self.scores.items()
        }
        if self.calibrated_errors is not None:
            errors["calibrated_error"] = self.calibrated_errors[: len(shown)].tolist()
        return Rows(
            self.grid,
            shown_places,
            errors,
            np.bincount(row_numbers).tolist(),
            _alternatives(self.grid, places, starts),
            coded_selections(list(warnings), touched[:, shown]),
        )

    def _first_combinations(self, cells: Indices) -> Indices:
        """For each cell, the flat place in the whole grid of the first combination in it."""
        places = np.unravel_index(cells, self.scores["power_rms"].shape)
        return np.ravel_multi_index(places, self.included.shape)

    def _combinations_in(self, top: int) -> tuple[Indices, Indices]:
        """The flat places of the combinations in the best `top` rows, and the row of each."""
        bounds = np.append(self.starts, len(self.order))[: top + 1]
        grid_shape = self.included.shape
        cell_shape = np.floor_divide(grid_shape, self.scores["power_rms"].shape).tolist()
        offsets = np.ravel_multi_index(tuple(np.indices(cell_shape)), grid_shape).ravel()
        firsts = self._first_combinations(self.order[: bounds[-1]])
        combinations = np.add.outer(firsts, offsets).ravel()
        row_numbers = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds) * len(offsets))
        if unbroadcast(self.included).all():
            return combinations, row_numbers
        is_included = self.included.ravel()[combinations]
        return combinations[is_included], row_numbers[is_included]


def _warnings_at(
    places: Sequence[Indices], warnings: Mapping[Note, Sequence[Finding]]
) -> tuple[Mask, Indices]:
    """Marks on the axes (warning, combination), and each combination's number of flags."""
    touched = np.zeros((len(warnings), len(places[0])), dtype=bool)
    flag_counts = np.zeros(len(places[0]), dtype=np.uint16)
    for marks, (note, findings) in zip(touched, warnings.items(), strict=True):
        for finding in findings:
            marks |= finding.holds_at(places)
        if note.kind in FLAGGED:
            flag_counts += marks
    return touched, flag_counts.astype(np.intp)


def _alternatives(
    grid: Grid, places: Sequence[Indices], starts: Indices
) -> Coded[dict[str, list[str]]]:
    """For each row, the methods of the stages in which its combinations differ."""
    methods, marks = [], []
    for stage, numbers in zip(STAGES, places, strict=True):
        varies = np.minimum.reduceat(numbers, starts) < np.maximum.reduceat(numbers, starts)
        if not varies.any():
            continue
        for number, choice in enumerate(grid[stage]):
            methods.append((stage, choice.label))
            marks.append(varies & np.logical_or.reduceat(numbers == number, starts))
    selected = np.array(marks, dtype=bool).reshape(len(methods), len(starts))
    return coded_selections(methods, selected).map(_by_stage)


def _by_stage(methods: Sequence[tuple[str, str]]) -> dict[str, list[str]]:
    labels: dict[str, list[str]] = {}
    for stage, label in methods:
        labels.setdefault(stage, []).append(label)
    return labels
