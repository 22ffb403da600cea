"""The values of flags, parsed."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from towtank_core import InputError
from towtank_core.errors import advising
from towtank_plugins.registry import check_commas, check_stage


def pairs(option: str, items: Iterable[str] | None, example: str) -> list[tuple[str, str]]:
    split = [item.partition("=") for item in items or ()]
    for key, equals, value in split:
        if not (key.strip() and equals and value.strip()):
            raise InputError(f"{option} {key}{equals}{value}: write it like {option} {example}")
    return [(key.strip(), value.strip()) for key, _, value in split]


def stage_lists(uses: Iterable[str] | None) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    for stage, specs in pairs("--use", uses, "wake_scaling=holtrop78"):
        check_stage(stage)
        check_commas(stage, specs)
        lists.setdefault(stage, []).extend(specs.split(","))
    return lists


def stage_methods(uses: Iterable[str] | None) -> dict[str, str]:
    lists = stage_lists(uses)
    for stage, specs in lists.items():
        if len(specs) > 1:
            raise InputError(
                f"--use {stage}: one method here, not {len(specs)}; `compare` takes several, "
                "options follow a colon, and decimals take a point"
            )
    return {stage: specs[0] for stage, specs in lists.items()}


def numbers(option: str, text: str, count: int | None = None) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)) or count not in (None, len(values)):
        raise InputError(
            f"{option} {text}: give {count or 'finite'} numbers with commas between, like 14,15.5"
        )
    return values


@contextmanager
def table_options(
    columns: list[str] | None,
    units: list[str] | None,
    sheet: str | None,
    cells: str | None,
    decimal: str | None,
) -> Iterator[dict[str, Any]]:
    """The keys of a table section, from flags. Cures that name a key are translated back."""
    mapped: dict[str, list[str | int]] = {}
    for key, header in pairs("--column", columns, 'V="Speed [kn]"'):
        mapped.setdefault(key, []).append(int(header) if header.isdecimal() else header)
    try:
        with advising(flags=True):
            yield {
                "columns": mapped,
                "units": dict(pairs("--unit", units, "Q=kNm")),
                "sheet": sheet,
                "range": cells,
                "decimal": decimal,
            }
    except InputError as error:
        raise InputError(*map(_as_flags, error.problems)) from None


def _as_flags(problem: str) -> str:
    if ".toml" in problem:
        return problem
    problem = re.sub(r'`(column|unit)s = \{ (\w+) = ("[^"]*") \}`', r"`--\1 \2=\3`", problem)
    return re.sub(r'`(sheet|range|decimal)(?: =( "."))?`', r"`--\1\2`", problem)


def percentage(option: str, text: str) -> float:
    """A fraction, from "15" or "15%"."""
    (value,) = numbers(option, text.rstrip("% "), 1)
    if 0 < value < 1 and "%" not in text:
        raise InputError(
            f"{option} {text}: is in per cent; write {100 * value:g}, or {text}% if you mean that"
        )
    if not 0 <= value < 100:
        raise InputError(f"{option} {text}: give a per cent from 0 to below 100")
    return value / 100


def number_lists(**flags: str | None) -> dict[str, Any]:
    """The flags that were given, each as its list of numbers."""
    return {name: numbers(f"--{name}", text) for name, text in flags.items() if text is not None}
