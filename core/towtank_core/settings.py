"""The base of everything users write: frozen, with unknown keys refused in plain words."""

import re
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from towtank_core.errors import InputError, did_you_mean

_NUMERAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _check_number(value: object) -> object:
    """Refuse true and false, and a number whose exponent must be a slip."""
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    if _NUMERAL.fullmatch(str(value)):
        with suppress(TypeError, OverflowError):
            size = abs(float(value))  # type: ignore[arg-type]
            if size != 0 and not 1e-30 < size < 1e15:
                raise ValueError("is of no usual size; check its exponent")
    return value


_ORDINARY = BeforeValidator(_check_number)
Number = Annotated[float, _ORDINARY]
Positive = Annotated[float, Field(gt=0), _ORDINARY]
NonNegative = Annotated[float, Field(ge=0), _ORDINARY]
Share = Annotated[float, Field(gt=0, le=1), _ORDINARY]
Count = Annotated[int, Field(gt=0), _ORDINARY]

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _PlainErrors
else:

    class _PlainErrors(type(BaseModel)):
        # Only a direct call passes here, so nested models keep pydantic's full error paths.
        def __call__(cls, /, *args: Any, **values: Any) -> Any:
            try:
                return super().__call__(*args, **values)
            except ValidationError as error:
                problems = [_reword(cls, details) for details in error.errors()]
                raise InputError(*problems) from None


class Settings(BaseModel, metaclass=_PlainErrors):
    """Validated, immutable values. Bad ones raise `InputError` with every problem at once."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )


def _reword(model: type[BaseModel], details: ErrorDetails) -> str:
    """One of pydantic's errors, as a sentence that names the key."""
    # A part with a bracket is pydantic's name for a member of a union, and not a key.
    path = [str(part) for part in details["loc"] if "[" not in str(part)]
    place = ".".join(path)
    if details["type"] == "extra_forbidden":
        return f"{place}: unknown key; {did_you_mean(path[-1], _keys_at(model, path[:-1]))}"
    if details["type"] == "missing":
        return f"{place}: required, but missing; add it"
    message = details["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if isinstance(details["input"], str | int | float):
        message += f" (got {details['input']!r})"
    return f"{place}: {message}" if place else message


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    """The keys of the section that `path` leads to."""
    for key in path:
        if key not in model.model_fields:
            continue
        annotation = model.model_fields[key].annotation
        for member in (annotation, *get_args(annotation)):
            if isinstance(member, type) and issubclass(member, BaseModel):
                model = member
    return [field.alias or name for name, field in model.model_fields.items() if not field.exclude]
