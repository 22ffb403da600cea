"""A tidy table of errors: one row for each recipe, case and trial point."""

from collections.abc import Sequence
from typing import TypedDict, cast

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.blocks import evaluate_grid
from towtank_core.chain.recipe import Grid
from towtank_core.chain.scope import Scope
from towtank_core.numerics.arrays import Array, Indices
from towtank_core.stages.table import STAGES
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.verdict.calibrated import basis_of
from towtank_core.study.verdict.result import Verdict, best_and_named
from towtank_core.trials.factors.trends import label_of, plain_text
from towtank_core.trials.log_errors import PointErrors
from towtank_core.trials.scoring import ResidualDict, Score, value_at


class _RowKey(TypedDict):
    recipe: str
    case: str


class ErrorRow(_RowKey, ResidualDict):
    """A trial point's errors, with the particulars against which they are plotted.

    Each label of the fleet adds a key, such as "labels.Yard".
    """

    held_out_power_error: float | None
    held_out_rpm_error: float | None
    power_kind: PowerKind
    length_m: float
    block_coefficient: float | None
    froude_number: float
    hull: str | None


def error_rows(verdict: Verdict) -> list[ErrorRow]:
    """The rows of the best recipe, and then those of each named one, on the cases that allow it."""
    recipes = [recipe for recipe in best_and_named(verdict) if recipe.scores]
    cases = [study.case for recipe in recipes for study in basis_of(recipe).cases]
    label_names = _label_names(cases)
    rows = []
    for recipe in recipes:
        for place, score in enumerate(recipe.scores):
            case = basis_of(recipe).cases[place].case
            held_out = recipe.errors[place] if recipe.errors else None
            labels = {f"labels.{name}": label_of(case, name) for name in label_names}
            for row in _case_rows(recipe.name, case, score, held_out):
                rows.append(cast(ErrorRow, {**row, **labels}))
    return rows


def _label_names(cases: Sequence[Case]) -> list[str]:
    """Each label of any case, as the first case that has it writes it."""
    names: dict[str, str] = {}
    for case in cases:
        for name in case.labels:
            names.setdefault(plain_text(name), name)
    return list(names.values())


def _case_rows(
    recipe_name: str, case: Case, score: Score, held_out: PointErrors | None
) -> list[ErrorRow]:
    hull = case.hull
    block_coefficient = hull.block_coefficient if hull.has("block_coefficient") else None
    froude_numbers = case.ship_flow(score.trials.V).froude_number
    held_out_errors = {} if held_out is None else held_out.fractions()
    return [
        {
            "recipe": recipe_name,
            "case": case.name,
            **residual,
            "held_out_power_error": value_at(held_out_errors.get("power"), point),
            "held_out_rpm_error": value_at(held_out_errors.get("rpm"), point),
            "power_kind": score.power_kind,
            "length_m": hull.length_waterline,
            "block_coefficient": block_coefficient,
            "froude_number": float(froude_numbers[point]),
            "hull": case.hull_name,
        }
        for point, residual in enumerate(score.residuals())
    ]


def ratios_at(study: CaseStudy, grid: Grid, places: Indices) -> tuple[Array, Array]:
    """Predicted over measured power, and predicted revolutions, on the axes (place, trial point).

    Each row of `places` gives a method's number for every stage.
    """
    case, trials = study.case, study.trials
    assert trials is not None
    narrowed_grid = {}
    narrowed_places = []
    for stage, method_numbers in zip(STAGES, places.T, strict=True):
        used_numbers, new_numbers = np.unique(method_numbers, return_inverse=True)
        narrowed_grid[stage] = tuple(grid[stage][number] for number in used_numbers)
        narrowed_places.append(new_numbers)
    power, revolutions = evaluate_grid(Scope(case, narrowed_grid), trials.V).arrays
    measured_power = trials.power * case.efficiency(trials.power_kind)
    index = tuple(narrowed_places)
    return power[0][index] / measured_power, revolutions[0][index]  # of the only sample
