"""Write docs/methods.md from what the built-in methods declare."""

from collections.abc import Collection

import towtank
from pages import table, write_page
from towtank.output.views.methods import CatalogueEntry, catalogue
from towtank_core import STAGES, Estimator
from towtank_core.stages.method import properties_of
from towtank_core.stages.table import STAGE_TABLE
from towtank_plugins import Registry
from towtank_plugins.registry import METHOD_STAGES
from towtank_plugins.specs import required_options

INTRODUCTION = """# Methods and recipes

`python docs/generators/catalogue.py` makes this page from what each method declares. `towtank methods STAGE`
lists a stage's methods, with those of any plugins. [The chain](chain.md) says how the stages join.

A *primary* formula was checked against the text cited last. A *secondary* one comes from a textbook
(Molland, Turnock and Hudson) or a public program, and its original was not read. An *unverified*
one is common practice. towtank claims conformity to no ITTC revision: the powering procedure's own
text was not at hand.

"Calibrated with" lists the partners that a method was made for, by name or by a
[property](plugin-reference.md#partners) that they provide. In the form factors' formulas, C_P is the
prismatic coefficient. Elsewhere it is the trial correction on the power.

## Recipes

`ittc78` is the default. In `holtrop78`, the ITTC's propeller scaling stands in for Lindgren's,
which Holtrop cites without formulas. `holtrop82` and `holtrop84` use the wake scaling of `holtrop78` for a measured
wake, which their two papers do not treat."""


def text() -> str:
    registry = towtank.discover()
    parts = [INTRODUCTION, recipe_table(registry)]
    for stage in METHOD_STAGES:
        parts += stage_section(registry, stage)
    parts += estimator_section(registry)
    return "\n\n".join(parts) + "\n"


def recipe_table(registry: Registry) -> str:
    recipes = registry.recipes()
    rows = []
    for stage in STAGES:
        rows.append([stage, *(recipe.choices[stage].label for recipe in recipes.values())])
    return table(["stage", *(f"`{name}`" for name in recipes)], rows)


def stage_section(registry: Registry, stage: str) -> list[str]:
    base = STAGE_TABLE[stage].base
    shared_options = list(base.model_fields)
    heading = f"## {stage}\n\n{base.summary()}"
    if shared_options:
        heading += f" Shared options: `{', '.join(shared_options)}`."
    rows = [cells(entry, shared_options) for entry in catalogue(registry, stage)]
    return [heading, table(["Method", "Formula", "Source", "Declares"], rows)]


def estimator_section(registry: Registry) -> list[str]:
    entries = catalogue(registry, Estimator.stage)
    rows = [[f"`[{entry.section}]`", *cells(entry)] for entry in entries]
    return [
        "## Estimators\n\n[Estimates](estimates.md) says how to use them.",
        table(["Section", "Estimator", "Gives", "Source", "Declares"], rows),
    ]


def cells(entry: CatalogueEntry, shared_options: Collection[str] = ()) -> list[str]:
    method = entry.method
    declarations = entry.declarations(without_options=shared_options)
    if not required_options(method):  # or else the properties may depend on those options
        declarations["provides"] = ", ".join(sorted(properties_of(method())))
    lines = [
        f"{declaration.replace('_', ' ')}: `{phrase}`"
        for declaration, phrase in declarations.items()
        if phrase
    ]
    source = f"{method.source} ({method.standing})"
    return [f"`{entry.name}`", method.summary(), source, "<br>".join(lines)]


if __name__ == "__main__":
    write_page("methods.md", text())
