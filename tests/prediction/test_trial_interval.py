"""A calibrated recipe on the next ship: its file, its trends and the interval of a trial."""

import csv
import io
import math
import shutil

import attrs
import pytest
from pytest import approx

import towtank
from helpers import STORED, edit, run, run_json
from towtank_core.trials.factors.trends import FleetRecord, Scatter, Slope, Trends

T_20, T_10 = 2.086, 2.228  # Student's t at 0.975, from a table, for 20 and 10 degrees of freedom
POWER = Scatter(rms=0.03, hulls=24, degrees_of_freedom=20)
RPM = Scatter(rms=0.014, hulls=14, degrees_of_freedom=10)
CASE = "m2890c"


def calibrated(trends=None, **fleet):
    recipe = towtank.load_recipe("ittc78_revised", correlation="ittc78_revised:c_p=1.05")
    recipe = recipe.using(attrs.evolve(recipe.choices["correlation"], trends=trends, remark=None))
    return attrs.evolve(recipe, name="tank", fleet=FleetRecord(power=POWER, **fleet))


def length_trend(fleet_range=(50, 400)):
    slope = Slope(centre=100, fleet_range=fleet_range, c_p=-0.08, c_n=0.01)
    return Trends(slopes={"length_waterline": slope})


def messages(prediction, text):
    return [note.message for note in prediction.warnings if text in note.message]


@pytest.fixture
def saved(tmp_path):
    towtank.save_recipe(calibrated(length_trend(), rpm=RPM), tmp_path / "tank.toml")
    return tmp_path / "tank.toml"


@pytest.fixture
def by_type(tmp_path):
    return shutil.copyfile(STORED / "recipe_2.toml", tmp_path / "by_type.toml")


def test_the_half_width_is_the_rms_times_students_t():
    prediction = towtank.predict(CASE, calibrated(rpm=RPM), speeds=[15])
    interval, (point,) = prediction.trial_interval, prediction.points
    assert (interval["level"], interval["hulls"]) == (0.95, 24)
    for key, half_width in (
        ("delivered_power_kW", 0.03 * T_20),
        ("brake_power_kW", 0.03 * T_20),
        ("rpm", 0.014 * T_10),
    ):
        ends = interval["points"][0][key]
        assert math.log(ends["high"] / point[key]) == approx(half_width, rel=1e-4)
        assert math.log(point[key] / ends["low"]) == approx(half_width, rel=1e-4)


def test_the_ends_of_the_speed_are_where_the_ends_of_the_power_reach_the_stated_power():
    recipe = calibrated()
    (point,) = towtank.predict(CASE, recipe, power=20000, sea_margin=0.15).at_power
    speeds = [point["speed_interval"]["low"], point["speed_interval"]["high"]]
    slow, fast = towtank.predict(CASE, recipe, speeds=speeds).trial_interval["points"]
    assert slow["brake_power_kW"]["high"] == approx(20000 / 1.15)
    assert fast["brake_power_kW"]["low"] == approx(20000 / 1.15)
    assert point["rpm_interval"] is None
    assert slow["rpm"] is None


def test_the_rpm_at_a_stated_power_has_the_scatter_at_equal_power():
    at_equal_power = Scatter(rms=0.009, hulls=14, degrees_of_freedom=10)
    recipe = calibrated(rpm=RPM, rpm_at_equal_power=at_equal_power)
    (point,) = towtank.predict(CASE, recipe, power=20000).at_power
    assert math.log(point["rpm_interval"]["high"] / point["rpm"]) == approx(0.009 * T_10, rel=1e-4)


def test_an_end_of_the_speed_out_of_the_tests_reach_is_null():
    fastest = towtank.predict(CASE, calibrated()).points[-1]["speed_knots"]
    power = towtank.predict(CASE, calibrated(), speeds=[1.025 * fastest]).brake_power / 1e3
    prediction = towtank.predict(CASE, calibrated(), power=power)
    assert prediction.at_power[0]["speed_interval"]["high"] is None
    assert prediction.at_power[0]["speed_interval"]["low"] < 1.025 * fastest
    assert messages(prediction, "the high end of the speed's interval")


