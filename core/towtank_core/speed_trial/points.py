"""From the corrected runs to one point for each engine setting, and to faired curves."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array, in_knots
from towtank_core.numerics.fitting import fit_polynomial, polynomial_at
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.settings import Count, Settings
from towtank_core.speed_trial.corrected_runs import CorrectedRuns
from towtank_core.speed_trial.description import Current
from towtank_core.trials.curves import Curve, Point
from towtank_core.trials.runs import Setting

_FAIRING_REACH = 0.1  # how far a faired curve is followed beyond the speeds run
_POOR_FAIRING = 0.05  # of the power
_HALF_KNOT = KNOT / 2


@attrs.frozen
class SettingPoint(Point):
    """The mean of one setting's corrected runs."""

    setting: Setting


def setting_points(runs: CorrectedRuns, current: Current) -> tuple[SettingPoint, ...]:
    def mean(values: Array, setting: Setting) -> float:
        if current == "iterative":  # the runs differ in speed, and lie along a power law
            return float(np.exp(np.log(values[setting.rows]).mean()))
        return runs.measured.mean_of_means(values, setting.rows)

    return tuple(
        SettingPoint(
            speed=mean(runs.ideal.speed, setting),
            power=mean(runs.ideal.power, setting),
            revolutions=mean(runs.ideal.revolutions, setting),
            setting=setting,
        )
        for setting in runs.measured.settings()
    )


class Fairing(Settings):
    """The degrees of the polynomials in speed."""

    power_degree: Count = 3
    rpm_degree: Count = 2


@attrs.frozen
class FairedPoints:
    points: tuple[Point, ...] = ()
    notes: tuple[Note, ...] = ()


def fair(fairing: Fairing, points: Sequence[Point], speed: Array | None) -> FairedPoints:
    """Least-squares polynomials through the points, at each `speed` [m/s].

    Without `speed`, they are given at each half knot between the points, if the points suffice.
    """
    curve = Curve.through(points)
    speeds_needed = max(fairing.power_degree, fairing.rpm_degree) + 1
    if len(distinct_speeds(curve.speed)) < speeds_needed:
        if speed is None:
            return FairedPoints()
        raise InputError(
            f"fairing needs {speeds_needed} settings at different speeds; lower the degrees"
        )
    if speed is None:
        half_knots = curve.speed / _HALF_KNOT
        speed = np.arange(np.ceil(half_knots.min()), half_knots.max() + 1e-9) * _HALF_KNOT
        if speed.size == 0:
            return FairedPoints()
    return _fair_at(fairing, curve, speed)


def _fair_at(fairing: Fairing, curve: Curve, speed: Array) -> FairedPoints:
    power_fit = fit_polynomial(curve.speed, curve.power, fairing.power_degree)
    revolutions_fit = fit_polynomial(curve.speed, curve.revolutions, fairing.rpm_degree)
    faired = Curve(speed, polynomial_at(power_fit, speed), polynomial_at(revolutions_fit, speed))

    overshoot = np.maximum(1 - speed / curve.speed.min(), speed / curve.speed.max() - 1)
    out_of_reach = (overshoot > _FAIRING_REACH) | (faired.power <= 0)
    if out_of_reach.any():
        raise InputError(
            f"the faired curves do not reach {in_knots(speed[out_of_reach])}; ask for speeds "
            f"within {_FAIRING_REACH:.0%} of those run"
        )

    notes = []
    extrapolated = speed[overshoot > 0]
    if extrapolated.size:
        message = f"faired beyond the speeds run at {in_knots(extrapolated)}"
        notes.append(Note("extrapolated", message))
    misfit = np.abs(polynomial_at(power_fit, curve.speed) / curve.power - 1).max()
    if misfit > _POOR_FAIRING:
        notes.append(Note("data_quality", f"the faired power misses a setting by {misfit:.1%}"))
    return FairedPoints(faired.points(), tuple(notes))
