"""From the anemometer's readings to the wind's added resistance."""

import attrs
import numpy as np

from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Value
from towtank_core.speed_trial.description import Wind
from towtank_core.trials.runs import TrialRuns

_REFERENCE_HEIGHT = 10  # m


@attrs.frozen(eq=False)
class Winds:
    """In each run: speeds [m/s], the `angle` off the bow, and the true wind's `direction` [rad]."""

    true_speed: Array
    direction: Array | None
    speed: Array
    angle: Array


def winds_of(runs: TrialRuns, wind: Wind) -> Winds:
    """With an anemometer height: the true wind of each double run, at 10 m, and relative again."""
    assert runs.wind_speed is not None
    assert runs.wind_angle is not None
    runs.require("wind_speed", (runs.wind_speed >= 0) & (runs.wind_speed < 70), "from 0 to 70 m/s")
    course = np.exp(1j * (0 if runs.heading is None else runs.heading))
    true = (runs.wind_speed * np.exp(1j * runs.wind_angle) - runs.V) * course
    if wind.anemometer_height is not None:
        if runs.heading is None:
            raise InputError(f"{runs.place()}: to average the true wind, add the column heading")
        profile = (_REFERENCE_HEIGHT / wind.anemometer_height) ** wind.profile_exponent
        true = (true + true[_partners(runs)]) / 2 * profile
    relative = true / course + runs.V
    direction = None if runs.heading is None else np.angle(true) % (2 * np.pi)
    return Winds(np.abs(true), direction, np.abs(relative), np.angle(relative))


def _partners(runs: TrialRuns) -> list[int]:
    """Each run's reciprocal one. An odd last run goes with the one before it, if any."""
    partners = list(range(len(runs.V)))
    for own in runs.settings().values():
        for place, run in enumerate(own):
            partners[run] = own[place ^ 1 if place ^ 1 < len(own) else max(place - 1, 0)]
    return partners


def wind_resistance(
    density: float,
    area: float,
    coefficient: Value,
    ahead: float,
    wind_speed: Value,
    ground_speed: Value,
) -> Array:
    """R_AA = ½ ρ_A A_X [C(ψ) V_WR² − C(0) V_G²] [N]."""
    if ahead <= 0:
        raise InputError(
            f"the wind coefficient at 0° is {ahead:g}, but C is positive in a head wind; tables "
            "of C_X have the opposite sign, so give C = −C_X"
        )
    return np.asarray(
        0.5 * density * area * (coefficient * wind_speed**2 - ahead * ground_speed**2)
    )
