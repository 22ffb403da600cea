"""`towtank.calibrate`."""

from collections.abc import Iterable, Sequence

import attrs

from towtank.api.arguments.cases import CaseLike, as_list, name_of, prepare_case
from towtank.api.arguments.selection import (
    Cases,
    RecipeLike,
    registry_or_installed,
    select_recipe,
    words,
)
from towtank_core import Correlation, InputError, Note, TowtankError, WakeScaling
from towtank_core.calibration.export import (
    CasePointDict,
    StatisticsDict,
    measures_of,
    point_dicts,
    statistics_dict,
)
from towtank_core.calibration.parameters import (
    TRIAL_CORRECTIONS,
    Correction,
    Parameter,
    fitted_names,
    parameters_of,
    with_values,
)
from towtank_core.calibration.problem import FitProblem, TrialSet
from towtank_core.calibration.statistics import FitStatistics, ScoredSet, fit_fleet
from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.notebook import notebook_table
from towtank_core.notes import WarningDict, warnings_as_dicts
from towtank_core.prediction.provenance import (
    CaseDict,
    ProvenanceDict,
    ReferenceDict,
    describe_case,
    provenance,
    references,
)
from towtank_core.prediction.result import Prediction, predict, prepared_of, trace_of
from towtank_core.study.case_study import FailedCase, FailedCaseDict
from towtank_core.trials.scoring import Measures
from towtank_plugins import Registry
from towtank_plugins.registry import aware_of
from towtank_plugins.specs import Spec

# C_A is fitted as the option `c_a` of the built-in correlation `given`.
_CONSTANT_C_A = "given"
_CORRECTIONS = {"c_a": Correction(0, 0.005, "allowance"), **TRIAL_CORRECTIONS}


class CalibrationDict(StatisticsDict):
    before: Measures
    points_before: list[CasePointDict]
    recipe: dict[str, str]
    cases: list[CaseDict]
    failed_cases: list[FailedCaseDict]
    warnings: list[WarningDict]
    references: list[ReferenceDict]
    provenance: ProvenanceDict


@attrs.frozen(eq=False, repr=False)
class Calibration:
    """A recipe that is fitted to sea trials.

    Attributes:
        recipe: The calibrated recipe, which `predict` takes.
        statistics: The fitted values, their standard errors, and the errors that remain.
        before: Each case, predicted by the recipe as it was given.
        failed_cases: The cases that are left out.
    """

    recipe: Recipe
    statistics: FitStatistics
    before: Sequence[ScoredSet]
    failed_cases: Sequence[FailedCase]
    warnings: Sequence[Note]
    _prepared_cases: Sequence[Prepared]

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.fitted.items())
        return f"<Calibration {values}>"

    def _repr_html_(self) -> str:
        pooled = self.statistics.pooled
        rows = [
            {"parameter": name, "value": value, "standard error": pooled.standard_error(name)}
            for name, value in pooled.values.items()
        ]
        remarks = [warning.message for warning in self.warnings]
        return notebook_table("Fitted to the trials", rows, remarks)

    @property
    def fitted(self) -> dict[str, float]:
        return dict(self.statistics.pooled.values)

    def to_dict(self) -> CalibrationDict:
        grid = self.recipe.grid()
        return {
            **statistics_dict(self.statistics),
            "before": measures_of(self.before),
            "points_before": point_dicts(self.before),
            "recipe": self.recipe.labels(),
            "cases": [describe_case(prepared.case) for prepared in self._prepared_cases],
            "failed_cases": [failed.to_dict() for failed in self.failed_cases],
            "warnings": warnings_as_dicts(self.warnings),
            "references": references(grid, self._prepared_cases),
            "provenance": provenance(grid, self._prepared_cases),
        }


def calibrate(
    cases: CaseLike | Iterable[CaseLike],
    recipe: RecipeLike | None = None,
    *,
    fit: str | Iterable[str],
    registry: Registry | None = None,
    **methods: Spec,
) -> Calibration:
    """Fit a facility's corrections, or any options of the recipe's methods, to the trials.

    Args:
        fit: "c_a", "c_p,c_n" or "delta_cfc,delta_wc"; and with or without them, options such as
            "wake_scaling.exponent". A fitted C_A replaces that of the recipe.
        cases: A case that fails is named and left out.
    """
    registry = registry_or_installed(registry)
    listed_cases = as_list(cases, registry)
    names = fitted_names(words(fit), _CORRECTIONS)
    given_recipe = select_recipe(registry, recipe, methods, listed_cases)
    registry = aware_of(registry, given_recipe.grid())
    # A wrong name is refused here, before any case is read.
    asked = parameters_of(names, _fittable(given_recipe, names, registry), _CORRECTIONS)

    predictions, failed_cases = _predict_each(listed_cases, given_recipe, asked, registry)
    distinct, case_warnings = _distinct_cases(predictions, given_recipe)
    before = [_scored_set(prediction) for prediction in distinct]
    trial_sets = [scored.trial_set for scored in before]

    c_a = float(trace_of(distinct[0]).coefficients.c_a.mean())
    start = _fittable(given_recipe, names, registry, c_a)
    parameters = parameters_of(names, start, _CORRECTIONS)
    statistics = fit_fleet(FitProblem(start, parameters), trial_sets)

    values = [statistics.pooled.values[parameter.name] for parameter in parameters]
    calibrated = attrs.evolve(
        with_values(start, parameters, values), name=_calibrated_name(given_recipe, parameters)
    )
    warnings = (
        *statistics.warnings,
        *_fleet_warnings(trial_sets, parameters),
        *case_warnings,
        *_recipe_warnings(calibrated),
    )
    prepared_cases = [prepared_of(prediction) for prediction in distinct]
    return Calibration(calibrated, statistics, before, failed_cases, warnings, prepared_cases)


