"""A speed trial: its runs, its corrected points and the prediction; the current; the weather."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from towtank.api.trials import POWER_KEYS
from towtank.output.figures.drawing import Panel, Series, column
from towtank.output.figures.power import SHIP_SPEED
from towtank.output.view import Records
from towtank_core import Array
from towtank_core.speed_trial.current import fitted_tide


def trial_panels(document: Mapping[str, Any]) -> list[Panel]:
    runs, kind, contract = document["runs"], document["power_kind"], document["contract"]
    panels = []
    for title, label, measured, key in (
        ("Speed and power", f"{kind} [kW]", "measured_power_kW", POWER_KEYS[kind]),
        ("Speed and revolutions", "Propeller revolutions [rpm]", "measured_rpm", "rpm"),
    ):
        series = [
            Series(
                "points",
                "runs, over the ground",
                column(runs, "ground_speed_knots"),
                column(runs, measured),
                4,
                marker=2,
            )
        ]
        curves: list[tuple[Any, str, Records | None, int | None]] = [
            ("points", "corrected", document["settings"], None),
            ("line", "predicted", document["prediction"], 0),
            (
                "points",
                "at the contract's draught",
                contract["points"] if contract and contract["case"] else None,
                1,
            ),
        ]
        series += [
            Series(shape, name, column(rows, "speed_knots"), column(rows, key), style)
            for shape, name, rows, style in curves
            if rows
        ]
        panels.append(Panel(title, SHIP_SPEED, label, series, shares_legend=True))
    timed = runs[0]["time_h"] is not None
    when = column(runs, "time_h") if timed else np.arange(1.0, len(runs) + 1)
    x_label = "Time [h]" if timed else "Run"
    panels.append(
        Panel("The current", x_label, "Along the first heading [kn]", _current(document, when))
    )
    forces = [
        Series("points", name, when, column(runs, key), style)
        for style, name in enumerate(("wind", "wave", "water"))
        if runs[0][key := f"{name}_resistance_kN"] is not None
    ]
    return panels + [Panel("Added resistance", x_label, "Force [kN]", forces)] * bool(forces)


def _current(document: Mapping[str, Any], when: Array) -> list[Series]:
    ships = np.array([run["ship"] or "" for run in document["runs"]])
    current, series = column(document["runs"], "current_knots"), []
    for style, ship in enumerate(dict.fromkeys(ships.tolist())):
        time, own = when[ships == ship], current[ships == ship]
        series.append(Series("points", ship, time, own, style))
        if document["methods"]["current"] == "iterative":
            fine = np.linspace(time.min(), time.max(), 80)
            series.append(
                Series("line", "", fine, fitted_tide(3600 * time, own, 3600 * fine), style)
            )
    return series
