"""`calibrate` on an untidy archive: hulls, trends, groups, outliers and the next ship's scatter."""

import attrs
import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, messages_of, run
from planted import C_N, C_P, Noise, planted_fleet
from towtank.output.figures.calibration import calibration_panels
from towtank.output.view import notice_text
from towtank.output.views.calibration import answer, calibration_view
from towtank_core import Note

RECIPE = "ittc78_revised"
SLOPE = -0.3  # of ln C_P in ln L


@pytest.fixture(scope="module")
def ships(registry):
    return planted_fleet(12, RECIPE, Noise(0.01, 0.003, 0.002), registry=registry)


@pytest.fixture(scope="module")
def exact(registry):
    return planted_fleet(3, RECIPE, Noise(0, 0, 0), registry=registry)


@pytest.fixture(scope="module")
def sloping(ships):
    return [scaled(ship, (ship.ship.length_waterline / 200) ** SLOPE) for ship in ships]


@pytest.fixture(scope="module")
def with_trends(sloping):
    return calibrated(sloping, trends=True)


@pytest.fixture(scope="module")
def two_types(ships):
    tankers = [scaled(ship, 1.08).replace(labels={"type": "tanker"}) for ship in ships[:6]]
    return [*tankers, *(ship.replace(labels={"type": "ferry"}) for ship in ships[6:])]


def scaled(ship, power, name=None):
    """The same ship with more power on trial, and the rpm that goes with it."""
    trials = ship.trials
    ship = changed(ship, "trials", P_D=trials.P_D * power, n=trials.n * power ** (1 / 3))
    return ship.replace(name=name or ship.name)


def calibrated(fleet, recipe=RECIPE, fit="c_p,c_n", **options):
    return towtank.calibrate(fleet, recipe, fit=fit, **options)


def said(calibration):
    return answer(calibration).replace("\u00a0", " ")


def verdict_of(fleet, **options):
    return towtank.compare(fleet, RECIPE, **options).verdict


def power_of(case, recipe):
    return towtank.predict(case, recipe).trials.power


def test_compare_and_calibrate_agree_on_sisters_and_two_draughts(ships):
    sisters = [
        scaled(ships[0], 1.04, "sister"),
        changed(scaled(ships[0], 0.9, "b"), "trials", n=None),
    ]
    draughts = [ship.replace(hull="H1") for ship in ships[1:3]]
    fleet = [sisters[0], *draughts, ships[0], *ships[3:], sisters[1]]
    named = next(recipe for recipe in verdict_of(fleet).recipes if recipe.name == RECIPE)
    calibration = calibrated(fleet)
    document = calibration.to_dict()
    assert document["hulls"] == named.hulls == 11
    assert calibration.fitted == approx({"c_p": named.c_p, "c_n": named.c_n}, rel=1e-7)
    assert document["held_out"]["left_out"] == "hull"
    assert document["held_out"]["power_rms"] == approx(named.held_out_power_rms, abs=1e-5)
    assert document["held_out"]["rpm_rms"] == approx(named.held_out_rpm_rms, abs=1e-5)
    record = named.with_factors().fleet
    assert calibration.recipe.fleet.power.model_dump() == approx(
        record.power.model_dump(), abs=1e-5
    )
    assert calibration.recipe.fleet.rpm.model_dump() == approx(record.rpm.model_dump(), abs=1e-5)


def test_the_cases_of_a_hull_share_the_weight_of_one_ship(exact):
    fleet = [scaled(exact[0], 1.21, name) for name in "abc"] + [exact[1]]
    assert calibrated(fleet).fitted["c_p"] == approx(1.1 * C_P)


@pytest.mark.parametrize(
    ("fit", "parameters"),
    [("c_a", 1), ("c_p,c_n", 1), ("delta_cfc,delta_wc", 1), ("c_p,correlation.delta_wc", 2)],
)
def test_nine_sisters_promise_no_more_than_their_three_designs(ships, fit, parameters):
    designs = calibrated(ships[:3], fit=fit)
    # Each design's sisters have the same power on average. Identical cases would count once.
    powers = {"a": 1 / 1.0001, "b": 1, "c": 1.0001}
    nine = [scaled(ship, powers[key], ship.name + key) for key in powers for ship in ships[:3]]
    sisters = calibrated(nine, fit=fit)
    document = sisters.to_dict()
    assert sisters.fitted == approx(designs.fitted, rel=1e-4)
    assert document["standard_error"] == approx(designs.to_dict()["standard_error"], rel=1e-3)
    assert sisters.recipe.fleet.power.rms == approx(designs.recipe.fleet.power.rms, rel=1e-3)
    assert sisters.recipe.fleet.power.degrees_of_freedom == approx(3 - parameters)
    assert "count as one hull" in messages_of(document)
    assert "3 hulls (9 cases)" in said(sisters)
    assert "too few to trust" in said(sisters)


