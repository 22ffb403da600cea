"""A study: every combination of a grid, on one case or on a fleet."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, Literal, get_args

import attrs
import numpy as np

from towtank_core.chain.findings import Finding, mask_of
from towtank_core.chain.reach import PROPULSION_STAGES, declared, towed_grid
from towtank_core.chain.recipe import Grid, Recipe, index_of, option_columns
from towtank_core.errors import InputError, NotApplicable, PredictionError
from towtank_core.notebook import notebook_table
from towtank_core.notes import FLAGGED, INCONSISTENT, Note
from towtank_core.numerics.arrays import Array, Mask, count_marked
from towtank_core.prediction.provenance import describe_case, provenance, references
from towtank_core.stages.bases import STAGES
from towtank_core.study.case_study import CaseStudy, Exclusion
from towtank_core.study.dataset import to_dataset
from towtank_core.study.error_table import error_rows
from towtank_core.study.fleet import (
    HeldOut,
    LostMethod,
    Pool,
    leave_one_out,
    lost_methods,
)
from towtank_core.study.influence import Influence, alive_methods
from towtank_core.study.log_errors import PointErrors
from towtank_core.study.ranking import Ranking, Row, Rows
from towtank_core.study.verdict import Entry, Verdict
from towtank_core.study.wakes import wake_rows
from towtank_core.trials.scoring import Score, pooled_measures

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


RankBy = Literal["raw", "calibrated"]


class Study:
    """The verdict, the ranking, the spread and the influence of each stage.

    Attributes:
        grid: The methods of each stage that were tried.
        cases: The cases that gave results; `failed_cases` has the others.
        recipes: The named recipes that `standings` and the verdict place.
        asked: The names of those that the study was given.
        has_propulsion: False where the data end at the resistance, and the spread is of P_E.
        consistent: Whether inconsistent combinations are left out.
    """

    def __init__(
        self,
        pool: Pool,
        grid: Grid,
        usable: Grid,
        recipes: Mapping[str, Recipe],
        asked: Sequence[str] = (),
        consistent: bool = False,
        unusable: Sequence[Exclusion] = (),
        failed_cases: Sequence[FailedCase] = (),
    ) -> None:
        self.has_propulsion = pool.cases[0].has_propulsion
        self.grid, self._grid = (
            own if self.has_propulsion else towed_grid(own) for own in (grid, usable)
        )
        self.recipes, self.asked, self.consistent = recipes, asked, consistent
        unusable = [
            one for one in unusable if self.has_propulsion or one.stage not in PROPULSION_STAGES
        ]
        self.cases: tuple[CaseStudy, ...] = tuple(pool.cases)
        self.failed_cases = tuple(failed_cases)
        self._pool = pool
        self._sound, self._included = (
            np.broadcast_to(own, pool.shape) for own in (pool.sound, pool.included)
        )
        self._exclusions = [*unusable, *(e for case in self.cases for e in case.exclusions)]
        self._scores: dict[str, Array] = pool.scores()
        self._known_scores: dict[tuple[str, ...], Score] = {}
        if not pool.included.any():
            lost = (
                f"\n  {m.stage}={m.method} on {', '.join(m.cases)}: {m.reason}"
                for m in self.lost_methods
            )
            raise PredictionError(
                f"no combination works on every case:{''.join(lost)}\n"
                "Compare them apart, or narrow the fleet with --require STAGE=METHOD."
            )

    def __repr__(self) -> str:
        return f"<Study of {self.combinations:,} combinations on {len(self.cases)} case(s)>"

    def _repr_html_(self) -> str:
        if self.verdict is not None:
            return self.verdict._repr_html_()
        rows = [row for one in self.cases for row in one.summary.band.briefly(one.case.name)]
        return notebook_table(f"The spread of {self.combinations:,} combinations", rows)

    @property
    def combinations(self) -> int:
        """How many have a result on every case, and are consistent if that was asked."""
        return count_marked(self._included)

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
    def _findings(self) -> dict[Note, list[Finding]]:
        found: dict[Note, list[Finding]] = {}
        for one in declared(self._grid, not self.has_propulsion):
            found.setdefault(one.note(), []).append(one)
        for note, own in self._pool.findings.items():
            found.setdefault(note, []).extend(own)
        return found

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking.of(self._grid, self._scores, self._included)

    def _warned(self, *kinds: str) -> Mask:
        groups = (group for note, group in self._findings.items() if note.kind in kinds)
        return mask_of((found for group in groups for found in group), self._sound.shape)

    def ranking(self, top: int = 10, by: RankBy = "raw") -> list[Row]:
        """The best distinct results; all for `top` 0, and none without trials.

        Args:
            by: "raw" is the rms power error, and "calibrated" the loss that the verdict uses.
        """
        return list(ranking_rows(self, top, by) or ())

    @cached_property
    def _calibrated(self) -> Ranking:
        return self._ranking.by_loss(self._pool.evidence.loss)

    @cached_property
    def verdict(self) -> Verdict | None:
        """Which methods the trials support after calibration; None without trials."""
        if not self.has_trials:
            return None
        cases, included = self._pool.distinct, np.flatnonzero(self._included)
        candidates = np.flatnonzero(self._included & ~self._warned("unphysical"))
        flags = np.sum(
            [self._warned(kind).ravel()[candidates] for kind in INCONSISTENT], axis=0, dtype=np.int8
        )
        return Verdict(
            self._grid,
            self._pool.evidence,
            included,
            candidates[np.argsort(flags, kind="stable")],
            lambda recipe, case: PointErrors.of(self._score(cases[case], recipe)),
            {name: self._entry(name, cases) for name in self.recipes},
            self.asked,
        )

    def _entry(self, name: str, cases: Sequence[CaseStudy]) -> Entry:
        errors = []
        for study in cases:
            if isinstance(score := study.named[name], str):
                return Entry(self.recipes[name], reason=self._about(study, score))
            errors.append(PointErrors.of(score))
        flaws = (self._about(one, one.unphysical[name]) for one in cases if name in one.unphysical)
        return Entry(self.recipes[name], errors, next(flaws, None))

    def _score(self, study: CaseStudy, recipe: Recipe) -> Score:
        key = (study.prepared.fingerprint, *recipe.labels().values())
        known = index_of(self._grid, recipe) is not None  # only there is a label sure to be unique
        if not (known and key in self._known_scores):
            if isinstance(score := study.score(recipe), str):
                raise PredictionError(self._about(study, score))
            if not known:
                return score
            self._known_scores[key] = score
        return self._known_scores[key]

    @cached_property
    def lost_methods(self) -> list[LostMethod]:
        """The methods that a fleet loses because some of its cases cannot use them."""
        return lost_methods(self._pool, self._grid) if len(self.cases) > 1 else []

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
        rank = self._ranking.rank_of(measures["power_rms"])
        below = "it is not in this study, and does worse than all that is"
        return Standing(name, rank, **measures, reason=None if rank else below)

    def _about(self, study: CaseStudy, message: str) -> str:
        return f"{study.case.name}: {message}" if len(self.cases) > 1 else message

    def residuals(self, recipe: Recipe | None = None) -> list[Score]:
        """For each case, a recipe's errors point by point; by default the best recipe's."""
        if not self.has_trials:
            return []
        recipe = recipe or self.ranking(1)[0].recipe
        return [attrs.evolve(self._score(one, recipe), left_out=one.left_out) for one in self.cases]

    @cached_property
    def _error_rows(self) -> list[dict[str, Any]]:
        if self.verdict is None:
            return []
        cases, best = self._pool.distinct, self.verdict.best
        rows = (
            []
            if best is None
            else error_rows(best, cases, [self._score(one, best.recipe) for one in cases])
        )
        for named in self.verdict.recipes:
            rows += error_rows(named, cases, [one.named[named.name] for one in cases])
        return rows

    def errors(self) -> "pandas.DataFrame":
        """Signed errors by recipe, case and speed: as predicted, and held out after calibration."""
        import pandas

        return pandas.DataFrame(self._error_rows)

    @cached_property
    def _wake_table(self) -> dict[str, Any] | None:
        if self.verdict is None or "rpm_rms" not in self._scores:
            return None
        # The user's own recipe if it works everywhere, or else the best that the study has.
        sound = [one.name for one in self.verdict.recipes if one.c_p and not one.reason]
        recipes = [
            *(self.recipes[name] for name in self.asked if name in sound),
            *([self.verdict.best.recipe] if self.verdict.best else []),
            *(self.recipes[name] for name in sound),
        ]
        recipe = recipes[0] if recipes else self.ranking(1)[0].recipe
        alive = alive_methods(self._sound)[STAGES.index("wake_scaling")]
        methods = [self._grid["wake_scaling"][i] for i in alive]
        rows = [row for one in self._pool.distinct for row in wake_rows(one, recipe, methods)]
        return {"recipe": recipe.labels(), "points": rows}

    def wakes(self) -> "pandas.DataFrame":
        """The wake that each trial point implies, each method's, and the hull's particulars."""
        import pandas

        if self._wake_table is None:
            raise NotApplicable("a trial implies a wake only with its rpm; add the column n")
        return pandas.DataFrame(self._wake_table["points"])

    @cached_property
    def held_out(self) -> HeldOut | None:
        """The leave-one-case-out error of picking by raw error. It needs two different cases."""
        if not self.has_trials or len(self._pool.distinct) < 2:
            return None
        return leave_one_out(self._pool, self._grid)

    @cached_property
    def influence(self) -> Influence:
        return Influence.mean([case.summary.influence for case in self.cases])

    @cached_property
    def warnings(self) -> dict[Note, int]:
        """Each warning once, with the number of combinations that it touches."""
        counts = {
            Note(note.kind, self._about(study, note.message)): self.combinations
            for study in self.cases
            for note in study.notes
        }
        return counts | self.method_warnings

    @cached_property
    def method_warnings(self) -> dict[Note, int]:
        """Those of `warnings` that come from the methods, not from a case's data."""
        counts = {
            note: count_marked(mask_of(findings, self._sound.shape), self._included)
            for note, findings in self._findings.items()
        }
        return {note: count for note, count in counts.items() if count}

    @cached_property
    def flagged(self) -> dict[str, int]:
        """For each kind of flag, how many combinations with a result have it."""
        return {kind: count_marked(self._warned(kind), self._sound) for kind in FLAGGED}

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance(self.grid, [case.prepared for case in self.cases])

    def to_dict(self, top: int = 10, rank_by: RankBy = "raw") -> dict[str, Any]:
        best = [score.to_dict() for score in self.residuals()]
        return {
            "verdict": None if self.verdict is None else self.verdict.to_dict(),
            "combinations": self.combinations,
            "distinct_results": self.distinct_results,
            "has_propulsion": self.has_propulsion,
            "consistent_only": self.consistent,
            "flagged": self.flagged,
            "ranked_by": rank_by,
            "ranking": [row.to_dict() for row in self.ranking(top, rank_by)],
            "within_uncertainty": self.within_uncertainty,
            "recipes": [attrs.asdict(standing) for standing in self.standings],
            "leave_one_out": None if self.held_out is None else self.held_out.to_dict(),
            **self.influence.to_dict(),
            "cases": [
                {**describe_case(study.case), **study.summary.to_dict(), "best_recipe": score}
                for study, score in zip_longest(self.cases, best)
            ],
            "errors": self._error_rows,
            "wakes": self._wake_table,
            "options": option_columns(self._grid),
            "lost_methods": [attrs.asdict(lost) for lost in self.lost_methods],
            "failed_cases": [attrs.asdict(failed) for failed in self.failed_cases],
            "not_applicable": [exclusion.to_dict() for exclusion in self.not_applicable],
            "failures": [exclusion.to_dict() for exclusion in self.failures],
            "warnings": [
                {"kind": note.kind, "message": note.message, "combinations": count}
                for note, count in self.warnings.items()
            ],
            "references": references(
                self._grid, [one.prepared for one in self.cases], self.recipes.values()
            ),
            "provenance": self.provenance,
        }

    def to_xarray(self) -> "xarray.Dataset":
        """Every combination, with a dimension for each stage, and units."""
        masks = {kind: self._warned(kind) for kind in FLAGGED} | {"included": self._included}
        return to_dataset(self._grid, self._pool, self._scores, masks, self.provenance)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each combination, best first: its methods, scores and flags."""
        dataset = self.to_xarray().drop_dims(["speed", "case"], errors="ignore")
        frame = dataset.to_dataframe(dim_order=list(self._grid)).reset_index()
        frame = frame[frame.pop("included")]
        if self.has_trials:
            frame = frame.sort_values("power_rms", kind="stable")
        return frame.reset_index(drop=True)


def ranking_rows(study: Study, top: int, by: RankBy) -> Rows | None:
    """`Study.ranking` by columns, for towtank's own exports."""
    if by not in get_args(RankBy):
        raise InputError(f"rank by 'raw' or 'calibrated', not by '{by}'")
    if not study.has_trials:
        return None
    return (study._ranking if by == "raw" else study._calibrated).rows(top, study._findings)


def ranked_errors(study: Study) -> Array:
    """The rms power error of each distinct result, best first, for towtank's own figures."""
    return study._ranking.errors
