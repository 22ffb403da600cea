"""A tank's archive is read as it is, and a fault of one ship costs only that ship."""

import csv
import json
import re

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import copy_example, edit, messages, run, run_json

NAMES = ["ship 1", "ship 2", "ship 3"]
RECIPE = "ittc78_revised"
TESTS = ("resistance", "open_water", "self_propulsion", "trials")


def rows_of(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("# ")]
    return list(csv.reader(lines))


def write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def add_column(path, header, cells):
    rows = rows_of(path)
    write(path, [[*row, cell] for row, cell in zip(rows, [header, *cells], strict=True)])


def rename(folder, old, new, tables=("ships", *TESTS)):
    for table in tables:
        edit(folder / f"{table}.csv", f"\n{old},", f"\n{new},")


def warnings_of(folder):
    return run("check", folder).stderr


@pytest.fixture
def folder(tmp_path):
    folder = copy_example("invented_fleet", tmp_path)
    for path in folder.glob("*.csv"):
        write(path, [row for row in rows_of(path) if row[0] in ("case", *NAMES)])
    return folder


@pytest.fixture(scope="module")
def tidy():
    return towtank.load_fleet("invented_fleet")[:3]


def data_of(cases):
    return [case.fingerprint() for case in cases]


def test_other_columns_are_labels_and_are_exported(folder, tidy):
    columns = {
        "Yard": ["Hanul", "", "Nord"],
        "Ship type": ["Tanker"] * 3,
        "Owner": ["A, B & Co"] * 3,
        "Year": ["2019"] * 3,
        "Country": ["NO"] * 3,
        "IMO No.": ["9123456"] * 3,
        "Hull no": ["12"] * 3,
        "Ship": ["Anna"] * 3,
        "Propeller": ["1234"] * 3,
        "Propeller type": ["FPP"] * 3,
        "Trial date": ["12.03.2019"] * 3,
        "Design speed [kn]": ["14.50"] * 3,
        "draught [m]": ["11"] * 3,
        "block_coefficient": ["0.8"] * 3,
        "Model": ["2375"] * 3,
        "Class": ["DNV"] * 3,
    }
    for header, cells in columns.items():
        add_column(folder / "ships.csv", header, cells)
    add_column(folder / "ships.csv", "Hull", ["1042", "1042.0", "-"])
    cases = towtank.load_fleet(folder)
    assert data_of(cases) == data_of(tidy)
    assert cases[0].labels == {header: cells[0] for header, cells in columns.items()}
    assert [case.hull_name for case in cases] == ["1042", "1042", None]
    document = towtank.compare(folder, RECIPE).to_dict()
    assert document["cases"][2]["labels"]["Yard"] == "Nord"
    exported = {row["case"]: (row["hull"], row["labels.Yard"]) for row in document["errors"]}
    assert list(exported.values()) == [("1042", "Hanul"), ("1042", None), (None, "Nord")]


@pytest.mark.parametrize(
    ("key", "header"),
    [
        ("volume", "volumn"),
        ("lcb", "lbc"),
        ("draught_fore", "Draft fore"),
        ("breadth", "Beam"),
        ("length_perpendiculars", "Lpp"),
        ("midship_coefficient", "midship_coeff"),
        ("propeller.count", "Propeller count"),
        ("propeller.blades", "blades"),
        ("propeller.chord", "propellor.chord"),
        ("water.temperature", "temperature"),
        ("notes", "notse"),
    ],
)
def test_a_near_miss_of_a_key_is_no_label(folder, key, header):
    rows = rows_of(folder / "ships.csv")
    rows[0] = [header if cell.split(" [")[0] == key else cell for cell in rows[0]]
    write(folder / "ships.csv", rows)
    with pytest.raises(towtank.InputError, match=f"did you mean '{key}'"):
        towtank.load_fleet(folder)


@pytest.mark.parametrize("change", [str.upper, str.title])
def test_headers_in_any_letter_case(folder, tidy, change):
    add_column(folder / "ships.csv", "trials.units.P_D", ["kW"] * 3)
    header, *rows = rows_of(folder / "ships.csv")
    write(folder / "ships.csv", [list(map(change, header)), *rows])
    assert towtank.load_fleet(folder) == tidy


def only_first_rows_named(path):
    rows, seen = rows_of(path), set()
    for row in rows:
        name = row[0]
        row[0] = "" if name in seen else name
        seen.add(name)
    write(path, rows)


def test_a_name_on_each_first_row_is_filled_down(folder, tidy):
    for table in TESTS:
        only_first_rows_named(folder / f"{table}.csv")
    assert towtank.load_fleet(folder) == tidy
    assert "filled down" in warnings_of(folder)


