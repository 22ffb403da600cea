"""From a case as measured to a case as methods read it: corrected, condensed and checked."""

from typing import Any

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.plugin_inputs import map_leaves
from towtank_core.case.tables import (
    HullTest,
    LoadVarying,
    OpenWater,
    PropelledTest,
    RawHullTest,
    Resistance,
    Table,
    Waves,
)
from towtank_core.case.water import DEFAULT_TEMPERATURE
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import frozen
from towtank_core.numerics.fitting import polynomial_at
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.propeller.curves import coefficients_of
from towtank_core.reduction import particulars, plausibility, quality, ramps
from towtank_core.reduction.blockage import subcritical_runs, unblocked_speed
from towtank_core.waves.response import responses


def corrected(case: Case) -> tuple[Case, list[Note]]:
    """Take off tares and blockage, condense ramps, and refuse what physics rules out."""
    if sizes := list(plausibility.sizes(case)):
        # The tables would only echo a wrong size.
        raise InputError(*sizes, *plausibility.particulars(case))
    problems = list(plausibility.particulars(case))
    notes = [*_default_water(case), *(() if problems else particulars.notes(case))]

    def correct(table: object, name: str) -> object:
        if not isinstance(table, Table) or table.estimator:
            return table
        remarks = table.origin.remarks if table.origin else ()
        notes.extend(Note("data_quality", remark) for remark in remarks)
        try:
            return _correct(case, table, notes)
        except NotApplicable as error:
            problems.append(f"[{name}]: {error}")
        except InputError as error:
            problems.extend(error.within(f"[{name}]").problems)
        return None

    tables = {name: correct(table, name) for name, table in case.tables().items()}
    case = case.model_copy(update=tables | {"plugin": map_leaves(case.plugin, correct, "plugin")})
    if problems := [*problems, *plausibility.across_tests(case)]:
        raise InputError(*problems)
    return case, [*notes, *quality.notes(case)]


def corrected_open_water(case: Case) -> tuple[Case, list[Note]]:
    """The same for a propeller alone, of whose case only `scale` and `propeller` are read."""
    assert case.open_water is not None
    remarks = case.open_water.origin.remarks if case.open_water.origin else ()
    notes = [Note("data_quality", remark) for remark in remarks]
    case = case.model_copy(update={"open_water": _correct(case, case.open_water, notes)})
    return case, [*notes, *quality.notes(case)]


def _default_water(case: Case) -> list[Note]:
    lacking = ["ship"] if case.ship.water is None else []
    for name, table in case.every_table().items():
        uses_water = isinstance(table, HullTest) or (
            isinstance(table, OpenWater) and (table.J is None or table.rate_of_revolutions)
        )
        if uses_water and not table.estimator and getattr(table, "water", None) is None:
            lacking.append(name)
    return [
        Note("estimated_input", f"[{name}] gives no water; {DEFAULT_TEMPERATURE:g} °C is used")
        for name in lacking
    ]


def _correct(case: Case, table: Table, notes: list[Note]) -> Table:
    if isinstance(table, OpenWater):
        table = _open_water_coefficients(case, table)
    if isinstance(table, LoadVarying):
        table = ramps.cut(table, notes)
    if isinstance(table, PropelledTest):
        table = _without_tares(case, table)
    if problems := list(plausibility.table(case, table)):
        raise InputError(*problems)
    if isinstance(table, LoadVarying):
        table = _enough_loads(ramps.condense(table), table.place())
    if isinstance(table, Waves):
        responses(case, table)  # refuses a speed without still water, or with one frequency
    if isinstance(table, RawHullTest) and table.tank is not None:
        tank, table = table.tank, subcritical_runs(table, table.tank, notes)
        speed = frozen(unblocked_speed(case, table, tank))
        table = table.model_copy(update={"V": speed, "tank": None})
    if isinstance(table, Resistance):
        _check_degree(table, "smoothing_degree", len(distinct_speeds(table.V)))
    return table


def _check_degree(table: Table, key: str, points: int) -> None:
    degree = getattr(table, key)
    if degree is not None and points <= degree:
        raise InputError(
            f"{table.place()}: a polynomial of degree {degree} needs {degree + 1} distinct "
            f"points, and there are {points}; add runs or lower `{key}`"
        )


def _open_water_coefficients(case: Case, test: OpenWater) -> OpenWater:
    density = test.fluid.density
    update: dict[str, Any] = {"V": None, "n": None, "T": None, "Q": None, "torque_tare": ()}
    if test.V is not None and test.n is not None and test.T is not None and test.Q is not None:
        diameter = case.model_diameter
        torque = test.Q - polynomial_at(test.torque_tare, test.n)
        kt, kq = coefficients_of(test.n, test.T, torque, diameter, density)
        update |= {"J": frozen(test.V / (test.n * diameter)), "KT": frozen(kt), "KQ": frozen(kq)}
        if test.reynolds_number is None and test.rate_of_revolutions is None:
            update["rate_of_revolutions"] = float(test.n.mean())
    elif test.KQ is not None and test.torque_tare and (n := test.rate_of_revolutions) is not None:
        friction = coefficients_of(
            n, 0, polynomial_at(test.torque_tare, n), case.model_diameter, density
        )[1]
        update["KQ"] = frozen(test.KQ - friction)
    test = test.model_copy(update=update)
    _check_degree(test, "degree", len(np.unique(test.given()["J"].round(3))))
    return test


def _without_tares(case: Case, test: PropelledTest) -> PropelledTest:
    update: dict[str, Any] = {}
    for key, column, argument in (("torque_tare", "Q", test.n), ("thrust_tare", "T", test.V)):
        tares = getattr(test, key)
        if tares and len(tares) != case.screw.count:
            raise InputError(
                f"{key}: give one polynomial for each of the {case.screw.count:g} shafts, "
                f"not {len(tares)}"
            )
        tare = sum(polynomial_at(polynomial, argument) for polynomial in tares)
        update |= {column: frozen(getattr(test, column) - tare), key: ()}
    return test.model_copy(update=update)


def _enough_loads(test: LoadVarying, place: str) -> LoadVarying:
    for speed in np.unique(test.V):
        here = speed == test.V
        if np.ptp(test.T[here]) <= 1e-6 * np.abs(test.T[here]).max() < np.ptp(test.n[here]):
            raise InputError(
                f"{place}: at V = {speed:.4g} m/s, T does not change with n; check its column"
            )
        if (loads := len(distinct_speeds(test.n[here]))) < 3:
            raise InputError(
                f"{place}: V = {speed:.4g} m/s has {loads} distinct rates of revolution, and the "
                "fits need 3; add loads, remove that speed, or raise speed_tolerance if it is "
                "the same speed as its neighbour"
            )
    return test
