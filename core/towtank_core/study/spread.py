"""The band of power and rpm that the methods span."""

from typing import Any, Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import KNOT, Array, Mask

QUANTILES = {"min": 0.0, "p05": 0.05, "median": 0.5, "p95": 0.95, "max": 1.0}


@attrs.frozen(eq=False)
class Band:
    """`QUANTILES` over the combinations (first axis) at ascending speeds (second), in SI.

    `power` is the delivered power; or, without `revolutions`, the effective power.
    """

    speed: Array
    power: Array
    revolutions: Array | None

    @classmethod
    def of(cls, speed: Array, power: Array, revolutions: Array | None, included: Mask) -> Self:
        speed, columns = np.unique(speed, return_index=True)

        def quantiles(values: Array) -> Array:
            levels = list(QUANTILES.values())
            return np.stack([np.quantile(values[..., i][included], levels) for i in columns], 1)

        return cls(speed, quantiles(power), None if revolutions is None else quantiles(revolutions))

    def rows(self) -> list[dict[str, Any]]:
        if self.revolutions is None:
            figures = {
                "resistance_kN": self.power / self.speed / 1e3,
                "effective_power_kW": self.power / 1e3,
            }
        else:
            figures = {"delivered_power_kW": self.power / 1e3, "rpm": self.revolutions * 60}
        return [
            {"speed_knots": round(float(speed / KNOT), 10), "delivered_power_kW": None, "rpm": None}
            | {key: _named(quantiles[:, i]) for key, quantiles in figures.items()}
            for i, speed in enumerate(self.speed)
        ]


def _named(quantiles: Array) -> dict[str, float]:
    return dict(zip(QUANTILES, quantiles.tolist(), strict=True))
