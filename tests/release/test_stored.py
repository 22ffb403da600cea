"""Files as earlier releases wrote them. Never regenerate these; add one for each new format."""

from pytest import approx

import towtank
from helpers import STORED


def test_a_case_and_a_recipe():
    result = towtank.predict(STORED / "case_1", STORED / "recipe_1.toml")
    assert result.recipe.labels()["correlation"] == "given:c_np=1.01:c_a=0.0001"
    assert result.points[0]["wake_model"] == approx(0.208, abs=0.003)


def test_a_study():
    assert towtank.load_study(STORED / "study_1.nc").brake_power.size == 4 * 5


def test_a_manoeuvre():
    path = STORED / "manoeuvre_1.json"
    assert len(towtank.correlate(path, path)["differences"]) == 6


def test_a_trial():
    (point,) = towtank.trials(STORED / "trial_1")["contract"]["at_power"]
    assert point["speed_knots"] == approx(12 * 1.041395)


def test_a_calibrated_recipe():
    recipe = towtank.load_recipe(STORED / "recipe_2.toml")
    assert (recipe.fleet.power.rms, recipe.fleet.power.hulls) == (0.03, 24)
    case = towtank.load_case(STORED / "case_1").model_copy(update={"labels": {"type": "tanker"}})
    plain = towtank.predict(case, "ittc78_revised")
    c_p = 1.05 * 1.02 * (232.5 / 200) ** -0.08
    assert towtank.predict(case, recipe).delivered_power == approx(c_p * plain.delivered_power)
