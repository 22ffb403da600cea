"""The best recipe's held-out error repeats its choice. Here every fit is made again by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import towtank
from towtank_core.study import evidence as evidence_module
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import GridErrors
from towtank_core.study.verdict.free_choice import free_choice
from towtank_core.study.verdict.named import calibrate_named, chosen_anew
from towtank_core.trials.factors.fleet import CONSTANT, TRENDS_TO_PREDICT, Fleet, FleetShip
from towtank_core.trials.scoring import Score

HULLS = np.array([0, 0, 1, 2, 3, 3, 3, 4, 5, 6, 7, 8, 9])
WEIGHTS = 1 / np.bincount(HULLS)[HULLS]
LENGTHS = np.linspace(110, 330, 10)[HULLS]
LOSS_WEIGHTS = np.array([1, 9])  # of the power, and of the rpm at equal power
WAKES = ("none", "ittc78", "holtrop78", "friction_ratio")
PLACES = np.arange(len(WAKES))
FLEET = Fleet(
    [
        FleetShip(f"ship {case}", hull, {"length_waterline": LENGTHS[case]})
        for case, hull in enumerate(HULLS)
    ]
)


@pytest.fixture(scope="module")
def recipes():
    return [towtank.load_recipe("ittc57", wake_scaling=wake) for wake in WAKES]


def planted_errors(slope):
    """On the axes (recipe, power or rpm, case, point). Each recipe has a large bias of its own."""
    rng = np.random.default_rng(3)
    scatter = rng.normal(0, 0.03, (4, 2, 13, 1)) + rng.normal(0, 0.005, (4, 2, 13, 3))
    errors = rng.uniform(-0.2, 0.2, (4, 2, 1, 1)) + scatter / np.array([[[1]], [[3]]])
    errors[:, 0] += slope * np.log(LENGTHS / 200)[:, np.newaxis]
    return errors


def ratios(errors):
    """Prediction over trial, in power and in rpm."""
    return np.exp(errors[:, 0]), np.exp(errors[:, 1] + errors[:, 0] / 3)


def evidence_of(errors):
    power, rpm = ratios(errors)
    by_case = [GridErrors.of(power[:, case].T, rpm[:, case].T) for case in range(len(HULLS))]
    return Evidence.of(FLEET, by_case)


def cases_of(errors, recipes):
    power, rpm = ratios(errors)

    def planted_case(case):
        trials = SimpleNamespace(power=1.0, n=1.0)
        scores = {wake: Score(trials, power[n, case], rpm[n, case]) for n, wake in enumerate(WAKES)}
        return SimpleNamespace(
            case=SimpleNamespace(name=f"ship {case}"),
            named=scores,
            unphysical={},
            score=lambda recipe: scores[recipe.labels()["wake_scaling"]],
        )

    return [planted_case(case) for case in range(len(HULLS))]


def refit(errors, hull, model):
    """One recipe's errors less a fit without this hull; and the sum that the fit minimises."""
    x = np.log(LENGTHS) - np.average(np.log(LENGTHS), weights=WEIGHTS)
    x /= np.sqrt(np.average(x**2, weights=WEIGHTS))
    design, penalties = np.ones((len(HULLS), 1)), np.zeros(1)
    if model.ridge is not None:
        design, penalties = np.column_stack([design, x]), np.array([0, model.ridge])
    weights = np.where(hull == HULLS, 0, WEIGHTS)
    normal = design.T * weights @ design + np.diag(penalties)
    coefficients = np.linalg.solve(normal, design.T * weights @ errors.mean(axis=2).T)
    residuals = errors - (design @ coefficients).T[..., np.newaxis]
    return residuals, weights @ case_losses(residuals) + penalties @ coefficients**2 @ LOSS_WEIGHTS


def case_losses(errors):
    return LOSS_WEIGHTS @ np.mean(errors**2, axis=2)


def chosen_without_each_hull(errors, model):
    """The recipe that fits the other hulls best, and the errors that it leaves on each hull."""
    picks, held_out = [], np.empty_like(errors[0])
    for hull in range(10):
        residuals, misfits = zip(*(refit(recipe, hull, model) for recipe in errors), strict=True)
        picks.append(int(np.argmin(misfits)))
        held_out[:, hull == HULLS] = residuals[picks[-1]][:, hull == HULLS]
    return picks, held_out


def as_array(point_errors):
    return np.array([[case.power for case in point_errors], [case.rpm for case in point_errors]])


@pytest.mark.parametrize("model", [CONSTANT, TRENDS_TO_PREDICT])
def test_each_hull_gets_the_combination_that_fits_the_other_hulls_best(model, monkeypatch):
    monkeypatch.setattr(evidence_module, "_CHUNK", 3)
    errors = planted_errors(slope=0.02)
    expected_picks, held_out = chosen_without_each_hull(errors, model)
    assert len(set(expected_picks)) > 1
    (picks,) = evidence_of(errors).picks([model], PLACES[::-1])
    assert picks.combinations.tolist() == expected_picks
    assert picks.loss == approx(np.average(case_losses(held_out), weights=WEIGHTS), rel=1e-4)


@pytest.mark.parametrize(("slope", "model"), [(0, CONSTANT), (0.2, TRENDS_TO_PREDICT)])
def test_the_free_choice_has_the_errors_of_refits_whatever_its_bias(slope, model, recipes):
    errors = planted_errors(slope)
    grid = recipes[0].grid() | {"wake_scaling": tuple(r.choices["wake_scaling"] for r in recipes)}
    best = free_choice(grid, evidence_of(errors), PLACES, cases_of(errors, recipes))
    _, held_out = chosen_without_each_hull(errors, model)
    assert as_array(best.errors) == approx(held_out, abs=1e-6)
    squares = np.mean(np.expm1(held_out[0]) ** 2, axis=1)
    assert best.held_out_power_rms == approx(np.average(squares, weights=WEIGHTS) ** 0.5, rel=1e-4)


def test_a_named_best_gives_each_hull_the_recipe_and_model_that_do_best_on_the_others(recipes):
    errors = planted_errors(slope=0.02)
    cases = cases_of(errors, recipes)
    named = [calibrate_named(w, r, cases, FLEET) for w, r in zip(WAKES, recipes, strict=True)]
    contenders = []
    for model in (CONSTANT, TRENDS_TO_PREDICT):
        contenders += [chosen_without_each_hull([recipe], model)[1] for recipe in errors]
    expected, picks = np.empty_like(errors[0]), []
    for hull in range(10):
        weights = np.where(hull == HULLS, 0, WEIGHTS)
        picks.append(np.argmin([weights @ case_losses(held_out) for held_out in contenders]))
        expected[:, hull == HULLS] = contenders[picks[-1]][:, hull == HULLS]
    assert len(set(picks)) > 1
    assert as_array(chosen_anew(named[0], named).errors) == approx(expected)
