"""How users write a method with its options: "name:option=value", or a table."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from towtank_core import STAGES, InputError, Method
from towtank_core.errors import did_you_mean

# "given:k=0.2", {"method": "given", "k": 0.2}, a method, or its class.
Spec: TypeAlias = str | Mapping[str, Any] | Method | type[Method]


def check_stage(stage: str, known: Iterable[str] = STAGES) -> None:
    if stage not in known:
        raise InputError(f"unknown stage '{stage}'; {did_you_mean(stage, known)}")


def check_commas(stage: str, text: str) -> None:
    """Refuse "two:a=0.5,b=0.01", in which a comma stands for the colon."""
    corrected = re.sub(r",\s*(?=\w+\s*=)", ":", text)
    if corrected != text:
        raise InputError(
            f"{stage}={text}: a comma starts another method; join options with a colon, as in "
            f"{stage}={corrected}"
        )


def required_options(method: type[Method]) -> list[str]:
    return [name for name, field in method.model_fields.items() if field.is_required()]


def split_spec(stage: str, spec: object) -> tuple[str, dict[str, object]]:
    """The method's name and its unchecked options. An option without a value is true."""
    if isinstance(spec, Mapping) and isinstance(spec.get("method"), str):
        return spec["method"], {key: value for key, value in spec.items() if key != "method"}
    if not isinstance(spec, str):
        raise InputError(f'{stage}: give a name, or {{ method = "name", option = value }}')
    name, *parts = spec.split(":")
    options: dict[str, object] = {}
    for part in parts:
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if key in options:
            raise InputError(f"{stage}={spec}: the option '{key}' is given twice; keep one")
        options[key] = value if equals else True
    return name.strip(), options


def advice_on_options(name: str, method: type[Method], options: Mapping[str, object]) -> list[str]:
    """How to write the options that `method` has refused."""
    advice = []
    missing = [key for key in required_options(method) if key not in options]
    if missing:
        example = "".join(f":{key}=…" for key in missing)
        advice.append(f"write it as {name}{example}")
    if any(".." in str(value) for value in options.values()):
        advice.append("a range is for `compare`; write it as option=FROM..TO..STEP")
    return advice
