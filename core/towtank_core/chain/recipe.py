"""Recipes: one method for every stage. A grid has several, and stands for every combination."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import permutations
from typing import Any, Self, TypeAlias

import attrs

from towtank_core.notebook import notebook_table
from towtank_core.notes import Note
from towtank_core.stages.bases import STAGES
from towtank_core.stages.method import Method

RECIPE_FORMAT = 1


@attrs.frozen(slots=False, repr=False)
class Choice:
    """A method with its options, the name it goes by, and the plugin that supplied it.

    Attributes:
        shipped: Whether that plugin is towtank's own, whose tests hold it to the contract.
        remark: A warning for every result that uses it.
    """

    method: Method
    name: str
    plugin: str | None = None
    plugin_version: str | None = None
    shipped: bool = attrs.field(default=False, eq=False)
    remark: str | None = attrs.field(default=None, eq=False)

    def __repr__(self) -> str:
        return f"<{self.method.stage}={self.label}>"

    @cached_property
    def label(self) -> str:
        """The choice as `--use` spells it: "given:k=0.2"."""
        changed = self.method.changed_options().items()
        return self.name + "".join(
            f":{key}={str(value).lower() if isinstance(value, bool) else value}"
            for key, value in changed
        )

    def with_options(self, **options: Any) -> Self:
        return attrs.evolve(self, method=type(self.method)(**{**dict(self.method), **options}))


Grid: TypeAlias = Mapping[str, tuple[Choice, ...]]


@attrs.frozen(repr=False)
class Recipe:
    """A choice for every stage."""

    choices: Mapping[str, Choice]
    name: str = ""

    def __repr__(self) -> str:
        return f"<Recipe {self.name or ', '.join(self.labels().values())}>"

    def _repr_html_(self) -> str:
        rows = [{"stage": stage, "method": label} for stage, label in self.labels().items()]
        return notebook_table(f"Recipe {self.name}", rows)

    def names(self) -> dict[str, str]:
        return {stage: self.choices[stage].name for stage in STAGES}

    def labels(self) -> dict[str, str]:
        return {stage: self.choices[stage].label for stage in STAGES}

    def grid(self) -> Grid:
        return {stage: (self.choices[stage],) for stage in STAGES}

    def using(self, choice: Choice) -> Self:
        """This recipe with one stage done another way. It then no longer bears its name."""
        if choice == self.choices[choice.method.stage]:
            return self
        return type(self)({**self.choices, choice.method.stage: choice})


def shape_of(grid: Grid) -> tuple[int, ...]:
    return tuple(len(grid[stage]) for stage in STAGES)


def recipe_at(grid: Grid, index: tuple[int, ...]) -> Recipe:
    return Recipe({stage: grid[stage][i] for stage, i in zip(STAGES, index, strict=True)})


def index_of(grid: Grid, recipe: Recipe) -> tuple[int, ...] | None:
    """The recipe's place in the grid, if it has one."""
    if any(recipe.choices[stage] not in grid[stage] for stage in STAGES):
        return None
    return tuple(grid[stage].index(recipe.choices[stage]) for stage in STAGES)


def option_columns(grid: Grid) -> dict[str, dict[str, float]]:
    """Each numeric option that a grid varies, as "stage.option", with its value by label."""
    columns: dict[str, dict[str, float]] = {}
    for stage, choices in grid.items():
        by_name: dict[tuple[str, str], dict[str, float]] = {}
        for choice in choices:
            for option, value in choice.method:
                if isinstance(value, int | float) and not isinstance(value, bool):
                    by_name.setdefault((choice.name, option), {})[choice.label] = value
        for (_, option), values in by_name.items():
            if len(set(values.values())) > 1:
                columns.setdefault(f"{stage}.{option}", {}).update(values)
    return columns


def conflicts(grid: Grid) -> Iterator[tuple[Note, dict[str, int]]]:
    """Each choice's remark, and each pair that does not go together, with its place in the grid."""
    for stage in STAGES:
        for i, one in enumerate(grid[stage]):
            if one.remark:
                yield Note("data_quality", one.remark), {stage: i}
    for stage, other_stage in permutations(STAGES, 2):
        for i, one in enumerate(grid[stage]):
            partners = one.method.calibrated_with.get(other_stage)
            effects = (
                one.method.effects() if STAGES.index(stage) < STAGES.index(other_stage) else ()
            )
            for j, other in enumerate(grid[other_stage] if partners or effects else ()):
                place = {stage: i, other_stage: j}
                if twice := [effect for effect in effects if effect in other.method.effects()]:
                    message = (
                        f"{stage}={one.name} and {other_stage}={other.name} both contain "
                        f"the {' and the '.join(twice)} allowance"
                    )
                    yield Note("double_counting", message), place
                if partners and other.method.name not in partners:
                    message = f"{stage}={one.name} was " + (
                        f"calibrated with {other_stage}={' or '.join(partners)}"
                        if len(partners) < 3
                        else f"not calibrated with {other_stage}={other.name}"
                    )
                    yield Note("off_calibration", message), place
