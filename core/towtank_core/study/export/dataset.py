"""A study as an xarray Dataset."""

import json
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.recipe import Grid, option_columns
from towtank_core.notes import FLAGGED
from towtank_core.numerics.arrays import KNOT
from towtank_core.prediction.provenance import ProvenanceDict, describe_case
from towtank_core.stages.table import STAGES
from towtank_core.study.cases.grids import CaseGrids, GridResults
from towtank_core.study.fleet.pool import Pool
from towtank_core.study.influence import method_numbers_in

if TYPE_CHECKING:
    import xarray

STUDY_FORMAT = 1

_ERROR_UNITS = {"units": "1", "comment": "of errors, prediction/trial - 1"}
_Variables: TypeAlias = dict[str, object]  # in any form that xarray.Dataset takes


def to_dataset(pool: Pool, provenance: ProvenanceDict) -> "xarray.Dataset":
    """Methods that gave no result are dropped. NaN marks a combination that has none."""
    import xarray

    coordinates = _method_coordinates(pool.planned.grid)
    variables: _Variables = {}
    for name, errors in pool.scores.items():
        variables[name] = (STAGES, errors.copy(), _ERROR_UNITS)
    for kind in FLAGGED:
        variables[kind] = (STAGES, pool.warned_of(kind).copy())
    variables["included"] = (STAGES, pool.included.copy())

    first = pool.cases[0]
    if isinstance(first.results, CaseGrids):
        results = first.results.results
        speed, columns = np.unique(results.speed, return_index=True)
        coordinates["speed"] = ("speed", (speed / KNOT).round(10), {"units": "knot"})
        variables |= _results_by_speed(first.case, results, columns.tolist())
    elif pool.has_trials:
        coordinates["case"] = [study.case.name for study in pool.cases]
        squares = [np.broadcast_to(of_case, pool.planned.shape) for of_case in pool.power_squares]
        variables["case_power_rms"] = (("case", *STAGES), np.sqrt(squares), _ERROR_UNITS)

    attributes = {
        "format": STUDY_FORMAT,
        "cases": json.dumps([describe_case(study.case) for study in pool.cases]),
        "provenance": json.dumps(provenance),
    }
    with_results = dict(zip(STAGES, method_numbers_in(pool.has_result), strict=True))
    return xarray.Dataset(variables, coordinates, attributes).isel(with_results)


def _method_coordinates(grid: Grid) -> _Variables:
    """Each stage's methods, and the values of each option that the grid varies."""
    labels = {}
    for stage in STAGES:
        labels[stage] = [choice.label for choice in grid[stage]]
    coordinates: _Variables = dict(labels)
    for stage in STAGES:
        for name, values in option_columns({stage: grid[stage]}).items():
            coordinates[name] = (stage, [values.get(label, np.nan) for label in labels[stage]])
    return coordinates


def _results_by_speed(case: Case, results: GridResults, columns: list[int]) -> _Variables:
    axes = (*STAGES, "speed")
    kilowatts = results.power[..., columns] / 1e3
    if results.revolutions is None:
        return {"effective_power": (axes, kilowatts, {"units": "kW"})}
    return {
        "delivered_power": (axes, kilowatts, {"units": "kW"}),
        "brake_power": (axes, kilowatts / case.efficiency("P_B"), {"units": "kW"}),
        "rpm": (axes, results.revolutions[..., columns] * 60, {"units": "1/min"}),
    }
