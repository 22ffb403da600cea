"""A trial's record is checked against physics, and a sound record stays quiet.

The invented ship has P = 2.9 V³ in kW and knots, so it makes 14.59 kn at 9000 kW.
"""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import messages_of, run
from invented import KNOT
from towtank import InputError
from towtank.output.figures.trials import trial_panels

CONTRACT_SPEED = (9000 / 2.9) ** (1 / 3)
SETTING = np.repeat([55, 70, 70, 85, 100], 2)
SPEED = np.repeat([12.5, 13.6, 13.6, 14.6, 15.2], 2)
HOURS = 1.25 * np.arange(10)
HEADING = np.tile([30.0, 210.0], 5)
SHIP = {
    "length_perpendiculars": 180,
    "breadth": 32,
    "draught_fore": 11,
    "draught_aft": 11,
    "volume": 50700,
    "wetted_surface": 8400,
    "midship_coefficient": 0.98,
}
LOAD = {"eta_d": 0.7, "xi_p": -0.15, "xi_n": 0.22}
WIND = {"coefficients": "tanker_laden", "frontal_area": 700, "anemometer_height": 35}
WAVES = {"wave_height [m]": 1.4, "wave_period [s]": 6, "wave_angle [deg]": [10, 190]}


def tide(hours=HOURS):
    """The current towards 30° [kn]."""
    return 0.2 - 0.9 * np.cos(2 * np.pi * hours / 12.42)


def ground_speed(heading=HEADING):
    return SPEED + tide() * np.cos(np.radians(heading - 30))


def relative_wind(true_wind):
    """From the true wind by the compass, as a complex number [m/s]."""
    return true_wind * np.exp(-1j * np.radians(HEADING)) + ground_speed() * KNOT


def wind_columns(wind):
    return {"wind_speed [m/s]": np.abs(wind), "wind_angle [deg]": np.degrees(np.angle(wind))}


def with_cell(values, text, row=3):
    cells = np.resize(values, 10).tolist()
    cells[row] = text
    return cells


@pytest.fixture
def reduce(tmp_path):
    """Reduce the planted runs with more columns. A short column is repeated, and None drops one."""

    def reduce(columns, current="iterative", **conditions):
        planted = {
            "setting": SETTING,
            "time [h]": HOURS,
            "heading [deg]": HEADING,
            "V [kn]": ground_speed(),
            "n [rpm]": 6.2 * SPEED,
            "P_S [kW]": 2.9 * SPEED**3,
        }
        table = {
            header: np.resize(values, 10)
            for header, values in (planted | columns).items()
            if values is not None
        }
        rows = [table, *zip(*table.values(), strict=True)]
        path = tmp_path / "runs.csv"
        path.write_text("\n".join(",".join(map(str, row)) for row in rows), "utf-8")
        usual = {"ship": SHIP, "load": LOAD, "contract": {"power": 9000}}
        return towtank.trials(path, current=current, conditions=usual | conditions)

    return reduce


def contract_speed(result):
    return result["contract"]["at_power"][0]["speed_knots"]


def of_runs(result, key):
    return [row[key] for row in result["runs"]]


def only_warning(result):
    (warning,) = result["warnings"]
    return warning["message"]


