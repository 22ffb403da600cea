"""Estimates in the place of tests: the papers' examples, and any mix with measurements."""

import itertools

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, column, kinds, loose, messages, reference, run, run_json, steps
from invented import KQ, KT, SHIP
from papers import PROPELLER_82, PROPELLER_84, SHIP_82, SHIP_84, estimated

CASE_82 = estimated(SHIP_82, PROPELLER_82, "holtrop82")
CASE_84 = estimated(SHIP_84, PROPELLER_84, "holtrop84")
ESTIMATORS = {
    "resistance": "holtrop84",
    "propulsion_factors": "holtrop84",
    "open_water": "wageningen_b",
}


def test_the_example_of_1982():
    result = towtank.predict(CASE_82, "holtrop82", speeds=25)
    (point,), values = result.points, steps(result)
    assert point["resistance_kN"] == approx(1793.26, rel=5e-4)
    assert point["shaft_power_kW"] == approx(32621, rel=0.01)
    assert point["rpm"] == approx(60 * 1.6594, rel=1e-3)
    printed = {
        "S": 7381.45,
        "C_A": 0.000352,
        "w_S": 0.2584,
        "t": 0.1747,
        "η_R": 0.9931,
        "ΔC_D": 0.000956,
    }
    assert {key: values[key][0] for key in printed} == approx(printed, rel=1.5e-3)


def test_the_example_of_1984():
    printed = reference("holtrop_1984_example")
    result = towtank.predict(CASE_84, "holtrop84", speeds=printed["speed [kn]"])
    assert column(result, "resistance_kN") == approx(printed["R_total [kN]"], abs=1)
    assert column(result, "delivered_power_kW") == approx(printed["P_D [kW]"], rel=2e-3)
    assert column(result, "rpm") == approx(printed["rpm"], abs=0.2)
    assert "out_of_range" not in kinds(result)


def test_the_branches_that_no_example_covers():
    """Against values computed apart from this code."""
    (point,) = towtank.predict(
        estimated(SHIP_82, PROPELLER_82, "holtrop84"), "holtrop84", speeds=25
    ).points
    figures = [point[key] for key in ("resistance_kN", "wake_ship", "thrust_deduction")]
    assert figures == approx([1815.57, 0.27519, 0.19838], rel=2e-4)
    values = steps(towtank.predict(CASE_84, "holtrop84", speeds=[15, 20]))
    pressure, transom = (
        0.5 * 1025 * values["V_S"] ** 2,
        values["V_S"] / np.sqrt(2 * 9.80665 * 10 / (12 * 1.8)),
    )
    waves = pressure * (values["C_R"] * values["S"] - 2 * (1 - 0.2 * transom))
    assert waves / 1e3 == approx([45.485, 261.80], rel=1e-3)


def test_the_b_series():
    def curves(pitch):
        propeller = {"diameter": 7, "blades": 4, "area_ratio": 0.55, "pitch_ratio": pitch}
        document = towtank.open_water(
            SHIP.case(open_water={"estimate": "wageningen_b"}, propeller=propeller)
        )
        return [np.polynomial.Polynomial(document["polynomials"][key]) for key in ("KT", "KQ")]

    assert [curve(0.7007) for curve in curves(1.004)] == approx(
        [0.1823, 0.03124], rel=3e-4
    )  # Helma 2020
    assert [curve(0.4) for curve in curves(0.9)] == approx([KT(0.4), KQ(0.4)])


@pytest.mark.parametrize("recipe", ["ittc78", "marintek", "holtrop78"])
def test_no_recipe_scales_an_estimated_wake_again(recipe):
    assert column(towtank.predict(CASE_82, recipe, speeds=25), "wake_ship") == approx(
        0.2584, abs=1e-4
    )


def test_stages_can_still_be_swapped():
    by_holtrop = towtank.predict(CASE_82, "holtrop82", speeds=25)
    for swap in (
        {"wake_scaling": "given:ratio=1.1"},
        {"correlation": "none"},
        {"form_factor": "none"},
    ):
        assert towtank.predict(CASE_82, "holtrop82", speeds=25, **swap).revolutions != approx(
            by_holtrop.revolutions, rel=0.01
        )


@pytest.mark.parametrize(
    "sections",
    [sections for size in (1, 2, 3) for sections in itertools.combinations(ESTIMATORS, size)],
)
def test_any_mix_works_and_says_what_is_estimated(sections):
    case = changed(
        SHIP.case("resistance", "open_water", "propulsion_factors"),
        "ship",
        waterplane_coefficient=0.82,
    )
    mixed = case.replace(**{name: {"estimate": ESTIMATORS[name]} for name in sections})
    document = towtank.predict(mixed, speeds=[14, 16]).to_dict()
    measured = column(towtank.predict(case, speeds=[14, 16]), "delivered_power_kW")
    assert [point["delivered_power_kW"] for point in document["points"]] == approx(
        measured, rel=0.15
    )
    assert document["provenance"]["estimates"] == [{name: ESTIMATORS[name] for name in sections}]
    assert [name for name in ESTIMATORS if f"[{name}] by" in document["case"]["notes"]] == list(
        sections
    )
    assert len(towtank.compare(mixed, vary="roughness").to_dict()["cases"][0]["spread"]) < 17


