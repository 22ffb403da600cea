"""Predictions against sea trials. An error is a fraction: prediction/trial − 1."""

import math
from collections.abc import Sequence
from typing import Self, TypedDict

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind, Trials
from towtank_core.notebook import notebook_table
from towtank_core.numerics.arrays import KNOT, Array, Mask, unbroadcast

MEASURES = ("power_rms", "power_bias", "rpm_rms", "rpm_bias")


class Measures(TypedDict):
    """The rms and the mean of the errors. Those of the rpm are None if the trials give no rpm."""

    power_rms: float
    power_bias: float
    rpm_rms: float | None
    rpm_bias: float | None


class ResidualDict(TypedDict):
    """One trial point beside its prediction."""

    ship: str | None
    speed_knots: float
    trial_power_kW: float
    predicted_power_kW: float
    power_error: float
    trial_rpm: float | None
    predicted_rpm: float | None
    rpm_error: float | None


class ImpliedDict(TypedDict, total=False):
    wake_from_trial: float | None
    wake_ship: float | None
    delta_cfc: float | None
    delta_wc: float | None


class PointDict(ResidualDict, ImpliedDict):
    """One trial point beside its prediction, with what it implies where that is known."""


class LeftOutDict(TypedDict):
    speed_knots: float
    ship: str | None
    reason: str


class ScoreDict(Measures):
    power_kind: PowerKind
    points: list[PointDict]
    ships: dict[str, Measures]
    left_out: list[LeftOutDict]


def value_at(values: Array | None, point: int, factor: float = 1.0) -> float | None:
    """One point's value times a factor, of a quantity that the trials may lack."""
    if values is None or math.isnan(values[point]):
        return None
    return float(values[point] * factor)


def points_with_rpm(trials: Trials) -> Mask:
    """Mark the trial points that give the rpm. A sister ship may give only its power."""
    if trials.n is None:
        return np.zeros(len(trials.V), dtype=np.bool_)
    return ~np.isnan(trials.n)


@attrs.frozen(eq=False)
class Moments:
    """The mean and the mean square of errors, over the trial points."""

    mean: Array
    mean_square: Array

    @classmethod
    def of(cls, predicted: Array, measured: Array) -> Self:
        """The points are on the last axis. The moments stay as `unbroadcast` as `predicted` is.

        A point whose measurement is NaN does not count.
        """
        predicted_by_point = np.moveaxis(predicted, -1, 0)
        total = np.zeros(unbroadcast(predicted_by_point[0]).shape)
        total_square = np.zeros_like(total)
        measured_points = np.flatnonzero(~np.isnan(measured))
        for point in measured_points:
            # In place, because one array holds every combination of a grid.
            errors = unbroadcast(predicted_by_point[point]) / measured[point]
            errors -= 1
            total += errors
            total_square += np.square(errors, out=errors)
        return cls(total / len(measured_points), total_square / len(measured_points))


@attrs.frozen
class LeftOut:
    """A trial point that is not scored."""

    speed: float
    ship: str | None
    reason: str

    @property
    def text(self) -> str:
        point = f"the trial point at {self.speed / KNOT:.2f} kn"
        if self.ship:
            point += f" of {self.ship}"
        return f"{point} is left out: {self.reason}"

    def to_dict(self) -> LeftOutDict:
        return {"speed_knots": self.speed / KNOT, "ship": self.ship, "reason": self.reason}


def leave_out(
    trials: Trials, reasons: list[str | None]
) -> tuple[Trials | None, tuple[LeftOut, ...]]:
    """Split the trials into the points that have no reason against them, and those that have."""
    left_out = tuple(
        LeftOut(float(trials.V[point]), trials.ship[point] if trials.ship else None, reason)
        for point, reason in enumerate(reasons)
        if reason
    )
    is_kept = np.array([not reason for reason in reasons])
    kept = trials.select(is_kept) if is_kept.any() else None
    return kept, left_out


@attrs.frozen(eq=False)
class Implied:
    """What would make a prediction return each trial point. NaN where it cannot be told.

    The points are on the last axis.
    """

    wake_from_trial: Array
    wake_ship: Array  # as predicted
    delta_cfc: Array
    delta_wc: Array

    def at(self, point: int) -> ImpliedDict:
        def known(values: Array) -> float | None:
            value = float(values.flat[point if values.size > 1 else 0])
            return None if np.isnan(value) else value

        return {
            "wake_from_trial": known(self.wake_from_trial),
            "wake_ship": known(self.wake_ship),
            "delta_cfc": known(self.delta_cfc),
            "delta_wc": known(self.delta_wc),
        }


