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
    """The wind in each run. Speeds are in m/s, and angles in radians.

    Attributes:
        true_direction: By the compass. It is None without the ship's heading.
        relative_angle: Off the bow.
    """

    true_speed: Array
    true_direction: Array | None
    relative_speed: Array
    relative_angle: Array


def winds_of(runs: TrialRuns, wind: Wind) -> Winds | None:
    """The true and the relative wind, or None if the runs have no readings.

    With an anemometer height, the true wind is averaged over each double run and brought to 10 m.
    The relative wind is then computed from that.
    """
    if runs.wind_speed is None or runs.wind_angle is None:
        return None
    runs.require("wind_speed", (runs.wind_speed >= 0) & (runs.wind_speed < 70), "from 0 to 70 m/s")
    # A wind is a complex number, whose argument says where it comes from.
    heading = 0 if runs.heading is None else runs.heading
    ship_to_compass = np.exp(1j * heading)
    measured_wind = runs.wind_speed * np.exp(1j * runs.wind_angle)
    true_wind = (measured_wind - runs.V) * ship_to_compass
    if wind.anemometer_height is not None:
        if runs.heading is None:
            raise InputError(f"{runs.place()}: to average the true wind, add the column heading")
        height_factor = (_REFERENCE_HEIGHT / wind.anemometer_height) ** wind.profile_exponent
        true_wind = (true_wind + true_wind[_reciprocal_runs(runs)]) / 2 * height_factor
    relative_wind = true_wind / ship_to_compass + runs.V
    return Winds(
        true_speed=np.abs(true_wind),
        true_direction=None if runs.heading is None else np.angle(true_wind) % (2 * np.pi),
        relative_speed=np.abs(relative_wind),
        relative_angle=np.angle(relative_wind),
    )


def _reciprocal_runs(runs: TrialRuns) -> list[int]:
    """The other half of each run's double run.

    An odd last run goes with the run before it, and a setting's only run goes with itself.
    """
    reciprocal = list(range(len(runs.V)))
    for setting in runs.settings():
        rows = setting.rows
        for first, second in zip(rows[0::2], rows[1::2], strict=False):
            reciprocal[first] = second
            reciprocal[second] = first
        if len(rows) > 1 and len(rows) % 2 == 1:
            reciprocal[rows[-1]] = rows[-2]
    return reciprocal


def wind_resistance(
    air_density: float,
    frontal_area: float,
    coefficient: Value,
    head_wind_coefficient: float,
    wind_speed: Value,
    ground_speed: Value,
) -> Array:
    """R_AA = ½ ρ_A A_X [C(ψ) V_WR² − C(0) V_G²] [N]."""
    if head_wind_coefficient <= 0:
        raise InputError(
            f"the wind coefficient at 0° is {head_wind_coefficient:g}, but C is positive in a head "
            "wind; tables of C_X have the opposite sign, so give C = −C_X"
        )
    in_the_wind = coefficient * wind_speed**2
    in_still_air = head_wind_coefficient * ground_speed**2
    return np.asarray(0.5 * air_density * frontal_area * (in_the_wind - in_still_air))
