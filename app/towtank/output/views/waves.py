"""How the power in waves is shown and drawn."""

from typing import Any

from towtank.output.figures.drawing import Panel, Series
from towtank.output.formats import flattened
from towtank.output.view import Listing, View, introduce, listing_of, notices_of

_PERIODS = {"t1_s": "T₁", "tz_s": "T_z", "tp_s": "T_p"}
_TAILS = {"hold": "keeps its end values", "zero": "is zero"}


def waves_view(document: dict[str, Any], period: str) -> View:
    columns = {
        "speed_knots": ("V\n[kn]", ".2f"),
        "hs_m": ("H_s\n[m]", ".2f"),
        period: (f"{_PERIODS[period]}\n[s]", ".2f"),
        "method": ("method", "s"),
        "power_increase_kW": ("δP_D\n[kW]", ".1f"),
        "delivered_power_kW": ("P_D\n[kW]", ".1f"),
        "torque_kNm": ("Q\n[kNm]", ".1f"),
        "rpm": ("n\n[rpm]", ".2f"),
        "energy_outside": ("outside\n[%]", "%"),
    }
    caption = (
        f"Spectrum: {document['spectrum']}. Outside: the share of the sea's energy beyond the "
        f"tested frequencies, where the response {_TAILS[document['tails']]}."
    )
    calm = ", ".join(f"{stage}={method}" for stage, method in document["recipe"].items())
    context = [introduce(document["case"]), f"Calm water: {calm}"]
    blocks: list[Listing | str] = [
        *context,
        listing_of("Power in waves", document["points"], columns, caption),
    ]
    if lacking := [[one["method"], one["reason"]] for one in document["not_applicable"]]:
        blocks.append(Listing("Not applicable", ["", ""], lacking, align="ll"))
    failed = [f"method failed: {one['method']}: {one['reason']}" for one in document["failures"]]
    sheets = {"points": document["points"], "about": flattened(document["provenance"])}
    return View(document, sheets, blocks, [*failed, *notices_of(document)], context)


def wave_panels(document: dict[str, Any], period: str) -> list[Panel]:
    """The increase against height, or against period if there is only one height."""
    points, symbol = document["points"], _PERIODS[period]
    heights, periods = ({point[key] for point in points} for key in ("hs_m", period))
    x_key, x_label = (
        ("hs_m", "Significant wave height [m]")
        if len(heights) > 1
        else (period, f"Period {symbol} [s]")
    )
    curves: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for point in points:
        at_period = f"{symbol} {point[period]:.3g} s"
        panel, curve = (
            (at_period, point["method"])
            if len(heights) > 1
            else (f"H_s {point['hs_m']:.3g} m", point["method"])
        )
        if len(heights) > 1 and len(periods) > 4:
            panel, curve = curve, panel
        own = curves.setdefault(f"{point['speed_knots']:.1f} kn, {panel}", {}).setdefault(curve, [])
        own.append((point[x_key], point["power_increase_kW"]))
    return [
        Panel(
            title,
            x_label,
            "Increase of delivered power [kW]",
            [
                Series("line", label, [x for x, _ in sorted(xy)], [y for _, y in sorted(xy)], style)
                for style, (label, xy) in enumerate(series.items())
            ],
        )
        for title, series in curves.items()
    ]


def added_power_view(document: dict[str, Any]) -> View:
    columns = {
        "heading": ("run", "s"),
        "speed_knots": ("V\n[kn]", ".2f"),
        "power_kW": (f"{document['power_kind']} in\nwaves [kW]", ".2f"),
        "calm_power_kW": ("in calm\nwater [kW]", ".2f"),
        "power_increase_kW": ("increase\n[kW]", ".2f"),
        "share_of_power_in_waves": ("% of the power\nin waves", "%"),
        "share_of_calm_power": ("% of the calm-\nwater power", "%"),
    }
    points = document["points"]
    return View(
        document,
        {"points": points},
        [listing_of("Added power", points, columns)],
        notices_of(document),
    )
