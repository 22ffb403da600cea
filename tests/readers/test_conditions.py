"""Conditions that the data alone cannot show, or that no label names on every row."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import towtank
from helpers import copy_example, edit, run, run_json

FAULTS = Path(__file__).parent.parent / "faults" / "labels"
POINTS = [(13, 4636, 80.6), (14, 5842, 87.0), (15, 7304, 93.6)]


def write(path, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")


@pytest.fixture
def case(tmp_path):
    return shutil.copytree(FAULTS / "trial_draught", tmp_path / "case")


def write_trials(case, header, first_cells, second_cells):
    """Two groups that differ by 6 % in power, as sister ships may."""
    rows = [[header, "V [kn]", "P_D [kW]", "n [rpm]"]]
    for cells, share in ((first_cells, 1), (second_cells, 0.94)):
        for cell, (speed, power, rpm) in zip(cells, POINTS, strict=True):
            rows.append([cell, speed, power * share, rpm])
    write(case / "trials.csv", rows)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("loading", "laden", "ballast"),
        ("Cond.", "Design draft", "Scantling draft (12.2 m)"),
        ("Zustand", "Konstruktionstiefgang", "Ballast T=7.1m"),
        ("状态", "满载", "压载"),
        ("Cond", "EEDI (contract)", "Ballast (sea trial)"),
        ("Tm", 11.3, 9.0),
        ("TF", 11.3, 7.5),
        ("Calado proa [m]", 11.3, 7.5),
    ],
)
def test_trials_at_two_loadings_are_refused_however_near_their_power(case, header, first, second):
    write_trials(case, header, [first] * 3, [second] * 3)
    assert f"the column '{header}'" in run("check", case, status=2).stderr
    run("check", case, "--where", f"{header}={first}")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("remark", "design", "ballast pump on"), ("loading", "laden", "design"), ("Ta", 8, 21)],
)
def test_other_labels_of_sister_ships_are_quiet(case, header, first, second):
    write_trials(case, header, [first] * 3, [second] * 3)
    assert run("check", case).stderr == ""


def test_ballast_in_only_some_rows_is_warned_of(case):
    write_trials(case, "note", [""] * 3, ["ballast", "", ""])
    assert "in only some rows" in run("check", case).stderr


@pytest.mark.parametrize(("loading", "is_warned_of"), [("design", True), ("Ballast", False)])
def test_the_loading_of_the_trials_is_checked_against_the_case(case, loading, is_warned_of):
    write_trials(case, "loading", ["ballast"] * 3, ["ballast"] * 3)
    edit(case / "case.toml", "scale = 28", f'scale = 28\nlabels = {{ condition = "{loading}" }}')
    assert ("the case is labelled" in run("check", case).stderr) == is_warned_of


def test_the_name_of_a_sister_is_filled_down(case):
    write_trials(case, "ship", ["H1", "", ""], ["H2", "", ""])
    assert towtank.load_case(case).trials.ship == ("H1",) * 3 + ("H2",) * 3
    assert "filled down" in run("check", case).stderr
    write_trials(case, "ship", ["H1", "H1", "H1"], ["", "H2", "H2"])
    assert "is empty" in run("check", case, status=2).stderr


def write_two_series(case, share, seed=0):
    """The first series has no note, and the second has one only in its first row."""
    write_trials(case, "ship", ["H1"] * 3, ["H2"] * 3)
    runs = np.loadtxt(case / "resistance.csv", delimiter=",", skiprows=1)
    rng = np.random.default_rng(seed)
    rows = [["V [m/s]", "R [N]", "Note"]]
    for series_share in (1, share):
        rows += [[speed, force * series_share * rng.normal(1, 0.004), ""] for speed, force in runs]
    rows[1 + len(runs)][2] = "with keels"
    write(case / "resistance.csv", rows)


def test_a_second_series_that_differs_is_named(case):
    write_two_series(case, 1.04)
    assert "row 9: a new series of runs starts here, where 'Note'" in run("check", case).stderr
    edit(case / "case.toml", '"resistance.csv"', '"resistance.csv"\nremarks = ["Note"]')
    assert "new series" not in run("check", case).stderr


@pytest.mark.parametrize("seed", range(8))
def test_a_second_series_of_true_repeats_is_quiet(case, seed):
    write_two_series(case, 1.004, seed)
    assert run("check", case).stderr == ""


def write_speed_trial(path, speed_share, second_setting, seed=0):
    rng = np.random.default_rng(seed)
    rows = [["fins", "leg", "setting", "V [kn]", "P_S [kW]", "n [rpm]"]]
    for fins, share, setting in (("in", 1, "A"), ("out", speed_share, second_setting)):
        for speed, power, rpm in POINTS:
            for leg, current in (("north", 0.8), ("south", -0.8)):
                over_ground = speed * share + current + rng.normal(0, 0.08)
                rows.append([fins, leg, f"{setting}{speed}", over_ground, power, rpm])
    write(path, rows)


@pytest.mark.parametrize("second_setting", ["A", "B"])
def test_a_speed_trial_in_two_conditions_names_the_label(tmp_path, second_setting):
    write_speed_trial(tmp_path / "runs.csv", 0.94, second_setting)
    assert '--where "fins=in"' in run("trials", tmp_path / "runs.csv").stderr


@pytest.mark.parametrize("seed", range(8))
def test_a_repeated_speed_trial_names_no_label(tmp_path, seed):
    write_speed_trial(tmp_path / "runs.csv", 1, "A", seed)
    assert "the column" not in run("trials", tmp_path / "runs.csv").stderr


@pytest.mark.parametrize(
    ("cell", "heading", "is_warned_of"),
    [(90, 180, True), ("beam seas", 180, True), (90, 90, False), (270, 90, False)],
)
def test_the_heading_of_the_responses_is_checked(tmp_path, cell, heading, is_warned_of):
    rows = [[label, period, period / 16] for label in (cell, 180) for period in range(5, 16)]
    write(tmp_path / "rao.csv", [["heading", "period [s]", "heave [m/m]"], *rows])
    options = ("--where", f"heading={cell}", "--heading", heading)
    warnings = run_json("seakeeping", "response", tmp_path / "rao.csv", *options)["warnings"]
    assert len(warnings) == is_warned_of


@pytest.mark.parametrize(
    "command", [("compare", "--vary", "wake_scaling"), ("calibrate", "--fit", "c_p")]
)
def test_a_bad_recipe_cell_does_not_stop_a_fleet(tmp_path, command):
    folder = copy_example("invented_fleet", tmp_path)
    lines = (folder / "ships.csv").read_text().splitlines()
    header, *ships = (line for line in lines if not line.startswith("#"))
    cells = ["ittc87", *["ittc78_revised"] * (len(ships) - 1)]
    write(folder / "ships.csv", [(header, "recipe"), *zip(ships, cells, strict=True)])
    name, *options = command
    assert run(name, folder, *options).stderr.count("a cell of `recipe` in ships is not used") == 1
    assert "ittc87" in run("predict", f"{folder}#ship 1", status=2).stderr


def test_coefficients_keep_the_fingerprint_that_was_released():
    assert towtank.load_case(FAULTS / "froude_on_lpp").fingerprint().startswith("be7cd486")
