"""How far a case's data take the chain: to which speeds, and whether beyond the resistance."""

from collections.abc import Sequence
from typing import Self, cast

import attrs

from towtank_core.case.model import Case
from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.fallbacks import depends_on_case
from towtank_core.chain.findings import NOT_APPLICABLE, Finding, window_at
from towtank_core.chain.guard import BrokenContract, check_needs, fault_of
from towtank_core.chain.recipe import Choice, Grid
from towtank_core.errors import NotApplicable
from towtank_core.notes import INCONSISTENT, Note
from towtank_core.numerics.arrays import KNOT
from towtank_core.numerics.speeds import Coverage
from towtank_core.stages.bases import PropulsionPoint
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.table import PROPULSION_STAGES, STAGES


@attrs.frozen(eq=False)
class Scope:
    """A grid on a case, and whether the chain goes on from the resistance to the propulsion.

    `Scope.of` goes as far as the case's data allow. `Scope(case, grid)` always asks for the
    propulsion, and its evaluation then says what the case lacks.

    Attributes:
        grid: Without propulsion, the three propulsion stages have one place each and do not run.
        why_no_propulsion: What the user must add to get power and rpm; None if nothing.
    """

    case: Case
    grid: Grid
    why_no_propulsion: Note | None = None

    @classmethod
    def of(cls, case: Case, grid: Grid) -> Self:
        why_no_propulsion = _why_no_propulsion(case, grid)
        if why_no_propulsion is None:
            return cls(case, grid)
        return cls(case, without_propulsion(grid), why_no_propulsion)

    @classmethod
    def resistance_only(cls, case: Case, grid: Grid) -> Self:
        """As far as the resistance, whatever other tests the case has."""
        why_no_propulsion = Note("data_quality", "only the effective power was asked for")
        return cls(case, without_propulsion(grid), why_no_propulsion)

    @property
    def has_propulsion(self) -> bool:
        return self.why_no_propulsion is None

    @property
    def stages(self) -> tuple[str, ...]:
        """The stages that run."""
        if self.has_propulsion:
            return STAGES
        return tuple(stage for stage in STAGES if stage not in PROPULSION_STAGES)

    def narrowed(self, grid: Grid) -> Self:
        """The same scope for a part of its grid."""
        return attrs.evolve(self, grid=grid)

    def coverages(self) -> list[Coverage | Finding]:
        """For each propulsion method, the speeds at which it can answer, or why it cannot at all.

        Without propulsion, the one entry is that of the resistance tests.
        """
        if not self.has_propulsion:
            return [resistance_coverage(self.case)]
        return [coverage_of(choice, self.case) for choice in self.grid[PropulsionPoint.stage]]

    def conflicts(self) -> list[Finding]:
        return declared_conflicts(self.grid, self.stages)


def without_propulsion(grid: Grid) -> Grid:
    """The grid with one place for each stage that the resistance does not depend on."""
    return {**grid, **{stage: grid[stage][:1] for stage in PROPULSION_STAGES}}


def declared_conflicts(grid: Grid, stages: Sequence[str] = STAGES) -> list[Finding]:
    """What the methods of these stages declare of one another. It is the same on every case.

    The conflicts of a method with a fallback are left to the evaluation, which knows what ran.
    """
    findings = []
    for note, place in conflicts(grid):
        if note.kind in INCONSISTENT and depends_on_case(grid, place):
            continue
        if place.keys() <= set(stages):
            findings.append(Finding(note.kind, note.message, window=window_at(place)))
    return findings


def _why_no_propulsion(case: Case, grid: Grid) -> Note | None:
    lacking = []
    if case.propeller is None:
        lacking.append("[propeller]")
    if case.open_water is None:
        lacking.append("[open_water]")
    if case.self_propulsion is None and case.propulsion_factors is None:
        lacking.append("[self_propulsion] or [propulsion_factors]")
    if case.resistance is None or case.load_varying is not None or not lacking:
        return None
    for choice in grid[PropulsionPoint.stage]:  # a plugin's method may have data of its own
        coverage = coverage_of(choice, case)
        if isinstance(coverage, Coverage) or coverage.kind != NOT_APPLICABLE:
            return None
    limit = "this goes only as far as the effective power"
    if case.trials is not None:
        limit += ", and the trials are not scored"
    message = (
        f"{limit}; for delivered power and rpm, add {', '.join(lacking)}. "
        "Open water and propulsion factors can also be estimated: see `towtank methods estimator`"
    )
    return Note("data_quality", message)


def base_inputs(case: Case) -> Inputs:
    return Inputs(case=case, ship=case.hull, propeller=case.screw)


def coverage_of(choice: Choice, case: Case) -> Coverage | Finding:
    """The speeds at which a propulsion method can answer, or why it cannot at all."""
    try:
        check_needs(choice.method, base_inputs(case))
        coverage = cast(PropulsionPoint, choice.method).coverage(case)
        if not isinstance(coverage, Coverage):
            raise BrokenContract(f"returned {type(coverage).__name__}, not Coverage")
        if coverage.speeds.size == 0:
            raise NotApplicable.needs("propulsion and resistance tests that share a speed")
    except Exception as error:
        return fault_of(choice, error)
    return coverage


def resistance_coverage(case: Case) -> Coverage:
    tests = [test for test in (case.resistance, case.appended_resistance) if test is not None]
    return Coverage.of(*(test.V for test in tests))


def describe_coverage(coverage: Coverage, case: Case) -> str:
    low, high = (end * case.speed_scale / KNOT for end in (coverage.low, coverage.high))
    return f"{low:.2f} to {high:.2f} kn"


def lacking_data(choice: Choice, case: Case) -> Finding | None:
    """The fault of a method whose `needs` the case does not meet, where that shows at once."""
    if choice.fallback is not None:  # the chain will tell whether any of them serves
        return None
    try:
        check_needs(choice.method, base_inputs(case))
    except NotApplicable as error:
        return fault_of(choice, error)
    except Exception:  # a path on a later stage's inputs; the chain will tell
        return None
    return None


def usable_grid(grid: Grid, cases: Sequence[Case]) -> Grid:
    """Without the methods for which no case has the data, unless that empties a stage."""

    def has_data(choice: Choice) -> bool:
        return any(lacking_data(choice, case) is None for case in cases)

    return {stage: tuple(filter(has_data, choices)) or choices for stage, choices in grid.items()}
