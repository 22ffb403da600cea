"""The columns that a file may have for each kind of table.

A table's own columns come from the `Dimension`s on its fields. This module adds the columns that
the reader converts into those, such as a Froude number in the place of the speed.
"""

from collections.abc import Mapping
from typing import TypeVar

import attrs

from towtank.readers.cells.units import UNITS
from towtank.readers.tables.layout import Layout, Quantity
from towtank_core.case.base_table import Table
from towtank_core.case.declarations import TEXT, columns_of
from towtank_core.case.model import TABLES
from towtank_core.case.tables import (
    OPEN_WATER_FORMS,
    POWER_KINDS,
    LoadVarying,
    OpenWater,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Trials,
    Waves,
)
from towtank_core.errors import InputError, did_you_mean

_Entry = TypeVar("_Entry")


def _declared(table_class: type[Table], key: str) -> Quantity:
    return Quantity.declared(key, columns_of(table_class)[key])


def _stand_in(key: str, dimension: str, aliases: str, column: str) -> Quantity:
    """Another way to state one of the table's columns. Beside that column, it is not read."""
    return Quantity(key, dimension, aliases, instead_of=column, converts_to=column)


def _wave_frequency(key: str, dimension: str, aliases: str) -> Quantity:
    # Still water has no frequency, so its cell may be empty.
    return Quantity(key, dimension, aliases, may_be_empty=True, converts_to="omega")


# Trial runs and seakeeping tests spell these as the tables of a case do.
REVOLUTIONS = _declared(SelfPropulsion, "n")
TORQUE = _declared(SelfPropulsion, "Q")
POWERS = tuple(_declared(Trials, kind) for kind in POWER_KINDS)
SHIP_NAME = _declared(Trials, "ship")
WAVE_FREQUENCIES = (  # in order of preference
    _declared(Waves, "omega"),
    _wave_frequency("period", "time", "T, Tw, wave period"),
    _wave_frequency("wavelength", "length", "lambda, Lw"),
    _wave_frequency("omega_e", "frequency", "we, fe, encounter frequency"),
    _wave_frequency("period_e", "time", "Te, encounter period"),
)
WAVE_SIZES = (
    _declared(Waves, "amplitude"),
    Quantity("height", "length", "H, Hw, wave height", converts_to="amplitude"),
)

TEMPERATURE = Quantity(
    "temperature",
    "temperature",
    "water temperature, water temp, tank temperature, temp, T, t, Tw, T water, theta",
    may_be_empty=True,
    incidental=True,
    dispensable=True,
)
_FROUDE_NUMBER = Quantity("Fr", "ratio", "Fn, Froude number", instead_of="V|VS", converts_to="V")
_TEST_CONDITIONS = (
    Quantity("VS", "speed", "V ship, ship speed", converts_to="V"),  # beside V, it checks V
    _FROUDE_NUMBER,
    TEMPERATURE,
)
_PROPELLER_COEFFICIENTS = (
    # It is summed, so that a duct's share can be added.
    attrs.evolve(_stand_in("KT", "ratio", "KTm, thrust coefficient", "T"), shafts="sum"),
    _stand_in("KQ", "ratio", "KQm, torque coefficient", "Q"),
)
_TOTAL_COEFFICIENT = _stand_in("CT", "ratio", "CTm, total resistance coefficient", "R")
_RESIDUARY_COEFFICIENT = Quantity(
    "CR",
    "ratio",
    "CRm, residuary resistance coefficient, residual resistance coefficient",
    instead_of="R|CT",
    converts_to="R",
)
_COMPLEMENTS = (
    _stand_in("1-t", "ratio", "1-tm", "t"),
    _stand_in("1-w", "ratio", "1-wm, 1-wT, 1-wTm", "w"),
)
_SINKAGE_AT_THE_ENDS = (
    Quantity(
        "sinkage_fore",
        "length",
        "sinkage FP, sinkage forward, sinkage bow, zF, zFP, zVF",
        dispensable=True,
    ),
    Quantity("sinkage_aft", "length", "sinkage AP, sinkage stern, zA, zAP, zVA", dispensable=True),
)
_TRIM_AS_A_LENGTH = Quantity("trim_length", "length", "trim", dispensable=True, incidental=True)

