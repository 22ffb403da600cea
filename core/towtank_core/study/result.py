"""A study: every combination of a grid, on one case or on a fleet."""

from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np

from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import mask_of
from towtank_core.chain.recipe import Recipe, option_columns
from towtank_core.chain.scope import without_propulsion
from towtank_core.errors import NotApplicable
from towtank_core.notebook import notebook_table
from towtank_core.notes import FLAGGED, Note
from towtank_core.numerics.arrays import count_marked
from towtank_core.prediction.provenance import ProvenanceDict, provenance, references
from towtank_core.study.export.dataset import to_dataset
from towtank_core.study.export.document import StudyDict, WithinUncertaintyDict, case_dict
from towtank_core.study.export.tables import StudyTables
from towtank_core.study.fleet.held_out import HeldOut, hold_out_each_case
from towtank_core.study.fleet.missing_methods import (
    InconsistentMethod,
    LostMethod,
    find_inconsistent_methods,
    find_lost_methods,
)
from towtank_core.study.fleet.pool import Pool
from towtank_core.study.influence import Influence
from towtank_core.study.judgement import Judgement, score_on_each_case
from towtank_core.study.ranking.named import RecipeRank, rank_named_recipe
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.ranking.rows import Row
from towtank_core.study.verdict.result import Verdict
from towtank_core.trials.factors.hulls import unnamed_hull_notes
from towtank_core.trials.scoring import Score

if TYPE_CHECKING:
    import pandas
    import xarray


