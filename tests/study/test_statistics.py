"""Each rule of the verdict and of the calibration, on errors that are planted as plain numbers."""

from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, messages_of
from planted import C_P, Noise, PowerLaw, planted_fleet
from towtank_core.numerics.held_out import Folds, jackknife_covariance
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import GridErrors
from towtank_core.study.verdict.contest import Contest, Difference
from towtank_core.study.verdict.judging import Field, is_ruled_out, judge_fleet
from towtank_core.study.verdict.support import certainty, support_by_resampling
from towtank_core.trials.factors.fleet import Fleet, FleetShip
from towtank_core.trials.log_errors import PointErrors
from towtank_core.trials.scoring import Score, pooled_measures

T_7 = 2.364624  # Student's t at 0.975 with 7 degrees of freedom, from any table
SIGNS = np.array([1.0, -1.0] * 4)
UNIT_TRIALS = SimpleNamespace(power=1.0, n=None)


def point_errors(power, rpm=None):
    """Cases of one trial point each."""
    if rpm is None:
        return [PointErrors(np.array([error]), None) for error in power]
    return [PointErrors(np.array([p]), np.array([n])) for p, n in zip(power, rpm, strict=True)]


@pytest.fixture(scope="module")
def recipes():
    """Four recipes, in the order of the flat places of their grid."""
    return [
        towtank.load_recipe("ittc57", roughness=roughness, wake_scaling=wake)
        for roughness in ("none", "townsin")
        for wake in ("none", "ittc78")
    ]


def grid_of(recipes):
    grid = {}
    for stage in recipes[0].choices:
        by_label = {recipe.choices[stage].label: recipe.choices[stage] for recipe in recipes}
        grid[stage] = tuple(by_label.values())
    return grid


def evidence_of(errors):
    """From errors in power on the axes (recipe, case)."""
    by_case = [GridErrors.of([np.exp(case)], None) for case in np.transpose(errors)]
    ships = [FleetShip(f"ship {number}", number, {}) for number in range(len(by_case))]
    return Evidence.of(Fleet(ships), by_case)


def verdict_on(recipes, errors, names):
    def planted_case(number):
        def score(recipe):
            place = [listed.labels() for listed in recipes].index(recipe.labels())
            return Score(UNIT_TRIALS, np.exp([errors[place][number]]), None)

        return SimpleNamespace(
            case=SimpleNamespace(name=f"ship {number}"),
            named={name: score(recipe) for name, recipe in named.items()},
            unphysical={},
            score=score,
        )

    named = dict(zip(names, recipes, strict=True))
    cases = [planted_case(number) for number in range(len(errors[0]))]
    places = np.arange(len(recipes))
    field = Field(
        grid=grid_of(recipes),
        included=places,
        physical=places,
        without_double_counting=places,
        recipes=named,
        asked=(),
        within_study=named,
    )
    return judge_fleet(field, evidence_of(errors), cases)


def test_folds_leave_their_cases_out_together():
    folds = Folds.by_key("abac")
    assert list(folds.others("wxyz")) == [["x", "z"], ["w", "y", "z"], ["w", "x", "y"]]
    assert list(folds.sums_of_others(np.array([1.0, 2, 4, 8]))) == [10, 13, 7]


def test_the_jackknife_of_a_mean_is_its_textbook_variance():
    values = np.array([1.0, 2, 4, 8])
    means = np.array(list(Folds.one_per_case(4).sums_of_others(values)))[:, np.newaxis] / 3
    assert jackknife_covariance(means).item() == approx(values.var(ddof=1) / 4)


def test_small_fleets_need_the_larger_share_that_the_manual_gives():
    assert [round(100 * certainty(cases), 1) for cases in (8, 24, 10_000)] == [99.4, 98.3, 97.5]


def test_a_method_that_loses_most_resamples_but_not_nearly_all_is_supported(recipes):
    # The second is worse only on two ships of eight. A resample lacks both with chance 0.75⁸ = 0.1.
    errors = [0.01 * SIGNS, SIGNS * ([0.05] * 2 + [0.01] * 6)]
    support = verdict_on(recipes[:2], errors, "ab").stages["wake_scaling"]
    assert support.lost["ittc78"] == approx(1 - 0.75**8, abs=0.045)  # 3 standard errors
    assert support.supported == ["none", "ittc78"]


