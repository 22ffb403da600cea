"""The last three stages: from the ship's resistance to its delivered power and revolutions."""

from typing import cast

import attrs
import numpy as np

from towtank_core.chain.findings import FAILED, Finding
from towtank_core.chain.guard import NoMethodWorks, attempt
from towtank_core.chain.recipe import Choice
from towtank_core.chain.steps.physics import efficiency_findings, factor_findings
from towtank_core.chain.sweep import Sweep
from towtank_core.chain.trace import Log, PropulsionTrace, Trace
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, Value
from towtank_core.propeller.curves import Curves
from towtank_core.stages import screw
from towtank_core.stages.bases import WakeScaling
from towtank_core.stages.inputs import PropellerInput, WakeInput, extend
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
    CurveShift,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
    Wake,
)


def propel(
    sweep: Sweep, choice: Choice, analysis: ModelAnalysis, trace: Trace, added_resistance: Value
) -> PropulsionTrace:
    """Scale the wake and the propeller, and find the operating point by the method `choice`.

    Args:
        analysis: Of the model tests, by the same method.
        trace: As far as the ship's resistance.
        added_resistance: A force [N] on the ship, such as that of waves.
    """
    log, corrections = trace.log, trace.corrections
    ship_flow = trace.coefficients.ship_flow
    speed_count = ship_flow.speed.size
    log.findings += factor_findings(sweep.base.case, analysis)

    wake_inputs = extend(
        trace.coefficients,
        WakeInput,
        model_wake=analysis.model_wake,
        thrust_deduction=analysis.thrust_deduction,
        relative_rotative_efficiency=analysis.relative_rotative_efficiency,
        identity=analysis.identity,
    )
    wake, ship_analysis = _scale_wake(sweep, wake_inputs, analysis, log)

    propeller_inputs = extend(wake_inputs, PropellerInput, blade_flow=analysis.blade_flow)
    shift = sweep.run("propeller_scaling", propeller_inputs, CurveShift, speed_count, log)

    dynamic_force = ship_flow.dynamic_force(sweep.base.ship.wetted_surface)
    resistance = dynamic_force * (trace.total_ship + corrections.delta_cfc) + added_resistance
    demand = extend(
        sweep.base,
        OperatingInput,
        analysis=ship_analysis,
        curves=_ship_curves(analysis, shift, log),
        thrust=resistance / (1 - ship_analysis.thrust_deduction),
        inflow=ship_flow.speed * _inflow_over_speed(analysis, wake, corrections, log),
        density=ship_flow.density,
    )
    point, findings = attempt(
        choice, "operate", demand, OperatingPoint, sweep.input_shape(None, speed_count)
    )
    log.findings += findings
    if point is None:
        raise NoMethodWorks
    log.findings += efficiency_findings(
        ship_analysis.thrust_deduction, wake, resistance * ship_flow.speed, point.delivered_power
    )
    return PropulsionTrace(
        analysis=analysis,
        wake=wake,
        shift=shift,
        demand=demand,
        point=point,
        delivered_power=_times(corrections.c_p, point.delivered_power),
        revolutions=_trial_revolutions(demand, point, corrections, log),
    )


def _scale_wake(
    sweep: Sweep, inputs: WakeInput, analysis: ModelAnalysis, log: Log
) -> tuple[Wake, ModelAnalysis]:
    """The wakes, and the analysis with the ship's t and η_R in the place of the model's."""
    if analysis.test.estimator:
        sweep = _without_scale_effects(sweep)
    model_factors = {
        "thrust_deduction": analysis.thrust_deduction,
        "relative_rotative_efficiency": analysis.relative_rotative_efficiency,
    }
    speed_count = inputs.model_flow.speed.size
    wake = sweep.run("wake_scaling", inputs, Wake, speed_count, log, defaults=model_factors)
    assert wake.thrust_deduction is not None
    assert wake.relative_rotative_efficiency is not None
    ship_analysis = attrs.evolve(
        analysis,
        thrust_deduction=wake.thrust_deduction,
        relative_rotative_efficiency=wake.relative_rotative_efficiency,
    )
    rescaled = wake.relative_rotative_efficiency != analysis.relative_rotative_efficiency
    if screw.is_behind_hull(analysis) and rescaled.any():
        message = (
            "curves behind the hull hold the model's η_R already, and the wake scaling's η_R acts "
            "on top of it"
        )
        log.findings.append(Finding("double_counting", message, where=rescaled))
    if analysis.model_wake is not None and not wake.known.all():
        wake = _with_model_wake(wake, analysis.model_wake)
    return wake, ship_analysis


