"""A resistance given by Fr on either length, as C_R, as the ship's own, or of a planing craft."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import column, messages, run
from towtank.readers.cells.units import to_si
from towtank.readers.tables.headers import Header
from towtank_core import GRAVITY, KNOT, InputError

SEA = "water = { density = 1026.02, viscosity = 1.1892e-06 }"
FROUDE = np.array([0.10, 0.13, 0.16, 0.19, 0.25, 0.30])
RESIDUARY = 0.0006 + 0.1 * FROUDE**4


@pytest.fixture
def case(tmp_path):
    def case(table, keys="", scale=12, ship="length_waterline = 48\nwetted_surface = 600"):
        (tmp_path / "table.csv").write_text(table, "utf-8")
        (tmp_path / "case.toml").write_text(
            f"format = 1\nscale = {scale}\n[ship]\n{ship}\nfrontal_area = 0\n{SEA}\n"
            f'[resistance]\nfile = "table.csv"\n{keys}\n'
        )
        return tmp_path / "case.toml"

    return case


def table_of(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def ittc57(speed, length, viscosity):
    return 0.075 / (np.log10(speed * length / viscosity) - 2) ** 2


TWO_LENGTHS = "length_waterline = 48\nlength_perpendiculars = 46\nwetted_surface = 600"
ON_PERPENDICULARS = ["Fr (Lpp)", "Fn_pp", "Fr_Lpp [-]", "Fr (on L_PP) [-]", "Froude number (LBP)"]


@pytest.mark.parametrize(
    ("header", "keys", "length"),
    [
        *((header, "", 46) for header in ON_PERPENDICULARS),
        ("Fr", 'froude_length = "perpendiculars"', 46),
        ("Fr", 'froude_length = "waterline"', 48),
        ("Fn (Lwl)", "", 48),
    ],
)
def test_a_froude_number_is_on_the_stated_length(case, header, keys, length):
    file = case(f"{header},1000 CT\n0.2,4.4\n0.25,4.5", keys, ship=TWO_LENGTHS)
    result = towtank.predict(file, recipe="ittc57")
    speeds = np.array([0.2, 0.25]) * np.sqrt(GRAVITY * length)
    assert column(result, "speed_knots") == approx(speeds / KNOT)
    assert "Fr" not in messages(result)


def test_an_unstated_length_is_warned_of_only_where_two_differ(case):
    table = "Fr,1000 CT\n0.2,4.4\n0.25,4.5"
    assert "froude_length" in messages(
        towtank.predict(case(table, ship=TWO_LENGTHS), recipe="ittc57")
    )
    assert "froude_length" not in messages(towtank.predict(case(table), recipe="ittc57"))


def test_a_header_and_a_key_may_not_give_two_lengths(case):
    file = case("Fr (Lpp),1000 CT\n0.2,4.4", 'froude_length = "waterline"', ship=TWO_LENGTHS)
    with pytest.raises(InputError, match="contradicts"):
        towtank.predict(file)


@pytest.mark.parametrize("scale", [6, 20])
@pytest.mark.parametrize("k", [0, 0.2])
def test_c_r_gives_the_ships_resistance_at_any_scale(case, scale, k):
    keys = f"residuary = {{ form_factor = {k} }}"
    file = case(table_of("Fr,1000 CR", FROUDE, 1e3 * RESIDUARY), keys, scale)
    result = towtank.predict(file, recipe="ittc57", form_factor=f"given:k={k}")
    speed = FROUDE * np.sqrt(GRAVITY * 48)
    ct = RESIDUARY + (1 + k) * ittc57(speed, 48, 1.1892e-6) + 0.0004
    assert column(result, "resistance_kN") == approx(0.5 * 1026.02 * speed**2 * 600 * ct / 1e3)
    assert "C_R" not in messages(result)


def test_c_r_is_never_split_anew_or_assumed_unsaid(case):
    table = table_of("Fr,CR", FROUDE, RESIDUARY)
    assert "no form factor" in messages(towtank.predict(case(table), recipe="ittc57"))
    stated = case(table, "residuary = { form_factor = 0 }")
    assert "splits the model's C_T anew" in messages(towtank.predict(stated, recipe="ittc78"))


@pytest.mark.parametrize(
    ("table", "keys", "cure"),
    [
        ("Fr,CR\n0.2,0.6\n0.3,1.4", "", 'CR = "0.001"'),
        ("Fr,1000 CT\n0.2,4.4", "residuary = { form_factor = 0 }", "remove `residuary`"),
        ("Fr,1000 CR\n0.2,0.6", 'residuary = { form_factor = 0, friction_line = "x" }', "ittc57"),
        ("0.8,4\n1.0,6", "", "number of each column in `columns`"),
        ("Model velocity (m/s),0.8,1.0\nModel drag (N),4.0,6.2", "", "columns = { V ="),
    ],
)
def test_a_refusal_gives_the_cure(case, table, keys, cure):
    assert cure in run("predict", case(table, keys), status=2).stderr


SHIP_CURVE = "\n8,20.5\n10,35.0\n12,64.0\n13,91.0"


@pytest.mark.parametrize("scale", [12, 30])
@pytest.mark.parametrize(
    "header", ["VS [kn],R [kN]", "V [kn],RT [kN]", "VS [kn],RTS [kN]", "VS [kn],R (ship) [kN]"]
)
def test_a_ships_curve_is_never_scaled(case, header, scale):
    error = run("predict", case(header + SHIP_CURVE, scale=scale), status=2).stderr
    assert "set `scale = 1`" in error
    assert "--recipe ittc57 --use correlation=none" in error


def test_a_ships_curve_comes_back_unchanged_or_with_a_warning(case):
    table = "VS [kn],R [kN]" + SHIP_CURVE
    assert SEA in run("predict", case(table), status=2).stderr
    unchanged = towtank.predict(case(table, SEA, 1), recipe="ittc57", correlation="none")
    assert column(unchanged, "resistance_kN") == approx([20.5, 35, 64, 91])
    assert "own curve" not in messages(unchanged)
    assert "own curve" in messages(towtank.predict(case(table, SEA, 1), recipe="ittc57"))
    fresh = towtank.predict(case(table, scale=1), recipe="ittc57", correlation="none")
    assert "own curve" in messages(fresh)


@pytest.mark.parametrize("command", ["predict", "check"])
def test_a_planing_craft_is_told_that_it_is_out_of_scope(case, command):
    table = "V [m/s],R [N],wetted area [m2]\n3.5,33,0.78\n4.5,38.5,0.69\n5.5,44,0.62"
    craft = {"scale": 7.5, "ship": "length_waterline = 14.25\nwetted_surface = 48"}
    recipe = ["--recipe", "ittc57"] if command == "predict" else []
    warned = run(command, case(table, **craft), *recipe)
    refused = run(command, case(table + "\n8,58,0.5", **craft), *recipe, status=2)
    for done in (warned, refused):
        text = " ".join((done.stdout + done.stderr).split())
        assert "planing craft are out of scope" in text
        assert "its unit" not in text


@pytest.mark.parametrize(
    ("text", "name", "dimension", "factor"),
    [
        ("speed_m_s", "speed", "speed", 1),
        ("V_m_per_s", "V", "speed", 1),
        ("V_m_m_s", "V_m", "speed", 1),
        ("V_km_h", "V", "speed", 1 / 3.6),
        ("V_m_kn", "V_m", "speed", KNOT),
        ("n_per_s", "n", "revolutions", 1),
        ("n_1_min", "n", "revolutions", 1 / 60),
        ("torque_N_m", "torque", "torque", 1),
        ("Q_m_Nm", "Q_m", "torque", 1),
        ("R_m_N", "R_m", "force", 1),
        ("delivered_power_kW", "delivered_power", "power", 1e3),
        ("omega_rad_s", "omega", "frequency", 1),
        ("yaw_rate_deg_s", "yaw_rate", "angular rate", np.pi / 180),
        ("V [m_s]", "V", "speed", 1),
    ],
)
def test_units_are_read_as_json_writes_them(text, name, dimension, factor):
    header = Header.parse(0, text).meanings()[-1]
    assert (header.name, to_si(header.unit, dimension)) == (name, approx(factor))
