"""Unread columns: `where` selects by them, and a table that one splits is refused."""

import shutil
from itertools import product
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
import xlsxwriter

import towtank
from helpers import edit, messages_of, run, run_json
from planted_labels import REPEATS, SPLITS, share_refused
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core import InputError, Resistance
from towtank_core.case.base_table import Column, Table
from towtank_core.case.declarations import Dimension
from towtank_core.reduction.labels.splits import refuse_split

FAULTS = Path(__file__).parent.parent / "faults" / "labels"
BULBS = [
    ["bow", "V [m/s]", "R [N]"],
    *(["old", speed, 20 * speed**2] for speed in (1, 2, 3)),
    *(["New bulb", speed, 19 * speed**2] for speed in (1, 2, 3)),
]


def copy_of(name, tmp_path):
    return shutil.copytree(FAULTS / name, tmp_path / name)


def add_key(case, table, line):
    edit(case / "case.toml", f'file = "{table}.csv"', f'file = "{table}.csv"\n{line}')


def write(path, rows, separator=","):
    path.write_text("\n".join(separator.join(map(str, row)) for row in rows), encoding="utf-8")


def read(folder, table_class=Resistance, file="r.csv", **keys):
    return table_class(**read_section(table_class, {"file": file, **keys}, folder, Model(1)))


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("duct_column", 'where = { condition = "without duct" }'),
        ("trial_draught", 'where = { "draught [m]" = 11.3 }'),
        ("cpp_three_pitches", 'where = { "P/D" = 1.1 }'),
    ],
)
@pytest.mark.parametrize("command", ["check", "predict"])
def test_a_split_table_is_refused_with_the_where_to_write(command, name, advice):
    assert advice in run(command, FAULTS / name, status=2).stderr


@pytest.mark.parametrize(
    ("key", "kilowatts"),
    [
        ('where = { condition = "without duct" }', 5827),
        ('where = { Condition = "WITH  duct" }', 5651),
        ('remarks = ["condition"]', 5738),
    ],
)
def test_each_condition_gives_its_power(tmp_path, key, kilowatts):
    case = copy_of("duct_column", tmp_path)
    add_key(case, "self_propulsion", key)
    printed = run("predict", case, "--recipe", "ittc78_revised", "--speeds", 14).stdout
    assert str(kilowatts) in printed


def test_trials_at_the_draught_of_the_case_give_no_bias(tmp_path):
    case = copy_of("trial_draught", tmp_path)
    add_key(case, "trials", "where = { draught = 11.3 }")
    assert "draught" not in messages_of(run_json("check", case))
    calibration = run_json("calibrate", case, "--recipe", "ittc78_revised", "--fit", "c_p,c_n")
    assert calibration["fitted"]["c_p"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("header", "cell", "is_warned_of"),
    [
        ("draught [m]", 6.2, True),
        ("Mean draft (ft)", 37.1, False),
        ("T [m]", 6.2, True),
        ("Tiefgang", "6.2 m", True),
        ("T_F [mm]", 404, False),  # the model's
        ("Displacement [t]", 60360, False),
        ("Δ [t]", 31000, True),
        ("∇ [m³]", 31000, True),
        ("water depth [m]", 60, False),
        ("T [°C]", 6.2, False),
    ],
)
def test_a_constant_particular_is_checked_against_the_case(tmp_path, header, cell, is_warned_of):
    case = copy_of("trial_draught", tmp_path)
    rows = [[header, "V [kn]", "P_D [kW]"], [cell, 13, 4636], ["", 14, 5842], ["", 15, 7304]]
    write(case / "trials.csv", rows)
    assert ("but in the case" in messages_of(run_json("check", case))) == is_warned_of


@pytest.mark.parametrize(("pitch", "kt"), [("0.9", 0.224), ("1,0", 0.271), ("1.10", 0.318)])
def test_open_water_gives_the_pitch_asked_for(pitch, kt):
    printed = run("open-water", FAULTS / "several_pitches.csv", "--where", f"p/d={pitch}").stdout
    row = next(line.split() for line in printed.splitlines() if line.startswith("0.50"))
    assert float(row[1]) == pytest.approx(kt, abs=1e-3)


def test_the_flag_selects_in_the_tables_of_a_case():
    run("check", FAULTS / "cpp_three_pitches", "--where", "P/D=1.1")
    refusal = run("check", FAULTS / "duct_column", "--where", "duct=yes", status=2)
    assert "'condition'" in refusal.stderr
    assert not refusal.stdout


