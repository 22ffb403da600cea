"""From a trial file and the arguments that override it to a trial's description and methods."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self, TypeAlias

import attrs
from pydantic import BeforeValidator, PlainValidator, field_validator, model_validator

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import RecipeLike, every_method, select_recipe
from towtank_core import InputError, ShallowWater, WaterResistance, WaveResistance, WindCoefficient
from towtank_core.speed_trial.corrections.methods import TrialMethods
from towtank_core.speed_trial.description import Contract, Load, Trial, Wind
from towtank_core.speed_trial.model_tests import ModelTests
from towtank_core.stages.table import TRIAL_STAGE_NAMES
from towtank_plugins import Registry
from towtank_plugins.specs import Spec, check_stage

# The keys of a trial file, or of the arguments that override it, before they are validated.
Layer: TypeAlias = Mapping[str, Any]

_DEFAULT_METHODS = {
    WaveResistance.stage: "stawave2",
    WaterResistance.stage: "ittc57",
    ShallowWater.stage: "lackenby",
}
_WIND_STAGE = WindCoefficient.stage


def _name_or_path(value: object) -> object:
    """From Python, this may also be the case or the recipe itself."""
    if isinstance(value, int | float | list | dict):
        raise ValueError("should be a name or a path, in quotes")
    return value


def _true_or_false(value: object) -> object:
    if not isinstance(value, bool):
        raise ValueError("should be true or false")
    return value


class ContractKeys(Contract):
    """A trial file's [contract]. Its `case` is at the contract's draught."""

    case: Annotated[CaseLike | None, PlainValidator(_name_or_path)] = None


class TrialKeys(Trial):
    """All keys of a trial file. The table reader checks `runs`, and the registry `methods`."""

    case: Annotated[CaseLike | None, PlainValidator(_name_or_path)] = None
    recipe: Annotated[RecipeLike | None, PlainValidator(_name_or_path)] = None
    residual_torque: Annotated[bool, BeforeValidator(_true_or_false)] = False
    runs: dict[str, Any] = {}
    methods: dict[str, Any] = {}
    contract: ContractKeys = ContractKeys()

    @field_validator("runs", "methods", "wind", "load", "contract", mode="before")
    @classmethod
    def _is_a_section(cls, value: object) -> object:
        if not isinstance(value, Mapping):
            raise ValueError("should be a section")
        return value

    @model_validator(mode="after")
    def _both_draughts_have_a_case(self) -> Self:
        if self.contract.case is not None and self.case is None:
            raise ValueError("the contract's draught needs a case for the trial's too; give --case")
        return self


@attrs.frozen
class TrialRequest:
    keys: TrialKeys
    methods: TrialMethods


def trial_request(layers: Sequence[Layer], registry: Registry) -> TrialRequest:
    """Validate the keys of all layers, of which each overrides those before it."""
    keys = TrialKeys(**_merged([_with_load_keys_moved(layer) for layer in layers]))
    for stage in keys.methods:
        check_stage(stage, TRIAL_STAGE_NAMES)
    requested: dict[str, Spec] = dict(keys.methods)
    wind_method = _wind_method(layers, keys.wind, registry)
    if wind_method is not None:
        requested[_WIND_STAGE] = wind_method

    specs = {**_DEFAULT_METHODS, **requested}
    methods = TrialMethods(
        chosen={stage: registry.choose(stage, spec) for stage, spec in specs.items()},
        requested=frozenset(requested),
        installed={stage: every_method(registry, stage)[0] for stage in TRIAL_STAGE_NAMES},
    )
    return TrialRequest(keys, methods)


def model_tests_of(keys: TrialKeys, registry: Registry) -> ModelTests | None:
    """Read the cases and the recipe that the keys name."""
    if keys.case is None:
        return None
    trial_draught = prepare_case(keys.case, registry)
    contract_draught = None
    if keys.contract.case is not None:
        contract_draught = prepare_case(keys.contract.case, registry)
    recipe = select_recipe(registry, keys.recipe, {}, [trial_draught.case])
    load_varying_recipe = None
    if trial_draught.case.load_varying is not None:
        load_varying_recipe = recipe.using(registry.choose("propulsion_point", "load_varying"))
    return ModelTests(trial_draught, contract_draught, recipe, load_varying_recipe)


def _merged(layers: Sequence[Layer]) -> Layer:
    """Later keys replace earlier ones, section by section. None means that a key is not given."""
    merged: dict[str, object] = {}
    for layer in layers:
        for key, value in layer.items():
            if isinstance(value, Mapping):
                section = _section(layer, key)
                if section or key not in merged:  # an empty section must not hide an earlier slip
                    merged[key] = {**_section(merged, key), **section}
            elif value is not None:
                merged[key] = value
    return merged


def _section(layer: Layer, name: str) -> Layer:
    """The keys that a section of the layer gives. What is None or empty is not given."""
    section = layer.get(name)
    if not isinstance(section, Mapping):
        return {}
    return {key: value for key, value in section.items() if value not in (None, {})}


def _with_load_keys_moved(layer: Layer) -> Layer:
    """[wind] also takes the keys of [load]. Move them to where they belong."""
    wind = _section(layer, "wind")
    load_keys = {key: value for key, value in wind.items() if key in Load.model_fields}
    if not load_keys:
        return layer
    wind_keys = {key: value for key, value in wind.items() if key not in load_keys}
    return {**layer, "wind": wind_keys, "load": {**_section(layer, "load"), **load_keys}}


def _wind_method(layers: Sequence[Layer], wind: Wind, registry: Registry) -> Spec | None:
    """`wind.coefficients` is a short way to name the method. The last layer with either decides."""
    for layer in reversed(layers):
        named_method: Spec | None = _section(layer, "methods").get(_WIND_STAGE)
        if "coefficients" in _section(layer, "wind"):
            if named_method is not None:
                raise InputError(f"give wind.coefficients or methods.{_WIND_STAGE}, not both")
            return _method_for_coefficients(wind, registry)
        if named_method is not None:
            return named_method
    if wind.model_fields_set:
        raise InputError("the wind correction needs coefficients; give --wind-coefficients")
    return None


def _method_for_coefficients(wind: Wind, registry: Registry) -> Spec:
    """The coefficients are a table, the name of a method, or else a standard type of ship."""
    if not isinstance(wind.coefficients, str):
        return {"method": "given", "table": wind.coefficients}
    name, _, _options = wind.coefficients.partition(":")
    if name in registry.methods(_WIND_STAGE):
        return wind.coefficients
    return {"method": "ittc", "ship": wind.coefficients}
