"""The rows of a ranking: one at a time, or column by column for a large export."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Generic, TypedDict, TypeVar

import attrs
import numpy as np

from towtank_core.chain.recipe import Grid, Recipe, recipe_at
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import Indices, Mask

_Value = TypeVar("_Value")
_Mapped = TypeVar("_Mapped")


class RowDict(TypedDict):
    rank: int
    recipe: dict[str, str]
    power_rms: float
    power_bias: float
    rpm_rms: float | None
    rpm_bias: float | None
    identical: int
    alternatives: dict[str, list[str]]
    warnings: list[WarningDict]
    calibrated_error: float | None


@attrs.frozen(repr=False)
class Row:
    """One distinct result.

    Attributes:
        recipe: Of the combinations that give this result, one with the fewest flags.
        identical: How many combinations give this result.
        alternatives: The stages in which those combinations differ, with their methods.
        calibrated_error: The root of the verdict's loss, if the ranking is in that order.
    """

    rank: int
    recipe: Recipe
    power_rms: float
    power_bias: float
    rpm_rms: float | None
    rpm_bias: float | None
    identical: int
    alternatives: dict[str, list[str]]
    warnings: tuple[Note, ...]
    calibrated_error: float | None = None

    def __repr__(self) -> str:
        methods = ", ".join(self.recipe.labels().values())
        return f"<Row {self.rank}, {self.power_rms:.2%} in power: {methods}>"

    def to_dict(self) -> RowDict:
        return {
            "rank": self.rank,
            "recipe": self.recipe.labels(),
            "power_rms": self.power_rms,
            "power_bias": self.power_bias,
            "rpm_rms": self.rpm_rms,
            "rpm_bias": self.rpm_bias,
            "identical": self.identical,
            "alternatives": _copied(self.alternatives),
            "warnings": warnings_as_dicts(self.warnings),
            "calibrated_error": self.calibrated_error,
        }


@attrs.frozen(eq=False)
class Coded(Generic[_Value]):
    """A column with few distinct `values`. Each row's code is the number of its value."""

    values: Sequence[_Value]
    codes: Indices

    def __getitem__(self, row: int) -> _Value:
        return self.values[int(self.codes[row])]

    def map(self, function: Callable[[_Value], _Mapped]) -> "Coded[_Mapped]":
        return Coded([function(value) for value in self.values], self.codes)


def coded_selections(options: Sequence[_Value], selected: Mask) -> Coded[tuple[_Value, ...]]:
    """A column of the options that each row selects. `selected` has the axes (option, row)."""
    # Each row's marks are packed into one string of bytes, which numpy can compare quickly. An
    # extra mark keeps that string from being empty.
    extra_mark = np.ones((1, selected.shape[1]), dtype=bool)
    packed = np.packbits(np.concatenate([selected, extra_mark]), axis=0).T.copy()
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first_rows, codes = np.unique(keys, return_index=True, return_inverse=True)

    selection_numbers, option_numbers = np.nonzero(selected[:, first_rows].T)
    bounds = np.searchsorted(selection_numbers, np.arange(len(first_rows) + 1)).tolist()
    chosen = [options[number] for number in option_numbers.tolist()]
    return Coded([tuple(chosen[start:end]) for start, end in pairwise(bounds)], codes)


@attrs.frozen(eq=False)
class Rows:
    """A ranking's rows, column by column, because there may be a hundred thousand.

    Attributes:
        places: For each stage, the number of the method that each row shows.
        errors: The errors of `Row` by their names. An error that is not known is missing.
    """

    grid: Grid
    places: Sequence[Indices]
    errors: Mapping[str, list[float]]
    identical: list[int]
    alternatives: Coded[dict[str, list[str]]]
    warnings: Coded[tuple[Note, ...]]

    def __len__(self) -> int:
        return len(self.identical)

    def __iter__(self) -> Iterator[Row]:
        for row, place in enumerate(np.transpose(self.places).tolist()):
            errors = {name: column[row] for name, column in self.errors.items()}
            yield Row(
                rank=row + 1,
                recipe=recipe_at(self.grid, tuple(place)),
                power_rms=errors["power_rms"],
                power_bias=errors["power_bias"],
                rpm_rms=errors.get("rpm_rms"),
                rpm_bias=errors.get("rpm_bias"),
                identical=self.identical[row],
                alternatives=_copied(self.alternatives[row]),
                warnings=self.warnings[row],
                calibrated_error=errors.get("calibrated_error"),
            )


def _copied(alternatives: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    return {stage: list(labels) for stage, labels in alternatives.items()}
