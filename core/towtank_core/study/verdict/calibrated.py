"""A recipe with the C_P and C_N that a fleet's trials give it."""

from collections.abc import Mapping, Sequence, Set
from typing import Protocol, Self, TypedDict, cast

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.prediction.calibrated_recipe import with_fitted_factors
from towtank_core.stages.bases import Correlation
from towtank_core.trials.factors.fit import FactorFit, fleet_record
from towtank_core.trials.factors.fleet import CONSTANT, FactorModel
from towtank_core.trials.log_errors import PointErrors, Shift, pooled_rms
from towtank_core.trials.scoring import Score, times_factors


class JudgedCase(Protocol):
    """What the verdict needs to know of one case of a study."""

    @property
    def case(self) -> Case: ...

    @property
    def named(self) -> Mapping[str, Score | str]:
        """Each named recipe's score, or the reason why it has none."""

    @property
    def unphysical(self) -> Mapping[str, str]:
        """The named recipes that are unphysical on this case, each with the reason."""

    def score(self, recipe: Recipe) -> Score | str:
        """Any recipe's score on the same trial points, or the reason why it has none."""


@attrs.frozen(eq=False)
class Basis:
    """The cases that allow a recipe, their `numbers` in the fleet, and the factors' fit to them.

    Attributes:
        is_chosen_anew: Whether the held-out errors repeat the choice of the recipe in each fold.
    """

    cases: Sequence[JudgedCase]
    numbers: Sequence[int]
    fit: FactorFit
    is_chosen_anew: bool = False


class HeldOutRmsDict(TypedDict):
    held_out_power_rms: float | None
    held_out_rpm_rms: float | None


class CalibratedDict(TypedDict):
    name: str
    recipe: dict[str, str]
    c_p: float | None
    c_n: float | None
    held_out_power_rms: float | None
    held_out_rpm_rms: float | None
    held_out_rpm_at_equal_power_rms: float | None
    ruled_out: bool
    reason: str | None
    hulls: int
    has_trends: bool
    not_judged_on: list[str]
    with_trends: HeldOutRmsDict | None


@attrs.frozen(repr=False)
class Calibrated:
    """A recipe with the factors by which the trials exceed it, and the errors that then remain.

    Attributes:
        recipe: The recipe as it was tried. `with_factors()` puts C_P and C_N into it.
        c_p, c_n: The fleet's mean factors, on top of the recipe's own factors.
        reason: Why the recipe could not be judged, or why it is unphysical.
        errors: The held-out errors on each case that allows the recipe.
        scores: The recipe's score on the same cases, before calibration.
        not_judged_on: The other cases, each with the reason.
        with_trends: The same recipe with trends in its factors, if they lower its held-out loss.
    """

    name: str
    recipe: Recipe
    c_p: float | None = None
    c_n: float | None = None
    held_out_power_rms: float | None = None
    held_out_rpm_rms: float | None = None
    held_out_rpm_at_equal_power_rms: float | None = None
    ruled_out: bool = False
    reason: str | None = None
    errors: Sequence[PointErrors] = attrs.field(default=(), eq=False)
    scores: Sequence[Score] = attrs.field(default=(), eq=False)
    not_judged_on: Mapping[str, str] = attrs.field(factory=dict, eq=False)
    with_trends: "Calibrated | None" = attrs.field(default=None, eq=False)
    _basis: Basis | None = attrs.field(default=None, eq=False)

    def __repr__(self) -> str:
        parts = [self.name]
        if self.c_p is not None:
            parts.append(f"C_P {self.c_p:.3f}")
        if self.c_n is not None:
            parts.append(f"C_N {self.c_n:.3f}")
        return f"<Calibrated {', '.join(parts)}>"

    @classmethod
    def of(cls, name: str, recipe: Recipe, shift: Shift, errors: Sequence[PointErrors]) -> Self:
        """From the recipe's mean errors on the whole fleet, and its held-out errors."""
        return cls(
            name,
            recipe,
            c_p=shift.c_p,
            c_n=shift.c_n,
            held_out_power_rms=pooled_rms(errors, "power"),
            held_out_rpm_rms=pooled_rms(errors, "rpm"),
            held_out_rpm_at_equal_power_rms=pooled_rms(errors, "rpm_at_equal_power"),
            errors=errors,
        )

    @property
    def hulls(self) -> int:
        """On how many hulls it is judged."""
        return 0 if self._basis is None else self._basis.fit.fleet.hulls.count

    @property
    def has_trends(self) -> bool:
        """Whether its factors vary with the ship."""
        return self._basis is not None and self._basis.fit.trends is not None

    def with_factors(self) -> Recipe:
        """The calibrated recipe with its trends and its scatter, for `predict` or `save_recipe`."""
        if self._basis is None:
            raise self._refusal(str(self.reason))
        if cast(Correlation, self.recipe.choices[Correlation.stage].method).c_np is not None:
            raise self._refusal("its c_np ties the rpm to the power; use `calibrate`")
        fit = self._basis.fit
        calibrated = with_fitted_factors(self.recipe, fit)

        # A correlation that overrides `corrections` is free to ignore its c_p and c_n.
        for case, before in zip(self._basis.cases, self.scores, strict=True):
            factors = fit.factors(case.case)
            expected = times_factors(before, factors.c_p, factors.c_n)
            if not _same_prediction(case.score(calibrated), expected):
                correlation = calibrated.choices[Correlation.stage].name
                raise self._refusal(
                    f"correlation={correlation} does not apply its options c_p and c_n as factors "
                    f"on {case.case.name}; in its `corrections`, start from "
                    "`super().corrections(x)`, or use another correlation"
                )
        record = fleet_record(fit.fleet, self.errors, fit.power.regression.effective_parameters)
        return attrs.evolve(calibrated, name=f"{self.name}, calibrated", fleet=record)

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.name} cannot take C_P and C_N: {reason}")

    def to_dict(self) -> CalibratedDict:
        with_trends: HeldOutRmsDict | None = None
        if self.with_trends is not None:
            with_trends = {
                "held_out_power_rms": self.with_trends.held_out_power_rms,
                "held_out_rpm_rms": self.with_trends.held_out_rpm_rms,
            }
        return {
            "name": self.name,
            "recipe": self.recipe.labels(),
            "c_p": self.c_p,
            "c_n": self.c_n,
            "held_out_power_rms": self.held_out_power_rms,
            "held_out_rpm_rms": self.held_out_rpm_rms,
            "held_out_rpm_at_equal_power_rms": self.held_out_rpm_at_equal_power_rms,
            "ruled_out": self.ruled_out,
            "reason": self.reason,
            "hulls": self.hulls,
            "has_trends": self.has_trends,
            "not_judged_on": list(self.not_judged_on),
            "with_trends": with_trends,
        }


