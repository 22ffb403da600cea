"""From the anemometer's readings to the wind's added resistance."""

from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Value
from towtank_core.speed_trial.description import Wind
from towtank_core.trials.double_runs import double_runs
from towtank_core.trials.runs import TrialRuns

_REFERENCE_HEIGHT = 10  # m

# A wind is a complex number [m/s], whose argument says where it comes from.
WindVectors: TypeAlias = NDArray[np.complex128]


@attrs.frozen(eq=False)
class Winds:
    """The wind in each run. Speeds are in m/s, and angles in radians.

    Attributes:
        measured_true_speed, measured_true_direction: From the run's own reading alone, at the
            anemometer's height. The other attributes are what the correction uses.
        true_direction: By the compass. Both directions are None without the ship's heading.
        relative_angle: Off the bow.
        is_averaged: Whether the true wind is the mean of each double run, at 10 m.
    """

    measured_true_speed: Array
    measured_true_direction: Array | None
    true_speed: Array
    true_direction: Array | None
    relative_speed: Array
    relative_angle: Array
    is_averaged: bool


def winds_of(runs: TrialRuns, wind: Wind) -> Winds | None:
    """The true and the relative wind, or None if the runs have no readings.

    With an anemometer height, the true wind is averaged over each double run and brought to 10 m.
    The relative wind is then computed from that.
    """
    if runs.wind_speed is None or runs.wind_angle is None:
        return None
    runs.require("wind_speed", (runs.wind_speed >= 0) & (runs.wind_speed < 70), "from 0 to 70 m/s")
    heading = 0 if runs.heading is None else runs.heading
    ship_to_compass = np.exp(1j * heading)
    measured_wind = runs.wind_speed * np.exp(1j * runs.wind_angle)
    measured_true_wind = true_wind_off_bow(measured_wind, runs.V) * ship_to_compass
    true_wind = measured_true_wind
    if wind.anemometer_height is not None:
        if runs.heading is None:
            raise InputError(f"{runs.place()}: to average the true wind, add the column heading")
        height_factor = (_REFERENCE_HEIGHT / wind.anemometer_height) ** wind.profile_exponent
        true_wind = (true_wind + true_wind[_reciprocal_runs(runs)]) / 2 * height_factor
    relative_wind = true_wind / ship_to_compass + runs.V

    def compass_direction(vectors: WindVectors) -> Array | None:
        return None if runs.heading is None else np.angle(vectors) % (2 * np.pi)

    return Winds(
        measured_true_speed=np.abs(measured_true_wind),
        measured_true_direction=compass_direction(measured_true_wind),
        true_speed=np.abs(true_wind),
        true_direction=compass_direction(true_wind),
        relative_speed=np.abs(relative_wind),
        relative_angle=np.angle(relative_wind),
        is_averaged=wind.anemometer_height is not None,
    )


def true_wind_off_bow(relative_wind: WindVectors, ground_speed: Array) -> WindVectors:
    """The relative wind, without the head wind that the ship's own speed [m/s] makes."""
    return np.asarray(relative_wind - ground_speed)


def _reciprocal_runs(runs: TrialRuns) -> list[int]:
    """The other half of each run's double run. A setting's only run goes with itself."""
    partners: dict[int, int] = {}
    for first, second in zip(*double_runs(runs), strict=True):
        partners.setdefault(first, second)
        partners.setdefault(second, first)
    return [partners.get(row, row) for row in range(len(runs.V))]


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
