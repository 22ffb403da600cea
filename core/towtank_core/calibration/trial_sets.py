"""The trials that are fitted, each with its share of the weight of its hull."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.numerics.arrays import Indices
from towtank_core.trials.factors.fleet import Fleet
from towtank_core.trials.log_errors import PointErrors
from towtank_core.trials.scoring import Measures, Score, points_with_rpm


@attrs.frozen(eq=False)
class TrialSet:
    """A prepared case, and those of its trial points that are used.

    Attributes:
        hull: The number of its hull in the fleet.
        power_weight: Its share of the hull's weight in the errors of power.
        rpm_weight: The same for the rpm, which the hull's cases with rpm share among them.
    """

    case: Case
    trials: Trials
    hull: int = 0
    power_weight: float = 1.0
    rpm_weight: float = 1.0

    @property
    def ship(self) -> str | None:
        """The ship's name, if all the points are of one named ship."""
        names = set(self.trials.ship or ())
        return names.pop() if len(names) == 1 else None

    @property
    def label(self) -> str:
        """The case's name, and then the ship's if it has one."""
        return ": ".join(filter(None, (self.case.name, self.ship)))

    @property
    def rpm_points(self) -> Indices:
        """The numbers of the points that give the rpm."""
        return np.flatnonzero(points_with_rpm(self.trials))

    @property
    def has_rpm(self) -> bool:
        return self.rpm_points.size > 0

    def by_ship(self) -> list["TrialSet"]:
        """One set of full weight for each sister ship."""
        ship_of_point = self.trials.ship or ()
        ships = list(dict.fromkeys(ship_of_point))
        if len(ships) > 1:
            masks = [np.equal(ship_of_point, ship) for ship in ships]
            return [TrialSet(self.case, self.trials.select(mask), self.hull) for mask in masks]
        if self.power_weight == 1:
            return [self]  # the same object, for which the chain's results are kept
        return [TrialSet(self.case, self.trials, self.hull)]


@attrs.frozen(eq=False)
class ScoredSet:
    trial_set: TrialSet
    score: Score

    @property
    def errors(self) -> PointErrors:
        return attrs.evolve(PointErrors.of(self.score), hull=self.trial_set.hull)


def weighted_by_hull(trial_sets: Sequence[TrialSet], fleet: Fleet) -> list[TrialSet]:
    """The sets of the fleet's ships, such that each hull has the weight of one ship."""
    rpm_weights = fleet.weights_among([trial_set.has_rpm for trial_set in trial_sets])
    return [
        TrialSet(trial_set.case, trial_set.trials, ship.hull, power_weight, rpm_weight)
        for trial_set, ship, power_weight, rpm_weight in zip(
            trial_sets, fleet.ships, fleet.weights.tolist(), rpm_weights.tolist(), strict=True
        )
    ]


def hull_count(trial_sets: Sequence[TrialSet]) -> int:
    return len({trial_set.hull for trial_set in trial_sets})


def measures_of(scored_sets: Sequence[ScoredSet]) -> Measures:
    """The errors of several cases, in which each hull weighs the same."""
    scores = [scored.score for scored in scored_sets]
    weights = [scored.trial_set.power_weight for scored in scored_sets]
    measures: Measures = {
        "power_rms": _rms([score.power_rms for score in scores], weights),
        "power_bias": float(np.average([score.power_bias for score in scores], weights=weights)),
        "rpm_rms": None,
        "rpm_bias": None,
    }
    rpm_rms, rpm_biases, rpm_weights = [], [], []
    for scored in scored_sets:
        rms, bias = scored.score.rpm_rms, scored.score.rpm_bias
        if scored.trial_set.has_rpm and rms is not None and bias is not None:
            rpm_rms.append(rms)
            rpm_biases.append(bias)
            rpm_weights.append(scored.trial_set.rpm_weight)
    if rpm_weights:
        measures["rpm_rms"] = _rms(rpm_rms, rpm_weights)
        measures["rpm_bias"] = float(np.average(rpm_biases, weights=rpm_weights))
    return measures


def _rms(values: Sequence[float], weights: Sequence[float]) -> float:
    return float(np.sqrt(np.average(np.square(values), weights=weights)))
