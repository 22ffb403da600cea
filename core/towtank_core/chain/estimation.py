"""Fill a case's estimated sections with tables, so that the one chain serves them too."""

from typing import cast

import attrs
import numpy as np

from towtank_core.case.base_table import EstimateOrigin, run_count
from towtank_core.case.model import TABLES, Case
from towtank_core.case.tables import HullTest
from towtank_core.case.water import Flow, fluid_of
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import faults_among
from towtank_core.chain.guard import BrokenContract, call, fault_of, out_of_range
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.chain.scope import Scope
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import GRAVITY, KNOT, Array
from towtank_core.numerics.speeds import Coverage, distinct_speeds
from towtank_core.stages.estimators import (
    EstimateBasis,
    Estimated,
    EstimateInput,
    Estimator,
    estimate_basis,
)
from towtank_core.stages.low_speed import LowSpeedFit
from towtank_core.stages.properties import ITTC57_LINE

# Close enough to follow the humps of the wave resistance, but never so close as to be repeats.
_FROUDE_NUMBERS = np.r_[12:150, 150:253:2] * 0.004
_LOWEST_FROUDE_SHOWN, _HIGHEST_FROUDE_SHOWN = 0.1, 0.35
_MOST_SPEEDS_SHOWN = 16
_ROUND_STEPS = (0.1, 0.5, 1, 2, 5)  # kn


def with_estimate(case: Case, choice: Choice) -> tuple[Case, list[Note]]:
    """The case with the estimator's table in its section, and the warnings about that table."""
    method = cast(Estimator, choice.method)
    place = f"[{method.section}] estimate = {choice.label}"
    inputs = _estimate_input(case)
    try:
        estimated = _checked(call(method, "compute", inputs), method, case)
        method_notes = [*out_of_range(method, inputs), *estimated.notes]
    except Exception as error:
        raise InputError(f"{place}: {fault_of(choice, error).message}") from None

    table = estimated.table.model_copy(update={"origin": _basis(estimated, choice, case)})
    update: dict[str, object] = {method.section: table}
    message = f"not measured, but estimated ({method.source})"
    if case.ship.wetted_surface is None:
        update["ship"] = case.ship.model_copy(update={"wetted_surface": estimated.wetted_surface})
        message += f"; so is the wetted surface, {estimated.wetted_surface:.1f} m²"
    if method.section == "propulsion_factors":
        message += "; its wake is the ship's, so no scale effect is put on it"
    notes = [Note("estimated_input", message)]
    notes += [note for note in method_notes if np.any(note.where)]
    placed = [Note(note.kind, f"{place}: {note.message}", section=method.section) for note in notes]
    return case.model_copy(update=update), placed


def with_k_of_recipe(case: Case, recipe: Recipe | None) -> Case:
    """The case, whose estimated resistance takes its k from this recipe if it states none."""
    table = case.resistance
    basis = estimate_basis(table)
    if table is None or basis is None or basis.form_factor is not None or recipe is None:
        return case
    k = _constant_k(case, recipe, table.V * case.speed_scale)
    if k is None:
        return case
    basis = attrs.evolve(basis, form_factor=k, recipe_of_k=recipe.name)
    return case.model_copy(update={"resistance": table.model_copy(update={"origin": basis})})


def _constant_k(case: Case, recipe: Recipe, ship_speed: Array) -> float | None:
    """The recipe's k, if it is not fitted and is one number on the ITTC 1957 line."""
    if isinstance(recipe.choices["form_factor"].method, LowSpeedFit):
        return None
    if ITTC57_LINE not in recipe.choices["friction_line"].properties:
        return None
    evaluation = evaluate(Scope.resistance_only(case, recipe.grid()), ship_speed)
    if evaluation.trace is None or faults_among(evaluation.findings):
        return None
    coefficients = evaluation.trace.coefficients
    values = np.union1d(coefficients.k_model, coefficients.k_ship)
    return float(values[0]) if values.size == 1 else None


def _basis(estimated: Estimated, choice: Choice, case: Case) -> EstimateBasis:
    speed_per_froude = _model_speed_per_froude(case)
    highest_speed = estimated.highest_froude * speed_per_froude
    origin = EstimateOrigin.of(estimated.table, choice.label, highest_speed)
    return EstimateBasis(
        **attrs.asdict(origin, recurse=False),
        usual_speed=min(estimated.usual_froude * speed_per_froude, highest_speed),
        form_factor=estimated.form_factor,
        bulb_share=estimated.bulb_share,
    )


def _model_speed_per_froude(case: Case) -> float:
    return float(np.sqrt(GRAVITY * (case.ship.length_waterline / case.scale)))


def _estimate_input(case: Case) -> EstimateInput:
    model_speed = _FROUDE_NUMBERS * _model_speed_per_froude(case)
    model_length = case.ship.length_waterline / case.scale
    return EstimateInput(
        case=case,
        ship=case.hull,
        propeller=case.screw,
        model_flow=Flow.along(model_length, model_speed, fluid_of(None, sea=False)),
        ship_flow=case.ship_flow(model_speed * case.speed_scale),
    )


def _checked(returned: object, method: Estimator, case: Case) -> Estimated:
    table_class = TABLES[method.section]
    if not (isinstance(returned, Estimated) and isinstance(returned.table, table_class)):
        raise BrokenContract(f"should return Estimated({table_class.__name__}(…))")
    if case.ship.wetted_surface is None and not returned.wetted_surface:
        raise BrokenContract("gives no wetted surface; add ship.wetted_surface")
    if returned.form_factor is not None and not -1 < returned.form_factor < np.inf:
        raise BrokenContract("gives a form_factor that is not a number above -1")
    row_count = run_count(returned.table)
    if returned.bulb_share is not None and returned.bulb_share.shape != (row_count,):
        raise BrokenContract("should give one bulb_share for each row of its table")
    return returned


def _hull_tests(case: Case) -> dict[str, HullTest]:
    tables = case.tables().items()
    return {section: table for section, table in tables if isinstance(table, HullTest)}


def _usual_speed(table: HullTest) -> float:
    """The model speed [m/s] up to which an estimate is shown by default."""
    basis = estimate_basis(table)
    return np.inf if basis is None else basis.usual_speed


def speeds_to_show(case: Case, coverage: Coverage) -> Array:
    """The model speeds of the test; for an estimate, those of another test, or round knots."""
    estimates = [test for test in _hull_tests(case).values() if test.estimator]
    if not any(np.isin(coverage.speeds, estimate.V).all() for estimate in estimates):
        return coverage.speeds
    for test in _hull_tests(case).values():
        if not test.estimator:
            speeds = distinct_speeds(test.V)
            if coverage.allows(speeds).any():
                return speeds[coverage.allows(speeds)]
    lowest = _LOWEST_FROUDE_SHOWN * _model_speed_per_froude(case)
    highest = min(map(_usual_speed, estimates))
    if np.isinf(highest):
        highest = _HIGHEST_FROUDE_SHOWN * _model_speed_per_froude(case)
    ends = np.clip([lowest, highest], coverage.low, coverage.high)
    knots = _round_knots(*(ends * case.speed_scale / KNOT))
    return knots * KNOT / case.speed_scale if knots.size else coverage.speeds


def _round_knots(low: float, high: float) -> Array:
    fitting_steps = [step for step in _ROUND_STEPS if high - low < _MOST_SPEEDS_SHOWN * step]
    step = min(fitting_steps, default=_ROUND_STEPS[-1])
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1, dtype=np.float64) * step
