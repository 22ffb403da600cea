"""The ship's operating point on its propeller curves."""

import attrs
import numpy as np

from towtank_core.notes import Gap, Note
from towtank_core.numerics.arrays import Array, frozen
from towtank_core.propeller.curves import Curves
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.outputs import ModelAnalysis, OperatingPoint


@attrs.frozen(eq=False, kw_only=True)
class OperatingInput(Inputs):
    """The ship's curves and what is asked of them.

    Attributes:
        analysis: With the ship's t and η_R, where the wake scaling gives them.
        thrust: Of all propellers [N].
        inflow: The speed [m/s] in the curves' advance ratio: V (1 − w_S) in open water, and
            V (1 − w_S)/(1 − w_M) on curves measured behind the hull.
        density: Of the sea [kg/m³].
    """

    analysis: ModelAnalysis
    curves: Curves
    thrust: Array = attrs.field(converter=frozen)
    inflow: Array = attrs.field(converter=frozen)
    density: Array = attrs.field(converter=frozen)

    @property
    def reduced_thrust(self) -> Array:
        """K_T/J² of one propeller, times the inflow squared."""
        force = self.thrust / (self.propeller.count * self.density * self.propeller.diameter**2)
        if self.analysis.identity == "torque":
            return force / self.analysis.relative_rotative_efficiency
        return force


def solve_operating_point(x: OperatingInput) -> OperatingPoint:
    """J from K_T/J², then n = V_A/(J D) and P_D = N_P 2π ρ n³ D⁵ K_Q/η_R."""
    diameter = x.propeller.diameter
    absorption = x.propeller.count * 2 * np.pi * x.density * diameter**5
    if x.analysis.identity == "thrust":
        absorption = absorption / x.analysis.relative_rotative_efficiency
    j, revolutions, power = x.curves.working_point(x.reduced_thrust, x.inflow, diameter, absorption)
    no_point = Gap(
        "the ship's load K_T/J² has no point on the propeller's curves; check the diameter, "
        "the resistance and the allowances, or test a wider range of J",
        np.isnan(j),
    )
    outside = "the ship's operating point lies outside the loads that were run"
    return OperatingPoint(
        advance_ratio=j,
        revolutions=revolutions,
        delivered_power=power,
        gaps=(no_point,),
        notes=(Note("extrapolated", outside, x.curves.untested(j)),)
        if x.curves.behind_hull
        else (),
    )
