"""Find data in one table that physics rules out, and name the likely cause.

The limits are far outside what any displacement ship shows: they catch slips of unit, scale and
sign, and never judge a measurement.
"""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.base_table import Table
from towtank_core.case.model import Case
from towtank_core.case.tables import (
    HullTest,
    OpenWater,
    PropelledTest,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Trials,
    Waves,
)
from towtank_core.case.water import Flow
from towtank_core.errors import table_option
from towtank_core.numerics.arrays import GRAVITY, Array
from towtank_core.propeller.curves import coefficients_of
from towtank_core.reduction.blockage import estimated_friction
from towtank_core.reduction.open_water import coefficient_columns

PLANING_IS_OUT_OF_SCOPE = (
    "planing craft are out of scope: towtank takes the wetted surface and length at rest for every "
    "speed"
)
_HIGHEST_FROUDE_NUMBER = 1.5
_SLOWEST_SHIP = 0.1  # the Froude number at the top of its curve
_POSSIBLE_CT_OVER_CF = (0.6, 8)
_HIGHEST_KT = 1.3
_USUAL_TORQUE_TO_THRUST = 0.14  # K_Q/K_T; within a factor of 3 for every propeller
_FACTOR_RANGES = {"t": (-0.3, 0.7), "w": (-0.3, 0.85), "eta_R": (0.6, 1.4)}


def table_problems(case: Case, test: Table) -> Iterator[str]:
    if isinstance(test, HullTest):
        froude = case.model_flow(test.V, test).froude_number
        if froude.max() > _HIGHEST_FROUDE_NUMBER:
            yield (
                f"{test.place(int(froude.argmax()))}: V gives a Froude number of "
                f"{froude.max():.3g}, and the limit is {_HIGHEST_FROUDE_NUMBER}; "
                f"{_cause_of_high_speed(case, test)}"
            )
            return  # the other checks would only repeat that the speed is wrong
    if isinstance(test, Resistance | SelfPropulsion) and test.R is not None:
        yield from resistance_problems(case, test, test.R)
    if isinstance(test, OpenWater):
        yield from _open_water_problems(test)
    if isinstance(test, PropelledTest):
        yield from _propeller_load_problems(case, test, test.n, test.T, test.Q)
    if isinstance(test, PropulsionFactors):
        yield from _factor_problems(test)
    if isinstance(test, Waves):
        yield from _wave_size_problems(case, test)
        yield from _still_water_problems(case, test)
    if isinstance(test, Trials):
        yield from _trial_problems(case, test)


def ship_curve_advice(case: Case | None = None) -> str:
    """How to have a ship's resistance curve neither scaled nor added to."""
    water = "the same density and viscosity in `water` as [ship]"
    if case is not None:
        sea = case.ship_flow(1.0).fluid
        properties = f"density = {float(sea.density):.6g}, viscosity = {float(sea.viscosity):.5g}"
        water = f"the ship's `water = {{ {properties} }}`"
    return (
        f"to take a ship's own curve unchanged, set `scale = 1`, give [resistance] {water}, and "
        "run with `--recipe ittc57 --use correlation=none`"
    )


def _is_possible_resistance(flow: Flow, wetted_surface: float, resistance: Array) -> bool:
    ratio = resistance / flow.dynamic_force(wetted_surface) / estimated_friction(flow)
    low, high = _POSSIBLE_CT_OVER_CF
    return bool(low < np.median(ratio) < high)


def _is_ship_curve(case: Case, test: HullTest) -> bool:
    """Whether R suits the ship, at the speeds as they stand or as a column VS gave them."""
    if not isinstance(test, Resistance) or case.scale == 1:
        return False
    flows = [case.ship_flow(test.V), case.ship_flow(test.V * case.speed_scale)]
    flows = [flow for flow in flows if flow.froude_number.max() > _SLOWEST_SHIP]
    return any(_is_possible_resistance(flow, case.hull.wetted_surface, test.R) for flow in flows)


def _cause_of_high_speed(case: Case, test: HullTest) -> str:
    if _is_ship_curve(case, test):
        return f"V and R suit the ship, and not its model: {ship_curve_advice(case)}"
    towed = test if isinstance(test, Resistance) else case.resistance
    if towed is not None:
        flow = case.model_flow(towed.V, towed)
        is_fast = flow.froude_number.max() > _HIGHEST_FROUDE_NUMBER
        if is_fast and _is_possible_resistance(flow, case.model_wetted_surface, towed.R):
            return f"R suits this speed, so the hull planes, and {PLANING_IS_OUT_OF_SCOPE}"
    return (
        "check its unit and the scale, and head a ship speed VS. If the speed is right, the hull "
        f"planes, and {PLANING_IS_OUT_OF_SCOPE}"
    )


