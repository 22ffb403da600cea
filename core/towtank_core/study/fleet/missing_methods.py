"""The methods that give results, and that a study still does not judge."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core.chain.findings import mask_of
from towtank_core.notes import INCONSISTENT
from towtank_core.numerics.arrays import count_marked
from towtank_core.stages.table import STAGES
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.fleet.pool import Pool
from towtank_core.study.influence import methods_in


class LostMethodDict(TypedDict):
    stage: str
    method: str
    cases: list[str]
    reason: str


class InconsistentMethodDict(TypedDict):
    stage: str
    method: str
    reason: str


@attrs.frozen
class LostMethod:
    """A method that some cases could use, and that is not judged because these `cases` cannot."""

    stage: str
    method: str
    cases: list[str]
    reason: str

    def to_dict(self) -> LostMethodDict:
        return {
            "stage": self.stage,
            "method": self.method,
            "cases": list(self.cases),
            "reason": self.reason,
        }


@attrs.frozen
class InconsistentMethod:
    """A method that is not judged, because every one of its combinations is inconsistent.

    Attributes:
        reason: The warning that touches the most of those combinations.
    """

    stage: str
    method: str
    reason: str

    def to_dict(self) -> InconsistentMethodDict:
        return {"stage": self.stage, "method": self.method, "reason": self.reason}


def find_lost_methods(pool: Pool) -> list[LostMethod]:
    lost = []
    for stage, choices in pool.planned.grid.items():
        for choice in choices:
            unable = [study for study in pool.cases if (stage, choice.label) not in study.methods]
            if 0 < len(unable) < len(pool.cases):
                names = [study.case.name for study in unable]
                reason = _why_unable(unable[0], stage, choice.label)
                lost.append(LostMethod(stage, choice.label, names, reason))
    return lost


def _why_unable(study: CaseStudy, stage: str, method: str) -> str:
    for exclusion in study.exclusions:
        if (exclusion.stage, exclusion.method) == (stage, method):
            return exclusion.reason
    return "none of its combinations gives a result"


def find_inconsistent_methods(pool: Pool) -> list[InconsistentMethod]:
    if not pool.request.consistent:
        return []
    grid = pool.planned.grid
    included = set(methods_in(grid, pool.included))
    return [
        InconsistentMethod(stage, method, _commonest_inconsistency(pool, stage, method))
        for stage, method in methods_in(grid, pool.has_result)
        if (stage, method) not in included
    ]


def _commonest_inconsistency(pool: Pool, stage: str, method: str) -> str:
    labels = [choice.label for choice in pool.planned.grid[stage]]
    with_method = np.index_exp[:] * STAGES.index(stage) + np.index_exp[labels.index(method)]
    counts = {}
    for note, findings in pool.warnings.items():
        if note.kind in INCONSISTENT:
            touched = mask_of(findings, pool.planned.shape)
            counts[note] = count_marked(touched[with_method], pool.has_result[with_method])
    commonest = max(counts, key=counts.__getitem__)
    is_about_method = (commonest.stage, commonest.method) == (stage, method)
    return commonest.reason if is_about_method else commonest.message
