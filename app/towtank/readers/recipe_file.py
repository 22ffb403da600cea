"""Recipes as TOML: data only, naming methods that plugins supply."""

import hashlib
import inspect
from pathlib import Path
from typing import Any

import attrs
import tomli_w

from towtank.readers.cells.text import beside, read_toml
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
        if change := _change(choice, recipe, saved_with):
            remark = (
                f"{path} was saved with {change}, so {stage}={choice.name} may give other results "
                "now; check them, and save the recipe again"
            )
            choices[stage] = attrs.evolve(choice, remark=remark)
    return attrs.evolve(recipe, choices=choices)


def _change(choice: Choice, recipe: Recipe, saved_with: dict[str, Any]) -> str | None:
    """How a third party's plugin differed when the recipe was saved, if it did."""
    versions, code = (
        own if isinstance(own := saved_with.get(key), dict) else {} for key in ("plugins", "code")
    )
    if choice.shipped:
        return None
    # A loose file may have been renamed since.
    gone = versions.keys() - {one.plugin for one in recipe.choices.values()}
    names = [choice.plugin] if choice.plugin in versions else sorted(gone)
    if versions and not names:
        return f"other plugins than {choice.plugin}"
    if names and choice.plugin_version not in (versions[name] for name in names):
        return (
            f"the plugin {names[0]} {versions[names[0]]}, which has changed to "
            f"{choice.plugin} {choice.plugin_version}"
        )
    if code.get(f"{choice.plugin}.{choice.name}") not in (None, _code_of(choice)):
        return f"other code in the plugin {choice.plugin}, which has changed under one version"
    return None


def _code_of(choice: Choice) -> str | None:
    """A hash of an installed method's module. A loose file's version is such a hash already."""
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
        changed = choice.method.changed_options()
        options = {
            k: v for k, v in choice.method.options().items() if v is not None or k in changed
        }
        if None in options.values():
            raise InputError(
                f"{stage}={choice.label}: TOML cannot hold None; give the option a value"
            )
        document[stage] = {"method": choice.name, **options}
    plugins = {c.plugin: c.plugin_version for c in recipe.choices.values() if c.plugin}
    code = {f"{c.plugin}.{c.name}": own for c in recipe.choices.values() if (own := _code_of(c))}
    saved_with = {"towtank": __version__, "plugins": plugins, "code": code}
    document["saved_with"] = {key: value for key, value in saved_with.items() if value}
    return tomli_w.dumps(document)
