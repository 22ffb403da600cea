"""The panels that show the model data behind a prediction: its parts and its fits."""

from collections.abc import Iterable, Iterator

import numpy as np

from towtank.output.figures.drawing import Panel, Series, bar_panel
from towtank.output.figures.estimates import estimate_panels
from towtank.output.figures.open_water import curve_series, diagram, run_series
from towtank.output.figures.power import SHIP_SPEED
from towtank_core import KNOT, Case, LowSpeedFit, NotApplicable, open_water_curves
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.result import Prediction, trace_of
from towtank_core.propeller.loads import LoadFits


def fit_panels(prediction: Prediction, others: Iterable[Recipe]) -> list[Panel]:
    """`others` lend a low-speed fit to show, where the prediction's own k is not fitted."""
    case = prediction.case
    return [
        _components(prediction),
        *_low_speed(prediction, others),
        *_open_water(case),
        *_loads(case),
        *estimate_panels(prediction),
    ]


def _components(prediction: Prediction) -> Panel:
    trace, order = trace_of(prediction), np.argsort(prediction.speed)
    at = trace.coefficients
    parts = {
        "friction C_FS": at.cf_ship,
        "form k C_FS": at.k_ship * at.cf_ship,
        "residuary C_R": trace.residuary,
        "roughness ΔC_F": at.delta_cf,
        "correlation C_A": at.c_a,
        "air and transom X_S": at.x_ship,
        "keels, appendages, fouling": at.bilge_keels
        + at.listed_appendages
        + at.fouling
        + trace.appendages[1],
    }
    knots = prediction.speed[order] / KNOT
    values = {
        name: 1e3 * np.broadcast_to(part, order.shape)[order]
        for name, part in parts.items()
        if part.any()
    }
    if len(knots) == 1:
        bars = {name: part.item() for name, part in values.items()}
        return bar_panel(
            f"The ship's resistance at {knots[0]:.2f} kn", "Coefficient × 1000 [–]", bars
        )
    series = [
        Series("line", name, knots, part, style)
        for style, (name, part) in enumerate(values.items())
    ]
    series.insert(0, Series("line", "total C_TS", knots, 1e3 * trace.total_ship[order], None))
    return Panel(
        "The ship's resistance, by component", SHIP_SPEED, "Coefficient × 1000 [–]", series
    )


def _low_speed(prediction: Prediction, others: Iterable[Recipe]) -> Iterator[Panel]:
    own, towed = prediction.recipe.choices["form_factor"], prediction.case.resistance
    if towed is not None and towed.estimator:  # there are no runs to show
        return
    for choice in (own, *(recipe.choices["form_factor"] for recipe in others)):
        if isinstance(choice.method, LowSpeedFit):
            try:
                plot = choice.method.plot(trace_of(prediction).coefficients)
            except NotApplicable:
                continue
            ends, intercept = np.array([0, plot.abscissa.max()]), plot.line.intercept.item()
            series = [
                Series("points", "runs", plot.abscissa, plot.ordinate, None),
                Series(
                    "line", f"1 + k = {intercept:.4f}", ends, intercept + plot.line.slope * ends
                ),
            ]
            title = f"Form factor by {choice.label}" + " (not in this recipe)" * (choice != own)
            yield Panel(title, "Wave term W/C_F [–]", "C_T/C_F [–]", series)
            return


def _open_water(case: Case) -> Iterator[Panel]:
    if case.open_water is None:
        return
    estimator = case.open_water.estimator
    runs = [] if estimator else run_series(case.open_water)
    title = f"Open water, estimated by {estimator}" if estimator else "Open water: runs and fits"
    yield diagram(title, [*runs, *curve_series(open_water_curves(case))])


def _loads(case: Case) -> Iterator[Panel]:
    if (test := case.load_varying) is None:
        return
    fits, series = LoadFits.of(case, test), []
    for i, speed in enumerate(fits.speed):
        loads = test.select(speed == test.V)
        ends = np.array([0, loads.T.max()])
        line = fits.zero_thrust_force[i] - (1 - fits.thrust_deduction[i]) * ends
        label = f"{speed * case.speed_scale / KNOT:.1f} kn"
        series += [Series("points", "", loads.T, loads.F, i), Series("line", label, ends, line, i)]
    yield Panel("Load-varying test: runs and fits", "Thrust T [N]", "Tow force F [N]", series)
