"""How a prediction is shown."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from towtank.output.formats import flattened
from towtank.output.view import Listing, Records, View, introduce, listing_of, notices_of, percent
from towtank_core import KNOT
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.explain import Step
from towtank_core.prediction.result import Prediction, trace_of
from towtank_core.study.wakes import particulars_of

_POINTS = {
    "speed_knots": ("V\n[kn]", ".2f"),
    "form_factor": ("k", ".4f"),
    "resistance_kN": ("R_TS\n[kN]", ".1f"),
    "effective_power_kW": ("P_E\n[kW]", ".1f"),
    "thrust_deduction": ("t", ".3f"),
    "wake_model": ("w_M", ".3f"),
    "wake_ship": ("w_S", ".3f"),
    "relative_rotative_efficiency": ("η_R", ".3f"),
    "rpm": ("n\n[rpm]", ".2f"),
    "delivered_power_kW": ("P_D\n[kW]", ".1f"),
    "brake_power_kW": ("P_B\n[kW]", ".1f"),
}
_TOWED_POINTS = {
    **{key: _POINTS[key] for key in ("speed_knots", "form_factor")},
    "residuary_coefficient": ("C_R", ".6f"),
    "total_coefficient": ("C_TS", ".6f"),
    **{key: _POINTS[key] for key in ("resistance_kN", "effective_power_kW")},
}
_ATTITUDE = {"sinkage_m": ("sinkage\n[m]", ".3f"), "trim_deg": ("trim\n[deg]", ".3f")}
_SPEEDS_ACROSS = 4


def describe_recipe(recipe: Recipe) -> str:
    methods = ", ".join(f"{stage}={label}" for stage, label in recipe.labels().items())
    return f"Recipe{f' {recipe.name}' if recipe.name else ''}: {methods}"


def points_listing(prediction: Prediction) -> Listing:
    points = prediction.points
    attitude = {
        key: column for key, column in _ATTITUDE.items() if any(p[key] is not None for p in points)
    }
    if not prediction.has_propulsion:
        return listing_of(
            "Prediction, as far as the effective power", points, _TOWED_POINTS | attitude
        )
    estimated = "the estimated " * bool(trace_of(prediction).test.estimator)
    caption = (
        f"Propulsion factors from {estimated}[{prediction.propulsion_table}]. Powers are totals "
        "over all "
        f"shafts, and P_B = P_D/{prediction.case.efficiency('P_B'):g}."
    )
    return listing_of("Prediction", points, _POINTS | attitude, caption)


def score_listing(title: str, score: Mapping[str, Any]) -> Listing:
    columns = {
        "ship": ("ship", "s"),
        "speed_knots": ("V\n[kn]", ".2f"),
        "trial_power_kW": (f"trial {score['power_kind']}\n[kW]", ".1f"),
        "predicted_power_kW": ("predicted\n[kW]", ".1f"),
        "power_error": ("error\n[%]", "+%"),
        "trial_rpm": ("trial n\n[rpm]", ".2f"),
        "predicted_rpm": ("predicted\n[rpm]", ".2f"),
        "rpm_error": ("error\n[%]", "+%"),
        "wake_from_trial": ("w from\nthe trial", ".3f"),
        "delta_wc": ("Δw_C", "+.3f"),
        "delta_cfc": ("ΔC_FC", "+.6f"),
    }
    rows, ships = score["points"], score["ships"]
    given = {
        key: column
        for key, column in columns.items()
        if any(row.get(key) is not None for row in rows)
    }
    scores = [("All points", score), *(ships.items() if len(ships) > 1 else ())]
    return listing_of(
        title, rows, given, "\n".join(f"{name}: {_sum_up(one)}" for name, one in scores)
    )


def _sum_up(score: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{name} rms {percent(score[f'{name}_rms'])} %, bias "
        f"{percent(score[f'{name}_bias'], True)} %"
        for name in ("power", "rpm")
        if score[f"{name}_rms"] is not None
    )


def explanation_listings(prediction: Prediction, steps: list[Step]) -> list[Listing]:
    listings = []
    for start in range(0, len(prediction.speed), _SPEEDS_ACROSS):
        part = slice(start, start + _SPEEDS_ACROSS)
        rows: list[list[str]] = []
        headers = ["", *(f"{speed / KNOT:.2f} kn" for speed in prediction.speed[part])]
        for section, lines in groupby(steps, lambda step: step.section):
            rows.append([f"\n{section}" if rows else section])
            rows += [
                [f"  {s.label}", *(f"{value + 0.0:.6g}" for value in s.values[part])] for s in lines
            ]
        caption = (
            "Between the tested speeds, each line of the model analysis is interpolated on its own."
        )
        listings.append(Listing("Calculation", headers, rows, caption, "l"))
    return listings


def _uncertainty_listings(intervals: Mapping[str, Any], rows: Records) -> list[Listing]:
    columns = {"speed_knots": ("V\n[kn]", ".2f")}
    for key, name, style in (
        ("resistance_kN", "R_TS [kN]", ".1f"),
        ("effective_power_kW", "P_E [kW]", ".0f"),
        ("delivered_power_kW", "P_D [kW]", ".0f"),
        ("brake_power_kW", "P_B [kW]", ".0f"),
        ("rpm", "n [rpm]", ".2f"),
    ):
        if f"{key}_low" in rows[0]:
            columns |= {f"{key}_low": (f"{name}\nfrom", style), f"{key}_high": ("to", style)}
    caption = (
        f"{intervals['samples']:,} Monte Carlo samples, seed {intervals['seed']}. "
        "The choice of methods is not in it; `compare` shows that."
    )
    shares = {
        "source": ("source", "s"),
        "power_share": ("power [%]", "%"),
        "rpm_share": ("rpm [%]", "%"),
    }
    return [
        listing_of("95 % intervals", rows, columns, caption),
        listing_of("Shares of the variance, largest first", intervals["sources"], shares),
    ]


def _at_power_listing(points: Records) -> Listing:
    columns = {
        "power_kW": (f"{points[0]['power_kind']} [kW]", ".1f"),
        "sea_margin": ("sea margin [%]", "%"),
        "speed_knots": ("V [kn]", ".3f"),
        "rpm": ("n [rpm]", ".2f"),
        "calm_water_rpm": ("n in calm water\nat that speed", ".2f"),
    }
    return listing_of("At the stated power", points, columns)


def prediction_view(prediction: Prediction, explain: bool = False) -> View:
    document = prediction.to_dict()
    context = [introduce(document["case"]), describe_recipe(prediction.recipe)]
    blocks: list[Listing | str] = [*context]
    sheets: dict[str, Records] = {}
    if explain:
        steps = prediction.explain()
        blocks += explanation_listings(prediction, steps)
        document["explain"] = [
            {
                "section": s.section,
                "symbol": s.symbol,
                "label": s.label,
                "values": s.values.tolist(),
            }
            for s in steps
        ]
        speeds = [f"{speed / KNOT:.6g} kn" for speed in prediction.speed]
        sheets["calculation"] = [
            {
                "section": s.section,
                "quantity": s.label,
                **dict(zip(speeds, s.values.tolist(), strict=True)),
            }
            for s in steps
        ]
    blocks.append(points_listing(prediction))
    sheets["points"] = document["points"]
    if intervals := prediction.uncertainty:
        rows = [
            {
                cell["key"].replace(".", "_"): cell["value"]
                for cell in flattened(point)
                if cell["value"] is not None
            }
            for point in intervals["points"]
        ]
        sheets["points"] = [
            point | row for point, row in zip(document["points"], rows, strict=True)
        ]
        sheets["sources"] = intervals["sources"]
        blocks += _uncertainty_listings(intervals, rows)
    if prediction.at_power:
        blocks.append(_at_power_listing(prediction.at_power))
        sheets = {"at power": list(prediction.at_power), **sheets}
    if prediction.trials is not None:
        blocks.append(score_listing("Against the sea trials", document["trials"]))
        particulars = particulars_of(prediction.case)
        sheets["trials"] = [row | particulars for row in document["trials"]["points"]]
    sheets["about"] = flattened(
        {key: document[key] for key in ("case", "recipe", "warnings", "provenance")}
    )
    return View(document, sheets, blocks, notices_of(document), context)
