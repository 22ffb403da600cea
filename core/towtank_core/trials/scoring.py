"""Predictions against sea trials. An error is a fraction: prediction/trial − 1."""

from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind, Trials
from towtank_core.notebook import notebook_table
from towtank_core.numerics.arrays import KNOT, Array, unbroadcast

MEASURES = ("power_rms", "power_bias", "rpm_rms", "rpm_bias")


@attrs.frozen(eq=False)
class Moments:
    """The mean and the mean square of errors, over the trial points."""

    mean: Array
    mean_square: Array

    @classmethod
    def of(cls, predicted: Array, measured: Array) -> Self:
        """With the points on the last axis. The moments stay as `unbroadcast` as `predicted` is."""
        mean: Any = 0
        square: Any = 0
        for own, trial in zip(np.moveaxis(predicted, -1, 0), measured, strict=True):
            errors = unbroadcast(own) / trial
            errors -= 1
            mean += errors
            square += np.square(errors, out=errors)
        return cls(*(np.divide(own, len(measured), order="C") for own in (mean, square)))


@attrs.frozen
class LeftOut:
    """A trial point that is not scored."""

    speed: float
    ship: str | None
    reason: str

    @property
    def text(self) -> str:
        point = f"the trial point at {self.speed / KNOT:.2f} kn"
        return f"{point}{f' of {self.ship}' if self.ship else ''} is left out: {self.reason}"

    def to_dict(self) -> dict[str, Any]:
        return {"speed_knots": self.speed / KNOT, "ship": self.ship, "reason": self.reason}


def leave_out(
    trials: Trials, reasons: list[str | None]
) -> tuple[Trials | None, tuple[LeftOut, ...]]:
    """The points that have no reason against them, and the rest."""
    left_out = tuple(
        LeftOut(float(trials.V[i]), trials.ship[i] if trials.ship else None, reason)
        for i, reason in enumerate(reasons)
        if reason
    )
    keep = np.array([not reason for reason in reasons])
    return (trials.select(keep) if keep.any() else None), left_out


@attrs.frozen(eq=False)
class Implied:
    """What would make a prediction return each trial point. NaN where it cannot be told.

    The points are on the last axis.
    """

    wake_from_trial: Array
    wake_ship: Array  # as predicted
    delta_cfc: Array
    delta_wc: Array

    def at(self, point: int) -> dict[str, float | None]:
        values = (
            (name, float(own.flat[point if own.size > 1 else 0]))
            for name, own in attrs.asdict(self).items()
        )
        return {name: None if np.isnan(value) else value for name, value in values}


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
        return notebook_table(
            "Against the sea trials", self.points, (p.text for p in self.left_out)
        )

    @property
    def power_kind(self) -> PowerKind:
        return self.trials.power_kind

    @property
    def power_errors(self) -> Array:
        return self.power / self.trials.power - 1

    @property
    def rpm_errors(self) -> Array | None:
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
        return None if (errors := self.rpm_errors) is None else float(np.sqrt(np.mean(errors**2)))

    @property
    def rpm_bias(self) -> float | None:
        return None if (errors := self.rpm_errors) is None else float(np.mean(errors))

    def measures(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in MEASURES}

    def by_ship(self) -> dict[str, "Score"]:
        """The same score for each sister ship alone."""
        ships = np.array(self.trials.ship or ())
        return {
            ship: Score(
                self.trials.select(ships == ship),
                self.power[ships == ship],
                None if self.revolutions is None else self.revolutions[ships == ship],
            )
            for ship in dict.fromkeys(self.trials.ship or ())
        }

    def residuals(self) -> list[dict[str, Any]]:
        trials, power_errors, rpm_errors = self.trials, self.power_errors, self.rpm_errors
        return [
            {
                "ship": trials.ship[i] if trials.ship else None,
                "speed_knots": float(trials.V[i] / KNOT),
                "trial_power_kW": float(trials.power[i] / 1e3),
                "predicted_power_kW": float(self.power[i] / 1e3),
                "power_error": float(power_errors[i]),
                "trial_rpm": None if trials.n is None else float(trials.n[i] * 60),
                "predicted_rpm": None
                if self.revolutions is None
                else float(self.revolutions[i] * 60),
                "rpm_error": None if rpm_errors is None else float(rpm_errors[i]),
            }
            for i in range(len(trials.V))
        ]

    @property
    def points(self) -> list[dict[str, Any]]:
        """`residuals`, with the wake and the corrections that each point implies."""
        implied = self.implied
        return [row | (implied.at(i) if implied else {}) for i, row in enumerate(self.residuals())]

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.measures(),
            "power_kind": self.power_kind,
            "points": self.points,
            "ships": {ship: score.measures() for ship, score in self.by_ship().items()},
            "left_out": [point.to_dict() for point in self.left_out],
        }


def pooled_measures(scores: Sequence[Score]) -> dict[str, float | None]:
    """The measures of several cases, in which each weighs the same."""
    measures: dict[str, float | None] = {}
    for name in ("power", "rpm"):
        errors = [e for score in scores if (e := getattr(score, f"{name}_errors")) is not None]
        squares, means = [np.mean(e**2) for e in errors], [np.mean(e) for e in errors]
        measures[f"{name}_rms"] = float(np.sqrt(np.mean(squares))) if errors else None
        measures[f"{name}_bias"] = float(np.mean(means)) if errors else None
    return measures
