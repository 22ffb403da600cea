"""The verdict on untidy archives: hulls, trends, outliers, and recipes that some cases refuse."""

import numpy as np
import pytest
from pytest import approx

import towtank
from archives import ARCHIVES, Archive, Population, planted_archive, without_low_speeds
from helpers import changed, messages
from planted import C_P, Noise, planted_fleet
from tallies import tally
from towtank_core.study import bins

TRUTH = "ittc78_revised"
EXACT = {"ship_scatter": 0.0, "rpm_scatter": 0.0, "point_scatter": 0.0}


@pytest.fixture(scope="module")
def ships(registry):
    return planted_fleet(12, TRUTH, registry=registry)


@pytest.fixture(scope="module")
def trending(registry):
    """Exact trials, but for a C_P that falls with length."""
    fleet = planted_fleet(16, TRUTH, Noise(0.005, 0, 0), registry=registry)
    return [with_power_times(ship, (ship.hull.length_waterline / 200) ** -0.2) for ship in fleet]


def with_power_times(ship, factor):
    return changed(
        ship, "trials", P_D=ship.trials.P_D * factor, n=ship.trials.n * factor ** (1 / 3)
    )


def sister_of(ship, number, **keys):
    return with_power_times(ship, 1 + 0.002 * number).replace(name=f"{ship.name}-{number}", **keys)


def test_three_designs_entered_as_nine_sisters_give_no_verdict(ships):
    study = towtank.compare([sister_of(s, n) for s in ships[:3] for n in range(3)], TRUTH)
    assert (study.verdict.cases, study.verdict.hulls, study.verdict.best) == (9, 3, None)
    assert study.verdict.reason.startswith("9 cases of only 3 hulls cannot separate")
    assert "ship 1-0, ship 1-1, ship 1-2 count as one hull" in messages(study)


def test_a_hull_weighs_as_one_ship_and_is_held_out_whole(ships):
    alone = towtank.compare(ships, TRUTH).verdict
    copies = [changed(ships[0], "ship", days_out_of_dock=n, fouling_rate=0) for n in (1, 2, 3)]
    study = towtank.compare([*copies, *ships[1:]], TRUTH)
    assert (study.verdict.cases, study.verdict.hulls) == (14, 12)
    assert study.verdict.best.c_p == approx(alone.best.c_p)
    assert study.verdict.best.held_out_power_rms == approx(alone.best.held_out_power_rms)
    assert study.ranking(1, "calibrated")[0].calibrated_error == approx(
        towtank.compare(ships, TRUTH).ranking(1, "calibrated")[0].calibrated_error, rel=1e-4
    )


def test_the_key_hull_joins_cases_with_other_tests_and_needs_no_note(ships):
    named = [ships[0].replace(hull="H 1"), ships[1].replace(hull="h1"), ships[2].replace(hull=7)]
    study = towtank.compare(named, TRUTH)
    assert study.verdict.hulls == 2
    assert "count as one hull" not in messages(study)


def test_a_trend_is_found_with_its_interval_and_blames_no_true_method(trending):
    verdict = towtank.compare(trending, TRUTH, vary="wake_scaling,correlation").verdict
    truth = towtank.load_recipe(TRUTH).labels()
    assert all(truth[stage] in support.supported for stage, support in verdict.stages.items())
    assert verdict.best.name == TRUTH
    (trend,) = (t for t in verdict.trends if (t.factor, t.variable) == ("c_p", "ln L"))
    assert trend.slope.low < -0.2 < trend.slope.high < 0
    assert trend.slope.value == approx(-0.2 * 16 / (16 + 4), rel=0.1)  # as a ridge of 4 shrinks it


