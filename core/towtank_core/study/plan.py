"""What the user asks of a study, and what the study therefore asks of every case."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

import attrs

from towtank_core.case.model import Case
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import Finding, mask_of
from towtank_core.chain.recipe import Choice, Grid, Recipe, shape_of
from towtank_core.chain.scope import declared_conflicts, usable_grid, without_propulsion
from towtank_core.notes import INCONSISTENT
from towtank_core.numerics.arrays import Array, Mask, unbroadcast
from towtank_core.stages.table import PROPULSION_STAGES, STAGES
from towtank_core.study.cases.failed import FailedCase


@attrs.frozen(eq=False, kw_only=True)
class Request:
    """What the user asks for.

    Attributes:
        grid: The methods to try in each stage.
        unusable: The methods that could not enter the grid, such as those that need options.
        recipes: The named recipes, which are scored beside the grid.
        asked: The names of the recipes that the user gave.
        ship_speed: The speeds of the spread [m/s]. None stands for the trial speeds, or for the
            tested speeds of a case without trials.
        consistent: Whether to leave out the combinations whose methods do not go together.
        required: Pairs of a stage and a method. A case that cannot use them is left out.
        by: A label of the cases, for each of whose values the verdict gives C_P and C_N.
        excluded: The cases that the user leaves out.
    """

    grid: Grid
    unusable: Sequence[Exclusion]
    recipes: Mapping[str, Recipe]
    asked: Sequence[str]
    ship_speed: Array | None
    consistent: bool
    required: Sequence[tuple[str, str]]
    by: str | None = None
    excluded: Sequence[FailedCase] = ()


@attrs.frozen(eq=False, slots=False)
class PlannedGrid:
    """The methods that a study evaluates, as far along the chain as a case's data go.

    Attributes:
        dropped: The methods that left the grid, because no case has their data.
        has_propulsion: False if the data end at the resistance.
    """

    grid: Grid
    dropped: Sequence[Choice]
    has_propulsion: bool

    @property
    def shape(self) -> tuple[int, ...]:
        return shape_of(self.grid)

    @property
    def stages(self) -> list[str]:
        """The stages that run."""
        return [stage for stage in STAGES if self.has_propulsion or stage not in PROPULSION_STAGES]

    @cached_property
    def declared_warnings(self) -> list[Finding]:
        """What the methods say about one another. It holds on every case."""
        return declared_conflicts(self.grid, self.stages)

    @cached_property
    def mismatched(self) -> Mask:
        """The combinations whose methods do not go together. It broadcasts to the grid."""
        mismatches = [warning for warning in self.declared_warnings if warning.kind in INCONSISTENT]
        return unbroadcast(mask_of(mismatches, self.shape))


@attrs.frozen(eq=False)
class Plan:
    """A request, narrowed to the methods for which some case has the data.

    Attributes:
        case_count: How many cases were listed, with those that could not be read.
    """

    request: Request
    case_count: int
    with_propulsion: PlannedGrid
    without_propulsion: PlannedGrid

    @classmethod
    def of(cls, request: Request, cases: Sequence[Case], case_count: int) -> Self:
        grid = usable_grid(request.grid, cases)
        dropped = []
        for stage, choices in request.grid.items():
            usable_labels = {choice.label for choice in grid[stage]}
            dropped += [choice for choice in choices if choice.label not in usable_labels]
        dropped_from_resistance = [
            choice for choice in dropped if choice.method.stage not in PROPULSION_STAGES
        ]
        return cls(
            request,
            case_count,
            PlannedGrid(grid, dropped, has_propulsion=True),
            PlannedGrid(without_propulsion(grid), dropped_from_resistance, has_propulsion=False),
        )

    @property
    def is_fleet(self) -> bool:
        return self.case_count > 1

    def grid_for(self, has_propulsion: bool) -> PlannedGrid:
        return self.with_propulsion if has_propulsion else self.without_propulsion
