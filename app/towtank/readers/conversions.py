"""From the other ways to state a test's columns to speeds, forces and fractions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self, TypeAlias

import attrs
import numpy as np

from towtank.readers.tables.reading import Reading
from towtank_core import GRAVITY, Array, InputError, Note, Water
from towtank_core.case.water import fluid_of

RawKeys: TypeAlias = dict[str, Any]  # as the user wrote them, and not checked yet

_SPEED_TOLERANCE = 0.02  # between V and VS, as a fraction
_TEMPERATURE_TOLERANCE = 0.5  # K; it moves C_F by a quarter of a per cent


def subsection(keys: Mapping[str, object], name: str) -> RawKeys:
    """The keys under a name. There are none if it is missing, or is no section."""
    value = keys.get(name)
    return value if isinstance(value, dict) else {}


@attrs.frozen
class Model:
    """What the tables need of a case that is not checked yet.

    The sizes are the ship's [m, m²]. One that is missing or bad is None: the case reports it, and
    the tables are still read for their own faults.
    """

    scale: float
    shafts: object = 1
    length_waterline: float | None = None
    wetted_surface: float | None = None
    diameter: float | None = None
    length_perpendiculars: float | None = None

    @classmethod
    def of(cls, case_keys: RawKeys) -> Self:
        ship = subsection(case_keys, "ship")
        propeller = subsection(case_keys, "propeller")
        scale = _positive(case_keys.get("scale")) or 1
        return cls(
            scale=max(scale, 1),
            shafts=propeller.get("count", 1),
            length_waterline=_positive(ship.get("length_waterline")),
            wetted_surface=_positive(ship.get("wetted_surface")),
            diameter=_positive(propeller.get("diameter")),
            length_perpendiculars=_positive(ship.get("length_perpendiculars")),
        )


def _positive(value: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        number = float(value)
        if 1e-15 < number < 1e15:
            return number
    return None


def water_of(readings: Sequence[Reading], stated_water: object) -> tuple[object, list[Note]]:
    """The water that a test states, or else that of the mean of its column of temperatures."""
    columns = [reading.columns.get("temperature") for reading in readings]
    present_columns = [column for column in columns if column is not None]
    if not present_columns:
        return stated_water, []
    temperatures = np.concatenate(present_columns)
    mean = float(np.nanmean(temperatures))
    lowest, highest = np.nanmin(temperatures), np.nanmax(temperatures)
    place = readings[0].place

    notes = []
    if highest - lowest > 2 * _TEMPERATURE_TOLERANCE:
        message = (
            f"{place}: the temperature runs from {lowest:g} to {highest:g} °C, and one water "
            "serves the whole test; correct the runs to one temperature"
        )
        notes.append(Note("data_quality", message))
    if stated_water is None:
        return {"temperature": mean}, notes
    stated = _positive(stated_water.get("temperature")) if isinstance(stated_water, dict) else None
    if stated is None or abs(stated - mean) > _TEMPERATURE_TOLERANCE:
        message = (
            f"{place}: its temperature column has {mean:.1f} °C, but the stated `water` is used; "
            "remove `water` to use the column"
        )
        notes.append(Note("data_quality", message))
    return stated_water, notes


def converted_columns(reading: Reading, model: Model, water: object) -> dict[str, Array]:
    """A hull test's columns, with those of the table added where the file has a stand-in."""
    converter = _Converter(reading, model)
    speed = converter.speed()
    return {
        **reading.columns,
        "V": speed,
        **converter.fractions(),
        **converter.sinkage_and_trim(),
        **converter.forces(speed, _density(water)),
    }


@attrs.frozen
class _Converter:
    reading: Reading
    model: Model

    def speed(self) -> Array:
        """The model's speed [m/s], from V, Fr or the ship's speed VS."""
        columns = self.reading.columns
        if "Fr" in columns:
            length = self._at_model_scale("length_waterline", needed_by="Fr")
            return np.asarray(columns["Fr"] * np.sqrt(GRAVITY * length))
        if "VS" not in columns:
            return columns["V"]
        scaled_speed: Array = columns["VS"] / np.sqrt(self.model.scale)
        speed = columns.get("V", scaled_speed)
        disagrees = np.abs(speed - scaled_speed) > _SPEED_TOLERANCE * scaled_speed
        if disagrees.any():
            run = int(disagrees.argmax())
            raise InputError(
                f"{self.reading.place}, row {self.reading.rows[run]}: V is {speed[run]:.4g} m/s, "
                f"but VS at scale {self.model.scale:g} gives {scaled_speed[run]:.4g}; check "
                "`scale` and both units"
            )
        return speed

    def fractions(self) -> dict[str, Array]:
        """t and w, from 1 − t and 1 − w."""
        columns = self.reading.columns
        return {key: 1 - columns[f"1-{key}"] for key in ("t", "w") if f"1-{key}" in columns}

    def sinkage_and_trim(self) -> dict[str, Array]:
        """The mean sinkage [m] and the trim [rad], from the sinkage at both ends."""
        columns = self.reading.columns
        converted = {}
        trim_length = columns.get("trim_length")
        if "sinkage_fore" in columns and "sinkage_aft" in columns:
            fore, aft = columns["sinkage_fore"], columns["sinkage_aft"]
            converted["sinkage"] = columns.get("sinkage", (fore + aft) / 2)
            if trim_length is None:
                trim_length = fore - aft
        if trim_length is not None and "trim" not in columns:
            has_perpendiculars = self.model.length_perpendiculars is not None
            length_key = "length_perpendiculars" if has_perpendiculars else "length_waterline"
            length = self._at_model_scale(length_key, needed_by="trim")
            converted["trim"] = np.arctan(trim_length / length)
        return converted

    def forces(self, speed: Array, density: float) -> dict[str, Array]:
        """R [N] from C_T; and T [N] and Q [Nm] of all shafts, from one propeller's K_T and K_Q."""
        columns = self.reading.columns
        converted = {}
        if "CT" in columns:
            area = self._at_model_scale("wetted_surface", needed_by="C_T", exponent=2)
            dynamic_pressure = 0.5 * density * speed**2
            converted["R"] = columns["CT"] * dynamic_pressure * area
        shaft_count = _positive(self.model.shafts) or 1
        for coefficient, key, exponent in (("KT", "T", 4), ("KQ", "Q", 5)):
            if coefficient in columns:
                diameter = self._at_model_scale("diameter", needed_by=coefficient)
                load_scale = density * columns["n"] ** 2 * diameter**exponent
                converted[key] = columns[coefficient] * load_scale * shaft_count
        return converted

    def _at_model_scale(self, particular: str, *, needed_by: str, exponent: int = 1) -> float:
        full_size = getattr(self.model, particular)
        if full_size is None:
            raise InputError(
                f"{self.reading.place}: {needed_by} needs the case's {particular}; give that"
            )
        return float(full_size / self.model.scale**exponent)


def _density(water: object) -> float:
    stated = None
    if isinstance(water, dict):
        with suppress(InputError):  # the section itself reports it
            stated = Water(**water)
    return float(fluid_of(stated, sea=False).density)