def test_a_strange_hull_is_a_warning_and_an_impossible_one_an_error():
    assert "out_of_range" not in kinds(towtank.predict(CASE_82, "holtrop82"))
    slim = estimated(SHIP_82 | {"breadth": 20, "volume": 23500}, PROPELLER_82, "holtrop82")
    assert "length_breadth_ratio is outside" in messages(
        towtank.predict(slim, "holtrop82", speeds=20)
    )
    with pytest.raises(towtank.InputError, match="positive 1 − C_WP"):
        towtank.predict(
            estimated(SHIP_82 | {"waterplane_coefficient": 1}, PROPELLER_82, "holtrop82")
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resistance": {"estimate": "holtrop48"}}, "did you mean"),
        ({"resistance": {"estimate": "holtrop84", "file": "r.csv"}}, "remove file"),
        ({"trials": {"estimate": "holtrop84"}}, "cannot be estimated"),
        ({"open_water": dict(SHIP.case().open_water)}, "scale: required"),
        ({"ship": {"length_waterline": 205}}, "needs ship.breadth"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(towtank.InputError, match=message):
        towtank.predict(CASE_82.replace(**changes))


def test_a_plugin_supplies_an_estimator(tmp_path):
    text = """
        from towtank_core import Estimated, Estimator, PropulsionFactors
        from towtank_plugins import hookimpl

        class Taylor(Estimator):
            name, section, source = "taylor", "propulsion_factors", "a test"
            def compute(self, x):
                w = 0.5 * x.ship.block_coefficient - 0.05 + 0 * x.model_flow.speed
                table = PropulsionFactors(V=x.model_flow.speed, t=0.6 * w, w=w, eta_R=1 + 0 * w)
                return Estimated(table)

        @hookimpl
        def towtank_estimators():
            return [Taylor]
    """
    registry = towtank.discover([loose(tmp_path, text=text)])
    result = towtank.predict(
        CASE_82.replace(propulsion_factors={"estimate": "taylor"}), registry=registry
    )
    assert column(result, "wake_ship") == approx(0.5 * 37500 / 64000 - 0.05)


def test_the_report_draws_the_estimate_beside_the_test(tmp_path):
    run("predict", "invented_waves", "--report", page := tmp_path / "report.html")
    assert page.read_text("utf-8").count('alt="The estimate beside the test') == 3


def test_lauzier_says_what_is_measured():
    document = run_json("predict", "lauzier", "--recipe", "holtrop84")
    assert "Estimated, not measured: [resistance]" in document["case"]["notes"]
    assert len(document["trials"]["points"]) == 8


CHECK_HULL = changed(CASE_82, "ship", length_perpendiculars=205)


@pytest.mark.parametrize(
    ("method", "ship", "symbol", "value"),
    [
        ({"form_factor": "gross_watanabe"}, {}, "k_S", 0.172731),
        ({"form_factor": "couser"}, {"volume": (205 / 8) ** 3, "breadth": 14}, "k_S", 0.201360),
        ({"correlation": "holtrop82"}, {}, "C_A", 3.52499e-4),
        ({"correlation": "holtrop82"}, {"draught_fore": 6, "draught_aft": 14}, "C_A", 3.64472e-4),
        ({"correlation": "harvald"}, {}, "C_A", 1.90380e-4),
    ],
)
def test_further_methods(method, ship, symbol, value):
    result = towtank.predict(changed(CHECK_HULL, "ship", **ship), "holtrop82", speeds=20, **method)
    assert steps(result)[symbol] == approx(value, rel=5e-6)


def test_a_tanks_own_k_and_a_scale_effect_on_it():
    def both(case=None, **methods):
        values = steps(result := towtank.predict(case or SHIP.case(), **methods))
        return [values["k_M"][0], values["k_S"][0]], "differs from the model's" in messages(result)

    assert both(changed(SHIP.case(), "resistance", form_factor=0.25), form_factor="reported") == (
        [0.25, 0.25],
        False,
    )
    assert both(form_factor="given:k=0.2:k_ship=0.3") == ([0.2, 0.3], True)
    assert both(form_factor="garcia_gomez") == (approx([0.2, 0.24584]), True)
    assert both(form_factor="given:k=0.1:scale_slope=0.00191")[0] == approx([0.1, 0.14584])
