"""Warn of outliers and poor fits in a corrected case. Nothing is removed."""

from collections.abc import Iterator

import numpy as np

from towtank_core.case.base_table import Table
from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying, OpenWater, Resistance, Trials
from towtank_core.notes import Note
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_core.propeller.curves import open_water_curves
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.blockage import estimated_friction
from towtank_core.reduction.force_balance import towed_resistance
from towtank_core.reduction.open_water import coefficient_columns
from towtank_core.trials.plausibility import curve_notes

_LARGEST_REPEAT_DEVIATION = 0.02  # of the mean of the repeats
_LARGEST_SPIKE = 0.05  # of the nearer neighbour's C_T
_LARGEST_CURVE_RESIDUAL = 0.025  # of the largest K_T or K_Q
_USUAL_CT_OVER_CF = (0.92, 1.6)  # at the lowest speeds
_LARGEST_FORCE_SCATTER = 0.015  # of F₀
_ZERO_THRUST_EXCESS = (0.0, 0.05)  # 1 to 4 % is expected (Øyan 2012, 7.5.1), give or take 1


def quality_notes(case: Case) -> Iterator[Note]:
    """The warnings about each measured table, led by the name of its section."""
    for name, table in case.tables().items():
        if not table.estimator:
            for note in _table_notes(case, table):
                yield Note(note.kind, f"[{name}]: {note.message}", section=name)


def _table_notes(case: Case, table: Table) -> Iterator[Note]:
    if isinstance(table, Resistance):
        yield from _outlier_notes(table)
        yield from _viscous_level_notes(case, table)
    elif isinstance(table, OpenWater):
        yield from _open_water_notes(case, table)
    elif isinstance(table, LoadVarying):
        yield from _load_varying_notes(case, table)
    elif isinstance(table, Trials):
        yield from curve_notes(table.V, table.power, table.n, table.ship, table.place)
        yield from _missing_rpm_notes(table)


def _missing_rpm_notes(trials: Trials) -> Iterator[Note]:
    if trials.n is None or not np.isnan(trials.n).any():
        return
    first, *others = np.flatnonzero(np.isnan(trials.n)).tolist()
    place = trials.place(first)
    if others:
        place += f" and {len(others)} more"
    if trials.ship:
        sisters = dict.fromkeys(trials.ship[point] for point in (first, *others))
        place += f" (ship {', '.join(sisters)})"
    yield Note("data_quality", f"{place}: no rpm is given, so only the power is used")


def _outlier_notes(test: Resistance) -> Iterator[Note]:
    speed_of_run = group_repeats(test.V)
    ct = test.R / test.V**2  # but for a constant factor
    mean_ct = group_means(speed_of_run, ct)
    deviation = np.abs(ct / mean_ct[speed_of_run] - 1)
    if deviation.max() > _LARGEST_REPEAT_DEVIATION:
        run = int(deviation.argmax())
        yield Note(
            "data_quality",
            f"{test.place(run)} is {deviation[run]:.1%} from the mean of its repeats; an outlier?",
        )
    above_previous = mean_ct[1:-1] / mean_ct[:-2] - 1
    above_next = mean_ct[1:-1] / mean_ct[2:] - 1
    is_peak_or_dip = above_previous * above_next > 0
    height = np.minimum(np.abs(above_previous), np.abs(above_next))
    for speed_index in np.flatnonzero(is_peak_or_dip & (height > _LARGEST_SPIKE)) + 1:
        place = test.place(int((speed_of_run == speed_index).argmax()))
        yield Note(
            "data_quality",
            f"{place}: C_T is over {_LARGEST_SPIKE:.0%} off both neighbouring speeds; an outlier?",
        )


def _viscous_level_notes(case: Case, test: Resistance) -> Iterator[Note]:
    flow = case.model_flow(test.V, test)
    ct = test.R / flow.dynamic_force(case.model_wetted_surface)
    least_ratio = (ct / estimated_friction(flow)).min()
    low, high = _USUAL_CT_OVER_CF
    is_bare_and_slow = test is case.resistance and flow.froude_number.min() < 0.2
    if least_ratio < low or (is_bare_and_slow and _is_usual_model(case) and least_ratio > high):
        yield Note(
            "data_quality",
            f"C_T is {least_ratio:.2f} times a plate's C_F at its least, where a hull has 1 to "
            f"{high} at low speed; check scale, wetted_surface and the unit of R",
        )


def _is_usual_model(case: Case) -> bool:
    """A barge, a tug and a ship at full scale have far more drag than their plate has."""
    hull = case.hull
    is_full = hull.has("block_coefficient") and hull.block_coefficient > 0.9
    is_short = hull.has("length_breadth_ratio") and hull.length_breadth_ratio < 3.5
    return not (is_full or is_short or case.scale == 1)


def _open_water_notes(case: Case, test: OpenWater) -> Iterator[Note]:
    curves = open_water_curves(case)
    j, kt, kq = coefficient_columns(test)
    for symbol, measured, fitted in (
        ("K_T", kt, curves.thrust_coefficient(j)),
        ("K_Q", kq, curves.torque_coefficient(j)),
    ):
        residual = np.abs(measured - fitted)
        if residual.max() > _LARGEST_CURVE_RESIDUAL * measured.max():
            yield Note(
                "data_quality",
                f"{test.place(int(residual.argmax()))}: {symbol} is {residual.max():.2g} off the "
                "fitted curve; an outlier, or a poor fit that another `degree` would mend",
            )


def _load_varying_notes(case: Case, test: LoadVarying) -> Iterator[Note]:
    fits = LoadFits.of(case, test)
    scatters = fits.force_scatter / fits.zero_thrust_force
    excesses = fits.zero_thrust_force / towed_resistance(case, fits.speed) - 1
    low, high = _ZERO_THRUST_EXCESS
    for speed, scatter, excess in zip(fits.speed, scatters, excesses.round(3), strict=True):
        place = f"at V = {speed:.4g} m/s"
        if scatter > _LARGEST_FORCE_SCATTER:
            yield Note(
                "data_quality",
                f"{place}, F scatters {scatter:.1%} of F₀ about its line: a poor fit",
            )
        if excess < low or excess > high:  # neither, for the NaN of a speed that was not towed
            yield Note(
                "data_quality",
                f"{place}, F₀ is {excess:+.1%} from the towed resistance; +1 to +4 % is expected",
            )
