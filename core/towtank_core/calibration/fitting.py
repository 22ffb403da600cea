"""Least squares of the relative errors in power and rpm, in which every case weighs the same."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import attrs
import numpy as np

from towtank_core.calibration.parameters import Parameter, with_values
from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError, PredictionError
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.trials.scoring import Score

_RPM_WEIGHT = 3  # power goes with n³, so 1 % in rpm counts as much as 3 % in power
_STEP = 1e-6  # of a parameter's scale, for its slope
_NO_EFFECT = 1e-7  # on any error, over a parameter's scale
_LINEAR = 1e-4  # how far the errors may stray from their slopes
_WITNESSES = 3  # the subjects on which that is tried
_ROUGH = 1e-6  # of the loss; enough for a fit that only serves the jackknife
_AT_BOUND = 1e-4  # of a parameter's scale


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
        names = self.trials.ship or ()
        masks: list[Mask] = [np.equal(names, name) for name in dict.fromkeys(names)]
        return (
            [self] if len(masks) < 2 else [Subject(self.case, self.trials.select(m)) for m in masks]
        )


@attrs.frozen(eq=False)
class Fit:
    """The parameters' values, the weighted errors there, and their slopes by each parameter."""

    values: Array
    residuals: Array
    slopes: Array


@attrs.frozen(eq=False, slots=False)
class Calibrator:
    recipe: Recipe
    parameters: Sequence[Parameter]
    _scores: dict[tuple[Subject, bytes], Score] = attrs.Factory(dict)
    _tangents: dict[tuple[Subject, bytes], Fit] = attrs.Factory(dict)

    @cached_property
    def uses_rpm(self) -> bool:
        return any(one.needs_rpm or not one.is_correction for one in self.parameters)

    @cached_property
    def _limits(self) -> tuple[Array, Array, Array]:
        low, high, scale = np.transpose([(p.low, p.high, p.scale) for p in self.parameters])
        return low, high, scale

    @cached_property
    def _corrections(self) -> Mask:
        return np.array([one.is_correction for one in self.parameters])

    @cached_property
    def _factors(self) -> Mask:
        """The parameters that only multiply the chain's results, so that it need not run again."""
        choice = self.recipe.choices["correlation"]
        plain = choice.shipped and dict(choice.method)["c_np"] is None
        return np.array([plain and one.name in ("c_p", "c_n") for one in self.parameters])

    def at_bounds(self, values: Array) -> Mask:
        low, high, scale = self._limits
        return np.asarray(np.minimum(values - low, high - values) < _AT_BOUND * scale)

    def score(self, subject: Subject, values: Array) -> Score:
        """NaN where these values give no result."""
        unscaled = np.where(self._factors, 1.0, values)
        if (score := self._scores.get(key := (subject, unscaled.tobytes()))) is None:
            score = self._scores[key] = self._evaluated(subject, unscaled)
        factors = {
            self.parameters[i].name: values[i] for i in np.flatnonzero(self._factors).tolist()
        }
        assert score.revolutions is not None
        return Score(
            score.trials,
            score.power * factors.get("c_p", 1),
            score.revolutions * factors.get("c_n", 1),
        )

    def _evaluated(self, subject: Subject, values: Array) -> Score:
        case, trials = subject.case, subject.trials
        try:
            recipe = with_values(self.recipe, self.parameters, values.tolist())
        except InputError:  # the method refuses these values together
            return Score(trials, np.nan * trials.V, np.nan * trials.V)
        result = evaluate(case, recipe.grid(), trials.V)
        return Score.of(case, trials, result.delivered_power, result.revolutions)

    def _residuals(self, subject: Subject, values: Array) -> Array:
        score = self.score(subject, values)
        rpm = score.rpm_errors if self.uses_rpm else None
        errors = score.power_errors if rpm is None else np.r_[score.power_errors, _RPM_WEIGHT * rpm]
        return np.asarray(errors / np.sqrt(len(subject.trials.V)))

    def _tangent(self, subject: Subject, values: Array) -> Fit:
        if (known := self._tangents.get(key := (subject, values.tobytes()))) is None:
            (_, high, scale), here = self._limits, self._residuals(subject, values)
            steps = _STEP * np.where(values + _STEP * scale < high, scale, -scale)
            moved = np.transpose(
                [self._residuals(subject, values + step) for step in np.diag(steps)]
            )
            known = self._tangents[key] = Fit(values, here, (moved - here[:, np.newaxis]) / steps)
        return known

    def tangent(self, subjects: Sequence[Subject], values: Array) -> Fit:
        parts = [self._tangent(subject, values) for subject in subjects]
        return Fit(
            values,
            np.concatenate([p.residuals for p in parts]),
            np.concatenate([p.slopes for p in parts]),
        )

    def start(self, subjects: Sequence[Subject]) -> Array:
        """The recipe's own values; for a parameter that is idle there, others where it acts."""
        low, high, scale = self._limits
        inner = low + 10 * _AT_BOUND * scale, high - 10 * _AT_BOUND * scale
        values: Array = np.clip([one.start for one in self.parameters], *inner)
        for i, (one, unit) in enumerate(zip(self.parameters, np.diag(scale), strict=True)):
            for shift in (0, 0.3, -0.3, 0.9, -0.9):
                tried = np.clip(values + shift * unit, *inner)
                slopes = self.tangent(subjects, tried).slopes[:, i]
                if np.abs(slopes).max() * scale[i] > _NO_EFFECT:
                    values = tried
                    break
            else:
                raise InputError(
                    f"--fit: {one.name} does not move the result of "
                    f"{one.stage}={self.recipe.choices[one.stage].name} on these trials, so it "
                    "cannot be fitted; leave it out, or check that the method uses it"
                )
        return values

    def fit(self, subjects: Sequence[Subject], start: Array) -> Fit:
        """One step along the slopes at `start`, if the chain bears it out; or else a search.

        Leaving one ship of many out moves the values so little that the step is enough.
        """
        from scipy.optimize import lsq_linear

        (low, high, scale), near = self._limits, self.tangent(subjects, start)
        few = len(subjects) <= _WITNESSES
        if not np.isfinite(near.slopes).all() or (few and not self._factors.all()):
            return self.search(subjects, start)
        # A faint pull towards `start` settles parameters that the trials cannot tell apart.
        slopes = np.r_[near.slopes * scale, _NO_EFFECT * np.eye(len(start))]
        wanted, room = (
            np.r_[-near.residuals, 0 * start],
            ((low - start) / scale, (high - start) / scale),
        )
        values = np.clip(start + scale * lsq_linear(slopes, wanted, room, "bvls").x, low, high)
        witnesses = subjects[:: -(-len(subjects) // _WITNESSES)]
        there = self.tangent(witnesses, start)
        found = np.concatenate([self._residuals(one, values) for one in witnesses])
        missed = np.abs(there.residuals + there.slopes @ (values - start) - found).max()
        if missed < _LINEAR and not self.at_bounds(values)[self._corrections].any():
            return Fit(values, near.residuals + near.slopes @ (values - start), near.slopes)
        return self.search(subjects, start, _ROUGH)

    def search(self, subjects: Sequence[Subject], start: Array, tolerance: float = 1e-12) -> Fit:
        from scipy.optimize import least_squares

        low, high, scale = self._limits
        # The first trust region is as wide as the start is far from zero, so the start is put at 1.
        origin, found = start - scale, None

        def values(scaled: Array) -> Array:
            return np.clip(origin + scale * scaled, low, high)

        def residuals(scaled: Array) -> Array:
            return np.concatenate([self._residuals(one, values(scaled)) for one in subjects])

        def slopes(scaled: Array) -> Array:
            return self.tangent(subjects, values(scaled)).slopes * scale

        with suppress(ValueError):  # the search met values at which a ship has no operating point
            found = least_squares(
                residuals,
                np.ones(len(start)),
                slopes,
                bounds=((low - origin) / scale, (high - origin) / scale),
                gtol=1e-12,
                ftol=tolerance,
            )
        if (
            found is None
            or not found.success
            or self.at_bounds(values(found.x))[self._corrections].any()
            or (self._corrections.all() and np.abs(found.grad).max() > max(1e-5, tolerance**0.5))
        ):
            cases = list(dict.fromkeys(one.case.name for one in subjects))
            raise PredictionError(
                f"no {' and '.join(one.name for one in self.parameters)} within reason fits the "
                f"trials of {', '.join(cases) if len(cases) < 5 else f'these {len(cases)} cases'}; "
                "check them against `predict`"
            )
        return Fit(values(found.x), found.fun, np.asarray(found.jac) / scale)

    def best(self, subjects: Sequence[Subject]) -> Fit:
        """From the recipe's own values, to full precision."""
        return (self.fit if self._factors.all() else self.search)(subjects, self.start(subjects))
