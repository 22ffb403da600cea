"""Refuse data that physics rules out, and name the likely cause.

The limits are far outside what any displacement ship shows: they catch slips of unit, scale and
sign, and never judge a measurement.
"""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import (
    HullTest,
    OpenWater,
    PropelledTest,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Table,
    Trials,
    Waves,
)
from towtank_core.numerics.arrays import GRAVITY, Array
from towtank_core.numerics.speeds import Coverage, interpolate_runs
from towtank_core.propeller.curves import coefficients_of
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.blockage import estimated_friction

_USUAL_TORQUE_TO_THRUST = 0.14  # K_Q/K_T; within a factor of 3 for every propeller


def sizes(case: Case) -> Iterator[str]:
    """The two particulars by which the tables are judged."""
    ship, propeller, length = case.hull, case.screw, case.ship.length_waterline
    if propeller.has("diameter") and not 0.008 < propeller.diameter / length < 0.25:
        cause = "the model's diameter" if propeller.diameter < 0.1 * length else "mm"
        yield (
            f"propeller.diameter is {propeller.diameter:g} m on a ship of {length:g} m; it looks "
            f"like {cause}, so give the ship's in m"
        )
    if not 0.02 < ship.wetted_surface / length**2 < 2:
        yield (
            f"ship.wetted_surface is {ship.wetted_surface:g} m² on a length_waterline of "
            f"{length:g} m; one of them looks like the model's, so give both at full scale"
        )


def particulars(case: Case) -> Iterator[str]:
    ship, propeller, hull = case.ship, case.propeller, case.hull
    length = ship.length_waterline
    for key, value in (
        ("ship.hull_roughness", ship.hull_roughness),
        ("propeller.roughness", propeller.roughness if propeller else 0),
    ):
        if value > 0.01:
            yield f"{key} is {value:g} m; it looks like µm or mm, so write 150 µm as 150e-6"
    if ship.length_perpendiculars and not 0.7 < ship.length_perpendiculars / length < 1.3:
        yield "ship.length_perpendiculars is far from length_waterline; give both at full scale"
    for name in ("block_coefficient", "prismatic_coefficient"):
        if hull.has(name) and not 0.1 < (value := getattr(hull, name)) <= 1:
            yield (
                f"ship: the {name.replace('_', ' ')} comes to {value:.3g}; check volume, the "
                "lengths, breadth and draughts, all at full scale in m"
            )
    if propeller and propeller.chord and not 0.04 < propeller.chord / propeller.diameter < 1:
        yield "propeller.chord does not suit the diameter; give it at full scale, in m"
    if (
        propeller
        and propeller.thickness
        and not 0.002 < propeller.thickness / propeller.diameter < 0.1
    ):
        yield "propeller.thickness does not suit the diameter; give it at full scale, in m"


def table(case: Case, test: Table) -> Iterator[str]:
    if isinstance(test, HullTest):
        froude = case.model_flow(test.V, test).froude_number
        if froude.max() > 1.5:
            yield (
                f"{test.place(int(froude.argmax()))}: V gives a Froude number of "
                f"{froude.max():.2g}; check its unit and the scale, and head a ship speed VS"
            )
            return
    if isinstance(test, Resistance | SelfPropulsion) and test.R is not None:
        yield from _resistance(case, test, test.R)
    if isinstance(test, OpenWater):
        yield from _open_water(test)
    if isinstance(test, PropelledTest):
        yield from _behind_hull(case, test, test.n, test.T, test.Q)
    if isinstance(test, PropulsionFactors):
        yield from _factors(test)
    if isinstance(test, Waves):
        yield from _waves(case, test)
    if isinstance(test, Trials):
        yield from _trials(case, test)


def _resistance(case: Case, test: HullTest, force: Array) -> Iterator[str]:
    flow = case.model_flow(test.V, test)
    total = force / flow.dynamic_force(case.model_wetted_surface)
    ratio = total / estimated_friction(flow)
    usual, worst = float(np.median(ratio)), int(np.abs(np.log(ratio)).argmax())
    if not 0.6 < usual < 8:
        if usual > 200 or usual < 0.005:
            cause = (
                "about a thousand times off or more, so R may be in N and marked kN, or the reverse"
            )
        else:
            cause = "so check the units of R (N, kgf, lbf) and V (m/s, kn)"
        yield (
            f"{test.place()}: C_T comes to {np.median(total):.3g}, where a model has about 0.004: "
            f"{cause}; check also the scale and that wetted_surface is the ship's"
        )
    elif not 0.2 < ratio[worst] < 20:
        yield (
            f"{test.place(worst)}: C_T comes to {total[worst]:.3g}, where the other runs have "
            f"{np.median(total):.3g}; check the decimal marks of R and V"
        )


