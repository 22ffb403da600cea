"""From a case as measured to a case as methods read it: corrected, condensed and checked."""

import attrs
import numpy as np

from towtank_core.case.base_table import Table, reader_warnings
from towtank_core.case.model import Case
from towtank_core.case.plugin_inputs import map_leaves
from towtank_core.case.tables import (
    HullTest,
    LoadVarying,
    OpenWater,
    PropelledTest,
    RawHullTest,
    Resistance,
    Waves,
)
from towtank_core.case.water import DEFAULT_TEMPERATURE
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import frozen
from towtank_core.numerics.fitting import polynomial_at
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.reduction import ramps
from towtank_core.reduction.blockage import without_blockage
from towtank_core.reduction.force_balance import force_balance_problems
from towtank_core.reduction.labels.loading import loading_notes
from towtank_core.reduction.labels.particulars import particular_label_notes
from towtank_core.reduction.labels.series import unlabelled_series_notes
from towtank_core.reduction.labels.splits import refuse_split
from towtank_core.reduction.open_water import as_coefficients, coefficient_columns
from towtank_core.reduction.particular_limits import particular_problems, size_problems
from towtank_core.reduction.particular_warnings import particular_notes
from towtank_core.reduction.quality import quality_notes
from towtank_core.reduction.table_limits import table_problems
from towtank_core.waves.response import responses


def corrected(case: Case) -> tuple[Case, list[Note]]:
    """Take off tares and blockage, condense ramps, and refuse what physics rules out."""
    wrong_sizes = list(size_problems(case))
    problems = list(particular_problems(case))
    if wrong_sizes:  # the tables' problems would only repeat that a size is wrong
        raise InputError(*wrong_sizes, *problems)
    notes = [*_default_water_notes(case), *particular_notes(case)]

    tables: dict[str, Table | None] = {}
    for name, table in case.every_table().items():
        tables[name] = None  # a table with a problem stays out of the checks across tables
        try:
            tables[name], table_notes = _corrected_table(case, table)
        except NotApplicable as error:
            problems.append(f"[{name}]: {error}")
        except InputError as error:
            problems += error.within(f"[{name}]").problems
        else:
            notes += [attrs.evolve(note, section=name) for note in table_notes]
    case = _with_tables(case, tables)

    problems += force_balance_problems(case)
    if problems:
        raise InputError(*problems)
    return case, [*notes, *quality_notes(case)]


def corrected_open_water(case: Case) -> tuple[Case, list[Note]]:
    """The same for a propeller alone, of whose case only `scale` and `propeller` are read."""
    assert case.open_water is not None
    test, notes = _corrected_table(case, case.open_water)
    case = case.model_copy(update={"open_water": test})
    return case, [*notes, *quality_notes(case)]


def _with_tables(case: Case, tables: dict[str, Table | None]) -> Case:
    """The case with its tables replaced. They are named as `Case.every_table` names them."""

    def replaced(leaf: object, place: str) -> object:
        return tables[place] if isinstance(leaf, Table) else leaf

    update: dict[str, object] = {name: tables[name] for name in case.tables()}
    update["plugin"] = map_leaves(case.plugin, replaced, "plugin")
    return case.model_copy(update=update)


def _default_water_notes(case: Case) -> list[Note]:
    sections = [name for name, table in case.every_table().items() if _lacks_water(table)]
    if case.ship.water is None:
        sections.insert(0, "ship")
    notes = []
    for name in sections:
        message = f"[{name}] gives no water; {DEFAULT_TEMPERATURE:g} °C is used"
        notes.append(Note("estimated_input", message, section=name))
    return notes


def _lacks_water(table: Table) -> bool:
    """Whether a measured table's results depend on a water that it does not state."""
    if table.estimator:
        return False
    if isinstance(table, OpenWater):
        uses_water = table.J is None or table.rate_of_revolutions is not None
        return uses_water and table.water is None
    return isinstance(table, HullTest) and table.water is None


def _corrected_table(case: Case, table: Table) -> tuple[Table, list[Note]]:
    if table.estimator:
        return table, []
    notes = list(reader_warnings(table))
    if isinstance(table, OpenWater):
        table = as_coefficients(case, table)
        j, _, _ = coefficient_columns(table)
        _check_degree(table, "degree", len(np.unique(j.round(3))))
    if isinstance(table, LoadVarying):
        table, cut_notes = ramps.within_chosen_revolutions(table)
        notes += cut_notes
    if isinstance(table, PropelledTest):
        table = _without_tares(case, table)

    refuse_split(table, case)  # first, because the other checks would blame something else
    notes += particular_label_notes(case, table)
    notes += loading_notes(case, table)
    notes += unlabelled_series_notes(table)
    problems = list(table_problems(case, table))
    if problems:
        raise InputError(*problems)

    if isinstance(table, LoadVarying):
        table = ramps.condense(table)
    if isinstance(table, Waves):
        responses(case, table)  # refuses a speed without still water, or with one frequency
    if isinstance(table, RawHullTest):
        table, blockage_notes = without_blockage(case, table)
        notes += blockage_notes
    if isinstance(table, Resistance):
        _check_degree(table, "smoothing_degree", len(distinct_speeds(table.V)))
    return table, notes


def _check_degree(table: Table, key: str, point_count: int) -> None:
    degree = getattr(table, key)
    if degree is not None and point_count <= degree:
        raise InputError(
            f"{table.place()}: a polynomial of degree {degree} needs {degree + 1} distinct "
            f"points, and there are {point_count}; add runs or lower `{key}`"
        )


def _without_tares(case: Case, test: PropelledTest) -> PropelledTest:
    update: dict[str, object] = {}
    for key, column, argument in (("torque_tare", "Q", test.n), ("thrust_tare", "T", test.V)):
        polynomials = getattr(test, key)
        if polynomials and len(polynomials) != case.screw.count:
            raise InputError(
                f"{key}: give one polynomial for each of the {case.screw.count:g} shafts, "
                f"not {len(polynomials)}"
            )
        tare = sum(polynomial_at(polynomial, argument) for polynomial in polynomials)
        update[column] = frozen(getattr(test, column) - tare)
        update[key] = ()
    return test.model_copy(update=update)
