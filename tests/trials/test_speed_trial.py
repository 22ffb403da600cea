"""A whole speed trial: a planted ship comes back, and whatever is not used is named."""

import pickle

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import column, copy_example, edit, messages_of, run, run_json
from invented import KNOT, PLAIN, SHIP, wave_runs
from sailed import TRUE, Day, ballast_case, calm_resistance, propelled
from towtank import InputError
from towtank_core.speed_trial.document import TrialDict, TrialRunDict

WIND = {"coefficients": "tanker_ballast", "anemometer_height": 35}
HEAD = "setting,V [kn],n [rpm],P_D [kW]"


@pytest.fixture
def reduce(tmp_path):
    def reduce(text, **keys):
        (tmp_path / "runs.csv").write_text(text, "utf-8")
        return towtank.trials(tmp_path / "runs.csv", **keys)

    return reduce


def of(rows, key):
    return np.array([row[key] for row in rows])


def errors(points):
    truth = [propelled(v, calm_resistance(v)) for v in of(points, "speed_knots") * KNOT]
    return np.c_[of(points, "delivered_power_kW") * 1e3, of(points, "rpm") / 60] / truth - 1


@pytest.mark.parametrize(
    ("day", "current", "waves", "tests"),
    [
        ({}, "iterative", "stawave2", ()),
        (
            {"waves": (1.2, 6, 110), "any_angle": True, "depth": 36},
            "iterative",
            "snnm",
            ("resistance", "open_water", "load_varying"),
        ),
        ({"tide": (0, 0, 0, 0.8)}, "mean_of_means", "stawave2", ()),
    ],
)
def test_a_planted_ship_comes_back(reduce, day, current, waves, tests):
    day = Day(**day)
    result = reduce(
        day.table(),
        case=ballast_case(*tests),
        recipe=towtank.load_recipe(**TRUE),
        wind=WIND,
        current=current,
        conditions={"day": {"volume": 33768}, "methods": {"wave_resistance": waves}},
    )
    assert np.abs(errors(result["points"])).max() < 0.003
    assert result["warnings"] == []
    assert result["load_sources"]["xi_n"] == (
        "the case's load-varying test" if tests else "the case's chain"
    )
    runs = result["runs"]
    changes = [
        of(runs, f"{step}_power_correction_kW") for step in ("load", "depth", "displacement")
    ]
    assert of(runs, "measured_power_kW") + sum(changes) == approx(of(runs, "power_kW"))
    assert of(runs, "true_wind_speed_m_s") == approx(8, abs=0.01)
    if current == "iterative":
        assert of(runs, "current_knots") == approx(
            [day.current(hour) / KNOT for hour in day.hours], abs=0.03
        )


def tidal(hours=(0, 1, 2.5, 3.5, 4.5, 6, 7, 8.5), speeds=(12, 14, 15, 16)):
    """The formula sheet's invented check."""
    rows = [f"{HEAD},time [h]"]
    for number, (hour, speed) in enumerate(zip(hours, np.repeat(speeds, 2), strict=True)):
        ground = speed + (-1) ** number * Day().current(hour) / KNOT
        rows.append(f"{number // 2},{ground},{5 * speed},{500 + 2 * speed**3.2},{hour}")
    return "\n".join(rows)


def test_the_iterative_method_takes_out_a_tide_that_the_means_leave_in(reduce):
    result = reduce(tidal(), current="iterative")
    assert of(result["runs"], "ground_speed_knots")[:2] == approx([12.7, 11.1613], abs=5e-5)
    assert of(result["points"], "speed_knots") == approx([12, 14, 15, 16], abs=1e-5)
    assert "use --current iterative" in messages_of(reduce(tidal()))


def test_the_iterative_method_refuses_what_it_cannot_do(reduce):
    with pytest.raises(InputError, match="four double runs and three settings"):
        reduce(tidal((0, 1, 2, 3, 4, 5), (12, 14, 16)), current="iterative")
    with pytest.raises(InputError, match="needs the column time"):
        reduce(tidal().replace("time [h]", "note"), current="iterative")
    with pytest.raises(towtank.PredictionError, match="--current mean_of_means"):
        reduce(tidal().replace(str(500 + 2 * 16**3.2), "3000"), current="iterative")


def one_run(columns, values):
    return f"{HEAD},{columns}\na,15,80,9000,{values}\n"


WAVES = "wave_height [m],wave_period [s],wave_angle [deg]"


