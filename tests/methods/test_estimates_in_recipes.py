"""What a recipe may do with an estimate, and what it must say of it."""

import numpy as np
import pytest
from pytest import approx

import series60
import towtank
from helpers import OUTSIDE, ROOT, changed, column, kinds, loose, messages, needs_outside, steps
from papers import PROPELLER_82, SHIP_82, estimated

FAULTS = ROOT / "tests" / "faults" / "estimates"
WITH_BULB = FAULTS / "prohaska_on_an_estimate"
CASE_82 = estimated(SHIP_82, PROPELLER_82, "holtrop82")

PLUGIN = """
    import numpy as np
    from towtank_core import *
    from towtank_plugins import hookimpl

    class Cubic(LowSpeedFit):
        name, source = "cubic", "a test"
        def wave_term(self, x, froude, exponent):
            return froude**3

    class SlowestRun(Cubic):
        name = "slowest_run"
        def compute(self, x):
            test, speed, force = self.runs(x)
            flow = x.case.model_flow(speed[:1], test)
            total = force[:1] / flow.dynamic_force(x.case.model_wetted_surface)
            k = total / x.friction_line(flow) - 1
            return FormFactors(k, k)

    class WithoutK(Estimator):
        name, section, source = "without_k", "resistance", "a test"
        stated_k: float | None = None
        def compute(self, x):
            flow = x.model_flow
            total = 1.25 * plate_friction(flow.reynolds_number) + 0.0005
            force = total * flow.dynamic_force(3400 / x.case.scale**2)
            table = Resistance(V=flow.speed, R=force)
            return Estimated(table, wetted_surface=3400, form_factor=self.stated_k)

    class WithK(WithoutK):
        name = "with_k"
        stated_k: float | None = 0.25

    class MadeForRecipe(WithoutK):
        name, recipe = "made_for_recipe", "mine"

    class MadeForFit(WithoutK):
        name, recipe = "made_for_fit", "ittc78"

    @hookimpl
    def towtank_recipes():
        return {"mine": {"base": "ittc78", "form_factor": "given:k=0.25"}}

    @hookimpl
    def towtank_methods():
        return [Cubic, SlowestRun]

    @hookimpl
    def towtank_estimators():
        return [WithoutK, WithK, MadeForRecipe, MadeForFit]
"""


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    return towtank.discover([loose(tmp_path_factory.mktemp("plugin"), text=PLUGIN)])


@pytest.mark.parametrize(
    "fit",
    [
        "prohaska",
        "prohaska:exponent=fit:froude_max=0.15",
        "holtrop78_power",
        "holtrop78_exponential",
        "cubic",
        "slowest_run",
    ],
)
def test_a_fit_takes_the_k_that_the_estimate_was_built_with(fit, registry):
    result = towtank.predict(WITH_BULB, speeds=14, form_factor=fit, registry=registry)
    assert steps(result)["k_M"] == approx(0.210, abs=5e-4)
    assert result.resistance == approx(282.7e3, abs=50)
    assert "nothing is fitted" in messages(result)
    assert "with scale" not in messages(result)


def test_the_default_recipe_has_the_papers_k_on_the_papers_ship():
    assert steps(towtank.predict(CASE_82, speeds=15))["k_M"] == approx(0.156, abs=5e-4)


@pytest.fixture
def predict(registry):
    def predict_by(estimator, **choices):
        case = towtank.load_case(WITH_BULB).replace(resistance={"estimate": estimator})
        return towtank.predict(case, speeds=14, registry=registry, **choices)

    return predict_by


@pytest.mark.parametrize("estimator", ["without_k", "made_for_fit"])
@pytest.mark.parametrize("fit", ["prohaska", "slowest_run"])
def test_an_estimate_whose_k_is_unknown_is_fitted_with_a_warning(predict, estimator, fit):
    result = predict(estimator, form_factor=fit)
    # C_T/C_F is 1.25 + 0.0005/C_F, and the fit takes that second term into k too.
    assert 0.25 + 0.0005 / 0.0045 < steps(result)["k_M"] < 0.25 + 0.0005 / 0.003
    assert messages(result).count(f"k is fitted to the estimate {estimator}") == 1
    assert "form_factor=given:k=…" in messages(result)


def test_an_estimate_takes_the_k_of_the_recipe_that_it_was_made_for(predict):
    result = predict("made_for_recipe")
    assert steps(result)["k_M"] == approx(0.25)
    assert steps(result)["C_R"] == approx(0.0005)
    assert "as in the recipe mine" in messages(result)


def test_a_k_given_by_hand_serves_as_well_as_a_stated_one(predict):
    by_hand = predict("without_k", form_factor="given:k=0.25")
    assert steps(by_hand)["C_R"] == approx(0.0005)
    assert "may change with scale" in messages(by_hand)
    assert predict("with_k").resistance == approx(by_hand.resistance)


def test_appendages_are_counted_once_beside_a_load_varying_test():
    case = towtank.load_case(FAULTS / "appendages_twice")
    assert towtank.predict(case, "load_varying").delivered_power == approx(10969e3, abs=500)
    case = case.replace(open_water={"estimate": "wageningen_b"})
    case = changed(case, "propeller", pitch_ratio=1.2, blades=4, area_ratio=0.6)
    for method in ("load_varying", "thrust_identity", "torque_identity"):
        listed, unlisted = (
            towtank.predict(ship, "load_varying", propulsion_point=method)
            for ship in (case, changed(case, "ship", appendages=[]))
        )
        assert listed.delivered_power == approx(unlisted.delivered_power, rel=1e-9)
        assert ("not from the estimate" in messages(listed)) == (method == "load_varying")


