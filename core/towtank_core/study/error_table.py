"""A tidy table of errors: one row for each recipe, case and trial point."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.blocks import evaluate_in_blocks
from towtank_core.chain.recipe import Grid
from towtank_core.numerics.arrays import Array, Indices
from towtank_core.stages.bases import STAGES
from towtank_core.study.case_grids import Measured
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.verdict import Calibrated
from towtank_core.trials.scoring import Score


def hull_columns(case: Case) -> dict[str, float | None]:
    """The particulars against which errors are plotted, None where the case lacks them."""
    hull = case.hull
    return {
        "length_m": hull.length_waterline,
        "block_coefficient": hull.block_coefficient if hull.has("block_coefficient") else None,
    }


def error_rows(
    recipe: Calibrated, cases: Sequence[CaseStudy], scores: Sequence[Score | str]
) -> list[dict[str, Any]]:
    rows = []
    for study, score, held_out in zip_longest(cases, scores, recipe.errors):
        if isinstance(score, str):
            continue
        hull, froude = hull_columns(study.case), study.case.ship_flow(score.trials.V).froude_number
        left = {} if held_out is None else held_out.fractions()
        for i, point in enumerate(score.residuals()):
            rows.append(
                {"recipe": recipe.name, "case": study.case.name, **point}
                | {
                    f"held_out_{name}_error": None if (e := left.get(name)) is None else float(e[i])
                    for name in ("power", "rpm")
                }
                | {"power_kind": score.power_kind, **hull, "froude_number": float(froude[i])}
            )
    return rows


def ratios_at(study: CaseStudy, grid: Grid, places: Indices) -> tuple[Array, Array]:
    """Predicted over measured power, and predicted revolutions, on the axes (place, trial point).

    Each row of `places` gives a method's number for every stage.
    """
    assert study.trials is not None
    used, within = zip(*(np.unique(own, return_inverse=True) for own in places.T), strict=True)
    part = {
        stage: tuple(grid[stage][i] for i in own) for stage, own in zip(STAGES, used, strict=True)
    }
    power, revolutions, _ = evaluate_in_blocks(study.case, part, study.trials.V)
    return power[within] / Measured.of(study.case, study.trials).delivered_power, revolutions[
        within
    ]
