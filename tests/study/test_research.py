"""Fitting a method's constants, sweeping them, and the wake that a trial implies."""

from typing import Annotated

import numpy as np
import pytest
from pydantic import Field
from pytest import approx

import towtank
from helpers import changed, messages, messages_of, run
from invented import KNOT, PLAIN, SHIP, Invented, fleet
from planted import C_N, C_P, Noise, PowerLaw, planted_fleet
from towtank_core.calibration.fitting import best_fit, starting_values
from towtank_core.calibration.parameters import TRIAL_CORRECTIONS, parameters_of
from towtank_core.calibration.problem import FitProblem, TrialSet

EXPONENT = "wake_scaling.exponent"
BOTH = f"{EXPONENT},c_p,c_n"
BASE = {"recipe": "ittc57", "form_factor": "holtrop84"}


def ships_with(size, exponent, noise):
    return planted_fleet(
        size, towtank.load_recipe(**BASE, wake_scaling=PowerLaw(exponent=exponent)), noise
    )


@pytest.fixture(scope="module")
def exact():
    return ships_with(3, 0.8, Noise(0, 0, 0))


def test_an_option_is_recovered_with_the_factors(exact):
    result = towtank.calibrate(exact, fit=BOTH, **BASE, wake_scaling=PowerLaw())
    assert result.fitted == approx({EXPONENT: 0.8, "c_p": C_P, "c_n": C_N}, rel=1e-6)
    assert result.to_dict()["held_out"]["power_rms"] < 1e-6
    assert "cannot fix" not in messages_of(result.to_dict())
    assert towtank.predict(exact[0], result.recipe).trials.power_rms < 1e-6


def test_the_jackknife_is_that_of_fitting_again_without_each_ship():
    ships = ships_with(7, 0.8, Noise(0.003, 0.002, 0.001))
    methods = BASE | {"wake_scaling": PowerLaw(exponent=0.8)}
    result = towtank.calibrate(ships, fit=BOTH, **methods).to_dict()
    recipe = towtank.load_recipe(**methods)
    problem = FitProblem(recipe, parameters_of(BOTH.split(","), recipe, TRIAL_CORRECTIONS))
    trial_sets = [TrialSet(ship, ship.trials) for ship in ships]
    start = starting_values(problem, trial_sets)
    without = [
        best_fit(problem, trial_sets[:i] + trial_sets[i + 1 :], start).values for i in range(7)
    ]
    assert list(result["standard_error"].values()) == approx(
        np.std(without, axis=0) * 6**0.5, rel=0.02
    )
    assert result["correlations"][EXPONENT]["c_p"] == approx(
        np.corrcoef(without, rowvar=False)[0, 1], abs=0.01
    )
    assert abs(result["fitted"][EXPONENT] - 0.8) < 3 * result["standard_error"][EXPONENT]


class Odd(PowerLaw):
    exponent: Annotated[float, Field(gt=0)] = 0.5
    unused: float = 1.0
    times: Annotated[float, Field(ge=0.5, lt=1.2)] = 1.0
    steps: int = 2

    def compute(self, x):
        return PowerLaw(exponent=self.exponent * self.times).compute(x)


def test_bounds_hold_and_parameters_that_the_trials_cannot_fix_are_named(exact):
    recipe = BASE | {"wake_scaling": Odd(), "correlation": f"ittc57:c_p={C_P}:c_n={C_N}"}
    bound = towtank.calibrate(exact, fit="wake_scaling.times", **recipe).to_dict()
    assert 1.199 < bound["fitted"]["wake_scaling.times"] < 1.2
    assert bound["standard_error"] == {"wake_scaling.times": None}
    assert "ends at its bound" in messages_of(bound)
    pair = towtank.calibrate(exact, fit=[EXPONENT, "wake_scaling.times"], **recipe).to_dict()
    assert f"cannot fix {EXPONENT} and wake_scaling.times" in messages_of(pair)
    noisy = towtank.calibrate(
        ships_with(3, 0.8, Noise(0.04)), fit=BOTH, **BASE, wake_scaling=PowerLaw()
    )
    assert f"cannot fix {EXPONENT}" in messages_of(noisy.to_dict())


@pytest.mark.parametrize(
    ("fit", "problem"),
    [
        ("wake_scaling.unused", "does not move the result"),
        ("wake_scaling.steps", "no real number"),
        ("exponent", "did you mean 'wake_scaling.exponent'"),
        ("correlation.c_np", "no value to start from"),
        ("c_p,correlation.c_p", "twice"),
    ],
)
def test_what_cannot_be_fitted_is_refused(exact, fit, problem):
    with pytest.raises(towtank.InputError, match=problem):
        towtank.calibrate(exact[0], fit=fit, **BASE, wake_scaling=Odd())