# Columns that follow from others. Where they are not read, they still check those that are.
RESTATED = (
    _FROUDE_NUMBER,
    _TOTAL_COEFFICIENT,
    *_PROPELLER_COEFFICIENTS,
    *_COMPLEMENTS,
    *POWERS,
    TORQUE,
    Quantity("P", "power", "Pm, PDm, power, model power", shafts="sum"),
    Quantity("eta_0", "ratio", "etaO, eta0m, etaOm, eta, efficiency, open water efficiency"),
)


@attrs.frozen
class _Additions:
    """What a file may hold beyond the columns that its table declares.

    Attributes:
        columns_after: More columns. Each group is listed after the declared column of its key.
        forms: As in `Layout`. Without them, a file needs each required column or a stand-in.
    """

    columns_after: Mapping[str, tuple[Quantity, ...]] = attrs.Factory(dict)
    forms: tuple[str, ...] = ()
    at_model_scale: bool = True


_ADDITIONS: dict[type[Table], _Additions] = {
    Table: _Additions(at_model_scale=False),
    Resistance: _Additions(
        {
            "V": _TEST_CONDITIONS,
            "R": (_TOTAL_COEFFICIENT, _RESIDUARY_COEFFICIENT),
            "sinkage": _SINKAGE_AT_THE_ENDS,
            "trim": (_TRIM_AS_A_LENGTH,),
        }
    ),
    OpenWater: _Additions(
        {"Q": (TEMPERATURE,)}, forms=tuple(" ".join(form) for form in OPEN_WATER_FORMS)
    ),
    SelfPropulsion: _Additions({"V": _TEST_CONDITIONS, "F": _PROPELLER_COEFFICIENTS}),
    LoadVarying: _Additions({"V": _TEST_CONDITIONS, "F": _PROPELLER_COEFFICIENTS}),
    PropulsionFactors: _Additions({"V": _TEST_CONDITIONS, "eta_R": _COMPLEMENTS}),
    Waves: _Additions(
        {"V": _TEST_CONDITIONS, "omega": WAVE_FREQUENCIES[1:], "amplitude": WAVE_SIZES[1:]}
    ),
    Trials: _Additions(forms=(f"V {'|'.join(POWER_KINDS)}",), at_model_scale=False),
}


def entry_for(table_class: type[Table], entries: Mapping[type[Table], _Entry]) -> _Entry:
    """The entry of this class of table, or else that of its nearest base."""
    return next(entries[base] for base in table_class.__mro__ if base in entries)


def layout_of(table_class: type[Table]) -> Layout:
    """The columns of a built-in table, or of a plugin's."""
    additions = entry_for(table_class, _ADDITIONS)
    quantities = []
    for key, dimension in columns_of(table_class).items():
        if dimension.name not in (*UNITS, TEXT):
            raise InputError(
                f"the plugin's {table_class.__name__}.{key} has the unknown dimension "
                f"'{dimension.name}'; {did_you_mean(dimension.name, UNITS)}"
            )
        quantities.append(Quantity.declared(key, dimension))
        quantities += additions.columns_after.get(key, ())
    forms = additions.forms or (_required_form(table_class, quantities),)
    return Layout(tuple(quantities), forms, additions.at_model_scale)


def _required_form(table_class: type[Table], quantities: list[Quantity]) -> str:
    needs = []
    for key in columns_of(table_class):
        if table_class.model_fields[key].is_required():
            stand_ins = [quantity.key for quantity in quantities if quantity.converts_to == key]
            needs.append("|".join([key, *stand_ins]))
    if not needs:
        raise InputError(
            f"the plugin's {table_class.__name__} needs a required column with a Dimension"
        )
    return " ".join(needs)


LAYOUTS = {name: layout_of(table_class) for name, table_class in TABLES.items()}
