import pytest
from hypothesis import settings

import towtank

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def registry():
    return towtank.discover()


@pytest.fixture(scope="session")
def m2890c():
    return towtank.load_case("m2890c")


@pytest.fixture(scope="session")
def m2375j():
    return towtank.load_case("m2375j")


@pytest.fixture(scope="session")
def kcs():
    return towtank.load_case("kcs")


@pytest.fixture(scope="session")
def full_study(m2890c):
    return towtank.compare(m2890c)
