"""What a plugin can get wrong without raising is put right, or is said."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import PLUGIN, column, edit, loose, messages, messages_of, run, run_json, steps
from invented import PLAIN, SHIP, fleet
from towtank_core import (
    Allowance,
    Correlation,
    FormFactor,
    FormFactors,
    TrialCorrections,
    Wake,
    WakeScaling,
)


class ByLength(Correlation):
    def compute(self, x):
        return Allowance(0)

    def corrections(self, x):
        return TrialCorrections(c_p=0.9, delta_wc=0.01)


class Reading(ByLength):
    def corrections(self, x):
        return TrialCorrections(c_p=0.9 * self.c_p, delta_wc=0.01)


@pytest.mark.parametrize("kind", [ByLength, Reading])
def test_overridden_corrections_take_each_option_once(kind):
    method = kind(c_p=1.1, c_n=1.02, delta_wc=0.02, delta_cfc=1e-4)
    values = steps(towtank.predict(SHIP.case(), **PLAIN | {"correlation": method}))
    assert [values[key][0] for key in ("C_P", "C_N", "Δw_C", "ΔC_FC")] == approx(
        [0.99, 1.02, 0.03, 1e-4]
    )


def test_overridden_corrections_can_be_calibrated():
    ships = fleet(2, wake_shift=0.01, factors=(0.9 * 1.12, 0.98))
    methods = PLAIN | {"form_factor": "prohaska", "correlation": ByLength()}
    assert towtank.calibrate(ships, fit="c_p,c_n", **methods).fitted == approx(
        {"c_p": 1.12, "c_n": 0.98}, rel=1e-6
    )


class Averaging(WakeScaling):
    def compute(self, x):
        return Wake(x.model_wake, x.model_wake * np.mean(x.viscous_ship / x.viscous_model))


class Largest(FormFactor):
    def compute(self, x):
        k = 50 * x.cf_model.max()
        return FormFactors(k, k)


def test_a_study_notices_a_method_that_reduces_over_its_arrays(m2890c):
    study = towtank.compare(
        m2890c,
        "ittc57",
        vary="friction_line",
        wake_scaling=["ittc78", Averaging()],
        correlation=ByLength(),
    )
    (fault,) = study.failures
    assert (fault.method, fault.combinations, study.combinations) == ("Averaging", 7, 7)
    assert "element by element" in fault.reason
    assert "or else" not in fault.reason


def test_it_does_so_without_trials_and_without_a_propeller():
    study = towtank.compare(
        SHIP.case("resistance"), "ittc57", vary="friction_line", form_factor=["none", Largest()]
    )
    assert [fault.method for fault in study.failures] == ["Largest"]


def test_the_monte_carlo_notices_it_too():
    case = SHIP.case(uncertainty={"temperature": {"bias": 0.5}})
    with pytest.raises(towtank.PredictionError, match=r"Averaging.*element by element"):
        towtank.predict(case, wake_scaling=Averaging(), uncertainty=True, samples=100)


def test_a_saved_recipe_says_that_its_plugin_has_changed(tmp_path):
    path, saved = loose(tmp_path), tmp_path / "saved.toml"
    run("predict", "kcs", "--plugin", path, "--use", "wake_scaling=half", "--save", saved)
    again = ("kcs", "--recipe", saved, "--plugin")
    assert "saved with" not in messages_of(run_json("predict", *again, path))
    assert "saved with" not in messages_of(run_json("predict", *again, loose(tmp_path, "renamed")))
    edit(path, "/ 2", "/ 3")
    assert "which has changed" in messages_of(run_json("predict", *again, path))
    assert "which has changed" in run("compare", *again, path, "--vary", "wake_scaling").stderr


class Ratio(WakeScaling):
    def compute(self, x):
        return Wake.from_ratio(1.1)


@pytest.mark.parametrize("point", ["thrust_identity", "torque_identity", "load_varying"])
def test_a_wake_ratio_serves_wherever_the_model_wake_is_known(point):
    result = towtank.predict(SHIP.case(), **PLAIN, propulsion_point=point, wake_scaling=Ratio())
    assert column(result, "wake_ship") == approx(1 - 1.1 * (1 - column(result, "wake_model")))
    if point == "thrust_identity":
        assert result.delivered_power == approx(SHIP.truths(wake=1 - 1.1 * 0.68)[0], rel=1e-6)


def test_an_exception_shows_its_file_and_line(tmp_path):
    path = loose(
        tmp_path, text=PLUGIN.replace("/ 2", "/ np.linalg.inv([[0]])") + "import numpy as np\n"
    )
    use = ("--plugin", path, "--use", "wake_scaling=half")
    assert "(mine.py, line 10)" in run("predict", "kcs", *use, status=2).stderr
    assert "line 10)" in run("plugin", "check", path, status=1).stdout


@pytest.mark.parametrize("command", ["predict", "compare"])
def test_a_comma_between_options_gets_a_hint(command):
    done = run(command, "kcs", "--use", "wake_scaling=ittc78:w_r=0.05,twin_skeg=true", status=2)
    assert "colon, as in wake_scaling=ittc78:w_r=0.05:twin_skeg=true" in done.stderr
    with pytest.raises(towtank.InputError, match="colon"):
        getattr(towtank, command)("kcs", wake_scaling="ittc78:w_r=0.05,twin_skeg=true")


def test_a_newer_built_in_name_goes_to_a_plugin_that_had_it(tmp_path):
    registry = towtank.discover([loose(tmp_path, text=PLUGIN.replace('"half"', '"kim17"'))])
    result = towtank.predict("kcs", wake_scaling="kim17", registry=registry)
    assert column(result, "wake_ship") == approx(column(result, "wake_model") / 2)
    assert "ittc78.kim17" in registry.methods("wake_scaling")
    assert "kim17" not in messages(result)
