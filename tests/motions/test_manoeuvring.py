"""Manoeuvres of a ship that obeys Nomoto's equation exactly, and of the KVLCC2 model."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

import towtank
from helpers import OUTSIDE, REFERENCE, messages_of, needs_outside, reference, run, run_json
from towtank import InputError

K, T, SPEED, STEP, ORDER = 0.06, 25.0, 7.0, 0.02, 30.0
KVLCC2 = OUTSIDE / "kvlcc2_manoeuvres"


def simulate(helm, duration, offset=0.0, lingering=0.0, approach=lambda _: 0, gear=lambda _: 2.5):
    """Time, rudder [deg] and heading [deg]. `lingering` is the yaw rate an unstable ship keeps."""
    time = np.arange(0, duration, STEP)
    rudder, heading, rate = np.zeros((3, len(time)))
    for i in range(1, len(time)):
        wanted = (
            helm(time[i], heading[i - 1], rudder[i - 1])
            if time[i] > ORDER + 1e-9
            else approach(time[i])
        )
        rudder[i] = rudder[i - 1] + np.clip(
            wanted - rudder[i - 1], -gear(time[i]) * STEP, gear(time[i]) * STEP
        )
        steady = K * (
            (rudder[i] + rudder[i - 1]) / 2 + offset * (time[i] > ORDER)
        ) + lingering * np.sign(rate[i - 1])
        rate[i] = steady + (rate[i - 1] - steady) * np.exp(-STEP / T)
        heading[i] = heading[i - 1] + STEP * (rate[i] + rate[i - 1]) / 2
    return time, rudder, heading


def track(time, heading):
    return cumulative_trapezoid(SPEED * np.exp(1j * np.radians(heading)), time, initial=0)


def save(
    tmp_path,
    motion,
    course=0,
    side=1,
    rudder_sign=1,
    drift=0,
    swap=False,
    scale=1,
    end=np.inf,
    name="run.csv",
):
    """A record on an approach course, with a wrapping heading and uneven sampling."""
    time, rudder, heading = motion
    heading = course + side * heading
    position = (track(time, heading) + drift * time + 500 - 80j) / scale
    x, y = (position.imag, position.real) if swap else (position.real, position.imag)
    rows = np.cumsum(np.random.default_rng(1).integers(5, 40, len(time)))
    rows = rows[rows < min(len(time), end / STEP)]
    table = np.transpose([time / np.sqrt(scale), x, y, heading % 360, side * rudder_sign * rudder])[
        rows
    ]
    header = "time [s],x [m],y [m],heading [deg],rudder [deg]"
    np.savetxt(tmp_path / name, table, delimiter=",", header=header, comments="")
    return tmp_path / name


def zigzag_helm():
    side = [1]

    def helm(_, heading, __):
        if side[0] * heading >= 10:
            side[0] *= -1
        return 10 * side[0]

    return helm


TURN = simulate(lambda *_: 25, 640)
ZIGZAG = simulate(zigzag_helm(), 520, offset=0.8)
WAYS = [
    {},
    {"course": 350, "rudder_sign": -1},
    {"course": 123, "side": -1, "swap": True},
    {"course": 181, "side": -1, "rudder_sign": -1, "scale": 36},
]


@pytest.mark.parametrize("way", WAYS)
def test_a_turn_with_a_planted_drift(tmp_path, way):
    result = towtank.manoeuvre(
        save(tmp_path, TURN, drift=0.3 - 0.2j, **way), "turning", scale=way.get("scale", 1)
    )
    time, _, heading = TURN
    at_90, at_180 = np.interp([90, 180], heading, track(time, heading)) - SPEED * ORDER
    keys = (
        "advance_m",
        "transfer_m",
        "tactical_diameter_m",
        "final_diameter_m",
        "steady_yaw_rate_deg_s",
        "steady_speed_m_s",
    )
    truth = [at_90.real, at_90.imag, at_180.imag, 2 * SPEED / np.radians(25 * K), 25 * K, SPEED]
    assert [result[key] for key in keys] == approx(truth, rel=1e-3)
    axes = "yx" if way.get("swap") else "xy"
    drift = [result["drift_m_s"][axis] for axis in axes]
    assert drift == approx([0.3, -0.2], abs=1e-3)
    assert result["uncorrected"]["tactical_diameter_m"] != approx(at_180.imag, rel=0.01)


@pytest.mark.parametrize("way", WAYS)
def test_a_zigzag_with_planted_k_t_and_offset(tmp_path, way):
    result = towtank.manoeuvre(save(tmp_path, ZIGZAG, **way), "zigzag", scale=way.get("scale", 1))
    assert [result["nomoto_k_per_s"], result["nomoto_t_s"]] == approx([K, T], rel=2e-3)
    assert result["rudder_offset_deg"] == approx(
        0.8 * way.get("side", 1) * way.get("rudder_sign", 1), abs=0.005
    )
    time, _, heading = ZIGZAG
    executes = time[1:][np.diff((heading >= 10).astype(int)) > 0] - ORDER
    reach = time[np.argmax(heading < 0)] - ORDER
    assert [result["time_to_execute_s"], result["reach_s"]] == approx([executes[0], reach], abs=0.1)
    assert result["period_s"] == approx(executes[1] - executes[0], abs=0.1)
    first = heading[time < reach + ORDER].max() - 10
    assert result["overshoots_deg"][:2] == approx(
        [first, -heading[time < executes[1] + ORDER].min() - 10], abs=0.01
    )


def test_nomoto_survives_a_noisy_compass(tmp_path):
    time, rudder, heading = ZIGZAG
    noisy = heading + 0.2 * np.random.default_rng(0).standard_normal(len(time))
    result = towtank.manoeuvre(save(tmp_path, (time, rudder, noisy)), "zigzag")
    assert [result["nomoto_k_per_s"], result["nomoto_t_s"]] == approx([K, T], rel=0.02)


def steering(amplitude, period):
    return lambda time: amplitude * np.sin(2 * np.pi * time / period)


@pytest.mark.parametrize("kind", ["turning", "zigzag"])
@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize(
    "keys",
    [
        {"approach": steering(6, 20)},
        {"approach": steering(-7, 24)},
        {"approach": steering(9, 35)},
        {"approach": lambda time: 12 * (3 < time < 9) - 12 * (9 < time < 15)},
        {"gear": lambda _: 1.0},
        {"gear": lambda time: min(0.3 + 0.5 * max(time - ORDER, 0), 2.3)},
    ],
)
def test_the_order_is_found_however_the_approach_is_steered(tmp_path, kind, noise, keys):
    time, rudder, heading = simulate(
        zigzag_helm() if kind == "zigzag" else lambda *_: 15, 330, **keys
    )
    rudder = rudder + noise * np.random.default_rng(0).standard_normal(len(time))
    result = towtank.manoeuvre(save(tmp_path, (time, rudder, heading)), kind)
    assert result["order_time_s"] == approx(ORDER, abs=1)  # samples are up to 0.8 s apart
    assert result["rudder_deg"] == approx(10 if kind == "zigzag" else 15, abs=0.1)


def test_a_stated_order_is_in_the_records_own_time(tmp_path):
    path = save(tmp_path, TURN, scale=25)
    detected, early = (
        towtank.manoeuvre(path, "turning", scale=25, order=t) for t in (None, (ORDER - 10) / 5)
    )
    assert early["advance_m"] - detected["advance_m"] == approx(10 * SPEED, abs=0.5)


@pytest.mark.parametrize("side", [1, -1])
def test_an_antenna_is_brought_to_the_centre_of_gravity_and_heel_is_given(tmp_path, side):
    time, rudder, heading = (column[::20] for column in TURN)
    centre = towtank.manoeuvre(save(tmp_path, TURN), "turning")
    compass = 40 + side * heading
    antenna = track(time, compass) + (-30 + 5j) * np.exp(1j * np.radians(compass))
    heel = 1 - 0.1 * side * rudder
    header = "t [s],north [m],east [m],heading [deg],rudder [deg],roll [deg]"
    np.savetxt(
        tmp_path / "gps.csv",
        np.c_[time, antenna.real, antenna.imag, compass, rudder, heel],
        delimiter=",",
        header=header,
    )
    result = run_json("manoeuvre", tmp_path / "gps.csv", "--kind", "turning", "--antenna", "-30,5")
    for key in ("advance_m", "transfer_m", "tactical_diameter_m", "final_diameter_m"):
        assert result[key] == approx(centre[key], rel=1e-3)
    assert result["steady_heel_deg"] == approx(-2.5 * side)


@pytest.mark.parametrize("way", WAYS)
def test_the_overshoot_width(tmp_path, way):
    time, _, heading = ZIGZAG
    across = track(time, heading).imag
    widest = across[np.argmax(heading < 0)]
    result = towtank.manoeuvre(save(tmp_path, ZIGZAG, **way), "zigzag", scale=way.get("scale", 1))
    assert result["path_width_m"] == approx(widest, rel=1e-3)
    assert result["overshoot_width_m"] == approx(
        widest - across[np.argmax(heading >= 10)], rel=2e-3
    )


def save_with_gyro(tmp_path, motion, gain):
    time, rudder, heading = (column[::20] for column in motion)
    position = track(time, heading)
    yaw_rate = gain * np.gradient(heading, time)
    header = "t [s],x [m],y [m],heading [deg],rudder [deg],yaw rate [deg/s]"
    table = np.c_[time, position.real, position.imag, heading, rudder, yaw_rate]
    np.savetxt(tmp_path / "gyro.csv", table, delimiter=",", header=header)
    return tmp_path / "gyro.csv"


@pytest.mark.parametrize("gain", [1.02, -1.02])
def test_a_gyro_gives_the_yaw_rate_whichever_way_it_counts(tmp_path, gain):
    turn = towtank.manoeuvre(save_with_gyro(tmp_path, TURN, gain), "turning")
    assert turn["steady_yaw_rate_deg_s"] == approx(1.02 * 25 * K, rel=1e-3)
    assert turn["warnings"] == []


@pytest.mark.parametrize("gain", [0, 60, np.pi / 180], ids=["dead", "deg/min", "rad/s"])
def test_a_gyro_that_contradicts_the_heading_is_not_used(tmp_path, gain):
    turn = towtank.manoeuvre(save_with_gyro(tmp_path, TURN, gain), "turning")
    assert turn["steady_yaw_rate_deg_s"] == approx(25 * K, rel=1e-3)
    assert turn["steady_speed_m_s"] == approx(SPEED, rel=1e-3)
    assert "the column of the yaw rate is not used" in messages_of(turn)
    stable_ship = towtank.manoeuvre(save_with_gyro(tmp_path, pull_out(), gain), "pullout")
    assert stable_ship["stable"] is True


def pull_out(**keys):
    return simulate(lambda time, *_: 20 * (time < 250), 500, **keys)


def test_pull_outs(tmp_path):
    stable = towtank.manoeuvre(save(tmp_path, pull_out()), "pullout")
    assert (stable["stable"], stable["sides"][0]["time_constant_s"]) == (True, approx(T, rel=0.01))
    unstable = towtank.manoeuvre(save(tmp_path, pull_out(lingering=0.3), side=-1), "pullout")
    assert (unstable["stable"], unstable["residual_yaw_rate_deg_s"]) == (
        False,
        approx(-0.3, rel=0.01),
    )
    short = towtank.manoeuvre(save(tmp_path, pull_out(), end=290), "pullout")
    assert short["stable"] is None
    assert "too short" in messages_of(short)


def test_two_sides_tell_a_bias_from_instability(tmp_path):
    files = [
        save(tmp_path, pull_out(offset=3 * side), side=side, name=f"{side}.csv") for side in (1, -1)
    ]
    assert towtank.manoeuvre(files[0], "pullout")["stable"] is False
    assert towtank.manoeuvre(files, "pullout")["stable"] is True


def test_a_record_too_short_for_a_figure_says_so(tmp_path):
    turn = towtank.manoeuvre(save(tmp_path, TURN, end=150), "turning")
    assert turn["advance_m"] > 0
    assert turn["tactical_diameter_m"] is turn["final_diameter_m"] is turn["drift_m_s"] is None
    assert messages_of(turn).count("too short") == 3
    zigzag = towtank.manoeuvre(save(tmp_path, ZIGZAG, end=130), "zigzag")
    assert (zigzag["period_s"], len(zigzag["overshoots_deg"])) == (None, 1)
    assert "too short for the period" in messages_of(zigzag)
    for kind in ("turning", "zigzag", "pullout"):
        with pytest.raises(InputError, match="too short"):
            towtank.manoeuvre(save(tmp_path, TURN, end=60), kind)


@pytest.mark.parametrize("n_v", [-0.002, -0.006])
def test_stability_indices_are_the_eigenvalues_of_the_equations_of_motion(n_v):
    derivatives = {
        "mass": 0.0088,
        "inertia": 0.0005,
        "y_v": -0.012,
        "y_r": 0.003,
        "n_v": n_v,
        "n_r": -0.0022,
        "y_vdot": -0.007,
        "n_rdot": -0.0004,
    }
    system = np.linalg.solve(np.diag([0.0158, 0.0009]), [[-0.012, 0.003 - 0.0088], [n_v, -0.0022]])
    result = run_json(
        "stability", *(f"--{key.replace('_', '-')}={value}" for key, value in derivatives.items())
    )
    assert [result["sigma_2"], result["sigma_1"]] == approx(np.sort(np.linalg.eigvals(system)))
    assert result["stable"] == (n_v == -0.002)


@pytest.mark.parametrize(
    ("kind", "motion"), [("turning", TURN), ("zigzag", ZIGZAG), ("pullout", pull_out())]
)
def test_from_the_command_line_to_a_correlation(tmp_path, kind, motion):
    model = save(tmp_path, motion, scale=25)
    run(
        "manoeuvre",
        model,
        "--kind",
        kind,
        "--scale",
        25,
        "-o",
        tmp_path / "model.json",
        "--plot",
        tmp_path / "m.svg",
    )
    assert ("Nomoto" in (tmp_path / "m.svg").read_text("utf-8")) == (kind == "zigzag")
    assert "at ship scale" in run("manoeuvre", model, "--kind", kind).stdout
    rows = towtank.correlate(
        tmp_path / "model.json", towtank.manoeuvre(save(tmp_path, motion), kind)
    )["differences"]
    assert [row["model"] for row in rows] == approx([row["ship"] for row in rows], rel=1e-5)


@pytest.mark.parametrize("table", [2, 3, 4])
def test_hopkins_model_to_ship_differences(table):
    files = (REFERENCE / f"hopkins_5_{table}_{who}.csv" for who in ("model", "ship"))
    differences = [
        100 * abs(row["relative_difference"])
        for row in run_json("correlate", *files)["differences"]
    ]
    published = reference("hopkins_5_differences")
    printed = published["difference [%]"][published["table"] == table]
    assert differences[: len(printed)] == approx(printed, abs=0.05)


def test_conditions_with_long_numbers_stay_apart(tmp_path):
    (tmp_path / "model.csv").write_text("run,advance [m]\n20240101,500\n20240102,700\n")
    (tmp_path / "ship.csv").write_text("run,advance [m]\n20240101.0,400\n20240102.0,800\n")
    rows = towtank.correlate(tmp_path / "model.csv", tmp_path / "ship.csv")["differences"]
    assert {row["condition"]: row["difference"] for row in rows} == {
        "20240101": 100,
        "20240102": -100,
    }


def test_port_and_starboard_rows_that_cancel_are_warned_of(tmp_path):
    (tmp_path / "model.csv").write_text("advance [m],heel [deg]\n500,5\n")
    (tmp_path / "ship.csv").write_text("advance [m],heel [deg]\n480,6\n520,-5\n")
    result = towtank.correlate(tmp_path / "model.csv", tmp_path / "ship.csv")
    (warning,) = result["warnings"]
    assert "ship.csv: steady_heel has both signs" in warning["message"]


@needs_outside
def test_kvlcc2_turn():
    result = towtank.manoeuvre(KVLCC2 / "marin_tc_35.csv", "turning")["uncorrected"]
    # Read off the file: the rudder starts to move at x = 30 m, and the heading has turned 90° at
    # x = 995 m. Counted from x = 54 m, where the rudder is past 5°, the advance is 2.94 lengths.
    assert result["advance_m"] == approx(995 - 30, rel=0.005)
    assert result["tactical_diameter_m"] / 320 == approx(3.09, rel=0.01)


@needs_outside
@pytest.mark.parametrize(
    ("name", "kind", "scale", "key"),
    [
        ("marin_tc_-35", "turning", 1, "final_diameter_m"),
        ("marin_tc_-35", "pullout", 1, "residual_yaw_rate_deg_s"),
        ("marin_zz_10", "zigzag", 1, "reach_s"),
        ("marin_zz_20", "zigzag", 1, "period_s"),
        ("hsva_zz_10_10_S_modelscale", "zigzag", 45.714, "time_to_execute_s"),
    ],
)
def test_the_other_kvlcc2_records_run(name, kind, scale, key):
    assert towtank.manoeuvre(KVLCC2 / f"{name}.csv", kind, scale=scale)[key] > 0