def _fittable(recipe: Recipe, names: Sequence[str], registry: Registry, c_a: float = 0.0) -> Recipe:
    """The recipe with a correlation that has the corrections to be fitted among its options."""
    choice = recipe.choices[Correlation.stage]
    if "c_a" in names:
        kept = {option: getattr(choice.method, option) for option in Correlation.model_fields}
        choice = registry.choose(Correlation.stage, {"method": _CONSTANT_C_A, "c_a": c_a, **kept})
    if "c_n" in names:
        choice = choice.with_options(c_np=None)
    return recipe.using(choice)


def _predict_each(
    cases: Cases, recipe: Recipe, parameters: Sequence[Parameter], registry: Registry
) -> tuple[list[Prediction], list[FailedCase]]:
    """The predictions of the cases that can be fitted to, and the cases that cannot."""
    predictions: list[tuple[str, Prediction]] = []
    failed_cases = []
    for case in cases:
        try:
            prediction = predict(prepare_case(case, registry), recipe)
            _ = prediction.delivered_power  # raises with its cure if the data end at the resistance
            if prediction.trials is None:
                raise InputError("has no trial point within its tested speeds; add [trials]")
        except TowtankError as error:
            failed_cases.append(FailedCase(name_of(case), str(error)))
        else:
            predictions.append((name_of(case), prediction))

    # A case without rpm still helps to fix the power, if other cases give the rpm.
    needing_rpm = [parameter.name for parameter in parameters if parameter.needs_rpm]
    some_have_rpm = any(_has_rpm(prediction) for _, prediction in predictions)
    can_lack_rpm = not needing_rpm or (some_have_rpm and len(needing_rpm) < len(parameters))
    usable = []
    for name, prediction in predictions:
        if can_lack_rpm or _has_rpm(prediction):
            usable.append(prediction)
        else:
            reason = f"its trials give no rpm, which {needing_rpm[0]} needs; add the column n"
            failed_cases.append(FailedCase(name, reason))
    if not usable:
        raise InputError(*(f"{failed.case}: {failed.reason}" for failed in failed_cases))
    return usable, failed_cases


def _scored_set(prediction: Prediction) -> ScoredSet:
    score = prediction.trials
    assert score is not None
    return ScoredSet(TrialSet(prediction.case, score.trials), score)


def _has_rpm(prediction: Prediction) -> bool:
    return _scored_set(prediction).trial_set.has_rpm


def _distinct_cases(
    predictions: Sequence[Prediction], recipe: Recipe
) -> tuple[list[Prediction], list[Note]]:
    """The predictions without those that repeat a case, and the warnings about each case."""
    about_recipe = set(_recipe_warnings(recipe))

    def outlasts_calibration(warning: Note) -> bool:
        """Whether a warning is about the case, and not about the lack of a calibration."""
        if warning in about_recipe:
            return False
        return warning.kind != "off_calibration" or warning.stage is not None

    by_fingerprint: dict[str, Prediction] = {}
    warnings = []
    for prediction in predictions:
        fingerprint = prepared_of(prediction).fingerprint
        if fingerprint in by_fingerprint:
            notes = [Note("data_quality", "the case is given twice, and counts once")]
        else:
            by_fingerprint[fingerprint] = prediction
            notes = [warning for warning in prediction.warnings if outlasts_calibration(warning)]
        warnings += [note.about_case(prediction.case.name) for note in notes]
    return list(by_fingerprint.values()), warnings


def _recipe_warnings(recipe: Recipe) -> list[Note]:
    return [note for note, _ in conflicts(recipe.grid())]


def _fleet_warnings(trial_sets: Sequence[TrialSet], parameters: Sequence[Parameter]) -> list[Note]:
    messages = []
    if len(trial_sets) == 1:
        messages.append("one case cannot show how these values carry over to another design")
    fits_wake = any(parameter.stage == WakeScaling.stage for parameter in parameters)
    if fits_wake and not any(trial_set.has_rpm for trial_set in trial_sets):
        messages.append("the trials give no rpm, so they fix a wake only poorly")
    return [Note("data_quality", message) for message in messages]


def _calibrated_name(recipe: Recipe, parameters: Sequence[Parameter]) -> str:
    """The recipe is named after the first method that has an option fitted, if there is one."""
    for parameter in parameters:
        if not parameter.is_correction:
            return f"{recipe.choices[parameter.stage].name}_fitted"
    return f"{recipe.name or 'recipe'}, calibrated"
