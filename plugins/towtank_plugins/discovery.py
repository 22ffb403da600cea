"""Find the plugins: the entry-point group `towtank`, then any loose files."""

import traceback
from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

import attrs

from towtank_core import InputError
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
            plugin = attrs.evolve(read_plugin(unique, version, module), shipped=shipped)
        except (Exception, SystemExit) as error:
            plugin = Plugin(unique, "", problems=(f"not loaded: {_cause(error)}",))
        plugins[unique] = plugin

    for point in sorted(entry_points(group=PROJECT), key=_order):
        add(point.name, partial(_import_entry_point, point), _is_shipped(point))
    for path in dict.fromkeys(Path(file).resolve() for file in files):
        if not path.is_file():
            raise InputError(f"{path}: no such plugin file; give the path of a Python file")
        add(path.stem, partial(import_file, path))
    return Registry(plugins.values())


def _is_shipped(point: EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == PROJECT


def _order(point: EntryPoint) -> tuple[bool, str, str]:
    return not _is_shipped(point), point.name, point.value


def _import_entry_point(point: EntryPoint) -> tuple[object, str]:
    return point.load(), point.dist.version if point.dist else "unknown"


def _cause(error: BaseException) -> str:
    if isinstance(error, PluginError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = (
        ""
        if isinstance(error, SyntaxError)
        else f" ({Path(frame.filename).name}, line {frame.lineno})"
    )
    return f"{type(error).__name__}: {error}{place}"
