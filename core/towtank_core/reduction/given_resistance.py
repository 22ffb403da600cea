"""Warn where a recipe changes a resistance that the user gave as final, or as C_R."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.model import Case
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.reduction.force_balance import towed_resistance
from towtank_core.reduction.table_limits import ship_curve_advice

_SAME_RESISTANCE = 0.005  # as a fraction; two ways to interpolate a curve differ by less
_SAME_FORM_FACTOR = 0.005


def given_resistance_notes(
    case: Case, model_speed: Array, k_model: Array, ship_resistance: Array
) -> Iterator[Note]:
    """The warnings for a recipe's form factor and its ship's resistance [N] at these speeds."""
    test = case.resistance
    if test is None or test.estimator:
        return
    if test.residuary is not None:
        stated_k = test.residuary.form_factor
        is_split_anew = np.abs(k_model - stated_k) > _SAME_FORM_FACTOR
        if is_split_anew.any():
            message = (
                f"the table's C_R was derived with k = {stated_k:g}, and the recipe has another k, "
                "so it splits the model's C_T anew; that is right only if `scale` and `water` are "
                "the real model's. To keep C_R, take the table's k and the ITTC 1957 line"
            )
            yield Note("estimated_input", message, is_split_anew)
    elif case.scale == 1:
        change = ship_resistance / towed_resistance(case, model_speed) - 1
        is_changed = np.abs(change) > _SAME_RESISTANCE
        if is_changed.any():
            message = (
                "at scale 1, [resistance] is the ship's own curve, and the result differs from it "
                f"by the recipe's allowances or by the water; {ship_curve_advice(case)}"
            )
            yield Note("double_counting", message, is_changed)
