"""A study: every combination of a grid, on one case or on a fleet."""

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from towtank_core.chain.findings import Finding, paint
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.errors import PredictionError
from towtank_core.notes import INCONSISTENT, Note
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.prediction.provenance import describe_case, provenance
from towtank_core.study.case_study import CaseStudy, Exclusion
from towtank_core.study.dataset import to_dataset
from towtank_core.study.fleet import HeldOut, Pool, leave_one_out, pooled_measures
from towtank_core.study.influence import Influence
from towtank_core.study.ranking import Ranking, Row
from towtank_core.trials.scoring import Score

if TYPE_CHECKING:
    import pandas
    import xarray


@attrs.frozen
class FailedCase:
    case: str
    reason: str


@attrs.frozen
class Standing:
    """Where a named recipe stands among the distinct results, or the `reason` it has no place."""

    name: str
    rank: int | None = None
    power_rms: float | None = None
    power_bias: float | None = None
    rpm_rms: float | None = None
    rpm_bias: float | None = None
    reason: str | None = None


class Study:
    """The ranking, the spread and the influence of each stage.

    Attributes:
        grid: The methods of each stage that were tried.
        cases: The cases that gave results; `failed_cases` has the others.
        recipes: The named recipes that `standings` places.
        consistent: Whether inconsistent combinations are left out.
    """

    def __init__(
        self,
        pool: Pool,
        grid: Grid,
        recipes: Mapping[str, Recipe],
        consistent: bool = False,
        unusable: Sequence[Exclusion] = (),
        failed_cases: Sequence[FailedCase] = (),
    ) -> None:
        self.grid, self.recipes, self.consistent = grid, recipes, consistent
        self.cases: tuple[CaseStudy, ...] = tuple(pool.cases)
        self.failed_cases = tuple(failed_cases)
        self._pool = pool
        self._exclusions = [*unusable, *(e for case in self.cases for e in case.exclusions)]
        self._sound: Mask = reduce(np.logical_and, (case.sound for case in self.cases))
        self._included: Mask = reduce(np.logical_and, (case.included for case in self.cases))
        self._scores: dict[str, Array] = pool.scores()
        if not self._included.any():
            raise PredictionError(
                "no combination works on every case; compare them apart to see why"
            )

    def __repr__(self) -> str:
        return f"<Study of {self.combinations:,} combinations on {len(self.cases)} case(s)>"

    @property
    def combinations(self) -> int:
        """How many have a result on every case, and are consistent if that was asked."""
        return int(np.count_nonzero(self._included))

    @property
    def has_trials(self) -> bool:
        return bool(self._scores)

    @property
    def not_applicable(self) -> list[Exclusion]:
        return [exclusion for exclusion in self._exclusions if not exclusion.applicable]

    @property
    def failures(self) -> list[Exclusion]:
        return [exclusion for exclusion in self._exclusions if exclusion.applicable]

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking.of(self.grid, self._scores, self._included)

    @cached_property
    def _findings(self) -> dict[Note, list[Finding]]:
        grouped: dict[Note, list[Finding]] = {}
        for found in (found for case in self.cases for found in case.findings):
            grouped.setdefault(found.note(), []).append(found)
        return grouped

    def _warned(self, *kinds: str) -> Mask:
        groups = (group for note, group in self._findings.items() if note.kind in kinds)
        return paint((found for group in groups for found in group), self._sound.shape)

    def ranking(self, top: int = 10) -> list[Row]:
        """The best distinct results by rms power error; all for `top` 0; none without trials."""
        if not self.has_trials:
            return []
        return self._ranking.rows(top, self._findings)

    @property
    def distinct_results(self) -> int | None:
        return len(self._ranking) if self.has_trials else None

    @property
    def within_uncertainty(self) -> dict[str, float] | None:
        """How many do no worse than the best rms error plus the trials' own uncertainty."""
        if not self.has_trials:
            return None
        margin = float(np.mean([c.trials.power_uncertainty for c in self.cases if c.trials]))
        combinations, results = self._ranking.within(margin)
        return {"uncertainty": margin, "combinations": combinations, "distinct_results": results}

    @property
    def standings(self) -> list[Standing]:
        return [self._standing(name) for name in self.recipes] if self.has_trials else []

    def _standing(self, name: str) -> Standing:
        scores = []
        for study in self.cases:
            if isinstance(score := study.named[name], str):
                return Standing(name, reason=self._about(study, score))
            scores.append(score)
        measures: dict[str, Any] = pooled_measures(scores)
        return Standing(name, self._ranking.rank_of(measures["power_rms"]), **measures)

    def _about(self, study: CaseStudy, message: str) -> str:
        return f"{study.case.name}: {message}" if len(self.cases) > 1 else message

    def residuals(self, recipe: Recipe | None = None) -> list[Score]:
        """For each case, a recipe's errors point by point; by default the best recipe's."""
        if not self.has_trials:
            return []
        recipe = recipe or self.ranking(1)[0].recipe
        scores = []
        for study in self.cases:
            if isinstance(score := study.score(recipe), str):
                raise PredictionError(self._about(study, score))
            scores.append(attrs.evolve(score, left_out=study.left_out))
        return scores

    @cached_property
    def held_out(self) -> HeldOut | None:
        """The leave-one-case-out error of picking the best recipe. It needs two cases."""
        if len(self._pool.power_squares) < 2:
            return None
        return leave_one_out(self._pool, self.grid, self._included)

    @cached_property
    def influence(self) -> Influence:
        return Influence.mean([case.influence for case in self.cases])

    @cached_property
    def warnings(self) -> dict[Note, int]:
        """Each warning once, with the number of combinations that it touches."""
        counts = {
            Note(note.kind, self._about(study, note.message)): self.combinations
            for study in self.cases
            for note in study.notes
        }
        for note, findings in self._findings.items():
            if count := int(np.count_nonzero(paint(findings, self._sound.shape) & self._included)):
                counts[note] = count
        return counts

    @property
    def flagged(self) -> dict[str, int]:
        """For each kind of inconsistency, how many combinations with a result have it."""
        return {
            kind: int(np.count_nonzero(self._warned(kind) & self._sound)) for kind in INCONSISTENT
        }

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance(self.grid, (case.prepared.fingerprint for case in self.cases))

    def to_dict(self, top: int = 10) -> dict[str, Any]:
        best = [score.to_dict() for score in self.residuals()]
        return {
            "combinations": self.combinations,
            "distinct_results": self.distinct_results,
            "consistent_only": self.consistent,
            "flagged": self.flagged,
            "ranking": [row.to_dict() for row in self.ranking(top)],
            "within_uncertainty": self.within_uncertainty,
            "recipes": [attrs.asdict(standing) for standing in self.standings],
            "leave_one_out": None if self.held_out is None else self.held_out.to_dict(),
            **self.influence.to_dict(),
            "cases": [
                {**describe_case(study.case), "spread": study.band.rows(), "best_recipe": score}
                for study, score in zip_longest(self.cases, best)
            ],
            "failed_cases": [attrs.asdict(failed) for failed in self.failed_cases],
            "not_applicable": [exclusion.to_dict() for exclusion in self.not_applicable],
            "failures": [exclusion.to_dict() for exclusion in self.failures],
            "warnings": [
                {"kind": note.kind, "message": note.message, "combinations": count}
                for note, count in self.warnings.items()
            ],
            "provenance": self.provenance,
        }

    def to_xarray(self) -> "xarray.Dataset":
        """Every combination, with a dimension for each stage, and units."""
        masks = {kind: self._warned(kind) for kind in INCONSISTENT} | {"included": self._included}
        return to_dataset(self.grid, self._pool, self._scores, masks, self._sound, self.provenance)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each combination, best first: its methods, scores and flags."""
        dataset = self.to_xarray().drop_dims(["speed", "case"], errors="ignore")
        frame = dataset.to_dataframe(dim_order=list(self.grid)).reset_index()
        frame = frame[frame.pop("included")]
        if self.has_trials:
            frame = frame.sort_values("power_rms", kind="stable")
        return frame.reset_index(drop=True)


def ranked_errors(study: Study) -> Array:
    """The rms power error of each distinct result, best first, for towtank's own figures."""
    return study._ranking.errors
