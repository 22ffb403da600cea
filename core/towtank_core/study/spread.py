"""The band of power and rpm that the methods span."""

from typing import Any, Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import KNOT, Array, Mask, multiplicity, unbroadcast
from towtank_core.numerics.selection import ranked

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

        first = unbroadcast(power[..., 0])
        order = np.argsort(first.strides, kind="stable")[::-1]  # as in memory, which is quickest
        counts = multiplicity(included, first.shape).transpose(order).ravel()
        kept = np.flatnonzero(counts)
        counts, step = counts[kept], int(counts.max())
        if counts.min() < step:
            kept, step = kept.repeat(counts), 1
        whole = len(kept) == len(counts) == first.size
        # As numpy's linear quantiles, on each result as often as combinations give it.
        places = np.array(list(QUANTILES.values())) * (counts.sum() - 1)
        ranks = np.c_[np.floor(places), np.ceil(places)].astype(np.intp) // step

        def quantiles(values: Array) -> Array:
            found = []
            for column in columns:
                own = unbroadcast(values[..., column]).transpose(order).ravel()
                below, above = ranked(own if whole else own[kept], ranks).T
                found.append(below + places % 1 * (above - below))
            return np.transpose(found)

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

    def briefly(self, case: str) -> list[dict[str, Any]]:
        """Flat rows, with the ends and the middle."""
        return [
            {"case": case, "speed_knots": row.pop("speed_knots")}
            | {
                f"{key} {end}": own[end]
                for key, own in row.items()
                if own
                for end in ("min", "median", "max")
            }
            for row in self.rows()
        ]


def _named(quantiles: Array) -> dict[str, float]:
    return dict(zip(QUANTILES, quantiles.tolist(), strict=True))
