"""The methods, recipes, sections, readers and templates of a set of plugins."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import Any, cast

import attrs

from towtank_core import STAGES, Case, Estimator, InputError, Method, Note, PluginSection
from towtank_core.chain.fallbacks import STAGES_WITH_FALLBACK
from towtank_core.chain.recipe import FALLBACK, Choice, Grid, Recipe, with_fallbacks
from towtank_core.errors import describe_exception, did_you_mean
from towtank_core.stages.method import properties_of
from towtank_core.stages.table import STAGE_TABLE
from towtank_plugins.declarations import ESTIMABLE_SECTIONS
from towtank_plugins.hooks import HouseStyle, Reader
from towtank_plugins.loading import Plugin, estimated_section
from towtank_plugins.names import Entry, NameTable
from towtank_plugins.specs import (
    Spec,
    advice_on_options,
    check_commas,
    check_stage,
    has_option,
    split_fallback,
    split_spec,
)

# The stages whose methods are chosen by the stage's name. An estimator is chosen by its section.
METHOD_STAGES = tuple(stage for stage in STAGE_TABLE if stage != Estimator.stage)


class Registry:
    """What a set of plugins offers. Make one with `discover`; nothing is kept globally.

    Attributes:
        problems: Plugins that failed, and names that are contested, one sentence each.
    """

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self._plugins = tuple(plugins)
        self._sections_of_instances: frozenset[str] = frozenset()
        # By stage, and for the estimators by section too.
        self._methods: dict[tuple[str, str | None], NameTable[type[Method]]] = {}
        for stage in METHOD_STAGES:
            self._add_methods(f"{stage} method", stage, None)
        for section in ESTIMABLE_SECTIONS:
            self._add_methods(f"estimator of [{section}]", Estimator.stage, section)

        recipes, templates = [], []
        for plugin in self._plugins:
            recipes += [Entry(name, plugin, specs) for name, specs in plugin.recipes.items()]
            templates += [Entry(name, plugin, style) for name, style in plugin.templates.items()]
        self._recipes = NameTable("recipe", "recipe", recipes)
        self._templates = NameTable("template", "template", templates)

        self._working_recipes: dict[str, Recipe] = {}
        self._problems_by_plugin = {plugin.name: list(plugin.problems) for plugin in self._plugins}
        for name, entry in self._recipes.entries.items():
            try:
                self._working_recipes[name] = self.recipe(name)
            except InputError as error:
                self._problems_by_plugin[entry.plugin.name].append(str(error))
        self.problems = tuple(self._all_problems())

    def _add_methods(self, noun: str, stage: str, section: str | None) -> None:
        claims = [
            Entry(method.name, plugin, method)
            for plugin in self._plugins
            for method in plugin.methods
            if method.stage == stage and estimated_section(method) == section
        ]
        self._methods[stage, section] = NameTable(noun, stage, claims)

    def _all_problems(self) -> Iterator[str]:
        for plugin in self._plugins:
            yield from self.problems_of(plugin.name)
        for table in self._methods.values():
            yield from table.problems
        yield from self._recipes.problems
        yield from self._templates.problems

    def __repr__(self) -> str:
        return f"<Registry of {', '.join(self.versions)}>"

    @property
    def versions(self) -> dict[str, str]:
        """Each plugin that loaded, with its version."""
        return {plugin.name: plugin.version for plugin in self._plugins if plugin.version}

    def problems_of(self, plugin: str) -> list[str]:
        """Those of `problems` that are about this plugin alone."""
        problems = self._problems_by_plugin.get(plugin, [])
        return [f"plugin {plugin}: {problem}" for problem in problems]

    def methods(self, stage: str) -> dict[str, type[Method]]:
        """A stage's methods by name."""
        return {name: entry.value for name, entry in self._methods_of(stage).entries.items()}

    def plugin_of(self, stage: str, name: str) -> str:
        return self._methods_of(stage).find(name).plugin.name

    def choose(self, stage: str, spec: Spec, *, _asked_by: str | None = None) -> Choice:
        """The method that `spec` names, with its options and its fallback checked."""
        table = self._methods_of(stage)
        first, fallback = split_fallback(spec)
        if fallback is None or _keeps_fallback_as_option(stage, table, first, _asked_by):
            return _single_choice(stage, table, spec, _asked_by)
        choice = _single_choice(stage, table, first, _asked_by)
        return attrs.evolve(choice, fallback=self._fallback_of(choice, fallback, _asked_by))

    def _fallback_of(self, first: Choice, spec: Spec, asked_by: str | None) -> Choice:
        stage = first.method.stage
        place = f"{stage}={first.label}, its {FALLBACK}"
        if stage not in STAGES_WITH_FALLBACK:
            stages = ", ".join(STAGES_WITH_FALLBACK)
            raise InputError(f"{stage}={first.label}: remove the {FALLBACK}; it is for {stages}")
        if isinstance(spec, str) and not spec.partition(":")[0].strip():
            raise InputError(f"{place}: name a method, as in {first.label}:{FALLBACK}=METHOD")
        try:
            return self.choose(stage, spec, _asked_by=asked_by)
        except InputError as error:
            problems = list(error.within(place).problems)
        if isinstance(spec, str) and _names_option_of(first.method, spec):
            problems.append(
                f"the options after {FALLBACK}= are the fallback's; write those of {first.name} "
                "before it"
            )
        raise InputError(*problems)

    def _methods_of(self, stage: str) -> NameTable[type[Method]]:
        check_stage(stage, METHOD_STAGES)
        return self._methods[stage, None]

    def estimators(self) -> list[tuple[str, str, type[Estimator]]]:
        """For each estimator: its name, its plugin's name, and its class."""
        return [
            (entry.name, entry.plugin.name, cast(type[Estimator], entry.value))
            for section in ESTIMABLE_SECTIONS
            for entry in self._methods[Estimator.stage, section].entries.values()
        ]

    def estimator(self, section: str, spec: str) -> Choice:
        """The estimator of this section that `spec` names, with its options checked."""
        table = self._methods[Estimator.stage, section]
        choice = _choice_by_name(f"[{section}] estimate", table, spec)
        recipe_name = cast(Estimator, choice.method).recipe or ""
        return attrs.evolve(choice, made_for=self._working_recipes.get(recipe_name))

    def recipes(self) -> dict[str, Recipe]:
        """Every recipe that can be built, by name."""
        return dict(self._working_recipes)

    def recipe(self, name: str, _derived: tuple[str, ...] = ()) -> Recipe:
        """The recipe of this name. `_derived` are the recipes that have it as their base."""
        entry = self._recipes.find(name)
        if entry.name in _derived:
            raise InputError(f"its `base` leads back to '{entry.name}'")
        try:
            return self.build_recipe(
                entry.name, entry.value, entry.plugin.name, (*_derived, entry.name)
            )
        except InputError as error:
            raise error.within(f"recipe '{entry.name}'") from None

    def build_recipe(
        self,
        name: str,
        entries: Mapping[str, Any],
        _asked_by: str | None = None,
        _derived: tuple[str, ...] = (),
    ) -> Recipe:
        """A recipe from {stage: spec}. Stages left out come from the recipe named "base"."""
        choices: dict[str, Choice] = {}
        if "base" in entries:
            choices |= self.recipe(str(entries["base"]), _derived).choices
        for stage, spec in entries.items():
            if stage != "base":
                check_stage(stage, (*STAGES, "base"))
                choices[stage] = self.choose(stage, spec, _asked_by=_asked_by)
        if missing := [stage for stage in STAGES if stage not in choices]:
            raise InputError(
                f"no method for {', '.join(missing)}; add them, or name a `base` recipe"
            )
        return Recipe({stage: choices[stage] for stage in STAGES}, name)

    def readers(self, ending: str) -> dict[str, Reader]:
        """By plugin, the readers of files with this ending."""
        able = [plugin for plugin in self._plugins if ending in plugin.readers]
        return {plugin.name: plugin.readers[ending] for plugin in able}

    def template(self, name: str) -> HouseStyle:
        return self._templates.find(name).value

    def sections(self) -> list[type[PluginSection]]:
        return [model for plugin in self._plugins for model in plugin.sections]

    def check_sections(self, case: Case) -> list[Note]:
        """Refuse a bad `[plugin.<name>]` section, and warn of one that no plugin reads."""
        all_models = self.sections()
        notes, problems = [], []
        for name, values in case.plugin.items():
            models = [model for model in all_models if model.name == name]
            for model in models:
                problems += _section_problems(model, values)
            if not models and name not in self._sections_of_instances:
                message = f"no loaded plugin declares [plugin.{name}]"
                if all_models:
                    message += f"; {did_you_mean(name, (model.name for model in all_models))}"
                notes.append(Note("data_quality", message))
        if problems:
            raise InputError(*problems)
        return notes


