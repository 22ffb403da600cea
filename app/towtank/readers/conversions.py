"""From the other ways to state a test's columns to speeds, forces and fractions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self

import attrs
import numpy as np

from towtank.readers.tables.block import Reading
from towtank_core import GRAVITY, InputError, Water
from towtank_core.case.water import fluid_of
from towtank_core.numerics.arrays import Indices

_SPEEDS_AGREE = 0.02
_SAME_TEMPERATURE = 0.5  # K; it moves C_F by a quarter of a per cent


@attrs.frozen
class Model:
    """What the tables need of a case that is not checked yet. A size that is bad is None."""

    scale: float
    shafts: object = 1
    length_waterline: float | None = None
    wetted_surface: float | None = None
    diameter: float | None = None
    length_perpendiculars: float | None = None

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> Self:
        # The case itself reports bad values; the tables are still read for their own faults.
        ship, propeller = (
            own if isinstance(own := data.get(key), dict) else {} for key in ("ship", "propeller")
        )
        return cls(
            max(_positive(data.get("scale")) or 1, 1),
            propeller.get("count", 1),
            _positive(ship.get("length_waterline")),
            _positive(ship.get("wetted_surface")),
            _positive(propeller.get("diameter")),
            _positive(ship.get("length_perpendiculars")),
        )

    def size(self, key: str, column: str, dimensions: int = 1) -> float:
        """The model's, where the case gives the ship's."""
        if (value := getattr(self, key)) is None:
            raise InputError(f": {column} needs the case's {key}; give that")
        return float(value / self.scale**dimensions)


def _positive(value: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        if 1e-15 < (number := float(value)) < 1e15:
            return number
    return None


def water_of(readings: Sequence[Reading], stated: object) -> object:
    """The water that a test states, or else the mean of its column of temperatures."""
    columns = [one.columns["temperature"] for one in readings if "temperature" in one.columns]
    if not columns:
        return stated
    measured, first = np.concatenate(columns), readings[0]
    mean, low, high = (float(of(measured)) for of in (np.nanmean, np.nanmin, np.nanmax))
    if high - low > 2 * _SAME_TEMPERATURE:
        first.remarks.append(
            f"{first.label}: the temperature runs from {low:g} to {high:g} °C, and one water "
            "serves the whole test; correct the runs to one temperature"
        )
    if stated is None:
        return {"temperature": mean}
    given = _positive(stated.get("temperature")) if isinstance(stated, dict) else None
    if given is None or abs(given - mean) > _SAME_TEMPERATURE:
        first.remarks.append(
            f"{first.label}: its temperature column has {mean:.1f} °C, but the stated `water` is "
            "used; remove `water` to use the column"
        )
    return stated


def dimensional(
    columns: dict[str, Any], rows: Indices, model: Model, water: object
) -> dict[str, Any]:
    """Each problem continues a file's name."""
    if "Fr" in columns:
        columns["V"] = columns.pop("Fr") * np.sqrt(GRAVITY * model.size("length_waterline", "Fr"))
    if "VS" in columns:
        from_ship = columns.pop("VS") / np.sqrt(model.scale)
        off = np.abs(columns.setdefault("V", from_ship) - from_ship) > _SPEEDS_AGREE * from_ship
        if off.any():
            run = int(off.argmax())
            raise InputError(
                f", row {rows[run]}: V is {columns['V'][run]:.4g} m/s, but VS at scale "
                f"{model.scale:g} gives {from_ship[run]:.4g}; check `scale` and both units"
            )
    for key in ("t", "w"):
        if f"1-{key}" in columns:
            columns[key] = 1 - columns.pop(f"1-{key}")
    fore, aft = columns.pop("sinkage_fore", None), columns.pop("sinkage_aft", None)
    if fore is not None and aft is not None:
        columns.setdefault("sinkage", (fore + aft) / 2)
        columns.setdefault("trim_length", fore - aft)
    if (difference := columns.pop("trim_length", None)) is not None and "trim" not in columns:
        between = "length_perpendiculars" if model.length_perpendiculars else "length_waterline"
        columns["trim"] = np.arctan(difference / model.size(between, "trim"))
    if "CT" in columns:
        pressure = 0.5 * _density(water) * columns["V"] ** 2
        columns["R"] = columns.pop("CT") * pressure * model.size("wetted_surface", "C_T", 2)
    for coefficient, key, exponent in (("KT", "T", 4), ("KQ", "Q", 5)):
        if coefficient in columns:  # of one propeller
            unit = (
                _density(water)
                * columns["n"] ** 2
                * model.size("diameter", coefficient) ** exponent
            )
            columns[key] = columns.pop(coefficient) * unit * (_positive(model.shafts) or 1)
    return columns


def _density(water: object) -> float:
    stated = None
    with suppress(InputError):  # the section itself reports it
        stated = Water(**water) if isinstance(water, dict) else None
    return float(fluid_of(stated, sea=False).density)
