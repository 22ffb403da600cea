"""One recipe on one case: the study with a single method for each stage."""

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import POWER_KINDS, Trials
from towtank_core.chain.estimation import speeds_to_show
from towtank_core.chain.evaluation import Evaluation, evaluate, evaluate_towed
from towtank_core.chain.findings import NOT_APPLICABLE, Finding
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.reach import (
    coverage_of,
    declared,
    describe_coverage,
    resistance_only,
    towed_coverage,
)
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.trace import TowedTrace, Trace
from towtank_core.errors import NotApplicable, PredictionError, TowtankError
from towtank_core.notebook import notebook_table
from towtank_core.notes import Note, warnings_as_dicts
from towtank_core.numerics.arrays import KNOT, Array, Value, frozen, in_knots
from towtank_core.numerics.speeds import MARGIN, Coverage, interpolate_runs
from towtank_core.prediction.explain import Step, explain
from towtank_core.prediction.implied import implied_by
from towtank_core.prediction.provenance import describe_case, provenance_of
from towtank_core.trials.scoring import LeftOut, Score, leave_out

_PROPULSION_KEYS = (
    "thrust_deduction",
    "wake_model",
    "wake_ship",
    "relative_rotative_efficiency",
    "rpm",
    "delivered_power_kW",
    "shaft_power_kW",
    "brake_power_kW",
)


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


def raise_any_fault(findings: Iterable[Finding], ship_speed: Array) -> None:
    for finding in findings:
        if finding.is_fault:
            raise error_of(finding, ship_speed)


def checked_trace(evaluation: Evaluation, ship_speed: Array) -> Trace:
    """The intermediates, or the first fault as an error."""
    raise_any_fault(evaluation.findings, ship_speed)
    assert evaluation.trace is not None
    return evaluation.trace


def recipe_coverage(case: Case, recipe: Recipe) -> Coverage:
    if resistance_only(case, recipe.grid()):
        return towed_coverage(case)
    coverage = coverage_of(recipe.choices["propulsion_point"], case)
    if isinstance(coverage, Finding):
        raise error_of(coverage, frozen([]))
    return coverage


@attrs.frozen(eq=False, repr=False)
class Prediction:
    """Power and rpm at some speeds. Arrays are SI; `points` has the units of a tank report."""

    _prepared: Prepared
    _trace: TowedTrace
    recipe: Recipe
    speed: Array
    warnings: tuple[Note, ...]
    trials: Score | None
    uncertainty: dict[str, Any] | None = None
    at_power: tuple[dict[str, Any], ...] = ()

    def __repr__(self) -> str:
        return f"<Prediction for {self.case.name!r} at {len(self.speed)} speeds>"

    def _repr_html_(self) -> str:
        remarks = [describe_case(self.case)["notes"], *(note.message for note in self.warnings)]
        return notebook_table(self.case.name, self.points, filter(None, remarks))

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
    def effective_power(self) -> Array:
        return self.resistance * self.speed

    @property
    def has_propulsion(self) -> bool:
        """False where the data end at the resistance. The other powers and the rpm then raise."""
        return isinstance(self._trace, Trace)

    @property
    def _propelled(self) -> Trace:
        if not isinstance(self._trace, Trace):
            note = resistance_only(self.case, self.recipe.grid())
            raise NotApplicable(f"{self.case.name}: {note.message if note else ''}")
        return self._trace

    @property
    def delivered_power(self) -> Array:
        return self._by_speed(self._propelled.delivered_power)

    @property
    def brake_power(self) -> Array:
        return self.delivered_power / self.case.efficiency("P_B")

    @property
    def revolutions(self) -> Array:
        return self._by_speed(self._propelled.revolutions)

    @property
    def points(self) -> list[dict[str, float | None]]:
        """One row for each speed. A figure is None where the tests cannot give it."""
        towed = self._trace
        columns: dict[str, Value | None] = {
            "speed_knots": (self.speed / KNOT).round(10),
            "form_factor": towed.coefficients.k_ship,
            "resistance_kN": self.resistance / 1e3,
            "effective_power_kW": self.effective_power / 1e3,
            **dict.fromkeys(_PROPULSION_KEYS),
            "residuary_coefficient": towed.residuary,
            "total_coefficient": towed.total_ship,
            **self._attitude(),
        }
        if isinstance(towed, Trace):
            known = towed.wake.known.all()
            figures = (
                towed.demand.analysis.thrust_deduction,
                towed.wake.model if known else None,
                towed.wake.ship if known else None,
                towed.demand.analysis.relative_rotative_efficiency,
                self.revolutions * 60,
                *(self.delivered_power / self.case.efficiency(kind) / 1e3 for kind in POWER_KINDS),
            )
            columns |= zip(_PROPULSION_KEYS, figures, strict=True)
        lists = [
            [None] * len(self.speed)
            if c is None
            else [None if math.isnan(v) else v for v in self._by_speed(c).tolist()]
            for c in columns.values()
        ]
        return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]

    def _attitude(self) -> dict[str, Array | None]:
        """The towed model's sinkage and trim at ship scale, with their own signs."""
        test, speed = self.case.resistance, self.speed / self.case.speed_scale

        def scaled(column: Array | None, factor: float) -> Array | None:
            if test is None or column is None:
                return None
            return np.where(
                Coverage.of(test.V).allows(speed),
                factor * interpolate_runs(test.V, column, speed),
                np.nan,
            )

        return {
            "sinkage_m": scaled(test.sinkage if test else None, self.case.scale),
            "trim_deg": scaled(test.trim if test else None, 180 / np.pi),
        }

    @property
    def propulsion_table(self) -> str | None:
        """The section of the case that the propulsion factors came from."""
        return self.case.section_of(self._trace.test) if self.has_propulsion else None

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance_of(self.recipe.grid(), self._prepared)

    def explain(self) -> list[Step]:
        """Every intermediate, in the field's symbols."""
        return explain(self._trace, self.recipe, len(self.speed))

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


