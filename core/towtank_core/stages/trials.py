"""The corrections of a speed trial. They stand apart from the chain; runs are on the last axis."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, Literal

import attrs
import numpy as np

from towtank_core.case.water import Flow
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, Value, frozen, frozen_or_none
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.method import Method
from towtank_core.stages.outputs import Output
from towtank_core.waves.response import responses
from towtank_core.waves.spectra import Spectrum


@attrs.frozen(eq=False, kw_only=True)
class WindInput(Inputs):
    """The relative wind's `angle` off the bow [rad], from −π to π."""

    angle: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False)
class WindDrag(Output):
    """The coefficient C on the frontal area, positive in a head wind."""

    limits = {"coefficient": (-5.0, 5.0)}
    coefficient: Array = attrs.field(converter=frozen)


class WindCoefficient(Method):
    """The ship's drag coefficient in a relative wind."""

    stage: ClassVar[str] = "wind_coefficient"

    @abstractmethod
    def compute(self, x: WindInput) -> WindDrag: ...


@attrs.frozen(eq=False)
class Seaway:
    """The wind sea or the swell: its significant `height` [m] and `angle` off the bow [rad]."""

    name: Literal["wave", "swell"]
    height: Array = attrs.field(converter=frozen)
    angle: Array = attrs.field(converter=frozen)  # 0 to π
    _spectra: Sequence[Spectrum | None] | None  # None for a run in calm water

    def mean(self, response: Callable[[int, Array], Value]) -> Array:
        """2 ∫ r S dω in each run, from r(run, ω) per amplitude squared."""
        if self._spectra is None:
            raise NotApplicable.needs(f"the column {self.name}_period")
        means = np.zeros(len(self._spectra))
        for run, spectrum in enumerate(self._spectra):
            if spectrum is not None:
                means[run] = 2 * spectrum.integral(response(run, spectrum.omega))
        return means


@attrs.frozen(eq=False, kw_only=True)
class SeaInput(Inputs):
    """The ship's `flow` in each run, and the `seaways` that it meets."""

    flow: Flow
    seaways: Sequence[Seaway]
    _thrust_deduction: Array | None = attrs.field(default=None, converter=frozen_or_none)

    def tested(self, seaway: Seaway) -> tuple[Array, Array]:
        """The added resistance [N] in head seas by the case's [waves], and the speeds tested.

        It is linear between those speeds. Beyond them, and beyond its frequencies, the ends hold.
        """
        if self.case.waves is None:
            raise NotApplicable.needs("a case with [waves]")
        tests = responses(self.case, self.case.waves)
        column, share = "R", frozen(1)
        if column not in tests[0].values:
            if "T" not in tests[0].values or self._thrust_deduction is None:
                raise NotApplicable.needs("the column R in [waves]; or T, and a propulsion test")
            column, share = "T", 1 - self._thrust_deduction
        speeds = np.array([test.speed for test in tests])

        def response(run: int, omega: Array) -> Array:
            weights = [np.interp(self.flow.speed[run], speeds, unit) for unit in np.eye(len(tests))]
            by_speed = [np.interp(omega, test.omega, test.values[column]) for test in tests]
            return np.asarray(np.dot(weights, by_speed))

        return share * seaway.mean(response), speeds


@attrs.frozen(eq=False)
class AddedResistance(Output):
    """What the day's conditions add to the resistance [N]."""

    limits = {"force": (-np.inf, np.inf)}
    force: Array = attrs.field(converter=frozen)


class WaveResistance(Method):
    """The mean added resistance in the trial's waves."""

    stage: ClassVar[str] = "wave_resistance"

    @abstractmethod
    def compute(self, x: SeaInput) -> AddedResistance: ...


@attrs.frozen(eq=False, kw_only=True)
class WaterInput(Inputs):
    """The ship's `flow` in the day's water, and its `ideal_flow` with its `resistance` [N]."""

    flow: Flow
    ideal_flow: Flow
    resistance: Array = attrs.field(converter=frozen)


class WaterResistance(Method):
    """What the water's temperature and density add to the resistance."""

    stage: ClassVar[str] = "water_resistance"

    @abstractmethod
    def compute(self, x: WaterInput) -> AddedResistance: ...


@attrs.frozen(eq=False, kw_only=True)
class DepthInput(Inputs):
    """Each run's `flow` and `power` [W], corrected for all but the water's `depth` [m]."""

    flow: Flow
    power: Array = attrs.field(converter=frozen)
    depth: Array = attrs.field(converter=frozen)
    _efficiency: Array | None = attrs.field(converter=frozen_or_none)

    @property
    def efficiency(self) -> Array:
        """The effective power over `power`."""
        if self._efficiency is None:
            raise NotApplicable.needs("η_D")
        return self._efficiency


@attrs.frozen(eq=False)
class DeepWater(Output):
    """The same runs in deep water: their `speed` [m/s] and `power` [W]."""

    limits = {"speed": (0.0, np.inf), "power": (0.0, np.inf)}
    speed: Array = attrs.field(converter=frozen)
    power: Array = attrs.field(converter=frozen)


class ShallowWater(Method):
    """From the trial's depth to deep water."""

    stage: ClassVar[str] = "shallow_water"

    @abstractmethod
    def compute(self, x: DepthInput) -> DeepWater: ...
