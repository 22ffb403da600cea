"""A fleet as a folder of tables, as a workbook, and as a folder of case folders."""

import pytest
from pytest import approx

import towtank
from helpers import copy_example, edit, messages, run, run_json


@pytest.fixture(scope="module")
def fleet():
    return towtank.load_fleet("invented_fleet")


@pytest.fixture
def folder(tmp_path):
    return copy_example("invented_fleet", tmp_path)


def test_a_workbook_holds_what_the_folder_holds(fleet, tmp_path):
    run("init", tmp_path / "fleet.xlsx", "--example", "invented_fleet")
    assert towtank.load_fleet(tmp_path / "fleet.xlsx") == fleet
    assert len(fleet) == 24
    assert all("invented" in case.notes for case in fleet)


def test_the_template_filled_in_is_the_case_it_describes(kcs, tmp_path):
    run("init", tmp_path / "new", "--fleet")
    assert "lists no case" in run("check", tmp_path / "new", status=2).stderr
    with (tmp_path / "new/ships.csv").open("a") as file:
        file.write("7,31.6,232.5,9539.3" + "," * 11 + "7.9\n")
    for name in ("resistance", "open_water", "self_propulsion"):
        with (tmp_path / f"new/{name}.csv").open("a") as file:
            for row in zip(*list(getattr(kcs, name).given().values())[:5], strict=True):
                print(7, *row, sep=",", file=file)
    (case,) = towtank.load_fleet(tmp_path / "new")
    assert (case.name, case.propeller.diameter, case.trials) == ("7", 7.9, None)
    assert list(case.self_propulsion.T) == list(kcs.self_propulsion.T)


def test_units_semicolons_and_decimal_commas(folder, fleet):
    edit(folder / "ships.csv", "propeller.chord", "propeller.chord [ft]")
    for path in folder.iterdir():
        head, *rows = path.read_text().splitlines()[1:]
        path.write_text(
            "\n".join(
                [
                    head.replace(",", ";"),
                    *(r.replace(",", ";").replace(".", ",") for r in reversed(rows)),
                ]
            )
        )
    case = towtank.load_case(f"{folder}#ship 3")
    assert case.propeller.chord == approx(0.3048 * fleet[2].propeller.chord)
    assert sorted(case.trials.P_D) == sorted(fleet[2].trials.P_D)


def test_a_bad_cell_costs_only_its_case_and_is_located(folder):
    lines = (folder / "trials.csv").read_text().splitlines()
    edit(folder / "trials.csv", lines[6].split(",")[2], "n/a")
    document = run_json("compare", folder, "--recipe", "ittc78")
    (failed,) = document["failed_cases"]
    assert (failed["case"], document["verdict"]["cases"]) == ("ship 2", 23)
    assert "trials.csv, row 7, column C" in failed["reason"]
    assert "ship 2: [trials]" in run("check", folder, status=2).stderr


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("ships.csv", "breadth", "bredth", "did you mean 'breadth'"),
        ("ships.csv", "breadth", "breadth [kg/m3]", "not of length"),
        ("ships.csv", "ship 2,", "ship 1,", "both 'ship 1'"),
        ("resistance.csv", "case,", "model,", "no column `case`"),
    ],
)
def test_mistakes_are_named(folder, file, old, new, message):
    edit(folder / file, old, new)
    with pytest.raises(towtank.InputError, match=message):
        towtank.load_fleet(folder)


@pytest.mark.parametrize(
    ("new", "message"), [("shp 24,", "did you mean 'ship 24'"), (",", "has no `case`")]
)
def test_rows_of_no_known_ship_are_named_and_go_to_no_other(folder, fleet, new, message):
    edit(folder / "trials.csv", "ship 24,", new)
    *others, last = towtank.load_fleet(folder)
    assert (others, last.trials) == (fleet[:-1], None)
    assert message in messages(towtank.predict(f"{folder}#ship 24"))


def test_a_misnamed_table_is_not_dropped_unsaid(folder):
    (folder / "trials.csv").rename(folder / "trial.csv")
    assert "trial.csv is not read" in messages(towtank.predict(f"{folder}#ship 1"))


def test_a_folder_of_case_folders(tmp_path, m2375j, m2890c):
    for name in ("m2375j", "m2890c"):
        copy_example(name, tmp_path)
    assert towtank.load_fleet(tmp_path) == [m2375j, m2890c]
    assert len(towtank.calibrate(tmp_path, "marintek", fit="c_p").to_dict()["cases"]) == 2
    assert "a fleet of 2 cases" in run("predict", tmp_path, status=2).stderr


def test_no_output_replaces_a_fleets_table(folder):
    assert "is an input" in run("compare", folder, "-o", folder / "trials.csv", status=2).stderr
