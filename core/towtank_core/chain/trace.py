"""Every intermediate of the chain."""

import attrs

from towtank_core.case.tables import HullTest
from towtank_core.chain.sweep import Log
from towtank_core.numerics.arrays import Array
from towtank_core.stages.inputs import Coefficients
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
    CurveShift,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
    Wake,
)


@attrs.frozen(eq=False, kw_only=True)
class TowedTrace:
    """As far as the ship's resistance."""

    test: HullTest  # in whose water the model is
    coefficients: Coefficients
    residuary: Array
    appendages: tuple[Array, Array]  # C_APP of the model and of the ship
    corrections: TrialCorrections
    total_ship: Array  # C_TS
    resistance: Array  # R_TS, N
    log: Log


@attrs.frozen(eq=False, kw_only=True)
class Trace(TowedTrace):
    """All the way, under one propulsion method."""

    analysis: ModelAnalysis
    wake: Wake
    shift: CurveShift
    demand: OperatingInput
    point: OperatingPoint
    delivered_power: Array  # after the trial factors, W
    revolutions: Array  # after the trial factors, 1/s
