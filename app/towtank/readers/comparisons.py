"""How a column is compared with what other columns imply, allowing for noise and rounding."""

from contextlib import suppress

import attrs
import numpy as np

from towtank.readers.tables.column_warnings import quoted_headers
from towtank.readers.tables.layout import Layout, Source, match_columns
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.vocabulary import RESTATED
from towtank_core import Array, InputError
from towtank_core.numerics.arrays import Mask

TOLERANCE = 0.03  # as a fraction; it leaves room for noise, and for a correction of temperature
_LEAST_SHARE_OF_ROWS = 0.1  # in a long record, fewer rows that disagree are noise
SMALL_VALUE = 0.2  # of a column's largest; below it, the tolerance shrinks no further


@attrs.frozen(eq=False)
class StatedColumn:
    """What a source's headers hold, in SI.

    Attributes:
        shafts: The values under each header.
        factor: From the unit of the first header to SI.
    """

    source: Source
    shafts: tuple[Array, ...]
    factor: float

    @property
    def values(self) -> Array:
        if self.source.quantity.shafts == "mean":
            return np.asarray(np.mean(self.shafts, axis=0))
        return np.asarray(np.sum(self.shafts, axis=0))

    @property
    def name(self) -> str:
        return quoted_headers(self.source.headers)

    def by_shaft(self) -> Array:
        """The values on the axes (shaft, run). The shafts are sorted by name, to pair up."""
        names = [self.source.quantity.shaft_in(header) or "" for header in self.source.headers]
        return np.array(self.shafts)[np.argsort(names, kind="stable")]

    def rounding(self) -> float:
        """How far the file's last digit may have moved a value."""
        printed = self.shafts[0][np.isfinite(self.shafts[0])] / self.factor
        for decimals in range(7):
            if np.allclose(printed, printed.round(decimals), rtol=1e-9, atol=0):
                return 0.5 * 10.0**-decimals * self.factor * len(self.shafts)
        return 0.0


@attrs.frozen(eq=False)
class Comparison:
    """A column, and the values in SI that other columns imply for it.

    Attributes:
        basis: What the implied values come from, in words.
        advice: What is used, and what the user can do.
    """

    stated: StatedColumn
    implied: Array
    basis: str
    advice: str
    tolerance: float = TOLERANCE

    def excess(self) -> Array:
        """By how much each row's difference is above what is allowed; NaN for an empty cell."""
        size = np.abs(self.implied)
        size = np.maximum(size, SMALL_VALUE * np.max(size, where=np.isfinite(size), initial=0))
        allowed = self.tolerance * size + self.stated.rounding()
        return np.asarray(np.abs(self.stated.values - self.implied) - allowed)

    def disagrees(self) -> bool:
        return is_more_than_noise(self.excess() > 0)

    def message(self, reading: Reading) -> str:
        """The warning. It gives both values of the worst row, in the column's own unit."""
        run = int(np.nanargmax(self.excess()))
        stated_value = self.stated.values[run] / self.stated.factor
        implied_value = self.implied[run] / self.stated.factor
        return (
            f"{reading.place}, row {reading.rows[run]}: {self.stated.name} has {stated_value:.5g}, "
            f"but {self.basis} gives {implied_value:.5g}. {self.advice}"
        )


def is_more_than_noise(differs: Mask) -> bool:
    return bool(differs.mean() >= _LEAST_SHARE_OF_ROWS)


def used_columns(reading: Reading) -> dict[str, StatedColumn]:
    columns = {}
    for key, shafts in reading.shaft_columns.items():
        source = reading.sources[key]
        factor = 1.0
        with suppress(InputError):  # the unit is in `units`, so messages give SI
            factor, _ = source.factor(source.headers[0], {})
        columns[key] = StatedColumn(source, shafts, factor)
    return columns


def unread_columns(reading: Reading) -> dict[str, StatedColumn]:
    """The unread columns that restate others, if their meaning and their unit are clear."""
    quantities = {quantity.key: quantity for quantity in RESTATED}
    for key, used_source in reading.sources.items():
        if used_source.quantity.shafts:
            quantities[key] = used_source.quantity
    unread_numbers = reading.unread_numbers
    numbers = {header.index: values for header, values in unread_numbers.items()}
    layout = Layout(tuple(quantities.values()), forms=())
    columns = {}
    for quantity in layout.quantities:  # one at a time, so that none takes another's place
        alone = attrs.evolve(layout, quantities=(quantity,))
        source = match_columns(list(unread_numbers), alone, {}).get(quantity.key)
        if source is None or source.ambiguous or any(header.aside for header in source.headers):
            continue
        if source.by_shaft and len(source.headers) == 1:
            continue
        with suppress(InputError):
            factors = [source.factor(header, {})[0] for header in source.headers]
            shafts = [
                numbers[header.index] * factor
                for header, factor in zip(source.headers, factors, strict=True)
            ]
            columns[quantity.key] = StatedColumn(source, tuple(shafts), factors[0])
    return columns


def median_ratio(stated: Array, implied: Array) -> float:
    ratios = stated / implied
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return float(np.median(ratios)) if ratios.size else 1.0


def without_unsaid_multiplier(column: StatedColumn, implied: Array) -> StatedColumn:
    """Reports often print 1000 C_T or a percentage under the plain symbol."""
    multiplier = 10.0 ** round(np.log10(median_ratio(column.values, implied)))
    shafts = tuple(values / multiplier for values in column.shafts)
    return StatedColumn(column.source, shafts, column.factor / multiplier)
