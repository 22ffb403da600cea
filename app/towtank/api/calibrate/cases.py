"""Which cases a calibration can use, and what is to be said about each."""

from collections.abc import Sequence

from towtank.api.arguments.cases import name_of, prepare_listed_case
from towtank.api.arguments.selection import Cases
from towtank_core import InputError, NotApplicable, Note, PredictionError, TowtankError
from towtank_core.calibration.fleet_calibration import FleetCalibration, calibrate_fleet
from towtank_core.calibration.parameters import Parameter
from towtank_core.calibration.problem import FitProblem
from towtank_core.calibration.statistics import beyond_reason, is_beyond_reason
from towtank_core.calibration.trial_sets import TrialSet
from towtank_core.calibration.varying_factors import Variation, trends_of
from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import Prediction, predict, prepared_of
from towtank_core.study.cases.failed import FailedCase
from towtank_core.trials.scoring import Score, times_factors
from towtank_plugins import Registry


def predict_each(
    cases: Cases, recipe: Recipe, parameters: Sequence[Parameter], registry: Registry
) -> tuple[list[Prediction], list[FailedCase]]:
    """The predictions of the cases that can be fitted to, and the cases that cannot."""
    predictions: list[tuple[str, Prediction]] = []
    failed_cases = []
    for case in cases:
        try:
            prediction = predict(prepare_listed_case(case, registry), recipe)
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


def _trial_set(prediction: Prediction) -> TrialSet:
    assert prediction.trials is not None
    return TrialSet(prediction.case, prediction.trials.trials)


def _has_rpm(prediction: Prediction) -> bool:
    return _trial_set(prediction).has_rpm


def score_before(prediction: Prediction, given_recipe: Recipe) -> Score:
    """The score with the given recipe's trends, also where the prediction was made without them."""
    score, trends = prediction.trials, trends_of(given_recipe)
    assert score is not None
    if trends is None or trends_of(prediction.recipe) is not None:
        return score
    try:
        factors = trends.factors(prediction.case)
    except NotApplicable:  # a ship of a new group had only the constant factors
        return score
    return times_factors(score, factors.c_p, factors.c_n)


def distinct_cases(
    predictions: Sequence[Prediction], recipe: Recipe
) -> tuple[list[Prediction], list[Note]]:
    """The predictions without those that repeat a case, and the warnings about each case."""
    about_recipe = set(recipe_warnings(recipe))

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
    return list(by_fingerprint.values()), list(dict.fromkeys(warnings))


def recipe_warnings(recipe: Recipe) -> list[Note]:
    return [note for note, _ in conflicts(recipe.grid())]


def fit_what_can_be(
    problem: FitProblem, predictions: Sequence[Prediction], variation: Variation
) -> tuple[FleetCalibration, list[Prediction], list[FailedCase]]:
    """The calibration, its cases, and those cases whose trials would have made any fit fail."""
    trial_sets = [_trial_set(prediction) for prediction in predictions]
    try:
        return calibrate_fleet(problem, trial_sets, variation), list(predictions), []
    except PredictionError:
        usable, failed_cases = [], []
        for prediction, trial_set in zip(predictions, trial_sets, strict=True):
            if is_beyond_reason(problem, trial_set):
                failed_cases.append(FailedCase(trial_set.case.name, beyond_reason(problem)))
            else:
                usable.append(prediction)
        # Where most cases are beyond reason, the fault is more likely the recipe's.
        if not 0 < len(failed_cases) <= len(usable):
            raise
    trial_sets = [_trial_set(prediction) for prediction in usable]
    return calibrate_fleet(problem, trial_sets, variation), usable, failed_cases
