"""Columns that state one quantity twice are compared, and a duct's thrust is never lost unsaid."""

import numpy as np
import pytest
from pytest import approx

from helpers import OUTSIDE, STORED, messages_of, needs_outside, run, run_json
from towtank.readers.case_file import EXAMPLES, read_case
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core.case.model import TABLES

# A model of 8 m on the waterline and 7.68 m between perpendiculars, with two screws of 0.28 m.
MODEL = Model(25, 2, 200, 8000, 7, 192)
V = np.array([1.2, 1.5, 1.8])
N = np.array([7.0, 9.0, 11.0])
T = np.array([40.0, 66.0, 100.0])
Q = np.array([1.8, 3.0, 4.5])
R = np.array([38.0, 58.0, 88.0])
POWER = 2 * np.pi * N * Q
CT = R / (0.5 * 999.1 * V**2 * 12.8)
KT = T / 2 / (999.1 * N**2 * 0.28**4)
J = np.linspace(0, 0.8, 9)
OPEN = {"J": J, "KT": 0.3 - 0.3 * J, "KQ": 0.05 - 0.04 * J}
ETA = J * OPEN["KT"] / (2 * np.pi * OPEN["KQ"])
RAW = {"V [m/s]": 2 * J, "n [rps]": 20 + 0 * J, "T [N]": 12 - 12 * J, "Q [Nm]": 0.2 - 0.16 * J}
TOWED = {"V [m/s]": V, "R [N]": R}
WITHOUT_N = {"V [m/s]": V, "T [N]": T, "Q [Nm]": Q, "F [N]": R / 3}
PROPELLED = WITHOUT_N | {"n [rps]": N}
SAILED = {"V [kn]": 10 * V, "n [rpm]": 10 * N, "P_S [kW]": 1e3 * POWER / 6}
FACTORS = {"V [m/s]": V, "t": [0.2] * 3, "w": [0.3] * 3, "eta_R": [1] * 3}


def write(path, columns):
    rows = [
        ",".join(f"{value:.6g}" for value in row) for row in zip(*columns.values(), strict=True)
    ]
    path.write_text("\n".join([",".join(columns), *rows]), "utf-8")
    return path


@pytest.fixture
def warnings_of(tmp_path):
    def warnings_of(section, table, **keys):
        write(tmp_path / "table.csv", table)
        arguments = read_section(TABLES[section], {"file": "table.csv", **keys}, tmp_path, MODEL)
        return [note.message for note in arguments["origin"].warnings]

    return warnings_of


RESTATEMENTS = [
    ("self_propulsion", WITHOUT_N | {"n1 [rps]": N}, "n2 [rps]", N),
    ("self_propulsion", WITHOUT_N | {"n BB [rps]": N}, "n SB [rpm]", 60 * N),
    ("load_varying", WITHOUT_N | {"port rpm": 60 * N}, "stbd rpm", 60 * N),
    ("self_propulsion", PROPELLED, "PD [W]", POWER),
    ("self_propulsion", PROPELLED, "power_kW", POWER / 1e3),
    ("self_propulsion", PROPELLED | {"T1 [N]": T / 2}, "T2 [N]", T / 2),
    ("self_propulsion", PROPELLED | {"n1 [rps]": N}, "n2 [rps]", N),
    ("self_propulsion", PROPELLED, "K_T", KT),
    ("resistance", TOWED, "Fn", V / np.sqrt(9.81 * 8)),
    ("resistance", TOWED, "Fr", V / np.sqrt(9.81 * 7.68)),
    ("resistance", TOWED, "1000 CT", 1e3 * CT),
    ("resistance", TOWED, "CTM", 1e3 * CT),
    ("open_water", OPEN, "eta0", ETA),
    ("open_water", RAW, "ηO [%]", 100 * ETA),
    ("propulsion_factors", FACTORS, "1-w", np.full(3, 0.7)),
    ("trials", SAILED, "Q [kNm]", 1e3 * Q),
]


@pytest.mark.parametrize(("section", "table", "header", "values"), RESTATEMENTS)
def test_only_a_column_that_disagrees_is_named(warnings_of, section, table, header, values):
    assert warnings_of(section, table | {header: values}) == []
    (warning,) = warnings_of(section, table | {header: 1.2 * values})
    assert f"'{header}'" in warning


def test_unlike_shafts_are_named_with_their_values(warnings_of):
    (warning,) = warnings_of("self_propulsion", WITHOUT_N | {"n1 [rps]": N, "n2 [rps]": N + 2})
    assert "row 2" in warning
    assert "'n1 [rps]' has 7, 'n2 [rps]' has 9" in warning


def test_the_warning_says_whether_the_torque_or_the_power_is_used(warnings_of):
    (in_tank,) = warnings_of("self_propulsion", PROPELLED | {"PD [W]": 2 * POWER})
    (at_sea,) = warnings_of("trials", SAILED | {"Q [kNm]": 500 * Q})
    assert "The torque is used" in in_tank
    assert "The power is used" in at_sea