def test_a_method_gets_its_best_partner_in_each_resample(recipes):
    # Each partner of `ittc78` is worse than the leader on two ships, and equal on the others. So
    # `ittc78` loses only in resamples that have ships of both pairs.
    worse_on_first = SIGNS * ([0.05] * 2 + [0.01] * 6)
    errors = [0.01 * SIGNS, worse_on_first, 0.01 * SIGNS, np.roll(worse_on_first, 2)]
    places = np.arange(4)
    stages = support_by_resampling(grid_of(recipes), evidence_of(errors), places, places)
    assert stages["wake_scaling"].lost["ittc78"] == approx(1 - 2 * 0.75**8 + 0.5**8, abs=0.06)


def test_each_reason_to_rule_out_a_named_recipe_is_enough(recipes):
    verdict = verdict_on(recipes[:2], [0.03 * SIGNS, 0.01 * SIGNS], ["worse", "better"])
    assert [(r.name, r.ruled_out) for r in verdict.recipes] == [("better", False), ("worse", True)]
    better, worse = verdict.recipes
    none_out = []
    its_wake_out = [better.recipe.choices["wake_scaling"]]
    assert not is_ruled_out(better, none_out, verdict.best)
    assert is_ruled_out(better, its_wake_out, verdict.best)
    assert is_ruled_out(attrs.evolve(better, reason="unphysical"), none_out, verdict.best)
    assert is_ruled_out(worse, none_out, verdict.best)


def test_the_interval_of_a_difference_is_students():
    # The rms errors are 2 and 1, and the cases' differences are (3 ± 3)/(2 + 1).
    difference = Difference.of(4 + 3 * SIGNS, np.ones(8))
    half_width = T_7 / np.sqrt(7)
    assert attrs.astuple(difference) == approx((1, 1 - half_width, 1 + half_width))


def test_a_contest_weighs_the_rpm_at_equal_power_nine_times():
    first = point_errors([0.04] * 8, [0.0] * 8)
    second = point_errors([0.03] * 8, [0.04 / 3] * 8)
    contest = Contest.of(("first", "second"), first, second)
    assert contest.overall.value == approx(0.04 - 0.05)
    assert (contest.winner, contest.power.sign) == ("first", 1)
    assert contest.rpm.value == approx(np.expm1(0.04 / 3) - np.expm1(0.07 / 3))


def test_pooled_measures_weigh_cases_and_not_points():
    scores = [Score(UNIT_TRIALS, np.array(power), None) for power in ([1.01] * 5, [1.07])]
    measures = pooled_measures(scores)
    assert (measures["power_bias"], measures["power_rms"]) == approx((0.04, 0.05))


@pytest.fixture(scope="module")
def exact(registry):
    return planted_fleet(3, "ittc78_revised", Noise(0, 0, 0), registry=registry)


def with_power_times(case, factor, **columns):
    return changed(case, "trials", P_D=case.trials.P_D * factor, **columns)


def test_each_case_is_held_out_whole_with_the_geometric_mean_of_the_others(exact):
    factors = np.array([0.8, 1.0, 1.25])  # so far apart that one step along the slopes misses
    sisters = ["a", "a", "b", "b"]
    ships = [with_power_times(s, f, ship=sisters) for s, f in zip(exact, factors, strict=True)]
    result = towtank.calibrate(ships, "ittc78_revised", fit="c_p").to_dict()
    errors = [point["power_error"] for point in result["points"]]
    assert errors == approx(np.repeat(factors**-1.5 - 1, 4), abs=1e-6)
    assert result["scatter"]["c_p"] == approx(C_P * np.repeat(factors, 2).std(ddof=1))


@pytest.mark.parametrize("fit", ["c_p", "c_p,wake_scaling.w_r"])
def test_a_factor_beyond_reason_is_refused(exact, fit):
    with pytest.raises(towtank.PredictionError, match=r"no c_p .*within reason"):
        towtank.calibrate(with_power_times(exact[0], 2), "ittc78_revised", fit=fit)


@pytest.mark.parametrize(("spread", "warned"), [(0.03, False), (0.25, True)])
def test_an_option_is_poorly_fixed_if_students_interval_is_too_wide(spread, warned, registry):
    # Two ships give the standard error `spread`, and t = 12.7. A quarter of the range is 0.75.
    ships = []
    for seed, exponent in enumerate((0.8 - spread, 0.8 + spread)):
        recipe = towtank.load_recipe("ittc57", wake_scaling=PowerLaw(exponent=exponent))
        ships += planted_fleet(1, recipe, Noise(0, 0, 0), seed, registry)
    methods = {"wake_scaling": PowerLaw(), "correlation": "ittc57:c_p=1.07:c_n=1.01"}
    result = towtank.calibrate(ships, "ittc57", fit="wake_scaling.exponent", **methods).to_dict()
    assert result["standard_error"]["wake_scaling.exponent"] == approx(spread, abs=1e-3)
    assert ("95 % interval" in messages_of(result)) == warned
