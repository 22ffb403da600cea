"""Load one plugin on its own, so that its faults stay its own."""

import hashlib
import importlib.machinery
import importlib.util
import inspect
import re
import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, get_args

import attrs
import pluggy

from towtank_core import Estimator, Method, PluginSection
from towtank_core.case.model import Estimable
from towtank_core.errors import did_you_mean
from towtank_core.stages.bases import STAGE_CLASSES
from towtank_plugins import hooks

_HOOKS = tuple(name for name in vars(hooks) if name.startswith("towtank_"))
OWN_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".toml")  # no plugin reads these
_NAME = re.compile(r"[a-z][a-z0-9_]*")
EVERY_METHOD = "all"


class PluginError(Exception):
    """A plugin breaks the rules of the API."""


@attrs.frozen
class Plugin:
    """What a plugin offers. `problems` tells of the parts of it that were refused."""

    name: str
    version: str
    methods: tuple[type[Method], ...] = ()
    recipes: Mapping[str, Mapping[str, Any]] = attrs.Factory(dict)
    sections: tuple[type[PluginSection], ...] = ()
    problems: tuple[str, ...] = ()
    estimators: tuple[type[Estimator], ...] = ()
    readers: Mapping[str, hooks.Reader] = attrs.Factory(dict)
    templates: Mapping[str, hooks.HouseStyle] = attrs.Factory(dict)
    yields: Collection[str] = ()  # names such as "wake_scaling=kim17" that a third party may keep
    shipped: bool = False  # with towtank itself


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
    wanted = getattr(module, "TOWTANK_API", 1)
    if wanted > hooks.API_VERSION:
        raise PluginError(
            f"it targets plugin API {wanted}, and this towtank has {hooks.API_VERSION}; "
            "upgrade towtank"
        )
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(module, name)
    _check_hooks(manager, module)

    def offered(hook: str) -> Any:
        return next(iter(getattr(manager.hook, hook)()), ())

    methods: list[type[Method]] = []
    problems = []
    for method in offered("towtank_methods"):
        if problem := method_problem(method):
            problems.append(problem)
        elif any((method.stage, method.name) == (other.stage, other.name) for other in methods):
            problems.append(
                f"it lists {method.stage}={method.name} twice; the second is not loaded"
            )
        else:
            methods.append(method)
    recipes = {key: dict(recipe) for key, recipe in dict(offered("towtank_recipes")).items()}
    sections = tuple(offered("towtank_sections"))
    if not all(issubclass(model, PluginSection) and hasattr(model, "name") for model in sections):
        raise PluginError("towtank_sections should list subclasses of PluginSection with a `name`")
    estimators = []
    for estimator in offered("towtank_estimators"):
        if problem := estimator_problem(estimator):
            problems.append(problem)
        else:
            estimators.append(estimator)
    readers = {}
    for ending, reader in dict(offered("towtank_readers")).items():
        if not (re.fullmatch(r"\.\w+", ending) and callable(reader)):
            problems.append("towtank_readers should map endings, such as '.dat', to functions")
        elif ending.casefold() in OWN_ENDINGS:
            problems.append(f"towtank reads {ending} itself; give your format another ending")
        else:
            readers[ending.casefold()] = reader
    templates = dict(offered("towtank_templates"))
    if not all(isinstance(style, hooks.HouseStyle) for style in templates.values()):
        raise PluginError("towtank_templates should map names to HouseStyle(template, logo)")
    return Plugin(
        name,
        version,
        tuple(methods),
        recipes,
        sections,
        tuple(problems),
        tuple(estimators),
        readers,
        templates,
        tuple(getattr(module, "TOWTANK_YIELDS", ())),
    )


def _check_hooks(manager: pluggy.PluginManager, module: object) -> None:
    marked = [caller.name for caller in manager.get_hookcallers(module) or ()]
    for name in marked:
        if name not in _HOOKS:
            raise PluginError(f"'{name}' is not a hook; {did_you_mean(name, _HOOKS)}")
    for name in (name for name in dir(module) if name.startswith("towtank_")):
        if name not in marked and inspect.isroutine(getattr(module, name)):
            raise PluginError(f"'{name}' lacks the decorator @towtank_plugins.hookimpl")
    if not marked:
        raise PluginError("it has no hook; list its methods in a @hookimpl towtank_methods()")


def method_problem(method: object) -> str | None:
    """Why something cannot be registered as a method, if it cannot."""
    bases = tuple(STAGE_CLASSES.values())
    if not (isinstance(method, type) and issubclass(method, bases)):
        return f"towtank_methods should list subclasses of a stage, and {method!r} is not one"
    return _declaration_problem(method)


def estimator_problem(estimator: object) -> str | None:
    if not (isinstance(estimator, type) and issubclass(estimator, Estimator)):
        return (
            f"towtank_estimators should list subclasses of Estimator, and {estimator!r} is not one"
        )
    if getattr(estimator, "section", None) not in get_args(Estimable):
        return f"{estimator.__name__} needs a `section`: {', '.join(get_args(Estimable))}"
    return _declaration_problem(estimator)


def _declaration_problem(method: type[Method]) -> str | None:
    if (
        not (isinstance(method.name, str) and _NAME.fullmatch(method.name))
        or method.name == EVERY_METHOD
    ):
        return f"{method.__name__} needs `name = '…'`, unannotated, in lower case, and not 'all'"
    if not all(isinstance(text, str) for text in (method.source, method.standing, *method.needs)):
        return f"{method.__name__} needs text for `source` and `standing`, and in `needs`"
    if inspect.isabstract(method):
        return (
            f"{method.__name__} does not implement {', '.join(sorted(method.__abstractmethods__))}"
        )
    try:
        dict(method.calibrated_with), set(method.contains)
        [(float(low), float(high)) for low, high in method.valid.values()]
    except (AttributeError, TypeError, ValueError):
        return (
            f"{method.__name__} needs dicts for `valid` and `calibrated_with`, a tuple for "
            "`contains`"
        )
    return None
