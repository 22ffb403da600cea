"""Every built-in method keeps the contract, and each check catches a method that breaks it."""

import itertools

import numpy as np
import pytest

import towtank
from towtank.output.views.methods import catalogue
from towtank_core import (
    Coverage,
    Estimated,
    Estimator,
    Friction,
    FrictionLine,
    ModelAnalysis,
    OperatingPoint,
    PropulsionFactors,
    PropulsionPoint,
    Wake,
    WakeScaling,
)
from towtank_plugins import assert_contract, check_method

DISCOVERED = {
    f"{entry.section or entry.method.stage}={entry.name}": entry.method
    for entry in catalogue(towtank.discover())
}


@pytest.mark.parametrize("method", DISCOVERED.values(), ids=DISCOVERED)
def test_discovered_methods_keep_the_contract(method):
    assert_contract(method)


def wake(formula=lambda x: 0.8 * x.model_wake, doc="A test.", **metadata):
    body = {"__module__": __name__, "__doc__": doc, "name": "trial", "source": "a test", **metadata}
    return type(
        "Trial", (WakeScaling,), body | {"compute": lambda _, x: Wake(x.model_wake, formula(x))}
    )


def scale_in_place(x):
    ship = x.model_wake
    ship *= 0.8
    return ship


def unlock_and_scale(x):
    x.cf_ship.flags.writeable = True
    x.cf_ship[...] *= 2
    return x.model_wake


class BadInItsRange(FrictionLine):
    """Undefined in part of the range that it declares."""

    name = "bad"
    source = "a test"
    valid = {"flow.reynolds_number": (1e3, 1e10)}

    def compute(self, x):
        return Friction(0.005 / np.sqrt(np.log10(x.flow.reynolds_number) - 4))


def estimator(wake_fraction=lambda: 0.3, **metadata):
    def compute(_, x):
        speed = x.model_flow.speed
        ones = np.ones_like(speed)
        table = PropulsionFactors(V=speed, t=0.2 * ones, w=wake_fraction() * ones, eta_R=ones)
        return Estimated(table)

    body = {"__module__": __name__, "__doc__": "A test.", "name": "trial", "source": "a test"}
    body |= {"section": "propulsion_factors", "compute": compute, **metadata}
    return type("Trial", (Estimator,), body)


COUNTER = itertools.count()
BROKEN = {
    "no source": ("metadata", wake(source="")),
    "no summary": ("metadata", wake(doc=None)),
    "no name": ("metadata", wake(name="")),
    "unknown need": ("metadata", wake(needs=("ship.bredth",))),
    "unknown effect": ("metadata", wake(contains=("rust",))),
    "NaN": ("finite", wake(lambda x: np.sqrt(-x.model_wake))),
    "NaN in its range": ("finite", BadInItsRange),
    "wrong shape": ("finite", wake(lambda x: np.full(3, 0.2))),
    "reduces": ("arrays", wake(lambda x: x.model_wake.mean())),
    "indexes": ("arrays", wake(lambda x: x.model_wake[0])),
    "writes": ("inputs", wake(scale_in_place)),
    "unlocks": ("inputs", wake(unlock_and_scale)),
    "keeps state": ("repeatable", wake(lambda x: x.model_wake * (0.8 + 1e-6 * next(COUNTER)))),
    "provides raises": ("metadata", wake(provides=lambda _: 1 / 0)),
    "estimates no section": ("metadata", estimator(section="trials")),
    "estimates another table": ("finite", estimator(section="resistance")),
    "estimates NaN": ("finite", estimator(lambda: np.nan)),
    "estimator keeps state": ("repeatable", estimator(lambda: 0.3 + 1e-6 * next(COUNTER))),
}


@pytest.mark.parametrize(("check", "method"), BROKEN.values(), ids=BROKEN)
def test_each_check_catches_its_fault(check, method):
    assert check_method(method)[0].check == check
    with pytest.raises(AssertionError, match=check):
        assert_contract(method)


def test_the_unbroken_method_passes(kcs):
    assert check_method(wake()) == check_method(wake()(), kcs) == []


def test_the_unbroken_estimator_passes(kcs):
    assert check_method(estimator()) == check_method(estimator()(), kcs) == []


class WithoutCurves(PropulsionPoint):
    """A propulsor with a fixed efficiency."""

    name = "without_curves"
    source = "a test"

    def coverage(self, case):
        return Coverage.of(case.resistance.V)

    def compute(self, x):
        return ModelAnalysis(
            test=x.case.resistance,
            residuary=x.residuary(x.model_speed),
            thrust_deduction=0,
            model_wake=0.05,
            relative_rotative_efficiency=1,
        )

    def operate(self, x):
        return OperatingPoint(revolutions=10, delivered_power=x.thrust * x.inflow / 0.6)


def test_a_propulsor_without_curves_passes():
    assert check_method(WithoutCurves) == []