def test_one_hull_gives_no_interval_and_drops_an_earlier_one(ships):
    earlier = calibrated(ships[:3]).recipe
    in_one_case = changed(ships[0], "trials", ship=("A", "A", "B", "B"))
    for fleet in ([ships[0], scaled(ships[0], 1.01, "sister")], in_one_case):
        calibration = calibrated(fleet, earlier)
        assert calibration.recipe.fleet is None
        assert "gives no interval" in said(calibration)


def test_a_planted_trend_is_found_as_compare_finds_it(sloping, with_trends):
    document, verdict = with_trends.to_dict(), verdict_of(sloping)
    along_length = document["trends"][0]
    assert along_length["low"] < SLOPE < along_length["high"] < 0
    for trend, expected in zip(document["trends"], verdict.to_dict()["trends"], strict=True):
        assert trend == approx(expected, abs=1e-8)
    assert document["held_out"]["power_rms"] == approx(verdict.best.held_out_power_rms)
    constant = calibrated(sloping).to_dict()["held_out"]["power_rms"]
    assert document["held_out_with_constant_factors"]["power_rms"] == approx(constant, abs=1e-4)
    expected = verdict.best.with_factors()
    assert power_of(sloping[0], with_trends.recipe) == approx(power_of(sloping[0], expected))
    assert with_trends.recipe.fleet.power.model_dump() == approx(expected.fleet.power.model_dump())
    assert "Trend of C_P with length" in [panel.title for panel in calibration_panels(with_trends)]


def test_trends_are_advised_only_where_they_help(ships, sloping, exact):
    assert "add --trends" in said(calibrated(sloping))
    assert "--trends" not in said(calibrated(ships))
    assert "The trends do not lower the error" in said(calibrated(exact, trends=True))


def test_fitting_trends_again_gives_the_same_recipe(sloping, with_trends):
    again = calibrated(sloping, with_trends.recipe, trends=True)
    assert power_of(sloping[0], again.recipe) == approx(power_of(sloping[0], with_trends.recipe))
    assert again.recipe.fleet.power.rms == approx(with_trends.recipe.fleet.power.rms)
    assert again.to_dict()["before"] == approx(with_trends.to_dict()["in_sample"])
    assert again.recipe.name == f"{RECIPE}, calibrated"


@pytest.mark.parametrize("fit", ["c_p,c_n", "c_a"])
def test_other_fits_keep_the_trends_and_renew_the_scatter(sloping, with_trends, fit):
    again = calibrated(sloping[:9], with_trends.recipe, fit)
    trends = with_trends.recipe.choices["correlation"].trends
    assert again.recipe.choices["correlation"].trends == trends
    assert again.recipe.fleet.power.hulls == 9
    assert "keeps the trends" in messages_of(again.to_dict())


def test_each_group_gets_its_own_factors_and_the_recipe_keeps_them(two_types, tmp_path):
    calibration = calibrated(two_types, by="type")
    ferries, tankers = calibration.groups
    assert (
        ferries.c_p.low < C_P < ferries.c_p.high < tankers.c_p.low < 1.08 * C_P < tankers.c_p.high
    )
    assert ferries.c_n.value == approx(C_N, abs=0.01)
    for group, expected in zip(
        calibration.groups, verdict_of(two_types, by="type").groups, strict=True
    ):
        assert group.c_p.to_dict() == approx(expected.c_p.to_dict())
    towtank.save_recipe(calibration.recipe, tmp_path / "tank.toml")
    ratio = power_of(two_types[0], tmp_path / "tank.toml") / power_of(two_types[0], RECIPE)
    assert ratio == approx(tankers.c_p.value, rel=1e-3)
    with_both = calibrated(two_types, tmp_path / "tank.toml", trends=True)
    assert said(with_both).startswith("For tank.toml, the trials of 12 hulls")
    assert "Factors by type lower the error" in said(with_both)
    after = 100 * with_both.to_dict()["held_out"]["power_rms"]
    assert said(with_both).count(f"to {after:.1f} % in power") == 2  # each is judged with the other
    with pytest.raises(towtank.InputError, match="by 'type' already"):
        calibrated(two_types, calibration.recipe, by="yard")


