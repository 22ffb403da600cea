"""`compare` and `calibrate` minimise one loss, and so give one C_P and one C_N."""

import attrs
import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, messages_of
from planted import C_N, C_P, Noise, planted_fleet
from towtank_core import Allowance, Correlation, TrialCorrections

RECIPE = "ittc78_revised"


@pytest.fixture(scope="module")
def ships(registry):
    return planted_fleet(8, RECIPE, Noise(ship=0.05), registry=registry)


@pytest.fixture(scope="module")
def exact(registry):
    return planted_fleet(2, RECIPE, Noise(0, 0, 0), registry=registry)


def with_points(ship, count):
    return ship.replace(trials=ship.trials.select(np.arange(4) < count))


def without_rpm(ship):
    return changed(ship, "trials", n=None)


def scaled(ship, power, rpm):
    return changed(ship, "trials", P_D=ship.trials.P_D * power, n=ship.trials.n * rpm)


def judged(fleet, name="marintek"):
    verdict = towtank.compare(fleet, name).verdict
    return next(recipe for recipe in verdict.recipes if recipe.name == name)


FLEETS = {
    "alike": lambda ships: ships,
    "unequal points": lambda ships: [with_points(s, 1 + i % 4) for i, s in enumerate(ships)],
    "some without rpm": lambda ships: [*map(without_rpm, ships[:3]), *ships[3:]],
    "one with rpm": lambda ships: [*map(without_rpm, ships[:7]), ships[7]],
}


@pytest.mark.parametrize("kind", FLEETS)
def test_compare_and_calibrate_give_the_same_factors_and_held_out_errors(ships, kind):
    fleet = FLEETS[kind](ships)
    named, calibration = judged(fleet), towtank.calibrate(fleet, "marintek", fit="c_p,c_n")
    assert calibration.fitted == approx({"c_p": named.c_p, "c_n": named.c_n}, rel=1e-7)
    held_out = calibration.to_dict()["held_out"]
    assert held_out["power_rms"] == approx(named.held_out_power_rms, abs=1e-4)
    assert held_out["rpm_rms"] == approx(named.held_out_rpm_rms, abs=1e-4)


def test_each_factor_alone_is_the_same_too(ships):
    bare = [without_rpm(ship) for ship in ships[:3]]
    assert towtank.calibrate(bare, "marintek", fit="c_p").fitted["c_p"] == approx(judged(bare).c_p)
    c_n = towtank.calibrate(ships[:3], "marintek", fit="c_n").fitted["c_n"]
    assert c_n == approx(judged(ships[:3]).c_n)
    with pytest.raises(towtank.InputError, match="no rpm, which c_n needs"):
        towtank.calibrate(bare, fit="c_p,c_n")


def test_the_factors_are_geometric_means_with_equal_weight_for_each_case(exact):
    fleet = [scaled(exact[0], 1.21, 1.0), with_points(scaled(exact[1], 1.0, 1.0404), 1)]
    fitted = towtank.calibrate(fleet, RECIPE, fit="c_p,c_n").fitted
    assert fitted == approx({"c_p": 1.1 * C_P, "c_n": 1.02 * C_N})


def test_the_rpm_of_one_case_is_not_held_out(ships):
    result = towtank.calibrate(FLEETS["one with rpm"](ships), RECIPE, fit="c_p,c_n").to_dict()
    assert result["standard_error"]["c_n"] is None
    assert [ship["fitted"] is not None for ship in result["ships"]] == [False] * 7 + [True]
    assert "only one case gives the rpm" in messages_of(result)


def test_an_option_is_fitted_with_nine_times_the_weight_on_rpm_at_equal_power(exact):
    # With C_P as the only option, the loss is (x − a)² + 9 (x/3 − a/3 + b)² for x = ln C_P, if
    # the trials' power is a too high, and their rpm is b too high. Its least is at a − 3b/2.
    ship = scaled(exact[0], np.exp(0.06) / C_P, np.exp(0.02) / C_N)
    fitted = towtank.calibrate(ship, RECIPE, fit="correlation.c_p").fitted
    assert np.log(fitted["correlation.c_p"]) == approx(0.06 - 1.5 * 0.02)


def test_one_ships_standard_errors_are_those_of_the_mean_of_its_points(exact):
    power, rpm = np.array([0.03, -0.01, 0.02, -0.04]), np.array([-0.004, 0.002, 0.006, -0.004])
    ship = scaled(exact[0], np.exp(power), np.exp(rpm))
    result = towtank.calibrate(ship, RECIPE, fit="c_p,c_n").to_dict()
    expected = {"c_p": C_P * power.std(ddof=1) / 2, "c_n": C_N * rpm.std(ddof=1) / 2}
    assert result["standard_error"] == approx(expected, rel=1e-4)


def test_the_dict_of_a_calibration_is_a_copy(exact):
    calibration = towtank.calibrate(exact, RECIPE, fit="c_p,c_n")
    untouched = repr(calibration.to_dict())
    document = calibration.to_dict()
    for part in (document, *document["ships"]):
        part["fitted"]["c_p"] = part["standard_error"]["c_p"] = 9
    document["scatter"]["c_p"] = document["correlations"]["c_p"]["c_n"] = 9
    assert calibration.fitted["c_p"] == approx(C_P)
    assert repr(calibration.to_dict()) == untouched
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        calibration.recipe = None


class HugeShipsOnly(Correlation):
    name = "huge_only"

    def compute(self, x):
        return Allowance(0)

    def corrections(self, x):
        return TrialCorrections(c_p=self.c_p if x.ship.length_waterline > 500 else 1.0)


class OnTop(HugeShipsOnly):
    def corrections(self, x):
        options = Correlation.corrections(self, x)
        return attrs.evolve(options, c_p=0.9 * options.c_p)


def test_factors_that_a_correlation_ignores_are_refused_with_the_cure(ships):
    cure = r"super\(\).corrections\(x\)"
    with pytest.raises(towtank.InputError, match=f"c_p does not move.*{cure}"):
        towtank.calibrate(ships[:2], RECIPE, fit="c_p", correlation=HugeShipsOnly())
    best = towtank.compare(ships, RECIPE, correlation=HugeShipsOnly()).verdict.best
    with pytest.raises(towtank.InputError, match=f"cannot take C_P and C_N.*{cure}"):
        best.with_factors()


def test_factors_on_top_of_a_correlation_agree(ships):
    best = towtank.compare(ships, RECIPE, correlation=OnTop(c_p=1.1, c_n=1.02)).verdict.best
    saved = best.with_factors().choices["correlation"].method
    fitted = towtank.calibrate(ships, RECIPE, fit="c_p,c_n", correlation=OnTop()).fitted
    assert fitted == approx({"c_p": saved.c_p, "c_n": saved.c_n})
