"""A correlation method that overrides `corrections` has the last word on the options it uses."""

import pytest
from pytest import approx

import towtank
from helpers import messages, steps
from invented import PLAIN, SHIP
from towtank_core import Allowance, Correlation, TrialCorrections


class NoAllowance(Correlation):
    def compute(self, x):
        return Allowance(0)


class ReadsTheOption(NoAllowance):
    above: float

    def corrections(self, x):
        return TrialCorrections(c_p=self.c_p if x.ship.length_waterline > self.above else 1.0)


class Inherits(ReadsTheOption):
    def corrections(self, x):
        if x.ship.length_waterline > self.above:
            return Correlation.corrections(self, x)
        return TrialCorrections()


def factor_of(method, length):
    return method.c_p if length > method.above else 1.0


class CallsAFunction(ReadsTheOption):
    def corrections(self, x):
        return TrialCorrections(c_p=factor_of(self, x.ship.length_waterline))


def predicted(method):
    return towtank.predict(SHIP.case(), **PLAIN | {"correlation": method})


@pytest.mark.parametrize("kind", [ReadsTheOption, Inherits, CallsAFunction])
def test_a_factor_for_large_ships_leaves_a_small_ship_alone(kind):
    power, _ = SHIP.truths()
    small = predicted(kind(c_p=1.1, above=SHIP.length + 50))
    large = predicted(kind(c_p=1.1, above=SHIP.length - 50))
    assert small.delivered_power == approx(power, rel=1e-4)
    assert large.delivered_power == approx(1.1 * power, rel=1e-4)
    assert "c_p has no effect on this ship" in messages(small)
    assert "no effect" not in messages(large)


def test_an_option_that_the_override_never_uses_acts_on_top():
    assert steps(predicted(ReadsTheOption(c_n=1.02, above=500)))["C_N"] == approx(1.02)
