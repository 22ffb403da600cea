"""Recipes as TOML: data only, naming methods that plugins supply."""

from pathlib import Path

import tomli_w

from towtank.readers.cells.text import read_toml
from towtank_core import InputError
from towtank_core.chain.recipe import RECIPE_FORMAT, Recipe
from towtank_core.errors import check_format
from towtank_core.version import __version__
from towtank_plugins import Registry


def read_recipe(path: Path, registry: Registry) -> Recipe:
    entries = read_toml(path)
    try:
        check_format(entries.pop("format", None), RECIPE_FORMAT)
        entries.pop("saved_with", None)
        return registry.build_recipe(str(entries.pop("name", path.stem)), entries)
    except InputError as error:
        raise error.within(path) from None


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
    document["saved_with"] = {"towtank": __version__, "plugins": plugins}
    return tomli_w.dumps(document)
