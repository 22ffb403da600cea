"""The errors before and after a calibration."""

from collections.abc import Mapping
from typing import Any

from towtank.output.figures.drawing import Panel, Series


def calibration_panels(document: Mapping[str, Any]) -> list[Panel]:
    fleet = len(document["cases"]) > 1
    key, label = (
        ("length_m", "Waterline length [m]") if fleet else ("speed_knots", "Ship speed [kn]")
    )
    after = "calibrated on the others" if document["held_out"] else "calibrated"
    panels = []
    for quantity in ("power", "rpm"):
        series, error = [], f"{quantity}_error"
        for style, name, points in (
            (1, "before", document["points_before"]),
            (0, after, document["points"]),
        ):
            if rows := [row for row in points if row[error] is not None]:
                x = [row[key] for row in rows]
                series.append(Series("points", name, x, [100 * row[error] for row in rows], style))
                series.append(Series("guide", "", [min(x), max(x)], [0, 0]))
        if series:
            panels.append(
                Panel(
                    f"Errors in {quantity}",
                    label,
                    "Prediction/trial − 1 [%]",
                    series,
                    shares_legend=True,
                )
            )
    return panels
