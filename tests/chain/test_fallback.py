"""A second method serves the cases that cannot use the first, and the results say so."""

import pytest
from pytest import approx

import towtank
from helpers import kinds, loose, messages, run, steps
from invented import PLAIN, SHIP
from towtank_core import FormFactor, FormFactors, NotApplicable

PLUGIN = """
    from towtank_core import *
    from towtank_plugins import hookimpl

    class Absent(FormFactor):
        name, source = "absent", "a test"
        def compute(self, x):
            raise NotApplicable.needs("a wave cut")

    class Broken(FormFactor):
        name, source = "broken", "a test"
        def compute(self, x):
            raise ValueError("a slip")

    class WithOption(FormFactor):
        name, source = "with_option", "a test"
        fallback: float = 0.1
        extra: float = 0.0
        def compute(self, x):
            k = self.fallback + self.extra
            return FormFactors(k, k)

    class OpenWaterOnly(WakeScaling):
        name, source = "open_water_only", "a test"
        def compute(self, x):
            if x.identity == "torque":
                raise NotApplicable.needs("thrust identity")
            return Wake(x.model_wake, 0.8 * x.model_wake)

    @hookimpl
    def towtank_methods():
        return [Absent, Broken, WithOption, OpenWaterOnly]
"""
# No run of the invented ship is as slow as this.
UNFITTABLE = "prohaska:froude_min=0.01:froude_max=0.02"


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    return towtank.discover([loose(tmp_path_factory.mktemp("plugin"), text=PLUGIN)])


@pytest.fixture(scope="module")
def predict(registry):
    case = SHIP.case()

    def predict_with(form_factor, **methods):
        methods = PLAIN | {"form_factor": form_factor} | methods
        return towtank.predict(case, registry=registry, **methods)

    return predict_with


@pytest.mark.parametrize(
    "spec",
    [
        f"{UNFITTABLE}:fallback=given:k=0.3",
        "absent : fallback = given:k=0.3",
        f"absent:fallback={UNFITTABLE}:fallback=given:k=0.3",
        {"method": "absent", "fallback": {"method": "given", "k": 0.3}},
        {"method": "absent", "fallback": "given:k=0.3"},
    ],
)
def test_the_fallback_serves_and_is_named(predict, spec):
    result = predict(spec)
    assert steps(result)["k_M"] == approx(0.3)
    assert result.delivered_power == approx(predict("given:k=0.3").delivered_power)
    assert "the fallback given:k=0.3 is used, because" in messages(result)


def test_an_unused_fallback_changes_nothing(predict):
    alone, paired = predict("prohaska"), predict("prohaska:fallback=none")
    assert paired.delivered_power == approx(alone.delivered_power)
    assert paired.warnings == alone.warnings


def test_instances_take_a_fallback_and_serve_as_one(predict):
    class Never(FormFactor):
        def compute(self, x):
            raise NotApplicable.needs("a wave cut")

    class Always(FormFactor):
        def compute(self, x):
            return FormFactors(0.3, 0.3)

    assert steps(predict({"method": Never(), "fallback": Always()}))["k_M"] == approx(0.3)


def test_a_failure_is_not_hidden(predict):
    with pytest.raises(towtank.PredictionError, match="a slip"):
        predict("broken:fallback=none")
    with pytest.raises(towtank.PredictionError, match=r"absent needs a wave cut; broken raised"):
        predict("absent:fallback=broken")


def test_both_reasons_are_given_where_neither_method_applies(predict):
    with pytest.raises(NotApplicable, match="a wave cut; prohaska needs low-speed runs"):
        predict(f"absent:fallback={UNFITTABLE}")


def test_too_few_runs_lead_to_the_fallback(predict):
    with pytest.raises(NotApplicable, match=f"write form_factor={UNFITTABLE}:fallback=METHOD"):
        predict(UNFITTABLE)


def test_a_plugins_option_called_fallback_stays_its_own(predict):
    result = predict("with_option:fallback=0.2:extra=0.05")
    assert steps(result)["k_M"] == approx(0.25)
    assert result.recipe.labels()["form_factor"] == "with_option:fallback=0.2:extra=0.05"


@pytest.mark.parametrize(
    ("spec", "ran"),
    [
        (f"{UNFITTABLE}:fallback=none", "none"),
        ("prohaska:fallback=none", "prohaska"),
        ("none:fallback=prohaska", "none"),
    ],
)
@pytest.mark.parametrize("recipe", ["ittc78", "ittc57"])
def test_the_flags_are_those_of_the_method_that_ran(spec, ran, recipe):
    def flags(form_factor):
        result = towtank.predict(SHIP.case(), recipe, form_factor=form_factor)
        return {note.message for note in result.warnings if note.kind == "off_calibration"}

    assert flags(spec) == flags(ran)


def test_a_study_serves_only_the_combinations_that_need_it(predict, registry):
    wake = "open_water_only:fallback=none"
    methods = PLAIN | {"wake_scaling": wake, "propulsion_point": "thrust_identity,torque_identity"}
    study = towtank.compare(SHIP.case(), registry=registry, speeds=14, **methods)
    powers = study.to_xarray()["delivered_power"].squeeze() * 1e3
    for identity, ran in (("thrust_identity", "open_water_only"), ("torque_identity", "none")):
        alone = predict(
            PLAIN["form_factor"], wake_scaling=ran, propulsion_point=identity, speeds=14
        )
        assert powers.sel(propulsion_point=identity).item() == approx(alone.delivered_power[0])


def test_a_prediction_records_the_method_that_ran(predict):
    result = predict("absent:fallback=given:k=0.3")
    document = result.to_dict()
    assert document["recipe"]["form_factor"] == "given"
    assert document["options"]["form_factor"]["k"] == 0.3
    assert list(document["provenance"]["options"]["form_factor"]) == ["given:k=0.3"]
    assert "form_factor = given:k=0.3" in {step.section for step in result.explain()}
    assert "data_quality" in kinds(result)


def test_a_saved_recipe_keeps_the_fallback_and_its_options(predict, registry, tmp_path):
    spec = "absent:fallback=prohaska:exponent=5.0:fallback=given:k=0.3"
    towtank.save_recipe(predict(spec).recipe, tmp_path / "tank.toml")
    saved = towtank.load_recipe(tmp_path / "tank.toml", registry=registry)
    assert saved.labels()["form_factor"] == spec


@pytest.mark.parametrize(
    ("use", "advice"),
    [
        ("form_factor=prohaska:fallback", "name a method, as in prohaska:fallback=METHOD"),
        ("form_factor=prohaska:fallback=holtrop48", "did you mean 'holtrop84'"),
        ("form_factor=prohaska:falback=none", "write prohaska:fallback=METHOD"),
        ("form_factor=prohaska:fallback=none:exponent=5", "write those of prohaska before it"),
        ("correlation=ittc57:fallback=none", "remove the fallback"),
    ],
)
def test_a_badly_written_fallback_gets_its_cure(use, advice):
    assert advice in run("predict", "m2890c", "--use", use, status=2).stderr
