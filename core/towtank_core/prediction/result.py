"""One recipe on one case: the study with a single method for each stage."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import (
    Evaluation,
    Trace,
    coverage_of,
    describe_coverage,
    evaluate,
)
from towtank_core.chain.findings import NOT_APPLICABLE, Finding
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import NotApplicable, PredictionError, TowtankError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array, Value, frozen
from towtank_core.numerics.speeds import MARGIN, Coverage
from towtank_core.prediction.explain import Step, explain
from towtank_core.prediction.provenance import describe_case, provenance_of
from towtank_core.reduction.preparation import Prepared
from towtank_core.trials.scoring import LeftOut, Score, leave_out


class RecipeNotApplicable(NotApplicable):
    """The method of one `stage` lacks its data."""

    def __init__(self, message: str, stage: str = "") -> None:
        super().__init__(message)
        self.stage = stage


def error_of(fault: Finding, ship_speed: Array) -> TowtankError:
    if fault.kind == NOT_APPLICABLE:
        message = f"{fault.stage}={fault.method} is not applicable: it {fault.message}"
        return RecipeNotApplicable(message, fault.stage)
    return PredictionError(fault.text_at(ship_speed))


def sound_trace(evaluation: Evaluation, ship_speed: Array) -> Trace:
    """The intermediates, or the first fault as an error."""
    for finding in evaluation.findings:
        if finding.is_fault:
            raise error_of(finding, ship_speed)
    assert evaluation.trace is not None
    return evaluation.trace


def recipe_coverage(case: Case, recipe: Recipe) -> Coverage:
    coverage = coverage_of(recipe.choices["propulsion_point"], case)
    if isinstance(coverage, Finding):
        raise error_of(coverage, frozen([]))
    return coverage


def warnings_as_dicts(notes: Iterable[Note]) -> list[dict[str, str]]:
    return [{"kind": note.kind, "message": note.message} for note in notes]


@attrs.frozen(eq=False, repr=False)
class Prediction:
    """Power and rpm at some speeds. Arrays are SI; `points` has the units of a tank report."""

    _prepared: Prepared
    _trace: Trace
    recipe: Recipe
    speed: Array
    warnings: tuple[Note, ...]
    trials: Score | None
    uncertainty: dict[str, Any] | None = None
    at_power: tuple[dict[str, Any], ...] = ()

    def __repr__(self) -> str:
        return f"<Prediction for {self.case.name!r} at {len(self.speed)} speeds>"

    @property
    def case(self) -> Case:
        """The case as the methods read it, with raw tests corrected."""
        return self._prepared.case

    def _by_speed(self, value: Value) -> Array:
        return np.broadcast_to(np.ravel(value), self.speed.shape)

    @property
    def resistance(self) -> Array:
        return self._by_speed(self._trace.resistance)

    @property
    def delivered_power(self) -> Array:
        return self._by_speed(self._trace.delivered_power)

    @property
    def brake_power(self) -> Array:
        return self.delivered_power / self.case.efficiency("P_B")

    @property
    def revolutions(self) -> Array:
        return self._by_speed(self._trace.revolutions)

    @property
    def points(self) -> list[dict[str, float | None]]:
        """One row for each speed. The wakes are None where the tests cannot give them."""
        trace, known = self._trace, bool(self._trace.wake.known.all())
        columns: dict[str, Value | None] = {
            "speed_knots": (self.speed / KNOT).round(10),
            "form_factor": trace.coefficients.k_ship,
            "resistance_kN": self.resistance / 1e3,
            "effective_power_kW": self.resistance * self.speed / 1e3,
            "thrust_deduction": trace.analysis.thrust_deduction,
            "wake_model": trace.wake.model if known else None,
            "wake_ship": trace.wake.ship if known else None,
            "relative_rotative_efficiency": trace.analysis.relative_rotative_efficiency,
            "rpm": self.revolutions * 60,
            "delivered_power_kW": self.delivered_power / 1e3,
            "shaft_power_kW": self.delivered_power / self.case.efficiency("P_S") / 1e3,
            "brake_power_kW": self.brake_power / 1e3,
        }
        return [
            {key: None if c is None else float(self._by_speed(c)[i]) for key, c in columns.items()}
            for i in range(len(self.speed))
        ]

    @property
    def propulsion_table(self) -> str:
        """The section of the case that the propulsion factors came from."""
        return self.case.section_of(self._trace.analysis.test)

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance_of(self.recipe.grid(), self._prepared)

    def explain(self) -> list[Step]:
        """Every intermediate, in the field's symbols."""
        return explain(self._trace, self.recipe, self.propulsion_table, len(self.speed))

    def to_dict(self) -> dict[str, Any]:
        return {
            "case": describe_case(self.case),
            "recipe": self.recipe.names(),
            "options": {stage: c.method.options() for stage, c in self.recipe.choices.items()},
            "propulsion_table": self.propulsion_table,
            "points": self.points,
            "trials": None if self.trials is None else self.trials.to_dict(),
            "uncertainty": self.uncertainty,
            "at_power": list(self.at_power),
            "warnings": warnings_as_dicts(self.warnings),
            "provenance": self.provenance,
        }


