"""How well the trials fix the fitted values, and how well those would do on a new ship."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from towtank_core.calibration.fitting import Calibrator, Fit, Subject
from towtank_core.calibration.parameters import Parameter
from towtank_core.errors import PredictionError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.trials.scoring import Score, pooled_measures

_MOST_PER_SHIP = 2  # parameters: one ship's trials give a level of power, and one of rpm
_CONFOUNDED = 1e-4  # the part of a parameter's effect that the others cannot imitate


def calibrate(
    calibrator: Calibrator, cases: Sequence[Subject]
) -> tuple[dict[str, Any], list[Note]]:
    """Pooled and per-ship values, their scatter and standard errors, and the held-out error."""
    parameters, pooled = calibrator.parameters, calibrator.best(cases)
    ships = [ship for case in cases for ship in case.ships()]
    # Sisters share one model test, so they are held out together whenever there are other cases.
    groups, unit = (list(cases), "case") if len(cases) > 1 else (ships, "sister ship")
    covariance, method, held_out = _sandwich(pooled), "residuals", None
    freedom = len(pooled.residuals) - len(parameters)
    scores = [calibrator.score(group, pooled.values) for group in groups]
    if (count := len(groups)) > 1:
        without = [
            calibrator.fit(groups[:i] + groups[i + 1 :], pooled.values).values for i in range(count)
        ]
        scores = [calibrator.score(*pair) for pair in zip(groups, without, strict=True)]
        held_out = {"left_out": unit, **_measures(scores)}
        departures = without - np.mean(without, axis=0)
        covariance = departures.T @ departures * (count - 1) / count
        method, freedom = f"jackknife over each {unit}", count - 1
    bounded, confounded = calibrator.at_bounds(pooled.values), _confounded(pooled)
    errors = _errors(parameters, covariance, bounded | confounded)
    fits = [_own_fit(calibrator, ship, pooled) for ship in ships]
    own = [fit.values for fit in fits if fit]
    document = {
        "fitted": _named(parameters, pooled.values),
        "standard_error": errors,
        "standard_error_from": method,
        # A jackknife of n groups spans only n − 1 directions.
        "correlations": _correlations(
            errors, covariance if count > len(parameters) + 1 else _sandwich(pooled)
        ),
        "scatter": _named(parameters, np.std(own, axis=0, ddof=1)) if len(own) > 1 else None,
        "ships": [
            {
                "case": ship.case.name,
                "ship": ship.ship,
                "points": len(ship.trials.V),
                "fitted": fit and _named(parameters, fit.values),
                "standard_error": fit
                and _errors(
                    parameters, _sandwich(fit), calibrator.at_bounds(fit.values) | _confounded(fit)
                ),
                **calibrator.score(ship, (fit or pooled).values).measures(),
            }
            for ship, fit in zip(ships, fits, strict=True)
        ],
        "in_sample": _measures([calibrator.score(case, pooled.values) for case in cases]),
        "held_out": held_out,
        # Held out, wherever something can be.
        "points": points_of(groups, scores),
    }
    doubts = _doubts(parameters, pooled.values, errors, freedom, bounded, confounded)
    return document, [Note("data_quality", doubt) for doubt in doubts]


def _named(parameters: Sequence[Parameter], values: Array) -> dict[str, float]:
    return {one.name: float(value) for one, value in zip(parameters, values, strict=True)}


def _own_fit(calibrator: Calibrator, ship: Subject, pooled: Fit) -> Fit | None:
    """None where one ship cannot fix the methods' options."""
    if len(calibrator.parameters) > _MOST_PER_SHIP:
        return None
    try:
        return calibrator.fit([ship], pooled.values)
    except PredictionError:
        if all(one.is_correction for one in calibrator.parameters):
            raise
        return None


