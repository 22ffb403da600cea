"""What can be fitted: a facility's corrections, and any numeric option of a recipe's methods."""

import math
from collections.abc import Iterator, Sequence
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import attrs
from pydantic.fields import FieldInfo

from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError, did_you_mean
from towtank_core.stages.bases import STAGES, Correlation

_OPEN = 1e-9  # how far inside an exclusive bound a value must stay, relative to that bound


@attrs.frozen
class _Correction:
    neutral: float
    reach: float  # the search stays this close to neutral
    family: str
    needs_rpm: bool = False


_CORRECTIONS = {
    "c_a": _Correction(0, 0.005, "allowance"),
    "c_p": _Correction(1, 0.49, "factors"),
    "c_n": _Correction(1, 0.49, "factors", needs_rpm=True),
    "delta_cfc": _Correction(0, 0.005, "differences"),
    "delta_wc": _Correction(0, 0.4, "differences", needs_rpm=True),
}


@attrs.frozen
class Parameter:
    """`name` is as the user wrote it. Beyond a correction's bounds, a fit is refused."""

    name: str
    stage: str
    option: str
    start: float
    low: float
    high: float

    @property
    def is_correction(self) -> bool:
        return self.name in _CORRECTIONS

    @property
    def needs_rpm(self) -> bool:
        return self.is_correction and _CORRECTIONS[self.option].needs_rpm

    @property
    def scale(self) -> float:
        """A change that would be a large one."""
        half = (self.high - self.low) / 2
        return half if math.isfinite(half) else abs(self.start) or 1.0


def fitted_names(fit: Sequence[str]) -> tuple[str, ...]:
    names = tuple(name.lower() if name.lower() in _CORRECTIONS else name for name in fit)
    families = {_CORRECTIONS[name].family for name in names if name in _CORRECTIONS}
    if len(families) > 1 or not names:
        raise InputError(
            "--fit: give c_a, or c_p,c_n, or delta_cfc,delta_wc; trials cannot tell more apart"
        )
    return names


def parameters_of(names: Sequence[str], recipe: Recipe) -> tuple[Parameter, ...]:
    parameters = tuple(_parameter(name, recipe) for name in names)
    if len({(one.stage, one.option) for one in parameters}) < len(parameters):
        raise InputError("--fit: names one parameter twice; keep one")
    return parameters


def with_values(recipe: Recipe, parameters: Sequence[Parameter], values: Sequence[float]) -> Recipe:
    options: dict[str, dict[str, float]] = {}
    for one, value in zip(parameters, values, strict=True):
        options.setdefault(one.stage, {})[one.option] = float(value)
    for stage, own in options.items():
        recipe = recipe.using(recipe.choices[stage].with_options(**own))
    return recipe


def _parameter(name: str, recipe: Recipe) -> Parameter:
    if (known := _CORRECTIONS.get(name)) is not None:
        start = getattr(recipe.choices[Correlation.stage].method, name)
        return Parameter(
            name,
            Correlation.stage,
            name,
            start,
            known.neutral - known.reach,
            known.neutral + known.reach,
        )
    stage, _, option = name.partition(".")
    fields = {
        f"{own}.{key}": list(_declared(field.annotation, field))
        for own in STAGES
        for key, field in type(recipe.choices[own].method).model_fields.items()
    }
    if name not in fields:
        numeric = [key for key, parts in fields.items() if float in parts]
        meant = [key for key in numeric if key.endswith(f".{name}")]
        own = [key for key in numeric if key.startswith(f"{stage}.")]
        hint = did_you_mean(meant[0] if meant else name, own or [*_CORRECTIONS, *numeric])
        method = f", with {stage}={recipe.choices[stage].name}" if stage in STAGES else ""
        raise InputError(f"--fit: unknown '{name}'{method}; {hint}")
    choice, parts = recipe.choices[stage], fields[name]
    if float not in parts:
        raise InputError(
            f"--fit: {name} is no real number, so it cannot be fitted; try its values with "
            f"`compare --use {stage}={choice.name}:{option}=…,…`"
        )
    if not isinstance(start := getattr(choice.method, option), int | float):
        raise InputError(
            f"--fit: {name} has no value to start from; give one with "
            f"--use {stage}={choice.name}:{option}=…"
        )
    low, high = max(_bounds(parts, "ge", "gt", 1)), -max(_bounds(parts, "le", "lt", -1))
    if not low < high:
        raise InputError(f"--fit: the bounds of {name} leave it no room; leave it out")
    return Parameter(name, stage, option, float(start), low, high)


def _declared(*parts: object) -> Iterator[object]:
    """The types and the constraints in an annotation, however they are nested."""
    for part in parts:
        if isinstance(part, FieldInfo):
            yield from part.metadata
        elif get_origin(part) in (Annotated, Union, UnionType):
            yield from _declared(*get_args(part))
        else:
            yield part


def _bounds(parts: Sequence[Any], closed: str, exclusive: str, sign: int) -> Iterator[float]:
    yield -math.inf
    for part in parts:
        if (bound := getattr(part, closed, None)) is not None:
            yield sign * float(bound)
        if (bound := getattr(part, exclusive, None)) is not None:
            yield sign * float(bound) + _OPEN * (abs(bound) or _OPEN)
