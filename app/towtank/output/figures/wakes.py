"""The wake that the trials imply, against what each method predicts."""

from collections.abc import Sequence

import numpy as np

from towtank.output.figures.drawing import Panel, Series, column
from towtank_core.study.wakes import WakeTable

_MOST_METHODS = 8  # as many as there are colours


def wake_panels(table: WakeTable | None) -> list[Panel]:
    if table is None:
        return []
    points = [point for point in table.points if point.implied["wake_from_trial"] is not None]
    if not points:
        return []
    implied = column([point.implied for point in points], "wake_from_trial")
    model = column([point.factors for point in points], "wake_model")
    against_implied, against_model = [], []
    for style, method in enumerate(_evenly_chosen(list(points[0].wake_by_method))):
        predicted = column([point.wake_by_method for point in points], method)
        against_implied.append(Series("points", method, implied, predicted, style))
        against_model.append(Series("points", method, model, predicted - implied, style))
    ends = [implied.min(), implied.max()]
    against_implied.append(Series("guide", "", ends, ends))
    against_model.append(Series("guide", "", [model.min(), model.max()], [0, 0]))
    return [
        Panel(
            "The ship's wake",
            "Implied by the trial [–]",
            "Predicted [–]",
            against_implied,
            shares_legend=True,
        ),
        Panel(
            "Each method's Δw_C",
            "Model wake [–]",
            "Predicted minus implied wake [–]",
            against_model,
            shares_legend=True,
        ),
    ]


def _evenly_chosen(methods: Sequence[str]) -> Sequence[str]:
    if len(methods) <= _MOST_METHODS:
        return methods
    places = np.linspace(0, len(methods) - 1, _MOST_METHODS).round().astype(int)
    return [methods[place] for place in places]
