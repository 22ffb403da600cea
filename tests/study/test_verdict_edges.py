"""The verdict with labels that group nothing, with `--consistent`, and on a calibrated recipe."""

import pytest
from pytest import approx

import towtank
from helpers import changed, messages
from planted import Noise, planted_fleet

TRUTH = "ittc78_revised"
QUIET = Noise(0.005, 0.002, 0.002)


@pytest.fixture(scope="module")
def trending(registry):
    """Ships whose C_P falls with length."""
    fleet = planted_fleet(10, TRUTH, QUIET, registry=registry)
    return [with_power_times(ship, (ship.hull.length_waterline / 200) ** -0.2) for ship in fleet]


def with_power_times(ship, factor):
    trials = ship.trials
    return changed(ship, "trials", P_D=trials.P_D * factor, n=trials.n * factor ** (1 / 3))


def in_two_yards(ships, yards, factor):
    return [
        with_power_times(ship, factor ** (number % 2)).replace(labels={"yard": yards[number % 2]})
        for number, ship in enumerate(ships)
    ]


@pytest.mark.parametrize(
    ("yards", "reason"),
    [("ABCDEFGHIJ", "no two hulls share a value"), ("A" * 10, "does not divide the cases")],
)
def test_a_label_that_groups_nothing_is_not_used_and_hides_no_trend(trending, yards, reason):
    fleet = [s.replace(labels={"yard": yard}) for s, yard in zip(trending, yards, strict=True)]
    study = towtank.compare(fleet, TRUTH, by="yard")
    assert reason in messages(study)
    without_label = towtank.compare(trending, TRUTH).verdict
    assert study.verdict.trends == without_label.trends
    recipe = study.verdict.best.with_factors()
    assert recipe.choices["correlation"].trends.by is None
    assert recipe.fleet == without_label.best.with_factors().fleet


def test_a_study_goes_on_if_the_only_case_with_the_label_fails(trending):
    trials = trending[0].trials
    too_fast = changed(trending[0], "trials", V=2 * trials.V, P_D=8 * trials.P_D)
    fleet = [too_fast.replace(labels={"yard": "A"}), *trending[1:]]
    study = towtank.compare(fleet, TRUTH, by="yard")
    assert (study.verdict.hulls, len(study.failed_cases)) == (9, 1)
    assert "does not divide the cases" in messages(study)


def test_a_second_calibration_joins_the_groups_however_they_are_spelt(trending):
    study = towtank.compare(in_two_yards(trending, ["North", "South"], 1.1), TRUTH, by="yard")
    assert "--by" not in messages(study)
    fleet = in_two_yards(trending, ["north", "SOUTH"], 1.25)
    best = towtank.compare(fleet, study.verdict.best.with_factors(), by="yard").verdict.best
    groups = best.with_factors().choices["correlation"].trends.groups
    assert list(groups) == ["North", "South"]
    assert groups["South"].c_p / groups["North"].c_p == approx(1.25, rel=0.01)


def test_the_best_of_a_consistent_study_is_consistent(registry):
    off_calibration = towtank.load_recipe(TRUTH, friction_line="grigson")
    fleet = planted_fleet(9, off_calibration, QUIET, registry=registry)

    def best_friction_line(**options):
        study = towtank.compare(fleet, off_calibration, friction_line="ittc57,grigson", **options)
        return study.verdict.best.recipe.labels()["friction_line"]

    assert best_friction_line() == "grigson"
    assert best_friction_line(consistent=True) == "ittc57"