def test_the_calibrated_recipe_applies_its_trends_and_can_be_calibrated_again(trending):
    verdict = towtank.compare(trending, TRUTH).verdict
    recipe, ship = verdict.best.with_factors(), trending[0]
    factor = verdict.best.c_p
    for trend in (trend for trend in verdict.trends if trend.factor == "c_p"):
        value = getattr(ship.hull, trend.particular)
        is_log = trend.variable.startswith("ln")
        factor *= np.exp(
            trend.slope.value * (np.log(value / trend.centre) if is_log else value - trend.centre)
        )
    powers = [towtank.predict(ship, used).delivered_power for used in (recipe, TRUTH)]
    assert powers[0] == approx(factor * powers[1])
    again = towtank.compare(trending[2:], recipe).verdict.best
    assert again.held_out_power_rms < verdict.best.held_out_power_rms
    assert again.with_factors().choices["correlation"].trends is not None


def test_the_loss_with_trends_is_that_of_ridge_regressions_by_hand(trending, registry):
    scores = [towtank.predict(ship, TRUTH, registry=registry).trials for ship in trending]
    errors = np.log1p([score.power_errors for score in scores])
    hulls = [ship.hull for ship in trending]
    x = np.array(
        [(h.length_waterline, h.block_coefficient, h.breadth_draught_ratio) for h in hulls]
    )
    x[:, [0, 2]] = np.log(x[:, [0, 2]])
    x = np.column_stack([np.ones(16), (x - x.mean(axis=0)) / x.std(axis=0)])
    held_out = []
    for ship in range(16):
        rows, means = np.delete(x, ship, axis=0), np.delete(errors.mean(axis=1), ship)
        fitted = np.linalg.solve(rows.T @ rows + np.diag([0, 4, 4, 4]), rows.T @ means)
        held_out.append(errors[ship] - x[ship] @ fitted)
    (named,) = (r for r in towtank.compare(trending, TRUTH).verdict.recipes if r.name == TRUTH)
    assert named.with_trends.held_out_power_rms == approx(np.sqrt(np.mean(np.expm1(held_out) ** 2)))


def test_the_factors_of_a_label_are_its_groups_means(ships):
    fleet = [
        with_power_times(ship, 1.1 if number % 2 else 1).replace(labels={"Yard": "AB"[number % 2]})
        for number, ship in enumerate(ships)
    ]
    verdict = towtank.compare(fleet, TRUTH, by="yard").verdict
    logs = [-np.log1p(towtank.predict(s, TRUTH).trials.power_errors).mean() for s in fleet[1::2]]
    half_width = 2.570582 * np.std(logs, ddof=1) / np.sqrt(6)  # Student's t with 5 degrees
    _, second = verdict.groups
    assert (second.value, second.hulls) == ("B", 6)
    expected = np.exp(np.mean(logs) + np.array([0, -half_width, half_width]))
    assert (second.c_p.value, second.c_p.low, second.c_p.high) == approx(expected)
    recipe = verdict.best.with_factors()
    assert towtank.predict(fleet[1], recipe).trials.power_rms < 0.05
    with pytest.raises(towtank.NotApplicable, match='for each "yard": "A", "B"'):
        towtank.predict(ships[1], recipe)
    with pytest.raises(
        towtank.InputError, match="no case has the label 'yart'; did you mean 'Yard'"
    ):
        towtank.compare(fleet, TRUTH, by="yart")


def test_a_label_that_few_hulls_share_does_not_hide_a_trend(trending):
    fleet = [ship.replace(labels={"yard": max(n, 1)}) for n, ship in enumerate(trending)]
    plain, grouped = (towtank.compare(fleet, TRUTH, by=by).verdict.best for by in (None, "yard"))
    assert grouped.held_out_power_rms < 1.2 * plain.held_out_power_rms
    assert grouped.with_factors().fleet is not None


def test_a_bad_trial_is_named_and_kept(ships):
    assert towtank.compare(ships, TRUTH).verdict.outliers == []
    fleet = [*ships[:6], with_power_times(ships[6], 1.2), *ships[7:]]
    verdict = towtank.compare(fleet, TRUTH).verdict
    assert (verdict.outliers, verdict.hulls) == (["ship 7"], 12)
    assert verdict.outlier_errors.power_errors["ship 7"] == approx(1 / 1.2 - 1, abs=0.04)
    without = verdict.outlier_errors.held_out_power_rms_without
    assert without < 0.6 * verdict.best.held_out_power_rms


