"""What can be fitted: a facility's corrections, and any numeric option of a recipe's methods."""

import math
from collections.abc import Iterator, Mapping, Sequence
from types import UnionType
from typing import Annotated, Union, get_args, get_origin

import attrs
from pydantic.fields import FieldInfo

from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError, did_you_mean
from towtank_core.stages.bases import Correlation
from towtank_core.stages.table import STAGES

_INSIDE_BOUND = 1e-9  # how far inside an exclusive bound a value must stay, relative to that bound


@attrs.frozen
class Correction:
    """An option of the correlation that `--fit` takes by its bare name.

    Attributes:
        neutral: The value at which the correction does nothing.
        limit: A fit that goes this far from `neutral` is refused.
        family: Trials cannot tell apart the corrections of different families.
    """

    neutral: float
    limit: float
    family: str
    needs_rpm: bool = False


TRIAL_CORRECTIONS = {
    "c_p": Correction(1, 0.49, "factors"),
    "c_n": Correction(1, 0.49, "factors", needs_rpm=True),
    "delta_cfc": Correction(0, 0.005, "differences"),
    "delta_wc": Correction(0, 0.4, "differences", needs_rpm=True),
}
"""The corrections that every `Correlation` takes."""


@attrs.frozen
class Parameter:
    """One number to fit, between `low` and `high`. `name` is as the user wrote it."""

    name: str
    stage: str
    option: str
    start: float
    low: float
    high: float
    is_correction: bool = False
    needs_rpm: bool = False

    @property
    def scale(self) -> float:
        """The size of a large change in this parameter."""
        half_range = (self.high - self.low) / 2
        if math.isfinite(half_range):
            return half_range
        return abs(self.start) or 1.0


def fitted_names(fit: Sequence[str], corrections: Mapping[str, Correction]) -> tuple[str, ...]:
    """The names that `--fit` gave, with the corrections in lower case."""
    names = tuple(name.lower() if name.lower() in corrections else name for name in fit)
    families = {corrections[name].family for name in names if name in corrections}
    if names and len(families) <= 1:
        return names
    names_by_family: dict[str, list[str]] = {}
    for name, correction in corrections.items():
        names_by_family.setdefault(correction.family, []).append(name)
    choices = ", or ".join(",".join(family) for family in names_by_family.values())
    raise InputError(f"--fit: give {choices}; trials cannot tell more apart")


def parameters_of(
    names: Sequence[str], recipe: Recipe, corrections: Mapping[str, Correction]
) -> tuple[Parameter, ...]:
    parameters = []
    for name in names:
        if name in corrections:
            parameters.append(_correction_parameter(name, corrections[name], recipe))
        else:
            parameters.append(_option_parameter(name, recipe, list(corrections)))
    if len({(parameter.stage, parameter.option) for parameter in parameters}) < len(parameters):
        raise InputError("--fit: names one parameter twice; keep one")
    return tuple(parameters)


def with_values(recipe: Recipe, parameters: Sequence[Parameter], values: Sequence[float]) -> Recipe:
    options_by_stage: dict[str, dict[str, float]] = {}
    for parameter, value in zip(parameters, values, strict=True):
        options_by_stage.setdefault(parameter.stage, {})[parameter.option] = float(value)
    for stage, options in options_by_stage.items():
        recipe = recipe.using(recipe.choices[stage].with_options(**options))
    return recipe


def _correction_parameter(name: str, correction: Correction, recipe: Recipe) -> Parameter:
    return Parameter(
        name,
        Correlation.stage,
        option=name,
        start=getattr(recipe.choices[Correlation.stage].method, name),
        low=correction.neutral - correction.limit,
        high=correction.neutral + correction.limit,
        is_correction=True,
        needs_rpm=correction.needs_rpm,
    )


def _option_parameter(name: str, recipe: Recipe, correction_names: Sequence[str]) -> Parameter:
    """`name` has the form STAGE.OPTION."""
    declarations = _option_declarations(recipe)
    if name not in declarations:
        raise _unknown_option(name, recipe, correction_names)
    stage, _, option = name.partition(".")
    choice = recipe.choices[stage]
    if float not in declarations[name]:
        raise InputError(
            f"--fit: {name} is no real number, so it cannot be fitted; try its values with "
            f"`compare --use {stage}={choice.name}:{option}=…,…`"
        )
    start = getattr(choice.method, option)
    if not isinstance(start, int | float):
        raise InputError(
            f"--fit: {name} has no value to start from; give one with "
            f"--use {stage}={choice.name}:{option}=…"
        )
    low, high = _bounds(declarations[name])
    if not low < high:
        raise InputError(f"--fit: the bounds of {name} leave it no room; leave it out")
    return Parameter(name, stage, option, float(start), low, high)


def _unknown_option(name: str, recipe: Recipe, correction_names: Sequence[str]) -> InputError:
    stage = name.partition(".")[0]
    numeric = [key for key, parts in _option_declarations(recipe).items() if float in parts]
    with_stage_added = next((key for key in numeric if key.endswith(f".{name}")), name)
    of_same_stage = [key for key in numeric if key.startswith(f"{stage}.")]
    hint = did_you_mean(with_stage_added, of_same_stage or [*correction_names, *numeric])
    method = f", with {stage}={recipe.choices[stage].name}" if stage in STAGES else ""
    return InputError(f"--fit: unknown '{name}'{method}; {hint}")


def _option_declarations(recipe: Recipe) -> dict[str, list[object]]:
    """The types and the constraints of every option of the recipe, by STAGE.OPTION."""
    declarations = {}
    for stage in STAGES:
        for option, field in type(recipe.choices[stage].method).model_fields.items():
            declarations[f"{stage}.{option}"] = list(_unnested(field.annotation, field))
    return declarations


def _unnested(*annotations: object) -> Iterator[object]:
    for annotation in annotations:
        if isinstance(annotation, FieldInfo):
            yield from annotation.metadata
        elif get_origin(annotation) in (Annotated, Union, UnionType):
            yield from _unnested(*get_args(annotation))
        else:
            yield annotation


def _bounds(constraints: Sequence[object]) -> tuple[float, float]:
    """The lowest and the highest value that pydantic's ge, gt, le and lt allow."""

    def declared(kind: str) -> list[float]:
        bounds = (getattr(constraint, kind, None) for constraint in constraints)
        return [float(bound) for bound in bounds if bound is not None]

    def margin(bound: float) -> float:
        return _INSIDE_BOUND * (abs(bound) or _INSIDE_BOUND)

    lows = declared("ge") + [bound + margin(bound) for bound in declared("gt")]
    highs = declared("le") + [bound - margin(bound) for bound in declared("lt")]
    return max(lows, default=-math.inf), min(highs, default=math.inf)
