"""Check what the chain derives: flag what no ship has, and name the likely cause."""

from collections.abc import Iterator

import numpy as np

from towtank_core.chain.estimation import estimated_hull_tests, highest_usual_speed
from towtank_core.chain.findings import RANK, Finding, axis_of, padded
from towtank_core.chain.recipe import Grid
from towtank_core.numerics.arrays import Array, Mask, in_knots
from towtank_core.stages.inputs import Coefficients
from towtank_core.stages.method import Effect
from towtank_core.stages.outputs import ModelAnalysis, TrialCorrections, Wake

# As shares of a model's C_T of 0.004: 0.5 % may be noise, and 2.5 % is beyond any tank's.
_NOISY_RESIDUARY, _LOWEST_RESIDUARY = -2e-5, -1e-4
_HIGHEST_FORM_FACTOR = 0.55
_RELATIVE_ROTATIVE = (0.9, 1.15)
_DEDUCTION_ABOVE_WAKE = (0.05, 0.15)  # with one propeller, and with shafts on brackets
_HULL_EFFICIENCY = (0.7, 1.8)
_PROPULSIVE_EFFICIENCY = (0.25, 0.95)


def resistance_findings(at: Coefficients, residuary: Array) -> Iterator[Finding]:
    if (high := at.k_model > _HIGHEST_FORM_FACTOR).any():
        message = (
            f"k is above {_HIGHEST_FORM_FACTOR}, as on no ordinary hull; if it is fitted, check "
            "the unit of R, wetted_surface and scale"
        )
        yield Finding("data_quality", message, where=high)
    yield from _residuary_findings(residuary)
    for name, table in estimated_hull_tests(at.case).items():
        highest = highest_usual_speed(table)
        if (beyond := at.model_flow.speed > highest).any():
            message = (
                f"the estimate of [{name}] is beyond its range for such a hull, which ends at "
                f"{in_knots(highest * at.case.speed_scale)}"
            )
            yield Finding("out_of_range", message, where=beyond)


def factor_findings(propellers: float, analysis: ModelAnalysis) -> Iterator[Finding]:
    low, high = _RELATIVE_ROTATIVE
    rotative, wake = analysis.relative_rotative_efficiency, analysis.model_wake
    if (outside := (rotative < low) | (rotative > high)).any():
        message = (
            f"η_R is outside {low} to {high}; check that Q and T are both totals of all shafts, "
            "their units, and propeller.count"
        )
        yield Finding("data_quality", message, where=outside)
    allowed = _DEDUCTION_ABOVE_WAKE[propellers > 1]
    if (
        wake is not None
        and not analysis.test.estimator
        and (above := analysis.thrust_deduction > wake + allowed).any()
    ):
        message = "t is far above w; check that they are not swapped, and propeller.count"
        yield Finding("data_quality", message, where=above)


def allowance_findings(
    grid: Grid, at: Coefficients, corrections: TrialCorrections
) -> Iterator[Finding]:
    """What the ship's resistance lacks, although the recipe seems whole."""
    none = (
        (at.delta_cf == 0) & (at.c_a == 0) & (corrections.delta_cfc == 0) & (corrections.c_p == 1)
    )
    if (smooth := none & ~_containing(grid, "friction_line", "roughness")).any():
        message = (
            "there is neither a roughness allowance nor a C_A, so this is a perfectly smooth ship"
        )
        yield Finding("off_calibration", message, where=smooth)
    allowed = _containing(grid, "correlation", "correlation") | _containing(
        grid, "roughness", "correlation"
    )
    if (differs := (at.k_ship != at.k_model) & allowed).any():
        message = (
            "the ship's k differs from the model's, and the correlation allowance was made for "
            "equal ones"
        )
        yield Finding("off_calibration", message, where=differs)
    if (
        "frontal_area" not in at.case.ship.model_fields_set
        and (air := _containing(grid, "air_and_transom", "air")).any()
    ):
        message = "ship.frontal_area is not given, so the air drag is zero; give it, or state 0"
        yield Finding("estimated_input", message, where=air)


def _containing(grid: Grid, stage: str, effect: Effect) -> Mask:
    """On the stage's own axis, the methods that contain the effect."""
    found = np.array([effect in choice.method.effects() for choice in grid[stage]])
    return found.reshape(-1, *[1] * (RANK - 1 - axis_of(stage)))


def _residuary_findings(residuary: Array) -> Iterator[Finding]:
    cause = "the form factor or the friction line is too high here"
    clearly = residuary < _LOWEST_RESIDUARY
    if clearly.any():
        yield Finding("unphysical", f"C_R is clearly negative: {cause}", where=clearly)
    if (slightly := (residuary < _NOISY_RESIDUARY) & ~clearly).any():
        yield Finding("data_quality", f"C_R is negative: {cause}", where=slightly)


def efficiency_findings(
    thrust_deduction: Array, wake: Wake, effective_power: Array, delivered_power: Array
) -> Iterator[Finding]:
    low, high = _HULL_EFFICIENCY
    hull = (1 - thrust_deduction) / (1 - wake.ship)
    if (outside := ((hull < low) | (hull > high)) & (wake.known != 0)).any():
        message = (
            f"η_H = (1 − t)/(1 − w_S) is outside {low} to {high}, as on no ship; check t, w and "
            "the wake scaling"
        )
        yield Finding("unphysical", message, where=outside)
    low, high = _PROPULSIVE_EFFICIENCY
    # The extremes over the later stages usually settle it, at a fraction of the cost.
    sizes = zip(padded(effective_power.shape), padded(delivered_power.shape), strict=True)
    later = tuple(axis - RANK for axis, (own, whole) in enumerate(sizes) if own < whole)
    most, least = (extreme(delivered_power, later, keepdims=True) for extreme in (np.max, np.min))
    if ((most > effective_power / low) | (least < effective_power / high)).any():
        outside = (delivered_power > effective_power / low) | (
            delivered_power < effective_power / high
        )
        message = (
            f"η_D = P_E/P_D is outside {low} to {high}, as on no ship; check the torque, "
            "propeller.count and the open-water curves"
        )
        yield Finding("unphysical", message, where=outside)
