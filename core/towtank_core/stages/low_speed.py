"""The fit shared by form factors from low-speed runs: (C_T − X)/C_F = (1+k) + c W/C_F."""

from abc import abstractmethod
from contextlib import suppress
from typing import Annotated, Literal, Self

import attrs
import numpy as np
from pydantic import BeforeValidator, model_validator

from towtank_core.case.tables import AppendedResistance, HullTest, PropelledTest, Resistance
from towtank_core.errors import NotApplicable, TooFewRuns
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices, Value
from towtank_core.numerics.fitting import Line, fit_line
from towtank_core.numerics.speeds import Coverage, distinct_speeds
from towtank_core.settings import NonNegative, Positive
from towtank_core.stages.analysis import faired
from towtank_core.stages.bases import FormFactor
from towtank_core.stages.estimators import EstimateBasis, estimate_basis
from towtank_core.stages.inputs import FormFactorInput
from towtank_core.stages.method import name_left_free
from towtank_core.stages.outputs import FormFactors
from towtank_core.stages.properties import WHOLE_VISCOUS_K

_POOR_FIT = 0.02  # standard error of k
_WINDOW_SLACK = 0.01  # a run meant for an end of the window counts, however its speed was rounded
_APPENDAGE_ROUNDS = 3  # C_APP depends on k only through a difference in water between two tests
_SEARCH_POINTS = 13
_SEARCH_ROUNDS = 6  # each round narrows the exponent sixfold


@attrs.frozen(eq=False)
class LowSpeedPlot:
    """The runs as Prohaska plots them, and the line through them."""

    abscissa: Array  # W/C_F
    ordinate: Array  # C_T/C_F
    line: Line
    exponent: Value


class LowSpeedFit(FormFactor):
    """A form factor fitted to the runs between two Froude numbers. Subclasses give W.

    An estimate has no runs, so there the form factor is the k that the estimate was built with.
    Only an estimate whose k is unknown is fitted, with a warning.
    """

    depends_on_speed = False
    froude_min: NonNegative = 0.1
    froude_max: Positive = 0.2

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.froude_min >= self.froude_max:
            raise ValueError("froude_min should be below froude_max")
        return self

    @name_left_free
    def provides(self) -> set[str]:
        return {WHOLE_VISCOUS_K}

    @abstractmethod
    def wave_term(self, x: FormFactorInput, froude: Array, exponent: Value) -> Array:
        """W, the shape of the wave resistance coefficient."""

    def exponents(self) -> tuple[float, float]:
        """The range in which W's exponent is searched. Equal ends fix it."""
        return 0.0, 0.0

    def runs(self, x: FormFactorInput) -> tuple[HullTest, Array, Array]:
        """The test, its model speeds [m/s] and its towed forces [N]."""
        test = x.case.resistance
        if test is None:
            raise NotApplicable.needs("[resistance]")
        return test, test.V, test.R

    def compute(self, x: FormFactorInput) -> FormFactors:
        basis = _estimate_to_fit(self, x)
        if basis is not None and basis.form_factor is not None:
            return _built_form_factor(basis, basis.form_factor)
        plot = self.plot(x)
        low, high = self.exponents()
        k = plot.line.intercept - 1
        error = plot.line.intercept_error(parameters=_fitted_parameters(self))
        details: dict[str, Value] = {
            "runs fitted": plot.ordinate.shape[-1],
            "c, slope of the fit": plot.line.slope,
            "standard error of k": error,
        }
        notes = [
            Note("data_quality", f"k has a standard error above {_POOR_FIT}", error > _POOR_FIT),
            Note("data_quality", "the fitted k is negative; the flow may be laminar", k < 0),
            Note("data_quality", "the fitted wave resistance is negative", plot.line.slope < -1e-9),
        ]
        if basis is not None:
            notes.append(_fitted_estimate_note(basis))
        if low < high:
            details["exponent found"] = plot.exponent
            at_end = np.isclose(plot.exponent, low) | np.isclose(plot.exponent, high)
            message = f"the best exponent is at an end of the range searched, {low:g} to {high:g}"
            notes.append(Note("data_quality", message, at_end))
        return FormFactors(k, k, details=details, notes=tuple(notes))

    def plot(self, x: FormFactorInput) -> LowSpeedPlot:
        """The low-speed runs of the bare hull, and the line fitted to them."""
        test, speed, force = self.runs(x)
        has_appendages = _has_appendages(x, test)
        if has_appendages:
            reached = Coverage.of(*(towed.V for towed in _towed_tests(x))).allows(speed)
            speed, force = speed[reached], force[..., reached]
        slow = self._slow_runs(x.case.model_flow(speed, test).froude_number, speed)
        speed, force = speed[slow], force[..., slow]
        froude = x.case.model_flow(speed, test).froude_number
        total, cf = _total_and_friction(x, test, speed, force)
        plot = self._fit(x, froude, cf, total)
        if has_appendages:
            for _ in range(_APPENDAGE_ROUNDS):
                appendages = _appendage_drag(x, plot.line.intercept, speed)
                plot = self._fit(x, froude, cf, total - appendages)
        return plot

    def _slow_runs(self, froude: Array, speed: Array) -> Indices:
        """The runs inside the window, which must have more speeds than the fit has parameters."""
        lowest = self.froude_min * (1 - _WINDOW_SLACK)
        highest = self.froude_max * (1 + _WINDOW_SLACK)
        slow = np.flatnonzero((froude >= lowest) & (froude <= highest))
        speeds_needed = _fitted_parameters(self) + 1
        speeds_run = len(distinct_speeds(speed[slow])) if slow.size else 0
        if speeds_run < speeds_needed:
            message = (
                f"needs low-speed runs at {speeds_needed} speeds with {self.froude_min:g} ≤ Fr ≤ "
                f"{self.froude_max:g}, and the test has {speeds_run}"
            )
            if speed.size:
                message += f" (its runs span Fr {froude.min():.3f} to {froude.max():.3f})"
            raise TooFewRuns(message)
        return slow

    def _fit(self, x: FormFactorInput, froude: Array, cf: Array, total: Array) -> LowSpeedPlot:
        ordinate = total / cf
        exponent = self._search(x, froude, cf, ordinate)
        abscissa = self.wave_term(x, froude, exponent) / cf
        return LowSpeedPlot(abscissa, ordinate, fit_line(abscissa, ordinate), exponent)

    def _search(self, x: FormFactorInput, froude: Array, cf: Array, ordinate: Array) -> Value:
        """The exponent with the least squared residuals, from ever finer rows of trials."""
        lowest, highest = self.exponents()
        if lowest == highest:
            return lowest
        shape = (*ordinate.shape[:-1], 1)
        low, high = np.full(shape, lowest), np.full(shape, highest)
        for _ in range(_SEARCH_ROUNDS):
            tried = np.linspace(low, high, _SEARCH_POINTS)
            squares = fit_line(self.wave_term(x, froude, tried) / cf, ordinate).squares
            best = np.take_along_axis(tried, squares.argmin(axis=0)[np.newaxis], axis=0)[0]
            step = tried[1] - tried[0]
            low, high = np.maximum(best - step, lowest), np.minimum(best + step, highest)
        return np.asarray(best)


