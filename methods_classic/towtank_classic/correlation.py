"""A correlation allowance by displacement."""

import numpy as np

from towtank_core import Allowance, Correlation, CorrelationInput, Note


class Harvald(Correlation):
    """1000 C_A = max(0.5 log Δ − 0.1 (log Δ)², −0.1), Δ in tonnes."""

    name = "harvald"
    source = "Harvald 1983, as fitted by Kristensen and Lützen 2013"
    standing = "secondary"
    needs = ("ship.volume",)
    contains = ("correlation", "roughness")
    calibrated_with = {"friction_line": ("ittc57_line",), "form_factor": ("zero_k",)}

    def compute(self, x: CorrelationInput) -> Allowance:
        tonnes = x.ship.volume * x.ship_flow.density / 1000
        size = np.log10(tonnes)
        beyond = Note(
            "out_of_range",
            "the displacement is outside 1,000 to 1,000,000 t",
            (size < 3) | (size > 6),
        )
        c_a = np.maximum(0.5 * size - 0.1 * size**2, -0.1) / 1000
        return Allowance(c_a, notes=(beyond,), details={"Δ [t]": tonnes})
