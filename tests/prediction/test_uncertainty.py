"""Monte Carlo against linear propagation, and the speed at a stated power."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, copy_example, messages, run, run_json
from invented import PLAIN, SHIP

CASE = SHIP.case()
SPEED = [14.0]
SIZE = 0.002
PROPELLED = ("self_propulsion", "load_varying")
# Where each error acts: the sections, and the column.
READINGS = {
    "resistance": (("resistance",), "R"),
    "thrust": (PROPELLED, "T"),
    "torque": (PROPELLED, "Q"),
    "revolutions": (PROPELLED, "n"),
    "tow_force": (PROPELLED, "F"),
    "open_water_thrust": (("open_water",), "KT"),
    "open_water_torque": (("open_water",), "KQ"),
}


def results(case, **keys):
    (point,) = towtank.predict(case, speeds=SPEED, **keys).points
    return np.array([point["delivered_power_kW"], point["rpm"]])


def scaled(case, sections, key, factor):
    for section in sections:
        case = changed(case, section, **{key: getattr(getattr(case, section), key) * factor})
    return case


def monte_carlo(uncertainty, case=CASE, **keys):
    result = towtank.predict(
        case.replace(uncertainty=uncertainty), speeds=SPEED, uncertainty=True, **keys
    )
    point = result.uncertainty["points"][0]
    return np.array([point[key]["std"] for key in ("delivered_power_kW", "rpm")]), result


# The standard deviation of 10,000 samples is itself uncertain by 0.7 %.
SAMPLING = 0.03


@pytest.mark.parametrize(
    "method", ["thrust_identity", "thrust_identity:table=load_varying", "load_varying"]
)
def test_biases_against_linear_propagation(registry, method):
    keys = {"propulsion_point": method, "registry": registry}
    base = results(CASE, **keys)
    changes = {
        f"{name} bias": results(scaled(CASE, *where, 1 + SIZE), **keys) - base
        for name, where in READINGS.items()
    }
    linear = np.sqrt(np.sum(np.square(list(changes.values())), axis=0))
    spread, result = monte_carlo({name: {"bias": SIZE} for name in READINGS}, **keys)
    assert spread == approx(linear, rel=SAMPLING)
    interval = result.uncertainty["points"][0]["delivered_power_kW"]
    assert [interval["low"] - base[0], interval["high"] - base[0]] == approx(
        1.96 * linear[0] * np.array([-1, 1]), rel=0.06
    )
    top = result.uncertainty["sources"][0]
    assert top["power_share"] == approx(
        max(c[0] ** 2 for c in changes.values()) / linear[0] ** 2, rel=0.06
    )
    assert abs(changes[result.uncertainty["dominant"]][0]) == approx(
        max(abs(c[0]) for c in changes.values()), rel=SAMPLING
    )


def test_scatter_goes_through_the_prohaska_fit_run_by_run(registry):
    base = results(CASE, registry=registry)
    changes = [
        results(scaled(CASE, ["resistance"], "R", 1 + 1e-5 * single_run), registry=registry) - base
        for single_run in np.eye(7)
    ]
    linear = np.sqrt(np.sum(np.square(changes), axis=0)) * 0.0003 / 1e-5
    assert monte_carlo({"resistance": {"scatter": 0.0003}})[0] == approx(linear, rel=SAMPLING)


@pytest.mark.parametrize("method", ["thrust_identity", "load_varying"])
def test_a_speed_bias_equals_moving_the_speeds(method):
    keys = PLAIN | {"propulsion_point": method}
    moved = scaled(
        scaled(CASE, ("resistance", *PROPELLED), "V", 1 + SIZE), ["open_water"], "J", 1 + SIZE
    )
    linear = abs(results(moved, **keys) - results(CASE, **keys))
    assert monte_carlo({"speed": {"bias": SIZE}}, **keys)[0] == approx(linear, rel=SAMPLING)


def test_temperature_and_analysed_factors():
    case = SHIP.case("resistance", "open_water", "propulsion_factors")
    warm = changed(
        changed(case, "resistance", water={"temperature": 15.3}),
        "propulsion_factors",
        water={"temperature": 15.3},
    )
    wake = changed(case, "propulsion_factors", w=case.propulsion_factors.w + 0.002)
    linear = np.hypot(*(results(moved, **PLAIN) - results(case, **PLAIN) for moved in (warm, wake)))
    spread, result = monte_carlo(
        {"temperature": {"bias": 0.3}, "wake": {"bias": 0.002}, "thrust": {"bias": 0.01}},
        case,
        **PLAIN,
    )
    assert spread == approx(linear, rel=SAMPLING)
    assert "without effect on this recipe's result: thrust bias" in messages(result)


def test_the_published_scatter_of_a_regression():
    c_a = 0.00675 * 300**-0.33 - 0.00064
    up, down = (
        results(CASE, **PLAIN | {"correlation": f"given:c_a={c_a + d}"})
        for d in (0.00021, -0.00021)
    )
    spread, result = monte_carlo(None, **PLAIN | {"correlation": "holtrop78"})
    assert spread == approx((up - down) / 2, rel=SAMPLING)
    assert result.uncertainty["dominant"] == "correlation regression"


def test_it_is_seeded_and_needs_something_to_propagate(tmp_path):
    folder = copy_example("kcs", tmp_path)
    assert "[uncertainty]" in run("predict", folder, "--uncertainty", status=2).stderr
    with (folder / "case.toml").open("a") as file:
        file.write("[uncertainty]\nresistance = { bias = 0.005, scatter = 0.003 }\n")
    first, again, other = (
        run_json("predict", folder, "--uncertainty", "--seed", seed)["uncertainty"]
        for seed in (1, 1, 2)
    )
    assert first == again != other
    with pytest.raises(towtank.InputError, match="fraction"):
        CASE.replace(uncertainty={"thrust": {"bias": 0.5}})


def test_speed_and_rpm_at_a_stated_power():
    speed = SHIP.speeds([0.17])[0]
    power, n = SHIP.truth(speed)
    (calm,) = towtank.predict(CASE, **PLAIN, power=power / 970).at_power
    assert [calm["speed_knots"], calm["rpm"]] == approx([SHIP.knots(speed), 60 * n])
    heavy, faster = SHIP.truth(speed, added=3e-4)
    (at_sea,) = towtank.predict(
        CASE, **PLAIN, power=heavy / 1e3, power_kind="P_D", sea_margin=heavy / power - 1
    ).at_power
    assert [at_sea["speed_knots"], at_sea["rpm"], at_sea["calm_water_rpm"]] == approx(
        [SHIP.knots(speed), 60 * faster, 60 * n]
    )
    with pytest.raises(towtank.InputError, match="outside what the tests cover"):
        towtank.predict(CASE, power=1e6)


def test_a_sea_margin_on_the_command_line_is_in_per_cent():
    (point,) = run_json("predict", "m2890c", "--power", 20000, "--sea-margin", 15)["at_power"]
    (calm,) = towtank.predict("m2890c", speeds=point["speed_knots"]).points
    assert calm["brake_power_kW"] * 1.15 == approx(20000)
    assert (
        "per cent"
        in run("predict", "m2890c", "--power", 20000, "--sea-margin", 0.15, status=2).stderr
    )
