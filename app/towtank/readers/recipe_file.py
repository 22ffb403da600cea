"""Recipes as TOML: data only, naming methods that plugins supply."""

import hashlib
import inspect
import json
from collections.abc import Iterator
from pathlib import Path

import attrs
import tomli_w

from towtank.readers.cells.text import beside, read_toml
from towtank.readers.conversions import RawKeys, subsection
from towtank_core import InputError
from towtank_core.chain.recipe import FALLBACK, Choice, Recipe, with_fallbacks
from towtank_core.errors import check_format
from towtank_core.settings import Settings
from towtank_core.stages.bases import Correlation
from towtank_core.trials.factors.trends import FleetRecord, Scatter, Trends
from towtank_core.version import __version__
from towtank_plugins import Registry

# A recipe is written in the oldest format that holds it, so that more releases can read it.
_PLAIN_FORMAT, _CALIBRATED_FORMAT = 1, 2
_LARGEST_RMS = 1.0  # more is a figure in per cent
_FEWEST_DEGREES_OF_FREEDOM = 0.999  # 1, but for rounding
_COMMENTS = {
    "trends": """\
# The trends multiply the correlation's c_p and c_n. In `slopes`, c_p and c_n are the slopes of
# ln C_P and ln C_N against ln L, C_B or ln(B/T), measured from the `centre`.
""",
    "fleet": """\
# How well the recipe predicted ships that were held out: `rms` is that of ln(prediction/trial).
# It holds for the methods and the factors above, so a change to them ends the trial interval.
""",
}


class _Calibration(Settings):
    """The sections that a calibration adds to a recipe."""

    trends: Trends | None = None
    fleet: FleetRecord | None = None


def is_file_name(recipe: str) -> bool:
    return recipe.casefold().endswith(".toml") or "/" in recipe


def recipe_beside(recipe: str, folder: Path) -> str:
    """A case's default recipe, so that it means the same from any working directory."""
    return str(beside(folder, recipe).absolute()) if is_file_name(recipe) else recipe


def read_recipe(path: Path, registry: Registry) -> Recipe:
    entries = read_toml(path)
    version = entries.pop("format", None)
    saved_with = entries.pop("saved_with", None)
    name = str(entries.pop("name", path.stem))
    methods = {key: spec for key, spec in entries.items() if key not in _Calibration.model_fields}
    sections = {key: table for key, table in entries.items() if key not in methods}
    try:
        _check_version(version, sections)
        recipe = _with_calibration(registry.build_recipe(name, methods), _Calibration(**sections))
    except InputError as error:
        raise error.within(path) from None
    if not isinstance(saved_with, dict):
        return recipe
    recipe = _with_plugin_remarks(recipe, path, saved_with)
    saved_hash = saved_with.get("calibrated")
    if recipe.fleet is not None and saved_hash not in (None, _calibrated_hash(entries)):
        return _without_fleet(recipe, path)
    return recipe


def _check_version(version: object, calibration_sections: RawKeys) -> None:
    if version == _CALIBRATED_FORMAT and isinstance(version, int):
        return
    if isinstance(version, int) and version > _CALIBRATED_FORMAT:
        check_format(version, _CALIBRATED_FORMAT)
    if calibration_sections:
        section = next(iter(calibration_sections))
        raise InputError(
            f"a recipe with [{section}] needs `format = {_CALIBRATED_FORMAT}` at the top"
        )
    check_format(version, _PLAIN_FORMAT)


def _with_calibration(recipe: Recipe, calibration: _Calibration) -> Recipe:
    if calibration.trends is None and calibration.fleet is None:
        return recipe
    if problems := list(_calibration_problems(calibration)):
        raise InputError(*problems)
    correlation = attrs.evolve(recipe.choices[Correlation.stage], trends=calibration.trends)
    choices = {**recipe.choices, Correlation.stage: correlation}
    return Recipe(choices, recipe.name, calibration.fleet)


def _calibration_problems(calibration: _Calibration) -> Iterator[str]:
    """The faults that lie between keys, each of which is valid alone."""
    trends, fleet = calibration.trends or Trends(), calibration.fleet
    ranges = {
        f"trends.slopes.{name}.fleet_range": slope.fleet_range
        for name, slope in trends.slopes.items()
    }
    if trends.groups and not trends.by:
        yield 'trends.by: required with `groups`; add the label that they go by, as by = "type"'
    if trends.by is not None and not trends.groups:
        yield f"trends.groups: required with `by`; add c_p and c_n for each value of '{trends.by}'"
    if fleet is not None:
        ranges |= {f"fleet.ranges.{name}": ends for name, ends in fleet.ranges.items()}
        for quantity, scatter in fleet:
            if isinstance(scatter, Scatter):
                yield from _scatter_problems(f"fleet.{quantity}", scatter)
    for place, (least, largest) in ranges.items():
        if least > largest:
            yield f"{place}: write the least value first, as [{largest:g}, {least:g}]"


