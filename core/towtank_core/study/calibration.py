"""Fit a facility's correlation to sea trials, and say how well it would do on a new ship."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError, PredictionError, did_you_mean
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.study.fleet import pooled_measures
from towtank_core.trials.scoring import Score

_RPM_WEIGHT = 3  # power goes with n³, so 1 % in rpm counts as much as 3 % in power


@attrs.frozen
class _Parameter:
    neutral: float
    reach: float  # the search stays this close to neutral
    family: str
    needs_rpm: bool = False


PARAMETERS = {
    "c_a": _Parameter(0, 0.005, "allowance"),
    "c_p": _Parameter(1, 0.49, "factors"),
    "c_n": _Parameter(1, 0.49, "factors", needs_rpm=True),
    "delta_cfc": _Parameter(0, 0.005, "differences"),
    "delta_wc": _Parameter(0, 0.4, "differences", needs_rpm=True),
}


def check_parameters(names: Sequence[str]) -> None:
    for name in names:
        if name not in PARAMETERS:
            raise InputError(f"--fit: unknown '{name}'; {did_you_mean(name, PARAMETERS)}")
    if len({PARAMETERS[name].family for name in names}) != 1 or len(set(names)) < len(names):
        raise InputError(
            "--fit: give c_a, or c_p,c_n, or delta_cfc,delta_wc; trials cannot tell more apart"
        )


@attrs.frozen(eq=False)
class Subject:
    """A prepared case and the trial points of it that are used."""

    case: Case
    trials: Trials

    @property
    def ship(self) -> str | None:
        names = set(self.trials.ship or ())
        return names.pop() if len(names) == 1 else None

    def ships(self) -> list["Subject"]:
        names = self.trials.ship
        masks: list[Mask] = (
            [np.equal(names, name) for name in dict.fromkeys(names)] if names else []
        )
        return [Subject(self.case, self.trials.select(mask)) for mask in masks] or [self]


@attrs.frozen(eq=False)
class Calibrator:
    """Least squares of the relative errors, in which every subject weighs the same."""

    names: tuple[str, ...]
    recipe_with: Callable[[Mapping[str, float]], Recipe]

    @property
    def uses_rpm(self) -> bool:
        return any(PARAMETERS[name].needs_rpm for name in self.names)

    def score(self, subject: Subject, values: Mapping[str, float]) -> Score:
        result = evaluate(subject.case, self.recipe_with(values).grid(), subject.trials.V)
        power = result.delivered_power.ravel() / subject.case.efficiency(subject.trials.power_kind)
        return Score(subject.trials, power, result.revolutions.ravel())

    def _values(self, scaled: Array) -> dict[str, float]:
        parameters = (PARAMETERS[name] for name in self.names)
        values = (p.neutral + p.reach * float(u) for p, u in zip(parameters, scaled, strict=True))
        return dict(zip(self.names, values, strict=True))

    def _residuals(self, scaled: Array, subjects: Sequence[Subject]) -> Array:
        parts = []
        for subject in subjects:
            score = self.score(subject, self._values(scaled))
            weight = len(subject.trials.V) ** -0.5
            parts.append(weight * score.power_errors)
            if self.uses_rpm and score.rpm_errors is not None:
                parts.append(weight * _RPM_WEIGHT * score.rpm_errors)
        return np.concatenate(parts)

    def fit(
        self, subjects: Sequence[Subject], start: Mapping[str, float]
    ) -> tuple[dict[str, float], dict[str, float] | None]:
        """The values, and their standard errors if every point were independent."""
        from scipy.optimize import least_squares

        reach = np.array([PARAMETERS[name].reach for name in self.names])
        first = np.array([start[name] - PARAMETERS[name].neutral for name in self.names]) / reach
        found = None
        with suppress(ValueError):  # the search met values at which a ship has no operating point
            found = least_squares(
                self._residuals, first, bounds=(-1, 1), args=(subjects,), gtol=1e-12, ftol=1e-12
            )
        if found is None or np.abs(found.x).max() > 0.999 or np.abs(found.grad).max() > 1e-5:
            raise PredictionError(
                f"no {' and '.join(self.names)} within reason fits the trials of "
                f"{', '.join(dict.fromkeys(s.case.name for s in subjects))}; check them "
                "against `predict`"
            )
        freedom = len(found.fun) - len(self.names)
        if freedom < 1:
            return self._values(found.x), None
        # The sandwich estimate: power and rpm need not scatter alike.
        inverse = np.linalg.pinv(np.asarray(found.jac))
        errors = reach * np.sqrt(inverse**2 @ found.fun**2 * len(found.fun) / freedom)
        return self._values(found.x), dict(zip(self.names, errors.tolist(), strict=True))


def calibrate(
    calibrator: Calibrator, cases: Sequence[Subject], start: Mapping[str, float]
) -> dict[str, Any]:
    """Pooled and per-ship values, their scatter and standard errors, and the held-out error."""
    names = calibrator.names
    pooled, errors = calibrator.fit(cases, start)
    ships = [ship for case in cases for ship in case.ships()]
    fits = [calibrator.fit([ship], pooled) for ship in ships]
    # Sisters share one model test, so they are held out together whenever there are other cases.
    groups, unit = (list(cases), "case") if len(cases) > 1 else (ships, "sister ship")
    held_out, method = None, "residuals"
    if (count := len(groups)) > 1:
        without = [calibrator.fit(groups[:i] + groups[i + 1 :], pooled)[0] for i in range(count)]
        scores = [
            calibrator.score(group, values) for group, values in zip(groups, without, strict=True)
        ]
        held_out = {"left_out": unit, **_measures(scores)}
        errors = {n: float(np.std([v[n] for v in without]) * np.sqrt(count - 1)) for n in names}
        method = f"jackknife over each {unit}"
    return {
        "fitted": pooled,
        "standard_error": errors,
        "standard_error_from": method,
        "scatter": {n: float(np.std([v[n] for v, _ in fits], ddof=1)) for n in names}
        if len(ships) > 1
        else None,
        "ships": [
            {
                "case": ship.case.name,
                "ship": ship.ship,
                "points": len(ship.trials.V),
                "fitted": values,
                "standard_error": own_errors,
                **calibrator.score(ship, values).measures(),
            }
            for ship, (values, own_errors) in zip(ships, fits, strict=True)
        ],
        "in_sample": _measures([calibrator.score(case, pooled) for case in cases]),
        "held_out": held_out,
    }


def _measures(scores: list[Score]) -> dict[str, float | None]:
    for score in scores:
        if not np.isfinite(score.power).all():
            raise PredictionError(
                f"with the values fitted to the other ships, {score.trials.place()} has no "
                "operating point; calibrate it on its own"
            )
    return pooled_measures(scores)