@pytest.mark.parametrize("name", ["wave", "swell"])
@pytest.mark.parametrize(
    ("column", "degrees", "cure"),
    [
        ("direction", [10, 190], "angle"),
        ("direction", [10, 170], "angle"),
        ("direction", [-20, 160], "angle"),
        ("angle", 40, "direction"),
        ("angle", 200, "direction"),
        ("angle", 65, "direction"),
        ("angle", 270, "direction"),
    ],
)
def test_a_sea_that_turns_with_the_ship_is_named(reduce, name, column, degrees, cure):
    sea = {f"{name}_height [m]": 1.4, f"{name}_period [s]": 6, f"{name}_{column} [deg]": degrees}
    messages = messages_of(reduce(sea, current="mean_of_means"))
    assert f"name the column {name}_{cure}" in messages
    assert "row 3, the double run at setting '55' (and 4 more)" in messages


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"wave_angle [deg]": [10, 170]},
        {"wave_angle [deg]": None, "wave_direction [deg]": 40},
        {"wave_angle [deg]": None, "wave_direction [deg]": [355, 5]},
        {"wave_direction [deg]": 40},
        {"swell_height [m]": 0},
        {"swell_height [m]": 0, "swell_period [s]": "", "swell_angle [deg]": ""},
        {"swell_height [m]": 0, "swell_period [s]": 0, "swell_angle [deg]": 0},
    ],
)
def test_each_sound_way_to_write_one_sea_gives_the_same_speed(reduce, columns):
    result = reduce(WAVES | columns)
    assert contract_speed(result) == approx(14.75, abs=0.005)  # regression value
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"wave_direction [deg]": 220}, "wave_direction and the heading give 170° off the bow"),
        ({"wave_period [s]": [4, 14]}, "period at which the ship meets them"),
        ({"wave_height [m]": with_cell(1.4, 0.14)}, "1.4 m in one run, and 0.14 m in the other"),
        ({"wave_period [s]": 1.9}, "would break"),
        (wind_columns(relative_wind(9 * np.exp(1j * np.radians(220)))), "against the true wind"),
    ],
)
def test_other_impossible_seas_are_named(reduce, columns, said):
    assert said in messages_of(reduce(WAVES | columns))


TRUE_WIND = np.full(10, 8 * np.exp(1j * np.radians(80)))
RELATIVE_WIND = relative_wind(TRUE_WIND)


@pytest.mark.parametrize(
    ("recorded", "cause"),
    [
        (TRUE_WIND, "true wind by the compass"),
        (TRUE_WIND * np.exp(-1j * np.radians(HEADING)), "true wind off the bow"),
        (RELATIVE_WIND / KNOT, "is in knots"),
        (RELATIVE_WIND * KNOT, "is in m/s"),
        (RELATIVE_WIND * 3.6, "is in km/h"),
        (-RELATIVE_WIND, "180° for a wind from ahead"),
        (RELATIVE_WIND * np.exp(1j * np.radians(HEADING)), "wind_angle is by the compass"),
        (RELATIVE_WIND.real + 1j * np.abs(RELATIVE_WIND.imag), "from which side"),
    ],
)
def test_true_winds_that_disagree_are_named_with_their_cause(reduce, recorded, cause):
    wind = WIND | {"frontal_area": 200}
    assert cause in messages_of(reduce(wind_columns(recorded), wind=wind))


def test_the_relative_wind_corrects_what_the_true_wind_in_its_place_would_hide(reduce):
    true_wind = np.full(10, 8 * np.exp(1j * np.radians(50)))
    result = reduce(wind_columns(relative_wind(true_wind)), wind=WIND)
    assert contract_speed(result) == approx(14.71, abs=0.005)  # regression value
    assert result["warnings"] == []
    assert "true wind by the compass" in only_warning(reduce(wind_columns(true_wind), wind=WIND))


def test_one_wrong_wind_is_named_by_its_double_run(reduce):
    recorded = np.where(np.arange(10) == 6, -RELATIVE_WIND, RELATIVE_WIND)
    messages = messages_of(reduce(wind_columns(recorded), wind=WIND))
    assert "row 9, the double run at setting '85': the true wind is" in messages


def test_the_winds_side_does_not_matter_unless_the_winds_are_averaged(reduce):
    recorded = RELATIVE_WIND.real + 1j * np.abs(RELATIVE_WIND.imag)
    result = reduce(wind_columns(recorded), wind=WIND | {"anemometer_height": None})
    assert "without --anemometer-height" in only_warning(result)


def test_each_runs_own_true_wind_is_shown(reduce, tmp_path):
    speeds, directions = np.linspace(6, 9, 10), np.linspace(60, 100, 10)
    recorded = relative_wind(speeds * np.exp(1j * np.radians(directions)))
    result = reduce(wind_columns(recorded), wind=WIND)
    assert of_runs(result, "measured_true_wind_speed_m_s") == approx(speeds)
    assert of_runs(result, "measured_true_wind_direction_deg") == approx(directions)
    assert result["warnings"] == []
    listing = run("trials", tmp_path / "runs.csv").stdout.partition("The wind in each run")[2]
    assert listing.splitlines()[4].split()[-2:] == ["6.0", "60"]