@pytest.mark.parametrize(
    "form", ["plain", "first row only", "transposed", "bad cells", "blocks", "headings"]
)
def test_where_selects_in_any_layout(tmp_path, form):
    rows = [list(row) for row in BULBS]
    if form == "first row only":
        for index in (2, 3, 5, 6):
            rows[index][0] = ""
    elif form == "transposed":
        rows = list(zip(*rows, strict=True))
    elif form == "bad cells":
        rows[1][2], rows[2][1], rows[3][2] = "#REF!", "n/a", ""
    elif form == "blocks":
        rows[4:4] = [[], rows[0]]
    elif form == "headings":
        runs = [["", *row[1:]] for row in rows[1:]]
        rows = [rows[0], ["old", "", ""], *runs[:3], ["New bulb", "", ""], *runs[3:]]
    write(tmp_path / "r.csv", rows, ";")
    assert read(tmp_path, where={"BOW": "newbulb"}).R.tolist() == [19, 76, 171]


def test_where_selects_in_a_workbook_with_merged_labels(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "r.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for index, row in enumerate(BULBS):
            sheet.write_row(index, 0, row)
        sheet.merge_range("A2:A4", "old")
        sheet.merge_range("A5:A7", "New bulb")
    assert read(tmp_path, file="r.xlsx", where={"bow": "old"}).R.tolist() == [20, 80, 180]


def test_labels_go_through_merged_files(tmp_path):
    write(tmp_path / "a.csv", BULBS[:4])
    write(tmp_path / "b.csv", [BULBS[0], *BULBS[4:]])
    files = ["a.csv", "b.csv"]
    assert read(tmp_path, file=files, where={"bow": "old"}).R.tolist() == [20, 80, 180]
    with pytest.raises(InputError, match="'bow'"):
        refuse_split(read(tmp_path, file=files))


@pytest.mark.parametrize(
    ("keys", "listed"),
    [
        ({"where": {"bow": "none"}}, '"old", "New bulb"'),
        ({"where": {"stern": "old"}}, "the columns are 'bow'"),
        ({"remarks": ["stern"]}, "the columns are 'bow'"),
    ],
)
def test_a_wrong_selection_lists_what_there_is(tmp_path, keys, listed):
    write(tmp_path / "r.csv", BULBS)
    with pytest.raises(InputError, match=listed):
        read(tmp_path, **keys)


@pytest.mark.parametrize(("header", "name"), [("", "column A"), ("trim [deg]", "trim")])
def test_a_trim_or_a_column_without_a_header_splits(tmp_path, header, name):
    runs = [[trim, speed, (20 + trim) * speed**2] for trim in (0, 1) for speed in (1, 1.5, 2, 3)]
    write(tmp_path / "r.csv", [[header, "V [m/s]", "R [N]"], *runs])
    with pytest.raises(InputError, match=name):
        refuse_split(read(tmp_path))
    assert read(tmp_path, where={name: 1}).R[0] == 21


def test_two_labels_do_not_hide_each_other(tmp_path):
    rows = [["bow", "stern", "V [m/s]", "R [N]"]]
    for bow, stern, speed in product((0, 1), (0, 1), (1, 1.2, 1.4, 1.6, 1.8)):
        rows.append(["AB"[bow], "CD"[stern], speed, 20 * speed**2 * 1.04 ** (bow + stern)])
    write(tmp_path / "r.csv", rows)
    with pytest.raises(InputError, match=r"'bow'.*'stern'"):
        refuse_split(read(tmp_path))


def test_the_table_of_a_plugin_has_labels_too(tmp_path):
    class Drag(Table):
        V: Annotated[Column, Dimension("speed")]
        R: Annotated[Column, Dimension("force")]

    write(tmp_path / "r.csv", [*BULBS[:4], *(["fin", speed, 23 * speed**2] for speed in (1, 2, 3))])
    assert np.array_equal(read(tmp_path, Drag, where={"bow": "fin"}).R, [23, 92, 207])
    with pytest.raises(InputError, match="'bow'"):
        refuse_split(read(tmp_path, Drag))


def test_a_fleet_selects_rows_by_a_column_of_ships(tmp_path):
    fleet = shutil.copytree(
        Path(towtank.__file__).parent / "examples/invented_fleet", tmp_path / "f"
    )
    for name, added_header, cell in [
        ("trials.csv", "sea area", "north"),
        ("ships.csv", "trials.where.sea area", "south"),
    ]:
        lines = (fleet / name).read_text(encoding="utf-8").splitlines()
        header, *rows = (line for line in lines if not line.startswith("#"))
        write(fleet / name, [[header, added_header], *([row, cell] for row in rows)])
    assert 'the rows have "north"' in run("check", fleet, status=2).stderr


@pytest.mark.parametrize("scenario", REPEATS)
def test_noisy_repeats_are_not_refused(scenario):
    assert share_refused(REPEATS[scenario], noise=0.005, table_count=6) == 0


@pytest.mark.parametrize("scenario", SPLITS)
def test_noisy_splits_are_refused(scenario):
    assert share_refused(SPLITS[scenario], noise=0.002, table_count=4) == 1
