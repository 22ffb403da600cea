"""Warn of outliers and poor fits in a corrected case. Nothing is removed."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying, OpenWater, Resistance
from towtank_core.notes import Note
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_core.propeller.curves import open_water_curves
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.plausibility import towed_resistance

_REPEATS_DIFFER = 0.02  # of their mean
_SPIKE = 0.05  # of the nearer neighbour's C_T
_OFF_CURVE = 0.025  # of the largest K_T or K_Q
_OFF_LINE = 0.015  # of F₀
_ZERO_THRUST_EXCESS = (0.0, 0.05)  # 1 to 4 % is expected (Øyan 2012, 7.5.1), give or take 1


def notes(case: Case) -> Iterator[Note]:
    for name, table in case.tables().items():
        found: Iterator[str] = iter(())
        if isinstance(table, Resistance):
            found = _resistance(table)
        elif isinstance(table, OpenWater):
            found = _open_water(case, table)
        elif isinstance(table, LoadVarying):
            found = _load_varying(case, table)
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
