"""The catalogue of methods and recipes, from what each method declares."""

from typing import Any

from towtank.output.view import Listing, View
from towtank.output.views.prediction import describe_recipe
from towtank_core import Estimator, Method
from towtank_core.chain.guard import describe_range
from towtank_core.stages.bases import STAGE_CLASSES
from towtank_plugins import Registry


def describe(name: str, method: type[Method], plugin: str) -> dict[str, Any]:
    return {
        "stage": method.stage,
        "name": name,
        "plugin": plugin,
        "summary": method.summary(),
        "source": method.source,
        "standing": method.standing,
        "options": {
            key: "required"
            if field.is_required()
            else _plain(field.get_default(call_default_factory=True))
            for key, field in method.model_fields.items()
        },
        "needs": list(method.needs),
        "valid": {path: describe_range(*ends) for path, ends in method.valid.items()},
        "contains": list(method.contains),
        "calibrated_with": {stage: list(names) for stage, names in method.calibrated_with.items()},
    }


def estimator_entries(registry: Registry) -> list[dict[str, Any]]:
    return [
        describe(name, kind, plugin) | {"section": kind.section}
        for name, plugin, kind in registry.estimators()
    ]


def _plain(default: object) -> object:
    return (
        default
        if isinstance(default, str | int | None)
        or (isinstance(default, float) and abs(default) < float("inf"))
        else str(default)
    )


def particulars(entry: dict[str, Any]) -> dict[str, str]:
    """The declarations that are lists or tables, each as a phrase."""
    return {
        "options": ", ".join(f"{key}={value}" for key, value in entry["options"].items()),
        "needs": ", ".join(entry["needs"]),
        "valid": ", ".join(f"{path} {span}" for path, span in entry["valid"].items()),
        "contains": ", ".join(entry["contains"]),
        "calibrated_with": ", ".join(
            f"{s}={'|'.join(n)}" for s, n in entry["calibrated_with"].items()
        ),
    }


def _entry_text(entry: dict[str, Any], in_full: bool) -> str:
    lines = [entry["summary"]]
    if in_full:
        lines.append(f"source: {entry['source']}")
        lines += [
            f"{key.replace('_', ' ')}: {text}" for key, text in particulars(entry).items() if text
        ]
    return "\n".join(lines)


def methods_view(registry: Registry, stage: str | None) -> View:
    entries = [
        describe(name, method, registry.plugin_of(one, name))
        for one in ([stage] if stage else STAGE_CLASSES)
        if one != Estimator.stage
        for name, method in registry.methods(one).items()
    ]
    estimators = estimator_entries(registry) if stage in (None, Estimator.stage) else []
    blocks: list[Listing | str] = [
        Listing(
            f"{one}: {STAGE_CLASSES[one].summary()}",
            ["method", "plugin", "standing", ""],
            [
                [e["name"], e["plugin"], e["standing"], _entry_text(e, bool(stage))]
                for e in entries
                if e["stage"] == one
            ],
            align="llll",
        )
        for one in dict.fromkeys(entry["stage"] for entry in entries)
    ]
    if estimators:
        rows = [
            [e["section"], e["name"], e["standing"], _entry_text(e, bool(stage))]
            for e in estimators
        ]
        title = 'estimator: `estimate = "NAME"` in the place of a section\'s `file`.'
        blocks.append(Listing(title, ["section", "name", "standing", ""], rows, align="llll"))
    recipes = registry.recipes()
    if not stage:
        blocks += [
            *map(describe_recipe, recipes.values()),
            "`towtank methods STAGE` adds sources, options and ranges.",
        ]
    document = {
        "methods": entries,
        "estimators": estimators,
        "recipes": {name: recipe.labels() for name, recipe in recipes.items()},
        "plugins": registry.versions,
        "problems": list(registry.problems),
    }
    return View(
        document,
        {"methods": [entry | particulars(entry) for entry in (*entries, *estimators)]},
        blocks,
    )
