"""From whatever names a case to a case that is checked and ready for the chain."""

from collections.abc import Iterable
from contextlib import suppress
from os import PathLike, fspath
from pathlib import Path
from typing import TypeAlias

import attrs

from towtank.readers.case_file import find_case, read_case
from towtank.readers.cells.foreign import reading_with
from towtank.readers.cells.text import read_toml
from towtank.readers.fleet_file import Member, fleet_of
from towtank.readers.plugin_sections import with_sections_read
from towtank.readers.recipe_file import recipe_beside
from towtank_core import Case, InputError, Note
from towtank_core.chain.prepared import Prepared, prepare
from towtank_core.chain.recipe import Choice, Recipe
from towtank_plugins import Registry

CaseLike: TypeAlias = Case | str | PathLike[str]


@attrs.frozen
class Inspection:
    """A case as far as it could be read, and all that is wrong with it."""

    place: str
    case: Case | None
    prepared: Prepared | None
    problems: list[str]

    def sound(self) -> tuple[Case, Prepared]:
        if self.problems or self.case is None or self.prepared is None:
            raise InputError(*self.problems).within(self.place)
        return self.case, self.prepared


def inspect_case(case: CaseLike | Member, registry: Registry) -> Inspection:
    with reading_with(registry):
        return _inspect(_only(case, registry), registry)


def _only(case: CaseLike | Member, registry: Registry) -> CaseLike | Member:
    case, *others = as_list([case], registry)
    if others:
        raise InputError(
            f"this is a fleet of {len(others) + 1} cases; name one, as in "
            f"FLEET#'{Path(str(case)).name}', or use `compare`"
        )
    return case


def _inspect(case: CaseLike | Member, registry: Registry) -> Inspection:
    found: Case | None
    problems: list[str]
    remarks: list[str] = []
    if isinstance(case, Case):
        place, folder, found, problems = case.name, Path(), case, []
    elif isinstance(case, Member):
        place, folder, (found, problems) = case.name, case.folder, case.read(remarks)
    else:
        path = find_case(Path(case))
        place, folder, (found, problems) = str(path), path.parent, read_case(path, remarks)
    prepared, notes = None, []
    if found is not None:
        try:
            found = with_sections_read(found, folder, registry.sections(), remarks)
            notes += registry.check_sections(found)
        except InputError as error:
            problems += error.problems
        try:
            estimators: dict[str, Choice] = {
                name: registry.estimator(name, spec) for name, spec in found.estimates.items()
            }
            prepared = attrs.evolve(prepare(found, estimators), rivals=_rivals(registry))
            notes[:0] = [Note("data_quality", remark) for remark in remarks]
            prepared = attrs.evolve(prepared, notes=tuple(dict.fromkeys((*prepared.notes, *notes))))
        except InputError as error:
            problems += error.problems
    return Inspection(place, found, prepared, problems)


def _rivals(registry: Registry) -> list[tuple[Choice, Recipe | None]]:
    recipes, rivals = registry.recipes(), []
    for name, _, kind in registry.estimators():
        with suppress(InputError):  # it needs its options
            rivals.append((registry.estimator(kind.section, name), recipes.get(kind.recipe or "")))
    return rivals


def prepare_case(case: CaseLike | Member, registry: Registry) -> Prepared:
    return inspect_case(case, registry).sound()[1]


def recipe_named_by(case: CaseLike | Member) -> str | None:
    """A case's default recipe, without reading its tables. Reading them reports any fault."""
    if isinstance(case, Case):
        return case.recipe
    if isinstance(case, Member):
        data, folder = case.data, case.folder
    else:
        try:
            data, folder = read_toml(path := find_case(Path(case))), path.parent
        except InputError:
            return None
    return recipe_beside(own, folder) if isinstance(own := data.get("recipe"), str) else None


def name_of(case: CaseLike | Member) -> str:
    return case.name if isinstance(case, Case) else str(case)


def as_list(
    cases: CaseLike | Iterable[CaseLike | Member], registry: Registry
) -> list[CaseLike | Member]:
    """The cases one by one, with each fleet opened."""
    listed: list[CaseLike | Member] = []
    for case in [cases] if isinstance(cases, Case | str | PathLike) else cases:
        with reading_with(registry):
            fleet = fleet_of(fspath(case)) if isinstance(case, str | PathLike) else None
        listed += fleet or [case]
    if not listed:
        raise InputError("no case is given; name at least one")
    return listed
