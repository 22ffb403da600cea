"""The stage `wave_power`. It stands apart from the chain, and a calm-water study ignores it."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar, Literal

import attrs
import numpy as np

from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, frozen, frozen_or_none
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.method import Method
from towtank_core.stages.outputs import Output


@attrs.frozen(eq=False, kw_only=True)
class CalmWater:
    """The ship's point by the chosen recipe: P_D [W], n [1/s] and t.

    Attributes:
        with_added_resistance: From a force [N] on the ship to P_D and n, by the same recipe.
    """

    delivered_power: Array = attrs.field(converter=frozen)
    revolutions: Array = attrs.field(converter=frozen)
    thrust_deduction: Array = attrs.field(converter=frozen)
    with_added_resistance: Callable[[Array], tuple[Array, Array]]

    @property
    def torque(self) -> Array:
        """Of all shafts [Nm]."""
        return self.delivered_power / (2 * np.pi * self.revolutions)


@attrs.frozen(eq=False, kw_only=True)
class WaveInput(Inputs):
    """One ship speed [m/s] in several seas, which are on the last axis."""

    ship_speed: Array = attrs.field(converter=frozen)
    _increases: Mapping[str, Array]
    _calm: CalmWater | str  # or why there is none

    def increase(self, quantity: Literal["P", "n", "Q", "T", "R"]) -> Array:
        """The mean increase 2 ∫ (δX/ζ²) S dω at ship scale, in SI."""
        if quantity not in self._increases:
            columns = "the columns n and Q" if quantity == "P" else f"the column {quantity}"
            raise NotApplicable.needs(f"{columns} in [waves]")
        return self._increases[quantity]

    @property
    def has_calm(self) -> bool:
        return isinstance(self._calm, CalmWater)

    @property
    def calm(self) -> CalmWater:
        if isinstance(self._calm, str):
            raise NotApplicable.needs(f"the calm-water point, and {self._calm}")
        return self._calm


@attrs.frozen(eq=False)
class WaveIncrease(Output):
    """The increases of P_D [W] and n [1/s]. The total torque follows, so that all three agree."""

    limits = {"power": (-np.inf, np.inf), "revolutions": (-np.inf, np.inf)}
    power: Array = attrs.field(converter=frozen)
    revolutions: Array | None = attrs.field(default=None, converter=frozen_or_none)


class WavePower(Method):
    """The mean power increase in irregular waves, from tests in regular waves."""

    stage: ClassVar[str] = "wave_power"

    @abstractmethod
    def compute(self, x: WaveInput) -> WaveIncrease: ...
