"""Whatever a model carries beside its hull is counted once."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import towtank
from helpers import changed, column, messages, messages_of, run_json
from invented import AT_15, FRESH, SEA, SHIP, Invented
from towtank_core import AirAndTransom, Drag


@dataclass(frozen=True)
class Laden(Invented):
    """With MARINTEK's air and base drag, appendages, and bilge keels on the ship alone."""

    eta_r: float = 1  # so that the two identities agree exactly
    frontal: float = 0
    on_model: bool = False
    transom: float = 0
    appendages: float = 0
    keels: float = 0

    def drag(self, cf, density, frontal):
        base = 0.029 * (self.transom / self.surface) ** 1.5 / np.sqrt(cf)
        return 0.8 * 1.225 * frontal / (density * self.surface) + base

    def resistance(self, speed):
        extra = (
            self.drag(self.cf(speed)[0], FRESH[0], self.frontal * self.on_model) + self.appendages
        )
        return super().resistance(speed) + self.q(speed) * extra

    def whole(self, speed):
        cf = self.cf(speed)[1]
        keels = self.keels / self.surface * (1 + self.k) * cf
        return self.truth(speed, self.drag(cf, SEA[0], self.frontal) + self.appendages / 2 + keels)

    def laden_case(self):
        speed, case = (
            self.speeds(),
            self.case("resistance", "open_water", "self_propulsion", "load_varying"),
        )
        if self.appendages:
            bare = {
                "V": speed,
                "R": self.resistance(speed) - self.q(speed) * self.appendages,
                "water": AT_15,
            }
            case = case.replace(resistance=bare, appended_resistance=dict(case.resistance))
        for name in case.tables().keys() - {"open_water"}:
            case = changed(case, name, frontal_area=self.frontal * self.on_model / self.scale**2)
        return changed(
            case,
            "ship",
            frontal_area=self.frontal,
            transom_area=self.transom,
            bilge_keel_area=self.keels,
        )


def sizes(most):
    return st.one_of(st.just(0), st.floats(most / 10, most))


@given(
    st.builds(
        Laden,
        frontal=sizes(1200),
        on_model=st.booleans(),
        transom=sizes(60),
        appendages=sizes(3e-4),
        keels=sizes(200),
    ),
    st.sampled_from(["prohaska", "zero_thrust"]),
    st.sampled_from(["thrust_identity", "torque_identity", "load_varying"]),
)
def test_a_ship_with_any_mix_comes_back_whole(registry, ship, fit, point):
    methods = {
        "form_factor": fit,
        "propulsion_point": point,
        "air_and_transom": "marintek",
        "correlation": "none",
    }
    result = towtank.predict(ship.laden_case(), "ittc57", registry=registry, **methods)
    power, n = np.transpose([ship.whole(speed) for speed in ship.speeds()])
    assert column(result, "form_factor") == approx(ship.k, abs=1e-6)
    # The load-varying method fits quadratics to cubic curves.
    assert result.delivered_power == approx(power, rel=1e-3 if point == "load_varying" else 1e-5)
    assert result.revolutions == approx(n, rel=1e-3)


def test_each_air_method_of_a_study_gets_its_own_k():
    class LeansOnK(AirAndTransom):
        name = "leans_on_k"

        def compute(self, x):
            return Drag(5e-5, 5e-5 * (1 + x.k_ship))

    case = Laden(frontal=900, on_model=True, transom=40).laden_case()
    airs = ["none", "marintek", LeansOnK()]
    power = (
        towtank.compare(case, "ittc78", air_and_transom=airs).to_xarray().delivered_power.squeeze()
    )
    for air, air_power in zip(airs, power, strict=True):
        assert 1e3 * air_power.values == approx(
            towtank.predict(case, air_and_transom=air).delivered_power
        )


def test_a_run_meant_for_the_end_of_the_window_counts():
    speed = SHIP.speeds([0.09995, 0.15, 0.200006, 0.23])
    case = SHIP.case(resistance={"V": speed, "R": SHIP.resistance(speed), "water": AT_15})
    assert column(towtank.predict(case), "form_factor") == approx(SHIP.k)


def test_tests_that_disagree_are_named(full_study):
    assert "thrust_identity [propulsion_factors], torque_identity [load_varying]" in messages(
        full_study
    )
    assert "t is 0.22 and 0.28" in messages_of(run_json("check", "m2890c"))


@pytest.mark.parametrize("recipe", ["ittc78", "marintek"])
def test_a_missing_frontal_area_is_said_once(m2890c, recipe):
    assert messages(towtank.predict(m2890c, recipe)).count("frontal_area") == 1
    assert "frontal_area" not in messages(
        towtank.predict(changed(m2890c, "ship", frontal_area=0), recipe)
    )
    assert "frontal_area" not in messages(towtank.predict(m2890c, "ittc57"))
