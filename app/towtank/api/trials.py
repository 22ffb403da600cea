"""`towtank.trials`: the runs of a speed trial, reduced to a table that `[trials]` reads."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_recipe,
    ship_speeds,
)
from towtank.readers.cells.foreign import reading_with
from towtank.readers.cells.text import file_provenance
from towtank.readers.trial_runs import read_trial_runs
from towtank_core import KNOT, Array, InputError, Note
from towtank_core.case.tables import PowerKind
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.prediction.result import load_variation, warnings_as_dicts
from towtank_core.trials import runs as sea_trials
from towtank_core.trials.plausibility import curve_doubts, run_doubts
from towtank_core.trials.runs import Fairing, TrialRuns, Wind
from towtank_plugins import Registry

POWER_KEYS = {"P_D": "delivered_power_kW", "P_S": "shaft_power_kW", "P_B": "brake_power_kW"}


def trials(
    file: str | PathLike[str],
    *,
    residual_torque: bool = False,
    wind: Mapping[str, Any] | None = None,
    case: CaseLike | None = None,
    recipe: RecipeLike | None = None,
    speeds: ArrayLike | None = None,
    power_degree: int = 3,
    rpm_degree: int = 2,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Reduce trial runs, and return what `towtank trials --format json` prints.

    Args:
        file: The runs: setting, V over the ground, n, and Q or a power.
        residual_torque: Take each shaft's torque at rest off its runs.
        wind: frontal_area, coefficients {angle: C}, and eta_d and xi_p unless `case` gives them.
        case: With `recipe`, supplies η_D and ξ_P for the wind correction.
        speeds: Give `points` on the faired curves at these speeds [kn], not at the settings.
        table: How to read the file: columns, units, sheet, range, decimal, encoding.
    """
    with reading_with(registry):
        read = read_trial_runs(file, table, residual_torque)
    runs, kind, power, offsets = read.runs, read.power_kind, read.runs.P, read.residual_torque
    notes = [
        *(Note("data_quality", remark) for remark in (*read.reading.remarks, *run_doubts(runs))),
        *sea_trials.check_reciprocal(runs),
    ]
    groups, added = runs.settings(), None
    through_water = np.empty_like(runs.V)
    for own in groups.values():
        through_water[own] = runs.mean(runs.V, own)
    if wind is not None:
        read.refuse_doubtful("wind_speed", "wind_angle")
        settings = Wind(**wind)
        efficiency = _efficiency(settings, through_water, kind, case, recipe, registry, notes)
        power, added = _without_wind(runs, settings, through_water, *efficiency)
        notes.append(
            Note("estimated_input", "the wind correction changes the power, but not the rpm")
        )
    elif runs.wind_speed is not None:
        notes.append(
            Note(
                "data_quality",
                "the wind is not corrected for; give the frontal area and coefficients",
            )
        )
    means = {
        key: np.array([runs.mean(values, own) for own in groups.values()])
        for key, values in (("V", runs.V), ("P", power), ("n", runs.n))
    }
    ships, firsts = [ship for ship, _ in groups], [own[0] for own in groups.values()]
    doubts = curve_doubts(
        means["V"], means["P"], means["n"], ships, lambda i: runs.place(firsts[i])
    )
    notes += [Note("data_quality", doubt) for doubt in doubts]
    rows = [
        {"ship": ship, "setting": setting, "runs": len(own), **point}
        for ((ship, setting), own), point in zip(
            groups.items(), _points(kind, *means.values()), strict=True
        )
    ]
    faired = _faired(
        Fairing(power_degree=power_degree, rpm_degree=rpm_degree),
        means,
        ship_speeds(speeds),
        kind,
        notes,
    )
    return {
        "power_kind": kind,
        "points": rows if speeds is None else faired,
        "settings": rows,
        "faired": faired,
        "residual_torque_Nm": offsets,
        "wind_resistance_kN": None if added is None else (added / 1e3).tolist(),
        "warnings": warnings_as_dicts(notes),
        "provenance": file_provenance(file),
    }


def _efficiency(
    wind: Wind,
    speed: Array,
    kind: PowerKind,
    case: CaseLike | None,
    recipe: RecipeLike | None,
    registry: Registry | None,
    notes: list[Note],
) -> tuple[Array | float, Array | float]:
    if case is not None:
        registry = registry_or_installed(registry)
        ready = prepare_case(case, registry).case
        eta_d, xi_p = load_variation(ready, select_recipe(registry, recipe, {}, [case]), speed)
        return wind.eta_d or eta_d * ready.efficiency(
            kind
        ), xi_p if wind.xi_p is None else wind.xi_p
    if wind.eta_d is None:
        raise InputError("the wind correction needs η_D; give --eta-d, or --case to compute it")
    if wind.xi_p is None:
        notes.append(
            Note("estimated_input", "ξ_P is not given, so η_D is taken not to vary with load")
        )
    return wind.eta_d, wind.xi_p or 0.0


def _without_wind(
    runs: TrialRuns, wind: Wind, speed: Array, eta_d: Array | float, xi_p: Array | float
) -> tuple[Array, Array]:
    if runs.wind_speed is None or runs.wind_angle is None:
        raise InputError(
            f"{runs.place()}: a wind correction needs the columns wind_speed and wind_angle"
        )
    added = sea_trials.wind_resistance(wind, runs.wind_speed, runs.wind_angle, runs.V)
    power = sea_trials.ideal_power(runs.P, added, speed, eta_d, xi_p)
    if (lost := np.isnan(power)).any():
        raise InputError(
            f"{runs.place(int(lost.argmax()))}: the wind would take all the power; check the wind "
            "speed's unit, the frontal area and the coefficients"
        )
    return power, added


def _points(kind: PowerKind, speed: Array, power: Array, n: Array) -> list[dict[str, Any]]:
    return [
        {
            "speed_knots": round(v / KNOT, 10),
            "rpm": 60 * rate,
            "shaft_power_kW": None,
            POWER_KEYS[kind]: p / 1e3,
        }
        for v, p, rate in zip(speed.tolist(), power.tolist(), n.tolist(), strict=True)
    ]


def _faired(
    fairing: Fairing,
    means: Mapping[str, Array],
    speed: Array | None,
    kind: PowerKind,
    notes: list[Note],
) -> list[dict[str, Any]]:
    if speed is None:
        halves = means["V"] / KNOT * 2
        speed = np.arange(np.ceil(halves.min()), halves.max() + 1e-9) / 2 * KNOT
        if (
            len(distinct_speeds(means["V"])) <= max(fairing.power_degree, fairing.rpm_degree)
            or not speed.size
        ):
            return []
    faired = sea_trials.fair(fairing, means, speed)
    notes += faired.notes
    return _points(kind, speed, faired.power, faired.revolutions)
