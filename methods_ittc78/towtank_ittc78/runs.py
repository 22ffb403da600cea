"""The model at its self-propulsion point, from a continental or from a British test."""

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core import (
    KNOT,
    AnalysisInput,
    Array,
    Coverage,
    Gap,
    LoadFits,
    LoadVarying,
    Note,
    SelfPropulsion,
    interpolate_runs,
)

_ROUNDING = 2e-4  # of a speed; it moves t by less than 0.001


@attrs.frozen(eq=False)
class Runs:
    """V, n, total T and Q, the tow force F and the resistance R, with runs on the last axis."""

    V: Array
    n: Array
    T: Array
    Q: Array
    F: Array
    R: Array
    notes: tuple[Note, ...] = ()
    gaps: tuple[Gap, ...] = ()


def _in_knots(x: AnalysisInput, model_speed: Array) -> str:
    knots = np.unique(model_speed) * x.case.speed_scale / KNOT
    return ", ".join(f"{speed:.2f}" for speed in knots) + " kn"


def _with_resistance(x: AnalysisInput, speed: Array) -> tuple[NDArray[np.bool_], tuple[Note, ...]]:
    """Which runs the resistance tests reach, and a warning about the others."""
    towed = (test.V for test in (x.case.resistance, x.case.appended_resistance) if test)
    reached = Coverage.of(*towed).allows(speed)
    lost = _in_knots(x, speed[~reached])
    message = f"the runs at {lost} lie beyond the resistance test and are not used"
    return reached, (Note("data_quality", message, not reached.all()),)


def continental(x: AnalysisInput, test: SelfPropulsion, same_speed: float) -> Runs:
    """The runs as measured, each with the force that was really applied."""
    if test.R is not None:
        return Runs(test.V, test.n, test.T, test.Q, test.F, test.R)
    reached, notes = _with_resistance(x, test.V)
    test = test.select(reached)
    # A tank sets one carriage speed for both tests, but may list it as nominal in one table and
    # as measured in the other. Interpolating across that gap would shift t by up to 0.005.
    towed = x.case.appended_resistance or x.case.resistance
    speeds = Coverage.of(test.V if towed is None else towed.V).speeds
    nearest = speeds[np.abs(test.V[:, np.newaxis] - speeds).argmin(axis=1)]
    gap = np.abs(nearest / test.V - 1)
    paired = gap <= same_speed
    message = (
        f"runs within {same_speed:.1%} of a towed speed take its resistance for t, as one nominal "
        "speed; the option same_speed=0 interpolates instead"
    )
    notes += (Note("estimated_input", message, bool((gap[paired] > _ROUNDING).any())),)
    resistance = x.model_resistance(np.where(paired, nearest, test.V), test)
    return Runs(test.V, test.n, test.T, test.Q, test.F, resistance, notes)


def british(x: AnalysisInput, test: LoadVarying) -> Runs:
    """The loads of each speed, interpolated to the recipe's own tow force."""
    reached, notes = _with_resistance(x, test.V)
    fits = LoadFits.of(x.case, test.select(reached))
    speed, curves, density = fits.speed, fits.curves, test.fluid.density
    tow_force = x.tow_force(speed, test)
    thrust = (fits.zero_thrust_force - tow_force) / (1 - fits.thrust_deduction)
    diameter = x.case.model_diameter
    j = curves.advance_for_thrust(thrust / x.propeller.count, speed, diameter, density)
    n = speed / (j * diameter)
    torque = x.propeller.count * density * n**2 * diameter**5 * curves.torque_coefficient(j)
    place = interpolate_runs(
        speed, (j - curves.j_low) / (curves.j_high - curves.j_low), x.model_speed
    )
    outside = "the tow force F_D lies outside the loads that were run"
    notes += (Note("extrapolated", outside, (place < 0) | (place > 1)),)
    gap = gap_at_runs(x, "the tow force F_D has no point on the behind-hull curves", speed, j)
    return Runs(speed, n, thrust, torque, tow_force, x.model_resistance(speed, test), notes, (gap,))


def gap_at_runs(x: AnalysisInput, message: str, speed: Array, values: Array) -> Gap:
    """A gap at every speed, wherever `values` is NaN in some run: the curve needs them all."""
    lost = np.isnan(values)
    runs = lost.reshape(-1, len(speed)).any(axis=0)
    where = _in_knots(x, speed[runs])
    return Gap(f"in the runs at {where}, {message}", np.asarray(lost.any(axis=-1, keepdims=True)))
