"""`towtank.trials`: the runs of a speed trial, reduced to a table that `[trials]` reads."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import (
    DEFAULT_RECIPE,
    RecipeLike,
    registry_or_installed,
    select_recipe,
    ship_speeds,
)
from towtank.readers.cells.text import file_provenance
from towtank.readers.section import origin_of
from towtank.readers.tables.block import Reading
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import POWERS, REVOLUTIONS, SHIP_NAME, TORQUE
from towtank_core import KNOT, Array, InputError, Note
from towtank_core.case.tables import POWER_KINDS, PowerKind
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.prediction.result import load_variation, warnings_as_dicts
from towtank_core.trials import runs as sea_trials
from towtank_core.trials.runs import Fairing, TrialRuns, Wind
from towtank_plugins import Registry

POWER_KEYS = {"P_D": "delivered_power_kW", "P_S": "shaft_power_kW", "P_B": "brake_power_kW"}
_FASTEST_SHAFT = 40  # 1/s
_LAYOUT = Layout(
    (
        Quantity("setting", TEXT, "engine setting, power setting"),
        Quantity("V", "speed", "VG, VS, SOG, speed, speed over ground, ground speed"),
        REVOLUTIONS,
        TORQUE,
        *(
            attrs.evolve(p, aliases=f"{p.aliases}, P, power") if p.key == "P_S" else p
            for p in POWERS
        ),
        Quantity("heading", "angle", "course, HDG"),
        Quantity("wind_speed", "speed", "V_WR, relative wind speed, AWS"),
        Quantity(
            "wind_angle", "angle", "psi, psi_WR, relative wind angle, relative wind direction, AWA"
        ),
        SHIP_NAME,
    ),
    ("setting V n Q|P_D|P_S|P_B",),
    at_model_scale=False,
)


def trials(
    file: str | PathLike[str],
    *,
    residual_torque: bool = False,
    wind: Mapping[str, Any] | None = None,
    case: CaseLike | None = None,
    recipe: RecipeLike = DEFAULT_RECIPE,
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
    reading = read_table(file, _LAYOUT, table)
    kind, power, offsets = _power(reading, residual_torque)
    given: dict[str, Any] = {**reading.columns, **reading.labels, "P": power}
    runs = TrialRuns(
        **{key: given[key] for key in TrialRuns.columns if key in given},
        origin=origin_of([reading]),
    )
    if runs.n.max() > _FASTEST_SHAFT:
        raise InputError(
            f"{reading.label}: n reaches {runs.n.max():g} 1/s; it looks like rpm given as rps"
        )
    notes = [
        *(Note("data_quality", remark) for remark in reading.remarks),
        *sea_trials.check_reciprocal(runs),
    ]
    groups, added = runs.settings(), None
    through_water = np.empty_like(runs.V)
    for own in groups.values():
        through_water[own] = sea_trials.mean_of_means(runs.V[own])
    if wind is not None:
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
        key: np.array([sea_trials.mean_of_means(values[own]) for own in groups.values()])
        for key, values in (("V", runs.V), ("P", power), ("n", runs.n))
    }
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


def _by_shaft(reading: Reading, key: str) -> list[Array]:
    source = reading.sources[key]
    names = [source.quantity.shaft_in(header) or "" for header in source.headers]
    return [reading.parts[key][i] for i in np.argsort(names, kind="stable")]


def _power(
    reading: Reading, take_off_residual: bool
) -> tuple[PowerKind, Array, list[float] | None]:
    """From the torque where there is one, shaft by shaft; else as the file gives it."""
    kinds = [kind for kind in POWER_KINDS if kind in reading.columns]
    if "Q" not in reading.columns and len(kinds) > 1:
        raise InputError(
            f"{reading.label}: has {' and '.join(kinds)}; keep the one that was measured"
        )
    kind: PowerKind = "P_S" if "Q" in reading.columns else kinds[0]
    shafts, rates = (
        _by_shaft(reading, "Q" if "Q" in reading.columns else kind),
        _by_shaft(reading, "n"),
    )
    if len(rates) != len(shafts):
        rates = [reading.columns["n"]] * len(shafts)
    if (stopped := np.min(rates, axis=0) <= 0).any():
        raise InputError(
            f"{reading.label}, row {reading.rows[stopped.argmax()]}: n should be above zero"
        )
    if "Q" not in reading.columns:
        shafts = [power / (2 * np.pi * n) for power, n in zip(shafts, rates, strict=True)]
    if take_off_residual and len(set(reading.labels.get("ship", ()))) > 1:
        raise InputError(
            f"{reading.label}: a residual torque belongs to one ship; give each its own file"
        )
    offsets = [
        sea_trials.residual_torque(n, q) if take_off_residual else 0.0
        for n, q in zip(rates, shafts, strict=True)
    ]
    power = np.sum(
        [2 * np.pi * n * (q - q0) for n, q, q0 in zip(rates, shafts, offsets, strict=True)], axis=0
    )
    return kind, power, offsets if take_off_residual else None


def _efficiency(
    wind: Wind,
    speed: Array,
    kind: PowerKind,
    case: CaseLike | None,
    recipe: RecipeLike,
    registry: Registry | None,
    notes: list[Note],
) -> tuple[Array | float, Array | float]:
    if case is not None:
        registry = registry_or_installed(registry)
        ready = prepare_case(case, registry).case
        eta_d, xi_p = load_variation(ready, select_recipe(registry, recipe, {}), speed)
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
