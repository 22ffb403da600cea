"""The answer of a calibration, in a few sentences."""

import math
from collections.abc import Iterator, Sequence

import attrs

from towtank.api.calibrate.result import Calibration, fleet_calibration_of
from towtank.output.view import per_cent, some_of
from towtank.output.views.verdict.factors import outlier_sentences, trend_sentences
from towtank_core.calibration.fleet_calibration import FleetCalibration
from towtank_core.calibration.trial_sets import ScoredSet, measures_of
from towtank_core.calibration.uncertainty import FittedValues
from towtank_core.study.verdict.contest import Difference, overall_difference
from towtank_core.study.verdict.support import FEWEST_HULLS
from towtank_core.trials.factors.fleet import CONSTANT, GROUPS, TRENDS_TO_PREDICT, FactorModel

_LEVEL = 0.95
_ROUNDING = 1e-9  # of an rms error


def answer(calibration: Calibration) -> str:
    """The values and the error on a new ship; then a line for each thing that bears on them."""
    lines = [
        " ".join([_fitted(calibration), *_error(calibration)]),
        *_left_out(calibration),
        *outlier_sentences(calibration.outlier_errors),
        *_about_groups(fleet_calibration_of(calibration)),
        *_about_trends(calibration),
    ]
    return "\n".join(lines)


def _fitted(calibration: Calibration) -> str:
    pooled = calibration.statistics.pooled
    values = ", ".join(_with_error(pooled, name) for name in pooled.values)
    hulls, cases = calibration.hulls, len(calibration.before)
    fleet = "one hull" if hulls == 1 else f"{hulls} hulls"
    if cases > hulls:
        fleet += f" ({cases} cases)"
    text = f"For {calibration.started_from}, the trials of {fleet} give {values}"
    if fleet_calibration_of(calibration).variation.model != CONSTANT:
        text += " on average"
    return f"{text}."


def _with_error(fitted: FittedValues, name: str) -> str:
    text = f"{name}\u00a0=\u00a0{fitted.values[name]:#.4g}"
    standard_error = fitted.standard_error(name)
    if standard_error is not None:
        text += f"\u00a0±\u00a0{standard_error:.2g}"
    return text


def _error(calibration: Calibration) -> Iterator[str]:
    statistics, record = calibration.statistics, calibration.recipe.fleet
    predicted = "a new ship"
    if statistics.held_out is None:
        predicted = "these trials"
    elif calibration.hulls < FEWEST_HULLS:
        predicted = f"a {statistics.held_out.unit} that is left out"
    after = per_cent(measures_of(statistics.after)["power_rms"])
    before = per_cent(measures_of(calibration.before)["power_rms"])
    yield f"The power of {predicted} is then missed by {after} (rms), against {before} before."

    if record is None:
        yield "That says nothing certain about a new design, so the recipe gives no interval."
        return
    half_width = record.power.half_width(_LEVEL)
    interval = f"−{per_cent(-math.expm1(-half_width))} to +{per_cent(math.expm1(half_width))}"
    if calibration.hulls < FEWEST_HULLS:
        yield (
            f"{calibration.hulls} hulls are too few to trust that figure: a new ship's "
            f"95\u00a0% interval is {interval}."
        )
    else:
        yield f"Its 95\u00a0% interval is {interval}."


def _left_out(calibration: Calibration) -> Iterator[str]:
    """The reasons are among the notices."""
    if calibration.failed_cases:
        yield f"Left out: {some_of([failed.case for failed in calibration.failed_cases], 7)}."


def _about_groups(calibration: FleetCalibration) -> Iterator[str]:
    by, model = calibration.variation.by, calibration.variation.model
    if by is not None:
        plainer = attrs.evolve(model, has_groups=False)
        yield from _gain(calibration, f"Factors by {by}", "--by", model, plainer)


def _about_trends(calibration: Calibration) -> Iterator[str]:
    fitted = fleet_calibration_of(calibration)
    plainer = CONSTANT if fitted.variation.by is None else GROUPS
    if fitted.variation.trends:
        yield from _gain(fitted, "The trends", "--trends", TRENDS_TO_PREDICT, plainer)
        if any(trend.slope.excludes_zero for trend in calibration.trends):
            yield from trend_sentences(calibration.trends)
        return
    with_trends = fitted.held_out_with(TRENDS_TO_PREDICT)
    if with_trends is not None and _difference(fitted, TRENDS_TO_PREDICT, plainer).sign < 0:
        change = _change(calibration.statistics.after, with_trends)
        yield f"Trends with the ship would clearly lower the error, {change}; add --trends."


def _gain(
    calibration: FleetCalibration, subject: str, flag: str, model: FactorModel, plainer: FactorModel
) -> Iterator[str]:
    """Whether a model of the factors predicts the hulls that are left out better than another."""
    with_model, without = calibration.held_out_with(model), calibration.held_out_with(plainer)
    if with_model is None or without is None:
        return
    difference, change = _difference(calibration, model, plainer), _change(without, with_model)
    if difference.sign < 0:
        yield f"{subject} lower the error, {change}."
    elif difference.value < -_ROUNDING:
        yield f"{subject} take the error {change}. That is a gain, but it may be chance."
    else:
        yield (
            f"{subject} do not lower the error: they take it {change}. The recipe keeps them, as "
            f"you asked; it is better to calibrate without {flag}."
        )


def _difference(
    calibration: FleetCalibration, model: FactorModel, other: FactorModel
) -> Difference:
    """In the held-out loss, which weighs power and rpm together as the verdict does."""
    assert calibration.factors is not None
    first = attrs.evolve(calibration.factors, model=model)
    second = attrs.evolve(calibration.factors, model=other)
    return overall_difference(first.held_out, second.held_out)


def _change(old_scores: Sequence[ScoredSet], new_scores: Sequence[ScoredSet]) -> str:
    old, new = measures_of(old_scores), measures_of(new_scores)
    text = f"from {per_cent(old['power_rms'])} to {per_cent(new['power_rms'])} in power"
    if old["rpm_rms"] is not None and new["rpm_rms"] is not None:
        text += f", and from {per_cent(old['rpm_rms'])} to {per_cent(new['rpm_rms'])} in rpm"
    return text
