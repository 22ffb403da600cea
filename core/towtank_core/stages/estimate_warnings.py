"""What a result must say of the estimates that it rests on, at the speeds asked for."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import HullTest
from towtank_core.case.water import plate_friction
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, in_knots
from towtank_core.stages.estimators import estimate_basis
from towtank_core.stages.inputs import Coefficients

_LARGEST_BULB_SHARE = 0.25
_SAME_K = 0.001  # a k that is copied with three decimals is still the estimate's own


def range_notes(case: Case, table: HullTest, model_speed: Array) -> Iterator[Note]:
    """The speeds that are beyond the range of this table, if it is an estimate."""
    basis = estimate_basis(table)
    if basis is None:
        return
    beyond = model_speed > basis.highest_speed
    if beyond.any():
        message = (
            f"the estimate of [{case.section_of(table)}] is beyond its range for such a hull, "
            f"which ends at {in_knots(basis.highest_speed * case.speed_scale)}"
        )
        yield Note("out_of_range", message, where=beyond)


def bulb_notes(table: HullTest, model_speed: Array) -> Iterator[Note]:
    basis = estimate_basis(table)
    if basis is None or basis.bulb_share is None:
        return
    share = np.interp(model_speed, table.V, basis.bulb_share)
    is_large = share > _LARGEST_BULB_SHARE
    if is_large.any():
        amount = f"{share.max():.0%}"
        if is_large.sum() > 1:
            amount = f"up to {amount}"
        message = (
            f"the bulb's drag R_B is {amount} of the estimated resistance. Its formula is "
            "uncertain for a bulb so near the surface; check ship.bulb_area, bulb_height and "
            "draught_fore"
        )
        yield Note("data_quality", message, where=is_large)


def scale_notes(on_estimate: Coefficients, scale_effect_on_k: Array) -> Iterator[Note]:
    """The recipes whose result depends on the size of the model that the estimate imagines.

    That size cancels only where the recipe takes off the friction that the estimate put in.
    """
    case = on_estimate.case
    basis = estimate_basis(case.resistance)
    assert basis is not None
    scale = f"scale ({case.scale:.3g} here), although no model was towed"
    if basis.form_factor is None:
        message = (
            f"the resistance may change with {scale}: the estimate {basis.estimator} does not "
            "state its k, so the recipe may take off another friction than the estimate put in"
        )
        yield Note("estimated_input", message)
        return
    cf = plate_friction(on_estimate.model_flow.reynolds_number)
    equivalent_k = on_estimate.model_part / cf - 1
    differs = np.abs(equivalent_k - basis.form_factor) > _SAME_K
    depends_on_scale = differs.any(axis=-1, keepdims=True) | (scale_effect_on_k != 0)
    if depends_on_scale.any():
        message = (
            f"the resistance changes with {scale}: the estimate {basis.estimator} was built with "
            f"k = {basis.form_factor:.3f}, the ITTC 1957 line and no other scale effect, and this "
            "recipe differs from that. Use the estimate's own recipe"
        )
        yield Note("estimated_input", message, where=depends_on_scale)


def unread_estimate_notes(case: Case, test: HullTest) -> Iterator[Note]:
    """Say so where a propulsion method takes the resistance from its own `test`."""
    if estimate_basis(case.resistance) is None:
        return
    message = (
        f"the resistance comes from [{case.section_of(test)}], and not from the estimate of "
        "[resistance]"
    )
    if case.ship.appendages:
        message += "; ship.appendages are not added, because that test holds their drag"
    yield Note("estimated_input", message)