def _open_water(test: OpenWater) -> Iterator[str]:
    j, kt, kq = test.given().values()
    if j.min() < -0.01 or not 0.1 < j.max() < 4:
        yield (
            f"{test.place()}: J runs from {j.min():.3g} to {j.max():.3g}; check that n is not rpm "
            "given as rps or the reverse, and that the diameter is the ship's"
        )
        return
    loaded = j <= np.quantile(j, 0.3)
    thrust, torque = float(np.median(kt[loaded])), float(np.median(kq[loaded]))
    if thrust < 0.02 or torque <= 0 or np.polyfit(j, kt, 1)[0] >= 0:
        yield (
            f"{test.place()}: K_T and K_Q should start positive and fall with J; check signs and "
            "units"
        )
        return
    thrust_factor = 10.0 ** max(np.ceil(np.log10(thrust / 1.3)), 0)
    ratio = torque / (thrust / thrust_factor)
    torque_factor = 10.0 ** np.round(np.log10(ratio / _USUAL_TORQUE_TO_THRUST))
    for key, symbol, value, factor in (
        ("KT", "K_T", thrust, thrust_factor),
        ("KQ", "K_Q", torque, torque_factor),
    ):
        if factor != 1:
            yield (
                f"{test.place()}: {symbol} is {value:.3g} at low J, so the column seems to hold "
                f'{factor:g} {symbol}; if so, set `units = {{ {key} = "{1 / factor:g}" }}` (in '
                f"raw runs, check the unit of {key[1]})"
            )
    too_good = (j * kt > 2 * np.pi * kq) & (kt > 0.2 * thrust)
    stray = (np.abs(kt) > 5 * thrust) | (np.abs(kq) > 5 * torque)
    if thrust_factor == torque_factor == 1 and stray.any():
        yield (
            f"{test.place(int(stray.argmax()))}: is far off the other runs; check its decimal marks"
        )
    elif thrust_factor == torque_factor == 1 and too_good.any():
        yield f"{test.place(int(too_good.argmax()))}: the efficiency is above 1; check K_T and K_Q"


def _revolutions(place: str, advance: float) -> Iterator[str]:
    if not 0.08 < advance < 4:
        cause = "rpm given as rps" if advance < 1 else "rps given as rpm"
        yield (
            f"{place}: V/(n D) comes to {advance:.3g}; n looks like {cause}, so check its unit, "
            "and that propeller.diameter is the ship's"
        )


def _behind_hull(
    case: Case, test: HullTest, n: Array, force: Array, moment: Array
) -> Iterator[str]:
    diameter, count = case.model_diameter, case.screw.count
    if problems := list(_revolutions(test.place(), float(np.median(test.V / n)) / diameter)):
        yield from problems
        return
    kt, kq = coefficients_of(n, force / count, moment / count, diameter, test.fluid.density)
    thrust, torque = float(np.quantile(kt, 0.75)), float(np.quantile(kq, 0.75))
    if not 0.01 < thrust < 1.3:
        yield (
            f"{test.place()}: K_T comes to {thrust:.3g}; check the unit and sign of T, "
            "propeller.count, and that propeller.diameter is the ship's"
        )
    elif not 0.05 < torque / thrust < 0.8:
        yield f"{test.place()}: K_Q comes to {torque:.3g}; check the sign and unit of Q (Nm, Ncm)"