def resistance_problems(case: Case, test: HullTest, resistance: Array) -> Iterator[str]:
    """Judge a resistance [N] at the test's speeds by the ratio of its C_T to a plate's C_F."""
    flow = case.model_flow(test.V, test)
    ct = resistance / flow.dynamic_force(case.model_wetted_surface)
    ratio = ct / estimated_friction(flow)
    median_ratio = float(np.median(ratio))
    worst_run = int(np.abs(np.log(ratio)).argmax())
    if not _is_possible_resistance(flow, case.model_wetted_surface, resistance):
        if median_ratio > 200 or median_ratio < 0.005:
            cause = (
                "about a thousand times off or more, so R may be in N and marked kN, or the reverse"
            )
        else:
            cause = "so check the units of R (N, kgf, lbf) and V (m/s, kn)"
        cause += "; check also the scale and that wetted_surface is the ship's"
        if _is_ship_curve(case, test):
            cause = _ship_curve_cause(case, median_ratio)
        yield (
            f"{test.place()}: C_T comes to {np.median(ct):.3g}, where a model has about 0.004: "
            f"{cause}"
        )
    elif not 0.2 < ratio[worst_run] < 20:
        yield (
            f"{test.place(worst_run)}: C_T comes to {ct[worst_run]:.3g}, where the other runs have "
            f"{np.median(ct):.3g}; check the decimal marks of R and V"
        )


def _ship_curve_cause(case: Case, ct_over_cf: float) -> str:
    cause = f"R suits the ship, and not its model; {ship_curve_advice(case)}. If R is the model's, "
    low, high = _POSSIBLE_CT_OVER_CF
    if low < ct_over_cf / 1000 < high:  # near a scale of 10, the numbers cannot tell which it is
        return cause + "it is about a thousand times off, so it may be in N and marked kN"
    return cause + "check the units of R (N, kgf, lbf) and V (m/s, kn), and the scale"


def _open_water_problems(test: OpenWater) -> Iterator[str]:
    j, kt, kq = coefficient_columns(test)
    if j.min() < -0.01 or not 0.1 < j.max() < 4:
        yield (
            f"{test.place()}: J runs from {j.min():.3g} to {j.max():.3g}; check that n is not rpm "
            "given as rps or the reverse, and that the diameter is the ship's"
        )
        return
    is_low_j = j <= np.quantile(j, 0.3)
    kt_at_low_j = float(np.median(kt[is_low_j]))
    kq_at_low_j = float(np.median(kq[is_low_j]))
    if kt_at_low_j < 0.02 or kq_at_low_j <= 0 or np.polyfit(j, kt, 1)[0] >= 0:
        yield (
            f"{test.place()}: K_T and K_Q should start positive and fall with J; check signs and "
            "units"
        )
        return
    multiplier_problems = list(_multiplier_problems(test.place(), kt_at_low_j, kq_at_low_j))
    is_far_off = (np.abs(kt) > 5 * kt_at_low_j) | (np.abs(kq) > 5 * kq_at_low_j)
    is_too_efficient = (j * kt > 2 * np.pi * kq) & (kt > 0.2 * kt_at_low_j)
    if multiplier_problems:
        yield from multiplier_problems
    elif is_far_off.any():
        place = test.place(int(is_far_off.argmax()))
        yield f"{place}: is far off the other runs; check its decimal marks"
    elif is_too_efficient.any():
        place = test.place(int(is_too_efficient.argmax()))
        yield f"{place}: the efficiency is above 1; check K_T and K_Q"


def _multiplier_problems(place: str, kt: float, kq: float) -> Iterator[str]:
    """Find a column that holds a power of ten times its coefficient, such as 10 K_Q."""
    kt_multiplier = 10.0 ** max(np.ceil(np.log10(kt / _HIGHEST_KT)), 0)
    torque_to_thrust = kq / (kt / kt_multiplier)
    kq_multiplier = 10.0 ** np.round(np.log10(torque_to_thrust / _USUAL_TORQUE_TO_THRUST))
    for raw_key, coefficient, multiplier in (("T", kt, kt_multiplier), ("Q", kq, kq_multiplier)):
        if multiplier != 1:
            symbol = f"K_{raw_key}"
            units_option = table_option("units", f"{1 / multiplier:g}", key=f"K{raw_key}")
            yield (
                f"{place}: {symbol} is {coefficient:.3g} at low J, so the column seems to hold "
                f"{multiplier:g} {symbol}; if so, set {units_option} (in raw runs, check the unit "
                f"of {raw_key})"
            )


