"""The usual propulsor: screws with curves K_T(J) and K_Q(J).

All that the chain does with the curves is here. A propulsion method without curves overrides
`operate`, and nothing here is then called.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from towtank_core.errors import NotApplicable
from towtank_core.notes import Gap, Note
from towtank_core.numerics.arrays import Array
from towtank_core.propeller.curves import unit_thrust
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import ModelAnalysis, OperatingPoint
from towtank_core.stages.terms import Term


def is_behind_hull(analysis: ModelAnalysis) -> bool:
    """Whether the curves are in J₀ = V/(n D), and so contain the model's wake and η_R."""
    return analysis.has_curves and analysis.curves.behind_hull


def solve_operating_point(x: OperatingInput) -> OperatingPoint:
    """J from K_T/J², then n = V_A/(J D) and P_D = N_P 2π ρ n³ D⁵ K_Q/η_R."""
    curves, diameter = x.curves, x.propeller.diameter
    power_factor = x.propeller.count * 2 * np.pi * x.density * diameter**5
    if x.analysis.identity == "thrust":
        power_factor = power_factor / x.analysis.relative_rotative_efficiency
    j, revolutions, power = curves.working_point(x.reduced_thrust, x.inflow, diameter, power_factor)
    no_point = Gap(
        "the ship's load K_T/J² has no point on the propeller's curves; check the diameter, "
        "the resistance and the allowances, or test a wider range of J",
        np.isnan(j),
    )
    notes: tuple[Note, ...] = ()
    if curves.behind_hull:
        message = "the ship's operating point lies outside the loads that were run"
        notes = (Note("extrapolated", message, curves.untested(j)),)
    return OperatingPoint(
        advance_ratio=j,
        revolutions=revolutions,
        delivered_power=power,
        gaps=(no_point,),
        notes=notes,
    )


def revolutions_ratio_at_power(x: OperatingInput, point: OperatingPoint, c_p: Array) -> Array:
    """How much faster the screws turn when they absorb C_P P_D; NaN where they cannot."""
    j = point.advance_ratio
    if j is None or not x.analysis.has_curves:
        raise NotApplicable.needs("a propeller's curves for c_np; use c_n")
    load = c_p * x.curves.torque_coefficient(j) / j**3
    return j / x.curves.advance_at_power(load, j)


@attrs.frozen(eq=False)
class Load:
    """The `thrust` [N] of all screws, and their `inflow` [m/s] as `OperatingInput` has it."""

    thrust: Array
    inflow: Array


def load_at(x: OperatingInput, delivered_power: Array, revolutions: Array) -> Load:
    """The load at which the screws absorb this power [W] at these revolutions [1/s].

    K_Q(J) = η_R P_D/(2π N_P ρ n³ D⁵) gives J. Then V_A = J n D, and T = N_P K_T(J) ρ n² D⁴.
    """
    diameter = x.propeller.diameter
    unit_force = x.propeller.count * unit_thrust(revolutions, diameter, x.density)
    kq = delivered_power / (2 * np.pi * revolutions) / (unit_force * diameter)
    rotative = x.analysis.relative_rotative_efficiency
    if x.analysis.identity == "thrust":
        j = x.curves.advance_at_torque(rotative * kq)
        kt = x.curves.thrust_coefficient(j)
    else:
        j = x.curves.advance_at_torque(kq)
        kt = rotative * x.curves.thrust_coefficient(j)
    return Load(thrust=kt * unit_force, inflow=j * revolutions * diameter)


def operating_terms(x: OperatingInput, point: OperatingPoint, ship_wake: Array) -> Iterator[Term]:
    """The steps from the thrust to the delivered power."""
    j = point.advance_ratio
    assert j is not None
    kt, kq = x.curves.thrust_coefficient(j), x.curves.torque_coefficient(j)
    if x.analysis.identity == "torque":
        load_formula = "T_S/(η_R N_P ρ_S D² V_A²)"
        power_formula = "N_P 2π ρ_S n³ D⁵ K_QS"
    else:
        load_formula = "T_S/(N_P ρ_S D² V_A²)"
        power_formula = "N_P 2π ρ_S n³ D⁵ K_QS/η_R"
    curves = "behind-hull curves" if x.curves.behind_hull else "ship's curves"
    yield Term.of("K_T/J²", x.reduced_thrust / x.inflow**2, formula=load_formula)
    yield Term.of("J_TS", j, remark=f"on the {curves}")
    yield Term.of("K_TS", kt)
    yield Term.of("K_QS", kq)
    if not x.curves.behind_hull:
        hull_efficiency = (1 - x.analysis.thrust_deduction) / (1 - ship_wake)
        yield Term.of("η_O", j * kt / (2 * np.pi * kq), formula="J K_T/(2π K_Q)")
        yield Term.of("η_H", hull_efficiency, formula="(1 − t)/(1 − w_S)")
    yield Term.of("n_S", point.revolutions, unit="1/s", formula="V_A/(J D)")
    yield Term.of("P_D", point.delivered_power / 1e3, unit="kW", formula=power_formula)
