"""The verdict: against refits by hand, and on fleets with a planted truth."""

import csv
import io

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, kinds, messages, run, run_json
from planted import C_N, C_P, Noise, planted_fleet
from towtank_core import Wake, WakeScaling
from towtank_core.study import bins

NARROW = {
    "recipe": "ittc78_revised",
    "form_factor": "none,prohaska,marintek",
    "vary": "wake_scaling",
}


@pytest.fixture(scope="module")
def ships(registry):
    return planted_fleet(12, "ittc78_revised", registry=registry)


@pytest.fixture(scope="module")
def study(ships):
    return towtank.compare(ships, **NARROW)


def logs(ships, recipe, registry):
    """ln(prediction/trial) of power and of rpm, on the axes (ship, point)."""
    scores = [towtank.predict(ship, recipe, registry=registry).trials for ship in ships]
    return np.log1p([[s.power_errors for s in scores], [s.rpm_errors for s in scores]])


def refitted(errors):
    return np.array([ship - np.delete(errors, i, axis=0).mean() for i, ship in enumerate(errors)])


def loss(power, rpm):
    return np.mean(refitted(power) ** 2) + 9 * np.mean(refitted(rpm - power / 3) ** 2)


def rms(errors):
    return np.sqrt(np.mean(np.expm1(errors) ** 2))


@pytest.fixture(scope="module")
def by_hand(study, ships, registry):
    return [(row, logs(ships, row.recipe, registry)) for row in study.ranking(0, by="calibrated")]


def test_the_closed_form_loss_is_that_of_refitting_without_each_ship(by_hand):
    errors = [row.calibrated_error for row, _ in by_hand]
    assert errors == approx([loss(*pair) ** 0.5 for _, pair in by_hand], rel=1e-4)
    assert errors == sorted(errors)


def test_named_recipes_have_their_factors_and_held_out_errors(study, ships, registry):
    power, rpm = logs(ships, "marintek", registry)
    named = next(recipe for recipe in study.verdict.recipes if recipe.name == "marintek")
    assert (named.c_p, named.c_n) == approx(np.exp([-power.mean(), -rpm.mean()]))
    assert named.held_out_power_rms == approx(rms(refitted(power)))
    assert named.held_out_rpm_rms == approx(rms(refitted(rpm)))


def test_a_planted_recipe_and_bias_come_back_exactly(registry):
    fleet = planted_fleet(8, "ittc78_revised", Noise(0, 0, 0), registry=registry)
    verdict = towtank.compare(fleet, **NARROW, air_and_transom="ittc78_revised,marintek").verdict
    assert verdict.best.recipe.labels() == towtank.load_recipe("ittc78_revised").labels()
    assert (verdict.best.c_p, verdict.best.c_n) == approx((C_P, C_N))
    assert verdict.stages["wake_scaling"].supported == ["ittc78"]
    assert not verdict.stages["air_and_transom"].ruled_out  # without a transom the two are equal
    assert towtank.predict(fleet[0], verdict.best.with_factors()).trials.power_rms < 1e-7


def test_a_mistake_that_cancels_the_bias_wins_only_on_raw_error(ships):
    class Overdone(WakeScaling):
        name = "overdone"

        def compute(self, x):
            return Wake(x.model_wake, 0.55 * x.model_wake)

    study = towtank.compare(ships, "ittc78_revised", wake_scaling=["ittc78", Overdone()])
    assert study.ranking(1)[0].recipe.labels()["wake_scaling"] == "overdone"
    assert study.verdict.stages["wake_scaling"].ruled_out == ["overdone"]


def test_large_fleets_are_held_out_in_groups_with_the_same_loss(ships, study, monkeypatch):
    best = study.verdict.best  # before the patch, since other tests share it
    monkeypatch.setattr(bins, "MOST_BINS", 9)
    grouped = towtank.compare(ships, **NARROW)
    assert grouped.verdict.best.recipe == best.recipe
    errors = [result.ranking(1, "calibrated")[0].calibrated_error for result in (grouped, study)]
    assert errors[0] == approx(
        errors[1], rel=2 / len(ships) / 3
    )  # a group's own scatter is not widened


def test_one_recipe_against_another(study):
    contest = study.verdict.versus("ittc57", "ittc78_revised")
    errors = {recipe.name: recipe.held_out_power_rms for recipe in study.verdict.recipes}
    assert contest.winner == "ittc78_revised"
    assert contest.power.value == approx(errors["ittc57"] - errors["ittc78_revised"])
    assert 0 < contest.overall.low < contest.overall.value < contest.overall.high
    assert study.verdict.versus("ittc78", "ittc78").winner is None