@pytest.mark.parametrize("heading", ["{}", "# {}"])
def test_a_name_may_stand_alone_above_its_rows(folder, tidy, heading):
    header, *rows = rows_of(folder / "trials.csv")
    blocks = []
    for name in NAMES:
        blocks += [header, [heading.format(name)]]
        blocks += [["", *row[1:]] for row in rows if row[0] == name]
    write(folder / "trials.csv", blocks)
    assert towtank.load_fleet(folder) == tidy


def test_a_later_header_with_other_units_is_refused(folder):
    edit(folder / "trials.csv", "\nship 3,", "\ncase,V [kn],P_D [hp],n [rpm]\nship 3,")
    assert "differs from the first" in run("check", folder, status=2).stderr


@pytest.mark.parametrize("tables", [["ships"], ["ships", *TESTS]])
@pytest.mark.parametrize("commented", ["#ship 2", "// ship 2"])
def test_a_commented_ship_is_left_out_and_its_rows_go_to_no_other(folder, tidy, tables, commented):
    only_first_rows_named(folder / "trials.csv")
    rename(folder, "ship 2", commented, tables)
    assert towtank.load_fleet(folder) == [tidy[0], tidy[2]]
    warnings = warnings_of(folder)
    assert warnings.count("'ship 2' is commented, so it is left out\n") == 1
    assert "not read" not in warnings


def test_a_row_of_totals_is_no_ship(folder, tidy):
    write(folder / "ships.csv", [*rows_of(folder / "ships.csv"), ["Total", 91.03, 694.5]])
    assert towtank.load_fleet(folder) == tidy


def test_a_tank_may_number_its_ships_with_a_hash(folder):
    for number in (1, 2):
        rename(folder, f"ship {number}", f"#{number}")
    assert [case.name for case in towtank.load_fleet(folder)] == ["#1", "#2", "ship 3"]


def test_rows_of_a_ship_that_is_not_listed_are_left_out(folder, tidy):
    write(
        folder / "ships.csv", [row for row in rows_of(folder / "ships.csv") if row[0] != "ship 2"]
    )
    assert towtank.load_fleet(folder) == [tidy[0], tidy[2]]
    warnings = warnings_of(folder)
    assert "'ship 2' is not in ships" in warnings
    assert "did you mean" not in warnings


def test_names_match_without_case_spaces_and_a_decimal_zero(folder, tidy):
    for old, new in zip(NAMES, ["1234", "1240", "HN 1235a"], strict=True):
        rename(folder, old, new)
    rename(folder, "1234", "1234.0", ["resistance"])
    rename(folder, "HN 1235a", "HN1235A", ["trials"])
    assert data_of(towtank.load_fleet(folder)) == data_of(tidy)
    assert towtank.load_case(f"{folder}#hn1235a").name == "HN 1235a"


def test_a_name_that_fits_two_ships_goes_to_neither(folder):
    rename(folder, "ship 1", "A1")
    rename(folder, "ship 2", "a1")
    rename(folder, "A1", "A 1", ["trials"])
    first, second, _ = towtank.load_fleet(folder)
    assert (first.trials, len(second.trials.V)) == (None, 4)
    assert "did you mean 'A1' or 'a1'" in warnings_of(folder)


def repeat_ship_row(folder):
    rows = rows_of(folder / "ships.csv")
    write(folder / "ships.csv", [*rows, rows[2]])


@pytest.mark.parametrize(
    "spoil",
    [
        repeat_ship_row,
        lambda folder: add_column(folder / "ships.csv", "bulb_area", ["", "big", ""]),
        lambda folder: add_column(folder / "ships.csv", "propeller.skew", ["", "12", ""]),
        lambda folder: add_column(folder / "ships.csv", "waves.file", ["", "lost.csv", ""]),
        lambda folder: rename(folder, "ship 2", "ship 2,x", ["resistance"]),
        lambda folder: rename(folder, "ship 2", "ship 2,1", ["ships"]),
    ],
)
def test_a_fault_of_one_ship_costs_only_that_ship(folder, spoil):
    spoil(folder)
    for result in (towtank.compare(folder, RECIPE), towtank.calibrate(folder, RECIPE, fit="c_p")):
        assert [failed.case for failed in result.failed_cases] == ["ship 2"]
    checked = json.loads(run("check", folder, "--format", "json", status=2).stdout)
    assert [bool(case["problems"]) for case in checked["cases"]] == [False, True, False]


def test_a_case_file_that_cannot_be_read_is_checked_with_the_rest_and_can_be_excluded(tmp_path):
    for name in ("m2375j", "m2890c"):
        copy_example(name, tmp_path)
    (tmp_path / "m2890c/case.toml").write_text("format = = 1")
    checked = json.loads(run("check", tmp_path, "--format", "json", status=2).stdout)
    assert [bool(case["problems"]) for case in checked["cases"]] == [False, True]
    (failed,) = towtank.compare(tmp_path, "marintek", exclude="m2890c").failed_cases
    assert "excluded" in failed.reason


