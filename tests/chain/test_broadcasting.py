"""One chain serves one recipe and a whole grid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.interpolate import PchipInterpolator

import towtank
from invented import SHIP
from towtank_core import STAGES, Wake, WakeScaling, interpolate_runs, map_curves, map_scalars
from towtank_core.chain import blocks
from towtank_core.notes import FLAGGED
from towtank_core.numerics.roots import falling_root


@pytest.fixture(scope="module")
def dataset(full_study):
    return full_study.to_xarray()


@pytest.fixture(scope="module")
def rows(full_study):
    return full_study.ranking(0)


def test_the_full_grid_is_evaluated(full_study, rows):
    assert full_study.combinations == 7 * 14 * 4 * 4 * 7 * 3 * 4 * 2 > 100_000
    assert sum(row.identical for row in rows) == full_study.combinations
    assert not full_study.failures


@given(data=st.data())
def test_any_row_equals_predict(m2890c, registry, rows, data):
    row = rows[data.draw(st.integers(0, len(rows) - 1))]
    result = towtank.predict(m2890c, registry=registry, **row.recipe.labels())
    for measure, value in result.trials.measures().items():
        assert getattr(row, measure) == approx(value, abs=1e-12)


@given(data=st.data())
def test_a_speed_depends_on_no_other_speed_or_method(m2890c, registry, dataset, data):
    methods = {
        stage: data.draw(st.sampled_from(dataset[stage].values.tolist())) for stage in STAGES
    }
    others = data.draw(st.lists(st.floats(14, 17), max_size=3))
    result = towtank.predict(m2890c, speeds=[*others, 16.27], registry=registry, **methods)
    point = dataset.sel(speed=16.27, **methods)
    assert result.points[-1]["delivered_power_kW"] == approx(
        float(point.delivered_power), rel=1e-12
    )
    assert result.points[-1]["rpm"] == approx(float(point.rpm), rel=1e-12)


def test_a_method_is_called_a_handful_of_times(m2890c):
    calls = []

    class Counting(WakeScaling):
        def compute(self, x):
            calls.append(x.model_wake.size)
            return Wake(x.model_wake, x.model_wake)

    assert towtank.compare(m2890c, wake_scaling=Counting()).combinations > 30_000
    assert len(calls) == 3 + 3  # under each propulsion method, and in three spot checks


def test_blocks_give_what_the_whole_grid_gives(m2375j, monkeypatch):
    narrow = {
        "friction_line": "ittc57,katsui",
        "roughness": "none,townsin",
        "air_and_transom": "none",
    }
    whole = towtank.compare(m2375j, **narrow)
    monkeypatch.setattr(blocks, "_BLOCK_POINTS", 2000)
    split = towtank.compare(m2375j, **narrow)
    assert split.to_xarray().brake_power.values == approx(
        whole.to_xarray().brake_power.values, rel=1e-12
    )
    assert split.warnings == whole.warnings
    assert {e.method for e in split.not_applicable} == {e.method for e in whole.not_applicable}


def test_prohaska_is_not_applicable_to_m2375j(m2375j):
    with pytest.raises(
        towtank.NotApplicable, match=r"(?s)low-speed runs.*would work.*holtrop84, marintek"
    ):
        towtank.predict(m2375j)
    study = towtank.compare(m2375j)
    assert "low-speed" in next(e.reason for e in study.not_applicable if e.method == "prohaska")
    assert study.combinations == 7 * 9 * 4 * 4 * 7 * 3 * 4 * 2


def test_without_trials_there_is_a_spread_and_no_ranking(kcs):
    document = towtank.compare(kcs, "ittc78", vary="wake_scaling").to_dict()
    powers = [
        towtank.predict(kcs, wake_scaling=name).points[0]["delivered_power_kW"]
        for name in ("none", "ittc78", "holtrop78", "friction_ratio")
    ]
    spread = document["cases"][0]["spread"][0]["delivered_power_kW"]
    assert document["ranking"] == []
    assert [spread["min"], spread["median"], spread["max"]] == approx(
        np.quantile(powers, [0, 0.5, 1])
    )


def test_every_combination_is_scored_on_the_same_points():
    speed = SHIP.speeds([0.12, 0.17, 0.19])
    case = SHIP.case(
        load_varying=SHIP.propelled([0.4, 0.6, 0.8], SHIP.speeds([0.15, 0.17, 0.19])),
        trials={"V": speed * 5, "P_D": SHIP.truths(speed)[0] * [2, 1, 1]},
    )
    study = towtank.compare(
        case, "ittc57", vary="propulsion_point", form_factor="prohaska", correlation="none"
    )
    assert max(row.power_rms for row in study.ranking()) < 1e-3
    assert any("left out" in note.message for note in study.warnings)


def test_combinations_without_an_operating_point_are_counted_and_named():
    study = towtank.compare(SHIP.case(), "ittc78", correlation="none,given:c_a=-0.005")
    (failure,) = study.failures
    assert (study.combinations, failure.combinations) == (1, 1)
    assert "no point" in failure.reason
    assert " kn" in failure.reason


@given(root=st.floats(0.05, 0.95), guess=st.floats(-5, 5), bend=st.floats(0, 20))
def test_the_solver_finds_the_root_from_any_guess(root, guess, bend):
    polynomial = -np.polynomial.polynomial.polymul([-root, 1], [1, 0, bend])
    assert falling_root(polynomial, guess, 0, 1) == approx(root, abs=1e-12)
    assert np.isnan(falling_root(polynomial, guess, root + 0.01, 2))


def test_scalar_code_maps_over_the_axes_it_depends_on():
    assert map_scalars(max, np.array([[1.0], [5.0]]), np.array([2.0, 7.0])).tolist() == [
        [2, 7],
        [5, 7],
    ]
    slopes = map_curves(
        lambda x, y: np.polyfit(x, y, 1)[0], np.arange(3.0), np.outer([2, 3], np.arange(3))
    )
    assert slopes == approx(np.array([[2], [3]]))


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=7), st.integers(0, 99))
def test_interpolate_runs_is_scipys_pchip_and_goes_on_along_its_tangent(values, seed):
    tested = 1 + np.cumsum(np.random.default_rng(seed).uniform(0.05, 0.5, len(values)))
    curve, speed = (
        PchipInterpolator(tested, values),
        np.linspace(tested[0] - 0.1, tested[-1] + 0.1, 30),
    )
    inside = np.clip(speed, tested[0], tested[-1])
    assert interpolate_runs(tested, np.array(values), speed) == approx(
        curve(inside) + curve(inside, 1) * (speed - inside), abs=1e-10
    )


def test_a_line_that_fails_only_in_a_fit_spoils_only_that_fit():
    fast = SHIP.propelled([0.4, 0.6, 0.8], SHIP.speeds([0.13, 0.15, 0.17]))
    water = {"density": 999.1, "viscosity": 1.14e-6}  # Froude's line needs a temperature
    case = SHIP.case(load_varying=fast | {"water": water})
    study = towtank.compare(
        case, "ittc57", friction_line="ittc57,froude", form_factor="none,zero_thrust"
    )
    assert study.combinations == 3


def test_a_broadcast_study_says_what_its_whole_grid_says(full_study, dataset):
    """m2890c's four air methods give one result, which is computed and ranked only once."""
    (case,) = full_study.to_dict()["cases"]
    flagged = dataset[list(FLAGGED)].to_dataarray().any("variable")
    for key, power in (
        ("spread", dataset.delivered_power),
        ("consistent_spread", dataset.delivered_power.where(~flagged)),
    ):
        levels = np.nanquantile(power.isel(speed=2), [0, 0.05, 0.5, 0.95, 1])
        assert list(case[key][2]["delivered_power_kW"].values()) == approx(levels, rel=1e-12)
    close = full_study.within_uncertainty["combinations"]
    assert (
        close
        == (dataset.power_rms <= dataset.power_rms.min() + 0.02).sum()
        == 4 * full_study.within_uncertainty["distinct_results"]
    )
