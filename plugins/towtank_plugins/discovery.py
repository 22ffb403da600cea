"""Find the plugins: the entry-point group `towtank`, then any loose files."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path

import attrs
from importlib_metadata import EntryPoint, entry_points

from towtank_core import InputError
from towtank_core.errors import describe_exception
from towtank_plugins.hooks import PROJECT
from towtank_plugins.loading import Plugin, PluginError, import_file, read_plugin
from towtank_plugins.registry import Registry


def discover(files: Iterable[str | Path] = ()) -> Registry:
    """A new registry of the installed plugins and of these loose Python files.

    A plugin that cannot be loaded is named in `Registry.problems`, and all others work.
    """
    plugins: dict[str, Plugin] = {}

    def add(name: str, load: Callable[[], tuple[object, str]], shipped: bool = False) -> None:
        unique, count = name, 1
        while unique in plugins:
            count += 1
            unique = f"{name}_{count}"
        try:
            module, version = load()
            plugin = (_read_shipped if shipped else read_plugin)(unique, version, module)
        except (Exception, SystemExit) as error:
            plugin = Plugin(unique, "", problems=(f"not loaded: {_cause(error)}",))
        plugins[unique] = plugin

    for third_party, name, _, point, version in sorted(
        _entry_points(), key=lambda found: found[:3]
    ):
        add(name, partial(_import_entry_point, point, version), not third_party)
    for path in dict.fromkeys(Path(os.path.realpath(file)) for file in files):
        if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
            raise InputError(f"{path}: no such plugin file; give the path of a Python file")
        add(path.stem, partial(import_file, path))
    return Registry(plugins.values())


@cache
def _read_shipped(name: str, version: str, module: object) -> Plugin:
    """Read only once, since towtank's own hooks always give the same."""
    return attrs.evolve(read_plugin(name, version, module), shipped=True)


def _entry_points() -> Iterator[tuple[bool, str, str, EntryPoint, str]]:
    """Whether it is a third party's, its name and target, itself, and its version."""
    # Each look at a distribution's metadata parses the file again.
    describe = cache(lambda dist: (dist.name, dist.version) if dist else ("", "unknown"))
    for point in entry_points(group=PROJECT):
        distribution, version = describe(point.dist)
        yield distribution != PROJECT, point.name, point.value, point, version


def _import_entry_point(point: EntryPoint, version: str) -> tuple[object, str]:
    return point.load(), version


def _cause(error: BaseException) -> str:
    if isinstance(error, PluginError):
        return str(error)
    return describe_exception(error)
