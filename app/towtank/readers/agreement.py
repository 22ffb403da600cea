"""Warn where a table states one quantity twice, and the two statements disagree.

Each rule yields `Comparison`s, and one test judges them all. Nothing here changes a value.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from towtank.readers.cells.units import factor_of
from towtank.readers.comparisons import (
    SMALL_VALUE,
    TOLERANCE,
    Comparison,
    StatedColumn,
    is_more_than_noise,
    median_ratio,
    unread_columns,
    used_columns,
    without_unsaid_multiplier,
)
from towtank.readers.conversions import LOAD_OF_COEFFICIENT, Converter, Model
from towtank.readers.tables.column_warnings import quoted_headers
from towtank.readers.tables.headers import FroudeLength
from towtank.readers.tables.reading import Reading
from towtank_core import Array, InputError, Note
from towtank_core.errors import table_option
from towtank_core.reduction.table_limits import PLANING_IS_OUT_OF_SCOPE

# Tolerances, as fractions.
_SPEED_TOLERANCE = 0.01
_POWER_TOLERANCES = {"P": 0.03, "P_S": 0.03, "P_D": 0.05, "P_B": 0.10}  # with the shaft's losses
_RUNNING_AREA_TOLERANCE = 0.10

_OTHER_SCALE = 8  # a power this many times off a model's is the ship's
_WETTED = re.compile(
    r"wett?ed|benetzt|mouill|mojad|bagnat|(keel|chine)[ _]length|^(WSA|S_?w(et)?|L_?[kc])(\b|_)",
    re.IGNORECASE,
)


def disagreement_notes(
    reading: Reading, model: Model | None = None, water: object = None
) -> list[Note]:
    """The warnings about columns that are averaged or passed over although they disagree.

    `model` and `water` are those of a case's section. Coefficients are not checked without them.
    """
    used, unread = used_columns(reading), unread_columns(reading)
    with np.errstate(divide="ignore", invalid="ignore"):
        comparisons = [
            *_totals_and_shafts(used, unread),
            *_complements(used, unread),
            *_powers(used, unread),
            *_efficiencies(used, unread),
        ]
        if model is not None:
            comparisons += _coefficients(Converter(reading, model, water), used, unread)
    messages = [*_unlike_shafts(reading, used), *_running_wetted_surface(reading)]
    messages += [
        comparison.message(reading) for comparison in comparisons if comparison.disagrees()
    ]
    return [Note("data_quality", message) for message in messages]


def _unlike_shafts(reading: Reading, used: Mapping[str, StatedColumn]) -> Iterator[str]:
    for key, column in used.items():
        if column.source.quantity.shafts != "mean" or len(column.shafts) < 2:
            continue
        size = np.abs(column.values)
        size = np.maximum(size, SMALL_VALUE * np.nan_to_num(size).max())
        excess = np.ptp(column.shafts, axis=0) - TOLERANCE * size - column.rounding()
        if not is_more_than_noise(excess > 0):
            continue
        run = int(np.nanargmax(excess))
        shaft_values = [
            f"'{header.text}' has {values[run] / column.factor:.5g}"
            for header, values in zip(column.source.headers, column.shafts, strict=True)
        ]
        yield (
            f"{reading.place}, row {reading.rows[run]}: the shafts differ in {key}: "
            f"{', '.join(shaft_values)}. towtank takes all shafts as alike, and uses their mean, "
            f"{column.values[run] / column.factor:.5g}, so the rpm that it gives is no single "
            "shaft's; check the columns, or analyse unlike propellers apart"
        )


def _running_wetted_surface(reading: Reading) -> Iterator[str]:
    """The case states one wetted surface and length, which a column may contradict."""
    headers = []
    for header, values in reading.unread_numbers.items():
        unit = header.meanings()[-1].unit or ""
        is_area = header.name == "S" and factor_of(unit, "area") is not None
        sizes = values[values > 0]
        if not (is_area or _WETTED.search(header.text)) or not sizes.size:
            continue
        if np.ptp(sizes) > _RUNNING_AREA_TOLERANCE * sizes.max():
            headers.append(header)
    if headers:
        yield (
            f"{reading.place}: the values of {quoted_headers(headers)} change from run to run, as "
            f"on a planing hull, and are not used; {PLANING_IS_OUT_OF_SCOPE}, so the ship's "
            "resistance is not reliable"
        )


def _is_used(column: StatedColumn) -> str:
    return f"{column.name} is used; check which of the two is right"


def _totals_and_shafts(
    used: Mapping[str, StatedColumn], unread: Mapping[str, StatedColumn]
) -> Iterator[Comparison]:
    for key, total in used.items():
        parts = unread.get(key)
        if parts is not None and parts.source.by_shaft and not total.source.mapped:
            basis = f"the {total.source.quantity.shafts} of {parts.name}"
            yield Comparison(total, parts.values, basis, _is_used(total))


def _complements(
    used: Mapping[str, StatedColumn], unread: Mapping[str, StatedColumn]
) -> Iterator[Comparison]:
    for key in ("t", "w"):
        if key in used and f"1-{key}" in unread:
            fraction = used[key]
            implied = 1 - fraction.values
            yield Comparison(unread[f"1-{key}"], implied, fraction.name, _is_used(fraction), 0.01)


def _powers(
    used: Mapping[str, StatedColumn], unread: Mapping[str, StatedColumn]
) -> Iterator[Comparison]:
    """Each power against 2π n Q. A table that has both uses Q, unless `columns` names the power."""
    columns = {**unread, **used}
    if "Q" not in columns or "n" not in used:
        return
    torque, revolutions = columns["Q"], used["n"]
    if len(torque.shafts) == len(revolutions.shafts):
        implied = 2 * np.pi * np.sum(revolutions.by_shaft() * torque.by_shaft(), axis=0)
    else:
        implied = 2 * np.pi * revolutions.values * torque.values
    basis = f"2π n Q from {torque.name}"
    for key, tolerance in _POWER_TOLERANCES.items():
        if key not in columns:
            continue
        power = columns[key]
        ratio = median_ratio(power.values, implied)
        if "T" in used and not 1 / _OTHER_SCALE < ratio < _OTHER_SCALE:
            continue
        if "Q" not in used or (power.source.mapped and not torque.source.mapped):
            advice = "The power is used, and the torque is not"
        else:
            advice = f"The torque is used, and {power.name} is not"
        advice += "; check their units, and that both are totals of all shafts"
        if key in used and "Q" in used and not power.source.mapped:
            option = table_option("columns", power.source.headers[0].text, key=key)
            advice += f". To use the power, name it with {option}"
        yield Comparison(power, implied, basis, advice, tolerance)


def _efficiencies(
    used: Mapping[str, StatedColumn], unread: Mapping[str, StatedColumn]
) -> Iterator[Comparison]:
    """An open-water test's efficiency also shows whether the thrust lacks a duct's."""
    if "eta_0" not in unread or "F" in used:
        return
    values = {key: column.values for key, column in used.items()}
    if values.keys() >= {"J", "KT", "KQ"}:
        thrust, basis = values["KT"], "J K_T/(2π K_Q)"
        implied = values["J"] * thrust / (2 * np.pi * values["KQ"])
    elif values.keys() >= {"V", "n", "T", "Q"}:
        thrust, basis = values["T"], "T V/(2π n Q)"
        implied = thrust * values["V"] / (2 * np.pi * values["n"] * values["Q"])
    else:
        return
    # Near zero thrust, rounding and tares decide the efficiency.
    implied = np.where(thrust > SMALL_VALUE * thrust.max(), implied, np.nan)
    stated = without_unsaid_multiplier(unread["eta_0"], implied)
    advice = f"{stated.name} is not used; check the thrust and the torque, and a duct's share"
    yield Comparison(stated, implied, basis, advice)


def _coefficients(
    converter: Converter, used: Mapping[str, StatedColumn], unread: Mapping[str, StatedColumn]
) -> Iterator[Comparison]:
    """Fr, C_T, K_T and K_Q of a hull test, against the speed and the forces beside them."""
    if "J" in used or used.keys().isdisjoint({"R", "CT", "CR", "F", "t", "1-t"}):
        return
    with suppress(InputError):  # the conversion or the case reports what is missing
        speed = converter.speed()
        if "Fr" in unread and "Fr" not in used:
            yield _froude_comparison(converter, speed, unread["Fr"])
        for coefficient, key in LOAD_OF_COEFFICIENT.items():
            if coefficient in unread and key in used:
                load = used[key]
                implied = load.values / converter.load_from(coefficient, 1.0, speed)
                stated = without_unsaid_multiplier(unread[coefficient], implied)
                particulars = "wetted_surface" if key == "R" else "the diameter, propeller.count"
                advice = f"{load.name} is used; check its unit, {particulars} and scale"
                yield Comparison(stated, implied, load.name, advice)


def _froude_comparison(converter: Converter, speed: Array, froude: StatedColumn) -> Comparison:
    """A Froude number that is only a check may be on either length."""
    lengths: list[FroudeLength] = ["waterline"]
    tolerance = _SPEED_TOLERANCE
    if converter.model.length_perpendiculars is None:
        tolerance = TOLERANCE
    else:
        lengths.append("perpendiculars")
    advice = "The speed is used; check its unit, the ship's length and scale"
    comparisons = []
    for length in lengths:
        implied = speed / converter.speed_per_froude_number(length)
        basis = f"the speed on length_{length}"
        comparisons.append(Comparison(froude, implied, basis, advice, tolerance))
    return min(comparisons, key=Comparison.disagrees)