def test_two_bad_trials_do_not_hide_one_another(registry):
    fleet = planted_fleet(16, TRUTH, Noise(0.01), registry=registry)
    fleet[:2] = [with_power_times(ship, 1.2) for ship in fleet[:2]]
    assert sorted(towtank.compare(fleet, TRUTH).verdict.outliers) == ["ship 1", "ship 2"]


def test_a_named_recipe_is_judged_on_the_cases_that_allow_it(ships):
    fleet = [*map(without_low_speeds, ships[:2]), *ships[2:]]
    verdict = towtank.compare(fleet, [TRUTH, "ittc57"]).verdict
    on_the_rest = towtank.compare(ships[2:], [TRUTH, "ittc57"]).verdict
    assert (verdict.best.name, verdict.best.hulls) == (TRUTH, 10)
    assert list(verdict.best.not_judged_on) == ["ship 1", "ship 2"]
    assert verdict.best.c_p == approx(on_the_rest.best.c_p)
    assert verdict.contests == on_the_rest.contests


def test_no_method_of_the_best_recipe_is_ruled_out_for_want_of_its_partner(registry):
    fleet = planted_fleet(12, "ittc78", Noise(0.003, 0.001, 0.001), registry=registry)
    fleet[0] = without_low_speeds(fleet[0])
    verdict = towtank.compare(fleet, ["ittc78", "ittc57", "marintek"]).verdict
    assert verdict.best.name == "ittc78"
    labels = verdict.best.recipe.labels()
    assert [s for s, support in verdict.stages.items() if labels[s] in support.ruled_out] == []


def test_a_mixture_is_best_only_if_it_clearly_wins_and_never_counts_twice(registry):
    mixture = towtank.load_recipe(TRUTH, wake_scaling="none")
    fleet = planted_fleet(12, mixture, Noise(0.005, 0.002, 0.002), registry=registry)
    best = towtank.compare(fleet, TRUTH, vary="wake_scaling").verdict.best
    assert (best.name, best.recipe.labels()) == ("best", mixture.labels())
    twice = towtank.load_recipe("ittc78", correlation="holtrop78")
    fleet = planted_fleet(10, twice, Noise(0, 0, 0), registry=registry)
    study = towtank.compare(fleet, twice, correlation="none,holtrop78")
    assert study.ranking(1, "calibrated")[0].recipe.labels() == twice.labels()
    assert study.verdict.best.recipe.labels()["correlation"] == "none"


def test_an_implausible_factor_is_a_warning(ships):
    assert "outside the usual" not in messages(towtank.compare(ships, TRUTH))
    study = towtank.compare([with_power_times(ship, 1.25 / C_P) for ship in ships], TRUTH)
    assert "outside the usual 0.85 to 1.2" in messages(study)


def test_a_large_fleet_keeps_its_trend_between_its_bins(monkeypatch, registry):
    archive = Archive(length_slope=-0.25, two_draughts=1, ballast_bias=0.1, **EXACT)
    fleet = planted_archive(24, archive, registry=registry)
    monkeypatch.setattr(bins, "MOST_BINS", 32)
    verdict = towtank.compare(fleet, TRUTH, vary="correlation", by="condition").verdict
    assert (verdict.cases, verdict.hulls, verdict.best.name) == (48, 24, TRUTH)
    assert TRUTH in verdict.stages["correlation"].supported


@pytest.fixture(scope="module")
def population():
    return Population(70, recipe=[TRUTH, "marintek"], vary="wake_scaling")


@pytest.mark.parametrize("name", ["a trend in length", "sisters"])
def test_simulated_archives_keep_the_truth_and_their_promise(population, name):
    figures = tally(population, ARCHIVES[name], 16, 40, fresh_hulls=30)
    assert np.sum(figures["method_lost"]) <= 6  # a true 7 % stays within this in 98 % of samples
    assert 0.92 <= np.mean(figures["covered"]) <= 0.98
    assert np.mean(figures["wrong_wake_scaling"]) > 0.1