@pytest.mark.parametrize("exclude", ["H7", "h 7", "ship 1, SHIP2", ["ship 1", "ship 2"]])
def test_exclude_takes_cases_or_a_hull(folder, tidy, exclude):
    add_column(folder / "ships.csv", "hull", ["H7", "H7", ""])
    study = towtank.compare(folder, RECIPE, exclude=exclude)
    document = study.to_dict()
    assert [failed["case"] for failed in document["failed_cases"]] == NAMES[:2]
    assert document["errors"] == towtank.compare(tidy[2], RECIPE).to_dict()["errors"]


@pytest.mark.parametrize(
    ("exclude", "message"), [("shp 2", "did you mean 'ship 2'"), (NAMES, "no case is left")]
)
def test_exclude_refuses_what_it_cannot_do(folder, exclude, message):
    with pytest.raises(towtank.InputError, match=message):
        towtank.compare(folder, RECIPE, exclude=exclude)


def add_sister(folder, rpm_cell):
    """Ship 1 gets a sister B, whose power is 10 % higher and who has no rpm."""
    header, *rows = rows_of(folder / "trials.csv")
    sister = [[*row[:2], 1.1 * float(row[2]), rpm_cell, "B"] for row in rows if row[0] == "ship 1"]
    write(folder / "trials.csv", [[*header, "ship"], *sister, *([*row, "A"] for row in rows)])


@pytest.mark.parametrize("rpm_cell", ["", "-", "NaN"])
def test_a_sister_without_rpm_gives_its_power(folder, tidy, rpm_cell):
    add_sister(folder, rpm_cell)
    alone = towtank.predict(tidy[0], RECIPE).trials
    prediction = towtank.predict(f"{folder}#ship 1", RECIPE)
    score = prediction.trials
    assert score.power_bias == approx((1 + alone.power_bias) * (1 + 1 / 1.1) / 2 - 1)
    assert (score.rpm_rms, score.rpm_bias) == approx((alone.rpm_rms, alone.rpm_bias))
    assert score.to_dict()["ships"]["B"]["rpm_rms"] is None
    assert "(ship B): no rpm" in messages(prediction)
    assert "imply no wake" not in messages(prediction)
    json.dumps(prediction.to_dict(), allow_nan=False)
    assert towtank.load_fleet(folder) == towtank.load_fleet(folder)


def test_a_study_judges_the_rpm_only_where_it_is_given(folder, tidy):
    add_sister(folder, "")
    document = towtank.compare(folder, RECIPE, vary="wake_scaling").to_dict()
    json.dumps(document, allow_nan=False)
    without_sister = towtank.compare(tidy, RECIPE, vary="wake_scaling").to_dict()
    rpm_errors = sorted(row["rpm_rms"] for row in document["ranking"])
    assert rpm_errors == approx(sorted(row["rpm_rms"] for row in without_sister["ranking"]))
    assert len(document["wakes"]["points"]) == 12
    assert {row["rpm_error"] for row in document["errors"] if row["ship"] == "B"} == {None}


def test_a_sister_without_rpm_may_have_a_file_of_its_own(tmp_path):
    folder = copy_example("m2375j", tmp_path)
    (folder / "a.csv").write_text("V [kn],P_D [kW],n [rpm]\n20,9000,140\n")
    (folder / "b.csv").write_text("V [kn],P_D [kW]\n21,10500\n")
    edit(folder / "case.toml", '"trials.csv"', '["b.csv", "a.csv"]')
    assert towtank.load_case(folder).trials.n == approx([np.nan, 140 / 60], nan_ok=True)


def test_trials_in_which_no_point_has_rpm_have_no_column_n():
    assert towtank.Trials(V=[7, 8], P_D=[1e6, 2e6], n=[np.nan, np.nan]).n is None
    with pytest.raises(towtank.InputError, match="finite"):
        towtank.Trials(V=[7, 8], P_D=[1e6, np.nan])


@pytest.mark.parametrize(("cure", "point_count"), [(0, 4), (1, 8), (2, 8)])
def test_each_cure_for_a_split_table_is_a_column_of_ships(folder, cure, point_count):
    header, *rows = rows_of(folder / "trials.csv")
    light = [[*row[:2], 0.7 * float(row[2]), row[3], "light"] for row in rows[:4]]
    write(folder / "trials.csv", [[*header, "State"], *([*row, "deep"] for row in rows), *light])
    (problem,) = json.loads(run("check", folder, "--format", "json", status=2).stdout)["problems"]
    column, cell = re.findall(r"a column `(.+?)` in `ships`, with `(.+?)`", problem)[cure]
    add_column(folder / "ships.csv", column, [cell, "", ""])
    assert len(run_json("predict", f"{folder}#ship 1")["trials"]["points"]) == point_count
