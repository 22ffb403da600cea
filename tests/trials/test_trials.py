"""From trial runs to a `[trials]` table, and outside predictions against it."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import REFERENCE, copy_example, reference, run, run_json
from invented import PLAIN, SHIP
from towtank_core import InputError
from towtank_core.trials.runs import mean_of_means


def of(rows, key):
    return np.array([row[key] for row in rows])


def runs_file(tmp_path, header, rows):
    path = tmp_path / "runs.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def test_the_mean_of_means():
    assert mean_of_means(np.array([6.50, 8.52, 6.66, 8.09])) == approx(7.51625)


def test_hopkins_shaft_powers():
    points = run_json("trials", REFERENCE / "hopkins_3_5_trial_runs.csv")["points"]
    # He multiplies the mean rpm by the total torque; here each shaft has its own.
    assert of(points, "shaft_power_kW") == approx(
        reference("hopkins_3_5_trial_runs")["published [kW]"], rel=5e-4
    )


def test_hopkins_faired_table_from_6_knots_up():
    table = {key: values[2:] for key, values in reference("hopkins_3_6_faired_trials").items()}
    result = towtank.trials(REFERENCE / "hopkins_3_5_trial_powers.csv", speeds=table["V [kn]"])
    assert of(result["points"], "shaft_power_kW") == approx(table["P_S [kW]"], rel=0.005)
    assert of(result["points"], "rpm") == approx(table["n [rpm]"], rel=0.005)
    assert "extrapolated" in of(result["warnings"], "kind")


def test_hopkins_comparison_of_predictions():
    scores = run_json(
        "score", REFERENCE / "hopkins_5_1_predictions.csv", REFERENCE / "hopkins_5_1_trials.csv"
    )["scores"]
    errors = np.concatenate([of(score["points"], "power_error") for score in scores])
    rounding = 100 * 0.1 / np.tile(reference("hopkins_5_1_trials")["P_D [kW]"], 3) + 0.05
    assert (
        abs(100 * abs(errors) - reference("hopkins_5_1_predictions")["difference [%]"]) < rounding
    ).all()


def test_a_prediction_saved_as_csv_scores_as_it_did(tmp_path):
    run(
        "predict",
        "m2890c",
        "--speeds",
        "13.92,15.43,16.27,16.65,16.87",
        "-o",
        tmp_path / "ours.csv",
    )
    (score,) = towtank.score(tmp_path / "ours.csv", "m2890c")["scores"]
    assert score["power_rms"] == approx(towtank.predict("m2890c").trials.power_rms)
    with pytest.raises(InputError, match="same power"):
        towtank.score(
            REFERENCE / "hopkins_5_1_trials.csv", REFERENCE / "hopkins_3_6_faired_trials.csv"
        )


def test_current_and_residual_torque_come_out_and_the_result_feeds_a_case(tmp_path):
    rows = [
        (
            name,
            v + (0.4 + 0.1 * i) * (-1) ** i,
            180 * (i % 2),
            n,
            n,
            0.2 * n**2 + 30,
            0.21 * n**2 - 10,
        )
        for name, v, n in (("50 %", 14, 62), ("75 %", 15.5, 69), ("MCR", 16.8, 77))
        for i in range(3)
    ]
    path = runs_file(
        tmp_path, "setting,V [kn],heading [deg],n1 [rpm],n2 [rpm],Q1 [kNm],Q2 [kNm]", rows
    )
    result = towtank.trials(path, residual_torque=True)
    power = 2 * np.pi * 0.41 * np.array([62, 69, 77]) ** 3 / 60
    assert result["residual_torque_Nm"] == approx([30e3, -10e3])
    assert of(result["points"], "speed_knots") == approx([14, 15.5, 16.8])
    assert of(result["points"], "shaft_power_kW") == approx(power)
    assert towtank.trials(path)["points"][0]["shaft_power_kW"] > power[0]
    folder = copy_example("m2890c", tmp_path)
    run("trials", path, "--residual-torque", "-o", folder / "trials.csv")
    assert towtank.load_case(folder).trials.power == approx(power * 1e3)


WINDY = "setting,SOG [m/s],RPM,P_D [W],V_WR [m/s],wind angle [deg]"


def test_the_wind_correction_with_the_chains_own_efficiency(tmp_path):
    speed = SHIP.speeds([0.17])[0]
    ship, added = 5 * speed, 0.5 * 1.225 * 600 * 0.8 * (14**2 - (5 * speed) ** 2)
    power, n = SHIP.truth(speed, added=added / (0.5 * 1026.021 * 8000 * ship**2))
    path = runs_file(tmp_path, WINDY, [(1, ship, 60 * n, power, 14, 0)])
    wind = {"frontal_area": 600, "coefficients": {0: 0.8}}
    result = towtank.trials(path, wind=wind, case=SHIP.case(), recipe=towtank.load_recipe(**PLAIN))
    assert result["points"][0]["delivered_power_kW"] * 1e3 == approx(SHIP.truth(speed)[0], rel=1e-3)
    assert "not corrected" in towtank.trials(path)["warnings"][-1]["message"]
    flags = ("--frontal-area", 600, "--wind-coefficients", "0=0.8", "--eta-d", 0.7)
    assert run_json("trials", path, *flags)["points"][0]["delivered_power_kW"] * 1e3 == approx(
        power - added * ship / 0.7
    )


@pytest.mark.parametrize(
    ("header", "rows", "flags", "message"),
    [
        (
            "setting,V [kn],n [rpm],P [kW],heading [deg]",
            [(1, 14, 60, 9e3, 10), (1, 15, 60, 9e3, 12)],
            (),
            "does not reverse",
        ),
        ("setting,V [kn],n [rps],P [kW]", [(1, 14, 60, 9e3)], (), "rpm given as rps"),
        ("setting,V,n [rpm],P [kW]", [(1, 14, 60, 9e3)], (), "--unit V="),
        (
            "setting,V [kn],n [rpm],P [kW]",
            [(1, 14, 60, 9e3)],
            ("--speeds", "14"),
            "fairing needs 4",
        ),
        (
            WINDY,
            [(1, 7, 60, 9e6, 14, 90)],
            ("--frontal-area", 600, "--wind-coefficients", "0=0.8", "--eta-d", 0.7),
            "90 degrees",
        ),
    ],
)
def test_bad_trials(tmp_path, header, rows, flags, message):
    assert message in run("trials", runs_file(tmp_path, header, rows), *flags, status=2).stderr
