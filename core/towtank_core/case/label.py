"""A label: a column that towtank does not read, but keeps with its rows."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices, Mask

_SIGNIFICANT_DIGITS = 9  # A spreadsheet's formula may give 1.1000000000000001 for 1.1.


@attrs.frozen
class LabelValue:
    """One cell of a label. Text is equal whatever its case and spaces; numbers are as numbers."""

    text: str = attrs.field(eq=False)
    number: float | None = attrs.field(default=None, eq=False)
    _identity: str | float = attrs.field(init=False, repr=False)

    @_identity.default
    def _number_or_bare_text(self) -> str | float:
        if self.number is None:
            return "".join(self.text.casefold().split())
        return float(f"{self.number:.{_SIGNIFICANT_DIGITS}g}")

    def __str__(self) -> str:
        """The value as a case file writes it."""
        if self.number is not None:
            return f"{self.number:.{_SIGNIFICANT_DIGITS}g}"
        escaped = self.text.replace("\\", "\\\\").replace('"', '\\"')
        return f'"{escaped}"'


BLANK = LabelValue("")


@attrs.frozen(eq=False)
class Label:
    """A column's cells. Run i has the value `values[value_of_run[i]]`.

    Attributes:
        values: The different values, in the order in which they first appear.
        particular: The particular that the header names, such as "draught", if it names one.
        unit_factors: For a particular, the factor to SI of each unit that it may be in.
        is_bare_symbol: Whether the header is only a symbol, such as Tm, without a unit.
    """

    header: str
    values: tuple[LabelValue, ...]
    value_of_run: Indices
    particular: str | None = None
    unit_factors: tuple[float, ...] = ()
    is_bare_symbol: bool = False

    @classmethod
    def of(cls, header: str, cells: Sequence[LabelValue]) -> Self:
        """The label that has one of these cells in each run."""
        positions: dict[LabelValue, int] = {}
        value_of_run = [positions.setdefault(cell, len(positions)) for cell in cells]
        return cls(header, tuple(positions), np.array(value_of_run, dtype=np.intp))

    @property
    def is_numeric(self) -> bool:
        """Whether there are numbers, and nothing else but blanks."""
        filled_values = [value for value in self.values if value.text]
        return bool(filled_values) and all(value.number is not None for value in filled_values)

    def cells(self) -> list[LabelValue]:
        return [self.values[position] for position in self.value_of_run]

    def numbers(self) -> Array:
        """The number in each run. It is NaN where the cell has none."""
        numbers = [np.nan if value.number is None else value.number for value in self.values]
        return np.array(numbers, dtype=np.float64)[self.value_of_run]

    def select(self, runs: Indices | Mask) -> Self:
        """The label of these runs only."""
        positions, value_of_run = np.unique(self.value_of_run[runs], return_inverse=True)
        values = tuple(self.values[position] for position in positions)
        return attrs.evolve(self, values=values, value_of_run=value_of_run)

    def listed_values(self, most: int = 12) -> str:
        """The values, for a message."""
        listed = ", ".join(map(str, self.values[:most]))
        if len(self.values) > most:
            listed += f" and {len(self.values) - most} more"
        return listed
