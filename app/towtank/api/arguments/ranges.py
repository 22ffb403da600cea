"""An option's range, "power_law:exponent=0.2..1..0.1", as the methods that it stands for."""

import re
from decimal import Decimal
from itertools import product
from math import prod

from towtank_core.errors import InputError, check_count

_NUMBER = r"([-+]?(?:\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})(?:[eE][-+]?\d{1,2})?)"
_RANGE = re.compile(rf"(\w+)\s*=\s*{_NUMBER}\.\.{_NUMBER}(?:\.\.{_NUMBER})?")
_DEFAULT_STEPS = 4
_MOST_METHODS = 1000


def expand_ranges(spec: str) -> list[str]:
    """One method for each value. Several ranges give every combination of their values."""
    alternatives = [_expand_option(part.strip()) for part in spec.split(":")]
    check_count("values of options", prod(map(len, alternatives)), _MOST_METHODS)
    return [":".join(parts) for parts in product(*alternatives)]


def _expand_option(option: str) -> list[str]:
    match = _RANGE.fullmatch(option)
    if match is None:
        return [option]
    key, low_text, high_text, step_text = match.groups()
    # Decimals, so that the third step of 0.1 is 0.3.
    low, high = Decimal(low_text), Decimal(high_text)
    step = Decimal(step_text) if step_text else (high - low) / _DEFAULT_STEPS
    if not (low < high and 0 < step <= high - low):
        raise InputError(
            f"{option}: write a range as FROM..TO..STEP, from low to high, like 0.2..1..0.1"
        )
    count = int((high - low) / step) + 1
    check_count("values of options", count, _MOST_METHODS)
    return [f"{key}={(low + index * step).normalize():f}" for index in range(count)]
