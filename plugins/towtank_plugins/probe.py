"""Invented inputs for every stage, on which the contract checks exercise a method."""

from functools import cache

import attrs
import numpy as np

from towtank_core import (
    GRAVITY,
    AnalysisInput,
    Array,
    BladeFlow,
    CalmWater,
    Case,
    Coefficients,
    DepthInput,
    Flow,
    FrictionInput,
    PropellerInput,
    SeaInput,
    Seaway,
    Value,
    Water,
    WaterInput,
    WaveInput,
    WindInput,
)
from towtank_core.case.tables import HullTest
from towtank_core.case.water import fluid_of
from towtank_core.chain.reach import base_inputs
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import frozen
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.reduction.blockage import plate_friction
from towtank_core.stages.inputs import (
    AirInput,
    CorrelationInput,
    FormFactorInput,
    Inputs,
    RoughnessInput,
    WakeInput,
    extend,
)
from towtank_core.stages.trials import TRIAL_STAGES
from towtank_core.waves.spectra import SeaState

_INPUTS: dict[str, type[Inputs]] = {
    "form_factor": FormFactorInput,
    "roughness": RoughnessInput,
    "air_and_transom": AirInput,
    "correlation": CorrelationInput,
    "wake_scaling": WakeInput,
    "propeller_scaling": PropellerInput,
}


@cache
def invented_case() -> Case:
    """A single-screw ship with every test."""
    speed = np.linspace(0.11, 0.25, 8) * np.sqrt(GRAVITY * 8)
    friction = 0.075 / (np.log10(speed * 8 / 1.1386e-6) - 2) ** 2
    resistance = 6394 * speed**2 * (1.2 * friction + 3e-5 * speed**4)

    def runs(*advance: float) -> dict[str, Array]:
        j, v = np.tile(advance, len(speed)), np.repeat(speed, len(advance))
        n = 0.7 * v / (j * 0.28)
        thrust, torque = 6.141 * n**2 * (0.42 - 0.4 * j), 1.719 * n**2 * (0.055 - 0.046 * j)
        force = np.repeat(resistance, len(advance)) - 0.82 * thrust
        return {"V": v, "n": n, "T": thrust, "Q": torque, "F": force}

    waves = {"V": [1.5] * 3, "omega": [0, 2, 4], "amplitude": [0, 0.04, 0.04], "R": [50, 56, 53]}
    j = np.linspace(0, 1, 11)
    sections = {
        "scale": 25,
        "ship": {
            "length_waterline": 200,
            "length_perpendiculars": 196,
            "breadth": 32,
            "draught_fore": 10,
            "draught_aft": 10,
            "volume": 45000,
            "wetted_surface": 8000,
            "midship_coefficient": 0.98,
            "lcb": 0.5,
            "waterplane_coefficient": 0.82,
            "transom_area": 10,
            "frontal_area": 600,
            "length_overall": 206,
            "lateral_area": 1900,
            "deck_lateral_area": 700,
            "lateral_centre": -8,
            "lateral_height": 7,
            "bridge_height": 25,
            "bow_length": 35,
            "entrance_length": 45,
            "run_length": 55,
        },
        "propeller": {"diameter": 7, "pitch_ratio": 0.9, "blades": 4, "area_ratio": 0.55},
        "resistance": {"V": speed, "R": resistance, "form_factor": 0.2},
        "open_water": {
            "J": j,
            "KT": 0.42 - 0.4 * j,
            "KQ": 0.055 - 0.046 * j,
            "reynolds_number": 5e5,
        },
        "self_propulsion": runs(0.62),
        "load_varying": runs(0.5, 0.6, 0.7, 0.8),
        "waves": waves,
    }
    return Case.model_validate(sections)


