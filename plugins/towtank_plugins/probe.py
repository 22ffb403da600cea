"""Invented inputs for every stage, on which the contract checks run a method."""

from collections.abc import Callable

import attrs
import numpy as np

from towtank_core import (
    AnalysisInput,
    Array,
    BladeFlow,
    CalmWater,
    Case,
    Coefficients,
    DepthInput,
    EstimateInput,
    Flow,
    FrictionInput,
    HullTest,
    InputError,
    ModelAnalysis,
    OperatingInput,
    PropellerInput,
    SeaInput,
    Seaway,
    Value,
    Water,
    WaterInput,
    WaveInput,
    WindInput,
    plate_friction,
)
from towtank_core.case.water import fluid_of
from towtank_core.chain.scope import base_inputs
from towtank_core.numerics.arrays import frozen
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.stages.inputs import Inputs, extend
from towtank_core.stages.screw import is_behind_hull
from towtank_core.stages.table import STAGE_TABLE
from towtank_core.waves.spectra import SeaState

_THRUST_DEDUCTION = 0.17
_PROPULSIVE_EFFICIENCY = 0.7


@attrs.frozen(eq=False)
class Probe:
    """Makes a stage's inputs for a case.

    Attributes:
        friction_scale, form_scale: Factors on the results of the earlier stages. As arrays on two
            axes they stand for a study's friction lines and form factors.
    """

    case: Case
    friction_scale: Value = 1.0
    form_scale: Value = 1.0

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(np.shape(self.friction_scale), np.shape(self.form_scale))

    @property
    def test(self) -> HullTest:
        for table in self.case.tables().values():
            if isinstance(table, HullTest):
                return table
        raise InputError("the case has no model test to take speeds from; give one that has")

    @property
    def speeds(self) -> Array:
        return distinct_speeds(self.test.V)

    def inputs(self, stage: str, speed: Array) -> list[Inputs]:
        """What a method of this stage is given at these model speeds, in each of its calls."""
        input_class = STAGE_TABLE[stage].receives
        coefficients = self.coefficients(speed, self.test)
        if input_class is FrictionInput:
            flows = (coefficients.model_flow, coefficients.ship_flow)
            return [extend(coefficients, FrictionInput, flow=flow) for flow in flows]
        if issubclass(PropellerInput, input_class):  # it has all that the earlier stages receive
            return [extend(_propeller_input(self, coefficients), input_class)]
        return [_MAKERS[input_class](self, coefficients)]

    def friction_line(self, flow: Flow) -> Array:
        return self.friction_scale * plate_friction(flow.reynolds_number)

    def coefficients(self, speed: Array, test: HullTest) -> Coefficients:
        model_flow = self.case.model_flow(speed, test)
        ship_flow = self.case.ship_flow(speed * self.case.speed_scale)
        return extend(
            base_inputs(self.case),
            Coefficients,
            model_flow=model_flow,
            ship_flow=ship_flow,
            model_frontal_area=0.0,
            cf_model=self.friction_line(model_flow),
            cf_ship=self.friction_line(ship_flow),
            friction_line=self.friction_line,
            model_drag=lambda speed, test: frozen(0),
            k_model=0.2 * self.form_scale,
            k_ship=0.2 * self.form_scale,
            delta_cf=1.4e-4 * self.form_scale,
            x_model=0.0,
            x_ship=7e-5,
            c_a=1e-4 * self.friction_scale,
        )


def _propeller_input(probe: Probe, x: Coefficients) -> PropellerInput:
    speed = x.model_flow.speed
    return extend(
        x,
        PropellerInput,
        thrust_deduction=_THRUST_DEDUCTION * probe.form_scale + 0.005 * speed,
        relative_rotative_efficiency=1.02 * probe.friction_scale,
        model_wake=0.33 * probe.friction_scale - 0.01 * speed,
        blade_flow=BladeFlow(reynolds_per_metre=4e6 * probe.friction_scale * speed),
    )


