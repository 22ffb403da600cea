"""How far a case's data take the chain: to which speeds, and whether beyond the resistance."""

from collections.abc import Sequence
from typing import cast

from towtank_core.case.model import Case
from towtank_core.chain.findings import NOT_APPLICABLE, Finding
from towtank_core.chain.guard import BrokenContract, check_needs, fault_of
from towtank_core.chain.recipe import Choice, Grid, conflicts
from towtank_core.errors import NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT
from towtank_core.numerics.speeds import Coverage
from towtank_core.stages.bases import STAGES, PropulsionPoint
from towtank_core.stages.inputs import Inputs

PROPULSION_STAGES = STAGES[STAGES.index(PropulsionPoint.stage) :]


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


def describe_coverage(coverage: Coverage, case: Case) -> str:
    low, high = (end * case.speed_scale / KNOT for end in (coverage.low, coverage.high))
    return f"{low:.2f} to {high:.2f} kn"


def towed_coverage(case: Case) -> Coverage:
    return Coverage.of(*(test.V for test in (case.resistance, case.appended_resistance) if test))


def towed_grid(grid: Grid) -> Grid:
    """With one place for each stage that the resistance does not depend on."""
    return {
        stage: choices[: 1 if stage in PROPULSION_STAGES else None]
        for stage, choices in grid.items()
    }


def resistance_only(case: Case, grid: Grid) -> Note | None:
    """What would take the case further, if its data end at the resistance whatever the recipe."""
    lacking = [
        *["[propeller]"] * (case.propeller is None),
        *["[open_water]"] * (case.open_water is None),
        *["[self_propulsion] or [propulsion_factors]"]
        * (case.self_propulsion is None and case.propulsion_factors is None),
    ]
    if case.resistance is None or case.load_varying is not None or not lacking:
        return None
    for choice in grid[PropulsionPoint.stage]:  # a plugin's method may have data of its own
        if not (
            isinstance(found := coverage_of(choice, case), Finding) and found.kind == NOT_APPLICABLE
        ):
            return None
    scored = ", and the trials are not scored" * (case.trials is not None)
    message = (
        f"this goes only as far as the effective power{scored}; for delivered power and rpm, add "
        f"{', '.join(lacking)}. "
        "Open water and propulsion factors can also be estimated: see `towtank methods estimator`"
    )
    return Note("data_quality", message)


def declared(grid: Grid, towed: bool) -> list[Finding]:
    """What the methods declare of one another; if `towed`, only as far as the resistance."""
    return [
        Finding(note.kind, note.message, window={s: slice(i, i + 1) for s, i in place.items()})
        for note, place in conflicts(grid)
        if not (towed and place.keys() & PROPULSION_STAGES)
    ]


def lacking_data(choice: Choice, case: Case) -> Finding | None:
    """The fault of a method whose `needs` the case does not meet, where that shows at once."""
    try:
        check_needs(choice.method, base_inputs(case))
    except NotApplicable as error:
        return fault_of(choice, error)
    except Exception:  # a path on a later stage's inputs; the chain will tell
        return None
    return None


def usable_grid(grid: Grid, cases: Sequence[Case]) -> Grid:
    """Without the methods for which no case has the data, unless that empties a stage."""
    return {
        stage: tuple(c for c in choices if any(lacking_data(c, case) is None for case in cases))
        or choices
        for stage, choices in grid.items()
    }
