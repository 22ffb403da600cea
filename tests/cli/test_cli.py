"""`predict`, `compare` and `methods` as a user runs them."""

import csv
import io
import os
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import typer
from pytest import approx

import towtank
from helpers import copy_example, edit, messages_of, run, run_json
from towtank.cli import app
from towtank_core import STAGES


@pytest.mark.parametrize(
    "command",
    [
        "compare m2890c",
        "compare m2375j kcs m2890c",
        "compare kcs",
        "compare m2890c --top 0",
        "predict m2890c --recipe load_varying --use form_factor=marintek --use "
        "wake_scaling=holtrop78",
        "predict m2375j --recipe marintek --use propulsion_point=torque_identity --explain",
        "predict kcs --explain",
        "methods",
        "methods correlation",
    ],
)
def test_tables_fit_100_columns(command, tmp_path):
    text = run(*command.split(), cwd=tmp_path).stdout
    assert 50 < max(map(len, text.splitlines())) <= 100
    assert ("Reconstructed" in text) == (" m2" in command)


def test_predict_json_has_the_documented_keys():
    document = run_json("predict", "m2890c", "--speeds", "14,15.5")
    assert list(document["recipe"]) == list(STAGES)
    assert {"power_rms", "power_bias", "rpm_rms", "rpm_bias"} <= document["trials"].keys()
    assert {"kind", "message"} == document["warnings"][0].keys()
    assert [point["speed_knots"] for point in document["points"]] == [14, 15.5]
    assert document["points"][0].keys() >= {
        "form_factor",
        "resistance_kN",
        "effective_power_kW",
        "thrust_deduction",
        "wake_model",
        "wake_ship",
        "relative_rotative_efficiency",
        "rpm",
        "delivered_power_kW",
        "brake_power_kW",
    }
    assert run_json("predict", "kcs")["trials"] is None


def test_compare_narrowed_by_use_and_vary():
    document = run_json(
        "compare",
        "m2890c",
        "--recipe",
        "marintek",
        "--vary",
        "wake_scaling",
        "roughness",
        "--use",
        "form_factor=given:k=0.1,given:k=0.2,marintek",
        "--top",
        "0",
    )
    assert document["combinations"] == len(document["ranking"]) == 4 * 4 * 3
    row = next(row for row in document["ranking"] if "given" in row["recipe"]["form_factor"])
    uses = [f"--use={stage}={method}" for stage, method in row["recipe"].items()]
    assert run_json("predict", "m2890c", *uses)["trials"]["power_rms"] == approx(row["power_rms"])
    assert {"stage", "method", "reason"} <= document["not_applicable"][0].keys()
    assert list(document["stage_influence"]) == list(STAGES)


def test_csv_is_only_data_and_the_notes_go_to_standard_error():
    done = run("predict", "m2890c", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [round(float(row["speed_knots"])) for row in rows] == [13, 14, 15, 16, 17]
    assert "Reconstructed" in done.stderr


def test_explain_can_be_checked_with_a_calculator():
    v = {
        step["symbol"]: step["values"][0]
        for step in run_json("predict", "kcs", "--explain")["explain"]
    }
    assert v["t"] == approx(1 + (v["F"] - v["R_M"]) / v["T_M"])
    assert v["w_M"] == approx(1 - v["J_T"] * v["n_M"] * v["D_M"] / v["V_M"])
    assert v["C_TS"] == approx(
        v["C_R"] + (1 + v["k_S"]) * v["C_FS"] + v["ΔC_F"] + v["C_A"] + v["X_S"]
    )
    assert v["K_T/J²"] == approx(v["K_TS"] / v["J_TS"] ** 2)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("predict m2375j", "would work"),
        ("predict kcs --use wake_scaling", "write it like"),
        ("predict kcs --use recipe=marintek", "unknown stage"),
        ("predict kcs --use form_factor=given:k=0,2", "decimals take a point"),
        ("predict kcs --speeds fast", "--speeds"),
        ("predict kcs --speeds 10", "10.00 kn"),
        ("compare kcs --vary wake_scalng", "did you mean 'wake_scaling'"),
        ("compare m2375j --use form_factor=prohaska", "low-speed runs"),
        ("methods wake", "wake_scaling"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, message):
    done = run(*command.split(), status=2)
    assert message in done.stderr
    assert not done.stdout


def test_a_legacy_console_does_not_crash():
    assert (
        "C_TS"
        in run("predict", "kcs", "--explain", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    )


def test_help_loads_no_numerical_library():
    code = "import sys, towtank.cli; print(*{'numpy', 'pydantic', 'scipy'} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", code]).strip()


