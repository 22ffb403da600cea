"""The catalogue of methods and recipes, from what each method declares."""

import math
from collections.abc import Collection, Sequence
from typing import NotRequired, TypeAlias, TypedDict

import attrs
from pydantic.fields import FieldInfo

from towtank.output.view import Listing, View
from towtank.output.views.prediction import describe_recipe
from towtank_core import Estimator, Method
from towtank_core.chain.guard import describe_range
from towtank_core.stages.table import STAGE_TABLE
from towtank_plugins import Registry
from towtank_plugins.loading import estimated_section

_Default: TypeAlias = str | int | float | None


class MethodDict(TypedDict):
    stage: str
    name: str
    plugin: str
    summary: str
    source: str
    standing: str
    options: dict[str, _Default]
    needs: list[str]
    valid: dict[str, str]
    contains: list[str]
    calibrated_with: dict[str, list[str]]
    section: NotRequired[str]  # of an estimator


@attrs.frozen
class CatalogueEntry:
    """A method or an estimator, with its name in the registry and the name of its plugin."""

    name: str
    plugin: str
    method: type[Method]

    @property
    def section(self) -> str | None:
        return estimated_section(self.method)

    @property
    def defaults(self) -> dict[str, _Default]:
        return {name: _default(field) for name, field in self.method.model_fields.items()}

    @property
    def ranges(self) -> dict[str, str]:
        return {path: describe_range(low, high) for path, (low, high) in self.method.valid.items()}

    def declarations(self, without_options: Collection[str] = ()) -> dict[str, str]:
        """The declarations that are lists or tables, each as one phrase, which may be empty."""
        method = self.method
        options = [
            f"{name}={default}"
            for name, default in self.defaults.items()
            if name not in without_options
        ]
        partners = [
            f"{stage}={'|'.join(wanted)}" for stage, wanted in method.calibrated_with.items()
        ]
        return {
            "options": ", ".join(options),
            "needs": ", ".join(method.needs),
            "valid": ", ".join(f"{path} {span}" for path, span in self.ranges.items()),
            "contains": ", ".join(method.contains),
            "calibrated_with": ", ".join(partners),
        }

    def to_dict(self) -> MethodDict:
        method = self.method
        document: MethodDict = {
            "stage": method.stage,
            "name": self.name,
            "plugin": self.plugin,
            "summary": method.summary(),
            "source": method.source,
            "standing": method.standing,
            "options": self.defaults,
            "needs": list(method.needs),
            "valid": self.ranges,
            "contains": list(method.contains),
            "calibrated_with": {
                stage: list(wanted) for stage, wanted in method.calibrated_with.items()
            },
        }
        if self.section is not None:
            document["section"] = self.section
        return document


def _default(field: FieldInfo) -> _Default:
    """An option's default, as text unless JSON has a place for it."""
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if isinstance(default, str | int | None):
        return default
    if isinstance(default, float) and math.isfinite(default):
        return default
    return str(default)


def catalogue(registry: Registry, stage: str | None = None) -> list[CatalogueEntry]:
    """The methods of one stage, which may be "estimator"; or else those of every stage."""
    if stage is None:
        return [entry for stage in STAGE_TABLE for entry in catalogue(registry, stage)]
    if stage == Estimator.stage:
        return [CatalogueEntry(*estimator) for estimator in registry.estimators()]
    return [
        CatalogueEntry(name, registry.plugin_of(stage, name), method)
        for name, method in registry.methods(stage).items()
    ]


def methods_view(registry: Registry, stage: str | None) -> View:
    """One stage's methods in full; or a summary of every method, with the recipes."""
    in_full = bool(stage)
    entries = catalogue(registry, stage or None)
    methods = [entry for entry in entries if entry.section is None]
    estimators = [entry for entry in entries if entry.section is not None]
    recipes = registry.recipes()

    blocks: list[Listing | str] = []
    for listed_stage in dict.fromkeys(entry.method.stage for entry in methods):
        blocks.append(_stage_listing(listed_stage, methods, in_full))
    if estimators:
        blocks.append(_estimator_listing(estimators, in_full))
    if not in_full:
        blocks += map(describe_recipe, recipes.values())
        blocks.append("`towtank methods STAGE` adds sources, options and ranges.")

    document = {
        "methods": [entry.to_dict() for entry in methods],
        "estimators": [entry.to_dict() for entry in estimators],
        "recipes": {name: recipe.labels() for name, recipe in recipes.items()},
        "plugins": registry.versions,
        "problems": list(registry.problems),
    }
    sheet = [{**entry.to_dict(), **entry.declarations()} for entry in entries]
    return View(document, {"methods": sheet}, blocks)


def _stage_listing(stage: str, entries: Sequence[CatalogueEntry], in_full: bool) -> Listing:
    rows = [
        [entry.name, entry.plugin, entry.method.standing, _description(entry, in_full)]
        for entry in entries
        if entry.method.stage == stage
    ]
    title = f"{stage}: {STAGE_TABLE[stage].base.summary()}"
    return Listing(title, ["method", "plugin", "standing", ""], rows, align="llll")


def _estimator_listing(entries: Sequence[CatalogueEntry], in_full: bool) -> Listing:
    rows = [
        [str(entry.section), entry.name, entry.method.standing, _description(entry, in_full)]
        for entry in entries
    ]
    title = 'estimator: `estimate = "NAME"` in the place of a section\'s `file`.'
    return Listing(title, ["section", "name", "standing", ""], rows, align="llll")


def _description(entry: CatalogueEntry, in_full: bool) -> str:
    lines = [entry.method.summary()]
    if in_full:
        lines.append(f"source: {entry.method.source}")
        for declaration, phrase in entry.declarations().items():
            if phrase:
                lines.append(f"{declaration.replace('_', ' ')}: {phrase}")
    return "\n".join(lines)