def _waves(case: Case, test: Waves) -> Iterator[str]:
    length, still = case.ship.length_waterline / case.scale, test.amplitude == 0
    if test.amplitude.max() > 0.15 * length:
        yield (
            f"{test.place(int(test.amplitude.argmax()))}: an amplitude of {test.amplitude.max():g} "
            "m "
            f"on a model of {length:.3g} m; give it at model scale, and check its unit"
        )
    ratios = 2 * np.pi * GRAVITY / test.omega[~still] ** 2 / length
    if ratios.size and (ratios.min() > 5 or ratios.max() < 0.05):
        yield (
            f"{test.place()}: the waves are {ratios.min():.2g} to {ratios.max():.2g} model lengths "
            "long; give them at model scale, and check rad/s against Hz"
        )
    if still.any():
        calm = test.select(still)
        yield from () if calm.R is None else _resistance(case, calm, calm.R)
        if case.propeller is None:
            return
        if calm.n is not None and calm.T is not None and calm.Q is not None:
            yield from _behind_hull(case, calm, calm.n, calm.T, calm.Q)
        elif calm.n is not None:
            yield from _revolutions(
                test.place(), float(np.median(calm.V / calm.n)) / case.model_diameter
            )


def _factors(test: PropulsionFactors) -> Iterator[str]:
    for name, low, high in (("t", -0.3, 0.7), ("w", -0.3, 0.85), ("eta_R", 0.6, 1.4)):
        column = getattr(test, name)
        if (bad := (column < low) | (column > high)).any():
            yield (
                f"{test.place(int(bad.argmax()))}, column {name}: {column[bad][0]:g} is outside "
                f'{low:g} to {high:g}; give it as a fraction, or set `units = {{ {name} = "%" }}`'
            )


def _trials(case: Case, trials: Trials) -> Iterator[str]:
    flow = case.ship_flow(trials.V)
    if trials.V.max() > 1.5 * np.sqrt(GRAVITY * case.ship.length_waterline):
        yield f"{trials.place()}: V gives a Froude number above 1.5; check its unit"
        return
    coefficient = trials.power / (flow.dynamic_force(case.hull.wetted_surface) * trials.V)
    if (bad := (coefficient < 0.001) | (coefficient > 0.1)).any():
        yield (
            f"{trials.place(int(bad.argmax()))}: P/(½ ρ S V³) comes to {coefficient[bad][0]:.3g}, "
            "where a ship has about 0.004; check the units of the power and of V, the ship's speed"
        )
    if trials.n is not None and case.propeller:
        advance = float(np.median(trials.V / trials.n)) / case.screw.diameter
        yield from _revolutions(trials.place(), advance)


def towed_resistance(case: Case, speed: Array) -> Array:
    """The towed force [N] as measured, at these model speeds; NaN where there is none."""
    test = case.appended_resistance or case.resistance
    if test is None or test.estimator:
        return np.full_like(speed, np.nan)
    force = interpolate_runs(test.V, test.R / test.V**2, speed) * speed**2
    return np.where(Coverage.of(test.V).allows(speed), force, np.nan)


def across_tests(case: Case) -> Iterator[str]:
    """The force balance of the propulsion tests, on a corrected case."""
    if (test := case.self_propulsion) is not None:
        towed = towed_resistance(case, test.V) if test.R is None else test.R
        t, reversed_t = 1 + (test.F - towed) / test.T, 1 - (test.F + towed) / test.T
        if (bad := (t < -0.25) | (t > 0.7)).any():
            run = int(bad.argmax())
            cause = (
                "F seems to have the wrong sign: it is positive when it tows the model forward"
                if -0.1 < reversed_t[run] < 0.5
                else "check the units of F, R and T, and that T is the total of all shafts"
            )
            yield f"[self_propulsion]: {test.place(run)}: t comes to {t[run]:.2f}; {cause}"
    if case.load_varying is not None:
        fits = LoadFits.of(case, case.load_varying)
        t = fits.thrust_deduction
        if (bad := ~((t > -0.25) & (t < 0.7) & (fits.zero_thrust_force > 0))).any():
            cause = (
                "F rises with the thrust, so it has the wrong sign: it is positive when it tows "
                "the model forward"
                if t[bad][0] > 1
                else "check the units of F and T, and that T is the total of all shafts"
            )
            yield (
                f"[load_varying]: at V = {fits.speed[bad][0]:.4g} m/s, t comes to {t[bad][0]:.2f} "
                f"and F₀ to {fits.zero_thrust_force[bad][0]:.4g} N; {cause}"
            )
        else:
            problems = _resistance(
                case, case.load_varying.model_copy(update={"V": fits.speed}), fits.zero_thrust_force
            )
            yield from (f"[load_varying], with F₀ as R: {problem}" for problem in problems)
