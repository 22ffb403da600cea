"""How well a fleet fixes its trends, and the factors of its groups."""

from typing import Literal, TypedDict

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array
from towtank_core.numerics.held_out import jackknife_covariance
from towtank_core.trials.factors.fit import FactorFit
from towtank_core.trials.factors.fleet import CONSTANT, FactorModel
from towtank_core.trials.factors.trends import VARIABLES, ParticularName

# A shrunk slope is biased towards zero, so the intervals come from slopes that are hardly shrunk.
_HARDLY_SHRUNK = FactorModel(ridge=0.01, has_groups=True)


class IntervalDict(TypedDict):
    value: float
    low: float | None
    high: float | None


class TrendDict(TypedDict):
    factor: str
    particular: str
    variable: str
    centre: float
    slope: float
    low: float | None
    high: float | None


class GroupDict(TypedDict):
    label: str
    value: str
    hulls: int
    c_p: IntervalDict
    c_n: IntervalDict | None


@attrs.frozen
class Interval:
    """A value with its 95 % interval. The ends are None if too few hulls fix it."""

    value: float
    low: float | None = None
    high: float | None = None

    @property
    def excludes_zero(self) -> bool:
        return self.low is not None and self.high is not None and not self.low <= 0 <= self.high

    def to_dict(self) -> IntervalDict:
        return {"value": self.value, "low": self.low, "high": self.high}


@attrs.frozen
class Trend:
    """The `slope` of ln C_P or ln C_N in one variable, about the fleet's `centre`."""

    factor: Literal["c_p", "c_n"]
    particular: ParticularName
    centre: float
    slope: Interval

    @property
    def variable(self) -> str:
        """Such as "ln L"."""
        return VARIABLES[self.particular].formula

    def to_dict(self) -> TrendDict:
        return {
            "factor": self.factor,
            "particular": self.particular,
            "variable": self.variable,
            "centre": self.centre,
            "slope": self.slope.value,
            "low": self.slope.low,
            "high": self.slope.high,
        }


@attrs.frozen
class Group:
    """The constant factors of the ships that have one `value` of a `label`."""

    label: str
    value: str
    hulls: int
    c_p: Interval
    c_n: Interval | None

    def to_dict(self) -> GroupDict:
        return {
            "label": self.label,
            "value": self.value,
            "hulls": self.hulls,
            "c_p": self.c_p.to_dict(),
            "c_n": None if self.c_n is None else self.c_n.to_dict(),
        }


def trends_with_intervals(fit: FactorFit) -> list[Trend]:
    """The slopes that the fit uses. Each interval is widened, if need be, to hold its slope."""
    if fit.trends is None or not fit.trends.slopes:
        return []
    unshrunk = fit.with_model(_HARDLY_SHRUNK)
    freedom = _hull_counts(unshrunk) - unshrunk.power.regression.effective_parameters
    unit_rows = np.eye(unshrunk.power.regression.design.shape[1])
    trends = []
    for column, (name, slope) in enumerate(fit.trends.slopes.items(), start=1):
        row = unit_rows[column] / fit.fleet.variables[name].spread
        c_p, c_n = _log_intervals(unshrunk, row, freedom)
        trends.append(Trend("c_p", name, slope.centre, _around(slope.c_p, c_p)))
        if c_n is not None:
            trends.append(Trend("c_n", name, slope.centre, _around(slope.c_n, c_n)))
    return sorted(trends, key=lambda trend: trend.factor == "c_n")


def groups_with_intervals(fit: FactorFit) -> list[Group]:
    """For each value of the fleet's label, the factors of its ships alone, without any trend."""
    groups = []
    for value, members in fit.fleet.groups.items():
        alone = fit.part(np.flatnonzero(members).tolist()).with_model(CONSTANT)
        mean_row = np.eye(alone.power.regression.design.shape[1])[0]
        c_p, c_n = _log_intervals(alone, mean_row, _hull_counts(alone) - 1)
        factors = _exponential(c_p), None if c_n is None else _exponential(c_n)
        groups.append(Group(str(fit.fleet.by), value, alone.fleet.hulls.count, *factors))
    return groups


def _hull_counts(fit: FactorFit) -> Array:
    """How many hulls give the power, and how many give the rpm."""
    with_rpm = 0 if fit.rpm is None else fit.rpm.regression.fold_count
    return np.array([fit.power.regression.fold_count, with_rpm], dtype=np.float64)


def _log_intervals(fit: FactorFit, row: Array, freedom: Array) -> tuple[Interval, Interval | None]:
    """`row` times the coefficients of ln C_P and of ln C_N, by the jackknife over the hulls."""
    rpm = fit.rpm
    c_p, c_n = fit.log_factors(fit.power.coefficients, None if rpm is None else rpm.coefficients)
    c_p_interval, c_n_interval = Interval(float(row @ c_p)), Interval(float(row @ c_n))
    has_freedom = freedom > 0.999
    if has_freedom[0]:
        power_without = fit.power.regression.coefficients_without(fit.power.values)[..., 0]
        rpm_without = None
        if rpm is not None and has_freedom[1]:
            rpm_without = rpm.regression.coefficients_without(rpm.values)[..., 0]
        c_p_without, c_n_without = fit.log_factors(power_without, rpm_without)
        c_p_interval = _by_jackknife(c_p_interval.value, c_p_without @ row, freedom[0])
        if rpm_without is not None:
            c_n_interval = _by_jackknife(c_n_interval.value, c_n_without @ row, freedom[1])
    return c_p_interval, None if rpm is None else c_n_interval


def _by_jackknife(value: float, without_each_hull: Array, freedom: float) -> Interval:
    from scipy.special import stdtrit

    variance = jackknife_covariance(without_each_hull[:, np.newaxis]).item()
    half_width = float(stdtrit(freedom, 0.975) * np.sqrt(variance))
    return Interval(value, value - half_width, value + half_width)


def _around(value: float, interval: Interval) -> Interval:
    if interval.low is None or interval.high is None:
        return Interval(value)
    return Interval(value, min(interval.low, value), max(interval.high, value))


def _exponential(logarithms: Interval) -> Interval:
    value = float(np.exp(logarithms.value))
    if logarithms.low is None or logarithms.high is None:
        return Interval(value)
    return Interval(value, float(np.exp(logarithms.low)), float(np.exp(logarithms.high)))