def trace_of(prediction: Prediction) -> Trace:
    """The intermediates, for towtank's own use; they are no part of the public surface."""
    return prediction._trace


def predict(prepared: Prepared, recipe: Recipe, ship_speed: Array | None = None) -> Prediction:
    """Predict at these speeds [m/s], or else at those of the propulsion test."""
    case = prepared.case
    if ship_speed is None:
        ship_speed = recipe_coverage(case, recipe).speeds * case.speed_scale
    evaluation = evaluate(case, recipe.grid(), ship_speed, explain=True)
    trace = sound_trace(evaluation, ship_speed)
    notes = [*prepared.notes, *(found.note(ship_speed) for found in evaluation.findings)]
    score, left_out = score_recipe(case, recipe)
    notes += [Note("data_quality", point.text) for point in left_out]
    return Prediction(
        prepared, trace, recipe, frozen(ship_speed), tuple(dict.fromkeys(notes)), score
    )


def beyond_margin(coverage: Coverage, case: Case, ship_speed: Array) -> list[str | None]:
    """For each speed, why the tests cannot reach it, if they cannot."""
    reason = (
        f"it is more than {MARGIN:.0%} beyond the tested range, {describe_coverage(coverage, case)}"
    )
    return [None if fine else reason for fine in coverage.allows(ship_speed / case.speed_scale)]


def score_recipe(case: Case, recipe: Recipe) -> tuple[Score | None, tuple[LeftOut, ...]]:
    """The score on every trial point that the recipe reaches, and the points it does not."""
    if case.trials is None:
        return None, ()
    coverage = recipe_coverage(case, recipe)
    trials, left_out = leave_out(case.trials, beyond_margin(coverage, case, case.trials.V))
    if trials is None:
        return None, left_out
    evaluation = evaluate(case, recipe.grid(), trials.V)
    power, revolutions = evaluation.delivered_power.ravel(), evaluation.revolutions.ravel()
    fault = next((found.text for found in evaluation.findings if found.is_fault), None)
    sound = np.isfinite(power)
    trials, failed = leave_out(trials, [None if fine else fault for fine in sound])
    left_out += failed
    if trials is None:
        return None, left_out
    power = power[sound] / case.efficiency(trials.power_kind)
    return Score(trials, power, revolutions[sound], left_out), left_out


def with_added_resistance(case: Case, recipe: Recipe, ship_speed: Array, added: Value) -> Trace:
    """The chain with a force [N] added to the ship's resistance."""
    return sound_trace(
        evaluate(case, recipe.grid(), ship_speed, added_resistance=added), ship_speed
    )


def load_variation(case: Case, recipe: Recipe, ship_speed: Array) -> tuple[Array, Array]:
    """η_D, and ξ_P in η_D/η_D,ideal = 1 + ξ_P ΔR/R, from 10 % less to 10 % more resistance."""
    calm = with_added_resistance(case, recipe, ship_speed, 0.0)
    lighter, heavier = (
        (1 + share)
        * calm.delivered_power
        / with_added_resistance(case, recipe, ship_speed, share * calm.resistance).delivered_power
        for share in (-0.1, 0.1)
    )
    return calm.resistance * ship_speed / calm.delivered_power, (heavier - lighter) / 0.2
