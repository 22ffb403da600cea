"""Warn of outliers and poor fits in a corrected case. Nothing is removed."""

from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying, OpenWater, Resistance, Trials
from towtank_core.notes import Note
from towtank_core.numerics.speeds import Coverage, group_means, group_repeats, interpolate_runs
from towtank_core.propeller.curves import open_water_curves
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.blockage import estimated_friction
from towtank_core.reduction.plausibility import towed_resistance
from towtank_core.trials.plausibility import curve_warnings

_REPEATS_DIFFER = 0.02  # of their mean
_SPIKE = 0.05  # of the nearer neighbour's C_T
_OFF_CURVE = 0.025  # of the largest K_T or K_Q
_VISCOUS_LEVEL = (0.92, 1.6)
_TESTS_DIFFER = 0.025  # in t
_OFF_LINE = 0.015  # of F₀
_ZERO_THRUST_EXCESS = (0.0, 0.05)  # 1 to 4 % is expected (Øyan 2012, 7.5.1), give or take 1


def notes(case: Case) -> Iterator[Note]:
    for name, table in case.tables().items():
        found: Iterator[str] = iter(())
        if table.estimator:
            continue
        if isinstance(table, Resistance):
            found = chain(_resistance(table), _viscous_level(case, table))
        elif isinstance(table, OpenWater):
            found = _open_water(case, table)
        elif isinstance(table, LoadVarying):
            found = _load_varying(case, table)
        elif isinstance(table, Trials):
            found = curve_warnings(table.V, table.power, table.n, table.ship, table.place)
        yield from (Note("data_quality", f"[{name}]: {message}") for message in found)


def _resistance(test: Resistance) -> Iterator[str]:
    groups = group_repeats(test.V)
    total = test.R / test.V**2
    mean = group_means(groups, total)
    departure = np.abs(total / mean[groups] - 1)
    if departure.max() > _REPEATS_DIFFER:
        run = int(departure.argmax())
        yield f"{test.place(run)} is {departure[run]:.1%} from the mean of its repeats; an outlier?"
    before, after = mean[1:-1] / mean[:-2] - 1, mean[1:-1] / mean[2:] - 1
    spikes = (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > _SPIKE)
    for group in np.flatnonzero(spikes) + 1:
        place = test.place(int((groups == group).argmax()))
        yield f"{place}: C_T is over {_SPIKE:.0%} off both neighbouring speeds; an outlier?"


def _viscous_level(case: Case, test: Resistance) -> Iterator[str]:
    flow = case.model_flow(test.V, test)
    ratio = test.R / flow.dynamic_force(case.model_wetted_surface) / estimated_friction(flow)
    low, high = _VISCOUS_LEVEL
    slow = test is case.resistance and flow.froude_number.min() < 0.2
    if ratio.min() < low or (slow and ratio.min() > high):
        yield (
            f"C_T is {ratio.min():.2f} times a plate's C_F at its least, where a hull has 1 to "
            f"{high} at low speed; check scale, wetted_surface and the unit of R"
        )


def disagreements(case: Case) -> Iterator[Note]:
    """Where two propulsion tests of a case give different thrust deductions."""
    found = {}
    if (factors := case.propulsion_factors) is not None and not factors.estimator:
        found["propulsion_factors"] = factors.V, factors.t
    if (test := case.self_propulsion) is not None:
        towed = towed_resistance(case, test.V) if test.R is None else test.R
        if (known := np.isfinite(towed)).any():
            found["self_propulsion"] = test.V[known], (1 + (test.F - towed) / test.T)[known]
    if (loads := case.load_varying) is not None:
        fits = LoadFits.of(case, loads)
        found["load_varying"] = fits.speed, fits.thrust_deduction
        if np.isfinite(towed := towed_resistance(case, fits.speed)).any():
            # As the identities take it: against the towed resistance, where half of that is towed.
            known = np.isfinite(towed)
            thrust = (fits.zero_thrust_force - towed / 2) / (1 - fits.thrust_deduction)
            found["load_varying"] = fits.speed[known], (1 - towed / 2 / thrust)[known]
    for (one, (speed, t)), (other, (tested, own)) in combinations(found.items(), 2):
        if (shared := Coverage.of(tested).allows(speed)).any():
            first, second = t[shared].mean(), interpolate_runs(tested, own, speed[shared]).mean()
            if abs(first - second) > _TESTS_DIFFER:
                message = (
                    f"[{one}] and [{other}] disagree: t is {first:.2f} and {second:.2f}. A "
                    "recipe's result depends on which it reads"
                )
                yield Note("data_quality", message)


def _open_water(case: Case, test: OpenWater) -> Iterator[str]:
    curves = open_water_curves(case)
    j, kt, kq = test.given().values()
    for symbol, measured, fitted in (
        ("K_T", kt, curves.thrust_coefficient(j)),
        ("K_Q", kq, curves.torque_coefficient(j)),
    ):
        off = np.abs(measured - fitted)
        if off.max() > _OFF_CURVE * measured.max():
            yield (
                f"{test.place(int(off.argmax()))}: {symbol} is {off.max():.2g} off the fitted "
                "curve; an outlier, or a poor fit that another `degree` would mend"
            )


def _load_varying(case: Case, test: LoadVarying) -> Iterator[str]:
    fits = LoadFits.of(case, test)
    scatter = fits.force_scatter / fits.zero_thrust_force
    excess = fits.zero_thrust_force / towed_resistance(case, fits.speed) - 1
    low, high = _ZERO_THRUST_EXCESS
    for speed, off, above in zip(fits.speed, scatter, excess.round(3), strict=True):
        if off > _OFF_LINE:
            yield f"at V = {speed:.4g} m/s, F scatters {off:.1%} of F₀ about its line: a poor fit"
        if above < low or above > high:
            yield (
                f"at V = {speed:.4g} m/s, F₀ is {above:+.1%} from the towed resistance; "
                "+1 to +4 % is expected"
            )
