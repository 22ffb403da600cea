"""The hooks a plugin may implement. Every one is optional."""

from collections.abc import Iterable, Mapping

import pluggy

from towtank_core import Estimator, Method, PluginSection

# A plugin states the version it was written for as the module attribute `TOWTANK_API`.
API_VERSION = 1
PROJECT = "towtank"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def towtank_methods() -> Iterable[type[Method]]:
    """The plugin's method classes."""
    raise NotImplementedError


@hookspec
def towtank_recipes() -> Mapping[str, Mapping[str, str]]:
    """Recipes by name, each {stage: "method:option=value"}; "base" names one to start from."""
    raise NotImplementedError


@hookspec
def towtank_sections() -> Iterable[type[PluginSection]]:
    """The models of the plugin's `[plugin.<name>]` sections, to check cases as they load."""
    raise NotImplementedError


@hookspec
def towtank_estimators() -> Iterable[type[Estimator]]:
    """The plugin's estimators, which a section names with `estimate` in the place of `file`."""
    raise NotImplementedError
