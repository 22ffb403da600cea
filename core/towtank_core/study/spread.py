"""The band of power and rpm that the methods span."""

from typing import Any, Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import KNOT, Array, Mask

QUANTILES = {"min": 0.0, "p05": 0.05, "median": 0.5, "p95": 0.95, "max": 1.0}


@attrs.frozen(eq=False)
class Band:
    """`QUANTILES` over the combinations (first axis) at ascending speeds (second), in SI."""

    speed: Array
    delivered_power: Array
    revolutions: Array

    @classmethod
    def of(cls, speed: Array, power: Array, revolutions: Array, included: Mask) -> Self:
        speed, columns = np.unique(speed, return_index=True)

        def quantiles(values: Array) -> Array:
            levels = list(QUANTILES.values())
            return np.stack([np.quantile(values[..., i][included], levels) for i in columns], 1)

        return cls(speed, quantiles(power), quantiles(revolutions))

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "speed_knots": round(float(speed / KNOT), 10),
                "delivered_power_kW": _named(self.delivered_power[:, i] / 1e3),
                "rpm": _named(self.revolutions[:, i] * 60),
            }
            for i, speed in enumerate(self.speed)
        ]


def _named(quantiles: Array) -> dict[str, float]:
    return dict(zip(QUANTILES, quantiles.tolist(), strict=True))
