"""The model at its self-propulsion point, from a continental or from a British test."""

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank_core import (
    KNOT,
    AnalysisInput,
    Array,
    Case,
    Coverage,
    Curves,
    Gap,
    LoadFits,
    LoadVarying,
    Note,
    SelfPropulsion,
    Value,
    WakeInput,
    interpolate_runs,
    unit_thrust,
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


def continental(x: AnalysisInput, test: SelfPropulsion, same_speed: float) -> Runs:
    """The runs as measured, each with the force that was really applied."""
    if test.R is not None:
        return Runs(test.V, test.n, test.T, test.Q, test.F, test.R)
    reached, unused_note = _runs_within_towed_speeds(x, test.V)
    test = test.select(reached)
    towed_speed, pairing_note = _paired_towed_speeds(x.case, test.V, same_speed)
    resistance = x.model_resistance(towed_speed, test)
    return Runs(test.V, test.n, test.T, test.Q, test.F, resistance, (unused_note, pairing_note))


def british(x: AnalysisInput, test: LoadVarying) -> Runs:
    """The loads of each speed, interpolated to the recipe's own tow force."""
    reached, unused_note = _runs_within_towed_speeds(x, test.V)
    fits = LoadFits.of(x.case, test.select(reached))
    speed, curves = fits.speed, fits.curves
    count, diameter, density = x.propeller.count, x.case.model_diameter, test.fluid.density
    tow_force = x.tow_force(speed, test)
    thrust = (fits.zero_thrust_force - tow_force) / (1 - fits.thrust_deduction)
    j = curves.advance_for_thrust(thrust / count, speed, diameter, density)
    n = speed / (j * diameter)
    torque = count * unit_thrust(n, diameter, density) * diameter * curves.torque_coefficient(j)
    notes = (unused_note, _untested_load_note(x, curves, speed, j), _estimated_t_note(x.case))
    gap = gap_at_runs(x, "the tow force F_D has no point on the behind-hull curves", speed, j)
    return Runs(speed, n, thrust, torque, tow_force, x.model_resistance(speed, test), notes, (gap,))


def propeller_coefficients(
    x: AnalysisInput | WakeInput, runs: Runs | SelfPropulsion, density: Value
) -> tuple[Array, Array]:
    """K_TM and K_QM of one of the model's propellers, in each run."""
    diameter = x.case.model_diameter
    unit_force = x.propeller.count * unit_thrust(runs.n, diameter, density)
    return runs.T / unit_force, runs.Q / (unit_force * diameter)


def gap_at_runs(x: AnalysisInput, message: str, speed: Array, values: Array) -> Gap:
    """A gap at every speed, wherever `values` is NaN in some run: the curve needs them all."""
    is_missing = np.isnan(values)
    failed_runs = is_missing.reshape(-1, len(speed)).any(axis=0)
    where = np.asarray(is_missing.any(axis=-1, keepdims=True))
    return Gap(f"in the runs at {_in_knots(x, speed[failed_runs])}, {message}", where)


def towed_speeds(case: Case) -> list[Array]:
    """The model speeds [m/s] of each resistance test, bare and with appendages."""
    return [test.V for test in (case.resistance, case.appended_resistance) if test]


def _runs_within_towed_speeds(x: AnalysisInput, speed: Array) -> tuple[NDArray[np.bool_], Note]:
    """Which runs the resistance tests reach, and a warning about the others."""
    reached = Coverage.of(*towed_speeds(x.case)).allows(speed)
    unused_speeds = _in_knots(x, speed[~reached])
    message = f"the runs at {unused_speeds} lie beyond the resistance test and are not used"
    return reached, Note("data_quality", message, not reached.all())


def _paired_towed_speeds(case: Case, speed: Array, same_speed: float) -> tuple[Array, Note]:
    """The speed at which to read each run's resistance, and a warning if that is not the run's.

    A tank sets one carriage speed for both tests, but may list it as nominal in one table and as
    measured in the other. Interpolating across that difference would shift t by up to 0.005.
    """
    towed = case.appended_resistance or case.resistance
    candidates = Coverage.of(speed if towed is None else towed.V).speeds
    nearest = candidates[np.abs(speed[:, np.newaxis] - candidates).argmin(axis=1)]
    difference = np.abs(nearest / speed - 1)
    is_paired = difference <= same_speed
    matters = bool((difference[is_paired] > _ROUNDING).any())
    message = (
        f"runs within {same_speed:.1%} of a towed speed take its resistance for t, as one nominal "
        "speed; the option same_speed=0 interpolates instead"
    )
    return np.where(is_paired, nearest, speed), Note("estimated_input", message, matters)


def _estimated_t_note(case: Case) -> Note:
    message = (
        "t from [load_varying] rests on the estimated resistance, and takes up all of its error"
    )
    is_estimated = case.resistance is not None and case.resistance.estimator is not None
    return Note("estimated_input", message, is_estimated)


def _untested_load_note(x: AnalysisInput, curves: Curves, speed: Array, j: Array) -> Note:
    share_of_range = (j - curves.j_low) / (curves.j_high - curves.j_low)
    share_of_range = interpolate_runs(speed, share_of_range, x.model_speed)
    outside = (share_of_range < 0) | (share_of_range > 1)
    return Note("extrapolated", "the tow force F_D lies outside the loads that were run", outside)


def _in_knots(x: AnalysisInput, model_speed: Array) -> str:
    knots = np.unique(model_speed) * x.case.speed_scale / KNOT
    return ", ".join(f"{speed:.2f}" for speed in knots) + " kn"
