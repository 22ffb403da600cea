"""The power increase in irregular waves, after ITTC 7.5-02-07-02.2 (2002)."""

from towtank_core import Method
from towtank_plugins import hookimpl
from towtank_waves.methods import METHODS

__all__: list[str] = []


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return list(METHODS)
