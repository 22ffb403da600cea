"""The keys of a study in JSON."""

from typing import TypedDict

from towtank_core.chain.exclusion import ExclusionDict
from towtank_core.notes import WarningDict
from towtank_core.prediction.provenance import (
    CaseDict,
    ProvenanceDict,
    ReferenceDict,
    describe_case,
)
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.cases.failed import FailedCaseDict
from towtank_core.study.error_table import ErrorRow
from towtank_core.study.fleet.held_out import HeldOutDict
from towtank_core.study.fleet.missing_methods import InconsistentMethodDict, LostMethodDict
from towtank_core.study.influence import InfluenceDict
from towtank_core.study.ranking.named import RecipeRankDict
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.ranking.rows import RowDict
from towtank_core.study.spread import SpreadDict
from towtank_core.study.verdict.result import VerdictDict
from towtank_core.study.wakes import WakeTableDict
from towtank_core.trials.scoring import Score, ScoreDict


class WithinUncertaintyDict(TypedDict):
    uncertainty: float
    combinations: int
    distinct_results: int


class CountedWarningDict(WarningDict):
    combinations: int


class CaseStudyDict(CaseDict):
    hull: str | None
    labels: dict[str, str]
    spread: list[SpreadDict]
    consistent_spread: list[SpreadDict] | None
    trial_scatter: float | None
    best_recipe: ScoreDict | None


class StudyDict(InfluenceDict):
    verdict: VerdictDict | None
    combinations: int
    distinct_results: int | None
    has_propulsion: bool
    consistent_only: bool
    flagged: dict[str, int]
    ranked_by: RankBy
    ranking: list[RowDict]
    within_uncertainty: WithinUncertaintyDict | None
    recipes: list[RecipeRankDict]
    leave_one_out: HeldOutDict | None
    cases: list[CaseStudyDict]
    errors: list[ErrorRow]
    wakes: WakeTableDict | None
    options: dict[str, dict[str, float]]
    lost_methods: list[LostMethodDict]
    inconsistent_methods: list[InconsistentMethodDict]
    failed_cases: list[FailedCaseDict]
    not_applicable: list[ExclusionDict]
    failures: list[ExclusionDict]
    warnings: list[CountedWarningDict]
    references: list[ReferenceDict]
    provenance: ProvenanceDict


def case_dict(study: CaseStudy, best_score: Score | None) -> CaseStudyDict:
    summary = study.summary
    consistent_band = summary.unflagged_band
    return {
        **describe_case(study.case),
        "hull": study.case.hull_name,
        "labels": dict(study.case.labels),
        "spread": summary.band.to_dicts(),
        "consistent_spread": None if consistent_band is None else consistent_band.to_dicts(),
        "trial_scatter": summary.trial_scatter,
        "best_recipe": None if best_score is None else best_score.to_dict(),
    }
