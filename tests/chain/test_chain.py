"""The chain on invented ships, whose truth is known."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, column, kinds, messages, steps
from invented import AT_15, FRESH, KNOT, KQ, KT, PLAIN, SHIP, TWIN, G, ittc57
from towtank import NotApplicable, PredictionError

CP = 0.7 / 0.98
M1 = -4.8507 * 0.16 - 8.1768 * CP + 14.034 * CP**2 - 7.0682 * CP**3
ROUTES = {
    "continental": ("thrust_identity", 1e-9),
    "analysed": ("thrust_identity:table=propulsion_factors", 1e-9),
    "british": ("thrust_identity:table=load_varying", 1e-3),
    "torque": ("torque_identity", 1e-3),
    "british torque": ("torque_identity:table=load_varying", 1e-3),
    "load-varying": ("load_varying", 1e-3),
}


@pytest.mark.parametrize("ship", [SHIP, TWIN], ids=["single", "twin"])
@pytest.mark.parametrize(("method", "tolerance"), ROUTES.values(), ids=ROUTES)
def test_every_route_finds_the_planted_power(ship, method, tolerance):
    result = towtank.predict(ship.case(), **PLAIN, propulsion_point=method)
    power, n = ship.truths()
    assert result.delivered_power == approx(power, rel=tolerance)
    assert result.revolutions == approx(n, rel=tolerance)
    assert result.brake_power == approx(power / 0.97, rel=tolerance)


@pytest.mark.parametrize("wake", ["none", "ittc78", "holtrop78", "given:ratio=1.08"])
def test_load_varying_agrees_with_thrust_identity_between_the_tested_speeds_too(wake):
    keys = {"recipe": "marintek", "speeds": [10, 12.3, 17, 19.5], "wake_scaling": wake}
    first = towtank.predict(SHIP.case(), **keys)
    other = towtank.predict(SHIP.case(), propulsion_point="load_varying", **keys)
    assert other.delivered_power == approx(first.delivered_power, rel=1e-3)
    assert other.revolutions == approx(first.revolutions, rel=1e-3)


def test_thrust_identity_prefers_tables_in_order_and_says_which():
    for tests in (
        ("self_propulsion", "propulsion_factors", "load_varying"),
        ("propulsion_factors", "load_varying"),
        ("load_varying",),
    ):
        result = towtank.predict(SHIP.case("resistance", "open_water", *tests))
        assert result.to_dict()["propulsion_table"] == tests[0]


def test_torque_identity_cannot_use_analysed_factors():
    case = SHIP.case("resistance", "open_water", "propulsion_factors")
    with pytest.raises(NotApplicable, match=r"(?s)self_propulsion.*thrust_identity"):
        towtank.predict(case, propulsion_point="torque_identity")


def test_a_load_varying_test_alone_is_enough():
    case = SHIP.case("load_varying")
    result = towtank.predict(case, **PLAIN, propulsion_point="load_varying")
    assert result.delivered_power == approx(SHIP.truths()[0], rel=1e-3)
    assert result.points[0]["wake_model"] is None
    ratio = towtank.predict(
        case, **PLAIN, propulsion_point="load_varying", wake_scaling="given:ratio=1.1"
    )
    assert ratio.delivered_power == approx(SHIP.truths(wake=1 - 1.1 * 0.68)[0], rel=1e-3)
    scaled = towtank.predict(case, "load_varying", wake_scaling="holtrop78")
    assert (column(scaled, "wake_ship") < column(scaled, "wake_model")).all()
    assert "estimated_input" in kinds(scaled)
    with pytest.raises(NotApplicable, match=r"(?s)model wake.*none, holtrop78, given"):
        towtank.predict(case, "load_varying", wake_scaling="ittc78")
    with pytest.raises(PredictionError, match="delta_wc"):
        towtank.predict(case, "load_varying", correlation="marintek:delta_wc=0.02")


def test_a_ship_point_outside_the_loads_run_is_a_warning():
    case = SHIP.case("resistance", "open_water", load_varying=SHIP.propelled([0.1, 0.2, 0.3]))
    for method in ("load_varying", "thrust_identity"):
        assert "outside the loads" in messages(
            towtank.predict(case, **PLAIN, propulsion_point=method)
        )


@pytest.mark.parametrize(
    ("method", "wave"),
    [
        ("prohaska", lambda fr: 0.2 * fr**4),
        ("prohaska:exponent=6", lambda fr: 5 * fr**6),
        ("prohaska:exponent=fit", lambda fr: fr**5.13),
        ("holtrop78_power", lambda fr: 0.02 * (fr - 0.1) ** 3.4 / fr**2),
        (
            "holtrop78_exponential",
            lambda fr: 0.05 * np.exp(M1 * fr**-0.9) / fr**2,
        ),
    ],
)
def test_fits_recover_a_planted_form_factor(method, wave):
    speed = SHIP.speeds()
    force = SHIP.q(speed) * (1.237 * SHIP.cf(speed)[0] + wave(speed / np.sqrt(G * 8)))
    result = towtank.predict(
        SHIP.case("open_water", "propulsion_factors", resistance={"V": speed, "R": force}),
        form_factor=method,
    )
    assert column(result, "form_factor") == approx(0.237, abs=1e-5)


def test_zero_thrust_recovers_the_planted_form_factor():
    result = towtank.predict(SHIP.case("load_varying"), "load_varying", form_factor="zero_thrust")
    assert column(result, "form_factor") == approx(0.2)


def test_prohaska_uses_the_recipes_line_and_reports_its_standard_error(kcs):
    from scipy.stats import linregress

    speed, length = kcs.resistance.V[:3], 232.5 / 31.6
    cf = 0.066 / (np.log10(speed * length / 1.27e-6) - 2.03) ** 2
    total = kcs.resistance.R[:3] / (0.5 * 999.5 * 9539.3 / 31.6**2 * speed**2)
    line = linregress(speed**4 / (G * length) ** 2 / cf, total / cf)
    explained = steps(towtank.predict(kcs, friction_line="hughes"))
    assert explained["k_M"] == approx(line.intercept - 1)
    assert explained["standard error of k"] == approx(line.intercept_stderr)


def test_a_searched_exponent_needs_four_speeds(kcs):
    with pytest.raises(NotApplicable, match="4 speeds"):
        towtank.predict(kcs, form_factor="prohaska:exponent=fit")


def test_bilge_keels_and_fouling():
    case = changed(SHIP.case(), "ship", bilge_keel_area=80, days_out_of_dock=390)
    clean, fouled = (steps(towtank.predict(ship, "ittc78_revised")) for ship in (SHIP.case(), case))
    viscous = 1.2 * clean["C_FS"]
    added = 0.01 * (viscous + clean["ΔC_F"] + clean["C_A"]) + 0.4875 * viscous
    assert fouled["C_TS"] - clean["C_TS"] == approx(added)


@pytest.mark.parametrize("method", ["thrust_identity", "load_varying"])
def test_the_ship_keeps_part_of_the_appendage_drag(method):
    speed = SHIP.speeds()
    case = SHIP.case(
        "open_water",
        "self_propulsion",
        "load_varying",
        resistance={"V": speed, "R": SHIP.resistance(speed) - 2e-4 * SHIP.q(speed)},
        appended_resistance={"V": speed, "R": SHIP.resistance(speed), "drag_kept": 0.3},
    )
    result = towtank.predict(case, **PLAIN, propulsion_point=method)
    assert column(result, "thrust_deduction") == approx(0.18)
    assert result.delivered_power == approx(SHIP.truths(added=-0.7 * 2e-4)[0], rel=1e-3)


def test_resistance_is_corrected_to_the_water_of_the_propulsion_test():
    speed = SHIP.speeds()
    total = 1.2 * ittc57(speed * 8 / 8.9266e-07) + SHIP.cw(speed)
    warm = {
        "V": speed,
        "R": SHIP.q(speed) * 997.0476 / FRESH[0] * total,
        "water": {"temperature": 25},
    }
    result = towtank.predict(SHIP.case(resistance=warm), **PLAIN)
    assert result.delivered_power == approx(SHIP.truths()[0], rel=1e-9)


def test_repeats_are_averaged_in_any_order_and_noise_can_be_smoothed():
    speed = np.tile(SHIP.speeds(), 2)[::-1]
    repeated = {
        "V": speed,
        "R": SHIP.resistance(speed) * np.repeat([1.004, 0.996], 7),
        "water": AT_15,
    }
    power = SHIP.truths()[0]
    assert towtank.predict(SHIP.case(resistance=repeated), **PLAIN).delivered_power == approx(power)
    between = SHIP.speeds([0.12, 0.2])
    smooth = towtank.predict(
        SHIP.case(resistance=repeated | {"smoothing_degree": 4}),
        **PLAIN,
        speeds=SHIP.knots(between),
    )
    assert smooth.delivered_power == approx(SHIP.truths(between)[0])  # C_W is a quartic


def test_three_per_cent_beyond_the_tests_is_a_warning_and_more_is_refused():
    fastest = SHIP.knots(SHIP.speeds()[-1])
    assert "extrapolated" not in kinds(towtank.predict(SHIP.case(), speeds=[fastest]))
    assert "extrapolated" in kinds(towtank.predict(SHIP.case(), speeds=[fastest * 1.029]))
    with pytest.raises(PredictionError, match=rf"3% beyond.*\(at {fastest * 1.031:.2f} kn\)"):
        towtank.predict(SHIP.case(), speeds=[12, fastest * 1.031])


def test_a_load_with_no_point_on_the_curves_is_reported_with_its_speed():
    inflow = 0.68 * 17 * KNOT
    j = np.linspace(inflow / (7 * SHIP.truth(17 * KNOT / 5)[1]), 0.9, 8)  # down to J at 17 kn
    short = {"J": j, "KT": KT(j), "KQ": KQ(j)}
    case = SHIP.case("resistance", "propulsion_factors", open_water=short)
    assert len(towtank.predict(case, **PLAIN, speeds=[12]).points) == 1
    with pytest.raises(
        PredictionError, match=r"no point on the propeller's curves.*\(at 19.50 kn\)"
    ):
        towtank.predict(case, **PLAIN, speeds=[12, 19.5])


def test_a_negative_resistance_has_no_operating_point():
    with pytest.raises(PredictionError, match="no point"):
        towtank.predict(SHIP.case(), correlation="given:c_a=-0.005")


def test_missing_water_is_a_warning():
    result = towtank.predict(changed(SHIP.case(), "resistance", water=None), "ittc57")
    assert [note.kind for note in result.warnings] == ["estimated_input"]
    assert "[resistance]" in messages(result)


def test_trials_are_scored_in_their_own_power_and_far_points_are_listed():
    speed = SHIP.speeds([0.15, 0.19, 0.26])
    power, n = SHIP.truths(speed)
    trials = {"V": speed * 5, "P_S": power / 0.99 / [1.03, 0.96, 1], "n": n / 1.01}
    score = towtank.predict(SHIP.case(trials=trials), **PLAIN).trials
    assert score.power_bias == approx(-0.005)
    assert score.power_rms == approx(np.sqrt((0.03**2 + 0.04**2) / 2))
    assert score.rpm_bias == approx(0.01)
    assert [point.speed for point in score.left_out] == approx([speed[2] * 5])


def test_a_method_names_all_that_it_lacks(kcs):
    case = changed(kcs, "ship", lcb=None, breadth=None)
    with pytest.raises(NotApplicable, match=r"ship.breadth, ship.lcb"):
        towtank.predict(case, form_factor="holtrop84")


def test_nearly_equal_speeds_are_one_nominal_speed_unless_told_otherwise():
    speed = SHIP.speeds()
    nominal = SHIP.case(
        resistance={"V": speed * 1.001, "R": SHIP.resistance(speed), "water": AT_15}
    )
    paired = towtank.predict(nominal, **PLAIN)
    assert column(paired, "thrust_deduction") == approx(0.18)
    assert "same_speed=0" in messages(paired)
    faster = speed * 1.001
    exact = SHIP.case(resistance={"V": faster, "R": SHIP.resistance(faster), "water": AT_15})
    carried = towtank.predict(exact, **PLAIN, propulsion_point="thrust_identity:same_speed=0")
    assert column(carried, "thrust_deduction") == approx(0.18, abs=1e-4)
