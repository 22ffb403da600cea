"""The model tests that go with a speed trial, and what they predict."""

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.numerics.arrays import Array
from towtank_core.prediction.tracing import propelled_trace, recipe_coverage
from towtank_core.trials.curves import Curve


@attrs.frozen(eq=False)
class ModelTests:
    """The ship's cases, and the one recipe that predicts from them.

    Attributes:
        contract_draught: None if the contract is for the trial's draught.
        load_varying_recipe: The same recipe on the load-varying test at the trial's draught, if
            there is such a test.
    """

    trial_draught: Prepared
    contract_draught: Prepared | None
    recipe: Recipe
    load_varying_recipe: Recipe | None

    @property
    def cases(self) -> list[Prepared]:
        if self.contract_draught is None:
            return [self.trial_draught]
        return [self.trial_draught, self.contract_draught]


def predicted_curve(case: Case, recipe: Recipe, kind: PowerKind, ship_speed: Array) -> Curve:
    """The prediction at these speeds [m/s]. It is NaN where the case's tests do not reach."""
    power = np.full_like(ship_speed, np.nan)
    revolutions = np.full_like(ship_speed, np.nan)
    reached = recipe_coverage(case, recipe).allows(ship_speed / case.speed_scale)
    if reached.any():
        propulsion = propelled_trace(case, recipe, ship_speed[reached]).propelled
        power[reached] = propulsion.delivered_power.ravel() / case.efficiency(kind)
        revolutions[reached] = propulsion.revolutions.ravel()
    return Curve(ship_speed, power, revolutions)
