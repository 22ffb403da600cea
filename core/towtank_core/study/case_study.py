"""What a study keeps of each case."""

from collections.abc import Mapping
from typing import Self

import attrs

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import Finding
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import TowtankError
from towtank_core.notes import Note
from towtank_core.prediction.against_trials import score_of
from towtank_core.prediction.tracing import propelled_trace
from towtank_core.study.cases.grids import CaseGrids, Summary
from towtank_core.trials.scoring import LeftOut, Score


@attrs.frozen(eq=False, repr=False, kw_only=True)
class CaseStudy:
    """One case's part of a study.

    Attributes:
        trials: The trial points that are scored. `left_out` has the others.
        has_propulsion: False if the case's data end at the resistance.
        grid_notes: The warnings about the whole grid on this case.
        named: Each named recipe's score, or the reason why it has none.
        unphysical: The named recipes that are unphysical on this case, each with the reason.
        methods: The pairs of a stage and a method that give any result.
        results: Every result, if this is the study's only case. A fleet keeps only the summary.
        repeats: The name of an earlier case that has the very same data.
    """

    prepared: Prepared
    trials: Trials | None
    left_out: tuple[LeftOut, ...]
    has_propulsion: bool
    grid_notes: tuple[Note, ...]
    named: Mapping[str, Score | str]
    unphysical: Mapping[str, str]
    methods: frozenset[tuple[str, str]]
    exclusions: tuple[Exclusion, ...]
    results: CaseGrids | Summary
    repeats: str | None = None

    @property
    def case(self) -> Case:
        return self.prepared.case

    @property
    def summary(self) -> Summary:
        return self.results.summary if isinstance(self.results, CaseGrids) else self.results

    @property
    def notes(self) -> list[Note]:
        """All the warnings about this case's data."""
        notes = [*self.prepared.notes, *self.grid_notes]
        notes += [Note("data_quality", point.text) for point in self.left_out]
        if self.repeats:
            message = (
                f"the case is given twice: its data are those of {self.repeats}. The verdict "
                "counts it once, and it stays out of its own held-out fold"
            )
            notes.append(Note("data_quality", message))
        return notes

    def score(self, recipe: Recipe) -> Score | str:
        """A recipe's score on the trial points of this study, or the reason why it has none."""
        if self.trials is None:
            return "the case has no trials"
        return score_recipe(self.case, self.trials, recipe)[0]

    def renamed(self, name: str) -> Self:
        case = self.case.model_copy(update={"name": name})
        return attrs.evolve(
            self,
            prepared=attrs.evolve(self.prepared, case=case),
            exclusions=tuple(attrs.evolve(exclusion, case=name) for exclusion in self.exclusions),
        )


def score_recipe(case: Case, trials: Trials, recipe: Recipe) -> tuple[Score | str, list[Finding]]:
    """A recipe's score and its warnings; or the reason why it has no score."""
    try:
        trace = propelled_trace(case, recipe, trials.V)
        return score_of(trials, trace), trace.log.findings
    except TowtankError as error:
        return str(error), []
