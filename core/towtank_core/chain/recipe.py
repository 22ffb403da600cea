"""Recipes: one method for every stage. A grid has several, and stands for every combination."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self, TypeAlias

import attrs

from towtank_core.notebook import notebook_table
from towtank_core.stages.method import Method, properties_of
from towtank_core.stages.table import STAGES
from towtank_core.trials.factors.trends import FleetRecord, Trends

FALLBACK = "fallback"  # the key, among a method's options, that names its fallback


@attrs.frozen(slots=False, repr=False)
class Choice:
    """A method with its options, its name in the registry, and the plugin that supplied it.

    Attributes:
        shipped: Whether that plugin is towtank's own, whose tests hold it to the contract.
        remark: A warning for every result that uses it.
        trends: For a correlation, how a fleet's C_P and C_N vary with the ship.
        swept_options: The options that the label shows even at their defaults.
        fallback: The choice that serves a case on which this method is not applicable.
        made_for: For an estimator, the recipe that it names as its own.
    """

    method: Method
    name: str
    plugin: str | None = None
    plugin_version: str | None = None
    shipped: bool = attrs.field(default=False, eq=False)
    remark: str | None = attrs.field(default=None, eq=False)
    trends: Trends | None = None
    swept_options: frozenset[str] = attrs.field(default=frozenset(), eq=False)
    fallback: "Choice | None" = None
    made_for: "Recipe | None" = attrs.field(default=None, eq=False)

    def __repr__(self) -> str:
        return f"<{self.method.stage}={self.label}>"

    @cached_property
    def label(self) -> str:
        """The choice as `--use` spells it: "given:k=0.2"."""
        parts = [self.name]
        shown = self.method.changed_options()
        if self.swept_options:
            names = {*shown, *self.swept_options}
            options = self.method.options().items()
            shown = {name: value for name, value in options if name in names}
        for option, value in shown.items():
            text = str(value).lower() if isinstance(value, bool) else value
            parts.append(f"{option}={text}")
        if self.fallback is not None:
            parts.append(f"{FALLBACK}={self.fallback.label}")
        return ":".join(parts)

    @property
    def in_turn(self) -> tuple["Choice", ...]:
        """This choice and then its fallbacks, in the order in which a case tries them."""
        return (self,) if self.fallback is None else (self, *self.fallback.in_turn)

    @cached_property
    def properties(self) -> frozenset[str]:
        """What the method provides, with these options."""
        return properties_of(self.method)

    def with_options(self, **options: Any) -> Self:
        """The same choice, with some of its options changed."""
        all_options = dict(self.method) | options
        return attrs.evolve(self, method=type(self.method)(**all_options))


Grid: TypeAlias = Mapping[str, tuple[Choice, ...]]


@attrs.frozen(repr=False)
class Recipe:
    """A choice for every stage.

    Attributes:
        fleet: If it is calibrated, how well it predicted the ships that were held out.
    """

    choices: Mapping[str, Choice]
    name: str = ""
    fleet: FleetRecord | None = attrs.field(default=None, eq=False)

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
        """This recipe with one stage done another way. A changed one has no name and no `fleet`."""
        if choice == self.choices[choice.method.stage]:
            return self
        return type(self)({**self.choices, choice.method.stage: choice})


def with_fallbacks(choices: Iterable[Choice]) -> list[Choice]:
    """Every choice that may run, where these are asked for."""
    return [candidate for choice in choices for candidate in choice.in_turn]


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
        for (_, option), value_by_label in _numeric_options(choices).items():
            if len(set(value_by_label.values())) > 1:
                columns.setdefault(f"{stage}.{option}", {}).update(value_by_label)
    return columns


def _numeric_options(choices: Iterable[Choice]) -> dict[tuple[str, str], dict[str, float]]:
    """For each method's name and numeric option, the option's value by the choice's label."""
    options: dict[tuple[str, str], dict[str, float]] = {}
    for choice in choices:
        for option, value in choice.method:
            if isinstance(value, int | float) and not isinstance(value, bool):
                options.setdefault((choice.name, option), {})[choice.label] = value
    return options