def test_without_a_calibration_there_is_no_interval_and_uncertainty_says_what_it_covers():
    document = run_json("predict", CASE, "--power", 20000)
    assert document["trial_interval"] is None
    assert document["trends"] is None
    assert document["at_power"][0]["speed_interval"] is None
    printed = run("predict", "invented_waves", "--uncertainty", "--samples", 100).stdout
    assert "cover the model tests alone" in " ".join(printed.split())
    assert "calibrate --save" in " ".join(printed.split())


def test_the_monte_carlo_is_not_added_to_the_trial_interval():
    with_samples = towtank.predict("invented_waves", calibrated(), uncertainty=True, samples=100)
    alone = towtank.predict("invented_waves", calibrated())
    assert with_samples.trial_interval == alone.trial_interval


def test_the_file_keeps_everything_and_a_plain_recipe_stays_in_format_1(saved, tmp_path):
    recipe = towtank.load_recipe(saved)
    assert recipe == calibrated(length_trend())
    assert recipe.fleet == FleetRecord(power=POWER, rpm=RPM)
    assert saved.read_text().startswith("format = 2\n")
    towtank.save_recipe(towtank.load_recipe("ittc78"), tmp_path / "plain.toml")
    assert (tmp_path / "plain.toml").read_text().startswith("format = 1\n")


@pytest.mark.parametrize(
    ("right", "wrong", "error"),
    [
        ("format = 2", "format = 1", "needs `format = 2`"),
        ("format = 2", "format = 3", "newer than this towtank reads \\(2\\)"),
        ("rms = 0.03", "rms = 3", "fleet.power.rms: .* write a fraction"),
        ("rms = 0.03", "rms = -0.03", "fleet.power.rms: should be greater"),
        ("hulls = 24", "huls = 24", "fleet.power.huls: unknown key; did you mean 'hulls'"),
        ("hulls = 24", "hulls = 12", "degrees_of_freedom: should be from 1 to"),
        ('by = "type"', "", "trends.by: required"),
        ("0.55,", "0.95,", "fleet.ranges.block_coefficient: write the least value first"),
        ("slopes.length_waterline", "slopes.length", "length_waterline"),
    ],
)
def test_a_bad_calibration_in_a_file_is_refused(by_type, right, wrong, error):
    edit(by_type, right, wrong)
    with pytest.raises(towtank.InputError, match=error):
        towtank.load_recipe(by_type)


def test_a_method_edited_in_the_file_ends_the_interval(saved):
    edit(saved, 'method = "townsin"', 'method = "none"')
    prediction = towtank.predict(CASE, saved)
    assert prediction.trial_interval is None
    assert messages(prediction, "edited after its calibration")


def test_a_changed_stage_ends_the_interval_and_a_changed_correlation_the_trends(saved):
    unchanged = towtank.predict(CASE, saved, roughness="townsin")
    assert unchanged.trial_interval
    assert not messages(unchanged, "no trial interval")
    changed = towtank.predict(CASE, saved, roughness="none")
    assert changed.trial_interval is None
    assert changed.to_dict()["trends"]
    assert messages(changed, "not calibrated with roughness=none, so there is no trial interval")
    replaced = towtank.predict(CASE, saved, correlation="none")
    assert replaced.to_dict()["trends"] is None
    assert messages(replaced, "trends in L belong to")
    assert messages(replaced, "no trial interval")


def test_no_trend_acts_unseen(saved):
    c_p = (towtank.load_case(CASE).hull.length_waterline / 100) ** -0.08
    document = run_json("predict", CASE, "--recipe", saved, "--explain", "--speeds", 15)
    steps = {step["symbol"]: step["values"][0] for step in document["explain"]}
    assert (steps["C_P0"], steps["f_P(L)"], steps["C_P"]) == approx((1.05, c_p, 1.05 * c_p))
    assert document["trends"]["c_p"] == approx(c_p)
    (trends,) = document["provenance"]["trends"].values()
    assert trends["slopes"]["length_waterline"]["c_p"] == -0.08
    assert "trends in L" in " ".join(run("predict", CASE, "--recipe", saved).stdout.split())