def _revolution_problems(place: str, speed: Array, n: Array, diameter: float) -> list[str]:
    advance_ratio = float(np.nanmedian(speed / n)) / diameter
    if 0.08 < advance_ratio < 4:
        return []
    cause = "rpm given as rps" if advance_ratio < 1 else "rps given as rpm"
    problem = (
        f"{place}: V/(n D) comes to {advance_ratio:.3g}; n looks like {cause}, so check its unit, "
        "and that propeller.diameter is the ship's"
    )
    return [problem]


def _propeller_load_problems(
    case: Case, test: HullTest, n: Array, thrust: Array, torque: Array
) -> Iterator[str]:
    diameter, count = case.model_diameter, case.screw.count
    revolution_problems = _revolution_problems(test.place(), test.V, n, diameter)
    if revolution_problems:
        yield from revolution_problems
        return
    kt, kq = coefficients_of(n, thrust / count, torque / count, diameter, test.fluid.density)
    loaded_kt = float(np.quantile(kt, 0.75))
    loaded_kq = float(np.quantile(kq, 0.75))
    if not 0.01 < loaded_kt < _HIGHEST_KT:
        yield (
            f"{test.place()}: K_T comes to {loaded_kt:.3g}; check the unit and sign of T, "
            "propeller.count, and that propeller.diameter is the ship's"
        )
    elif not 0.05 < loaded_kq / loaded_kt < 0.8:
        yield (
            f"{test.place()}: K_Q comes to {loaded_kq:.3g}; check the sign and unit of Q (Nm, Ncm)"
        )


def _wave_size_problems(case: Case, test: Waves) -> Iterator[str]:
    model_length = case.ship.length_waterline / case.scale
    highest_run = int(test.amplitude.argmax())
    if test.amplitude[highest_run] > 0.15 * model_length:
        yield (
            f"{test.place(highest_run)}: an amplitude of {test.amplitude[highest_run]:g} m on a "
            f"model of {model_length:.3g} m; give it at model scale, and check its unit"
        )
    wavelengths = 2 * np.pi * GRAVITY / test.omega[test.amplitude != 0] ** 2
    ratios = wavelengths / model_length
    if ratios.size and (ratios.min() > 5 or ratios.max() < 0.05):
        yield (
            f"{test.place()}: the waves are {ratios.min():.2g} to {ratios.max():.2g} model lengths "
            "long; give them at model scale, and check rad/s against Hz"
        )


def _still_water_problems(case: Case, test: Waves) -> Iterator[str]:
    is_still = test.amplitude == 0
    if not is_still.any():
        return
    calm = test.select(is_still)
    if calm.R is not None:
        yield from resistance_problems(case, calm, calm.R)
    if case.propeller is None or calm.n is None:
        return
    if calm.T is not None and calm.Q is not None:
        yield from _propeller_load_problems(case, calm, calm.n, calm.T, calm.Q)
    else:
        yield from _revolution_problems(test.place(), calm.V, calm.n, case.model_diameter)


def _factor_problems(test: PropulsionFactors) -> Iterator[str]:
    for name, (low, high) in _FACTOR_RANGES.items():
        column = getattr(test, name)
        is_outside = (column < low) | (column > high)
        if is_outside.any():
            run = int(is_outside.argmax())
            yield (
                f"{test.place(run)}, column {name}: {column[run]:g} is outside {low:g} to "
                f"{high:g}; give it as a fraction, or set {table_option('units', '%', key=name)}"
            )


def _trial_problems(case: Case, trials: Trials) -> Iterator[str]:
    flow = case.ship_flow(trials.V)
    if flow.froude_number.max() > _HIGHEST_FROUDE_NUMBER:
        yield (
            f"{trials.place()}: V gives a Froude number above {_HIGHEST_FROUDE_NUMBER}; check its "
            f"unit. If the speed is right, the hull planes, and {PLANING_IS_OUT_OF_SCOPE}"
        )
        return
    coefficient = trials.power / (flow.dynamic_force(case.hull.wetted_surface) * trials.V)
    is_outside = (coefficient < 0.001) | (coefficient > 0.1)
    if is_outside.any():
        run = int(is_outside.argmax())
        yield (
            f"{trials.place(run)}: P/(½ ρ S V³) comes to {coefficient[run]:.3g}, where a ship has "
            "about 0.004; check the units of the power and of V, the ship's speed"
        )
    if trials.n is not None and case.propeller:
        yield from _revolution_problems(trials.place(), trials.V, trials.n, case.propeller.diameter)