class Study:
    """The verdict, the ranking, the spread and the influence of each stage.

    A combination is one method for each stage. The grid is every combination that was tried.

    Attributes:
        grid: The methods of each stage that were tried.
        cases: The cases that gave results. `failed_cases` has the others.
        recipes: The named recipes, which `standings` and the verdict compare with the grid.
        asked: The names of the recipes that the user gave.
        has_propulsion: False if the data end at the resistance. The spread is then of P_E.
        consistent: Whether the combinations whose methods do not go together are left out.
    """

    def __init__(self, pool: Pool, judgement: Judgement | None = None) -> None:
        """Present the pooled cases. If no `judgement` is given, it is made when first needed."""
        request = pool.request
        self.has_propulsion = pool.planned.has_propulsion
        self.grid = request.grid if self.has_propulsion else without_propulsion(request.grid)
        self.cases = pool.cases
        self.failed_cases = pool.failed_cases
        self.recipes = request.recipes
        self.asked = request.asked
        self.consistent = request.consistent
        self._pool = pool
        self._tables = StudyTables(pool, judgement)

    def __repr__(self) -> str:
        return f"<Study of {self.combinations:,} combinations on {len(self.cases)} case(s)>"

    def _repr_html_(self) -> str:
        if self.verdict is not None:
            return self.verdict._repr_html_()
        rows = []
        for study in self.cases:
            rows += study.summary.band.notebook_rows(study.case.name)
        return notebook_table(f"The spread of {self.combinations:,} combinations", rows)

    @property
    def combinations(self) -> int:
        """How many combinations have a result on every case, and are consistent if so asked."""
        return count_marked(self._pool.included)

    @property
    def has_trials(self) -> bool:
        return self._pool.has_trials

    @cached_property
    def influence(self) -> Influence:
        """How much each stage and each method changes the predicted power."""
        return Influence.mean([study.summary.influence for study in self.cases])

    # What the trials say, once each recipe has its own C_P and C_N.

    @property
    def verdict(self) -> Verdict | None:
        """Which methods the trials support after calibration; None without trials."""
        return self._tables.judgement.verdict

    def errors(self) -> "pandas.DataFrame":
        """Signed errors by recipe, case and speed: as predicted, and held out after calibration."""
        import pandas

        return pandas.DataFrame(self._tables.error_rows)

    def wakes(self) -> "pandas.DataFrame":
        """The wake that each trial point implies, each method's, and the hull's particulars."""
        import pandas

        wake_table = self._tables.wake_table
        if wake_table is None:
            raise NotApplicable("a trial implies a wake only with its rpm; add the column n")
        return pandas.DataFrame(wake_table.to_dict()["points"])

    # The ranking. Combinations with identical errors are one "distinct result", and share a row.

    def ranking(self, top: int = 10, by: RankBy = "raw") -> list[Row]:
        """The best distinct results; all for `top` 0, and none without trials.

        Args:
            by: "raw" is the rms power error, and "calibrated" the loss that the verdict uses.
        """
        return list(self._tables.ranking_columns(top, by) or ())

    @property
    def distinct_results(self) -> int | None:
        return len(self._pool.raw_ranking) if self.has_trials else None

    @property
    def within_uncertainty(self) -> WithinUncertaintyDict | None:
        """How many do no worse than the best rms error plus the uncertainty of the trials."""
        if not self.has_trials:
            return None
        uncertainties = [study.trials.power_uncertainty for study in self.cases if study.trials]
        margin = float(np.mean(uncertainties))
        combinations, results = self._pool.raw_ranking.within(margin)
        return {"uncertainty": margin, "combinations": combinations, "distinct_results": results}

    @property
    def standings(self) -> list[RecipeRank]:
        """The rank and the raw errors of each named recipe."""
        if not self.has_trials:
            return []
        return [rank_named_recipe(self._pool, name) for name in self.recipes]

    def residuals(self, recipe: Recipe | None = None) -> list[Score]:
        """For each case, a recipe's errors point by point; by default, the first row's recipe."""
        if recipe is None or not self.has_trials:
            return list(self._tables.judgement.residuals)
        return score_on_each_case(self._pool, recipe)

    @cached_property
    def held_out(self) -> HeldOut | None:
        """The leave-one-case-out error of picking by raw error. It needs two hulls."""
        return hold_out_each_case(self._pool)

    # What was left out, and what the user should know.

    @property
    def not_applicable(self) -> list[Exclusion]:
        """The methods that lack their data."""
        return [exclusion for exclusion in self._pool.exclusions if not exclusion.applicable]

    @property
    def failures(self) -> list[Exclusion]:
        """The methods that had their data, and failed."""
        return [exclusion for exclusion in self._pool.exclusions if exclusion.applicable]

    @cached_property
    def lost_methods(self) -> list[LostMethod]:
        """The methods that a fleet loses because some of its cases cannot use them."""
        return find_lost_methods(self._pool)

    @cached_property
    def inconsistent_methods(self) -> list[InconsistentMethod]:
        """The methods that `consistent` leaves out altogether."""
        return find_inconsistent_methods(self._pool)

    @cached_property
    def warnings(self) -> dict[Note, int]:
        """Each warning once, with the number of combinations that it touches."""
        case_warnings = []
        for study in self.cases:
            for note in study.notes:
                is_fleet = len(self.cases) > 1
                case_warnings.append(note.about_case(study.case.name) if is_fleet else note)
        case_warnings += unnamed_hull_notes([study.case for study in self._pool.distinct_cases])
        if self.verdict is not None:
            case_warnings += self.verdict.warnings
        return dict.fromkeys(case_warnings, self.combinations) | self.method_warnings

    @cached_property
    def method_warnings(self) -> dict[Note, int]:
        """Those of `warnings` that come from the methods, and not from a case's data."""
        counts = {}
        for note, findings in self._pool.warnings.items():
            touched = mask_of(findings, self._pool.planned.shape)
            counts[note] = count_marked(touched, self._pool.included)
        return {note: count for note, count in counts.items() if count}

    @cached_property
    def flagged(self) -> dict[str, int]:
        """For each kind of flag, how many of the combinations with a result have it."""
        pool = self._pool
        return {kind: count_marked(pool.warned_of(kind), pool.has_result) for kind in FLAGGED}

    # Exports.

    @property
    def provenance(self) -> ProvenanceDict:
        """The versions, the options and a hash of each case's data."""
        return provenance(self.grid, [study.prepared for study in self.cases])

    def to_dict(self, top: int = 10, rank_by: RankBy = "raw") -> StudyDict:
        evaluated_grid = self._pool.planned.grid
        prepared_cases = [study.prepared for study in self.cases]
        wake_table = self._tables.wake_table
        cases_and_scores = zip_longest(self.cases, self.residuals())
        return {
            "verdict": None if self.verdict is None else self.verdict.to_dict(),
            "combinations": self.combinations,
            "distinct_results": self.distinct_results,
            "has_propulsion": self.has_propulsion,
            "consistent_only": self.consistent,
            "flagged": dict(self.flagged),
            "ranked_by": rank_by,
            "ranking": [row.to_dict() for row in self.ranking(top, rank_by)],
            "within_uncertainty": self.within_uncertainty,
            "recipes": [recipe.to_dict() for recipe in self.standings],
            "leave_one_out": None if self.held_out is None else self.held_out.to_dict(),
            **self.influence.to_dict(),
            "cases": [case_dict(study, score) for study, score in cases_and_scores],
            "errors": [row.copy() for row in self._tables.error_rows],
            "wakes": None if wake_table is None else wake_table.to_dict(),
            "options": option_columns(evaluated_grid),
            "lost_methods": [method.to_dict() for method in self.lost_methods],
            "inconsistent_methods": [method.to_dict() for method in self.inconsistent_methods],
            "failed_cases": [case.to_dict() for case in self.failed_cases],
            "not_applicable": [exclusion.to_dict() for exclusion in self.not_applicable],
            "failures": [exclusion.to_dict() for exclusion in self.failures],
            "warnings": [
                {**note.to_dict(), "combinations": count} for note, count in self.warnings.items()
            ],
            "references": references(evaluated_grid, prepared_cases, self.recipes.values()),
            "provenance": self.provenance,
        }

    def to_xarray(self) -> "xarray.Dataset":
        """Every combination, with a dimension for each stage, and with units."""
        return to_dataset(self._pool, self.provenance)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each combination, best first: its methods, scores and flags."""
        dataset = self.to_xarray().drop_dims(["speed", "case"], errors="ignore")
        frame = dataset.to_dataframe(dim_order=list(self.grid)).reset_index()
        frame = frame[frame.pop("included")]
        if self.has_trials:
            frame = frame.sort_values("power_rms", kind="stable")
        return frame.reset_index(drop=True)


def tables_of(study: Study) -> StudyTables:
    """For towtank's own views. It is a function, to keep it off the study's public surface."""
    return study._tables
