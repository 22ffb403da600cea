"""An option's range, "power_law:exponent=0.2..1..0.1", as the methods that it stands for."""

import re
from decimal import Decimal
from itertools import product
from math import prod

from towtank_core.errors import InputError, check_count

_NUMBER = r"([-+]?(?:\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})(?:[eE][-+]?\d{1,2})?)"
_RANGE = re.compile(rf"(\w+)\s*=\s*{_NUMBER}\.\.{_NUMBER}(?:\.\.{_NUMBER})?")
_STEPS = 4  # where no step is given
_MOST_METHODS = 1000


def expanded(spec: str) -> list[str]:
    """Several ranges give every combination of their values."""
    parts = [_values(part.strip()) for part in spec.split(":")]
    check_count("values of options", prod(map(len, parts)), _MOST_METHODS)
    return [":".join(own) for own in product(*parts)]


def _values(option: str) -> list[str]:
    if (found := _RANGE.fullmatch(option)) is None:
        return [option]
    # Decimals, so that the third step of 0.1 is 0.3.
    key, low, high = found[1], Decimal(found[2]), Decimal(found[3])
    step = Decimal(found[4]) if found[4] else (high - low) / _STEPS
    if not (low < high and 0 < step <= high - low):
        raise InputError(
            f"{option}: write a range as FROM..TO..STEP, from low to high, like 0.2..1..0.1"
        )
    count = int((high - low) / step) + 1
    check_count("values of options", count, _MOST_METHODS)
    return [f"{key}={(low + i * step).normalize():f}" for i in range(count)]