def _analysis_input(probe: Probe, x: Coefficients) -> AnalysisInput:
    speed = x.model_flow.speed
    return extend(
        x, AnalysisInput, model_speed=speed, coefficients=probe.coefficients, explain=True
    )


def operating_input(x: AnalysisInput, analysis: ModelAnalysis) -> OperatingInput:
    """What the ship asks of the propulsors of this analysis, if there are no scale effects."""
    coefficients = x.coefficients(x.model_speed, analysis.test)
    flow = coefficients.ship_flow
    total = analysis.residuary + coefficients.ship_part
    resistance = flow.dynamic_force(x.ship.wetted_surface) * total
    inflow = flow.speed
    if analysis.model_wake is not None and not is_behind_hull(analysis):
        inflow = flow.speed * (1 - analysis.model_wake)
    return extend(
        x,
        OperatingInput,
        analysis=analysis,
        curves=analysis.curves if analysis.has_curves else None,
        thrust=resistance / (1 - analysis.thrust_deduction),
        inflow=inflow,
        density=flow.density,
    )


def _estimate_input(probe: Probe, x: Coefficients) -> EstimateInput:
    return extend(x, EstimateInput)


def _wave_input(probe: Probe, x: Coefficients) -> WaveInput:
    """The last axis is that of the seas here, so each speed's number serves as a wave height."""
    heights = x.model_flow.speed
    power = 1e7 * probe.friction_scale
    revolutions = 1.5 * probe.friction_scale
    calm = CalmWater(
        delivered_power=power,
        revolutions=revolutions,
        thrust_deduction=_THRUST_DEDUCTION * probe.form_scale,
        with_added_resistance=lambda force: (power + 15 * force, revolutions + 5e-7 * force),
    )
    per_square_metre = {"P": 1.5e5, "n": 0.005, "Q": 1.2e4, "T": 1.2e4, "R": 1e4}
    increases = {key: frozen(value * heights**2) for key, value in per_square_metre.items()}
    return extend(x, WaveInput, ship_speed=8.0, increases=increases, calm=calm)


def _wind_input(probe: Probe, x: Coefficients) -> WindInput:
    return extend(x, WindInput, angle=_angle_off_bow(x.ship_flow))


def _sea_input(probe: Probe, x: Coefficients) -> SeaInput:
    flow = x.ship_flow
    heights = flow.speed / 5
    spectra = [SeaState(hs=height, period=7).sampled() for height in heights]
    seaway = Seaway("wave", heights, _angle_off_bow(flow), spectra)
    return extend(x, SeaInput, flow=flow, seaways=[seaway], thrust_deduction=_THRUST_DEDUCTION)


def _water_input(probe: Probe, x: Coefficients) -> WaterInput:
    flow = x.ship_flow
    warm_sea = fluid_of(Water(temperature=25), sea=True)
    warm_flow = Flow.along(float(flow.length), flow.speed, warm_sea)
    return extend(x, WaterInput, flow=warm_flow, ideal_flow=flow, resistance=_resistance(flow))


def _depth_input(probe: Probe, x: Coefficients) -> DepthInput:
    flow = x.ship_flow
    power = _resistance(flow) * flow.speed / _PROPULSIVE_EFFICIENCY
    return extend(
        x, DepthInput, flow=flow, power=power, depth=50, efficiency=_PROPULSIVE_EFFICIENCY
    )


def _angle_off_bow(flow: Flow) -> Array:
    """Another angle [rad] for each run, from near the bow to near the stern."""
    return np.minimum(45 * flow.froude_number**2, np.pi)


def _resistance(flow: Flow) -> Array:
    return flow.dynamic_force(8000) * 2.4e-3


_MAKERS: dict[type[Inputs], Callable[[Probe, Coefficients], Inputs]] = {
    AnalysisInput: _analysis_input,
    EstimateInput: _estimate_input,
    WaveInput: _wave_input,
    WindInput: _wind_input,
    SeaInput: _sea_input,
    WaterInput: _water_input,
    DepthInput: _depth_input,
}