def _sandwich(fit: Fit) -> Array | None:
    """The covariance if every point were independent. Power and rpm need not scatter alike."""
    points, count = fit.slopes.shape
    if points <= count:
        return None
    sizes = _sizes(fit)
    parts = np.linalg.pinv(fit.slopes / sizes) / sizes[:, np.newaxis] * fit.residuals
    return np.asarray(parts @ parts.T * points / (points - count))


def _sizes(fit: Fit) -> Array:
    sizes = np.linalg.norm(fit.slopes, axis=0)
    return np.where(sizes > 0, sizes, 1.0)


def _confounded(fit: Fit) -> Mask:
    """The parameters whose effect is nothing but a mix of the others'."""
    slopes, rests = fit.slopes / _sizes(fit), []
    for i, own in enumerate(slopes.T):
        others = np.delete(slopes, i, axis=1)
        rests.append(np.linalg.norm(own - others @ np.linalg.lstsq(others, own, rcond=1e-6)[0]))
    return np.array(rests) < _CONFOUNDED


def _errors(
    parameters: Sequence[Parameter], covariance: Array | None, unknown: Mask
) -> dict[str, float | None] | None:
    if covariance is None:
        return None
    errors = _named(parameters, np.sqrt(covariance.diagonal())).items()
    return {
        name: None if lost else error for (name, error), lost in zip(errors, unknown, strict=True)
    }


def _correlations(
    errors: dict[str, float | None] | None, covariance: Array | None
) -> dict[str, dict[str, float | None]] | None:
    if errors is None or covariance is None:
        return None
    spread = np.sqrt(covariance.diagonal())
    known = [
        errors[name] is not None and size > 0 for name, size in zip(errors, spread, strict=True)
    ]
    return {
        one: {
            other: float(covariance[i, j] / spread[i] / spread[j])
            if known[i] and known[j]
            else None
            for j, other in enumerate(errors)
        }
        for i, one in enumerate(errors)
    }


def _doubts(
    parameters: Sequence[Parameter],
    values: Array,
    errors: dict[str, float | None] | None,
    freedom: int,
    bounded: Mask,
    confounded: Mask,
) -> Iterator[str]:
    if names := [one.name for one, lost in zip(parameters, confounded, strict=True) if lost]:
        why = (
            "other values of them together do as well"
            if len(names) > 1
            else "it does not move the result near this value"
        )
        yield f"the trials cannot fix {' and '.join(names)}: {why}; fit fewer, or add other ships"
    for one, value, at_bound in zip(parameters, values.tolist(), bounded, strict=True):
        if at_bound:
            yield (
                f"the trials cannot fix {one.name} within its bounds: it ends at its bound, "
                f"{value:.4g}, and has no standard error"
            )
        elif one.is_correction or one.name in names:
            continue
        elif errors is None:
            yield f"the trials cannot fix {one.name}: they have too few points; add other ships"
        elif (reach := _student(freedom) * (errors[one.name] or 0)) > _tolerable(one, value):
            yield (
                f"the trials cannot fix {one.name}: its 95 % interval is {value:.3g} ± "
                f"{reach:.2g}; "
                "fit fewer parameters, or add ships that differ more"
            )


def _student(freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def _tolerable(parameter: Parameter, value: float) -> float:
    """An interval says little once it spans half of the range, or reaches down to zero."""
    size = max(abs(value), abs(parameter.start))
    quarter = (parameter.high - parameter.low) / 4
    return min(quarter, size) if parameter.start or np.isinf(quarter) else quarter


def points_of(groups: Sequence[Subject], scores: Sequence[Score]) -> list[dict[str, Any]]:
    return [
        {"case": group.case.name, "length_m": group.case.ship.length_waterline, **point}
        for group, score in zip(groups, scores, strict=True)
        for point in score.residuals()
    ]


def _measures(scores: list[Score]) -> dict[str, float | None]:
    for score in scores:
        if not np.isfinite(score.power).all():
            raise PredictionError(
                f"with the values fitted to the other ships, {score.trials.place()} has no "
                "operating point; calibrate it on its own"
            )
    return pooled_measures(scores)
