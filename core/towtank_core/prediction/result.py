"""One recipe on one case: the study with a single method for each stage."""

from copy import deepcopy
from typing import Any, NotRequired, TypedDict

import attrs

from towtank_core.case.model import Case
from towtank_core.chain.estimation import speeds_to_show
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.chain.trace import PropulsionTrace, Trace
from towtank_core.errors import NotApplicable
from towtank_core.notebook import notebook_table
from towtank_core.notes import Note, WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import Array, frozen
from towtank_core.prediction.against_trials import score_recipe
from towtank_core.prediction.attainable import AtPowerDict
from towtank_core.prediction.calibrated_recipe import TrendsDict, trends_dict, trends_of
from towtank_core.prediction.explain import Step, StepDict, explain
from towtank_core.prediction.points import PointDict, by_speed, points_of
from towtank_core.prediction.provenance import (
    CaseDict,
    ProvenanceDict,
    describe_case,
    provenance_of,
)
from towtank_core.prediction.tracing import checked_coverage, checked_trace
from towtank_core.prediction.trial_interval import (
    TrialIntervalDict,
    trial_interval,
    unlike_fleet_notes,
)
from towtank_core.prediction.uncertainty import UncertaintyDict
from towtank_core.trials.scoring import Score, ScoreDict


class PredictionDict(TypedDict):
    case: CaseDict
    recipe: dict[str, str]
    options: dict[str, dict[str, Any]]
    trends: TrendsDict | None
    propulsion_table: str | None
    points: list[PointDict]
    trial_interval: TrialIntervalDict | None
    trials: ScoreDict | None
    uncertainty: UncertaintyDict | None
    at_power: list[AtPowerDict]
    warnings: list[WarningDict]
    provenance: ProvenanceDict
    explain: NotRequired[list[StepDict]]


@attrs.frozen(eq=False, repr=False)
class Prediction:
    """Power and rpm at some speeds. Arrays are SI; `points` has the units of a tank report.

    Attributes:
        trials: The score against the case's sea trials, if it has any that the recipe reaches.
        uncertainty: The Monte Carlo intervals, if they were asked for.
        at_power: The speed and rpm at each power that was stated.
    """

    _prepared: Prepared
    _scope: Scope
    _trace: Trace
    recipe: Recipe
    speed: Array
    warnings: tuple[Note, ...]
    trials: Score | None
    uncertainty: UncertaintyDict | None = None
    at_power: tuple[AtPowerDict, ...] = ()

    def __repr__(self) -> str:
        return f"<Prediction for {self.case.name!r} at {len(self.speed)} speeds>"

    def _repr_html_(self) -> str:
        remarks = [describe_case(self.case)["notes"], *(note.message for note in self.warnings)]
        return notebook_table(self.case.name, self.points, filter(None, remarks))

    @property
    def case(self) -> Case:
        """The case as the methods read it, with raw tests corrected."""
        return self._prepared.case

    @property
    def resistance(self) -> Array:
        return by_speed(self._trace.resistance, self.speed)

    @property
    def effective_power(self) -> Array:
        return self.resistance * self.speed

    @property
    def has_propulsion(self) -> bool:
        """False where the data end at the resistance. The other powers and the rpm then raise."""
        return self._scope.has_propulsion

    @property
    def _propulsion(self) -> PropulsionTrace:
        if self._scope.why_no_propulsion is not None:
            raise NotApplicable(f"{self.case.name}: {self._scope.why_no_propulsion.message}")
        return self._trace.propelled

    @property
    def delivered_power(self) -> Array:
        return by_speed(self._propulsion.delivered_power, self.speed)

    @property
    def brake_power(self) -> Array:
        return self.delivered_power / self.case.efficiency("P_B")

    @property
    def revolutions(self) -> Array:
        return by_speed(self._propulsion.revolutions, self.speed)

    @property
    def points(self) -> list[PointDict]:
        """One row for each speed. A figure is None where the tests cannot give it."""
        return points_of(self._trace, self.speed)

    @property
    def trial_interval(self) -> TrialIntervalDict | None:
        """Where 95 % of the ship's trial points should fall. It needs a calibrated recipe."""
        if self.recipe.fleet is None or not self.has_propulsion:
            return None
        return trial_interval(
            self.recipe.fleet, self.speed, self.delivered_power, self.brake_power, self.revolutions
        )

    @property
    def propulsion_table(self) -> str | None:
        """The section of the case that the propulsion factors came from."""
        return self.case.section_of(self._trace.test) if self.has_propulsion else None

    @property
    def provenance(self) -> ProvenanceDict:
        return provenance_of(recipe_as_run(self).grid(), self._prepared)

    def explain(self) -> list[Step]:
        """Every intermediate, in the field's symbols."""
        return explain(self._trace, recipe_as_run(self), self.speed)

    def to_dict(self) -> PredictionDict:
        recipe = recipe_as_run(self)
        choices, trends = recipe.choices, trends_of(recipe)
        return {
            "case": describe_case(self.case),
            "recipe": recipe.names(),
            "options": {stage: choice.method.options() for stage, choice in choices.items()},
            "trends": None if trends is None else trends_dict(trends, self.case),
            "propulsion_table": self.propulsion_table,
            "points": self.points,
            "trial_interval": self.trial_interval,
            "trials": None if self.trials is None else self.trials.to_dict(),
            "uncertainty": deepcopy(self.uncertainty),
            "at_power": deepcopy(list(self.at_power)),
            "warnings": warnings_as_dicts(self.warnings),
            "provenance": self.provenance,
        }


# These are functions, and not properties, to keep them off the public surface.
def prepared_of(prediction: Prediction) -> Prepared:
    return prediction._prepared


def trace_of(prediction: Prediction) -> Trace:
    return prediction._trace


def recipe_as_run(prediction: Prediction) -> Recipe:
    """The recipe with the fallback in the place of each method that this case cannot use."""
    return prediction._trace.recipe_as_run(prediction.recipe)


def predict(prepared: Prepared, recipe: Recipe, ship_speed: Array | None = None) -> Prediction:
    """Predict at these speeds [m/s], or else at those of the propulsion test."""
    case = prepared.case
    scope = Scope.of(case, recipe.grid())
    if ship_speed is None:
        ship_speed = speeds_to_show(case, checked_coverage(scope)) * case.speed_scale
    evaluation = evaluate(scope, ship_speed, explain=True)
    trace = checked_trace(evaluation, ship_speed)
    score, trial_notes = score_recipe(scope)

    notes = [] if scope.why_no_propulsion is None else [scope.why_no_propulsion]
    notes += prepared.notes
    notes += [conflict.note() for conflict in scope.conflicts()]
    notes += [finding.note(ship_speed) for finding in evaluation.findings]
    notes += trial_notes
    if scope.has_propulsion:
        notes += unlike_fleet_notes(recipe, case)
    warnings = tuple(dict.fromkeys(notes))
    return Prediction(prepared, scope, trace, recipe, frozen(ship_speed), warnings, score)
