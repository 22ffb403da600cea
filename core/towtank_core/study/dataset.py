"""A study as an xarray Dataset."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from towtank_core.chain.recipe import Grid, option_columns
from towtank_core.numerics.arrays import KNOT, Array, Mask
from towtank_core.prediction.provenance import describe_case
from towtank_core.stages.bases import STAGES
from towtank_core.study.fleet import Pool
from towtank_core.study.influence import alive_methods

if TYPE_CHECKING:
    import xarray

STUDY_FORMAT = 1


def to_dataset(
    grid: Grid,
    pool: Pool,
    scores: Mapping[str, Array],
    masks: Mapping[str, Mask],
    provenance: Mapping[str, Any],
) -> "xarray.Dataset":
    """Methods that gave no result are dropped. NaN marks a combination that has none."""
    import xarray

    fraction = {"units": "1", "comment": "of errors, prediction/trial - 1"}
    variables: dict[str, Any] = {
        name: (STAGES, values.copy(), fraction) for name, values in scores.items()
    }
    variables |= {name: (STAGES, mask.copy()) for name, mask in masks.items()}
    coordinates: dict[str, Any] = {stage: [c.label for c in grid[stage]] for stage in STAGES}
    for column, values in option_columns(grid).items():
        stage = column.partition(".")[0]
        coordinates[column] = (stage, [values.get(label, np.nan) for label in coordinates[stage]])
    if (grids := pool.cases[0].grids) is not None and (surface := grids.shown) is not None:
        speed, columns = np.unique(surface.speed, return_index=True)
        power = surface.power[..., columns] / 1e3
        axes = (*STAGES, "speed")
        coordinates["speed"] = ("speed", (speed / KNOT).round(10), {"units": "knot"})
        if surface.revolutions is None:
            variables["effective_power"] = (axes, power, {"units": "kW"})
        else:
            brake = power / pool.cases[0].case.efficiency("P_B")
            variables |= {
                "delivered_power": (axes, power, {"units": "kW"}),
                "brake_power": (axes, brake, {"units": "kW"}),
                "rpm": (axes, surface.revolutions[..., columns] * 60, {"units": "1/min"}),
            }
    elif pool.power_squares:
        coordinates["case"] = [study.case.name for study in pool.cases]
        variables["case_power_rms"] = (
            ("case", *STAGES),
            np.sqrt([np.broadcast_to(own, pool.shape) for own in pool.power_squares]),
            fraction,
        )
    attributes = {
        "format": STUDY_FORMAT,
        "cases": json.dumps([describe_case(study.case) for study in pool.cases]),
        "provenance": json.dumps(provenance),
    }
    dataset = xarray.Dataset(variables, coordinates, attributes)
    return dataset.isel(
        dict(zip(STAGES, alive_methods(np.broadcast_to(pool.sound, pool.shape)), strict=True))
    )
