"""The band of power and rpm that the methods span."""

from typing import Literal, NotRequired, Self, TypeAlias, TypedDict

import attrs
import numpy as np

from towtank_core.numerics.arrays import KNOT, Array, Indices, Mask, multiplicity, unbroadcast

QUANTILES = {"min": 0.0, "p05": 0.05, "median": 0.5, "p95": 0.95, "max": 1.0}

GridPower: TypeAlias = Literal["P_D", "P_E"]
"""Delivered power; or effective power, where a case's data end at the resistance."""


class QuantilesDict(TypedDict):
    min: float
    p05: float
    median: float
    p95: float
    max: float


class SpreadDict(TypedDict):
    speed_knots: float
    delivered_power_kW: QuantilesDict | None
    rpm: QuantilesDict | None
    resistance_kN: NotRequired[QuantilesDict]
    effective_power_kW: NotRequired[QuantilesDict]


@attrs.frozen
class Quantiles:
    """The `QUANTILES` of one quantity over the combinations."""

    min: float
    p05: float
    median: float
    p95: float
    max: float


@attrs.frozen
class SpreadPoint:
    """The spread at one speed [m/s]: of its band's kind of power [W], and of revolutions [1/s]."""

    speed: float
    power: Quantiles
    revolutions: Quantiles | None


@attrs.frozen(eq=False)
class Band:
    """The `QUANTILES` over the combinations, on the axes (quantile, speed).

    Attributes:
        speed: The ship's speeds [m/s], in ascending order.
        power: The power [W] that `power_kind` names: delivered, or effective.
        revolutions: The propeller's rate [1/s], or None if the data end at the resistance.
    """

    speed: Array
    power_kind: GridPower
    power: Array
    revolutions: Array | None

    @classmethod
    def of(
        cls,
        speed: Array,
        power_kind: GridPower,
        power: Array,
        revolutions: Array | None,
        included: Mask,
    ) -> Self:
        """From results on the axes (*stages, speed), for the `included` combinations."""
        speed, columns = np.unique(speed, return_index=True)
        sample = _Sample.of(unbroadcast(power[..., 0]), included)

        def quantiles_by_speed(values: Array) -> Array:
            return np.transpose([sample.quantiles(values[..., column]) for column in columns])

        revolution_band = None if revolutions is None else quantiles_by_speed(revolutions)
        return cls(speed, power_kind, quantiles_by_speed(power), revolution_band)

    def points(self) -> list[SpreadPoint]:
        points = []
        for column, speed in enumerate(self.speed.tolist()):
            power = Quantiles(*self.power[:, column].tolist())
            revolutions = None
            if self.revolutions is not None:
                revolutions = Quantiles(*self.revolutions[:, column].tolist())
            points.append(SpreadPoint(speed, power, revolutions))
        return points

    def in_user_units(self) -> dict[str, Array]:
        """The band's two quantities, under names that end in their units."""
        if self.revolutions is None:
            return {
                "resistance_kN": self.power / self.speed / 1e3,
                "effective_power_kW": self.power / 1e3,
            }
        return {"delivered_power_kW": self.power / 1e3, "rpm": self.revolutions * 60}

    @property
    def knots(self) -> list[float]:
        return [round(speed / KNOT, 10) for speed in self.speed.tolist()]

    def to_dicts(self) -> list[SpreadDict]:
        quantities = self.in_user_units()
        rows = []
        for column, knots in enumerate(self.knots):
            first, second = (_as_dict(values[:, column]) for values in quantities.values())
            row: SpreadDict = {"speed_knots": knots, "delivered_power_kW": None, "rpm": None}
            if self.power_kind == "P_D":
                row["delivered_power_kW"], row["rpm"] = first, second
            else:
                row["resistance_kN"], row["effective_power_kW"] = first, second
            rows.append(row)
        return rows

    def notebook_rows(self, case: str) -> list[dict[str, str | float]]:
        """A row for each speed, with only the ends and the middle of the band."""
        rows = []
        for column, knots in enumerate(self.knots):
            row: dict[str, str | float] = {"case": case, "speed_knots": knots}
            for name, values in self.in_user_units().items():
                levels = dict(zip(QUANTILES, values[:, column].tolist(), strict=True))
                row |= {f"{name} {level}": levels[level] for level in ("min", "median", "max")}
            rows.append(row)
        return rows


def _as_dict(quantiles: Array) -> QuantilesDict:
    lowest, p05, median, p95, highest = quantiles.tolist()
    return {"min": lowest, "p05": p05, "median": median, "p95": p95, "max": highest}


@attrs.frozen(eq=False)
class _Sample:
    """How to take quantiles from a grid in which one stored result may stand for several.

    The quantiles are numpy's linear ones, with each result counted as often as it occurs.

    Attributes:
        axes: The grid's axes in their order in memory, in which no copy is needed to flatten it.
        cells: The flat places of the results that count.
        ranks: On the axes (below or above, quantile), places among the sorted results.
        fractions: How far each quantile lies from the result below it to the one above.
    """

    axes: list[int]
    cells: Indices | slice
    ranks: Indices
    fractions: Array

    @classmethod
    def of(cls, stored: Array, included: Mask) -> Self:
        axes = np.argsort(stored.strides, kind="stable")[::-1].tolist()
        counts = multiplicity(included, stored.shape).transpose(axes).ravel()
        cells: Indices | slice
        repeats = int(counts.max())
        if counts.min() == repeats:
            cells = slice(None)
        elif ((counts == 0) | (counts == repeats)).all():
            cells = np.flatnonzero(counts)
        else:
            cells, repeats = np.arange(len(counts)).repeat(counts), 1
        places = np.array(list(QUANTILES.values())) * (counts.sum() - 1)
        ranks = np.array([np.floor(places), np.ceil(places)], dtype=np.intp) // repeats
        return cls(axes, cells, ranks, places % 1)

    def quantiles(self, values: Array) -> Array:
        flat = unbroadcast(values).transpose(self.axes).ravel()
        # Not np.sort, which takes three times as long as this on some processors.
        below, above = np.partition(flat[self.cells], self.ranks.ravel())[self.ranks]
        return np.asarray(below + self.fractions * (above - below))
