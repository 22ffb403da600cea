"""The panels of a study as a whole: the verdict, the errors, and what matters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from towtank.output.figures.drawing import Panel, Series, bar_panel, column
from towtank.output.view import Records
from towtank_core.chain.reach import PROPULSION_STAGES
from towtank_core.study.result import Study, ranked_errors

_Document = Mapping[str, Any]
_AGAINST = {
    "length_m": ("length", "Waterline length [m]"),
    "block_coefficient": ("block coefficient", "C_B [–]"),
    "froude_number": ("Froude number", "Fr [–]"),
}
_MOST_RECIPES = 3  # on one scatter plot


def _by_recipe(document: _Document) -> dict[str, Records]:
    rows: dict[str, list[Mapping[str, Any]]] = {}
    for row in document["errors"]:
        rows.setdefault(row["recipe"], []).append(row)
    return dict(rows)


def _method_panel(
    title: str,
    label: str,
    stages: Mapping[str, Mapping[str, tuple[float, int | None]]],
    names: Mapping[int | None, str],
) -> Panel:
    """A bar for each method, stage by stage, in the style that goes with its value."""
    rows = [
        (f"{stage}={m}", *bar)
        for stage, own in stages.items()
        if len(own) > 1
        for m, bar in own.items()
    ]
    series = []
    for style in dict.fromkeys(style for _, _, style in rows):
        places = [place for place, row in enumerate(rows) if row[2] == style]
        series.append(
            Series("bars", names.get(style, ""), [rows[i][1] for i in places], places, style)
        )
    height = max(4.2, 1.3 + 0.16 * len(rows))
    return Panel(
        title, label, "", series, rows=[row[0] for row in rows], shares_legend=True, height=height
    )


def verdict_panels(document: _Document) -> list[Panel]:
    verdict = document["verdict"]
    stages = {
        stage: {
            m: (100 * share, 0 if m in one["supported"] else None)
            for m, share in one["lost"].items()
        }
        for stage, one in verdict["stages"].items()
    }
    names = {0: "supported", None: "ruled out"}
    support = _method_panel("The verdict", "Resampled fleets in which it loses [%]", stages, names)
    return [support, strip_panel(document, "power")]


def strip_panel(document: _Document, quantity: str) -> Panel:
    """Each recipe's errors point by point, under a box of their quartiles."""
    key, recipes = _error_key(document, quantity), _by_recipe(document)
    series = []
    for place, rows in enumerate(recipes.values()):
        errors = 100 * column(rows, key)
        if not (errors := errors[np.isfinite(errors)]).size:
            continue
        low, middle, high = np.quantile(errors, [0.25, 0.5, 0.75])
        spread = place + 0.4 * (np.arange(len(errors)) * 0.618 % 1 - 0.5)
        top, bottom = place - 0.3, place + 0.3
        series += [
            Series("points", "", errors, spread, place, marker=0),
            Series(
                "guide",
                "",
                [middle, low, low, high, high, middle, middle],
                [top, top, bottom, bottom, top, top, bottom],
            ),
        ]
    label = f"{_error_name(key)} error in {quantity} [%]"
    return Panel(f"Errors of each recipe in {quantity}", label, "", series, rows=list(recipes))


def _error_key(document: _Document, quantity: str) -> str:
    return "held_out_" * bool(document["verdict"]["best"]) + f"{quantity}_error"


def _error_name(key: str) -> str:
    return "Held-out" if key.startswith("held_out") else "Raw"


def error_panels(document: _Document) -> list[Panel]:
    """Predicted against measured, and for a fleet the residuals against the hull and the speed."""
    recipes = dict(
        list(_by_recipe(document).items())[: _MOST_RECIPES if document["verdict"]["best"] else None]
    )
    quantities = ["power"] + ["rpm"] * any(row["trial_rpm"] for row in document["errors"])
    panels = [_parity(document, recipes, quantity) for quantity in quantities]
    fleet = document["verdict"]["cases"] > 2
    for key, (name, label) in _AGAINST.items() if fleet else ():
        for quantity in quantities:
            error = _error_key(document, quantity)
            points = [
                (n, column(rows, key), 100 * column(rows, error)) for n, rows in recipes.items()
            ]
            if (known := np.concatenate([x[np.isfinite(x)] for _, x, _ in points])).size:
                series = [Series("points", *one, style) for style, one in enumerate(points)]
                series.append(Series("guide", "", [known.min(), known.max()], [0, 0]))
                y_label = f"{_error_name(error)} error [%]"
                panels.append(
                    Panel(
                        f"Residuals in {quantity} against {name}",
                        label,
                        y_label,
                        series,
                        shares_legend=True,
                        height=3.4,
                    )
                )
    return panels


def _parity(document: _Document, recipes: Mapping[str, Records], quantity: str) -> Panel:
    key, unit = ("trial_power_kW", "kW") if quantity == "power" else ("trial_rpm", "rpm")
    error, series = _error_key(document, quantity), []
    for style, (name, rows) in enumerate(recipes.items()):
        measured = column(rows, key)
        series.append(Series("points", name, measured, measured * (1 + column(rows, error)), style))
    every = column(document["errors"], key)
    ends = [np.nanmin(every), np.nanmax(every)]
    series.append(Series("guide", "", ends, ends))
    y_label = f"{_error_name(error)} prediction [{unit}]"
    return Panel(
        f"Predicted against measured {quantity}",
        f"Sea trial [{unit}]",
        y_label,
        series,
        shares_legend=True,
    )


def influence_panels(study: Study) -> list[Panel]:
    influence = study.influence
    shares = dict(sorted(influence.stages.items(), key=lambda item: -item[1]))
    shares = {
        s: share
        for s, share in shares.items()
        if study.has_propulsion or s not in PROPULSION_STAGES
    }
    stages = {
        stage: {
            method: (100 * effect, style) for method, effect in influence.effects[stage].items()
        }
        for style, stage in enumerate(shares)
    }
    shares["interactions"] = sum(influence.interactions.values())
    return [
        bar_panel(
            "What matters",
            "Share of the variance of power [%]",
            {k: 100 * v for k, v in shares.items()},
        ),
        _method_panel("Each method's effect", "Mean effect on power [%]", stages, {}),
    ]


def luck_panel(study: Study) -> Panel:
    errors, close = 100 * ranked_errors(study), study.within_uncertainty or {}
    ranks = np.unique(np.linspace(1, len(errors), 400).round().astype(int))
    ends, limit = [1, len(errors)], errors[0] + 100 * close["uncertainty"]
    series = [
        Series(
            "band", "within trial uncertainty of the first", ends, [errors[0]] * 2, 0, [limit] * 2
        ),
        Series("line", "", ranks, errors[ranks - 1], None),
    ]
    series += [
        Series("points", one.name, [one.rank or 0], [100 * (one.power_rms or 0)], style)
        for style, one in enumerate(study.standings)
        if one.rank
    ]
    return Panel(
        "How many fit the trials",
        "Rank among the distinct results [–]",
        "Raw rms power error [%]",
        series,
    )
