"""Zigzags that switch unevenly, turns too short for their drift, and options that are not used."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import OUTSIDE, messages_of, needs_outside, run, run_json

FILES = Path(__file__).parents[1] / "faults" / "motions"
OFF_ANGLE = "the rudder is reversed at a heading of"
TRACK_FIGURES = [
    "advance_m",
    "transfer_m",
    "tactical_diameter_m",
    "final_diameter_m",
    "steady_speed_m_s",
]
STEP = 0.02


@cache
def planted_zigzag(switching_headings, gear=2.5):
    """A Nomoto ship with 10° of rudder: its samples, its times of reversal and its overshoots."""
    samples, reversal_times, peaks = [], [], []
    rudder = heading = rate = 0.0
    side = 1
    for time in np.arange(0, 460, STEP):
        samples.append((time, heading, rudder))
        if peaks:
            peaks[-1] = max(peaks[-1], -side * heading)
        if (
            len(peaks) < len(switching_headings)
            and side * heading >= switching_headings[len(peaks)]
        ):
            reversal_times.append(time - 30)
            peaks.append(side * heading)
            side = -side
        if time >= 30:
            rudder += min(max(10 * side - rudder, -gear * STEP), gear * STEP)
        rate += STEP * (0.06 * rudder - rate) / 25
        heading += STEP * rate
    return np.array(samples), reversal_times, np.subtract(peaks, switching_headings)


def save(tmp_path, samples, interval=0.2, rudder_noise=0, compass_noise=0, decimals=4, seed=0):
    rng = np.random.default_rng(seed)
    every = round(interval / STEP)
    table = samples[rng.integers(every) :: every]
    table = table + rng.standard_normal(table.shape) * [0, compass_noise, rudder_noise]
    table[:, 2] = table[:, 2].round(decimals)
    header = "t [s],heading [deg],rudder [deg]"
    np.savetxt(tmp_path / "run.csv", table, "%.4f", ",", header=header, comments="")
    return tmp_path / "run.csv"


def test_overshoots_count_from_the_heading_at_each_reversal():
    result = run_json("manoeuvre", FILES / "zigzag.csv", "--kind", "zigzag")
    assert result["overshoots_deg"] == approx([4.2, 4.4, 4.4, 4.4], abs=0.05)
    assert result["reversal_headings_deg"] == approx([20, 12, 20, 12], abs=0.05)
    (warning,) = result["warnings"]
    assert "12.0° (reversal 2), 12.0° (reversal 4), not 20°" in warning["message"]


# The ship turns 0.55 °/s at most. Where the ramp is not sampled, a reversal is known to one sample.
LOGGERS = [
    pytest.param(2.5, {}, 0.03, id="clean"),
    pytest.param(2.5, {"interval": 3}, 0.05, id="coarse"),
    pytest.param(2.5, {"interval": 5}, 0.55 * 5, id="ramp between samples"),
    pytest.param(1000, {"interval": 1}, 0.55, id="rudder jumps"),
    pytest.param(2.5, {"rudder_noise": 0.3}, 0.2, id="noisy rudder"),
    pytest.param(2.5, {"rudder_noise": 0.5, "interval": 1}, 0.5, id="noisy and coarse"),
    pytest.param(2.5, {"decimals": 0}, 0.2, id="whole degrees"),
    pytest.param(2.5, {"compass_noise": 0.2}, 1, id="noisy compass"),
]


@pytest.mark.parametrize(("gear", "logger", "tolerance"), LOGGERS)
@pytest.mark.parametrize("headings", [(10, 10, 10), (10, 5, 15)])
def test_planted_reversals_through_any_logger(tmp_path, headings, gear, logger, tolerance):
    samples, _, overshoots = planted_zigzag(headings, gear)
    for seed in range(4):
        result = towtank.manoeuvre(save(tmp_path, samples, seed=seed, **logger), "zigzag")
        assert result["overshoots_deg"] == approx(overshoots, abs=tolerance)
        assert (OFF_ANGLE in messages_of(result)) == (headings != (10, 10, 10))


def test_times_count_from_reversals_that_are_off_the_angle(tmp_path):
    samples, times, _ = planted_zigzag((3, 3, 3))
    path = save(tmp_path, samples[samples[:, 0] < 240])
    result = towtank.manoeuvre(path, "zigzag")
    assert result["time_to_execute_s"] == approx(times[0], abs=0.1)
    assert result["period_s"] == approx(times[2] - times[0], abs=0.1)
    assert "set --angle" in messages_of(result)
    assert towtank.manoeuvre(path, "zigzag", angle=3)["warnings"] == []


def test_a_rudder_that_is_left_over_at_the_end_does_not_hide_the_first_leg(tmp_path):
    samples, _, _ = planted_zigzag((10, 10, 10), gear=1000)
    result = towtank.manoeuvre(save(tmp_path, samples), "zigzag")
    assert result["order_time_s"] == approx(30, abs=0.2)


@needs_outside
@pytest.mark.parametrize("name", ["marin_zz_10", "marin_zz_20", "hsva_zz_10_10_S_modelscale"])
def test_a_tanks_zigzags_are_not_off_their_angle(name):
    result = towtank.manoeuvre(OUTSIDE / "kvlcc2_manoeuvres" / f"{name}.csv", "zigzag")
    assert OFF_ANGLE not in messages_of(result)


def marked_lines(*arguments):
    lines = run("manoeuvre", *arguments, "--kind", "turning").stdout.splitlines()
    return [line.split("  ")[0] for line in lines if line.endswith("not corrected for drift")]


def test_a_short_turn_marks_every_figure_that_lacks_the_drift_correction():
    result = towtank.manoeuvre(FILES / "short.csv", "turning")
    assert result["drift_corrected"] is False
    assert result["uncorrected"] == {key: result[key] for key in TRACK_FIGURES}
    names = "advance, transfer, tactical diameter, final diameter and steady speed are uncorrected"
    assert names in messages_of(result)
    assert marked_lines(FILES / "short.csv", "--length", 3) == [
        "advance [m]",
        "transfer [m]",
        "tactical diameter [m]",
        "final diameter [m]",
        "steady speed [m/s]",
        "in ship lengths, advance",
        "in ship lengths, transfer",
        "in ship lengths, tactical diameter",
        "in ship lengths, final diameter",
    ]


def test_a_long_turn_gives_the_planted_circle_and_is_marked_only_without_the_correction():
    result = towtank.manoeuvre(FILES / "long.csv", "turning")
    assert [result["final_diameter_m"], result["steady_speed_m_s"]] == approx([11.46, 0.4], 1e-3)
    assert result["drift_corrected"] is True
    as_measured = towtank.manoeuvre(FILES / "long.csv", "turning", drift=False)
    assert result["uncorrected"] == approx({key: as_measured[key] for key in TRACK_FIGURES})
    assert marked_lines(FILES / "long.csv") == []
    assert len(marked_lines(FILES / "long.csv", "--no-drift")) == len(TRACK_FIGURES)


def test_a_correlation_keeps_the_marks_and_the_warnings_of_its_results(tmp_path):
    for side, name in (("model", "short.csv"), ("ship", "long.csv")):
        result = towtank.manoeuvre(FILES / name, "turning")
        (tmp_path / f"{side}.json").write_text(json.dumps(result))
    files = tmp_path / "model.json", tmp_path / "ship.json"
    correlation = run_json("correlate", *files)
    rows = correlation["differences"]
    assert [row["quantity"] for row in rows if row["model_uncorrected"]] == TRACK_FIGURES
    assert not any(row["ship_uncorrected"] for row in rows)
    assert "model: the record is too short for the drift correction" in messages_of(correlation)
    lines = run("correlate", *files).stdout.splitlines()
    assert sum(line.endswith("model") for line in lines) == len(TRACK_FIGURES)


@pytest.mark.parametrize(
    ("file", "kind", "unused"),
    [("long.csv", "turning", ["--angle"]), ("zigzag.csv", "zigzag", ["--length", "--no-drift"])],
)
def test_options_of_another_kind_of_manoeuvre_are_named(file, kind, unused):
    options = "--length", 3, "--angle", 20, "--no-drift"
    result = run_json("manoeuvre", FILES / file, "--kind", kind, *options)
    messages = [warning["message"] for warning in result["warnings"]]
    assert [message.split()[0] for message in messages if "is not used" in message] == unused