def prepared_of(prediction: Prediction) -> Prepared:
    return prediction._prepared


def trace_of(prediction: Prediction) -> TowedTrace:
    """The intermediates, for towtank's own use; they are no part of the public surface."""
    return prediction._trace


def predict(prepared: Prepared, recipe: Recipe, ship_speed: Array | None = None) -> Prediction:
    """Predict at these speeds [m/s], or else at those of the propulsion test."""
    case = prepared.case
    if ship_speed is None:
        ship_speed = speeds_to_show(case, recipe_coverage(case, recipe)) * case.speed_scale
    short = resistance_only(case, recipe.grid())
    evaluation = (
        evaluate_towed(case, recipe.grid(), ship_speed)
        if short
        else evaluate(case, recipe.grid(), ship_speed, explain=True)
    )
    raise_any_fault(evaluation.findings, ship_speed)
    trace = evaluation.trace
    assert trace is not None
    notes = [
        *filter(None, [short]),
        *prepared.notes,
        *(found.note() for found in declared(recipe.grid(), short is not None)),
        *(found.note(ship_speed) for found in evaluation.findings),
    ]
    score, left_out = (None, ()) if short else score_recipe(case, recipe)
    notes += [Note("data_quality", point.text) for point in left_out] + _unexplained(score)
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
    if fault := next((found.text for found in evaluation.findings if found.is_fault), None):
        sound = np.isfinite(evaluation.delivered_power.ravel())
        trials, failed = leave_out(trials, [None if fine else fault for fine in sound])
        left_out += failed
        if trials is None:
            return None, left_out
        evaluation = evaluate(case, recipe.grid(), trials.V)
    return attrs.evolve(
        score_of(trials, checked_trace(evaluation, trials.V)), left_out=left_out
    ), left_out


def score_of(trials: Trials, trace: Trace) -> Score:
    """From one recipe's trace at the trial speeds."""
    score = Score.of(trace.coefficients.case, trials, trace.delivered_power, trace.revolutions)
    return attrs.evolve(score, implied=implied_by(trials, trace))


def _unexplained(score: Score | None) -> list[Note]:
    if score is None or score.implied is None or score.trials.n is None:
        return []
    if not (lost := np.isnan(score.implied.delta_cfc)).any():
        return []
    message = (
        f"at {in_knots(score.trials.V[lost])}, the trial's power and rpm have no point on the "
        "propeller's curves, so they imply no wake; check the rpm and the diameter"
    )
    return [Note("data_quality", message)]


def with_added_resistance(case: Case, recipe: Recipe, ship_speed: Array, added: Value) -> Trace:
    """The chain with a force [N] added to the ship's resistance."""
    return checked_trace(
        evaluate(case, recipe.grid(), ship_speed, added_resistance=added), ship_speed
    )