@attrs.frozen(eq=False)
class Probe:
    """`line` and `form` stand for upstream choices: arrays for a study, numbers for a recipe."""

    case: Case
    line: Value = 1.0
    form: Value = 1.0

    @property
    def test(self) -> HullTest:
        for table in self.case.tables().values():
            if isinstance(table, HullTest):
                return table
        raise InputError("the case has no model test to take speeds from; give one that has")

    @property
    def speeds(self) -> Array:
        return distinct_speeds(self.test.V)

    def _friction(self, flow: Flow) -> Array:
        return self.line * plate_friction(flow)

    def coefficients(self, speed: Array, test: HullTest) -> Coefficients:
        model, ship = (
            self.case.model_flow(speed, test),
            self.case.ship_flow(speed * self.case.speed_scale),
        )
        return extend(
            base_inputs(self.case),
            Coefficients,
            model_flow=model,
            ship_flow=ship,
            model_frontal_area=0.0,
            cf_model=self._friction(model),
            cf_ship=self._friction(ship),
            friction_line=self._friction,
            model_drag=lambda speed, test: frozen(0),
            k_model=0.2 * self.form,
            k_ship=0.2 * self.form,
            delta_cf=1.4e-4 * self.form,
            x_model=0.0,
            x_ship=7e-5,
            c_a=1e-4 * self.line,
        )

    def inputs(self, stage: str, speed: Array) -> list[Inputs]:
        """What a method of this stage is given at these model speeds."""
        base, at = base_inputs(self.case), self.coefficients(speed, self.test)
        if stage == "friction_line":
            return [
                extend(base, FrictionInput, flow=flow) for flow in (at.model_flow, at.ship_flow)
            ]
        if stage == "propulsion_point":
            return [
                extend(
                    base,
                    AnalysisInput,
                    model_speed=speed,
                    coefficients=self.coefficients,
                    explain=True,
                )
            ]
        if stage == "wave_power":
            return [self._in_waves(base, speed)]
        if stage in TRIAL_STAGES:
            return [self._on_trial(base, at.ship_flow)[stage]]
        full = extend(
            at,
            PropellerInput,
            thrust_deduction=0.17 * self.form + 0.005 * speed,
            relative_rotative_efficiency=1.02 * self.line,
            model_wake=0.33 * self.line - 0.01 * speed,
            blade_flow=BladeFlow(reynolds_per_metre=4e6 * self.line * speed),
        )
        return [extend(full, _INPUTS[stage])]

    def _on_trial(self, base: Inputs, flow: Flow) -> dict[str, Inputs]:
        angle, height = np.minimum(45 * flow.froude_number**2, np.pi), flow.speed / 5
        spectra = [SeaState(hs=own, period=7).sampled() for own in height]
        warm = Flow.along(float(flow.length), flow.speed, fluid_of(Water(temperature=25), sea=True))
        resistance = flow.dynamic_force(8000) * 2.4e-3
        power = resistance * flow.speed / 0.7
        return {
            "wind_coefficient": extend(base, WindInput, angle=angle),
            "wave_resistance": extend(
                base,
                SeaInput,
                flow=flow,
                seaways=[Seaway("wave", height, angle, spectra)],
                thrust_deduction=0.17,
            ),
            "water_resistance": extend(
                base, WaterInput, flow=warm, ideal_flow=flow, resistance=resistance
            ),
            "shallow_water": extend(
                base, DepthInput, flow=flow, power=power, depth=50, efficiency=0.7
            ),
        }

    def _in_waves(self, base: Inputs, heights: Array) -> WaveInput:
        power, revolutions = 1e7 * self.line, 1.5 * self.line
        calm = CalmWater(
            delivered_power=power,
            revolutions=revolutions,
            thrust_deduction=0.17 * self.form,
            with_added_resistance=lambda force: (power + 15 * force, revolutions + 5e-7 * force),
        )
        per_square_metre = {"P": 1.5e5, "n": 0.005, "Q": 1.2e4, "T": 1.2e4, "R": 1e4}
        increases = {key: frozen(value * heights**2) for key, value in per_square_metre.items()}
        return extend(base, WaveInput, ship_speed=8.0, increases=increases, calm=calm)
