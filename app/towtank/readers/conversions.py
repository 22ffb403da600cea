"""From the other ways to state a test's columns to speeds, forces and fractions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self, TypeAlias

import attrs
import numpy as np

from towtank.readers.tables.headers import FroudeLength
from towtank.readers.tables.reading import Reading
from towtank_core import GRAVITY, Array, InputError, Note, Water
from towtank_core.case.tables import Residuary
from towtank_core.case.water import Flow, Fluid, fluid_of, plate_friction
from towtank_core.errors import table_option

RawKeys: TypeAlias = dict[str, Any]  # as the user wrote them, and not checked yet

LOAD_OF_COEFFICIENT = {"CT": "R", "KT": "T", "KQ": "Q"}

_HIGHEST_RESIDUARY = 0.05
_SPEED_TOLERANCE = 0.02  # between V and VS, as a fraction
_LENGTH_TOLERANCE = 0.002  # between L_WL and L_PP; it moves a speed by 0.1 %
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


def converted(
    reading: Reading,
    model: Model,
    water: object,
    *,
    froude_length: FroudeLength | None = None,
    residuary: object = None,
) -> Reading:
    """A hull test, with the table's own columns added where the file has a stand-in.

    `water` and `residuary` are the section's keys, which are not checked yet.
    """
    converter = Converter(reading, model, water, froude_length)
    speed = converter.speed()
    columns = {
        **reading.columns,
        "V": speed,
        **converter.fractions(),
        **converter.sinkage_and_trim(),
        **converter.forces(speed),
        **converter.resistance_from_residuary(speed, residuary),
    }
    reading = attrs.evolve(reading, columns=columns)
    if "Fr" in columns:
        reading = _with_froude_length_told(reading, model, converter.stated_froude_length())
    if "CR" in columns and residuary is None:
        reading = reading.with_notes(_assumed_residuary_note(reading))
    return reading


def _with_froude_length_told(
    reading: Reading, model: Model, stated: FroudeLength | None
) -> Reading:
    description = f"{reading.descriptions['Fr']}, on length_{stated or 'waterline'}"
    reading = attrs.evolve(reading, descriptions={**reading.descriptions, "Fr": description})
    waterline, perpendiculars = model.length_waterline, model.length_perpendiculars
    if stated or waterline is None or perpendiculars is None:
        return reading
    if abs(perpendiculars / waterline - 1) <= _LENGTH_TOLERANCE:
        return reading
    speed_change = np.sqrt(perpendiculars / waterline) - 1
    return reading.with_warning(
        f"{reading.place}: Fr is taken on length_waterline, {waterline:g} m; on "
        f"length_perpendiculars, {perpendiculars:g} m, every speed would change by "
        f'{speed_change:+.1%}. Say which with `froude_length = "waterline"` or '
        '`froude_length = "perpendiculars"`'
    )


def _assumed_residuary_note(reading: Reading) -> Note:
    return Note(
        "estimated_input",
        f"{reading.place}: C_R is taken as C_T − C_F, with the ITTC 1957 line and no form factor. "
        "Confirm that with `residuary = { form_factor = 0 }`, or give there the k with which C_R "
        "was derived. A recipe with another k or line splits the model's C_T anew, so `scale` and "
        "`water` must then be the real model's",
    )


@attrs.frozen
class Converter:
    """Computes a table's own columns from their stand-ins.

    Attributes:
        water, froude_length: The section's keys.
    """

    reading: Reading
    model: Model
    water: object = None
    froude_length: FroudeLength | None = None

    def stated_froude_length(self) -> FroudeLength | None:
        """The length that the section or the header gives for the column Fr."""
        header = self.reading.sources["Fr"].headers[0]
        if self.froude_length and header.froude_length not in (None, self.froude_length):
            raise InputError(
                f"{self.reading.place}: '{header.text}' contradicts `froude_length = "
                f'"{self.froude_length}"`; correct the header or remove the key'
            )
        return self.froude_length or header.froude_length

    def speed_per_froude_number(self, length: FroudeLength) -> float:
        """√(g L) of the model [m/s]."""
        return float(np.sqrt(GRAVITY * self._at_model_scale(f"length_{length}", needed_by="Fr")))

    def speed(self) -> Array:
        """The model's speed [m/s], from V, Fr or the ship's speed VS."""
        columns = self.reading.columns
        if "Fr" in columns:
            length = self.stated_froude_length() or "waterline"
            return columns["Fr"] * self.speed_per_froude_number(length)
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

    def forces(self, speed: Array) -> dict[str, Array]:
        """R [N] from C_T; and T [N] and Q [Nm] of all shafts, from one propeller's K_T and K_Q."""
        columns = self.reading.columns
        return {
            key: self.load_from(coefficient, columns[coefficient], speed)
            for coefficient, key in LOAD_OF_COEFFICIENT.items()
            if coefficient in columns
        }

    def load_from(self, coefficient: str, values: Array | float, speed: Array) -> Array:
        """The force [N] or the torque [Nm] at these values of C_T, K_T or K_Q.

        The order of the products decides the last bit, and so the fingerprint of a stored case.
        """
        density = float(self._fluid().density)
        if coefficient == "CT":
            area = self._at_model_scale("wetted_surface", needed_by="C_T", exponent=2)
            return values * (0.5 * density * speed**2) * area
        diameter = self._at_model_scale("diameter", needed_by=coefficient)
        exponent = 4 if coefficient == "KT" else 5
        shaft_count = _positive(self.model.shafts) or 1
        load_of_one_shaft = density * self.reading.columns["n"] ** 2 * diameter**exponent
        return values * load_of_one_shaft * shaft_count

    def resistance_from_residuary(self, speed: Array, residuary: object) -> dict[str, Array]:
        """R [N] as it was towed: C_R, with the friction put back that was taken off it."""
        place, columns = self.reading.place, self.reading.columns
        if "CR" not in columns:
            if residuary is not None:
                raise InputError(f"{place}: no column of C_R is read, so remove `residuary`")
            return {}
        if np.median(columns["CR"]) > _HIGHEST_RESIDUARY:
            raise InputError(
                f"{place}: C_R is {np.median(columns['CR']):.3g}, where a hull has about 0.001; if "
                f"the column holds 1000 C_R, set {table_option('units', '0.001', key='CR')}"
            )
        length = self._at_model_scale("length_waterline", needed_by="C_R")
        reynolds_number = Flow.along(length, speed, self._fluid()).reynolds_number
        if (reynolds_number <= 0).any():
            raise InputError(f"{place}: every speed should be above zero")
        ct = columns["CR"] + (1 + _form_factor_in(residuary)) * plate_friction(reynolds_number)
        return {"R": self.load_from("CT", ct, speed)}

    def _fluid(self) -> Fluid:
        stated = None
        if isinstance(self.water, dict):
            with suppress(InputError):  # the section itself reports it
                stated = Water(**self.water)
        return fluid_of(stated, sea=False)

    def _at_model_scale(self, particular: str, *, needed_by: str, exponent: int = 1) -> float:
        full_size = getattr(self.model, particular)
        if full_size is None:
            raise InputError(
                f"{self.reading.place}: {needed_by} needs the case's {particular}; give that"
            )
        return float(full_size / self.model.scale**exponent)


def _form_factor_in(residuary: object) -> float:
    if isinstance(residuary, dict):
        with suppress(InputError):  # the section itself reports it
            return Residuary(**residuary).form_factor
    return 0.0
