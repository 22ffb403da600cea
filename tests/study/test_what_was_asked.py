"""A study and a prediction say what they did with the recipe and the methods that were given."""

import pytest
from pytest import approx

import towtank
from helpers import messages, run
from planted import PowerLaw
from towtank_core import PluginSection, Wake, WakeScaling


@pytest.fixture(scope="module")
def ships():
    return towtank.load_fleet("invented_fleet")[:9]


def tank_recipe(**factors):
    return towtank.load_recipe(
        "ittc78_revised", correlation={"method": "ittc78_revised", **factors}
    )


def test_replacing_a_method_names_the_options_that_are_lost(ships):
    recipe = tank_recipe(c_p=0.98, c_n=1.01)
    replaced = towtank.predict(ships[0], recipe, correlation="ittc78_revised:c_n=1.02")
    cure = "ittc78_revised:c_n=1.02:c_p=0.98"
    assert f"c_p=0.98 is not used; to keep it, write correlation={cure}" in messages(replaced)
    kept = towtank.predict(ships[0], recipe, correlation=cure)
    assert "is not used" not in messages(kept)
    assert kept.delivered_power == approx(0.98 * replaced.delivered_power)
    study = towtank.compare(ships[0], recipe, correlation="ittc78_revised:c_n=1.02,none")
    assert sum("is not used" in note.message for note in study.warnings) == 1


def test_the_headline_gives_the_whole_factor_of_a_calibrated_recipe(tmp_path):
    towtank.save_recipe(tank_recipe(c_p=1.063, c_n=1.009), tmp_path / "tank.toml")

    def factors(recipe):
        headline = " ".join(run("compare", "invented_fleet", "--recipe", recipe).stdout.split())
        return headline.partition("C_P ")[2][: len("1.000 and C_N 1.000")]

    assert factors(tmp_path / "tank.toml") == factors("ittc78_revised")


def test_a_sweep_labels_the_default_value_too(ships):
    sweep = [PowerLaw(exponent=exponent) for exponent in (0, 0.5, 1)]
    study = towtank.compare(ships[0], "ittc78_revised", wake_scaling=["ittc78", *sweep])
    assert [choice.label for choice in study.grid["wake_scaling"]] == [
        "ittc78",
        *(f"power_law:exponent={exponent}" for exponent in (0.0, 0.5, 1.0)),
    ]
    ranged = towtank.compare(ships[0], "ittc78_revised", correlation="none:c_p=0.9..1.1..0.1")
    assert ranged.grid["correlation"][1].label == "none:c_p=1.0"


class Cfd(PluginSection):
    name = "cfd"
    ratio: float


class FromCfd(WakeScaling):
    name = "mine"

    def compute(self, x):
        return Wake(x.model_wake, 1 - (1 - x.model_wake) * x.section(Cfd).ratio)


def test_a_method_given_as_an_instance_is_known_with_its_section(ships):
    fleet = [*(ship.replace(plugin={"cfd": {"ratio": 1.1}}) for ship in ships[:2]), ships[2]]
    methods = {"wake_scaling": ["ittc78", FromCfd()], "require": "wake_scaling=mine"}
    study = towtank.compare(fleet, "ittc78_revised", **methods)
    assert [failed.case for failed in study.failed_cases] == [ships[2].name]
    assert "no loaded plugin" not in messages(study)
    assert "no loaded plugin" not in messages(towtank.predict(fleet[0], wake_scaling=FromCfd()))
    assert "no loaded plugin declares [plugin.cfd]" in messages(towtank.predict(fleet[0]))