def test_a_bulb_is_warned_of_at_the_speeds_where_its_drag_is_large():
    def warnings(speeds):
        return messages(towtank.predict(FAULTS / "bulb_near_surface", "holtrop82", speeds=speeds))

    assert "R_B is up to 68%" in warnings([5, 8, 12, 20])
    assert "(at 5.00, 8.00, 12.00 kn)" in warnings([5, 8, 12, 20])
    assert "R_B" not in warnings(20)


def test_a_bulb_at_the_surface_is_refused_with_the_draught_that_it_needs():
    # h_B + 0.25 √A_BT = 4 + 0.25 √20 = 5.12 m
    with pytest.raises(towtank.InputError, match=r"nears the surface.*above 5\.12 m"):
        towtank.predict(FAULTS / "bulb_near_surface" / "10cm_less.toml", "holtrop82")


@pytest.mark.parametrize("height", [14, 13, 0.6 * 10.9])
def test_the_1984_cap_on_the_bulbs_height_acts_in_the_correlation_allowance(height):
    case = changed(towtank.load_case(FAULTS / "bulb_height_in_ca"), "ship", bulb_height=height)
    assert towtank.predict(case, "holtrop84", speeds=15).resistance == approx(1346.5e3, abs=50)


def test_the_1982_method_has_no_cap_on_the_bulbs_height():
    case = towtank.load_case(FAULTS / "bulb_height_in_ca")
    with pytest.raises(towtank.NotApplicable, match="nears the surface"):
        towtank.predict(case, "holtrop82", speeds=15)
    high, capped = (
        steps(towtank.predict(changed(case, "ship", bulb_height=height), "holtrop82", speeds=15))
        for height in (13, 0.6 * 10.9)
    )
    assert high["C_A"] < capped["C_A"]


def test_the_1984_cap_acts_in_the_estimated_wake():
    def wake(height):
        ship = SHIP_82 | {"draught_fore": 7, "draught_aft": 13, "bulb_height": height}
        result = towtank.predict(estimated(ship, PROPELLER_82, "holtrop84"), "holtrop84", speeds=20)
        return column(result, "wake_ship")

    assert wake(6) == approx(wake(0.6 * 7), rel=1e-12)


def test_only_the_1984_estimate_reaches_high_speeds_and_only_on_a_fast_form():
    def is_out_of_range(case, estimator, speeds):
        case = case.replace(resistance={"estimate": estimator})
        return "out_of_range" in kinds(towtank.predict(case, estimator, speeds=speeds))

    fast = towtank.load_case(FAULTS / "fast_range_84")
    assert not is_out_of_range(fast, "holtrop84", [25, 35])
    assert is_out_of_range(fast, "holtrop82", 21)
    assert is_out_of_range(towtank.load_case(WITH_BULB), "holtrop84", 40)


@pytest.mark.parametrize("identity", ["thrust_identity", "torque_identity"])
@pytest.mark.parametrize("method", ["ittc99", "kim17"])
def test_a_device_that_does_nothing_changes_no_wake(method, identity):
    kcs = towtank.load_case("kcs")
    case = kcs.replace(plugin={"without_device": {"self_propulsion": kcs.self_propulsion}})
    with_device, plain = (
        towtank.predict(case, form_factor="holtrop84", propulsion_point=identity, wake_scaling=name)
        for name in (method, "ittc78")
    )
    assert column(with_device, "wake_ship") == approx(column(plain, "wake_ship"), abs=1e-9)


def test_lauziers_bulb_gives_the_wetted_surface_that_hopkins_printed():
    case = changed(towtank.load_case("lauzier"), "ship", wetted_surface=None)
    assert steps(towtank.predict(case, "holtrop84", speeds=8))["S"] == approx(284.5, abs=0.05)


@pytest.mark.parametrize(
    ("case", "recipe", "speeds"),
    [("lauzier", "holtrop84", None), (CASE_82, "holtrop82", None), (CASE_82, "ittc78", 25)],
)
def test_the_examples_get_no_warning_of_range_bulb_or_scale(case, recipe, speeds):
    result = towtank.predict(case, recipe, speeds=speeds)
    assert kinds(result) == {"estimated_input"}
    assert "with scale" not in messages(result)


@pytest.mark.parametrize("choice", [{"form_factor": "couser"}, {"correlation": "harvald"}])
def test_a_monohulls_formula_is_out_of_range_on_a_catamaran(choice):
    kcs = towtank.load_case("kcs")
    catamaran = changed(kcs, "ship", hull_count=2, hull_breadth=16.1, breadth=45)
    result = towtank.predict(catamaran, "ittc57", **choice)
    assert "ship.hull_count is outside its range, 1" in messages(result)


@needs_outside
def test_the_speeds_at_which_series_60_is_far_above_the_estimate_are_warned_of():
    points = list(series60.points(OUTSIDE / "series60", "holtrop84"))
    error = np.array([point.error for point in points])
    is_warned_of = np.array([point.is_warned_of for point in points])
    assert (error < -0.15).sum() > 84
    assert is_warned_of[error < -0.15].all()
    assert is_warned_of[np.abs(error) <= 0.1].mean() < 0.05
