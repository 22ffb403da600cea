"""The case model and the abstract stages. What `__all__` lists is public; the modules are not."""

from towtank_core.case.base_table import Column
from towtank_core.case.declarations import Dimension
from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.case.particulars import Appendage, Propeller, Ship
from towtank_core.case.plugin_inputs import PluginSection, PluginTable
from towtank_core.case.tables import (
    AppendedResistance,
    HullTest,
    LoadVarying,
    OpenWater,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Tank,
    Trials,
    Waves,
)
from towtank_core.case.uncertainty import Uncertainty
from towtank_core.case.water import Flow, Water, plate_friction
from towtank_core.errors import InputError, NotApplicable, PredictionError, TowtankError
from towtank_core.notes import Gap, Note
from towtank_core.numerics.arrays import (
    AIR_DENSITY,
    GRAVITY,
    KNOT,
    Array,
    Value,
    map_curves,
    map_scalars,
)
from towtank_core.numerics.speeds import Coverage, interpolate_runs
from towtank_core.propeller.curves import Curves, open_water_curves, unit_thrust
from towtank_core.propeller.loads import LoadFits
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
    BladeFlow,
    Coefficients,
    CorrelationInput,
    FormFactorInput,
    FrictionInput,
    PropellerInput,
    RoughnessInput,
    WakeInput,
)
from towtank_core.stages.low_speed import LowSpeedFit, PowerLawFit
from towtank_core.stages.method import Effect, Method
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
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
from towtank_core.stages.table import STAGES
from towtank_core.stages.trials import (
    AddedResistance,
    DeepWater,
    DepthInput,
    SeaInput,
    Seaway,
    ShallowWater,
    WaterInput,
    WaterResistance,
    WaveResistance,
    WindCoefficient,
    WindDrag,
    WindInput,
)
from towtank_core.stages.waves import CalmWater, WaveIncrease, WaveInput, WavePower

carry = interpolate_runs  # the name under which it was first released

__all__ = [
    "AIR_DENSITY",
    "GRAVITY",
    "KNOT",
    "STAGES",
    "AddedResistance",
    "AirAndTransom",
    "AirInput",
    "Allowance",
    "AnalysisInput",
    "Appendage",
    "AppendedResistance",
    "Array",
    "BladeFlow",
    "CalmWater",
    "Case",
    "Coefficients",
    "Column",
    "Correlation",
    "CorrelationInput",
    "Coverage",
    "CurveShift",
    "Curves",
    "DeepWater",
    "DepthInput",
    "Dimension",
    "Drag",
    "Effect",
    "EstimateInput",
    "Estimated",
    "Estimator",
    "Flow",
    "FormFactor",
    "FormFactorInput",
    "FormFactors",
    "Friction",
    "FrictionInput",
    "FrictionLine",
    "Gap",
    "Hull",
    "HullTest",
    "InputError",
    "LoadFits",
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
    "PluginTable",
    "PowerLawFit",
    "PredictionError",
    "Propeller",
    "PropellerInput",
    "PropellerScaling",
    "PropulsionFactors",
    "PropulsionPoint",
    "Resistance",
    "Roughness",
    "RoughnessInput",
    "SeaInput",
    "Seaway",
    "SelfPropulsion",
    "ShallowWater",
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
    "WaterInput",
    "WaterResistance",
    "WaveIncrease",
    "WaveInput",
    "WavePower",
    "WaveResistance",
    "Waves",
    "WindCoefficient",
    "WindDrag",
    "WindInput",
    "carry",
    "interpolate_runs",
    "map_curves",
    "map_scalars",
    "open_water_curves",
    "plate_friction",
    "unit_thrust",
]
