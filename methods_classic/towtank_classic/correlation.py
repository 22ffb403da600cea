"""A correlation allowance by displacement."""

import numpy as np

from towtank_core import Allowance, Correlation, CorrelationInput, Note


class Harvald(Correlation):
    """1000 C_A = max(0.5 log Δ − 0.1 (log Δ)², −0.1), Δ in tonnes."""

    name = "harvald"
    source = "Harvald 1983, as fitted by Kristensen and Lützen 2013"
    standing = "secondary"
    needs = ("ship.volume",)
    valid = {"ship.hull_count": (1, 1)}
    contains = ("correlation", "roughness")
    calibrated_with = {"friction_line": ("ittc57_line",), "form_factor": ("zero_k",)}

    def compute(self, x: CorrelationInput) -> Allowance:
        tonnes = x.ship.volume * x.ship_flow.density / 1000
        log_tonnes = np.log10(tonnes)
        c_a = np.maximum(0.5 * log_tonnes - 0.1 * log_tonnes**2, -0.1) / 1000
        outside = (log_tonnes < 3) | (log_tonnes > 6)
        note = Note("out_of_range", "the displacement is outside 1,000 to 1,000,000 t", outside)
        return Allowance(c_a, notes=(note,), details={"Δ [t]": tonnes})
