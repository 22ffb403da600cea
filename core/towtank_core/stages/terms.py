"""One intermediate of a calculation, as `--explain` prints it."""

import re
from typing import Self

import attrs

from towtank_core.numerics.arrays import Value

_END_OF_SYMBOL = re.compile(r" = | \[|, ")


@attrs.frozen(eq=False)
class Term:
    """A symbol and its value. The `label` reads "symbol [unit] = formula" or "symbol, remark"."""

    symbol: str
    label: str
    value: Value

    @classmethod
    def of(
        cls, symbol: str, value: Value, *, unit: str = "", formula: str = "", remark: str = ""
    ) -> Self:
        label = symbol
        if unit:
            label += f" [{unit}]"
        if formula:
            label += f" = {formula}"
        if remark:
            label += f", {remark}"
        return cls(symbol, label, value)

    @classmethod
    def from_detail(cls, label: str, value: Value) -> Self:
        """From a method's `details`, whose keys are whole labels."""
        return cls(_END_OF_SYMBOL.split(label, maxsplit=1)[0], label, value)
