"""The pool: all that the cases of a study add up to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import attrgetter

import attrs
import numpy as np

from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import Finding, mask_of
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.study.bins import first_with_same_data
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.cases.failed import FailedCase
from towtank_core.study.evidence import Evidence
from towtank_core.study.fleet.batches import StudiedCase, Tally
from towtank_core.study.fleet.totals import ErrorSums, Extent
from towtank_core.study.plan import Plan, PlannedGrid, Request
from towtank_core.study.ranking.order import Ranking
from towtank_core.trials.factors.fleet import Fleet

_WHY_NOT_POOLED = {
    Extent.PROPULSION: "it has no trial point within its tested speeds to be ranked against",
    Extent.RESISTANCE: "its data end at the resistance; compare it on its own",
}


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Pool:
    """All that the cases of a study add up to. Masks and scores have an axis for each stage.

    Attributes:
        cases: The cases that are pooled, in the user's order. `failed_cases` has the others.
        has_result: Marks the combinations that have a result on every case.
        included: Marks those of them that the study ranks.
        warnings: Each warning about methods, with the combinations that it touches on any case.
        scores: The raw errors by the name of their measure, with "power_rms" first. There are
            none without trials, and none for the rpm if no trials give it.
        power_squares: For each case with trials, every combination's mean square error in power.
        evidence: What the verdict needs of the `distinct_cases`.
    """

    request: Request
    planned: PlannedGrid
    cases: tuple[CaseStudy, ...]
    failed_cases: tuple[FailedCase, ...]
    has_result: Mask
    included: Mask
    warnings: Mapping[Note, Sequence[Finding]]
    scores: Mapping[str, Array]
    power_squares: tuple[Array, ...]
    evidence: Evidence

    @property
    def has_trials(self) -> bool:
        return bool(self.scores)

    @property
    def distinct_cases(self) -> list[CaseStudy]:
        """The cases, without those that repeat another."""
        return [study for study in self.cases if study.repeats is None]

    @property
    def exclusions(self) -> list[Exclusion]:
        """The methods that could not enter the grid, and those that cost any case a result."""
        unusable = self.request.unusable
        exclusions = [method for method in unusable if method.stage in self.planned.stages]
        for study in self.cases:
            exclusions += study.exclusions
        return exclusions

    def warned_of(self, kind: str) -> Mask:
        """Mark the combinations that have a warning of this kind."""
        findings: list[Finding] = []
        for note, note_findings in self.warnings.items():
            if note.kind == kind:
                findings += note_findings
        return mask_of(findings, self.planned.shape)

    @cached_property
    def raw_ranking(self) -> Ranking:
        return Ranking.of(self.planned.grid, self.scores, self.included)

    @cached_property
    def calibrated_ranking(self) -> Ranking:
        return self.raw_ranking.by_loss(self.evidence.loss)

    def about_case(self, study: CaseStudy, message: str) -> str:
        """The message, led by the name of the case if there are several cases."""
        return f"{study.case.name}: {message}" if len(self.cases) > 1 else message


def pool_cases(plan: Plan, tally: Tally) -> Pool:
    """Pool the cases whose data go furthest. The others are named among the failed cases."""
    failed = [tally.failed[number] for number in sorted(tally.failed)]
    totals = tally.totals
    if totals is None:
        raise InputError("every case failed:", *(f"{case.case}: {case.reason}" for case in failed))

    studied = sorted(tally.studied, key=attrgetter("number"))
    studies = _with_unique_names([case.study for case in studied])
    for extent, reason in _WHY_NOT_POOLED.items():
        if extent < totals.extent:
            names = [study.case.name for study in studies if Extent.of(study) == extent]
            failed += [FailedCase(name, reason) for name in names]
    pooled = [study for study in studies if Extent.of(study) == totals.extent]

    planned = plan.grid_for(has_propulsion=totals.extent > Extent.RESISTANCE)
    power_squares = [case.power_squares for case in studied if case.power_squares is not None]
    return Pool(
        request=plan.request,
        planned=planned,
        cases=tuple(_with_repeats_marked(pooled)),
        failed_cases=(*plan.request.excluded, *failed),
        has_result=np.broadcast_to(totals.has_result, planned.shape),
        included=np.broadcast_to(totals.included, planned.shape),
        warnings=_with_declared_warnings(planned, totals.warnings),
        scores=_scores(totals.errors, planned.shape),
        power_squares=tuple(power_squares),
        evidence=_evidence(studied, studies, tally, plan.request.by),
    )


def _evidence(
    studied: Sequence[StudiedCase], studies: Sequence[CaseStudy], tally: Tally, by: str | None
) -> Evidence:
    """Of the cases that have a place in the verdict. `studies` are the same under unique names."""
    places, cases, has_rpm = [], [], []
    for case, study in zip(studied, studies, strict=True):
        if case.place is not None and study.trials is not None:
            places.append(case.place)
            cases.append(study.case)
            has_rpm.append(study.trials.n is not None)
    bins = dict.fromkeys(place.bin for place in places)
    errors_by_bin = [tally.errors_by_bin[number] for number in bins]
    fleet = Fleet.of_remaining(cases, by).with_useful_label()
    return Evidence(fleet, places, has_rpm, errors_by_bin)


def _with_unique_names(studies: Sequence[CaseStudy]) -> list[CaseStudy]:
    """The second case called "tanker" becomes "tanker (2)"."""
    counts = Counter[str]()
    renamed = []
    for study in studies:
        name = study.case.name
        counts[name] += 1
        renamed.append(study if counts[name] == 1 else study.renamed(f"{name} ({counts[name]})"))
    return renamed


def _with_repeats_marked(studies: Sequence[CaseStudy]) -> list[CaseStudy]:
    marked = list(studies)
    for number, first in enumerate(first_with_same_data([study.prepared for study in studies])):
        if first != number:
            marked[number] = attrs.evolve(studies[number], repeats=studies[first].case.name)
    return marked


def _with_declared_warnings(
    planned: PlannedGrid, case_warnings: Mapping[Note, Sequence[Finding]]
) -> dict[Note, list[Finding]]:
    warnings: dict[Note, list[Finding]] = {}
    for finding in planned.declared_warnings:
        warnings.setdefault(finding.note(), []).append(finding)
    for note, findings in case_warnings.items():
        warnings.setdefault(note, []).extend(findings)
    return warnings


def _scores(errors: Mapping[str, ErrorSums], shape: tuple[int, ...]) -> dict[str, Array]:
    scores = {}
    for quantity, sums in errors.items():
        scores[f"{quantity}_rms"] = np.sqrt(sums.mean_square / sums.count)
        scores[f"{quantity}_bias"] = sums.mean / sums.count
    # The ranking needs every measure stored in the same cells.
    stored_shape = np.broadcast_shapes(*(values.shape for values in scores.values()))
    for name, values in scores.items():
        stored = np.ascontiguousarray(np.broadcast_to(values, stored_shape))
        scores[name] = np.broadcast_to(stored, shape)
    return scores
