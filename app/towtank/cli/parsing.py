"""The values of flags, parsed."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from towtank.cli.options import Table
from towtank_core import InputError
from towtank_core.errors import advising
from towtank_plugins.specs import check_commas, check_stage

if TYPE_CHECKING:
    from towtank.readers.labels.selection import Where
    from towtank_plugins import Registry


def pairs(flag: str, texts: Iterable[str] | None, example: str) -> list[tuple[str, str]]:
    """The key and the value of each "KEY=VALUE"."""
    parsed = []
    for text in texts or ():
        key, _, value = text.partition("=")
        if not (key.strip() and value.strip()):
            raise InputError(f"{flag} {text}: write it like {flag} {example}")
        parsed.append((key.strip(), value.strip()))
    return parsed


def stage_lists(uses: Iterable[str] | None) -> dict[str, list[str]]:
    """The methods that --use lists for each stage."""
    lists: dict[str, list[str]] = {}
    for stage, specs in pairs("--use", uses, "wake_scaling=holtrop78"):
        check_stage(stage)
        check_commas(stage, specs)
        lists.setdefault(stage, []).extend(specs.split(","))
    return lists


def stage_methods(uses: Iterable[str] | None) -> dict[str, str]:
    """The one method that --use names for each stage."""
    lists = stage_lists(uses)
    for stage, specs in lists.items():
        if len(specs) > 1:
            raise InputError(
                f"--use {stage}: one method here, not {len(specs)}; `compare` takes several, "
                "options follow a colon, and decimals take a point"
            )
    return {stage: specs[0] for stage, specs in lists.items()}


def numbers(flag: str, text: str, count: int | None = None) -> list[float]:
    """The numbers of "14,15.5". With a `count`, there must be just so many."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)) or count not in (None, len(values)):
        raise InputError(
            f"{flag} {text}: give {count or 'finite'} numbers with commas between, like 14,15.5"
        )
    return values


@contextmanager
def table_options(
    column: list[str] | None,
    unit: list[str] | None,
    sheet: str | None,
    cells: str | None,
    decimal: str | None,
    where: list[str] | None = None,
    remark: list[str] | None = None,
) -> Iterator[Table]:
    """The keys of a table section, from flags. Inside this, errors advise flags."""
    headers_by_key: dict[str, list[str | int]] = {}
    for key, header in pairs("--column", column, 'V="Speed [kn]"'):
        headers_by_key.setdefault(key, []).append(int(header) if header.isdecimal() else header)
    keys: Table = {
        "columns": headers_by_key,
        "units": dict(pairs("--unit", unit, "Q=kNm")),
        "sheet": sheet,
        "range": cells,
        "decimal": decimal,
    }
    if where:
        keys["where"] = wanted_values(where)
    if remark:
        keys["remarks"] = remark
    with advising(flags=True):
        yield keys


def wanted_values(texts: Iterable[str]) -> "Where":
    """The values that --where lists for each header. An empty value selects the empty cells."""
    values_by_header: dict[str, list[str]] = {}
    for text in texts:
        header, equals_sign, value = text.partition("=")
        if not (header.strip() and equals_sign):
            raise InputError(f'--where {text}: write it like --where "condition=with duct"')
        values_by_header.setdefault(header.strip(), []).append(value.strip())
    return {header: [*values] for header, values in values_by_header.items()}


def percentage(flag: str, text: str) -> float:
    """A fraction, from "15" or "15%"."""
    (value,) = numbers(flag, text.rstrip("% "), 1)
    if 0 < value < 1 and "%" not in text:
        raise InputError(
            f"{flag} {text}: is in per cent; write {100 * value:g}, or {text}% if you mean that"
        )
    if not 0 <= value < 100:
        raise InputError(f"{flag} {text}: give a per cent from 0 to below 100")
    return value / 100


def number_lists(**flags: str | None) -> dict[str, Any]:
    """The flags that were given, each as its list of numbers."""
    return {name: numbers(f"--{name}", text) for name, text in flags.items() if text is not None}


@contextmanager
def selecting_case_rows(case: str, where: "Where", registry: "Registry") -> Iterator[None]:
    """Inside this, --where selects in each table of the case that has its column.

    The case is read once beforehand, so that a misspelt header stops the command before any output.
    """
    from towtank.api.arguments.cases import as_list, inspect_case
    from towtank.readers.labels.case_selection import selecting_in_cases

    with selecting_in_cases(where) as selection:
        inspections = [inspect_case(member, registry) for member in as_list(case, registry)]
        if all(inspection.case is not None for inspection in inspections):
            selection.refuse_unused_names()
        yield
