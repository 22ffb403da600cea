"""Every built-in method keeps the contract, and each check catches a method that breaks it."""

import itertools

import numpy as np
import pytest

import towtank
from towtank_core import Friction, FrictionLine, Wake, WakeScaling
from towtank_core.stages.bases import STAGE_CLASSES
from towtank_plugins import assert_contract, check_method

REGISTRY = towtank.discover()
DISCOVERED = {
    f"{stage}={name}": method
    for stage in STAGE_CLASSES
    for name, method in REGISTRY.methods(stage).items()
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
}


@pytest.mark.parametrize(("check", "method"), BROKEN.values(), ids=BROKEN)
def test_each_check_catches_its_fault(check, method):
    assert check_method(method)[0].check == check
    with pytest.raises(AssertionError, match=check):
        assert_contract(method)


def test_the_unbroken_method_passes(kcs):
    assert check_method(wake()) == check_method(wake()(), kcs) == []
