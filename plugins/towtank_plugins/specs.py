"""How users write a method with its options: "name:option=value", or a table."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeAlias

from towtank_core import STAGES, InputError, Method
from towtank_core.chain.recipe import FALLBACK
from towtank_core.errors import did_you_mean

# "given:k=0.2", {"method": "given", "k": 0.2}, a method, or its class.
Spec: TypeAlias = str | Mapping[str, Any] | Method | type[Method]

_FALLBACK_KEY = re.compile(rf":\s*{FALLBACK}\s*(?:=|(?=:)|$)")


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


def has_option(method: type[Method], key: str) -> bool:
    """Whether the method takes this key among its options, under any spelling."""
    if method.model_config.get("extra") == "allow":
        return True
    fields = method.model_fields.items()
    return any(key in (name, field.alias, field.validation_alias) for name, field in fields)


def split_fallback(spec: Spec) -> tuple[Spec, Spec | None]:
    """The spec without its fallback, and the fallback's spec if there is one.

    In text, all the options after "fallback=" are the fallback's.
    """
    if isinstance(spec, Mapping) and FALLBACK in spec:
        first = {key: value for key, value in spec.items() if key != FALLBACK}
        if list(first) == ["method"]:  # in Python this may be a method, and not only its name
            return first["method"], spec[FALLBACK]
        return first, spec[FALLBACK]
    if isinstance(spec, str):
        first_text, *fallback_texts = _FALLBACK_KEY.split(spec, maxsplit=1)
        if fallback_texts:
            return first_text, fallback_texts[0]
    return spec, None


def advice_on_options(name: str, method: type[Method], options: Mapping[str, object]) -> list[str]:
    """How to write the options that `method` has refused."""
    advice = []
    missing = [key for key in required_options(method) if key not in options]
    if missing:
        example = "".join(f":{key}=…" for key in missing)
        advice.append(f"write it as {name}{example}")
    for key in options:
        is_misspelt = key != FALLBACK and get_close_matches(key.casefold(), [FALLBACK], cutoff=0.8)
        if is_misspelt and not has_option(method, key):
            advice.append(f"to name a second method, write {name}:{FALLBACK}=METHOD")
    if any(".." in str(value) for value in options.values()):
        advice.append("a range is for `compare`; write it as option=FROM..TO..STEP")
    return advice
