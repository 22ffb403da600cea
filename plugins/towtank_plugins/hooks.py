"""The hooks a plugin may implement. Every one is optional."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import attrs
import pluggy

from towtank_core import Estimator, Method, PluginSection

# A plugin states the version it was written for as the module attribute `TOWTANK_API`.
API_VERSION = 1
PROJECT = "towtank"

Rows: TypeAlias = Iterable[Sequence[object]]
Reader: TypeAlias = Callable[[Path], Rows | Mapping[str, Rows] | None]


@attrs.frozen
class HouseStyle:
    """A facility's report: a Jinja template that extends "report.html", and a logo."""

    template: Path | None = None
    logo: Path | None = None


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
    """The plugin's estimators. A section names one with `estimate`, instead of `file`."""
    raise NotImplementedError


@hookspec
def towtank_readers() -> Mapping[str, Reader]:
    """By ending, functions from a file to rows of cells, or to such sheets by name.

    A reader returns None for a file that is not in its format.
    """
    raise NotImplementedError


@hookspec
def towtank_templates() -> Mapping[str, HouseStyle]:
    """The styles that `--template NAME` gives a report."""
    raise NotImplementedError
