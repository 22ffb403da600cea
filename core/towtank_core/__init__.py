"""The case model and the abstract stages. What `__all__` lists is public; the modules are not."""

from towtank_core.analysis import AnalysisInput
from towtank_core.arrays import AIR_DENSITY, GRAVITY, KNOT, Array, Value, map_curves, map_scalars
from towtank_core.case import Case, PluginSection, Uncertainty
from towtank_core.curves import Curves, open_water_curves
from towtank_core.errors import InputError, NotApplicable, PredictionError, TowtankError
from towtank_core.inputs import (
    AirInput,
    BladeFlow,
    Coefficients,
    CorrelationInput,
    FormFactorInput,
    FrictionInput,
    PropellerInput,
    RoughnessInput,
    WakeInput,
)
from towtank_core.low_speed import LowSpeedFit
from towtank_core.method import Method
from towtank_core.notes import Gap, Note
from towtank_core.operating import OperatingInput
from towtank_core.outputs import (
    Allowance,
    CurveShift,
    Drag,
    FormFactors,
    Friction,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
    Wake,
)
from towtank_core.particulars import Propeller, Ship
from towtank_core.speeds import Coverage, carry
from towtank_core.stages import (
    STAGES,
    AirAndTransom,
    Correlation,
    FormFactor,
    FrictionLine,
    PropellerScaling,
    PropulsionPoint,
    Roughness,
    WakeScaling,
)
from towtank_core.tables import (
    AppendedResistance,
    LoadVarying,
    OpenWater,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Tank,
    Trials,
    Waves,
)
from towtank_core.water import Flow, Water
from towtank_core.wave_stage import CalmWater, WaveIncrease, WaveInput, WavePower

__all__ = [
    "AIR_DENSITY",
    "GRAVITY",
    "KNOT",
    "STAGES",
    "AirAndTransom",
    "AirInput",
    "Allowance",
    "AnalysisInput",
    "AppendedResistance",
    "Array",
    "BladeFlow",
    "CalmWater",
    "Case",
    "Coefficients",
    "Correlation",
    "CorrelationInput",
    "Coverage",
    "CurveShift",
    "Curves",
    "Drag",
    "Flow",
    "FormFactor",
    "FormFactorInput",
    "FormFactors",
    "Friction",
    "FrictionInput",
    "FrictionLine",
    "Gap",
    "InputError",
    "LoadVarying",
    "LowSpeedFit",
    "Method",
    "ModelAnalysis",
    "NotApplicable",
    "Note",
    "OpenWater",
    "OperatingInput",
    "OperatingPoint",
    "PluginSection",
    "PredictionError",
    "Propeller",
    "PropellerInput",
    "PropellerScaling",
    "PropulsionFactors",
    "PropulsionPoint",
    "Resistance",
    "Roughness",
    "RoughnessInput",
    "SelfPropulsion",
    "Ship",
    "Tank",
    "TowtankError",
    "TrialCorrections",
    "Trials",
    "Uncertainty",
    "Value",
    "Wake",
    "WakeInput",
    "WakeScaling",
    "Water",
    "WaveIncrease",
    "WaveInput",
    "WavePower",
    "Waves",
    "carry",
    "map_curves",
    "map_scalars",
    "open_water_curves",
]