def _with_model_wake(wake: Wake, tested_wake: Array) -> Wake:
    """Both wakes, also for the methods that gave only the ratio (1 − w_S)/(1 − w_M)."""
    model = np.where(wake.known, wake.model, tested_wake)
    return Wake(model, 1 - (1 - model) * (1 - wake.ship) / (1 - wake.model))


class _NoScaleEffect(WakeScaling):
    def compute(self, x: WakeInput) -> Wake:
        return Wake(x.model_wake, x.model_wake)


def _without_scale_effects(sweep: Sweep) -> Sweep:
    """An estimated wake is the ship's already, so the methods that scale a model's wake pass it."""
    choices = []
    for choice in sweep.grid["wake_scaling"]:
        if cast(WakeScaling, choice.method).is_scale_effect:
            choice = attrs.evolve(choice, method=_NoScaleEffect())
        choices.append(choice)
    return attrs.evolve(sweep, grid={**sweep.grid, "wake_scaling": tuple(choices)})


def _ship_curves(analysis: ModelAnalysis, shift: CurveShift, log: Log) -> Curves | None:
    if analysis.has_curves:
        return analysis.curves.shifted(shift.delta_kt, shift.delta_kq)
    shifted = (shift.delta_kt != 0) | (shift.delta_kq != 0)
    if shifted.any():
        message = (
            "the propeller scaling shifts K_T and K_Q, but this propulsor has no such curves; "
            "use a propeller scaling that changes nothing"
        )
        log.findings.append(Finding(FAILED, message, where=shifted))
    return None


def _inflow_over_speed(
    analysis: ModelAnalysis, wake: Wake, corrections: TrialCorrections, log: Log
) -> Array:
    """1 − w_S + Δw_C; divided by 1 − w_M for curves that were measured behind the hull."""
    behind_hull = screw.is_behind_hull(analysis)
    needs_ship_wake = (corrections.delta_wc != 0) | (not behind_hull)
    lacks_ship_wake = needs_ship_wake & (wake.known == 0)
    if lacks_ship_wake.any():
        message = (
            "delta_wc and open-water curves need the ship's wake itself, and only its ratio to "
            "the model's is known; add [open_water], or use a wake scaling that estimates it"
        )
        log.findings.append(Finding(FAILED, message, where=lacks_ship_wake))
    fraction = (1 + corrections.delta_wc) - wake.ship
    return fraction / (1 - wake.model) if behind_hull else fraction


def _trial_revolutions(
    demand: OperatingInput, point: OperatingPoint, corrections: TrialCorrections, log: Log
) -> Array:
    """C_N n; or with power identity, C_NP times the n at which the screws absorb C_P P_D."""
    revolutions = _times(corrections.c_n, point.revolutions)
    by_power = corrections.power_identity != 0
    if not by_power.any():
        return revolutions
    try:
        ratio = screw.revolutions_ratio_at_power(demand, point, corrections.c_p)
    except NotApplicable as error:
        log.findings.append(Finding(FAILED, f"the correlation {error}", where=by_power))
        return revolutions
    ratio = np.where(by_power, ratio, 1)
    no_point = np.isnan(ratio)
    if no_point.any():
        message = "the power C_P P_D has no point on the propeller's curves; check c_p"
        log.findings.append(Finding(FAILED, message, where=no_point))
    return revolutions * ratio


def _times(factor: Array, values: Array) -> Array:
    """The product, without a pass over the whole grid where the factor is 1."""
    return values if (factor == 1).all() else factor * values
