"""Cold, fresh and brackish water, against correlations that the code does not use."""

import pytest
from numpy.polynomial.polynomial import polyval
from pytest import approx

import towtank
from helpers import changed, messages
from towtank_core import InputError, Water
from towtank_core.case.water import fluid_of

SEA_SALINITY = 35  # practical salinity


def eos80_density(t, salinity):
    """Millero and Poisson 1981, which holds from −2 °C (secondary)."""
    pure = polyval(
        t, [999.842594, 6.793952e-2, -9.09529e-3, 1.001685e-4, -1.120083e-6, 6.536332e-9]
    )
    a = polyval(t, [8.24493e-1, -4.0899e-3, 7.6438e-5, -8.2467e-7, 5.3875e-9])
    b = polyval(t, [-5.72466e-3, 1.0227e-4, -1.6546e-6])
    return pure + a * salinity + b * salinity**1.5 + 4.8314e-4 * salinity**2


def sharqawy_viscosity(t, salinity):
    """Sharqawy, Lienhard and Zubair 2010, 22 and 23, which hold from 0 °C (secondary)."""
    salt_share = 1.00472e-3 * salinity
    pure = 4.2844e-5 + 1 / (0.157 * (t + 64.993) ** 2 - 91.296)
    a = polyval(t, [1.541, 1.998e-2, -9.52e-5])
    b = polyval(t, [7.974, -7.561e-2, 4.724e-4])
    return pure * (1 + a * salt_share + b * salt_share**2) / eos80_density(t, salinity)


@pytest.mark.parametrize(
    ("temperature", "salinity"),
    [(-2, SEA_SALINITY), (-1.3, SEA_SALINITY), (0.5, SEA_SALINITY), (0, 0), (0.5, 0)],
)
def test_the_extrapolated_table_follows_the_correlations(temperature, salinity):
    fluid = fluid_of(Water(temperature=temperature), sea=salinity > 0)
    assert fluid.density == approx(eos80_density(temperature, salinity), abs=0.1)
    assert fluid.viscosity == approx(sharqawy_viscosity(temperature, salinity), rel=0.002)


@pytest.mark.parametrize("temperature", [0, 15, 30])
@pytest.mark.parametrize("salinity", [0, 7, 18, 41])
def test_a_density_gives_the_viscosity_of_brackish_water(temperature, salinity):
    density = eos80_density(temperature, salinity)
    fluid = fluid_of(Water(temperature=temperature, density=density), sea=True)
    assert fluid.density == density
    assert fluid.viscosity == approx(sharqawy_viscosity(temperature, salinity), rel=0.003)


def test_a_ship_may_sail_in_fresh_water(kcs):
    river = changed(kcs, "ship", water={"temperature": 15, "kind": "fresh"}).ship_flow(5).fluid
    assert (river.density, river.viscosity) == (999.1026, 1.1386e-6)  # the ITTC's table


@pytest.mark.parametrize(
    ("section", "water", "warning"),
    [
        ("ship", {"temperature": 0.5}, "extrapolated to 0.5 °C"),
        ("ship", {"temperature": -2}, "below 0 °C is unverified"),
        ("resistance", {"temperature": 0}, "resistance.water: the ITTC's water table ends"),
        ("resistance", {"temperature": -1, "kind": "sea"}, "extrapolated to -1 °C"),
    ],
)
def test_cold_water_is_taken_with_a_warning(kcs, section, water, warning):
    assert warning in messages(towtank.predict(changed(kcs, section, water=water), "ittc57"))


@pytest.mark.parametrize(
    "water", [{"temperature": 1}, {"temperature": -1, "density": 1028, "viscosity": 1.9e-6}]
)
def test_water_that_is_not_extrapolated_gets_no_warning(kcs, water):
    assert "water table" not in messages(towtank.predict(changed(kcs, "ship", water=water)))


@pytest.mark.parametrize(
    ("section", "water", "problem"),
    [
        ("ship", {"temperature": -2.5}, "-2 to 40 °C"),
        ("ship", {"temperature": -1, "kind": "fresh"}, "ship.water: fresh water is ice"),
        ("resistance", {"temperature": -0.5}, "resistance.water: fresh water is ice"),
        ("ship", {"temperature": 15, "density": 1025, "kind": "fresh"}, "not that of fresh water"),
        ("ship", {"temperature": 15, "density": 1.025}, "kg/m³"),
        ("ship", {"temperature": 15, "density": 1240}, "give viscosity too"),
    ],
)
def test_impossible_water_is_refused(kcs, section, water, problem):
    with pytest.raises(InputError, match=problem):
        towtank.predict(changed(kcs, section, water=water))


def test_an_uncertain_temperature_acts_beside_a_stated_density(kcs):
    def predicted(temperature, **options):
        case = changed(kcs, "resistance", water={"temperature": temperature, "density": 999.1})
        case = case.replace(uncertainty={"temperature": {"bias": 0.1}})
        return towtank.predict(case, "ittc57", **options)

    cold, warm = (predicted(t).to_dict()["points"][0]["delivered_power_kW"] for t in (15.4, 15.6))
    spread = predicted(15.5, uncertainty=True).uncertainty["points"][0]["delivered_power_kW"]
    assert spread["std"] == approx(abs(warm - cold) / 2, rel=0.03)  # the sampling error is 0.7 %
