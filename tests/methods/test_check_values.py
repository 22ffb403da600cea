"""Each formula against a published or independently computed value."""

import csv

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import ROOT, changed, reference, steps
from invented import KNOT, OPEN_WATER, SHIP, TWIN
from towtank_core import Flow, FrictionInput, Water
from towtank_core.case.water import Fluid, fluid_of
from towtank_core.chain.scope import base_inputs
from towtank_core.stages.inputs import RoughnessInput, extend

LINES = reference("friction_lines")


def friction(registry, name, flow):
    inputs = extend(base_inputs(SHIP.case("resistance")), FrictionInput, flow=flow)
    return registry.choose("friction_line", name).method.compute(inputs).cf


@pytest.mark.parametrize("name", [name for name in LINES if name != "Re"])
def test_friction_lines(registry, name):
    flow = Flow.along(1, LINES["Re"] * 1e-6, Fluid(1000, 1e-6, 15))
    assert friction(registry, name, flow) == approx(LINES[name], rel=1e-6)


def test_schoenherr_solves_its_equation(registry):
    reynolds = np.logspace(4, 11, 30)
    cf = friction(registry, "schoenherr", Flow.along(1, reynolds, Fluid(1000, 1, 15)))
    assert 0.242 / np.sqrt(cf) == approx(np.log10(reynolds * cf), rel=1e-13)


def test_froude_friction_is_his_force_law(registry):
    length, speed, area = 6.0, 1.7, 9.0
    kilograms = (0.1392 + 0.258 / (2.68 + length)) * (1 - 0.0043 * 5) * area * speed**1.825
    cf = friction(registry, "froude", Flow.along(length, speed, Fluid(1000, 1e-6, 20)))
    assert cf * 0.5 * 1000 * area * speed**2 == approx(kilograms * 9.80665)


@pytest.mark.parametrize("kind", ["fresh", "sea"])
def test_water_follows_the_ittc_table(kind):
    table = reference("water")
    fluids = [fluid_of(Water(temperature=t), sea=kind == "sea") for t in table["temperature_C"]]
    assert [float(fluid.density) for fluid in fluids] == approx(
        table[f"{kind}_rho_kg_m3"], rel=1e-9
    )
    assert [fluid.viscosity * 1e6 for fluid in fluids] == approx(table[f"{kind}_nu_m2_s"] * 1e6)


@pytest.mark.parametrize(
    ("method", "k"),
    [
        ("marintek", 0.055847),
        ("marintek:variant=cubic", 0.068657),
        ("watanabe", 0.104335),
        ("conn_ferguson", 0.148898),
        ("holtrop84:c_stern=10", 0.185081),
    ],
)
def test_form_factors_of_the_check_hull(method, k):
    assert check_hull(method)["k_S"] == approx(k, abs=5e-7)


def check_hull(method):
    case = changed(
        SHIP.case(),
        "ship",
        length_waterline=205,
        length_perpendiculars=205,
        breadth=32,
        draught_fore=10,
        draught_aft=10,
        volume=37500,
        lcb=-0.75,
    )
    return steps(towtank.predict(case, form_factor=method))


def test_holtrop_78_regression_and_the_published_length_of_run():
    values, cp = check_hull("holtrop78_regression"), 37500 / (205 * 32 * 10 * 0.98)
    assert values["L_R"] == approx(81.385, abs=5e-4)
    proportions = (10 / 205) ** 0.22284 * (32 / 81.385) ** 0.92497
    fullness = (0.95 - cp) ** -0.521448 * (1 - cp - 0.0225 * 0.75) ** 0.6906
    assert 1 + values["k_S"] == approx(0.93 + proportions * fullness, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "allowance"),
    [("bowden_davison", 3.13988e-4), ("townsin", 1.40391e-4), ("marintek", 1.77782e-4)],
)
def test_roughness(registry, name, allowance):
    flow = Flow.along(200, 7.5, Fluid(1025, 1e-6, 15))  # Re 1.5e9
    inputs = extend(
        base_inputs(SHIP.case("resistance")),
        RoughnessInput,
        model_flow=flow,
        ship_flow=flow,
        model_frontal_area=0,
        cf_model=0.003,
        cf_ship=0.0015,
        friction_line=None,
        model_drag=None,
        k_model=0,
        k_ship=0,
    )
    assert registry.choose("roughness", name).method.compute(inputs).value == approx(
        allowance, abs=5e-10
    )


