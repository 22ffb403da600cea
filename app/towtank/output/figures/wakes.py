"""The wake that the trials imply, against what each method predicts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from towtank.output.figures.drawing import Panel, Series, column

_PREFIX = "wake_scaling="
_MOST_METHODS = 8  # as many as there are colours


def wake_panels(table: Mapping[str, Any] | None) -> list[Panel]:
    rows = [row for row in (table["points"] if table else ()) if row["wake_from_trial"] is not None]
    if not rows:
        return []

    methods = [key for key in rows[0] if key.startswith(_PREFIX)]
    spread = np.unique(np.linspace(0, len(methods) - 1, _MOST_METHODS).round().astype(int))
    trial, model = column(rows, "wake_from_trial"), column(rows, "wake_model")
    parity, misses = [], []
    for style, key in enumerate(methods[i] for i in spread if methods):
        parity.append(Series("points", key.removeprefix(_PREFIX), trial, column(rows, key), style))
        misses.append(
            Series("points", key.removeprefix(_PREFIX), model, column(rows, key) - trial, style)
        )
    ends = [trial.min(), trial.max()]
    parity.append(Series("guide", "", ends, ends))
    misses.append(Series("guide", "", [model.min(), model.max()], [0, 0]))
    return [
        Panel(
            "The ship's wake",
            "Implied by the trial [–]",
            "Predicted [–]",
            parity,
            shares_legend=True,
        ),
        Panel(
            "Each method's Δw_C",
            "Model wake [–]",
            "Predicted minus implied wake [–]",
            misses,
            shares_legend=True,
        ),
    ]