def aware_of(registry: Registry, grid: Grid) -> Registry:
    """A copy that also knows the sections of the methods that were given as instances."""
    aware = copy(registry)
    for choices in grid.values():
        for choice in with_fallbacks(choices):
            if choice.plugin is None:
                aware._sections_of_instances |= _sections_read_by(choice.method)
    return aware


def _sections_read_by(method: Method) -> set[str]:
    """Those that it needs, and those that are defined beside it, in its module or notebook."""
    names = {need.removeprefix("plugin.") for need in method.needs if need.startswith("plugin.")}
    module = sys.modules.get(type(method).__module__)
    for value in getattr(module, "__dict__", {}).values():
        if isinstance(value, type) and PluginSection in value.__mro__[1:]:
            names.add(getattr(value, "name", ""))
    return names


def _section_problems(model: type[PluginSection], values: Mapping[str, object]) -> list[str]:
    try:
        model(**values)
    except InputError as error:
        return [f"plugin.{model.name}.{problem}" for problem in error.problems]
    except Exception as error:
        return [f"plugin.{model.name}: its plugin raised {describe_exception(error)}"]
    return []


def _keeps_fallback_as_option(
    stage: str, table: NameTable[type[Method]], first: Spec, asked_by: str | None
) -> bool:
    """Whether `first` names a method that has its own option called "fallback"."""
    if isinstance(first, Method | type):
        return False
    name, _ = split_spec(stage, first)
    return has_option(table.find(name, asked_by).value, FALLBACK)


