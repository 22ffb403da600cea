"""Whole predictions against tanks' own figures."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import OUTSIDE, column, columns_of, needs_outside, reference, steps


@pytest.mark.parametrize("name", ["m2375j", "m2890c"])
def test_marintek_recipe_meets_marinteks_prediction(name):
    published = reference(f"{name}_marintek")
    result = towtank.predict(name, "marintek", speeds=published["speed [kn]"])
    assert column(result, "brake_power_kW") == approx(published["P_B [kW]"], rel=0.02)
    assert column(result, "rpm") == approx(published["rpm"], rel=0.01)


@pytest.mark.parametrize("name", ["m2375j", "m2890c"])
def test_the_fit_finds_the_zero_thrust_force_that_the_runs_were_simulated_through(name):
    values = steps(towtank.predict(name, "load_varying"))
    assert values["F₀"] == approx(reference(f"{name}_load_varying")["F_zero_thrust [N]"], abs=0.005)


def test_kcs_propulsion_factors(kcs):
    (point,) = towtank.predict(kcs).points
    assert point["thrust_deduction"] == approx(0.153, abs=0.002)
    assert point["wake_model"] == approx(0.208, abs=0.003)


def outside_case(tmp_path, text):
    (tmp_path / "case.toml").write_text(f"format = 1\n{text}", encoding="utf-8")
    return towtank.predict(tmp_path, "ittc57")


TANK = "water = { density = 1000, viscosity = 1.14e-6 }"


@needs_outside
@pytest.mark.parametrize(
    ("runs", "open_water", "columns"),
    [
        ("wpcc/resistance_and_self_propulsion.csv", "wpcc/open_water.csv", "{}"),
        (
            "as_saved/wpcc_TT_resistance_selfprop.csv",
            "as_saved/wpcc_TT_open_water.csv",
            '{ F = "RA [N]" }',
        ),
    ],
)
def test_wpcc_gives_the_tanks_own_factors(tmp_path, runs, open_water, columns):
    result = outside_case(
        tmp_path,
        f"""scale = 25
        ship = {{ length_waterline = 206.6, wetted_surface = {12.6 * 25**2} }}
        propeller = {{ count = 2, diameter = 5.0 }}
        resistance = {{ file = '{OUTSIDE / runs}', {TANK} }}
        open_water = {{ file = '{OUTSIDE / open_water}' }}
        self_propulsion = {{ file = '{OUTSIDE / runs}', columns = {columns}, {TANK} }}
        """,
    )
    published = columns_of(OUTSIDE / "wpcc/published_factors.csv")
    assert len(result.points) == 7
    assert column(result, "thrust_deduction") == approx(published["t [-]"], abs=0.001)
    assert column(result, "wake_model") == approx(published["wTM [-]"], abs=0.003)
    assert column(result, "relative_rotative_efficiency") == approx(
        published["etaR [-]"], abs=0.003
    )


@needs_outside
def test_ducted_propellers_from_the_files_as_they_are(tmp_path):
    folder = OUTSIDE / "ducted"
    # The hull is unpublished. These two guesses only carry R between speeds 0.1 % apart.
    result = outside_case(
        tmp_path,
        f"""scale = 10.345
        ship = {{ length_waterline = 50, wetted_surface = 700 }}
        propeller = {{ count = 2, diameter = {0.19333 * 10.345} }}
        resistance = {{ file = '{folder}/resistance.csv', {TANK} }}
        [open_water]
        file = '{folder}/open_water.csv'
        columns = {{ T = ["T propeller", "T duct"] }}
        {TANK}
        [self_propulsion]
        file = '{folder}/self_propulsion.csv'
        columns = {{ T = ["T propeller 1", "T propeller 2", "T duct 1", "T duct 2"] }}
        {TANK}
        """,
    )
    published = columns_of(folder / "published_factors.csv")
    assert column(result, "wake_model") == approx(published["w [-]"], abs=0.003)
    assert column(result, "relative_rotative_efficiency") == approx(published["etaR [-]"], abs=0.01)
    assert column(result, "thrust_deduction") == approx(published["t [-]"], abs=0.001)
    assert np.isfinite(result.delivered_power).all()
