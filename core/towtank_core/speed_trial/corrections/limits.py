"""Conditions too hard to correct for. The limits are recalled from ISO 15016:2015, unverified."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.geometry import Hull
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.speed_trial.corrections.conditions import Conditions
from towtank_core.trials.runs import TrialRuns

_BEAUFORT_5, _BEAUFORT_6 = 10.7, 13.8  # m/s
_WAVES_BY_EYE, _WAVES_MEASURED = 1.5, 2.25  # m, for a ship of 100 m
_DISPLACEMENT = 0.02


def beyond_limits(conditions: Conditions) -> Iterator[Note]:
    """Warn of the wind, the waves and the displacement. Each method for depth has its own limit."""
    runs, day = conditions.runs, conditions.trial.day
    length = _length(conditions.ship)

    if conditions.winds is not None:
        is_small = length is not None and length <= 100
        limit = _BEAUFORT_5 if is_small else _BEAUFORT_6
        yield from _above_limit(runs, "the true wind", conditions.winds.true_speed, limit, "m/s")

    heights = [height for height in (runs.wave_height, runs.swell_height) if height is not None]
    if heights and length is not None:
        limit_at_100_m = _WAVES_MEASURED if day.waves_measured else _WAVES_BY_EYE
        limit = limit_at_100_m * (length / 100) ** 0.5
        total_height = np.linalg.norm(heights, axis=0)
        yield from _above_limit(runs, "the wave height", total_height, limit, "m")

    if day.volume:
        excess = day.volume / conditions.ship.volume - 1
        if abs(excess) > _DISPLACEMENT:
            yield Note(
                "out_of_range",
                f"the displacement is {excess:+.1%} off the model test's, beyond the limit of "
                f"{_DISPLACEMENT:.0%}",
            )


def _length(ship: Hull) -> float | None:
    if ship.has("length_perpendiculars"):
        return ship.length_perpendiculars
    if ship.has("length_waterline"):
        return ship.length_waterline
    return None


def _above_limit(
    runs: TrialRuns, quantity: str, values: Array, limit: float, unit: str
) -> Iterator[Note]:
    rows = np.flatnonzero(values > limit)
    if rows.size:
        message = f"{quantity} reaches {values.max():.3g} {unit}, beyond the limit of {limit:.3g}"
        yield Note("out_of_range", message + runs.where(rows))