@pytest.mark.parametrize(
    ("columns", "values", "keys", "said"),
    [
        ("depth [m]", "40", {}, "depth: not used, as shallow_water=lackenby needs ship.breadth"),
        ("water_temperature [°C]", "25", {}, "ship.wetted_surface, η_D"),
        (
            "water_temperature [°C]",
            "0",
            {"conditions": {"load": {"eta_d": 0.7}}},
            "water_temperature: not used",
        ),
        (
            "depth [m]",
            "40",
            {"case": SHIP.case("resistance"), "conditions": {"load": {"eta_d": 0.7}}},
            "gives no η_D and ξ",
        ),
        (WAVES, "1,6,0", {}, "wave_height, wave_period, wave_angle: not used"),
        ("wave_height [m]", "1", {"case": SHIP.case()}, "needs the column wave_angle"),
        (
            "wave_height [m],wave_angle [deg]",
            "1,0",
            {"case": SHIP.case(), "conditions": {"ship": {"bow_length": 40}}},
            "wave_period; these would work, as --use wave_resistance=METHOD: stawave1",
        ),
        ("depth", "40", {}, "has no unit"),
        (
            WAVES,
            "2.2,6,0",
            {"case": SHIP.case()},
            "wave height reaches 2.2 m, beyond the limit of 2.12",
        ),
        (WAVES, "1,6,70", {"case": SHIP.case()}, "snnm takes any angle"),
        (
            "depth [m]",
            "30",
            {"case": SHIP.case()},
            "too shallow to correct for; that takes up to 35.8 m",
        ),
        (
            "wind_speed [m/s],wind_angle [deg]",
            "22,0",
            {},
            "true wind reaches 14.3 m/s, beyond the limit of 13.8",
        ),
        (
            "wind_speed [m/s],wind_angle [deg]",
            "12,0",
            {"wind": {"coefficients": "car_carrier", "frontal_area": 900, "eta_d": 0.7}},
            "rpm is not corrected",
        ),
        (
            "x",
            "0",
            {"case": SHIP.case(), "conditions": {"day": {"volume": 46000}}},
            "displacement is +2.7%",
        ),
    ],
)
def test_unused_columns_and_passed_limits_are_named(reduce, columns, values, keys, said):
    assert said in messages_of(reduce(one_run(columns, values), **keys))


@pytest.mark.parametrize(
    ("columns", "values", "conditions", "problem"),
    [
        ("depth [m]", "8", {}, "row 2, column depth"),
        ("depth (under keel) [m]", "30", {}, "whole depth"),
        ("water_temperature [°C]", "60", {}, "-2 to 40"),
        (WAVES, "12,9,0", {}, "take all the power"),
        (WAVES, "1,6,0", {"methods": {"wave_resistance": "snnm"}}, "needs ship.entrance_length"),
        ("depth [m]", "40", {"day": {"depth": 40}}, "keep one"),
        ("x", "0", {"ship": {"bow_lenght": 40}}, "did you mean 'bow_length'"),
        ("x", "0", {"wind": {"coefficients": "tanker"}}, "tanker_laden"),
        ("x", "0", {"contract": {"power": 20000}}, "beyond the trial's curve"),
    ],
)
def test_bad_conditions(reduce, columns, values, conditions, problem):
    with pytest.raises(InputError, match=problem):
        reduce(one_run(columns, values), case=SHIP.case(), conditions=conditions)


def test_displacement_and_the_users_own_slopes(reduce):
    conditions = {"ship": {"volume": 1000}, "day": {"volume": 1015}, "load": {"xi_n": 0.25}}
    result = reduce(one_run("x", "0"), conditions=conditions)
    assert result["points"][0]["delivered_power_kW"] == approx(9000 * 0.990123)
    assert result["points"][0]["rpm"] == approx(80 / (1 + 0.25 * (1 / 0.990123 - 1)))
    assert result["load_sources"]["xi_n"] == "the user"


def test_sea_and_swell_by_the_cases_own_test(reduce):
    case = SHIP.case(waves=wave_runs(SHIP, SHIP.speeds([0.15, 0.19]), response=2000.0))
    text = one_run(f"{WAVES},heading [deg],swell_height [m]", "1,6,0,90,1.5")
    day = {"swell_period": 12, "swell_direction": 100}
    result = reduce(
        text, case=case, conditions={"day": day, "methods": {"wave_resistance": "tested"}}
    )
    per_amplitude = 2000 * 25 * 1026.021 / 999.1026  # a flat response gives 2 r m₀
    assert result["runs"][0]["wave_resistance_kN"] == approx(
        per_amplitude * (1 + 1.5**2) / 8e3, rel=0.005
    )


def test_the_speed_at_the_contract_power_and_draught(reduce):
    recipe, knots = towtank.load_recipe(**PLAIN | {"form_factor": "prohaska"}), [14, 16, 17.5, 19]
    trial = towtank.predict(ballast_case(), recipe, speeds=knots)
    rows = zip(
        knots, 1.01 * column(trial, "rpm"), 1.04 * column(trial, "delivered_power_kW"), strict=True
    )
    power, n = SHIP.truth(17 * KNOT / 5)
    contract = {
        "case": SHIP.case(),
        "power": 1.04 * 1.15 * power / 970,
        "power_kind": "P_B",
        "sea_margin": 0.15,
    }
    text = "\n".join([HEAD, *(f"{v},{v},{rpm},{p}" for v, rpm, p in rows)])
    (speed,) = reduce(text, case=ballast_case(), recipe=recipe, conditions={"contract": contract})[
        "contract"
    ]["at_power"]
    assert (speed["speed_knots"], speed["calm_water_rpm"]) == approx((17, 1.01 * 60 * n), rel=5e-4)


