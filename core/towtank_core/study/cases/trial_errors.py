"""Every combination's errors against one case's trials."""

from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.numerics.arrays import Array, unbroadcast
from towtank_core.study.cases.grids import GridResults
from towtank_core.study.log_errors import GridErrors
from towtank_core.trials.scoring import Moments

_FEWEST_POINTS_FOR_SCATTER = 3


@attrs.frozen(eq=False)
class TrialErrors:
    """Means over the trial points, for each combination. The arrays broadcast to the grid.

    Attributes:
        power, rpm: Of the raw errors, prediction/trial − 1. The trials may give no rpm.
        logarithmic: Of the errors as the verdict takes them.
        trial_scatter: The least scatter in power of any combination, if there are enough points.
    """

    power: Moments
    rpm: Moments | None
    logarithmic: GridErrors
    trial_scatter: float | None

    @classmethod
    def of(cls, case: Case, trials: Trials, results: GridResults) -> Self:
        """From the results at the trial speeds."""
        delivered_power = trials.power * case.efficiency(trials.power_kind)
        power = Moments.of(results.power, delivered_power)
        rpm, rpm_ratios = None, None
        if trials.n is not None and results.revolutions is not None:
            rpm = Moments.of(results.revolutions, trials.n)
            rpm_ratios = _known_ratios(results.revolutions, trials.n)
        logarithmic = GridErrors.of(_ratios(results.power, delivered_power), rpm_ratios)
        has_scatter = len(trials.V) >= _FEWEST_POINTS_FOR_SCATTER
        return cls(power, rpm, logarithmic, logarithmic.least_scatter if has_scatter else None)


def _known_ratios(predicted: Array, measured: Array) -> Iterator[Array | None]:
    """The same as `_ratios`, with None at a point that was not measured."""
    for ratio, trial in zip(_ratios(predicted, measured), measured, strict=True):
        yield None if np.isnan(trial) else ratio


def _ratios(predicted: Array, measured: Array) -> Iterator[Array]:
    """Prediction over trial, one trial point at a time."""
    for prediction, trial in zip(np.moveaxis(predicted, -1, 0), measured, strict=True):
        yield unbroadcast(prediction) / trial