@pytest.mark.parametrize("seed", range(12))
def test_a_noisy_day_with_a_shifting_wind_contradicts_nothing(reduce, seed):
    random = np.random.default_rng(seed)
    wind_from = random.uniform(0, 360) + random.normal(0, 10, 10).cumsum()
    wind_speed = np.abs(random.uniform(0, 10) + random.normal(0, 0.7, 10).cumsum())
    reading = relative_wind(wind_speed * np.exp(1j * np.radians(wind_from)))
    reading *= random.uniform(0.95, 1.15) * np.exp(1j * random.normal(0, 0.06, 10))
    columns = wind_columns(reading) | {
        "heading [deg]": HEADING + random.normal(0, 2, 10),
        "V [kn]": ground_speed() + random.normal(0, 0.04, 10),
        "P_S [kW]": 2.9 * SPEED**3 * random.normal(1, 0.007, 10),
        "n [rpm]": 6.2 * SPEED * random.normal(1, 0.005, 10),
        "wave_height [m]": random.uniform(0.4, 0.6, 10),
        "wave_period [s]": random.uniform(3.5, 4.5, 10),
        "wave_direction [deg]": 45 * np.round(wind_from / 45),
    }
    result = reduce(columns, wind=WIND | {"frontal_area": 100})
    assert [note for note in result["warnings"] if note["kind"] == "data_quality"] == []


def turned(degrees, from_run):
    heading = HEADING + degrees * (np.arange(10) >= from_run)
    return {"heading [deg]": heading, "V [kn]": ground_speed(heading)}


@pytest.mark.parametrize("degrees", [85, -90, 110])
def test_each_course_has_its_own_current(reduce, degrees):
    result = reduce(turned(degrees, from_run=6))
    assert contract_speed(result) == approx(CONTRACT_SPEED, abs=0.01)
    assert "too few runs to show a tide" in only_warning(result)
    assert of_runs(result, "current_knots")[:6] == approx(tide()[:6], abs=0.02)


def test_two_courses_with_enough_runs_need_no_warning(tmp_path):
    hours, speed = 1.1 * np.arange(16), np.repeat([12.5, 13.6, 14.6, 15.2], 4)
    heading = np.tile([30, 210], 8) + 70 * (hours > 8)
    ground = speed + tide(hours) * np.cos(np.radians(heading - 10))
    path = tmp_path / "runs.csv"
    header = "setting,time [h],heading [deg],V [kn],n [rpm],P_S [kW]"
    table = np.c_[speed, hours, heading, ground, 6.2 * speed, 2.9 * speed**3]
    np.savetxt(path, table, "%.6f", ",", header=header, comments="")
    result = towtank.trials(path, current="iterative")
    assert of_runs(result, "water_speed_knots") == approx(speed, abs=1e-4)
    assert result["warnings"] == []


def test_the_measured_current_is_drawn_and_its_misfit_is_named(reduce):
    result = reduce({"V [kn]": ground_speed() + 0.5 * (np.arange(10) == 4)})
    assert "row 6: the measured current is" in only_warning(result)
    measured = of_runs(result, "measured_current_knots")
    assert measured[4] - result["runs"][4]["current_knots"] > 0.15
    points, line = trial_panels(result.analysis)[2].series
    assert (points.label, line.label) == ("measured", "fitted tide")
    assert points.y == approx(measured)
    assert of_runs(reduce({}), "measured_current_knots") == approx(tide(), abs=1e-4)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"heading [deg]": with_cell(HEADING, 180, row=1)}, "headings are 150° apart"),
        (turned(40, from_run=4), "headings are 140° apart"),
        ({"setting": [55, 55, 70, 70, 70, 70, 70, 70, 100, 100]}, "setting was not the same"),
        ({"time [h]": HOURS / 60}, "75 s apart"),
        ({"time [h]": HOURS + 12 * (HOURS > 11)}, "13.2 h apart"),
    ],
)
def test_runs_that_make_no_double_run_are_named(reduce, columns, said):
    assert said in messages_of(reduce(columns, current="mean_of_means"))