def _names_option_of(method: Method, spec: str) -> bool:
    keys = [option.partition("=")[0].strip() for option in spec.split(":")[1:]]
    return any(has_option(type(method), key) for key in keys)


def _single_choice(
    stage: str, table: NameTable[type[Method]], spec: Spec, asked_by: str | None
) -> Choice:
    if isinstance(spec, type) and issubclass(spec, Method):
        spec = spec()
    if isinstance(spec, Method):
        return _choice_of_instance(stage, table, spec)
    return _choice_by_name(stage, table, spec, asked_by)


def _choice_by_name(
    place: str, table: NameTable[type[Method]], spec: object, asked_by: str | None = None
) -> Choice:
    """`place` leads the messages: a stage, or "[resistance] estimate"."""
    name, options = split_spec(place, spec)
    entry = table.find(name, asked_by)
    try:
        method = entry.value(**options)
        _check_recordable(method)
    except InputError as error:
        if isinstance(spec, str):
            check_commas(place, spec)
        problems = error.within(f"{place}={entry.name}").problems
        raise InputError(*problems, *advice_on_options(entry.name, entry.value, options)) from None
    except Exception as error:
        raise InputError(f"{place}={entry.name}: raised {describe_exception(error)}") from error
    return _registered_choice(method, entry)


def _choice_of_instance(stage: str, table: NameTable[type[Method]], method: Method) -> Choice:
    """For a method that the user made in Python, whose class may not be in any plugin."""
    base = STAGE_TABLE[stage].base
    if not isinstance(method, base):
        raise InputError(
            f"{stage}: {type(method).__name__} is not a method of this stage; derive it from "
            f"{base.__name__}"
        )
    _check_recordable(method)
    for entry in table.entries.values():
        if type(method) is entry.value:
            return _registered_choice(method, entry)
    name = method.name or type(method).__name__
    if name in table.entries:
        name = f"python.{name}"
    return Choice(method, name)


def _registered_choice(method: Method, entry: Entry[type[Method]]) -> Choice:
    plugin = entry.plugin
    return Choice(method, entry.name, plugin.name, plugin.version, plugin.shipped)


def _check_recordable(method: Method) -> None:
    """Every result asks these of a method, so a fault in them must show now."""
    class_name = type(method).__name__
    try:
        json.dumps([method.options(), list(method.effects())], allow_nan=False)
    except Exception as error:
        raise InputError(
            f"the options or effects of {class_name} cannot be recorded ({error}); "
            "use numbers, text and lists of them"
        ) from error
    try:
        properties_of(method)
    except Exception as error:
        raise InputError(f"{class_name}.provides raised {describe_exception(error)}") from error
