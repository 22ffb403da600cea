"""Order combinations by their error against trials, with identical results folded together."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import attrs
import numpy as np

from towtank_core.chain.findings import Finding, paint
from towtank_core.chain.recipe import Grid, Recipe, recipe_at, shape_of
from towtank_core.notes import FLAGGED, Note
from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.prediction.result import warnings_as_dicts
from towtank_core.stages.bases import STAGES
from towtank_core.study.log_errors import Compact

_SAME = 1e-12  # scores this close differ only by rounding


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
class Ranking:
    """Flat grid indices from best to worst; each of `starts` begins a group of equal results."""

    grid: Grid
    scores: Mapping[str, Array]
    order: Indices
    starts: Indices
    calibrated_errors: Array | None = None

    @classmethod
    def of(cls, grid: Grid, scores: Mapping[str, Array], included: Mask) -> Self:
        order = np.flatnonzero(included)
        first, *rest = (values.ravel() for values in scores.values())
        order = order[np.argsort(first[order])]
        fresh = np.diff(first[order], prepend=-np.inf) > _SAME
        for values in rest:
            differs = np.abs(np.diff(values[order], prepend=0)) > _SAME
            if (differs & ~fresh).any():  # alike in the measures so far, but not in this one
                order = order[np.lexsort((values[order], np.cumsum(fresh)))]
                fresh |= np.abs(np.diff(values[order], prepend=0)) > _SAME
        return cls(grid, scores, order, np.flatnonzero(fresh))

    def by_loss(self, loss_of: Callable[[Indices], Compact]) -> Self:
        """The same results, in the order of their loss after calibration."""
        errors = np.sqrt(loss_of(self.order[self.starts]), dtype=np.float64)
        places = np.argsort(errors, kind="stable")
        sizes = np.diff(self.starts, append=len(self.order))[places]
        starts = np.cumsum(sizes) - sizes
        members = np.arange(len(self.order)) + np.repeat(self.starts[places] - starts, sizes)
        return type(self)(self.grid, self.scores, self.order[members], starts, errors[places])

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
        return int(np.append(self.starts, len(self.order))[results]), results

    def rows(self, top: int, warned: Mapping[Note, list[Finding]]) -> list[Row]:
        """The best `top` rows, or all for 0."""
        bounds = np.append(self.starts, len(self.order))[: top + 1 if top else None]
        starts, sizes, members = bounds[:-1], np.diff(bounds), self.order[: bounds[-1]]
        shape = shape_of(self.grid)
        touched = {
            note: paint(findings, shape).ravel()[members] for note, findings in warned.items()
        }
        flags = sum(mask.astype(np.intp) for note, mask in touched.items() if note.kind in FLAGGED)
        rows = np.repeat(np.arange(len(starts)), sizes)
        picks = np.lexsort((members, flags + np.zeros_like(members), rows))[starts]
        shown = members[picks]
        places = np.transpose(np.unravel_index(shown, shape)).tolist()
        alternatives = self._alternatives(members, starts)
        warnings: list[list[Note]] = [[] for _ in shown]
        for note, mask in touched.items():
            for row in np.flatnonzero(mask[picks]).tolist():
                warnings[row].append(note)
        scores = {name: values.ravel()[shown].tolist() for name, values in self.scores.items()}
        calibrated = self.calibrated_errors
        return [
            Row(
                rank=row + 1,
                recipe=recipe_at(self.grid, tuple(place)),
                power_rms=scores["power_rms"][row],
                power_bias=scores["power_bias"][row],
                rpm_rms=scores["rpm_rms"][row] if "rpm_rms" in scores else None,
                rpm_bias=scores["rpm_bias"][row] if "rpm_bias" in scores else None,
                identical=int(sizes[row]),
                alternatives=alternatives[row],
                warnings=tuple(warnings[row]),
                calibrated_error=None if calibrated is None else float(calibrated[row]),
            )
            for row, place in enumerate(places)
        ]

    def _alternatives(self, members: Indices, starts: Indices) -> list[dict[str, list[str]]]:
        found: list[dict[str, list[str]]] = [{} for _ in starts]
        for stage, methods in zip(
            STAGES, np.unravel_index(members, shape_of(self.grid)), strict=True
        ):
            labels = np.array([choice.label for choice in self.grid[stage]])
            used = np.logical_or.reduceat(methods[:, np.newaxis] == np.arange(len(labels)), starts)
            for row in np.flatnonzero(used.sum(axis=1) > 1).tolist():
                found[row][stage] = labels[used[row]].tolist()
        return found