@pytest.mark.parametrize(
    ("size", "options", "problem"),
    [
        (3, {"fit": "c_a", "trends": True}, "--trends .* takes --fit c_p,c_n"),
        (3, {"fit": "c_n", "by": "type"}, "--by .* takes --fit c_p,c_n"),
        (3, {"by": "tpye"}, "did you mean 'type'"),
        (2, {"trends": True}, "takes 3 hulls or more"),
        (3, {"fit": "c_p", "trends": True, "correlation": "ittc57:c_np=1.01"}, "if it has c_np"),
    ],
)
def test_what_cannot_be_combined_is_refused(two_types, size, options, problem):
    with pytest.raises(towtank.InputError, match=problem):
        calibrated(two_types[:size], **options)


@pytest.mark.parametrize("options", [{}, {"trends": True}, {"fit": "c_a"}])
def test_an_outlier_is_kept_and_the_error_without_it_is_that_of_excluding_it(ships, options):
    fleet = [scaled(ships[0], 1.2), *ships[1:]]
    calibration = calibrated(fleet, **options)
    without = calibrated(fleet, exclude="ship 1", **options)
    assert (calibration.outliers, calibration.hulls) == (["ship 1"], 12)
    assert calibration.to_dict()["outlier_errors"]["held_out_power_rms_without"] == approx(
        without.to_dict()["held_out"]["power_rms"], abs=1e-5
    )
    assert '--exclude "ship 1"' in said(calibration)
    assert "Left out: ship 1." in said(without)
    assert "ship 1" in calibration_panels(calibration)[0].series[-1].texts


def test_one_ship_that_no_factor_fits_does_not_stop_the_rest(ships):
    doubled = calibrated([scaled(ships[0], 2), *ships[1:]])
    assert doubled.outliers == ["ship 1"]
    assert "ship 1: no c_p and c_n within reason" in messages_of(doubled.to_dict())
    far_off = calibrated([scaled(ships[0], 4), *ships[1:3]])
    assert [failed.case for failed in far_off.failed_cases] == ["ship 1"]
    assert far_off.fitted == approx(calibrated(ships[1:3]).fitted)


def test_an_implausible_c_p_is_a_warning(exact):
    assert "outside the usual" not in messages_of(calibrated(exact).to_dict())
    low = calibrated([scaled(ship, 0.75) for ship in exact])
    assert "outside the usual 0.85 to 1.2" in messages_of(low.to_dict())


def test_a_warning_that_cases_share_is_said_once(exact):
    note = Note("out_of_range", "too fast").about_method("form_factor", "given")
    warnings = [note.about_case(ship.name) for ship in exact]
    view = calibration_view(attrs.evolve(calibrated(exact), warnings=warnings))
    assert [notice_text(notice) for notice in view.notices] == [
        "warning (out_of_range): ship 1, ship 2, ship 3: form_factor=given: too fast"
    ]


def test_a_sister_without_rpm_counts_for_the_power(exact):
    trials = exact[0].trials
    is_second = np.arange(4) >= 2
    sisters = changed(
        exact[0],
        "trials",
        ship=("A", "A", "B", "B"),
        P_D=trials.P_D * np.where(is_second, 1.21, 1),
        n=np.where(is_second, np.nan, trials.n),
    )
    document = calibrated(sisters).to_dict()
    assert document["fitted"] == approx({"c_p": 1.1 * C_P, "c_n": 1.1 ** (1 / 3) * C_N})
    assert [ship["fitted"] is None for ship in document["ships"]] == [False, True]


def test_a_tidy_fleet_takes_one_screen_and_names_its_recipe():
    use = "--use", "wake_scaling=none"
    result = run("calibrate", "invented_fleet", "--recipe", RECIPE, "--fit", "c_p,c_n", *use)
    assert result.stdout.startswith(f"For {RECIPE} with wake_scaling=none, the trials of 24 hulls")
    assert len(result.stdout.splitlines()) < 30
