"""A plugin's propulsor that has no K_T(J), against the closed form of momentum theory."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import column, loose, run, steps
from invented import PLAIN, SEA, SHIP

WATERJET = '''
import numpy as np

from towtank_core import Coverage, ModelAnalysis, OperatingPoint, PluginSection, PropulsionPoint
from towtank_plugins import hookimpl


class Jet(PluginSection):
    name = "jet"
    nozzle_area: float = 12.0  # m²
    pump_efficiency: float = 0.88
    pump_constant: float = 2e5  # P = C n³, in SI


class Waterjet(PropulsionPoint):
    """A waterjet by momentum theory."""

    name = "waterjet"
    source = "a test"
    needs = ("resistance",)

    def coverage(self, case):
        return Coverage.of(case.resistance.V)

    def compute(self, x):
        return ModelAnalysis(
            test=x.case.resistance,
            residuary=x.residuary(x.model_speed),
            thrust_deduction=0.02,
            model_wake=0.05,
            relative_rotative_efficiency=1,
        )

    def operate(self, x):
        jet = x.section(Jet)
        # T = ρ A V_j (V_j − V_A)
        speed = x.inflow / 2 + np.sqrt(x.inflow**2 / 4 + x.thrust / (x.density * jet.nozzle_area))
        power = x.thrust * (speed + x.inflow) / 2 / jet.pump_efficiency
        return OperatingPoint(
            revolutions=np.cbrt(power / jet.pump_constant),
            delivered_power=power,
            details={"V_j [m/s]": speed},
        )


@hookimpl
def towtank_methods():
    return [Waterjet]


@hookimpl
def towtank_sections():
    return [Jet]
'''
JET = PLAIN | {"propulsion_point": "waterjet", "wake_scaling": "none", "propeller_scaling": "none"}
MODEL_SPEED = SHIP.speeds()
SHIP_SPEED = MODEL_SPEED * np.sqrt(SHIP.scale)


@pytest.fixture
def plugin(tmp_path):
    return loose(tmp_path, "waterjet", WATERJET)


@pytest.fixture
def with_jet(plugin):
    return JET | {"registry": towtank.discover([plugin])}


def jet_ship(**sections):
    return SHIP.case("resistance", propeller=None, **sections)


def planted():
    """The jet's speed, P_D and n, from the jet's speed as the root of a quadratic."""
    total = (1 + SHIP.k) * SHIP.cf(MODEL_SPEED)[1] + SHIP.cw(MODEL_SPEED)
    thrust = 0.5 * SEA[0] * SHIP.surface * SHIP_SPEED**2 * total / 0.98
    inflow = 0.95 * SHIP_SPEED
    loads = thrust / (SEA[0] * 12)
    jet = np.array([max(np.roots([1, -v, -load])) for v, load in zip(inflow, loads, strict=True)])
    power = 0.5 * SEA[0] * 12 * jet * (jet**2 - inflow**2) / 0.88
    return jet, power, np.cbrt(power / 2e5)


def test_a_ship_without_a_propeller_gets_its_power_and_rpm(with_jet):
    jet, power, n = planted()
    prediction = towtank.predict(jet_ship(), **with_jet)
    assert column(prediction, "delivered_power_kW") == approx(power / 1e3, rel=1e-5)
    assert column(prediction, "rpm") == approx(60 * n, rel=1e-5)
    assert steps(prediction)["V_j"] == approx(jet, rel=1e-5)
    assert "K_TS" not in steps(prediction)


def test_it_has_a_speed_at_a_stated_power(with_jet):
    _, power, _ = planted()
    prediction = towtank.predict(jet_ship(), power=power[3] / 1e3, power_kind="P_D", **with_jet)
    assert prediction.at_power[0]["speed_knots"] == approx(SHIP.knots(MODEL_SPEED[3]), rel=1e-5)


def test_it_is_scored_compared_calibrated_and_reported(with_jet, tmp_path):
    _, power, n = planted()
    case = jet_ship(trials={"V": SHIP_SPEED, "P_D": 1.04 * power, "n": 1.01 * n})
    prediction = towtank.predict(case, **with_jet)
    assert prediction.trials.power_bias == approx(1 / 1.04 - 1, abs=1e-5)
    fitted = towtank.calibrate([case], fit="c_p,c_n", **with_jet).fitted
    assert fitted == approx({"c_p": 1.04, "c_n": 1.01}, rel=1e-5)
    study = towtank.compare(case, **with_jet | {"form_factor": ["given:k=0.2", "given:k=0.3"]})
    assert study.ranking(1)[0].recipe.labels()["form_factor"] == "given:k=0.2"
    for result in (prediction, study):
        towtank.save_report(result, tmp_path / "report.html")
        assert "waterjet" in (tmp_path / "report.html").read_text("utf-8")


def test_what_needs_curves_is_refused(with_jet):
    with pytest.raises(towtank.PredictionError, match="curves for c_np; use c_n"):
        towtank.predict(jet_ship(), **with_jet | {"correlation": "none:c_np=1.02"})
    with pytest.raises(towtank.PredictionError, match="this propulsor has no such curves"):
        towtank.predict(
            jet_ship(), **with_jet | {"propeller_scaling": "given:delta_kt=0.01:delta_kq=0"}
        )


def test_it_keeps_the_contract(plugin):
    assert "waterjet" in run("plugin", "check", "waterjet", "--plugin", plugin).stdout
