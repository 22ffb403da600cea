"""The wake and the resistance that a sea trial implies, on the ship's own propeller curves."""

import numpy as np

from towtank_core.case.tables import Trials
from towtank_core.chain.trace import Trace
from towtank_core.trials.scoring import Implied


def implied_by(trials: Trials, trace: Trace) -> Implied:
    """From a trace at the trial speeds. Either ΔC_FC and Δw_C, or C_P and C_N, apply.

    K_Q(J) = η_R P_D/(2π N_P ρ n³ D⁵) gives J; then w_T = 1 − J n D/V, and the resistance is
    (1 − t) N_P K_T(J) ρ n² D⁴.
    """
    demand, wake, at = trace.demand, trace.wake, trace.coefficients
    factors, curves, diameter = demand.analysis, demand.curves, demand.propeller.diameter
    n = np.full_like(trials.V, np.nan) if trials.n is None else trials.n
    rotative = factors.relative_rotative_efficiency
    on_torque, on_thrust = (rotative, 1.0) if factors.identity == "thrust" else (1.0, rotative)
    unit_force = demand.propeller.count * demand.density * n**2 * diameter**4
    torque = trials.power * at.case.efficiency(trials.power_kind) / (2 * np.pi * n)
    j = curves.advance_at_torque(on_torque * torque / (unit_force * diameter))
    inflow = j * n * diameter / trials.V * (1 - wake.model if curves.behind_hull else 1.0)
    from_trial = np.where(wake.known, 1 - inflow, np.nan)
    pull = (1 - factors.thrust_deduction) * on_thrust * curves.thrust_coefficient(j) * unit_force
    total = pull / at.ship_flow.dynamic_force(at.ship.wetted_surface)
    return Implied(
        from_trial,
        np.where(wake.known, wake.ship, np.nan),
        total - trace.total_ship,
        wake.ship - from_trial,
    )