def test_a_ship_outside_the_range_of_a_trend_is_warned_of_once():
    recipe = calibrated(length_trend((50, 100)), ranges={"length_waterline": (50, 100)})
    assert len(messages(towtank.predict(CASE, recipe, power=[18000, 20000]), "ship's L")) == 1


@pytest.mark.parametrize(
    ("least", "largest", "warnings"),
    [(0.5, 1.5, 0), (0.5, 0.95, 0), (0.5, 0.9, 1), (1.01, 1.01, 0), (1.3, 4, 1)],
)
def test_constant_factors_warn_only_well_outside_the_fleet(least, largest, warnings):
    length = towtank.load_case(CASE).hull.length_waterline
    recipe = calibrated(ranges={"length_waterline": (least * length, largest * length)})
    assert len(messages(towtank.predict(CASE, recipe), "well outside")) == warnings


@pytest.mark.parametrize(
    ("labels", "cure"), [({}, '\\[labels\\]\ntype = "tanker"'), ({"type": "tug"}, 'case\'s "tug"')]
)
def test_factors_by_a_label_need_that_label(by_type, labels, cure):
    case = towtank.load_case(CASE).model_copy(update={"labels": labels})
    with pytest.raises(towtank.NotApplicable, match=cure) as raised:
        towtank.predict(case, by_type)
    assert "would work" not in str(raised.value)


def test_the_other_commands_apply_the_trends_and_say_so(saved):
    c_p = 1.05 * (towtank.load_case("invented_waves").hull.length_waterline / 100) ** -0.08
    plain = towtank.predict("invented_waves", "ittc78_revised").delivered_power
    study = towtank.compare("invented_waves", saved)
    assert study.provenance["trends"]
    assert towtank.predict("invented_waves", saved).delivered_power == approx(c_p * plain)
    printed = run("waves", "invented_waves", "--hs", 2, "--tz", 7, "--recipe", saved).stdout
    assert "trends in L" in " ".join(printed.split())
    assert run_json("trials", "invented_trial", "--recipe", saved)["provenance"]["trends"]


def test_a_recipe_saved_by_compare_gives_the_scatter_that_it_found(tmp_path):
    best = towtank.compare("invented_fleet", "ittc78_revised").verdict.best
    towtank.save_recipe(best.with_factors(), tmp_path / "tank.toml")
    interval = towtank.predict("invented_waves", tmp_path / "tank.toml").trial_interval
    assert interval["hulls"] == 24
    assert interval["power_scatter"]["rms"] == approx(best.held_out_power_rms, rel=0.02)


def test_the_tables_and_the_report_have_the_interval(saved, tmp_path):
    arguments = ("predict", CASE, "--recipe", saved, "--speeds", 15, "--power", 20000)
    document = run_json(*arguments)

    def first_row(table):
        printed = run(*arguments, "--format", "csv", "--table", table).stdout
        return next(csv.DictReader(io.StringIO(printed)))

    power = document["trial_interval"]["points"][0]["brake_power_kW"]
    assert float(first_row("points")["trial_brake_power_kW_high"]) == approx(power["high"])
    speed = document["at_power"][0]["speed_interval"]
    assert float(first_row("at power")["trial_speed_knots_low"]) == approx(speed["low"])
    printed = run(
        *arguments, "--report", tmp_path / "report.html", "--plot", tmp_path / "plot.svg"
    ).stdout
    assert printed.index(f"{speed['low']:.3f}") < printed.index("Prediction")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert f"{power['high']:.0f}" in report
    assert "95 % of trials, from 24 hulls" in (tmp_path / "plot.svg").read_text("utf-8")
