"""From a trial file and the arguments that override it to a trial's description and methods."""

from collections.abc import Mapping
from typing import Any

import attrs

from towtank.api.arguments.cases import CaseLike
from towtank.api.arguments.selection import RecipeLike, every_method
from towtank_core import InputError
from towtank_core.errors import did_you_mean
from towtank_core.speed_trial.corrections import Methods
from towtank_core.speed_trial.description import Load, Trial
from towtank_core.stages.trials import TRIAL_STAGES
from towtank_plugins import Registry
from towtank_plugins.registry import Spec, check_stage

_DEFAULTS = {
    "wave_resistance": "stawave2",
    "water_resistance": "ittc57",
    "shallow_water": "lackenby",
}
_WIND = "wind_coefficient"
_WIND_PLACES = (("wind", "coefficients"), ("methods", _WIND))  # two ways to say one thing
_OWN_KEYS = ("case", "recipe", "residual_torque", "runs", "methods")


@attrs.frozen
class Request:
    """`runs` are the reader's keys."""

    trial: Trial
    methods: Methods
    runs: dict[str, Any]
    residual_torque: bool
    case: CaseLike | None
    contract_case: CaseLike | None
    recipe: RecipeLike | None


def merged(*layers: Mapping[str, Any] | None) -> dict[str, Any]:
    """Later keys replace earlier ones, section by section. What is None or empty is not given."""
    keys: dict[str, Any] = {}
    for layer in filter(None, layers):
        if any(_stated(layer, *place) for place in _WIND_PLACES):
            for section, key in (place for place in _WIND_PLACES if _stated(keys, *place)):
                del keys[section][key]
        for key, value in layer.items():
            if isinstance(value, Mapping) and isinstance(known := keys.get(key, {}), Mapping):
                keys[key] = {**known, **{k: v for k, v in value.items() if v not in (None, {})}}
            elif value is not None:
                keys[key] = value
    return keys


def _stated(keys: Mapping[str, Any], section: str, key: str) -> bool:
    return isinstance(own := keys.get(section), Mapping) and own.get(key) is not None


def request_of(keys: dict[str, Any], registry: Registry) -> Request:
    known = [*_OWN_KEYS, *Trial.model_fields]
    if unknown := [key for key in keys if key not in known]:
        raise InputError(*(f"{key}: unknown key; {did_you_mean(key, known)}" for key in unknown))
    kinds = {
        "runs": dict,
        "methods": dict,
        "wind": dict,
        "load": dict,
        "contract": dict,
        "residual_torque": bool,
    }
    for key, kind in kinds.items():
        if not isinstance(keys.setdefault(key, kind()), kind):
            raise InputError(f"{key}: should be {'a section' if kind is dict else 'true or false'}")
    for key in Load.model_fields.keys() & keys["wind"].keys():
        keys["load"][key] = keys["wind"].pop(key)
    contract_case = keys["contract"].pop("case", None)
    for key, value in {**keys, "contract.case": contract_case}.items():
        if key.endswith(("case", "recipe")) and isinstance(value, int | float | list | dict):
            raise InputError(f"{key}: should be a name or a path, in quotes")
    trial = Trial(**{key: value for key, value in keys.items() if key not in _OWN_KEYS})
    if contract_case is not None and keys.get("case") is None:
        raise InputError("the contract's draught needs a case for the trial's too; give --case")
    methods = _methods(trial, keys["methods"], registry)
    return Request(
        trial,
        methods,
        keys["runs"],
        keys["residual_torque"],
        keys.get("case"),
        contract_case,
        keys.get("recipe"),
    )


def _methods(trial: Trial, uses: dict[str, Spec], registry: Registry) -> Methods:
    for stage in uses:
        check_stage(stage, TRIAL_STAGES)
    coefficients = trial.wind.coefficients
    if coefficients is not None and _WIND in uses:
        raise InputError(f"give wind.coefficients or methods.{_WIND}, not both")
    if isinstance(coefficients, dict):
        uses[_WIND] = {"method": "given", "table": coefficients}
    elif coefficients is not None:
        is_method = coefficients.partition(":")[0] in registry.methods(_WIND)
        uses[_WIND] = coefficients if is_method else {"method": "ittc", "ship": coefficients}
    elif _WIND not in uses and trial.wind.model_fields_set:
        raise InputError("the wind correction needs coefficients; give --wind-coefficients")
    chosen = {stage: registry.choose(stage, spec) for stage, spec in {**_DEFAULTS, **uses}.items()}
    others = {stage: every_method(registry, stage)[0] for stage in TRIAL_STAGES}
    return Methods(chosen, frozenset(uses), others)