@attrs.frozen(eq=False, repr=False)
class Score:
    """One prediction at the trial points, in the kind of power that the trials give."""

    trials: Trials
    power: Array
    revolutions: Array | None
    left_out: tuple[LeftOut, ...] = ()
    implied: Implied | None = None

    @classmethod
    def of(cls, case: Case, trials: Trials, delivered_power: Array, revolutions: Array) -> Self:
        """From one recipe's results at the trial speeds, as the chain gives them."""
        power = delivered_power.ravel() / case.efficiency(trials.power_kind)
        return cls(trials, power, revolutions.flatten())

    def __repr__(self) -> str:
        return f"<Score on {len(self.power)} trial points: {self.power_rms:.2%} rms in power>"

    def _repr_html_(self) -> str:
        remarks = [point.text for point in self.left_out]
        return notebook_table("Against the sea trials", self.points, remarks)

    @property
    def power_kind(self) -> PowerKind:
        return self.trials.power_kind

    @property
    def power_errors(self) -> Array:
        return self.power / self.trials.power - 1

    @property
    def rpm_errors(self) -> Array | None:
        """NaN at a point without rpm, and None if no point has rpm."""
        if self.revolutions is None or self.trials.n is None:
            return None
        return self.revolutions / self.trials.n - 1

    @property
    def power_rms(self) -> float:
        return float(np.sqrt(np.mean(self.power_errors**2)))

    @property
    def power_bias(self) -> float:
        return float(np.mean(self.power_errors))

    @property
    def rpm_rms(self) -> float | None:
        errors = _known_rpm_errors(self)
        return None if errors is None else float(np.sqrt(np.mean(errors**2)))

    @property
    def rpm_bias(self) -> float | None:
        errors = _known_rpm_errors(self)
        return None if errors is None else float(np.mean(errors))

    def measures(self) -> Measures:
        return {
            "power_rms": self.power_rms,
            "power_bias": self.power_bias,
            "rpm_rms": self.rpm_rms,
            "rpm_bias": self.rpm_bias,
        }

    def by_ship(self) -> dict[str, "Score"]:
        """The same score for each sister ship alone."""
        ship_of_point = self.trials.ship or ()
        scores = {}
        for ship in dict.fromkeys(ship_of_point):
            is_ship = np.array(ship_of_point) == ship
            revolutions = None if self.revolutions is None else self.revolutions[is_ship]
            scores[ship] = Score(self.trials.select(is_ship), self.power[is_ship], revolutions)
        return scores

    def residuals(self) -> list[ResidualDict]:
        trials, power_errors, rpm_errors = self.trials, self.power_errors, self.rpm_errors
        return [
            {
                "ship": trials.ship[point] if trials.ship else None,
                "speed_knots": float(trials.V[point] / KNOT),
                "trial_power_kW": float(trials.power[point] / 1e3),
                "predicted_power_kW": float(self.power[point] / 1e3),
                "power_error": float(power_errors[point]),
                "trial_rpm": value_at(trials.n, point, 60),
                "predicted_rpm": value_at(self.revolutions, point, 60),
                "rpm_error": value_at(rpm_errors, point),
            }
            for point in range(len(trials.V))
        ]

    @property
    def points(self) -> list[PointDict]:
        """`residuals`, with the wake and the corrections that each point implies."""
        points: list[PointDict] = []
        for point, residual in enumerate(self.residuals()):
            implied: ImpliedDict = {} if self.implied is None else self.implied.at(point)
            points.append({**residual, **implied})
        return points

    def to_dict(self) -> ScoreDict:
        return {
            **self.measures(),
            "power_kind": self.power_kind,
            "points": self.points,
            "ships": {ship: score.measures() for ship, score in self.by_ship().items()},
            "left_out": [point.to_dict() for point in self.left_out],
        }


def _known_rpm_errors(score: Score) -> Array | None:
    errors = score.rpm_errors
    return None if errors is None else errors[points_with_rpm(score.trials)]


def times_factors(score: Score, c_p: float, c_n: float) -> Score:
    """The score of the same prediction with its power times C_P, and its rpm times C_N."""
    revolutions = None if score.revolutions is None else score.revolutions * c_n
    return Score(score.trials, score.power * c_p, revolutions)


def pooled_measures(scores: Sequence[Score]) -> Measures:
    """The measures of several cases, in which each case weighs the same."""
    power_errors = [score.power_errors for score in scores]
    rpm_errors = [errors for errors in map(_known_rpm_errors, scores) if errors is not None]
    return {
        "power_rms": _pooled_rms(power_errors),
        "power_bias": _pooled_mean(power_errors),
        "rpm_rms": _pooled_rms(rpm_errors) if rpm_errors else None,
        "rpm_bias": _pooled_mean(rpm_errors) if rpm_errors else None,
    }


def _pooled_mean(errors_by_case: Sequence[Array]) -> float:
    return float(np.mean([np.mean(errors) for errors in errors_by_case]))


def _pooled_rms(errors_by_case: Sequence[Array]) -> float:
    return float(np.sqrt(_pooled_mean([errors**2 for errors in errors_by_case])))
