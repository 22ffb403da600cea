"""Seconds a point that SINTEF's ship-model-lib takes from resistance to power.

It runs in an environment of its own, because it pins other versions of matplotlib and pandas.
"""

import timeit

import numpy as np
from ship_model_lib.calm_water_resistance import CalmWaterResistanceBySpeedResistanceCurve
from ship_model_lib.propulsor import (
    OpenWaterPropellerCurvePoint,
    PropulsorDataOpenWater,
    WakeFractionThrustDeductionFactorPoint,
)
from ship_model_lib.ship_model import ShipModel

knots = np.linspace(13, 17, 5)
ship = ShipModel(
    calm_water_resistance=CalmWaterResistanceBySpeedResistanceCurve(
        speed_ref_kn=knots, resistance_ref_k_n=6.6 * knots**2
    ),
    propulsor=PropulsorDataOpenWater(
        [
            OpenWaterPropellerCurvePoint(j, 0.3 - 0.36 * j, 0.032 - 0.031 * j)
            for j in np.linspace(0, 0.8, 17)
        ],
        9.74,
        [WakeFractionThrustDeductionFactorPoint(0.44, 0.21, speed) for speed in knots],
    ),
)
speeds = np.linspace(13, 17, 1000)
seconds = timeit.repeat(
    lambda: ship.get_ship_performance_data_from_speed(speeds), number=1, repeat=5
)
print(min(seconds) / len(speeds))