EVERY_CONDITION = WAVES | {
    "swell_height [m]": 0.5,
    "swell_period [s]": 9,
    "swell_direction [deg]": 40,
    "depth [m]": 60,
    "water_temperature [°C]": 18,
    "water_density [kg/m3]": 1025,
    **wind_columns(RELATIVE_WIND),
}


@pytest.mark.parametrize("header", EVERY_CONDITION)
@pytest.mark.parametrize("text", ["", "?"])
def test_a_missing_cell_that_a_correction_needs_is_an_error(reduce, header, text):
    columns = EVERY_CONDITION | {header: with_cell(EVERY_CONDITION[header], text)}
    with pytest.raises(InputError, match="row 5") as error:
        reduce(columns, current="mean_of_means", wind=WIND)
    assert header in str(error.value)


def test_a_missing_period_does_no_harm_to_a_method_that_needs_none(reduce):
    keys = {"ship": SHIP | {"bow_length": 40}, "methods": {"wave_resistance": "stawave1"}}
    result = reduce(WAVES | {"wave_period [s]": with_cell(6, "")}, **keys)
    assert contract_speed(result) == contract_speed(reduce(WAVES, **keys))


@pytest.mark.parametrize(
    ("swell", "missing"),
    [
        ({"swell_height [m]": 0.5, "swell_period [s]": 9}, "swell_angle"),
        ({"swell_height [m]": 0.5, "swell_direction [deg]": 40}, "swell_period"),
        ({"swell_period [s]": 9, "swell_direction [deg]": 40}, "swell_height"),
    ],
)
def test_half_a_swell_does_not_drop_the_wind_sea(reduce, swell, missing):
    with pytest.raises(InputError, match=f"needs the column {missing}"):
        reduce(WAVES | swell)


def test_a_day_without_swell_needs_no_period(reduce):
    result = reduce(WAVES, day={"swell_height": 0, "swell_period": 0})
    assert contract_speed(result) == contract_speed(reduce(WAVES))


@pytest.mark.parametrize(
    ("columns", "keys", "cure", "already_done"),
    [
        ({"wave_height [m]": 1}, {}, "wave_angle or wave_direction", "[ship]"),
        (WAVES, {"load": {}}, "--eta-d", "[ship]"),
        (WAVES, {"ship": {}}, "[ship]", "--eta-d"),
        (wind_columns(RELATIVE_WIND), {}, "--wind-coefficients", "wind_speed"),
    ],
)
def test_a_cure_names_only_what_is_missing(reduce, columns, keys, cure, already_done):
    message = only_warning(reduce(columns, **keys))
    assert cure in message
    assert already_done not in message


def test_sea_water_below_one_degree_is_corrected_for_with_a_warning(reduce):
    def water_force(celsius):
        return reduce({"water_temperature [°C]": celsius})["runs"][0]["water_resistance_kN"]

    assert "water_temperature" in only_warning(reduce({"water_temperature [°C]": 0.5}))
    assert water_force(0.5) == approx(1.5 * water_force(1) - 0.5 * water_force(2), rel=0.005)
    assert water_force(-1.8) > water_force(0.5)
    with pytest.raises(InputError, match="from -2 to 40 °C"):
        water_force(-3)


def test_an_inland_ship_is_tried_in_fresh_water(reduce):
    ship = SHIP | {"water": {"temperature": 15, "kind": "fresh"}}
    result = reduce({"water_temperature [°C]": 15}, ship=ship)
    assert of_runs(result, "water_resistance_kN") == approx(np.zeros(10), abs=1e-9)


def test_the_bundled_trial_has_no_warning():
    assert towtank.trials("invented_trial")["warnings"] == []


def test_a_power_beside_the_torque_is_said_to_be_unused(reduce, tmp_path):
    torque = 2.9 * SPEED**3 / (2 * np.pi * 6.2 * SPEED / 60)
    result = reduce({"Q [kNm]": torque})
    assert result["unused_power_columns"] == ["P_S [kW]"]
    assert "gives the power: 'P_S [kW]'" in run("trials", tmp_path / "runs.csv").stdout


def test_a_column_of_displacements_is_not_passed_over_in_silence(reduce):
    columns = {"displacement [t]": 52500}
    assert "`volume` under [day]" in only_warning(reduce(columns))
    assert reduce(columns, day={"volume": 51200})["warnings"] == []
