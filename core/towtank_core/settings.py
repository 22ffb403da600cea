"""The base of everything users write: frozen, with unknown keys refused in plain words."""

import re
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from towtank_core.errors import InputError, did_you_mean

_NUMERAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _ordinary(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    with suppress(TypeError, OverflowError):
        size = abs(float(value)) if _NUMERAL.fullmatch(str(value)) else 0  # type: ignore[arg-type]
        if size and not 1e-30 < size < 1e15:
            raise ValueError("is of no usual size; check its exponent")
    return value


_ORDINARY = BeforeValidator(_ordinary)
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
                raise InputError(*(_reword(cls, found) for found in error.errors())) from None


class Settings(BaseModel, metaclass=_PlainErrors):
    """Validated, immutable values. Bad ones raise `InputError` with every problem at once."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )


def _reword(model: type[BaseModel], found: ErrorDetails) -> str:
    path = [str(part) for part in found["loc"] if "[" not in str(part)]
    place = ".".join(path)
    if found["type"] == "extra_forbidden":
        return f"{place}: unknown key; {did_you_mean(path[-1], _keys_at(model, path[:-1]))}"
    if found["type"] == "missing":
        return f"{place}: required, but missing; add it"
    message = found["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if isinstance(found["input"], str | int | float):
        message += f" (got {found['input']!r})"
    return f"{place}: {message}" if place else message


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    for key in path:
        annotation = model.model_fields[key].annotation if key in model.model_fields else None
        for option in (annotation, *get_args(annotation)):
            if isinstance(option, type) and issubclass(option, BaseModel):
                model = option
    return [name for name, field in model.model_fields.items() if not field.exclude]
