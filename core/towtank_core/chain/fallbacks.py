"""A second method for the cases on which the first is not applicable."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Self

import attrs

from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.findings import NOT_APPLICABLE, Finding, window_at
from towtank_core.chain.recipe import Choice, Grid
from towtank_core.notes import INCONSISTENT

# A calibration sets the options of one correlation, and a propulsion method decides the speeds
# before the chain runs. So those two stages take no fallback.
STAGES_WITH_FALLBACK = (
    "friction_line",
    "form_factor",
    "roughness",
    "air_and_transom",
    "wake_scaling",
    "propeller_scaling",
)


@attrs.frozen
class Refusal:
    """A method that is not applicable, and so gives its place in the grid to its fallback."""

    stage: str
    index: int
    reason: str


@attrs.frozen(eq=False)
class Substitution:
    """A grid as it was asked for, and those of its methods that gave way on one case."""

    asked: Grid
    refusals: tuple[Refusal, ...] = ()

    @property
    def grid(self) -> Grid:
        """The methods that run, each in the place of the one that was asked for."""
        if not self.refusals:
            return self.asked
        grid = {stage: list(choices) for stage, choices in self.asked.items()}
        for refusal in self.refusals:
            fallback = grid[refusal.stage][refusal.index].fallback
            assert fallback is not None
            grid[refusal.stage][refusal.index] = fallback
        return {stage: tuple(choices) for stage, choices in grid.items()}

    def after(self, findings: Iterable[Finding]) -> Self | None:
        """The next substitution to try after a run of `grid`; None if no more methods give way."""
        grid = self.grid
        refusals: dict[tuple[str, int], Refusal] = {}
        for finding in findings:
            if finding.kind != NOT_APPLICABLE or finding.stage not in STAGES_WITH_FALLBACK:
                continue
            stage, index = finding.stage, finding.window[finding.stage].start
            if grid[stage][index].fallback is not None:
                refusals.setdefault((stage, index), Refusal(stage, index, finding.message))
        if not refusals:
            return None
        return attrs.evolve(self, refusals=(*self.refusals, *refusals.values()))

    def reported(self, findings: Sequence[Finding], stages: Sequence[str]) -> list[Finding]:
        """The findings of a run of `grid` through these stages, with what the fallbacks add."""
        if not has_fallback(self.asked):
            return list(findings)
        reported = [self._about_asked_method(finding) for finding in findings]
        reported += self._notices(findings)
        reported += self._conflicts(stages)
        return reported

    def _history(self, stage: str, index: int) -> tuple[list[str], Choice]:
        """Why each method in this place gave way, as "NAME needs …"; and the method that ran."""
        reasons = [
            refusal.reason
            for refusal in self.refusals
            if (refusal.stage, refusal.index) == (stage, index)
        ]
        in_turn = self.asked[stage][index].in_turn
        refused = zip(in_turn, reasons, strict=False)
        return [f"{choice.name} {reason}" for choice, reason in refused], in_turn[len(reasons)]

    def _about_asked_method(self, finding: Finding) -> Finding:
        """A fallback's fault, under the label by which the grid knows its place."""
        if not finding.is_fault or finding.stage not in STAGES_WITH_FALLBACK:
            return finding
        index = finding.window[finding.stage].start
        reasons, last = self._history(finding.stage, index)
        if not reasons:
            return finding
        causes = "; ".join([*reasons, f"{last.name} {finding.message}"])
        return attrs.evolve(
            finding,
            method=self.asked[finding.stage][index].label,
            message=f"has no result from its fallback either: {causes}",
            missing=(),
        )

    def _notices(self, findings: Sequence[Finding]) -> Iterator[Finding]:
        """A warning for each fallback that serves the case."""
        not_applicable = {
            (finding.stage, finding.window[finding.stage].start)
            for finding in findings
            if finding.kind == NOT_APPLICABLE and finding.stage in STAGES_WITH_FALLBACK
        }
        places = dict.fromkeys((refusal.stage, refusal.index) for refusal in self.refusals)
        for stage, index in places:
            if (stage, index) in not_applicable:
                continue
            reasons, last = self._history(stage, index)
            message = f"the fallback {last.label} is used, because {'; and '.join(reasons)}"
            label = self.asked[stage][index].label
            yield Finding("data_quality", message, stage, label, of_grid=True)

    def _conflicts(self, stages: Sequence[str]) -> Iterator[Finding]:
        """What the methods that ran declare of one another, where that may differ between cases."""
        for note, place in conflicts(self.grid):
            if note.kind not in INCONSISTENT or not place.keys() <= set(stages):
                continue
            if depends_on_case(self.asked, place):
                yield Finding(note.kind, note.message, window=window_at(place))


def has_fallback(grid: Grid) -> bool:
    return any(choice.fallback for choices in grid.values() for choice in choices)


def depends_on_case(grid: Grid, place: Mapping[str, int]) -> bool:
    """Whether a case decides which method runs at one of these indices."""
    return any(grid[stage][index].fallback for stage, index in place.items())
