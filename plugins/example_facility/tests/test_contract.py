import pytest

from example_facility import towtank_methods
from towtank_plugins import assert_contract


@pytest.mark.parametrize("method", towtank_methods())
def test_keeps_the_contract(method):
    assert_contract(method)
