"""Every stage, declared once. All other lists of stages are derived from this one."""

from typing import Literal

import attrs

from towtank_core.stages import trials
from towtank_core.stages.analysis import AnalysisInput
from towtank_core.stages.bases import (
    AirAndTransom,
    Correlation,
    FormFactor,
    FrictionLine,
    PropellerScaling,
    PropulsionPoint,
    Roughness,
    WakeScaling,
)
from towtank_core.stages.estimators import Estimated, EstimateInput, Estimator
from towtank_core.stages.inputs import (
    AirInput,
    CorrelationInput,
    FormFactorInput,
    FrictionInput,
    Inputs,
    PropellerInput,
    RoughnessInput,
    WakeInput,
)
from towtank_core.stages.method import Method
from towtank_core.stages.outputs import (
    Allowance,
    CurveShift,
    Drag,
    FormFactors,
    Friction,
    ModelAnalysis,
    Output,
    Wake,
)
from towtank_core.stages.waves import WaveIncrease, WaveInput, WavePower


@attrs.frozen
class Stage:
    """What a stage's methods derive from, receive and return, and which job they serve."""

    base: type[Method]
    receives: type[Inputs]
    returns: type[Output] | type[Estimated]
    job: Literal["recipe", "waves", "trial", "estimate"]


# The stages of a recipe stand in the order in which the chain runs them.
STAGE_TABLE: dict[str, Stage] = {
    stage.base.stage: stage
    for stage in (
        Stage(FrictionLine, FrictionInput, Friction, "recipe"),
        Stage(FormFactor, FormFactorInput, FormFactors, "recipe"),
        Stage(Roughness, RoughnessInput, Allowance, "recipe"),
        Stage(AirAndTransom, AirInput, Drag, "recipe"),
        Stage(Correlation, CorrelationInput, Allowance, "recipe"),
        Stage(PropulsionPoint, AnalysisInput, ModelAnalysis, "recipe"),
        Stage(WakeScaling, WakeInput, Wake, "recipe"),
        Stage(PropellerScaling, PropellerInput, CurveShift, "recipe"),
        Stage(WavePower, WaveInput, WaveIncrease, "waves"),
        Stage(trials.WindCoefficient, trials.WindInput, trials.WindDrag, "trial"),
        Stage(trials.WaveResistance, trials.SeaInput, trials.AddedResistance, "trial"),
        Stage(trials.WaterResistance, trials.WaterInput, trials.AddedResistance, "trial"),
        Stage(trials.ShallowWater, trials.DepthInput, trials.DeepWater, "trial"),
        Stage(Estimator, EstimateInput, Estimated, "estimate"),
    )
}
STAGES = tuple(name for name, stage in STAGE_TABLE.items() if stage.job == "recipe")
TRIAL_STAGE_NAMES = tuple(name for name, stage in STAGE_TABLE.items() if stage.job == "trial")
PROPULSION_STAGES = STAGES[STAGES.index(PropulsionPoint.stage) :]
