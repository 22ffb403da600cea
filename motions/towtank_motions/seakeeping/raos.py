"""Response amplitude operators (RAOs): the motions per metre of wave amplitude."""

from collections.abc import Mapping

import attrs
import numpy as np

from towtank_core import Array
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_motions.seakeeping.modes import ROTATIONS, unit_of


@attrs.frozen(eq=False)
class Raos:
    """The ship's RAOs at one speed and one heading.

    Attributes:
        omega: The frequencies of the waves, in ascending order [rad/s].
        by_motion: The amplitude of each motion at those frequencies [m/m or deg/m].
    """

    omega: Array
    by_motion: Mapping[str, Array]

    def to_rows(self) -> list[dict[str, float]]:
        """A row for each frequency, with keys such as "heave_m_per_m"."""
        rows = []
        for index, omega in enumerate(self.omega.tolist()):
            row = {"omega_rad_s": omega}
            for motion, amplitudes in self.by_motion.items():
                row[f"{motion}_{unit_of(motion)}_per_m"] = float(amplitudes[index])
            rows.append(row)
        return rows


def raos_at_ship_scale(omega: Array, measured: Mapping[str, Array], scale: float) -> Raos:
    """Average the runs at each frequency, and Froude-scale them. `measured` is in m/m or rad/m."""
    frequency_of_run = group_repeats(omega)
    by_motion = {}
    for motion, amplitudes in measured.items():
        # An angle is the same on model and ship, in a wave that is `scale` times as high.
        on_ship = np.degrees(amplitudes) / scale if motion in ROTATIONS else amplitudes
        by_motion[motion] = group_means(frequency_of_run, on_ship)
    return Raos(group_means(frequency_of_run, omega) / np.sqrt(scale), by_motion)
