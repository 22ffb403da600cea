"""The methods and recipes of a set of plugins, and the spelling "method:option=value"."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, get_args

from towtank_core import STAGES, Case, Estimator, InputError, Method, Note, PluginSection
from towtank_core.case.model import Estimable
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.errors import describe_exception, did_you_mean
from towtank_core.stages.bases import STAGE_CLASSES
from towtank_plugins.hooks import HouseStyle, Reader
from towtank_plugins.loading import Plugin
from towtank_plugins.names import Names

# "given:k=0.2", {"method": "given", "k": 0.2}, a method, or its class.
Spec: TypeAlias = str | Mapping[str, Any] | Method | type[Method]


def check_stage(stage: str, known: Iterable[str] = STAGES) -> None:
    if stage not in known:
        raise InputError(f"unknown stage '{stage}'; {did_you_mean(stage, known)}")


def check_commas(stage: str, text: str) -> None:
    """Refuse "two:a=0.5,b=0.01", in which a comma stands for the colon."""
    if (mended := re.sub(r",\s*(?=\w+\s*=)", ":", text)) != text:
        raise InputError(
            f"{stage}={text}: a comma starts another method; join options with a colon, as in "
            f"{stage}={mended}"
        )


def required_options(method: type[Method]) -> list[str]:
    return [name for name, field in method.model_fields.items() if field.is_required()]


class Registry:
    """What a set of plugins offers. Make one with `discover`; nothing is kept globally.

    Attributes:
        problems: Plugins that failed, and names that are contested, one sentence each.
    """

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self._plugins = tuple(plugins)
        self._methods = {
            stage: Names(
                f"{stage} method",
                ((p, m.name, m) for p in self._plugins for m in p.methods if m.stage == stage),
                stage,
            )
            for stage in STAGE_CLASSES
        }
        self._estimators = {
            section: Names(
                f"estimator of [{section}]",
                (
                    (p, e.name, e)
                    for p in self._plugins
                    for e in p.estimators
                    if e.section == section
                ),
            )
            for section in get_args(Estimable)
        }
        self._recipes = Names(
            "recipe",
            ((p, name, r) for p in self._plugins for name, r in p.recipes.items()),
            "recipe",
        )
        self._templates = Names(
            "template", ((p, name, t) for p in self._plugins for name, t in p.templates.items())
        )
        problems = [f"plugin {p.name}: {problem}" for p in self._plugins for problem in p.problems]
        problems += [problem for names in self._methods.values() for problem in names.problems]
        problems += [problem for names in self._estimators.values() for problem in names.problems]
        problems += [*self._recipes.problems, *self._templates.problems]
        self._resolved: dict[str, Recipe] = {}
        for name, (plugin, _) in self._recipes.entries.items():
            try:
                self._resolved[name] = self.recipe(name)
            except InputError as error:
                problems.append(f"plugin {plugin.name}: {error}")
        self.problems = tuple(problems)

    def __repr__(self) -> str:
        return f"<Registry of {', '.join(self.versions)}>"

    @property
    def versions(self) -> dict[str, str]:
        """Each plugin that loaded, with its version."""
        return {plugin.name: plugin.version for plugin in self._plugins if plugin.version}

    def methods(self, stage: str) -> dict[str, type[Method]]:
        check_stage(stage, STAGE_CLASSES)
        return {name: method for name, (_, method) in self._methods[stage].entries.items()}

    def plugin_of(self, stage: str, name: str) -> str:
        return self._methods[stage].find(name)[1].name

    def recipes(self) -> dict[str, Recipe]:
        return dict(self._resolved)

    def choose(self, stage: str, spec: Spec, *, _asked_by: str | None = None) -> Choice:
        """The method that `spec` names, with its options checked."""
        check_stage(stage, STAGE_CLASSES)
        if isinstance(spec, type) and issubclass(spec, Method):
            spec = spec()
        if isinstance(spec, Method):
            return self._adopt(stage, spec)
        return self._made(stage, self._methods[stage], spec, _asked_by)

    def estimators(self) -> list[tuple[str, str, type[Estimator]]]:
        """Each estimator's name, its plugin's, and its class."""
        return [
            (name, plugin.name, kind)
            for names in self._estimators.values()
            for name, (plugin, kind) in names.entries.items()
        ]

    def estimator(self, section: str, spec: str) -> Choice:
        return self._made(f"[{section}] estimate", self._estimators[section], spec, None)

    def _made(self, stage: str, names: Names[Any], spec: object, asked_by: str | None) -> Choice:
        name, options = _split(stage, spec)
        name, plugin, method = names.find(name, asked_by)
        try:
            return Choice(
                _recordable(method(**options)), name, plugin.name, plugin.version, plugin.shipped
            )
        except InputError as error:
            example = "".join(f":{key}=…" for key in required_options(method) if key not in options)
            cure: tuple[str, ...] = (f"write it as {name}{example}",) if example else ()
            check_commas(stage, spec if isinstance(spec, str) else "")
            if any(".." in str(value) for value in options.values()):
                cure += ("a range is for `compare`; write it as option=FROM..TO..STEP",)
            raise InputError(*error.within(f"{stage}={name}").problems, *cure) from None
        except Exception as error:
            raise InputError(f"{stage}={name}: raised {describe_exception(error)}") from error

    def _adopt(self, stage: str, method: Method) -> Choice:
        if not isinstance(method, STAGE_CLASSES[stage]):
            raise InputError(
                f"{stage}: {type(method).__name__} is not a method of this stage; derive it from "
                f"{STAGE_CLASSES[stage].__name__}"
            )
        _recordable(method)
        known = self._methods[stage].entries
        for name, (plugin, registered) in known.items():
            if type(method) is registered:
                return Choice(method, name, plugin.name, plugin.version, plugin.shipped)
        name = method.name or type(method).__name__
        return Choice(method, f"python.{name}" if name in known else name)

    def recipe(self, name: str, _seen: tuple[str, ...] = ()) -> Recipe:
        name, plugin, entries = self._recipes.find(name)
        if name in _seen:
            raise InputError(f"its `base` leads back to '{name}'")
        try:
            return self.build_recipe(name, entries, plugin.name, (*_seen, name))
        except InputError as error:
            raise error.within(f"recipe '{name}'") from None

    def build_recipe(
        self,
        name: str,
        entries: Mapping[str, Any],
        _asked_by: str | None = None,
        _seen: tuple[str, ...] = (),
    ) -> Recipe:
        """A recipe from {stage: spec}. Stages left out come from the recipe named "base"."""
        choices = (
            dict(self.recipe(str(entries["base"]), _seen).choices) if "base" in entries else {}
        )
        for stage, spec in entries.items():
            if stage != "base":
                check_stage(stage, (*STAGES, "base"))
                choices[stage] = self.choose(stage, spec, _asked_by=_asked_by)
        if missing := [stage for stage in STAGES if stage not in choices]:
            raise InputError(
                f"no method for {', '.join(missing)}; add them, or name a `base` recipe"
            )
        return Recipe({stage: choices[stage] for stage in STAGES}, name)

    def sections(self) -> list[type[PluginSection]]:
        return [model for plugin in self._plugins for model in plugin.sections]

    def readers(self, ending: str) -> dict[str, Reader]:
        """By plugin, the readers of files with this ending."""
        return {p.name: p.readers[ending] for p in self._plugins if ending in p.readers}

    def template(self, name: str) -> HouseStyle:
        return self._templates.find(name)[2]

    def check_sections(self, case: Case) -> list[Note]:
        """Refuse a bad `[plugin.<name>]` section, and warn of one that no plugin reads."""
        models = self.sections()
        notes, problems = [], []
        for name, values in case.plugin.items():
            readers = [model for model in models if model.name == name]
            for model in readers:
                try:
                    model(**values)
                except InputError as error:
                    problems += [f"plugin.{name}.{problem}" for problem in error.problems]
                except Exception as error:
                    problems.append(f"plugin.{name}: its plugin raised {describe_exception(error)}")
            if not readers:
                hint = f"; {did_you_mean(name, (model.name for model in models))}" if models else ""
                notes.append(
                    Note("data_quality", f"no loaded plugin declares [plugin.{name}]{hint}")
                )
        if problems:
            raise InputError(*problems)
        return notes


def _recordable(method: Method) -> Method:
    """Every result asks these of a method, so a fault in them must show now."""
    try:
        json.dumps([method.options(), list(method.effects())], allow_nan=False)
    except Exception as error:
        raise InputError(
            f"the options or effects of {type(method).__name__} cannot be recorded ({error}); "
            "use numbers, text and lists of them"
        ) from error
    return method


def _split(stage: str, spec: object) -> tuple[str, dict[str, Any]]:
    if isinstance(spec, Mapping) and isinstance(spec.get("method"), str):
        return spec["method"], {key: value for key, value in spec.items() if key != "method"}
    if not isinstance(spec, str):
        raise InputError(f'{stage}: give a name, or {{ method = "name", option = value }}')
    name, *parts = (part.strip() for part in spec.split(":"))
    options: dict[str, Any] = {}
    for part in parts:
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if key in options:
            raise InputError(f"{stage}={spec}: the option '{key}' is given twice; keep one")
        options[key] = value if equals else True
    return name, options
