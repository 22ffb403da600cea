"""Each correction of a speed trial against the check values of its formula sheet.

Those come from pyseatrials, sta.js and a public calculator, or are closed forms.
"""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed
from invented import KNOT, PLAIN, Invented
from towtank_core import DepthInput, Flow, Hull, SeaInput, Seaway, Water, WindInput
from towtank_core.case.water import Fluid, fluid_of
from towtank_core.chain.prepared import prepare
from towtank_core.speed_trial.contract import at_other_draught
from towtank_core.speed_trial.corrections.load import ideal_power, ideal_revolutions
from towtank_core.speed_trial.corrections.load_variation import LoadVariation
from towtank_core.speed_trial.corrections.wind import wind_resistance, winds_of
from towtank_core.speed_trial.description import Wind
from towtank_core.trials.runs import TrialRuns
from towtank_core.waves.spectra import SeaState
from towtank_trials import water, wave_responses, waves, wind

SHIP = Hull(
    {
        "length_perpendiculars": 200,
        "length_overall": 200,
        "breadth": 32,
        "draught_fore": 10,
        "draught_aft": 10,
        "volume": 0.8 * 200 * 32 * 10,
        "pitch_gyradius": 0.25,
        "bow_length": 40,
        "entrance_length": 40,
        "run_length": 50,
        "frontal_area": 600,
        "lateral_area": 1200,
        "deck_lateral_area": 800,
        "lateral_centre": 10,
        "lateral_height": 15,
        "bridge_height": 25,
    }
)
BASE = {"case": None, "ship": SHIP, "propeller": None}


def test_the_true_wind_is_averaged_and_brought_to_10_m():
    runs = TrialRuns(
        setting="aa",
        V=[7, 8],
        n=[1, 1],
        P=[1, 1],
        heading=[0, np.pi],
        wind_speed=[15, 5],
        wind_angle=np.radians([20, -60]),
    )
    winds = winds_of(runs, Wind(anemometer_height=40))
    assert winds.relative_speed == approx([12.7700, 4.8049], abs=5e-5)
    assert np.degrees(winds.relative_angle) == approx([17.690, -53.860], abs=5e-4)
    assert winds_of(runs, Wind()).relative_speed == approx([15, 5])
    assert Wind(air_temperature=15, air_pressure=101325).density == approx(1.2250, abs=5e-5)


def coefficients(method, *degrees):
    return method.compute(WindInput(**BASE, angle=np.radians(degrees))).coefficient


def test_wind_coefficients():
    assert coefficients(wind.Fujiwara(), 0, -20, 90, 150) == approx(
        [0.76884, 0.94340, 0.31477, -0.20705], abs=5e-6
    )
    assert coefficients(wind.Standard(ship="tanker_laden"), 0, -15) == approx([0.96, 0.89])
    assert len(wind.standard_tables()) == 18
    assert all(table[0] > 0 > table[180] for table in wind.standard_tables().values())
    assert wind_resistance(1.225, 600, 0.9, 0.8, 15, 7) == approx(60012.75)


def added(method, *degrees):
    ones = np.ones(len(degrees))
    seaway = Seaway(
        "wave", 2 * ones, np.radians(degrees), [SeaState(hs=2, period=8).sampled()] * len(ones)
    )
    flow = Flow.along(200, 7.5 * ones, Fluid(1026, 1.19e-6, None))
    return method.compute(SeaInput(**BASE, flow=flow, seaways=[seaway])).force


def test_stawave():
    assert added(waves.Stawave1(), 0, 45, 46) == approx([71995, 71995, 0], abs=0.5)
    assert np.ravel(wave_responses.stawave2(SHIP, 7.5, 1026, np.array([0.6]))) == approx(
        [280006, 41606], abs=0.5
    )
    assert added(waves.Stawave2(), 0, 180) == approx([117.92e3, 0], abs=5)


