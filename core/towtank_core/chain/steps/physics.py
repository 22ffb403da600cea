"""Check what the chain derives: flag what no ship has, and name the likely cause."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.geometry import Geometry
from towtank_core.case.model import Case
from towtank_core.chain.conflicts import conflicts_of_computed_k
from towtank_core.chain.findings import RANK, Finding, axis_of, padded
from towtank_core.chain.recipe import Grid
from towtank_core.errors import NotApplicable
from towtank_core.notes import Kind
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.stages.inputs import Coefficients
from towtank_core.stages.method import Effect
from towtank_core.stages.outputs import ModelAnalysis, TrialCorrections, Wake

# As shares of a model's C_T of 0.004: 0.5 % may be noise, and 2.5 % is beyond any tank's.
_NOISY_RESIDUARY, _LOWEST_RESIDUARY = -2e-5, -1e-4
_HIGHEST_FORM_FACTOR = 0.55
# The flow leaves a barge's blunt ends, and a fit takes that drag into k.
_HIGHEST_FORM_FACTOR_OF_BARGE, _LEAST_BLOCK_COEFFICIENT_OF_BARGE = 1.5, 0.87
_RELATIVE_ROTATIVE = (0.9, 1.15)
_MOST_T_ABOVE_W_SINGLE_SCREW = 0.05
_MOST_T_ABOVE_W_WITH_BRACKETS = 0.15
_HULL_EFFICIENCY = (0.7, 1.8)
_PROPULSIVE_EFFICIENCY = (0.25, 0.95)


def _warn(kind: Kind, where: Mask, message: str) -> Iterator[Finding]:
    """A warning, if it holds anywhere."""
    if where.any():
        yield Finding(kind, message, where=where)


def resistance_findings(coefficients: Coefficients, residuary: Array) -> Iterator[Finding]:
    is_high = coefficients.k_model > _HIGHEST_FORM_FACTOR
    problem = f"k is above {_HIGHEST_FORM_FACTOR}, as on no ordinary hull"
    if is_high.any() and _is_barge(coefficients.ship):
        is_high = coefficients.k_model > _HIGHEST_FORM_FACTOR_OF_BARGE
        problem = f"k is above {_HIGHEST_FORM_FACTOR_OF_BARGE}, which is high even for a barge"
    yield from _warn(
        "data_quality",
        is_high,
        f"{problem}; if it is fitted, check the unit of R, wetted_surface and scale",
    )
    cause = "the form factor or the friction line is too high here"
    clearly_negative = residuary < _LOWEST_RESIDUARY
    slightly_negative = (residuary < _NOISY_RESIDUARY) & ~clearly_negative
    yield from _warn("unphysical", clearly_negative, f"C_R is clearly negative: {cause}")
    yield from _warn("data_quality", slightly_negative, f"C_R is negative: {cause}")


def _is_barge(hull: Geometry) -> bool:
    try:
        return bool(np.all(hull.block_coefficient >= _LEAST_BLOCK_COEFFICIENT_OF_BARGE))
    except NotApplicable:
        return False


def factor_findings(case: Case, analysis: ModelAnalysis) -> Iterator[Finding]:
    """The model's propulsion factors against their usual ranges."""
    low, high = _RELATIVE_ROTATIVE
    rotative = analysis.relative_rotative_efficiency
    yield from _warn(
        "data_quality",
        (rotative < low) | (rotative > high),
        f"η_R is outside {low} to {high}; check that Q and T are both totals of all shafts, "
        "their units, and propeller.count",
    )
    if analysis.model_wake is None or analysis.test.estimator or case.propeller is None:
        return
    is_single_screw = case.propeller.count == 1
    allowed = _MOST_T_ABOVE_W_SINGLE_SCREW if is_single_screw else _MOST_T_ABOVE_W_WITH_BRACKETS
    yield from _warn(
        "data_quality",
        analysis.thrust_deduction > analysis.model_wake + allowed,
        "t is far above w; check that they are not swapped, and propeller.count",
    )


def allowance_findings(
    grid: Grid, coefficients: Coefficients, corrections: TrialCorrections
) -> Iterator[Finding]:
    """What the ship's resistance lacks, although the recipe seems whole."""
    yield from conflicts_of_computed_k(grid, coefficients.k_model)
    no_allowance = (coefficients.delta_cf == 0) & (coefficients.c_a == 0)
    no_correction = (corrections.delta_cfc == 0) & (corrections.c_p == 1)
    towed = coefficients.case.resistance
    is_ships_curve = coefficients.case.scale == 1 and towed is not None and not towed.estimator
    if not is_ships_curve:  # that holds the ship's roughness already
        yield from _warn(
            "off_calibration",
            no_allowance & no_correction & ~_containing(grid, "friction_line", "roughness"),
            "there is neither a roughness allowance nor a C_A, so this is a perfectly smooth ship",
        )
    in_c_a = _containing(grid, "correlation", "correlation")
    in_delta_cf = _containing(grid, "roughness", "correlation")
    yield from _warn(
        "off_calibration",
        (coefficients.k_ship != coefficients.k_model) & (in_c_a | in_delta_cf),
        "the ship's k differs from the model's, and the correlation allowance was made for "
        "equal ones",
    )
    if "frontal_area" not in coefficients.case.ship.model_fields_set:
        yield from _warn(
            "estimated_input",
            _containing(grid, "air_and_transom", "air"),
            "ship.frontal_area is not given, so the air drag is zero; give it, or state 0",
        )


def _containing(grid: Grid, stage: str, effect: Effect) -> Mask:
    """On the stage's own axis, the methods that contain the effect."""
    contains = np.array([effect in choice.method.effects() for choice in grid[stage]])
    return contains.reshape(-1, *[1] * (RANK - 1 - axis_of(stage)))


def efficiency_findings(
    thrust_deduction: Array, wake: Wake, effective_power: Array, delivered_power: Array
) -> Iterator[Finding]:
    low, high = _HULL_EFFICIENCY
    hull_efficiency = (1 - thrust_deduction) / (1 - wake.ship)
    yield from _warn(
        "unphysical",
        ((hull_efficiency < low) | (hull_efficiency > high)) & (wake.known != 0),
        f"η_H = (1 − t)/(1 − w_S) is outside {low} to {high}, as on no ship; check t, w and "
        "the wake scaling",
    )
    low, high = _PROPULSIVE_EFFICIENCY
    most_power, least_power = effective_power / low, effective_power / high
    # The extremes over the later stages usually settle it, at a fraction of the cost.
    later_axes = _extra_axes(delivered_power, effective_power)
    too_high = delivered_power.max(later_axes, keepdims=True) > most_power
    too_low = delivered_power.min(later_axes, keepdims=True) < least_power
    if too_high.any() or too_low.any():
        yield from _warn(
            "unphysical",
            (delivered_power > most_power) | (delivered_power < least_power),
            f"η_D = P_E/P_D is outside {low} to {high}, as on no ship; check the torque, "
            "propeller.count and the open-water curves",
        )


def _extra_axes(larger: Array, smaller: Array) -> tuple[int, ...]:
    """The axes along which only the larger array varies, counted from the end."""
    longer = np.greater(padded(larger.shape), padded(smaller.shape))
    return tuple(int(axis) - RANK for axis in np.flatnonzero(longer))