def test_the_bundled_trial_feeds_its_case_and_is_drawn(tmp_path):
    folder, page = copy_example("invented_trial", tmp_path), tmp_path / "report.html"
    done = run("trials", folder, "-o", folder / "trials.csv", "--report", page)
    assert "Invented" in done.stderr
    assert all(
        part in page.read_text("utf-8")
        for part in ("The current", "Speed and power", "Lackenby 1963")
    )
    edit(folder / "case.toml", "[resistance]", '[trials]\nfile = "trials.csv"\n[resistance]')
    score = towtank.predict(folder, **TRUE).trials
    assert max(score.power_rms, score.rpm_rms) < 0.003
    assert "is an input" in run("trials", folder, "-o", folder / "runs.csv", status=2).stderr
    flags = ("--current", "mean_of_means", "--use", "shallow_water=raven", "--xi-n", 0.2)
    result = run_json("trials", folder / "trial.toml", *flags)
    assert (result["methods"]["shallow_water"], result["runs"][0]["xi_n"]) == ("raven", 0.2)
    edit(folder / "trial.toml", "format = 1", "format = 2")
    assert "newer" in run("trials", folder, status=2).stderr


def test_the_winds_coefficients_are_given_once_and_an_argument_overrides_them(reduce):
    text = one_run("wind_speed [m/s],wind_angle [deg]", "12,0")
    method = {"methods": {"wind_coefficient": "ittc:ship=car_carrier"}}
    wind = {"coefficients": "tanker_laden", "frontal_area": 900, "eta_d": 0.7}
    result = reduce(text, conditions=method, wind=wind)
    assert result["methods"]["wind_coefficient"] == "ittc:ship=tanker_laden"
    with pytest.raises(InputError, match="not both"):
        reduce(text, conditions=method | {"wind": wind})


def trial_file(folder, keys):
    (folder / "runs.csv").write_text(one_run("wind_speed [m/s],wind_angle [deg]", "12,0"), "utf-8")
    path = folder / "trial.toml"
    path.write_text(f'format = 1\nruns.file = "runs.csv"\n{keys}\n', "utf-8")
    return path


def test_a_flag_overrides_a_load_factor_that_the_file_gives_under_wind(tmp_path):
    wind = 'wind = { coefficients = "tanker_laden", frontal_area = 900, eta_d = 0.7, xi_n = 0.2 }'
    (first_run,) = run_json("trials", trial_file(tmp_path, wind), "--eta-d", 0.6)["runs"]
    assert (first_run["eta_d"], first_run["xi_n"]) == (0.6, 0.2)


def test_a_later_method_overrides_the_files_wind_coefficients(tmp_path):
    wind = 'wind = { coefficients = "tanker_laden", frontal_area = 900, eta_d = 0.7 }'
    flags = ("--use", "wind_coefficient=ittc:ship=car_carrier")
    methods = run_json("trials", trial_file(tmp_path, wind), *flags)["methods"]
    assert methods["wind_coefficient"] == "ittc:ship=car_carrier"


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ('wind = "tanker_laden"', "wind: should be a section"),
        ('methods = "snnm"', "methods: should be a section"),
        ("load = 0.7", "load: should be a section"),
        ("contract = 9000", "contract: should be a section"),
        ('residual_torque = "yes"', "residual_torque: should be true or false"),
        ("case = 3", "case: should be a name or a path"),
        ("contract.case = 3", "contract.case: should be a name or a path"),
        ('contract.case = "kcs"', "needs a case for the trial's too"),
        ('cse = "kcs"', "cse: unknown key; did you mean 'case'"),
        ('contract.cse = "kcs"', "contract.cse: unknown key; did you mean 'case'"),
    ],
)
def test_slips_in_a_trial_file_are_named(tmp_path, keys, problem):
    message = run("trials", trial_file(tmp_path, keys), status=2).stderr
    assert "trial.toml" in message
    assert problem in message


def test_the_result_is_a_dict_of_the_declared_keys_that_can_be_stored_and_drawn(tmp_path):
    result = towtank.trials("invented_trial", current="mean_of_means")
    assert isinstance(result, dict)
    assert result.keys() == TrialDict.__required_keys__
    assert result["runs"][0].keys() == TrialRunDict.__required_keys__
    restored = pickle.loads(pickle.dumps(result))
    assert restored == result
    towtank.save_plot(restored, tmp_path / "trial.svg")
    assert "Added resistance" in (tmp_path / "trial.svg").read_text("utf-8")