@pytest.mark.parametrize(("degrees", "response"), [(0, 151311), (60, 301843), (150, 13957)])
def test_snnm(degrees, response):
    omega = np.sqrt([2 * np.pi * 9.80665 / 150])
    assert wave_responses.snnm(SHIP, 7.5, 1026, np.radians(degrees), omega) == approx(
        response, abs=0.5
    )


def test_water():
    force = water.water_resistance(600e3, 1023 / 1026, 0.5 * 1023 * 9000 * 7.5**2, -0.00004)
    assert force == approx(-12112, abs=0.5)


def test_the_direct_power_method():
    power = ideal_power(1e7, 5e4, 7.5, 0.7, -0.2)
    assert power == approx(9349.69e3, abs=5)
    assert ideal_revolutions(90, 1e7 / power, np.array([1, 0.98]), 0.25, 0.33) == approx(
        [88.4618, 89.0394], abs=5e-5
    )
    assert ideal_revolutions(1.1, 30000 / 28822, 1, 0.3, 0) == approx(1.086676, abs=5e-7)
    assert np.isnan(ideal_power(1e7, np.array([1e6, 8e5]), 7.5, 0.7, np.array([0.2, -0.2]))).all()


def test_the_slopes_of_load_variation():
    ship = Invented(surface=9000, w=0.3, t=0.2, eta_r=1)
    j, speed = np.linspace(0, 1, 11), 1.5 * np.array([0.9, 1, 1.1])
    case = ship.case(
        "resistance",
        propulsion_factors={"V": speed, "t": [0.2] * 3, "w": [0.3] * 3, "eta_R": [1] * 3},
        open_water={"J": j, "KT": 0.45 * (1 - j), "KQ": 0.06 - 0.05 * j, "degree": 1},
    )
    case = changed(case, "ship", water={"density": 1026, "viscosity": 1.19e-6})
    lacking = 600e3 - towtank.predict(case, **PLAIN, speeds=7.5 / KNOT).resistance[0]
    recipe = towtank.load_recipe(
        **PLAIN | {"correlation": f"given:c_a={lacking / (513 * 9000 * 7.5**2)}"}
    )
    variation = LoadVariation.of(prepare(case).case, recipe, np.array([7.5]))
    assert variation.eta_d == approx(600 * 7.5 / 6954.53)
    assert np.ravel([variation.xi_p, variation.xi_n, variation.xi_v]) == approx(
        [-0.15684, 0.25293, 0.41474], abs=5e-6
    )


def test_shallow_water():
    hull = {
        "length_perpendiculars": 180,
        "length_waterline": 180,
        "breadth": 32,
        "draught_fore": 11,
        "draught_aft": 11,
    }
    hull |= {
        "volume": 0.8 * 180 * 32 * 11,
        "midship_coefficient": 0.98,
        "waterplane_coefficient": 0.88,
        "wetted_surface": 7000,
    }
    flow = Flow.along(180, np.array([12 * KNOT]), fluid_of(Water(temperature=15), sea=True))
    given = BASE | {"ship": Hull(hull), "flow": flow, "depth": 30, "efficiency": 0.7}
    x = DepthInput(**given, power=5e6)
    assert water.Lackenby().compute(x).speed / flow.speed - 1 == approx(0.041395, abs=5e-7)
    raven = water.Raven().compute(x)
    assert np.ravel(list(raven.details.values())) == approx([0.14650, 28.98], rel=2e-4)
    assert raven.power == approx(4696.2e3, abs=50)
    assert water.Raven(iso_2025=True).compute(x).power == approx(4698.7e3, abs=50)
    # So little power that the viscous resistance is all of it.
    sinkage = (1 + 0.14650 * 5068.8 / hull["volume"]) ** (2 / 3)
    assert water.Raven().compute(DepthInput(**given, power=1e6)).power == approx(
        1e6 / sinkage / (1 + 0.57 * (11 / 30) ** 1.79), rel=1e-5
    )


def test_the_contract_draught():
    assert at_other_draught(9350, 9000, 12000) == approx(12466.7, abs=0.05)
