"""`towtank.calibrate`."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

import attrs

from towtank.api.arguments.cases import CaseLike, as_list
from towtank.api.arguments.excluded import split_excluded
from towtank.api.arguments.selection import RecipeLike, registry_or_installed, select_recipe, words
from towtank.api.calibrate.cases import (
    distinct_cases,
    fit_what_can_be,
    predict_each,
    recipe_warnings,
    score_before,
)
from towtank.api.calibrate.result import Calibration as Calibration
from towtank.readers.recipe_file import is_file_name
from towtank_core import Correlation, Note, WakeScaling
from towtank_core.calibration.fleet_calibration import FleetCalibration
from towtank_core.calibration.parameters import (
    TRIAL_CORRECTIONS,
    Correction,
    Parameter,
    fitted_names,
    parameters_of,
)
from towtank_core.calibration.problem import FitProblem
from towtank_core.calibration.trial_sets import ScoredSet
from towtank_core.calibration.varying_factors import Variation, trends_of, without_trends
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import prepared_of, trace_of
from towtank_core.trials.factors.fleet import CONSTANT
from towtank_core.trials.factors.hulls import unnamed_hull_notes
from towtank_core.trials.factors.trends import implausible_c_p
from towtank_plugins import Registry
from towtank_plugins.registry import aware_of
from towtank_plugins.specs import Spec

# C_A is fitted as the option `c_a` of the built-in correlation `given`.
_CONSTANT_C_A = "given"
_CORRECTIONS = {"c_a": Correction(0, 0.005, "allowance"), **TRIAL_CORRECTIONS}
_CALIBRATED = ", calibrated"  # ends the name of a calibrated recipe


def calibrate(
    cases: CaseLike | Iterable[CaseLike],
    recipe: RecipeLike | None = None,
    *,
    fit: str | Iterable[str],
    trends: bool = False,
    by: str | None = None,
    exclude: str | Iterable[str] = (),
    registry: Registry | None = None,
    **methods: Spec,
) -> Calibration:
    """Fit a facility's corrections, or any options of the recipe's methods, to the trials.

    Args:
        fit: "c_a", "c_p,c_n" or "delta_cfc,delta_wc"; and with or without them, options such as
            "wake_scaling.exponent". A fitted C_A replaces that of the recipe.
        cases: A case that fails is named and left out.
        trends: Let C_P and C_N vary with the ship's length, block coefficient and B/T.
        by: A label of the cases. Each of its values gets its own C_P and C_N.
        exclude: The names of cases or hulls to leave out.
    """
    registry = registry_or_installed(registry)
    listed_cases, failed_cases = split_excluded(as_list(cases, registry), exclude)
    names = fitted_names(words(fit), _CORRECTIONS)
    named_recipe = select_recipe(registry, recipe, {}, listed_cases)
    given_recipe = select_recipe(registry, named_recipe, methods, listed_cases)
    registry = aware_of(registry, given_recipe.grid())
    # A wrong name is refused here, before any case is read.
    asked = parameters_of(names, _fittable(given_recipe, names, registry), _CORRECTIONS)
    variation = Variation.asked(trends, by, names, given_recipe)

    base = attrs.evolve(given_recipe, fleet=None)  # an earlier scatter is of an earlier fit
    if variation.model != CONSTANT:
        base = without_trends(base)
    predictions, unpredictable = predict_each(listed_cases, base, asked, registry)
    distinct, case_warnings = distinct_cases(predictions, base)

    c_a = float(trace_of(distinct[0]).coefficients.c_a.mean())
    start = _fittable(base, names, registry, c_a)
    problem = FitProblem(start, parameters_of(names, start, _CORRECTIONS))
    calibration, fitted, unfittable = fit_what_can_be(problem, distinct, variation)

    calibrated = attrs.evolve(calibration.recipe, name=_calibrated_name(given_recipe, asked))
    before = []
    for prediction, scored in zip(fitted, calibration.with_constants, strict=True):
        before.append(ScoredSet(scored.trial_set, score_before(prediction, given_recipe)))
    return Calibration(
        recipe=calibrated,
        started_from=_described(recipe, named_recipe, given_recipe),
        before=before,
        failed_cases=[*failed_cases, *unpredictable, *unfittable],
        warnings=(
            *calibration.statistics.warnings,
            *_fleet_warnings(problem, calibration),
            *case_warnings,
            *recipe_warnings(calibrated),
        ),
        fleet_calibration=calibration,
        prepared_cases=[prepared_of(prediction) for prediction in fitted],
    )


def _fittable(recipe: Recipe, names: Sequence[str], registry: Registry, c_a: float = 0.0) -> Recipe:
    """The recipe with a correlation that has the corrections to be fitted among its options."""
    choice = recipe.choices[Correlation.stage]
    if "c_a" in names:
        kept = {option: getattr(choice.method, option) for option in Correlation.model_fields}
        choice = registry.choose(Correlation.stage, {"method": _CONSTANT_C_A, "c_a": c_a, **kept})
        choice = attrs.evolve(choice, trends=trends_of(recipe))
    if "c_n" in names:
        choice = choice.with_options(c_np=None)
    return recipe.using(choice)


def _fleet_warnings(problem: FitProblem, calibration: FleetCalibration) -> list[Note]:
    trial_sets = [scored.trial_set for scored in calibration.with_constants]
    messages = []
    if calibration.fleet.hulls.count == 1:
        unit = "case" if len(trial_sets) == 1 else "hull"
        messages.append(f"one {unit} cannot show how these values carry over to another design")
    fits_wake = any(parameter.stage == WakeScaling.stage for parameter in problem.parameters)
    if fits_wake and not any(trial_set.has_rpm for trial_set in trial_sets):
        messages.append("the trials give no rpm, so they fix a wake only poorly")
    if trends_of(problem.recipe) is not None:
        messages.append(
            "the recipe keeps the trends or groups that it had. If they came from these same "
            "ships, the held-out error is too small; to fit them anew, give --fit c_p,c_n with "
            "--trends or --by"
        )
    notes = [Note("data_quality", message) for message in messages]
    if "c_p" in calibration.statistics.pooled.values:
        notes += implausible_c_p(calibration.statistics.pooled.values["c_p"])
    return [*notes, *unnamed_hull_notes([trial_set.case for trial_set in trial_sets])]


def _described(reference: RecipeLike | None, named_recipe: Recipe, given_recipe: Recipe) -> str:
    """Such as "ittc78 with wake_scaling=none". A recipe file goes by the file's name."""
    name, labels = named_recipe.name or "the recipe", named_recipe.labels()
    if isinstance(reference, PathLike) or (isinstance(reference, str) and is_file_name(reference)):
        name = Path(reference).name
    changes = [
        f"{stage}={label}"
        for stage, label in given_recipe.labels().items()
        if label != labels[stage]
    ]
    return f"{name} with {', '.join(changes)}" if changes else name


def _calibrated_name(recipe: Recipe, parameters: Sequence[Parameter]) -> str:
    """The recipe is named after the first method that has an option fitted, if there is one."""
    for parameter in parameters:
        if not parameter.is_correction:
            return f"{recipe.choices[parameter.stage].name}_fitted"
    return (recipe.name or "recipe").removesuffix(_CALIBRATED) + _CALIBRATED
