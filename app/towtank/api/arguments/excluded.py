"""`--exclude`: leave cases or hulls out by name, before their tables are read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs

from towtank.api.arguments.cases import CaseLike, name_of
from towtank.readers.case_file import default_name, find_case
from towtank.readers.case_ids import KnownNames
from towtank.readers.cells.text import read_toml
from towtank.readers.fleet_file import Member
from towtank.readers.tables.rows import labels_of
from towtank_core import Case, InputError
from towtank_core.study.cases.failed import FailedCase


@attrs.frozen
class _Names:
    """What a case may be called.

    Attributes:
        case: Its name in a result.
        places: Its `case` in a fleet's tables; or else its path, and its file or folder alone.
    """

    case: str
    hull: str | None = None
    places: tuple[str, ...] = ()


def split_excluded(
    listed: Sequence[CaseLike | Member], exclude: str | Iterable[str]
) -> tuple[list[CaseLike | Member], list[FailedCase]]:
    """The cases that stay, and those that `exclude` names, by their own name or by their hull's."""
    asked = [exclude] if isinstance(exclude, str | int) else list(exclude)
    if not asked:
        return list(listed), []
    names = _numbered([_names_of(case) for case in listed])
    reasons: dict[int, str] = {}
    for text in asked:
        for name in _single_names(str(text).strip(), names):
            reasons |= _reasons(name, names)
    kept = [case for number, case in enumerate(listed) if number not in reasons]
    if not kept:
        raise InputError("--exclude: no case is left; exclude fewer")
    return kept, [FailedCase(names[number].case, reasons[number]) for number in sorted(reasons)]


def _names_of(case: CaseLike | Member) -> _Names:
    if isinstance(case, Case):
        return _Names(case.name, case.hull_name)
    if isinstance(case, Member):
        return _Names(case.keys["name"], _as_text(case.keys.get("hull")), (case.name,))
    places = (name_of(case), str(Path(case)), Path(case).name)
    try:
        path = find_case(Path(case))
        keys = read_toml(path)
    except InputError:  # a case that cannot be read is still excluded by its place
        return _Names(name_of(case), places=places)
    name = _as_text(keys.get("name")) or default_name(path)
    return _Names(name, _as_text(keys.get("hull")), (*places, str(path)))


def _as_text(value: object) -> str | None:
    return None if value is None else labels_of([value])[0]


def _numbered(names: Sequence[_Names]) -> list[_Names]:
    """The second case called "tanker" is "tanker (2)", as it is in a study."""
    counts = Counter[str]()
    numbered = []
    for case_names in names:
        name = case_names.case
        counts[name] += 1
        if counts[name] > 1:
            name = f"{name} ({counts[name]})"
        numbered.append(attrs.evolve(case_names, case=name))
    return numbered


def _known_names(names: Sequence[_Names]) -> KnownNames:
    known = [case_names.case for case_names in names]
    known += [case_names.hull for case_names in names if case_names.hull]
    return KnownNames.of(known)


def _single_names(text: str, names: Sequence[_Names]) -> list[str]:
    """Commas separate names, unless the whole text is one."""
    if _known_names(names).matches(text) or any(text in case.places for case in names):
        return [text]
    return [part.strip() for part in text.split(",") if part.strip()] or [text]


def _reasons(name: str, names: Sequence[_Names]) -> dict[int, str]:
    """By a case's number, why this name leaves it out. A case's name goes before a hull's."""
    cases = KnownNames.of(case.case for case in names).matches(name)
    numbers = [number for number, case in enumerate(names) if case.case in cases]
    if not numbers:
        numbers = [
            number for number, case in enumerate(names) if KnownNames.of(case.places).matches(name)
        ]
    if len(numbers) == 1:
        return {numbers[0]: "it is excluded, as you asked"}

    asked_hull = KnownNames.of([name])
    reasons = {
        number: f"its hull {case.hull} is excluded, as you asked"
        for number, case in enumerate(names)
        if case.hull and asked_hull.matches(case.hull)
    }
    if numbers or not reasons:
        suggestion = _known_names(names).suggestion(name)
        problem = "fits several cases" if numbers else "is no case and no hull"
        raise InputError(f"--exclude: '{name}' {problem}; {suggestion}")
    return reasons
