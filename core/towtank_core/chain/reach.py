"""SHIM: use chain/scope.py."""

from towtank_core.case.model import Case
from towtank_core.chain.findings import Finding
from towtank_core.chain.recipe import Grid
from towtank_core.chain.scope import (
    Scope,
    declared_conflicts,
    resistance_coverage,
    without_propulsion,
)
from towtank_core.chain.scope import base_inputs as base_inputs
from towtank_core.chain.scope import coverage_of as coverage_of
from towtank_core.chain.scope import describe_coverage as describe_coverage
from towtank_core.chain.scope import lacking_data as lacking_data
from towtank_core.chain.scope import usable_grid as usable_grid
from towtank_core.notes import Note
from towtank_core.stages.bases import PROPULSION_STAGES as PROPULSION_STAGES
from towtank_core.stages.bases import STAGES

towed_coverage = resistance_coverage
towed_grid = without_propulsion


def resistance_only(case: Case, grid: Grid) -> Note | None:
    return Scope.of(case, grid).why_no_propulsion


def declared(grid: Grid, towed: bool) -> list[Finding]:
    return declared_conflicts(grid, STAGES[:5] if towed else STAGES)
