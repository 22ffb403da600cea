"""How a prediction is shown."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from towtank.output.formats import flattened
from towtank.output.view import Document, Listing, Records, View, introduce, listing_of, percent
from towtank_core import KNOT
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.attainable import AtPowerDict
from towtank_core.prediction.calibrated_recipe import TrendsDict, describe_trends, trends_of
from towtank_core.prediction.explain import Step
from towtank_core.prediction.result import Prediction, recipe_as_run, trace_of
from towtank_core.prediction.trial_interval import ScatterDict, TrialIntervalDict
from towtank_core.prediction.uncertainty import IntervalDict, IntervalsDict, UncertaintyDict
from towtank_core.study.wakes import particulars_of
from towtank_core.trials.scoring import Measures, ScoreDict

# By JSON key, the header and the format of each column.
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
_RESISTANCE_POINTS = {
    **{key: _POINTS[key] for key in ("speed_knots", "form_factor")},
    "residuary_coefficient": ("C_R", ".6f"),
    "total_coefficient": ("C_TS", ".6f"),
    **{key: _POINTS[key] for key in ("resistance_kN", "effective_power_kW")},
}
_ATTITUDE = {"sinkage_m": ("sinkage\n[m]", ".3f"), "trim_deg": ("trim\n[deg]", ".3f")}
_INTERVALS = {
    "resistance_kN": ("R_TS [kN]", ".1f"),
    "effective_power_kW": ("P_E [kW]", ".0f"),
    "delivered_power_kW": ("P_D [kW]", ".0f"),
    "brake_power_kW": ("P_B [kW]", ".0f"),
    "rpm": ("n [rpm]", ".2f"),
}
_SHARES = {
    "source": ("source", "s"),
    "power_share": ("power [%]", "%"),
    "rpm_share": ("rpm [%]", "%"),
}
_TRIAL = "trial_"  # before the names of the trial interval's columns
_SPEEDS_ACROSS = 4  # in one table of the calculation


def prediction_view(prediction: Prediction, explain: bool = False) -> View:
    document = prediction.to_dict()
    context = [introduce(document["case"]), describe_recipe(recipe_as_run(prediction))]
    if document["trends"] is not None:
        context.append(_describe_trend_factors(document["trends"]))
    blocks: list[Listing | str] = [*context]
    sheets: dict[str, Records] = {}
    at_power_listings = []
    if prediction.at_power:
        sheets["at power"] = [_at_power_row(point) for point in prediction.at_power]
        at_power_listings = [_at_power_listing(prediction.at_power)]
    points: Records = document["points"]
    trial_interval = document["trial_interval"]
    if trial_interval is not None:
        rows = [_interval_row(point, _TRIAL) for point in trial_interval["points"]]
        points = _joined(points, rows)
        blocks += [_trial_interval_listing(trial_interval, points), *at_power_listings]
        context.append(_describe_scatter(trial_interval))
    if explain:
        steps = prediction.explain()
        blocks += explanation_listings(prediction, steps)
        document["explain"] = [step.to_dict() for step in steps]
        sheets["calculation"] = _calculation_sheet(prediction, steps)

    blocks.append(_points_listing(prediction))
    sheets["points"] = points
    if prediction.uncertainty is not None:
        interval_rows = [_interval_row(point) for point in prediction.uncertainty["points"]]
        sheets["points"] = _joined(points, interval_rows)
        sheets["sources"] = prediction.uncertainty["sources"]
        reach = _reach_of_uncertainty(prediction)
        blocks += _uncertainty_listings(prediction.uncertainty, interval_rows, reach)
        context.append(reach)
    if trial_interval is None:
        blocks += at_power_listings
    if document["trials"] is not None:
        blocks.append(score_listing("Against the sea trials", document["trials"]))
        particulars = particulars_of(prediction.case)
        sheets["trials"] = [{**point, **particulars} for point in document["trials"]["points"]]
    about: dict[str, object] = {
        "case": document["case"],
        "recipe": document["recipe"],
        "warnings": document["warnings"],
        "provenance": document["provenance"],
    }
    if trial_interval is not None:
        about["trial_interval"] = {
            key: value for key, value in trial_interval.items() if key != "points"
        }
    sheets["about"] = flattened(about)
    return View(document, sheets, blocks, prediction.warnings, context)


def describe_recipe(recipe: Recipe) -> str:
    title = f"Recipe {recipe.name}" if recipe.name else "Recipe"
    return f"{title}: {describe_methods(recipe)}"


def describe_methods(recipe: Recipe) -> str:
    methods = ", ".join(f"{stage}={label}" for stage, label in recipe.labels().items())
    trends = trends_of(recipe)
    if trends is None:
        return methods
    return f"{methods}; C_P and C_N have {describe_trends(trends)}"


def _describe_trend_factors(trends: TrendsDict) -> str:
    return (
        f"For this ship, the trends multiply C_P by {trends['c_p']:.4f} and C_N by "
        f"{trends['c_n']:.4f}."
    )


def _joined(left: Records, right: Records) -> Records:
    return [{**first, **second} for first, second in zip(left, right, strict=True)]


def _with_values(
    columns: Mapping[str, tuple[str, str]], rows: Records
) -> dict[str, tuple[str, str]]:
    """The columns in which at least one row has a value."""
    return {
        key: column
        for key, column in columns.items()
        if any(row.get(key) is not None for row in rows)
    }


def _points_listing(prediction: Prediction) -> Listing:
    points = prediction.points
    attitude = _with_values(_ATTITUDE, points)
    if not prediction.has_propulsion:
        title = "Prediction, as far as the effective power"
        return listing_of(title, points, _RESISTANCE_POINTS | attitude)
    table = f"[{prediction.propulsion_table}]"
    if trace_of(prediction).test.estimator:
        table = f"the estimated {table}"
    caption = (
        f"Propulsion factors from {table}. Powers are totals over all shafts, "
        f"and P_B = P_D/{prediction.case.efficiency('P_B'):g}."
    )
    return listing_of("Prediction", points, _POINTS | attitude, caption)


def score_listing(title: str, score: ScoreDict) -> Listing:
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
    caption = [f"All points: {_describe_errors(score)}"]
    if len(score["ships"]) > 1:
        caption += [
            f"{ship}: {_describe_errors(errors)}" for ship, errors in score["ships"].items()
        ]
    points = score["points"]
    return listing_of(title, points, _with_values(columns, points), "\n".join(caption))


def _describe_errors(errors: Measures) -> str:
    phrases = []
    for quantity, rms, bias in (
        ("power", errors["power_rms"], errors["power_bias"]),
        ("rpm", errors["rpm_rms"], errors["rpm_bias"]),
    ):
        if rms is not None:
            phrases.append(f"{quantity} rms {percent(rms)} %, bias {percent(bias, signed=True)} %")
    return "; ".join(phrases)


def explanation_listings(prediction: Prediction, steps: list[Step]) -> list[Listing]:
    caption = (
        "Between the tested speeds, each line of the model analysis is interpolated on its own."
    )
    listings = []
    for start in range(0, len(prediction.speed), _SPEEDS_ACROSS):
        shown = slice(start, start + _SPEEDS_ACROSS)
        headers = ["", *(f"{speed / KNOT:.2f} kn" for speed in prediction.speed[shown])]
        rows: list[list[str]] = []
        for section, section_steps in groupby(steps, lambda step: step.section):
            rows.append([f"\n{section}" if rows else section])
            for step in section_steps:
                values = step.values[shown] + 0.0  # so that −0 is printed as 0
                rows.append([f"  {step.label}", *(f"{value:.6g}" for value in values)])
        listings.append(Listing("Calculation", headers, rows, caption, "l"))
    return listings


def _calculation_sheet(prediction: Prediction, steps: list[Step]) -> Records:
    speeds = [f"{speed / KNOT:.6g} kn" for speed in prediction.speed]
    rows = []
    for step in steps:
        values = dict(zip(speeds, step.values.tolist(), strict=True))
        rows.append({"section": step.section, "quantity": step.label, **values})
    return rows


def _interval_row(point: IntervalsDict, prefix: str = "") -> dict[str, float]:
    """The intervals at one speed as columns: rpm_low, rpm_high, rpm_std, and so on."""
    intervals: dict[str, IntervalDict | None] = {
        "delivered_power_kW": point["delivered_power_kW"],
        "brake_power_kW": point["brake_power_kW"],
        "rpm": point["rpm"],
        "resistance_kN": point.get("resistance_kN"),
        "effective_power_kW": point.get("effective_power_kW"),
    }
    row = {"speed_knots": point["speed_knots"]}
    for key, interval in intervals.items():
        if interval is not None:
            row[f"{prefix}{key}_low"] = interval["low"]
            row[f"{prefix}{key}_high"] = interval["high"]
            row[f"{prefix}{key}_std"] = interval["std"]
    return row


def _trial_interval_listing(interval: TrialIntervalDict, rows: Records) -> Listing:
    columns = {"speed_knots": _POINTS["speed_knots"]}
    for key in ("delivered_power_kW", "brake_power_kW", "rpm"):
        header, style = _INTERVALS[key]
        columns[key] = (header.replace(" ", "\n"), style)
        columns[f"{_TRIAL}{key}_low"] = ("from", style)
        columns[f"{_TRIAL}{key}_high"] = ("to", style)
    title = f"On trial, with {100 * interval['level']:g} % intervals"
    return listing_of(title, rows, _with_values(columns, rows), _describe_scatter(interval))


def _describe_scatter(interval: TrialIntervalDict) -> str:
    def width(scatter: ScatterDict) -> str:
        below, above = math.expm1(-scatter["half_width"]), math.expm1(scatter["half_width"])
        return f"{100 * below:+.1f} to {100 * above:+.1f} %"

    if interval["rpm_scatter"] is None:
        of_rpm = "; the recipe has none for the rpm"
    else:
        of_rpm = f", and {width(interval['rpm_scatter'])} in rpm"
    return (
        f"The trial interval is {width(interval['power_scatter'])} in power{of_rpm}. It comes from "
        f"the recipe's errors on {interval['hulls']} hulls, each held out of its calibration in "
        "turn."
    )


def _reach_of_uncertainty(prediction: Prediction) -> str:
    start = "The Monte Carlo intervals cover the model tests alone"
    if prediction.trial_interval is not None:
        return f"{start}. The trial interval contains such errors already, so do not add the two."
    return (
        f"{start}, and a ship's trial scatters more. For the interval of a trial, predict with a "
        "recipe from `towtank calibrate --save`."
    )


def _uncertainty_listings(uncertainty: UncertaintyDict, rows: Records, reach: str) -> list[Listing]:
    columns = {"speed_knots": ("V\n[kn]", ".2f")}
    for key, (header, style) in _INTERVALS.items():
        columns[f"{key}_low"] = (f"{header}\nfrom", style)
        columns[f"{key}_high"] = ("to", style)
    caption = (
        f"{reach} The choice of methods is not in them; `compare` shows that. "
        f"{uncertainty['samples']:,} Monte Carlo samples, seed {uncertainty['seed']}."
    )
    return [
        listing_of(
            "95 % intervals of the model tests alone", rows, _with_values(columns, rows), caption
        ),
        listing_of("Shares of the variance, largest first", uncertainty["sources"], _SHARES),
    ]


def _at_power_row(point: AtPowerDict) -> Document:
    """The point with its intervals as columns, if it has any."""
    row = {key: value for key, value in point.items() if not key.endswith("_interval")}
    for key, interval in (("speed_knots", point["speed_interval"]), ("rpm", point["rpm_interval"])):
        if interval is not None:
            row[f"{_TRIAL}{key}_low"] = interval["low"]
            row[f"{_TRIAL}{key}_high"] = interval["high"]
    return row


def _at_power_listing(points: Sequence[AtPowerDict]) -> Listing:
    columns = {
        "power_kW": (f"{points[0]['power_kind']} [kW]", ".1f"),
        "sea_margin": ("sea margin [%]", "%"),
        "speed_knots": ("V [kn]", ".3f"),
        f"{_TRIAL}speed_knots_low": ("from", ".3f"),
        f"{_TRIAL}speed_knots_high": ("to", ".3f"),
        "rpm": ("n [rpm]", ".2f"),
        f"{_TRIAL}rpm_low": ("from", ".2f"),
        f"{_TRIAL}rpm_high": ("to", ".2f"),
        "calm_water_rpm": ("n in calm water\nat that speed", ".2f"),
    }
    rows = [_at_power_row(point) for point in points]
    columns = {key: column for key, column in columns.items() if key in rows[0]}
    caption = ""
    if points[0]["speed_interval"] is not None:
        caption = "From and to are the ends of the 95 % trial interval at that power."
    return listing_of("At the stated power", rows, columns, caption)
