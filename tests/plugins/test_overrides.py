"""The contract covers `operate` and `corrections`, and leaves released plugins their habits."""

from typing import ClassVar

import attrs
import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, messages
from invented import PLAIN, SHIP
from towtank_core import Allowance, Correlation, FormFactor, FormFactors, TrialCorrections
from towtank_plugins import check_method

ThrustIdentity = towtank.discover().methods("propulsion_point")["thrust_identity"]


class Losses(ThrustIdentity):
    """Thrust identity with 2 % more power."""

    name, source = "losses", "a test"

    def compute(self, x):
        return attrs.evolve(super().compute(x), details={"loss": 0.02})

    def operate(self, x):
        assert x.analysis.curves.behind_hull == x.curves.behind_hull
        point = super().operate(attrs.evolve(x, curves=x.analysis.curves))
        return attrs.evolve(point, delivered_power=self.power(point.delivered_power))

    def power(self, without_losses):
        return 1.02 * without_losses


class ByLength(Correlation):
    """A C_P that falls with the ship's length."""

    name, source = "by_length", "a test"

    def compute(self, x):
        return Allowance(0.0)

    def corrections(self, x):
        return TrialCorrections(c_p=1.1 - x.ship.length_waterline / 2000)


@pytest.mark.parametrize("method", [Losses, ByLength])
def test_a_correct_override_keeps_the_contract(method):
    assert check_method(method) == []


@pytest.mark.parametrize(
    ("power", "check"), [(np.negative, "finite"), (np.mean, "arrays"), (float, "finite")]
)
def test_a_fault_in_operate_is_a_breach(power, check):
    class Faulty(Losses):
        """A faulty `operate`."""

        def power(self, without_losses):
            return power(without_losses)

    assert [breach.check for breach in check_method(Faulty)] == [check]


def test_a_fault_in_corrections_is_a_breach():
    class Faulty(ByLength):
        """A faulty `corrections`."""

        def corrections(self, x):
            return {"c_p": 1.0}

    (breach,) = check_method(Faulty)
    assert breach.message == "`corrections`: returned dict, not TrialCorrections"


def test_a_method_may_read_the_curves_and_evolve_inputs_and_outputs():
    plain = towtank.predict(SHIP.case(), **PLAIN)
    with_losses = towtank.predict(SHIP.case(), **PLAIN | {"propulsion_point": Losses()})
    assert with_losses.delivered_power == approx(1.02 * plain.delivered_power)


class Constant(FormFactor):
    """One k."""

    name, source = "constant", "a test"
    k: float = 0.2

    def compute(self, x):
        return FormFactors(self.k, self.k)


class ProvidesAsOption(Constant):
    """An option with the name of a newer function."""

    provides: float = 1.0


class ProvidesAsAttribute(Constant):
    """A class attribute with that name."""

    provides: ClassVar[str] = "k"


class ProvidesAsHelper(Constant):
    """A function with that name."""

    def provides(self, x):
        return x


@pytest.mark.parametrize("method", [ProvidesAsOption, ProvidesAsAttribute, ProvidesAsHelper])
def test_a_name_that_the_base_class_has_gained_stays_free(method):
    assert check_method(method) == []
    given = towtank.predict(SHIP.case(), form_factor="given:k=0.2")
    result = towtank.predict(SHIP.case(), form_factor=method())
    assert result.delivered_power == approx(given.delivered_power)


@pytest.mark.parametrize(
    ("block", "k", "is_warned"), [(0.8, 0.7, True), (0.92, 0.7, False), (0.92, 1.6, True)]
)
def test_a_barge_may_have_a_high_k(block, k, is_warned):
    case = SHIP.case()
    length = case.hull.length_perpendiculars
    case = changed(
        case, "ship", breadth=30, draught_fore=8, draught_aft=8, volume=block * length * 30 * 8
    )
    case = towtank.Case(name="barge", scale=case.scale, ship=case.ship, resistance=case.resistance)
    case = changed(case, "resistance", R=(1 + k) / 1.2 * case.resistance.R)
    result = towtank.predict(case, **PLAIN | {"form_factor": Constant(k=k)})
    assert ("k is above" in messages(result)) == is_warned