def form_factors(method: FormFactor, x: FormFactorInput) -> FormFactors:
    """What the method computes. A fit with its own `compute` treats an estimate as others do."""
    basis = _estimate_to_fit(method, x) if isinstance(method, LowSpeedFit) else None
    if basis is None:
        return method.compute(x)
    if basis.form_factor is not None:
        return _built_form_factor(basis, basis.form_factor)
    fitted = method.compute(x)
    note = _fitted_estimate_note(basis)
    if isinstance(fitted, FormFactors) and note not in fitted.notes:  # the guard checks the type
        return attrs.evolve(fitted, notes=(*fitted.notes, note))
    return fitted


def _estimate_to_fit(method: LowSpeedFit, x: FormFactorInput) -> EstimateBasis | None:
    """The estimate that the method would take its runs from; None if they are measured."""
    if estimate_basis(x.case.resistance) is None:
        return None
    test, _, _ = method.runs(x)
    return estimate_basis(test)


def _built_form_factor(basis: EstimateBasis, k: float) -> FormFactors:
    """A fit would take the drag of a bulb or a transom, which is no friction, into k."""
    origin = f"the value that {basis.estimator} was built with"
    if basis.recipe_of_k is not None:
        origin = f"as in the recipe {basis.recipe_of_k}, which {basis.estimator} was made for"
    message = f"nothing is fitted, because [resistance] is an estimate; k is {k:.3f}, {origin}"
    return FormFactors(k, k, notes=(Note("estimated_input", message),))


def _fitted_estimate_note(basis: EstimateBasis) -> Note:
    message = (
        f"k is fitted to the estimate {basis.estimator}, and not to measured runs, so it may hold "
        "drag that is no friction. Give the k that the estimate was built with as "
        "form_factor=given:k=…, or let the estimator return Estimated(…, form_factor=k)"
    )
    return Note("estimated_input", message)


def _fitted_parameters(method: LowSpeedFit) -> int:
    """The fit finds k and c, and also the exponent unless that is fixed."""
    low, high = method.exponents()
    return 3 if low < high else 2


def _has_appendages(x: FormFactorInput, test: HullTest) -> bool:
    """Whether the model had appendages in this test, whose drag the case can give."""
    if x.case.appended_resistance is None:
        return False
    return isinstance(test, PropelledTest | AppendedResistance)


def _towed_tests(x: FormFactorInput) -> list[Resistance]:
    return [test for test in (x.case.resistance, x.case.appended_resistance) if test is not None]


def _total_and_friction(
    x: FormFactorInput, test: HullTest, speed: Array, force: Array
) -> tuple[Array, Array]:
    """C_T − X_M, and C_F. The chain adds X back by itself, so it must stay out of k."""
    flow = x.case.model_flow(speed, test)
    total = force / flow.dynamic_force(x.case.model_wetted_surface)
    return total - x.model_drag(speed, test), x.friction_line(flow)


def _appendage_drag(x: FormFactorInput, one_plus_k: Array, speed: Array) -> Array:
    """C_APP: the model's C_R with appendages, less its C_R without them."""
    bare, appended = (_residuary(x, test, one_plus_k, speed) for test in _towed_tests(x))
    return appended - bare


def _residuary(x: FormFactorInput, test: Resistance, one_plus_k: Array, speed: Array) -> Array:
    total, cf = _total_and_friction(x, test, test.V, test.R)
    return faired(test, total - one_plus_k * cf, speed)


def _check_exponent(value: str | float) -> str | float:
    with suppress(TypeError, ValueError):
        if value == "fit" or 2 <= float(value) <= 10:
            return value
    raise ValueError("should be a number from 2 to 10, or fit")


class PowerLawFit(LowSpeedFit):
    """Prohaska's wave term, W = Frⁿ. The exponent is a number, or "fit" to search from 4 to 6."""

    exponent: Annotated[float | Literal["fit"], BeforeValidator(_check_exponent)] = 4.0

    def exponents(self) -> tuple[float, float]:
        if self.exponent == "fit":
            return 4.0, 6.0
        return self.exponent, self.exponent

    def wave_term(self, x: FormFactorInput, froude: Array, exponent: Value) -> Array:
        return froude**exponent