def test_a_range_of_an_option_becomes_a_column(tmp_path):
    sweep = "none,ittc78:w_r=0..0.09..0.03"
    study = towtank.compare("m2890c", "marintek", wake_scaling=sweep)
    assert study.to_xarray()["wake_scaling.w_r"].values[1:].tolist() == [0, 0.03, 0.06, 0.09]
    assert study.to_dataframe()["wake_scaling.w_r"].count() == 4
    towtank.save_study(study, tmp_path / "study.nc")
    assert "wake_scaling.w_r" in towtank.load_study(tmp_path / "study.nc").coords
    run(
        "compare",
        "m2890c",
        "--recipe",
        "marintek",
        "--use",
        "form_factor=given:k=0.1..0.3",
        "-o",
        tmp_path / "k.csv",
    )
    assert "form_factor.k" in (text := (tmp_path / "k.csv").read_text("utf-8"))
    assert all(f",given:k={k}," in text for k in (0.1, 0.15, 0.2, 0.25, 0.3))
    assert (
        "for `compare`"
        in run("predict", "kcs", "--use", "form_factor=given:k=0.1..0.3", status=2).stderr
    )
    assert (
        "low to high"
        in run("compare", "kcs", "--use", "form_factor=given:k=0.3..0.1", status=2).stderr
    )


def test_the_implied_wake_of_the_formula_sheet():
    ship = Invented(surface=9000, w=0.3, t=0.2, eta_r=1)
    j, speed = np.linspace(0, 1, 11), 7.5 / 5 * np.array([0.9, 1, 1.1])
    sea = {"density": 1026, "viscosity": 1.19e-6}
    case = ship.case(
        "resistance",
        propulsion_factors={"V": speed, "t": [0.2] * 3, "w": [0.3] * 3, "eta_R": [1] * 3},
        open_water={"J": j, "KT": 0.45 * (1 - j), "KQ": 0.06 - 0.05 * j, "degree": 1},
        trials={"V": [7.5], "P_D": [7200e3], "n": [78 / 60]},
    )
    case = changed(case, "ship", water=sea)
    lacking = 600e3 - towtank.predict(case, **PLAIN, speeds=7.5 / KNOT).resistance[0]
    recipe = PLAIN | {"correlation": f"given:c_a={lacking / (513 * 9000 * 7.5**2)}"}
    (point,) = towtank.predict(case, **recipe).to_dict()["trials"]["points"]
    implied = [point[key] for key in ("wake_from_trial", "delta_wc", "delta_cfc")]
    assert implied == approx([0.277998, 0.022002, 2.66024e-5], rel=2e-5)


@pytest.mark.parametrize("point", ["thrust_identity", "torque_identity", "load_varying"])
def test_the_implied_corrections_return_the_trial(point):
    power, n = SHIP.truth(speed := SHIP.speeds()[3], added=2e-4, wake=0.27)
    case = SHIP.case(trials={"V": [speed * 5], "P_B": [power / 0.97], "n": [n]})
    methods = {"recipe": "ittc78", "propulsion_point": point}
    (implied,) = towtank.predict(case, **methods).trials.points
    corrected = f"none:delta_cfc={implied['delta_cfc']}:delta_wc={implied['delta_wc']}"
    score = towtank.predict(case, **methods, correlation=corrected).trials
    assert (score.power_rms, score.rpm_rms) == approx((0, 0), abs=1e-9)


def test_a_trial_off_the_curves_implies_no_wake_and_says_so():
    case = SHIP.case(trials={"V": [8], "P_D": [1e7], "n": [1.0]})
    result = towtank.predict(case)
    assert result.trials.points[0]["wake_from_trial"] is None
    assert "imply no wake" in messages(result)


def test_a_fleets_wakes_come_with_each_method_and_the_particulars(tmp_path):
    ships = fleet(3, wake_shift=0.04)
    study = towtank.compare(
        ships, "ittc57", form_factor="prohaska", correlation="none", wake_scaling="none,ittc78"
    )
    wakes = study.wakes()
    assert list(wakes["wake_model"] - wakes["wake_from_trial"]) == approx([0.04] * 12, abs=1e-6)
    assert list(wakes["wake_scaling=none"]) == approx(list(wakes["wake_model"]))
    assert wakes["ship.length_waterline"][0] == ships[0].ship.length_waterline
    towtank.save_plot(study, tmp_path / "study.svg")
    assert "Implied by the trial" in (tmp_path / "study.svg").read_text("utf-8")


def test_a_rank_is_never_beyond_the_last(m2890c):
    study = towtank.compare(m2890c, "load_varying", vary="wake_scaling")
    ranks = {recipe.name: recipe.rank for recipe in study.standings}
    assert ranks["ittc57"] is None
    assert max(filter(None, ranks.values())) <= study.distinct_results


def test_results_are_drawn_or_refused_and_show_themselves_briefly(m2890c, tmp_path):
    case = m2890c.replace(name="<b>$x$")
    study = towtank.compare(case, "ittc78", vary="wake_scaling")
    calibration, prediction = towtank.calibrate(case, fit="c_p,c_n"), towtank.predict(case)
    towtank.save_report(calibration, tmp_path / "report.html")
    assert "Fitted to the trials" in (tmp_path / "report.html").read_text("utf-8")
    towtank.save_study(study, tmp_path / "study.nc")
    with pytest.raises(towtank.InputError, match="run `compare` again"):
        towtank.save_plot(towtank.load_study(tmp_path / "study.nc"), tmp_path / "plot.png")
    tables = (
        case,
        study,
        study.verdict,
        calibration,
        prediction,
        prediction.trials,
        prediction.recipe,
        towtank.compare("kcs", "ittc78"),
    )
    for result in (*tables, study.ranking(1)[0], study.verdict.recipes[0]):
        assert len(repr(result)) < 200
    for result in tables:
        assert "<table" in (html := result._repr_html_())
        assert "<b>$x" not in html