def test_a_missing_option_is_a_usage_error():
    assert "--fit" in run("calibrate", "kcs", status=2).stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("predict kcs -o a.xls", ".xlsx"),
        ("predict kcs --report a.pdf", ".html"),
        (f"predict kcs -o {'0' * 300}.csv", "too long"),
        ("predict kcs -o loop", "loop"),
        ("predict kcs --plugin loop", "no such plugin"),
        ("plan --length 1e308 --speed 2 --revolutions 1,2", "exponent"),
        (
            f"predict invented_waves --uncertainty --speeds {','.join(['15'] * 1000)}",
            "over the limit",
        ),
        (f"predict kcs --power {','.join(['27000'] * 1000)}", "limit of 200"),
        (f"predict kcs --speeds {','.join(['24'] * 2001)}", "limit of 2,000"),
        (
            f"waves invented_waves --hs {','.join(['3'] * 40)} --t1 {','.join(['8'] * 40)}",
            "sea states",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_edges_are_refused_in_one_line(command, message, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    (line,) = run(*command.split(), status=2, cwd=tmp_path).stderr.splitlines()
    assert message in line


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_a_full_standard_output_is_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "towtank", "--help"],
            stdout=full,
            stderr=subprocess.PIPE,
            check=False,
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_a_result_that_cannot_be_printed_blames_standard_output():
    command = [sys.executable, "-m", "towtank", "schema"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr) == (
        2,
        "error: standard output: No space left on device\n",
    )


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (FileNotFoundError("No package metadata was found"), "No package metadata was found"),
        (OSError(24, "Too many open files"), "Too many open files"),
        (OSError(13, "Permission denied", "plugins"), "'plugins': Permission denied"),
    ],
)
def test_other_system_errors_do_not_blame_standard_output(error, message):
    with mock.patch("towtank.cli.invocation.discover", side_effect=error):
        (line,) = run("predict", "kcs", status=2).stderr.splitlines()
    assert message in line
    assert "standard output" not in line


def test_advice_names_a_flag_on_the_command_line_and_a_key_elsewhere(tmp_path):
    folder = copy_example("kcs", tmp_path)
    table = folder / "open_water.csv"
    table.write_text("J,KT,moment\n0.1,0.4,0.06\n0.3,0.3,0.05\n0.5,0.2,0.04\n")
    as_flag, as_key = '`--column KQ="header"`', '`columns = { KQ = "header" }`'
    assert as_flag in run("open-water", table, status=2).stderr
    assert as_key in run("open-water", folder, status=2).stderr
    with pytest.raises(towtank.InputError, match=re.escape(as_key)):
        towtank.open_water(table)


def test_open_water_tells_the_warnings_about_that_test_whatever_its_file_is_called(tmp_path):
    folder = copy_example("kcs", tmp_path)
    edit(folder / "case.toml", "open_water.csv", "propeller.csv")
    (folder / "open_water.csv").rename(folder / "propeller.csv")
    edit(folder / "propeller.csv", "\n0.15,", "\nsecond series\n0.15,")
    assert "row 4 is not read as a run" in messages_of(towtank.open_water(folder))


def test_the_help_lists_every_command_under_a_job():
    shown = run("--help").stdout
    listed = re.findall(r"^  ([a-z][\w-]+)  +[A-Z]", shown, re.MULTILINE)
    assert sorted(listed) == sorted(typer.main.get_command(app).commands)
    assert "Judge the methods by sea trials:\n  compare" in shown


def test_a_whole_ranking_is_written_as_python_gives_it(tmp_path):
    use = (
        "--recipe",
        "ittc78",
        "--vary",
        "air_and_transom,correlation",
        "--use",
        "form_factor=given:k=0.1..0.3",
    )
    study = towtank.compare(
        "m2890c", "ittc78", vary="air_and_transom,correlation", form_factor="given:k=0.1..0.3"
    )
    assert run_json("compare", "m2890c", *use, "--top", 0) == study.to_dict(0)
    rows = csv.DictReader(
        run("compare", "m2890c", *use, "--top", 0, "--format", "csv").stdout.splitlines()
    )
    assert [(row["correlation"], float(row["power_rms"])) for row in rows] == [
        (row.recipe.labels()["correlation"], row.power_rms) for row in study.ranking(0)
    ]
