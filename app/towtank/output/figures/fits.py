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
    trace = trace_of(prediction)
    x = trace.coefficients
    _, ship_appendages = trace.appendages
    components = {
        "friction C_FS": x.cf_ship,
        "form k C_FS": x.k_ship * x.cf_ship,
        "residuary C_R": trace.residuary,
        "roughness ΔC_F": x.delta_cf,
        "correlation C_A": x.c_a,
        "air and transom X_S": x.x_ship,
        "keels, appendages, fouling": (
            x.bilge_keels + x.listed_appendages + x.fouling + ship_appendages
        ),
    }
    by_speed = np.argsort(prediction.speed)
    knots = prediction.speed[by_speed] / KNOT
    drawn = {
        name: 1e3 * np.broadcast_to(coefficient, by_speed.shape)[by_speed]
        for name, coefficient in components.items()
        if coefficient.any()
    }
    axis_label = "Coefficient × 1000 [–]"
    if len(knots) == 1:
        bars = {name: values.item() for name, values in drawn.items()}
        return bar_panel(f"The ship's resistance at {knots[0]:.2f} kn", axis_label, bars)
    series = [Series("line", "total C_TS", knots, 1e3 * trace.total_ship[by_speed], None)]
    for style, (name, values) in enumerate(drawn.items()):
        series.append(Series("line", name, knots, values, style))
    return Panel("The ship's resistance, by component", SHIP_SPEED, axis_label, series)


def _low_speed(prediction: Prediction, others: Iterable[Recipe]) -> Iterator[Panel]:
    """The first low-speed fit that works, of this recipe or else of another."""
    resistance = prediction.case.resistance
    if resistance is not None and resistance.estimator:  # there are no runs to show
        return
    for recipe in (prediction.recipe, *others):
        choice = recipe.choices["form_factor"]
        if not isinstance(choice.method, LowSpeedFit):
            continue
        try:
            plot = choice.method.plot(trace_of(prediction).coefficients)
        except NotApplicable:
            continue
        ends = np.array([0, plot.abscissa.max()])
        intercept = plot.line.intercept.item()
        series = [
            Series("points", "runs", plot.abscissa, plot.ordinate, None),
            Series("line", f"1 + k = {intercept:.4f}", ends, intercept + plot.line.slope * ends),
        ]
        title = f"Form factor by {choice.label}"
        if choice != prediction.recipe.choices["form_factor"]:
            title += " (not in this recipe)"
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
    test = case.load_varying
    if test is None:
        return
    fits = LoadFits.of(case, test)
    series = []
    for index, speed in enumerate(fits.speed):
        loads = test.select(speed == test.V)
        thrust = np.array([0, loads.T.max()])
        force = fits.zero_thrust_force[index] - (1 - fits.thrust_deduction[index]) * thrust
        label = f"{speed * case.speed_scale / KNOT:.1f} kn"
        series.append(Series("points", "", loads.T, loads.F, index))
        series.append(Series("line", label, thrust, force, index))
    yield Panel("Load-varying test: runs and fits", "Thrust T [N]", "Tow force F [N]", series)