def test_few_ships_rule_nothing_out(ships):
    verdict = towtank.compare(ships[:7], **NARROW).verdict
    assert verdict.best is None
    assert not any(stage.ruled_out for stage in verdict.stages.values())
    assert not any(recipe.ruled_out for recipe in verdict.recipes)
    assert verdict.versus("ittc57", "ittc78").winner is None


def test_one_ship_says_so_first_and_shows_what_it_can(full_study):
    text = run("compare", "m2890c", "--recipe", "marintek").stdout
    assert text.startswith("One ship cannot separate the methods")
    (case,) = full_study.to_dict()["cases"]
    assert round(case["trial_scatter"], 2) == 0.05
    assert case["trial_scatter"] < full_study.ranking(1)[0].power_rms
    whole, consistent = (
        case[key][0]["delivered_power_kW"] for key in ("spread", "consistent_spread")
    )
    assert whole["min"] < consistent["min"] < consistent["max"] < whole["max"]


def test_trials_without_rpm_are_judged_by_power(ships):
    bare = [changed(ship, "trials", n=None) for ship in ships]
    best = towtank.compare(bare, **NARROW).verdict.best
    assert (best.c_n, best.held_out_rpm_rms) == (None, None)
    mixed = towtank.compare(bare[:6] + ships[6:], "ittc78_revised").verdict.best
    assert mixed.c_n == approx(C_N, abs=0.01)


def test_the_unphysical_is_flagged_and_never_recommended(m2890c, registry, tmp_path):
    assert "C_R is clearly" in messages(towtank.predict(m2890c, form_factor="given:k=0.3"))
    assert "η_H" in messages(towtank.predict(m2890c, wake_scaling="given:ratio=0.8"))
    assert "unphysical" not in kinds(towtank.predict(m2890c, "ittc57"))
    too_high = towtank.load_recipe(form_factor="given:k=0.5")
    fleet = planted_fleet(8, too_high, registry=registry)
    study = towtank.compare(fleet, too_high, form_factor="prohaska,given:k=0.5")
    assert study.ranking(1, "calibrated")[0].recipe == too_high
    assert study.verdict.stages["form_factor"].unphysical == ["given:k=0.5"]
    assert study.verdict.best.recipe.labels()["form_factor"] == "prohaska"
    run("compare", "m2890c", "--save", tmp_path / "raw.toml")
    assert "unphysical" not in kinds(towtank.predict(m2890c, tmp_path / "raw.toml"))


def test_a_case_given_twice_stays_out_of_its_own_fold(ships, study):
    twice = towtank.compare([*ships, ships[0].replace(name="again")], **NARROW)
    assert twice.verdict.to_dict() == study.verdict.to_dict()
    assert twice.held_out.folds[0] == study.held_out.folds[0]
    assert "again: the case is given twice" in messages(twice)


def test_a_case_that_costs_a_method_is_named(ships):
    fast = ships[3].resistance.select(ships[3].self_propulsion.V[0] - 1e-9 < ships[3].resistance.V)
    fleet = [*ships[:3], ships[3].replace(resistance=fast.select(fast.V[2] < fast.V)), *ships[4:]]
    (lost,) = towtank.compare(fleet, **NARROW).lost_methods
    assert (lost.method, lost.cases) == ("prohaska", ["ship 4"])
    rest = towtank.compare(fleet, **NARROW, require="form_factor=prohaska")
    assert (rest.verdict.cases, rest.failed_cases[0].case) == (11, "ship 4")
    assert "prohaska" in rest.verdict.stages["form_factor"].supported
    text = run("compare", "m2890c", "m2375j", "--vary", "form_factor").stdout
    assert "--require" in text


def test_the_command_line_saves_the_best_and_writes_the_errors(tmp_path):
    command = ("compare", "invented_fleet", "--recipe", "ittc78_revised", "--recipe", "marintek")
    saved = tmp_path / "best.toml"
    verdict = run_json(*command, "--rank-by", "calibrated", "--save", saved)["verdict"]
    assert verdict["contests"][0]["winner"] == "ittc78_revised"
    options = towtank.load_recipe(saved).choices["correlation"].method
    assert (options.c_p, options.c_n) == approx((verdict["best"]["c_p"], verdict["best"]["c_n"]))
    rows = list(csv.DictReader(io.StringIO(run(*command, "--table", "errors").stdout)))
    of_ship = [r for r in rows if (r["recipe"], r["case"]) == ("marintek", "ship 2")]
    written = [float(row["power_error"]) for row in of_ship]
    assert written == approx(
        towtank.predict("invented_fleet#ship 2", "marintek").trials.power_errors
    )
    refused = run(
        "compare",
        "m2890c",
        "--recipe",
        "ittc78",
        "--rank-by",
        "calibrated",
        "--save",
        saved,
        status=2,
    )
    assert "cannot separate" in refused.stderr
