"""Load one plugin by itself, so that its faults affect no other."""

import hashlib
import importlib.machinery
import importlib.util
import inspect
import re
import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs
import pluggy

from towtank_core import Estimator, Method, PluginSection
from towtank_core.errors import did_you_mean
from towtank_plugins import hooks
from towtank_plugins.declarations import is_method_class, registration_problem

_HOOKS = tuple(name for name in vars(hooks) if name.startswith("towtank_"))
BUILT_IN_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".toml")


class PluginError(Exception):
    """A plugin breaks the rules of the API."""


@attrs.frozen
class Plugin:
    """What a plugin offers.

    Attributes:
        version: Empty if the plugin could not be loaded.
        methods: The methods of every stage, and the estimators.
        problems: Why the plugin, or a part of it, was refused.
        newer_names: Names such as "wake_scaling=kim17" that go to any other plugin that has them.
        shipped: Whether it comes with towtank itself.
    """

    name: str
    version: str
    methods: tuple[type[Method], ...] = ()
    recipes: Mapping[str, Mapping[str, object]] = attrs.Factory(dict)
    sections: tuple[type[PluginSection], ...] = ()
    readers: Mapping[str, hooks.Reader] = attrs.Factory(dict)
    templates: Mapping[str, hooks.HouseStyle] = attrs.Factory(dict)
    problems: tuple[str, ...] = ()
    newer_names: Collection[str] = ()
    shipped: bool = False


def import_file(path: Path) -> tuple[object, str]:
    """A loose file as a module, and a hash of its text to stand for its version."""
    source = path.read_bytes()
    digest = hashlib.sha256(source).hexdigest()[:12]
    # Named by content, so that worker processes find the same classes and no module is shadowed.
    name = f"_towtank_file_{digest}"
    if name not in sys.modules:
        module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
        module.__file__ = str(path)
        sys.modules[name] = module
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name], f"sha256:{digest}"


def read_plugin(name: str, version: str, module: object) -> Plugin:
    """Call the module's hooks. Raises for whatever makes the whole plugin unusable."""
    _check_api_version(module)
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(module, name)
    _check_hooks(manager, module)

    reader = _HookReader(manager)
    methods = reader.methods()
    recipes = reader.recipes()
    sections = reader.sections()
    file_readers = reader.file_readers()
    templates = reader.templates()
    first_spelling = getattr(module, "TOWTANK_YIELDS", ())
    return Plugin(
        name,
        version,
        methods=methods,
        recipes=recipes,
        sections=sections,
        readers=file_readers,
        templates=templates,
        problems=tuple(reader.problems),
        newer_names=tuple(getattr(module, "TOWTANK_NEWER_NAMES", first_spelling)),
    )


def _check_api_version(module: object) -> None:
    targeted = getattr(module, "TOWTANK_API", 1)
    if targeted > hooks.API_VERSION:
        raise PluginError(
            f"it targets plugin API {targeted}, and this towtank has {hooks.API_VERSION}; "
            "upgrade towtank"
        )


def _check_hooks(manager: pluggy.PluginManager, module: object) -> None:
    implemented = [caller.name for caller in manager.get_hookcallers(module) or ()]
    for name in implemented:
        if name not in _HOOKS:
            raise PluginError(f"'{name}' is not a hook; {did_you_mean(name, _HOOKS)}")
    for name in dir(module):
        looks_like_a_hook = name.startswith("towtank_") and inspect.isroutine(getattr(module, name))
        if looks_like_a_hook and manager.parse_hookimpl_opts(module, name) is None:
            raise PluginError(f"'{name}' lacks the decorator @towtank_plugins.hookimpl")
    if not implemented:
        raise PluginError("it has no hook; list its methods in a @hookimpl towtank_methods()")


@attrs.define
class _HookReader:
    """Calls one plugin's hooks, and notes in `problems` each part that it must refuse."""

    manager: pluggy.PluginManager
    problems: list[str] = attrs.Factory(list)

    def methods(self) -> tuple[type[Method], ...]:
        accepted: dict[tuple[str, str | None, str], type[Method]] = {}
        for method in (*self._stage_methods(), *self._estimators()):
            if problem := registration_problem(method):
                self.problems.append(problem)
                continue
            key = (method.stage, estimated_section(method), method.name)
            if key in accepted:
                self._listed_twice(f"{method.stage}={method.name}")
            else:
                accepted[key] = method
        return tuple(accepted.values())

    def recipes(self) -> dict[str, Mapping[str, object]]:
        return {name: dict(recipe) for name, recipe in self._mapped("towtank_recipes").items()}

    def sections(self) -> tuple[type[PluginSection], ...]:
        sections = self._listed("towtank_sections")
        for section in sections:
            if not (issubclass(section, PluginSection) and hasattr(section, "name")):
                raise PluginError(
                    "towtank_sections should list subclasses of PluginSection with a `name`"
                )
        return tuple(sections)

    def file_readers(self) -> dict[str, hooks.Reader]:
        readers = {}
        for ending, reader in self._mapped("towtank_readers").items():
            if not (re.fullmatch(r"\.\w+", ending) and callable(reader)):
                self.problems.append(
                    "towtank_readers should map endings, such as '.dat', to functions"
                )
            elif ending.casefold() in BUILT_IN_ENDINGS:
                self.problems.append(
                    f"towtank reads {ending} itself; give your format another ending"
                )
            else:
                readers[ending.casefold()] = reader
        return readers

    def templates(self) -> dict[str, hooks.HouseStyle]:
        templates = self._mapped("towtank_templates")
        if not all(isinstance(style, hooks.HouseStyle) for style in templates.values()):
            raise PluginError("towtank_templates should map names to HouseStyle(template, logo)")
        return templates

    def _stage_methods(self) -> list[type[Method]]:
        methods = []
        for entry in self._listed("towtank_methods"):
            if is_method_class(entry) and not issubclass(entry, Estimator):
                methods.append(entry)
            else:
                self.problems.append(
                    f"towtank_methods should list subclasses of a stage, and {entry!r} is not one"
                )
        return methods

    def _estimators(self) -> list[type[Estimator]]:
        estimators = []
        for entry in self._listed("towtank_estimators"):
            if is_method_class(entry) and issubclass(entry, Estimator):
                estimators.append(entry)
            else:
                self.problems.append(
                    f"towtank_estimators should list subclasses of Estimator, and {entry!r} is "
                    "not one"
                )
        return estimators

    def _results(self, hook: str) -> list[Any]:
        """What each of the hook's implementations returns. pluggy calls the last one first."""
        return list(reversed(getattr(self.manager.hook, hook)()))

    def _listed(self, hook: str) -> list[Any]:
        return [entry for result in self._results(hook) for entry in result]

    def _mapped(self, hook: str) -> dict[Any, Any]:
        merged: dict[Any, Any] = {}
        for result in self._results(hook):
            for key, value in dict(result).items():
                if key in merged:
                    self._listed_twice(f"'{key}' in {hook}")
                else:
                    merged[key] = value
        return merged

    def _listed_twice(self, what: str) -> None:
        self.problems.append(f"it lists {what} twice; the second is not loaded")


def estimated_section(method: type[Method]) -> str | None:
    """The section that an estimator stands in for; None for any other method."""
    return method.section if issubclass(method, Estimator) else None
