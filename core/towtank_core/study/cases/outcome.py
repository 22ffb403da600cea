"""Evaluate every combination on one case, and sum up what a fleet needs of it."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.blocks import evaluate_grid
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import Finding, faults_among, mask_of
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Grid, Recipe, index_of, shape_of
from towtank_core.chain.scope import Scope
from towtank_core.chain.spot_checks import spot_check
from towtank_core.errors import InputError, NotApplicable, PredictionError
from towtank_core.notes import INCONSISTENT, Note
from towtank_core.numerics.arrays import Mask, unbroadcast
from towtank_core.study.case_study import CaseStudy, score_recipe
from towtank_core.study.cases.exclusions import exclusions_by_faults, exclusions_without_data
from towtank_core.study.cases.grids import CaseGrids, GridResults
from towtank_core.study.cases.speeds import StudySpeeds, choose_speeds
from towtank_core.study.cases.trial_errors import TrialErrors
from towtank_core.study.influence import methods_in
from towtank_core.study.plan import Plan, PlannedGrid
from towtank_core.study.size import check_size
from towtank_core.trials.scoring import Score


@attrs.frozen(eq=False)
class CaseOutcome:
    """What a study keeps of a case, and the arrays that it adds to the fleet's totals.

    Attributes:
        has_result: Marks the combinations that have a result at every speed.
        included: Marks those of them that the study ranks.
        errors: Every combination's errors against the trials, if the case has trials.
    """

    study: CaseStudy
    has_result: Mask
    included: Mask
    warnings: Sequence[Finding]
    errors: TrialErrors | None


def study_case(plan: Plan, prepared: Prepared) -> CaseOutcome:
    case, request = prepared.case, plan.request
    scope = Scope.of(case, plan.with_propulsion.grid)
    planned = plan.grid_for(scope.has_propulsion)
    speeds = choose_speeds(scope, request.ship_speed)
    check_size(planned.grid, len(speeds.speed))

    evaluated = _evaluate(scope, speeds)
    exclusions = _exclusions(case, planned, evaluated)
    included = _consistent(planned, evaluated) if request.consistent else evaluated.has_result
    methods = frozenset(methods_in(planned.grid, evaluated.has_result))
    for stage, method in request.required:
        if (stage, method) not in methods:
            raise NotApplicable(f"it cannot use {stage}={method}, which is required")

    errors = None
    named: dict[str, Score | str] = {}
    unphysical: dict[str, str] = {}
    fallback_notes: list[Note] = []
    if speeds.trials is not None:
        errors = TrialErrors.of(case, speeds.trials, evaluated.results.at(speeds.of_trials))
        named, unphysical, fallback_notes = _score_named(
            case, speeds.trials, request.recipes, evaluated
        )

    grids = CaseGrids(
        planned,
        evaluated.results.at(speeds.of_spread),
        evaluated.has_result,
        included,
        evaluated.warnings,
        None if errors is None else errors.trial_scatter,
    )
    study = CaseStudy(
        prepared=prepared,
        trials=speeds.trials,
        left_out=speeds.left_out,
        has_propulsion=planned.has_propulsion,
        grid_notes=tuple(dict.fromkeys([*evaluated.grid_notes, *fallback_notes])),
        named=named,
        unphysical=unphysical,
        methods=methods,
        exclusions=exclusions,
        results=grids.summary if plan.is_fleet else grids,
    )
    return CaseOutcome(study, evaluated.has_result, included, evaluated.warnings, errors)


@attrs.frozen(eq=False)
class _Evaluated:
    """A grid's results on a case, with what the methods said, sorted by kind."""

    grid: Grid
    results: GridResults
    has_result: Mask
    faults: list[Finding]
    warnings: list[Finding]
    grid_notes: tuple[Note, ...]


def _evaluate(scope: Scope, speeds: StudySpeeds) -> _Evaluated:
    shape = shape_of(scope.grid)
    evaluation = evaluate_grid(scope, speeds.speed)
    results = GridResults.of(speeds.speed, evaluation)
    faults = faults_among(evaluation.findings)
    has_result = _unaffected_by(faults, shape)

    checked = slice(None) if speeds.trials is None else speeds.of_trials
    checked_arrays = [values[0, ..., checked] for values in evaluation.arrays]
    mixing_faults = list(spot_check(scope, speeds.speed[checked], checked_arrays, has_result))
    if mixing_faults:
        faults += mixing_faults
        has_result = _unaffected_by(faults, shape)
        results = results.without(mask_of(mixing_faults, shape))

    warnings = []
    grid_notes = [] if scope.why_no_propulsion is None else [scope.why_no_propulsion]
    for finding in evaluation.findings:
        if finding.of_grid:
            grid_notes.append(finding.note())
        elif not finding.is_fault:
            warnings.append(finding.at_every_speed())
    distinct_notes = tuple(dict.fromkeys(grid_notes))
    return _Evaluated(scope.grid, results, has_result, faults, warnings, distinct_notes)


def _unaffected_by(findings: Sequence[Finding], shape: tuple[int, ...]) -> Mask:
    return np.broadcast_to(~unbroadcast(mask_of(findings, shape)), shape)


def _exclusions(case: Case, planned: PlannedGrid, evaluated: _Evaluated) -> tuple[Exclusion, ...]:
    """The methods that cost results. If no result is left, they are raised as an error."""
    exclusions = (
        *exclusions_without_data(planned.dropped, planned.shape, case),
        *exclusions_by_faults(evaluated.faults, planned.shape, evaluated.results.speed, case),
    )
    if not unbroadcast(evaluated.has_result).any():
        lines = [f"\n  {cause.stage}={cause.method}: {cause.reason}" for cause in exclusions]
        raise PredictionError(f"no combination gives a result:{''.join(lines)}")
    return exclusions


def _consistent(planned: PlannedGrid, evaluated: _Evaluated) -> Mask:
    flags = [warning for warning in evaluated.warnings if warning.kind in INCONSISTENT]
    consistent = evaluated.has_result & _unaffected_by(flags, planned.shape) & ~planned.mismatched
    if not consistent.any():
        raise InputError("no combination is consistent; drop --consistent, or widen --use")
    return consistent


def _score_named(
    case: Case, trials: Trials, recipes: Mapping[str, Recipe], evaluated: _Evaluated
) -> tuple[dict[str, Score | str], dict[str, str], list[Note]]:
    """Each named recipe's score, the first reason why one is unphysical, and the fallbacks used."""
    scores: dict[str, Score | str] = {}
    unphysical: dict[str, str] = {}
    fallback_notes: list[Note] = []
    power, revolutions = evaluated.results.power, evaluated.results.revolutions
    flaws = [warning for warning in evaluated.warnings if warning.kind == "unphysical"]
    for name, recipe in recipes.items():
        place = index_of(evaluated.grid, recipe)
        if place is None or revolutions is None or not evaluated.has_result[place]:
            scores[name], warnings = score_recipe(case, trials, recipe)
            fallback_notes += [warning.note() for warning in warnings if warning.of_grid]
        else:
            at_trials = slice(len(trials.V))
            scores[name] = Score.of(
                case, trials, power[place][at_trials], revolutions[place][at_trials]
            )
            places = [np.array([method_number]) for method_number in place]
            warnings = [flaw for flaw in flaws if flaw.holds_at(places).any()]
        reasons = [warning.text for warning in warnings if warning.kind == "unphysical"]
        if reasons:
            unphysical[name] = reasons[0]
    return scores, unphysical, fallback_notes