def basis_of(calibrated: Calibrated) -> Basis:
    """Of a recipe that some case allows. It is a function, to keep it off the public surface."""
    assert calibrated._basis is not None
    return calibrated._basis


def at_its_best(calibrated: Calibrated) -> Calibrated:
    """The recipe with its trends, if they help it."""
    return calibrated.with_trends or calibrated


def from_fit(calibrated: Calibrated, basis: Basis) -> Calibrated:
    """The same recipe, with the factors and the held-out errors of this fit."""
    return with_errors(calibrated, basis.fit.held_out, basis)


def with_errors(calibrated: Calibrated, errors: Sequence[PointErrors], basis: Basis) -> Calibrated:
    mean_shift = basis.fit.with_model(CONSTANT).shift
    fitted = Calibrated.of(calibrated.name, calibrated.recipe, mean_shift, errors)
    return attrs.evolve(
        fitted,
        reason=calibrated.reason,
        scores=calibrated.scores,
        not_judged_on=calibrated.not_judged_on,
        basis=basis,
    )


def with_model(calibrated: Calibrated, model: FactorModel) -> Calibrated:
    basis = basis_of(calibrated)
    return from_fit(calibrated, attrs.evolve(basis, fit=basis.fit.with_model(model)))


def errors_on_shared_cases(
    first: Calibrated, second: Calibrated
) -> tuple[Sequence[PointErrors], Sequence[PointErrors]]:
    """The held-out errors of two recipes, each calibrated on only the cases that allow both."""
    shared = set(basis_of(first).numbers) & set(basis_of(second).numbers)
    if not shared:
        return (), ()
    return _errors_on(first, shared), _errors_on(second, shared)


def _errors_on(calibrated: Calibrated, numbers: Set[int]) -> Sequence[PointErrors]:
    basis = basis_of(calibrated)
    places = [place for place, number in enumerate(basis.numbers) if number in numbers]
    if basis.is_chosen_anew:
        return [calibrated.errors[place] for place in places]
    return basis.fit.part(places).held_out


def total_factors(calibrated: Calibrated) -> tuple[float | None, float | None]:
    """C_P and C_N times those that the recipe had already, as a tank would write them down."""
    correlation = cast(Correlation, calibrated.recipe.choices[Correlation.stage].method)
    c_p = None if calibrated.c_p is None else calibrated.c_p * correlation.c_p
    c_n = None if calibrated.c_n is None else calibrated.c_n * correlation.c_n
    return c_p, c_n


def _same_prediction(score: Score | str, expected: Score) -> bool:
    if isinstance(score, str) or not np.allclose(score.power, expected.power, rtol=1e-6):
        return False
    if score.revolutions is None or expected.revolutions is None:
        return True
    return np.allclose(score.revolutions, expected.revolutions, rtol=1e-6)