@pytest.mark.parametrize(
    ("section", "table"),
    [
        ("self_propulsion", PROPELLED | {"PD [kW]": POWER * 25**3.5 / 1e3}),
        ("self_propulsion", PROPELLED | {"eta0": [0.6] * 3}),
        ("resistance", TOWED | {"Fr": (V / np.sqrt(9.81 * 8)).round(2)}),
        ("resistance", TOWED | {"wetted surface [m2]": [12.8, 12.9, 13.1]}),
        ("resistance", TOWED | {"1000 CR": [0.5, 0.6, 0.9]}),
        ("open_water", OPEN | {"eta0": ETA.round(2), "KT/J2": J, "duct length [m]": 0 * J}),
        ("open_water", OPEN | {"KTP": 0.8 * OPEN["KT"], "KTD": 0.2 * OPEN["KT"]}),
    ],
)
def test_other_scales_rounding_and_parts_are_no_disagreement(warnings_of, section, table):
    assert warnings_of(section, table) == []


@pytest.mark.parametrize("repeats", [1, 5, 200])
def test_noise_neither_raises_nor_hides_a_difference(warnings_of, repeats):
    random = np.random.default_rng(1)
    for _ in range(10):
        table = {header: np.tile(values, repeats) for header, values in WITHOUT_N.items()}
        first, second, power = 1 + 0.005 * random.standard_normal((3, 3 * repeats))
        table["n1 [rps]"] = np.tile(N, repeats) * first
        table["n2 [rps]"] = np.tile(N, repeats) * second
        assert warnings_of("load_varying", table | {"P [W]": np.tile(POWER, repeats) * power}) == []
        table["n2 [rps]"] *= 1.05
        assert len(warnings_of("load_varying", table)) == 1


@pytest.mark.parametrize("header", ["wetted area [m2]", "S [m²]", "Lk [m]", "benetzte Länge [m]"])
def test_a_running_wetted_surface_is_out_of_scope(warnings_of, header):
    (warning,) = warnings_of("resistance", TOWED | {header: [12, 10, 8]})
    assert "planing craft are out of scope" in warning


DUCTS = [
    *((OPEN, "KT", name) for name in ("KTD", "K_TN", "KT duct", "10KTd", "KT (nozzle)", "KT Düse")),
    *((RAW, "T [N]", name) for name in ("Td [N]", "T_duct_N", "Nozzle thrust [N]", "Düse [N]")),
]


@pytest.mark.parametrize(("table", "thrust", "duct"), DUCTS)
def test_a_duct_is_named_until_columns_settles_it(warnings_of, table, thrust, duct):
    table = table | {duct: 0.2 * table[thrust]}
    key = thrust.split()[0]
    (warning,) = warnings_of("open_water", table)
    assert f'{key} = ["{thrust}", "{duct}"]' in warning
    assert warnings_of("open_water", table, columns={key: thrust}) == []
    assert warnings_of("open_water", table, columns={key: [thrust, duct]}) == []


def test_a_duct_coefficient_is_added_only_when_asked(tmp_path):
    kt, ktd = 0.3 - 0.08 * J - 0.24 * J**2, 0.27 - 0.55 * J + 0.2 * J**2
    kq = 0.052 - 0.01 * J - 0.036 * J**2
    file = write(tmp_path / "table.csv", {"J": J, "KT": kt, "KTD": ktd, "10KQ": 10 * kq})
    assert "'KTD' is not read" in messages_of(run_json("open-water", file))
    summed = run("open-water", file, "--column", "KT=KT", "--column", "KT=KTD", "--format", "csv")
    rows = np.loadtxt(summed.stdout.splitlines()[1:], delimiter=",")
    (row,) = rows[np.isclose(rows[:, 0], 0.4)]
    assert row[[1, -1]] == approx([0.312, 0.470], abs=5e-4)
    assert "warning" not in summed.stderr


def test_a_speed_trial_names_the_power_that_contradicts_its_torque(tmp_path):
    n = np.repeat([77.5, 84.3, 90.0], 2)
    torque = np.repeat([348.9, 413.2, 471.0], 2)
    runs = {"setting": np.repeat([1, 2, 3], 2), "V [kn]": n / 6.2, "n [rpm]": n, "Q [kNm]": torque}
    power = 2 * np.pi * n / 60 * torque
    agreeing = write(tmp_path / "good.csv", runs | {"P_S [kW]": power})
    one_shaft = write(tmp_path / "bad.csv", runs | {"P_S [kW]": 2 * power})
    assert "2π n Q" not in messages_of(run_json("trials", agreeing))
    assert "'P_S [kW]'" in messages_of(run_json("trials", one_shaft))


def _assert_no_column_is_doubted(case_files):
    assert case_files
    for file in case_files:
        for table in read_case(file).case.tables().values():
            for note in table.origin.warnings:
                assert not any(word in note.message for word in ("gives", "shafts", "duct", "Fr"))


def test_the_bundled_cases_are_quiet():
    _assert_no_column_is_doubted([*EXAMPLES.glob("*/case.toml"), *STORED.glob("*/case.toml")])


@needs_outside
def test_other_peoples_cases_are_quiet():
    _assert_no_column_is_doubted(list(OUTSIDE.parent.glob("cases/*/case.toml")))
