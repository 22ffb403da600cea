"""Fit C_P and C_N to one recipe's errors on a fleet, and predict each hull from the others."""

import math
from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.ridge import Ridge
from towtank_core.trials.factors.fleet import FactorModel, Fleet
from towtank_core.trials.factors.trends import (
    VARIABLES,
    Factors,
    FleetRecord,
    Scatter,
    Slope,
    Trends,
)
from towtank_core.trials.log_errors import (
    POWER_EXPONENT,
    PointErrors,
    Shift,
    by_hull,
    pooled_log_rms,
)

_ROUNDING = 1e-12


@attrs.frozen(eq=False)
class MeanErrors:
    """Each case's mean of one error, as a column, with the regression that explains it."""

    values: Array
    regression: Ridge

    @property
    def coefficients(self) -> Array:
        return self.regression.coefficients(self.values)[:, 0]

    def predicted_by_others(self) -> list[float | None]:
        """For each case, what the other hulls predict; None if there are no others."""
        if self.regression.fold_count < 2:
            return [None] * len(self.values)
        predicted = self.values - self.regression.held_out_residuals(self.values)
        return list(predicted[:, 0].tolist())


@attrs.frozen(eq=False, slots=False)
class FactorFit:
    """The factors of one model, fitted to a recipe's `errors` on each ship of a fleet."""

    fleet: Fleet
    errors: Sequence[PointErrors]
    model: FactorModel
    _parts: dict[tuple[int, ...], "FactorFit"] = attrs.field(factory=dict, init=False)
    _other_models: dict[FactorModel, "FactorFit"] = attrs.field(factory=dict, init=False)

    @cached_property
    def power(self) -> MeanErrors:
        means = np.array([[case.means.power] for case in self.errors])
        return MeanErrors(means, self.fleet.regression(self.model, self.fleet.weights))

    @cached_property
    def rpm(self) -> MeanErrors | None:
        """The error in rpm at equal power; None if no trial gives the rpm."""
        has_rpm = [case.rpm is not None for case in self.errors]
        if not any(has_rpm):
            return None
        means = np.array([[case.means.rpm or 0.0] for case in self.errors])
        return MeanErrors(
            means, self.fleet.regression(self.model, self.fleet.weights_among(has_rpm))
        )

    @property
    def shift(self) -> Shift:
        """The mean errors of a ship in the middle of the fleet."""
        rpm = None if self.rpm is None else float(self.rpm.coefficients[0])
        return Shift(float(self.power.coefficients[0]), rpm)

    @cached_property
    def held_out(self) -> list[PointErrors]:
        """Each case's errors with the factors of the other hulls. A lone hull gives none."""
        power_shifts = self.power.predicted_by_others()
        rpm_shifts: list[float | None] = [None] * len(self.errors)
        if self.rpm is not None:
            rpm_shifts = self.rpm.predicted_by_others()
        held_out = []
        for ship, case, power, rpm in zip(
            self.fleet.ships, self.errors, power_shifts, rpm_shifts, strict=True
        ):
            if power is not None:
                held_out.append(case.less(Shift(power, rpm), ship.hull))
        return held_out

    @cached_property
    def loss(self) -> float:
        """The held-out loss, in which each hull weighs the same; 0 for a lone hull."""
        if not self.held_out:
            return 0.0
        return float(by_hull(self.held_out, [case.loss for case in self.held_out]).mean())

    def with_model(self, model: FactorModel) -> "FactorFit":
        """Another model, fitted to the same errors."""
        if model == self.model:
            return self
        if model not in self._other_models:
            self._other_models[model] = FactorFit(self.fleet, self.errors, model)
        return self._other_models[model]

    def part(self, numbers: Sequence[int]) -> "FactorFit":
        """The same model, fitted to only these ships."""
        if len(numbers) == len(self.errors):
            return self
        if tuple(numbers) not in self._parts:
            errors = [self.errors[number] for number in numbers]
            self._parts[tuple(numbers)] = FactorFit(self.fleet.part(numbers), errors, self.model)
        return self._parts[tuple(numbers)]

    def factors(self, case: Case) -> Factors:
        """C_P and C_N for this ship."""
        constant = Factors(c_p=self.shift.c_p, c_n=self.shift.c_n or 1.0)
        return constant if self.trends is None else constant.times(self.trends.factors(case))

    def log_factors(self, power_values: Array, rpm_values: Array | None) -> tuple[Array, Array]:
        """From coefficients of the two errors, the same coefficients of ln C_P and of ln C_N."""
        if rpm_values is None:
            return -power_values, np.zeros_like(power_values)
        return -power_values, -(rpm_values + power_values / POWER_EXPONENT)

    @cached_property
    def trends(self) -> Trends | None:
        """What multiplies the factors of `shift` for a given ship; None for constant factors."""
        if self.power.regression.design.shape[1] == 1:
            return None
        rpm_coefficients = None if self.rpm is None else self.rpm.coefficients
        c_p, c_n = self.log_factors(self.power.coefficients, rpm_coefficients)
        variables = {} if self.model.ridge is None else self.fleet.variables
        slopes = {}
        for column, (name, variable) in enumerate(variables.items(), start=1):
            slopes[name] = Slope(
                centre=VARIABLES[name].particular(variable.centre),
                fleet_range=self.fleet.ranges[name],
                c_p=round(c_p[column] / variable.spread, 15),
                c_n=round(c_n[column] / variable.spread, 15),
            )
        if not (self.model.has_groups and self.fleet.groups):
            return Trends(slopes=slopes)
        group_columns = slice(1 + len(variables), None)
        groups = {}
        for value, members in self.fleet.groups.items():
            row = self.power.regression.design[members.argmax(), group_columns]
            groups[value] = Factors(
                c_p=math.exp(row @ c_p[group_columns]), c_n=math.exp(row @ c_n[group_columns])
            )
        return Trends(slopes=slopes, by=self.fleet.by, groups=groups)


def plainest_fit(constant: FactorFit) -> FactorFit:
    """This fit of constant factors, unless groups or trends lower the held-out loss."""
    fits = [constant.with_model(model) for model in constant.fleet.models]
    return fits[plainest([fit.loss for fit in fits])]


def plainest(losses: Sequence[float]) -> int:
    """Of models in the order of their plainness, the place of the one to use."""
    chosen = 0
    for place, loss in enumerate(losses):
        if loss < losses[chosen] - _ROUNDING:
            chosen = place
    return chosen


def fleet_record(
    fleet: Fleet, held_out: Sequence[PointErrors], parameters: float
) -> FleetRecord | None:
    """The scatter of these held-out errors; None if the hulls are too few for the parameters."""

    def scatter(errors: Sequence[PointErrors], rms: float | None) -> Scatter | None:
        hulls = len({case.hull for case in errors})
        if rms is None or hulls - parameters < 1 - _ROUNDING:
            return None
        return Scatter(rms=round(rms, 15), hulls=hulls, degrees_of_freedom=hulls - parameters)

    power = scatter(held_out, pooled_log_rms(held_out, "power"))
    if power is None:
        return None
    with_rpm = [case for case in held_out if case.rpm is not None]
    rpm = scatter(with_rpm, pooled_log_rms(with_rpm, "rpm"))
    at_equal_power = scatter(with_rpm, pooled_log_rms(with_rpm, "rpm_at_equal_power"))
    return FleetRecord(power=power, rpm=rpm, rpm_at_equal_power=at_equal_power, ranges=fleet.ranges)