def test_a_smooth_hull_gets_no_negative_marintek_allowance():
    case = changed(SHIP.case(), "ship", hull_roughness=20e-6)
    assert (steps(towtank.predict(case, "marintek"))["ΔC_F"] == 0).all()


def test_air_and_transom_drag():
    case = changed(SHIP.case(), "ship", frontal_area=600, transom_area=20)
    assert steps(towtank.predict(case))["X_S"] == approx(0.001 * 600 / 8000)
    values = steps(towtank.predict(case, "marintek"))
    base = 0.029 * (20 / 8000) ** 1.5
    assert values["X_M"] == approx(base / np.sqrt(values["C_FM"]))
    assert values["X_S"] == approx(7.1635961e-05 + base / np.sqrt(values["C_FS"]))


def test_a_model_with_a_superstructure_has_its_air_drag_taken_out_of_c_r():
    bare = steps(towtank.predict(SHIP.case(), form_factor="given:k=0.2"))
    values = steps(
        towtank.predict(
            changed(SHIP.case(), "resistance", frontal_area=0.64), form_factor="given:k=0.2"
        )
    )
    assert bare["C_R"] - values["C_R"] == approx(0.001 * 0.64 / 12.8)


@pytest.mark.parametrize(
    ("method", "c_a"),
    [
        ("none", 0),
        ("ittc57", 0.0004),
        ("marintek", -0.00023),
        ("given:c_a=1.5e-4", 1.5e-4),
        ("holtrop78", 0.00675 * 300**-0.33 - 0.00064),
        ("holtrop78:full_ballast=true", 0.00675 * 300**-0.33 - 0.00054),
    ],
)
def test_correlation_allowances(method, c_a):
    assert steps(towtank.predict(SHIP.case(), correlation=method))["C_A"] == approx(c_a)


@pytest.mark.parametrize(("ship", "a"), [(SHIP, 7.65122), (TWIN, 5.769)])
def test_holtrop_wake_in_his_own_form(ship, a):
    values = steps(towtank.predict(ship.case(), "holtrop78"))
    model, full, wave = values["C_TM"], values["C_TS"], values["C_R"]
    difference = a * (model - full) * (model + full - 2 * wave) * (200 / ship.diameter) ** 2
    assert values["w_M"] - values["w_S"] == approx(difference)


@pytest.mark.parametrize("ship", [SHIP, TWIN])
def test_holtrop_estimates_a_model_wake_that_the_tests_cannot_give(ship):
    values = steps(
        towtank.predict(ship.case("load_varying"), "load_varying", wake_scaling="holtrop78")
    )
    cp, boundary = 0.7 / 0.98, (values["C_VM"] * 200 / ship.diameter) ** 2
    single = (
        0.177714 * 32**2 / (200 - 200 * cp) ** 2
        - 0.577076 * 0.16
        + 0.404422 * cp
        + 7.65122 * boundary
    )
    twin = 0.4141383 * cp**2 - 0.2125848 * cp + 5.769 * boundary
    assert values["w_M"] == approx(single if ship.count == 1 else twin)


def test_other_wake_scalings():
    values = steps(towtank.predict(SHIP.case(), wake_scaling="friction_ratio"))
    assert values["w_S"] == approx(0.18 + 0.14 * values["C_FS"] / values["C_FM"])
    assert steps(towtank.predict(SHIP.case(), wake_scaling="given:ratio=1.1"))["w_S"] == approx(
        1 - 1.1 * 0.68
    )


def test_ittc78_wake_is_capped_and_spares_open_shafts():
    assert steps(towtank.predict(TWIN.case(), wake_scaling="ittc78:twin_skeg"))["w_S"] == approx(
        0.12
    )
    skegs = type(TWIN)(count=2, diameter=5.5).case()
    assert steps(towtank.predict(skegs))["w_S"] == approx(0.32)
    assert (steps(towtank.predict(skegs, wake_scaling="ittc78:twin_skeg=true"))["w_S"] < 0.3).all()


