"""Recipes as TOML: data only, naming methods that plugins supply."""

import hashlib
import inspect
from pathlib import Path

import attrs
import tomli_w

from towtank.readers.cells.text import beside, read_toml
from towtank.readers.conversions import RawKeys, subsection
from towtank_core import InputError
from towtank_core.chain.recipe import RECIPE_FORMAT, Choice, Recipe
from towtank_core.errors import check_format
from towtank_core.version import __version__
from towtank_plugins import Registry


def is_file_name(recipe: str) -> bool:
    return recipe.casefold().endswith(".toml") or "/" in recipe


def recipe_beside(recipe: str, folder: Path) -> str:
    """A case's default recipe, so that it means the same from any working directory."""
    return str(beside(folder, recipe).absolute()) if is_file_name(recipe) else recipe


def read_recipe(path: Path, registry: Registry) -> Recipe:
    entries = read_toml(path)
    try:
        check_format(entries.pop("format", None), RECIPE_FORMAT)
        saved_with = entries.pop("saved_with", None)
        recipe = registry.build_recipe(str(entries.pop("name", path.stem)), entries)
    except InputError as error:
        raise error.within(path) from None
    if not isinstance(saved_with, dict):
        return recipe
    choices = dict(recipe.choices)
    for stage, choice in recipe.choices.items():
        change = _plugin_change(choice, recipe, saved_with)
        if change is not None:
            remark = (
                f"{path} was saved with {change}, so {stage}={choice.name} may give other results "
                "now; check them, and save the recipe again"
            )
            choices[stage] = attrs.evolve(choice, remark=remark)
    return attrs.evolve(recipe, choices=choices)


def _plugin_change(choice: Choice, recipe: Recipe, saved_with: RawKeys) -> str | None:
    """How a third party's plugin differed when the recipe was saved, if it did."""
    if choice.shipped:
        return None
    saved_versions = subsection(saved_with, "plugins")
    if choice.plugin in saved_versions:
        saved_names = [choice.plugin]
    else:  # a plugin that is a single file may have been renamed since
        plugins_in_use = {other.plugin for other in recipe.choices.values()}
        saved_names = sorted(name for name in saved_versions if name not in plugins_in_use)
    if saved_versions and not saved_names:
        return f"other plugins than {choice.plugin}"
    versions = [saved_versions[name] for name in saved_names]
    if versions and choice.plugin_version not in versions:
        return (
            f"the plugin {saved_names[0]} {versions[0]}, which has changed to "
            f"{choice.plugin} {choice.plugin_version}"
        )
    saved_hash = subsection(saved_with, "code").get(_code_key(choice))
    if saved_hash is not None and saved_hash != _code_hash(choice):
        return f"other code in the plugin {choice.plugin}, which has changed under one version"
    return None


def _code_key(choice: Choice) -> str:
    return f"{choice.plugin}.{choice.name}"


def _code_hash(choice: Choice) -> str | None:
    """A hash of an installed method's module. A single file's version is such a hash already."""
    if choice.shipped or not choice.plugin or str(choice.plugin_version).startswith("sha256:"):
        return None
    try:
        source = Path(inspect.getfile(type(choice.method))).read_text("utf-8", "replace")
    except (OSError, TypeError):
        return None
    return f"sha256:{hashlib.sha256(source.encode()).hexdigest()[:12]}"


def recipe_text(recipe: Recipe) -> str:
    """Every option is written out, so that a change of a default cannot change the recipe."""
    document: dict[str, object] = {"format": RECIPE_FORMAT}
    if recipe.name:
        document["name"] = recipe.name
    for stage, choice in recipe.choices.items():
        document[stage] = {"method": choice.name, **_options_to_save(stage, choice)}
    document["saved_with"] = _saved_with(recipe)
    return tomli_w.dumps(document)


def _options_to_save(stage: str, choice: Choice) -> dict[str, object]:
    if None in choice.method.changed_options().values():
        raise InputError(f"{stage}={choice.label}: TOML cannot hold None; give the option a value")
    return {name: value for name, value in choice.method.options().items() if value is not None}


def _saved_with(recipe: Recipe) -> dict[str, object]:
    """The versions and the hashes by which a later reading tells that a plugin has changed."""
    versions, code_hashes = {}, {}
    for choice in recipe.choices.values():
        if choice.plugin:
            versions[choice.plugin] = choice.plugin_version
        if code_hash := _code_hash(choice):
            code_hashes[_code_key(choice)] = code_hash
    saved_with = {"towtank": __version__, "plugins": versions, "code": code_hashes}
    return {key: value for key, value in saved_with.items() if value}
