"""A speed trial's corrections for wind, waves, water and depth."""

from towtank_core import Method
from towtank_plugins import hookimpl
from towtank_trials import water, waves, wind

__all__: list[str] = []


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [*wind.METHODS, *waves.METHODS, *water.METHODS]
