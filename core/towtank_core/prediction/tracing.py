"""Run the chain for one recipe, and turn its first fault into an error."""

from collections.abc import Iterable

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import Evaluation, evaluate
from towtank_core.chain.findings import NOT_APPLICABLE, Finding
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.chain.trace import Trace
from towtank_core.errors import NotApplicable, PredictionError, TowtankError
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.numerics.speeds import Coverage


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


def propelled_trace(
    case: Case, recipe: Recipe, ship_speed: Array, added_resistance: Value = 0.0
) -> Trace:
    """The chain all the way to power and rpm, perhaps with a force [N] added to the resistance.

    Its warnings are in `trace.log.findings`.
    """
    scope = Scope(case, recipe.grid())
    evaluation = evaluate(scope, ship_speed, added_resistance=added_resistance)
    return checked_trace(evaluation, ship_speed)


def checked_coverage(scope: Scope) -> Coverage:
    """The model speeds at which the one recipe of this scope can answer."""
    (coverage,) = scope.coverages()
    if isinstance(coverage, Finding):
        raise error_of(coverage, frozen([]))
    return coverage


def recipe_coverage(case: Case, recipe: Recipe) -> Coverage:
    return checked_coverage(Scope.of(case, recipe.grid()))