def _scatter_problems(place: str, scatter: Scatter) -> Iterator[str]:
    if scatter.rms > _LARGEST_RMS:
        yield f"{place}.rms: {scatter.rms:g} is too large; write a fraction, such as 0.03 for 3 %"
    if not _FEWEST_DEGREES_OF_FREEDOM <= scatter.degrees_of_freedom <= scatter.hulls:
        yield (
            f"{place}.degrees_of_freedom: should be from 1 to the number of hulls, "
            f"{scatter.hulls} (got {scatter.degrees_of_freedom:g})"
        )


def _calibrated_hash(entries: RawKeys) -> str:
    """A hash of the methods and the trends as the file has them: what the scatter holds for."""
    calibrated = {key: table for key, table in entries.items() if key != "fleet"}
    return _short_hash(json.dumps(calibrated, sort_keys=True, default=str))


def _short_hash(text: str) -> str:
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()[:12]}"


def _without_fleet(recipe: Recipe, path: Path) -> Recipe:
    remark = (
        f"the methods or the factors in {path} were edited after its calibration, so its [fleet] "
        "is not used and it gives no trial interval; calibrate it again, or delete [fleet]"
    )
    correlation = recipe.choices[Correlation.stage]
    if correlation.remark:
        remark = f"{correlation.remark}. Also, {remark}"
    choices = {**recipe.choices, Correlation.stage: attrs.evolve(correlation, remark=remark)}
    return Recipe(choices, recipe.name)


def _with_plugin_remarks(recipe: Recipe, path: Path, saved_with: RawKeys) -> Recipe:
    choices = dict(recipe.choices)
    for stage, choice in recipe.choices.items():
        for candidate in choice.in_turn:
            change = _plugin_change(candidate, recipe, saved_with)
            if change is not None:
                remark = (
                    f"{path} was saved with {change}, so {stage}={candidate.name} may give other "
                    "results now; check them, and save the recipe again"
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
        plugins_in_use = {other.plugin for other in with_fallbacks(recipe.choices.values())}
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
    return _short_hash(source)


def recipe_text(recipe: Recipe) -> str:
    """Every option is written out, so that a change of a default cannot change the recipe."""
    methods = {stage: _method_table(stage, choice) for stage, choice in recipe.choices.items()}
    calibration = _Calibration(trends=recipe.choices[Correlation.stage].trends, fleet=recipe.fleet)
    sections = _calibration_sections(calibration)
    heading: dict[str, object] = {"format": _CALIBRATED_FORMAT if sections else _PLAIN_FORMAT}
    if recipe.name:
        heading["name"] = recipe.name
    saved_with = _saved_with(recipe)
    if recipe.fleet is not None:
        saved_with["calibrated"] = _calibrated_hash(methods | sections)

    parts = [tomli_w.dumps(heading | methods)]
    parts += [_COMMENTS[key] + tomli_w.dumps({key: table}) for key, table in sections.items()]
    parts.append(tomli_w.dumps({"saved_with": saved_with}))
    return "\n".join(parts)


def _calibration_sections(calibration: _Calibration) -> RawKeys:
    """The sections as TOML has them, without the keys that hold nothing."""
    sections = {}
    for name, table in calibration.model_dump(mode="json", exclude_none=True).items():
        sections[name] = {key: value for key, value in table.items() if value}
    return sections


def _method_table(stage: str, choice: Choice) -> RawKeys:
    table = {"method": choice.name, **_options_to_save(stage, choice)}
    if choice.fallback is not None:
        table[FALLBACK] = _method_table(stage, choice.fallback)
    return table


def _options_to_save(stage: str, choice: Choice) -> dict[str, object]:
    if None in choice.method.changed_options().values():
        raise InputError(f"{stage}={choice.label}: TOML cannot hold None; give the option a value")
    return {name: value for name, value in choice.method.options().items() if value is not None}


def _saved_with(recipe: Recipe) -> dict[str, object]:
    """The versions and the hashes by which a later reading tells that a plugin has changed."""
    versions, code_hashes = {}, {}
    for choice in with_fallbacks(recipe.choices.values()):
        if choice.plugin:
            versions[choice.plugin] = choice.plugin_version
        if code_hash := _code_hash(choice):
            code_hashes[_code_key(choice)] = code_hash
    saved_with = {"towtank": __version__, "plugins": versions, "code": code_hashes}
    return {key: value for key, value in saved_with.items() if value}
