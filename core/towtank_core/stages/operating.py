"""What a propulsion method is given to find the ship's operating point."""

import attrs

from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, frozen
from towtank_core.propeller.curves import Curves
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.outputs import NO_CURVES, ModelAnalysis


@attrs.frozen(eq=False, kw_only=True)
class OperatingInput(Inputs):
    """What the ship asks of its propulsors.

    Attributes:
        analysis: With the ship's t and η_R, where the wake scaling gives them.
        thrust: Of all propellers [N].
        inflow: The speed [m/s] in the curves' advance ratio: V (1 − w_S) in open water, and
            V (1 − w_S)/(1 − w_M) on curves measured behind the hull.
        density: Of the sea [kg/m³].
    """

    analysis: ModelAnalysis
    _curves: Curves | None
    thrust: Array = attrs.field(converter=frozen)
    inflow: Array = attrs.field(converter=frozen)
    density: Array = attrs.field(converter=frozen)

    @property
    def curves(self) -> Curves:
        """The ship's, after the propeller scaling."""
        if self._curves is None:
            raise NotApplicable.needs(NO_CURVES)
        return self._curves

    @property
    def reduced_thrust(self) -> Array:
        """K_T/J² of one propeller, times the inflow squared."""
        force = self.thrust / (self.propeller.count * self.density * self.propeller.diameter**2)
        if self.analysis.identity == "torque":
            return force / self.analysis.relative_rotative_efficiency
        return force
