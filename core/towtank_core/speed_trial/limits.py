"""Conditions too hard to correct for. The limits are recalled from ISO 15016:2015, unverified."""

from collections.abc import Iterator

import numpy as np

from towtank_core.notes import Note
from towtank_core.speed_trial.corrections import Corrections, some_runs

_BEAUFORT_5, _BEAUFORT_6 = 10.7, 13.8  # m/s
_DISPLACEMENT = 0.02


def beyond_limits(day: Corrections) -> Iterator[Note]:
    """The limits of depth are each method's own."""
    runs, ship = day.runs, day.base.ship
    lengths = (
        getattr(ship, key) for key in ("length_perpendiculars", "length_waterline") if ship.has(key)
    )
    length = next(lengths, None)
    measures = []
    if day.winds is not None:
        most = _BEAUFORT_5 if length and length <= 100 else _BEAUFORT_6
        measures.append(("the true wind", day.winds.true_speed, most, "m/s"))
    heights = [own for own in (runs.wave_height, runs.swell_height) if own is not None]
    if heights and length:
        most = (2.25 if day.trial.day.waves_measured else 1.5) * (length / 100) ** 0.5
        measures.append(("the wave height", np.linalg.norm(heights, axis=0), most, "m"))
    for what, values, most, unit in measures:
        if (beyond := np.flatnonzero(values > most)).size:
            message = f"{what} reaches {values.max():.3g} {unit}, beyond the limit of {most:.3g}"
            yield Note("out_of_range", message + some_runs(runs, beyond))
    if (volume := day.trial.day.volume) and abs(off := volume / ship.volume - 1) > _DISPLACEMENT:
        message = (
            f"the displacement is {off:+.1%} off the model test's, beyond the limit of "
            f"{_DISPLACEMENT:.0%}"
        )
        yield Note("out_of_range", message)