def test_published_blade_drag_from_estimated_blades():
    case = changed(
        SHIP.case("resistance", "open_water", "propulsion_factors"),
        "propeller",
        diameter=8,
        area_ratio=0.7393,
    )
    result = towtank.predict(changed(case, "open_water", reynolds_number=2e6))
    values = steps(result)
    assert values["c"] == approx(3.065, abs=5e-4)
    assert values["t_c/c"] == approx(0.03524, abs=1e-5)
    assert values["ΔC_D"] == approx(0.000956, abs=5e-7)
    assert "estimated_input" in {note.kind for note in result.warnings}


with (ROOT / "tests/reference/ittc78_revised_invented_ship.csv").open() as file:
    WORKED = {row["quantity"]: float(row["value"]) for row in csv.DictReader(file)}


def worked_ship(**methods):
    case = towtank.Case(
        scale=25,
        ship={"length_waterline": 200, "wetted_surface": 8000, "frontal_area": 600},
        propeller={
            "diameter": 7,
            "pitch_ratio": 0.9,
            "blades": 4,
            "chord": 0.285 * 7,
            "thickness": 0.047 * 0.285 * 7,
        },
        resistance={"V": [1.8], "R": [78]},
        open_water=OPEN_WATER,
        propulsion_factors={"V": [1.8], "t": [0.18], "w": [0.32], "eta_R": [1.01]},
    )
    return towtank.predict(
        case, "ittc78_revised", speeds=[9 / KNOT], form_factor="given:k=0.2", **methods
    )


def test_every_intermediate_of_the_worked_ship():
    values = steps(worked_ship())
    same = (
        "V_M",
        "C_TM",
        "Re_M",
        "C_FM",
        "C_R",
        "Re_S",
        "C_FS",
        "C_A",
        "C_TS",
        "C_DM",
        "C_DS",
        "J_TS",
        "K_TS",
        "n_S",
    )
    renamed = {
        "dC_F_townsin": "ΔC_F",
        "C_AAS": "X_S",
        "F_D_exact_CTM_minus_CTS": "F_D",
        "dK_T": "ΔK_T",
        "dK_Q": "ΔK_Q",
        "w_TS": "w_S",
        "KT_over_J2": "K_T/J²",
        "K_QTS": "K_QS",
        "eta_D": "η_D",
    }
    for quantity, symbol in ({name: name for name in same} | renamed).items():
        assert values[symbol] == approx(WORKED[quantity], rel=1e-7), quantity
    for quantity, symbol in {"R_TS": "R_TS", "P_E": "P_E", "T_S": "T_S", "P_DS": "P_D"}.items():
        assert values[symbol] * 1e3 == approx(WORKED[quantity], rel=1e-7), quantity


@pytest.mark.parametrize(
    ("options", "n", "power"),
    [
        ("c_p=1.03:c_n=0.99", 0.99 * WORKED["n_S"], 1.03 * WORKED["P_DS"]),
        (
            "delta_cfc=1e-4:delta_wc=0.02",
            WORKED["n_T_dCFC_1e-4_dwC_0.02"],
            WORKED["P_DT_dCFC_1e-4_dwC_0.02"],
        ),
        ("c_p=1.03:c_np=1", WORKED["n_power_identity_CP_1.03_CNP_1"], 1.03 * WORKED["P_DS"]),
        (f"delta_cfc={0.1 * WORKED['C_TS']}", WORKED["n_R_plus_10pct"], WORKED["P_D_R_plus_10pct"]),
    ],
)
def test_the_three_kinds_of_trial_correction(options, n, power):
    result = worked_ship(correlation=f"ittc78_revised:{options}")
    assert result.revolutions == approx(n, rel=1e-7)
    assert result.delivered_power == approx(power, rel=1e-7)


def test_a_given_curve_shift_has_the_ittcs_signs():
    shift = f"given:delta_kt={WORKED['dK_T']}:delta_kq={WORKED['dK_Q']}"
    assert worked_ship(propeller_scaling=shift).delivered_power == approx(WORKED["P_DS"], rel=1e-7)
