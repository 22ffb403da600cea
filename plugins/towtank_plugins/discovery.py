"""Find the plugins: the entry-point group `towtank`, then any loose files."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import cast

import attrs
from importlib_metadata import Distribution, EntryPoint, distributions

from towtank_core import InputError
from towtank_core.errors import describe_exception
from towtank_plugins.hooks import PROJECT
from towtank_plugins.loading import Plugin, PluginError, import_file, read_plugin
from towtank_plugins.registry import Registry


@attrs.frozen
class _Candidate:
    """A plugin that has been located, but not imported.

    Attributes:
        load: Imports it, and returns its module and its version.
        target: The module that its entry point names, which orders plugins of one name.
    """

    name: str
    load: Callable[[], tuple[object, str]]
    target: str = ""
    shipped: bool = False


def discover(files: Iterable[str | Path] = ()) -> Registry:
    """A new registry of the installed plugins and of these loose Python files.

    A plugin that cannot be loaded is named in `Registry.problems`, and all others work.
    """
    installed = sorted(_installed(), key=_shipped_first)
    plugins: dict[str, Plugin] = {}
    for candidate in (*installed, *_loose(files)):
        name, count = candidate.name, 1
        while name in plugins:
            count += 1
            name = f"{candidate.name}_{count}"
        plugins[name] = _load(name, candidate)
    return Registry(plugins.values())


def _shipped_first(candidate: _Candidate) -> tuple[bool, str, str]:
    return not candidate.shipped, candidate.name, candidate.target


def _load(name: str, candidate: _Candidate) -> Plugin:
    try:
        module, version = candidate.load()
        if candidate.shipped:
            return _read_shipped(name, version, module)
        return read_plugin(name, version, module)
    except PluginError as error:
        cause = str(error)
    except (Exception, SystemExit) as error:
        cause = describe_exception(error)
    return Plugin(name, version="", problems=(f"not loaded: {cause}",))


@cache
def _read_shipped(name: str, version: str, module: object) -> Plugin:
    """Read only once, since towtank's own hooks always give the same."""
    return attrs.evolve(read_plugin(name, version, module), shipped=True)


def _loose(files: Iterable[str | Path]) -> Iterator[_Candidate]:
    for path in dict.fromkeys(Path(os.path.realpath(file)) for file in files):
        if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
            raise InputError(f"{path}: no such plugin file; give the path of a Python file")
        yield _Candidate(path.stem, partial(import_file, path))


def _installed() -> Iterator[_Candidate]:
    """Each distribution is read by itself, so that a damaged one cannot hide the others."""
    seen_projects = set()
    for distribution in cast(Iterable[Distribution], distributions()):
        names = _names_of_entry_points(distribution)
        if not names:
            continue
        try:
            project, version = _project_and_version(distribution)
            points = distribution.entry_points.select(group=PROJECT)
        except Exception:
            for name in names:
                yield _Candidate(name, partial(_refuse_damaged, distribution))
            continue
        if project in seen_projects:  # Python imports the copy that comes first on its path
            continue
        seen_projects.add(project)
        for point in points:
            load = partial(_import_entry_point, point, version)
            yield _Candidate(point.name, load, point.value, shipped=project == PROJECT)


def _names_of_entry_points(distribution: Distribution) -> list[str]:
    """The names in towtank's group, even from a file that is too damaged for the library."""
    try:
        text = distribution.read_text("entry_points.txt") or ""
    except (OSError, UnicodeError):
        return []  # nothing shows that it is a plugin
    _, _, after_heading = text.partition(f"[{PROJECT}]")
    group, _, _ = after_heading.partition("\n[")
    return re.findall(r"^\s*([\w.-]+)", group, flags=re.MULTILINE)


def _project_and_version(distribution: Distribution) -> tuple[str, str]:
    metadata = distribution.metadata
    if not (metadata and metadata.get("Name") and metadata.get("Version")):
        raise PluginError("it has no name or no version")
    return re.sub(r"[-_.]+", "-", metadata["Name"]).lower(), metadata["Version"]


def _import_entry_point(point: EntryPoint, version: str) -> tuple[object, str]:
    return point.load(), version


def _refuse_damaged(distribution: Distribution) -> tuple[object, str]:
    raise PluginError(
        f"its .dist-info folder in {distribution.locate_file('')} is incomplete or damaged; "
        "install the plugin again, or delete that folder"
    )
