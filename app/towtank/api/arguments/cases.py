"""From whatever names a case to a case that is checked and ready for the chain."""

from collections.abc import Iterable
from contextlib import suppress
from os import PathLike, fspath
from pathlib import Path
from typing import TypeAlias

import attrs

from towtank.readers.case_file import CaseReading, find_case, read_case
from towtank.readers.cells.plugin_readers import reading_with
from towtank.readers.cells.text import read_toml
from towtank.readers.fleet_file import Member, fleet_of
from towtank.readers.plugin_sections import with_sections_read
from towtank.readers.recipe_file import is_file_name, read_recipe, recipe_beside
from towtank_core import Case, InputError, Note
from towtank_core.chain.prepared import Prepared, prepare
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.errors import advising, advising_columns
from towtank_plugins import Registry

CaseLike: TypeAlias = Case | str | PathLike[str]


@attrs.frozen
class Inspection:
    """A case as far as it could be read, and all that is wrong with it.

    Attributes:
        place: How messages name the case: by its file, or else by its name.
        case: The case as it was measured.
        prepared: The case corrected, and with its estimates.
    """

    place: str
    case: Case | None
    prepared: Prepared | None
    problems: tuple[str, ...]

    def checked_case(self) -> Case:
        """The case as it was measured. Raise all its problems, if it has any."""
        if self.problems or self.case is None:
            raise InputError(*self.problems).within(self.place)
        return self.case

    def prepared_case(self) -> Prepared:
        """The case ready for the chain. Raise all its problems, if it has any."""
        if self.problems or self.prepared is None:
            raise InputError(*self.problems).within(self.place)
        return self.prepared


def problems_of(inspections: Iterable[Inspection]) -> list[str]:
    """The problems of several cases, each led by its case's place."""
    return [
        f"{inspection.place}: {problem}"
        for inspection in inspections
        for problem in inspection.problems
    ]


def prepare_case(case: CaseLike | Member, registry: Registry) -> Prepared:
    return inspect_case(case, registry).prepared_case()


def prepare_listed_case(case: CaseLike | Member, registry: Registry) -> Prepared:
    """For a caller that names a case that fails, so its problems do not repeat that name."""
    inspection = inspect_case(case, registry)
    if inspection.problems and inspection.place == name_of(case):
        raise InputError(*inspection.problems)
    return inspection.prepared_case()


def inspect_case(case: CaseLike | Member, registry: Registry) -> Inspection:
    # The command line's flags do not reach a case's own tables, so advice must name keys.
    with reading_with(registry), advising(flags=False):
        case = _single_case(case, registry)
        if isinstance(case, Case):
            return _inspect(CaseReading(case), case.name, Path(), registry)
        if isinstance(case, Member):
            with advising_columns():
                reading = case.read()
                notes = (*reading.notes, *_recipe_cell_notes(case, registry))
                return _inspect(
                    attrs.evolve(reading, notes=notes), case.name, case.folder, registry
                )
        path = find_case(Path(case))
        return _inspect(read_case(path), str(path), path.parent, registry)


def recipe_cell_fault(case: CaseLike | Member, registry: Registry) -> str | None:
    """Why a ship's cell `recipe` in a fleet's table cannot be used. It is None if it can."""
    reference = recipe_named_by(case) if isinstance(case, Member) else None
    if reference is None:
        return None
    try:
        if is_file_name(reference):
            read_recipe(Path(reference), registry)
        else:
            registry.recipe(reference)
    except InputError as error:
        return str(error)
    return None


def _recipe_cell_notes(case: Member, registry: Registry) -> list[Note]:
    fault = recipe_cell_fault(case, registry)
    if fault is None:
        return []
    message = f"a cell of `recipe` in ships is not used: {fault}"
    return [Note("data_quality", message, of_fleet=True)]


def _single_case(case: CaseLike | Member, registry: Registry) -> CaseLike | Member:
    first, *others = as_list([case], registry)
    if others:
        raise InputError(
            f"this is a fleet of {len(others) + 1} cases; name one, as in "
            f"FLEET#'{Path(str(first)).name}', or use `compare`"
        )
    return first


def _inspect(reading: CaseReading, place: str, folder: Path, registry: Registry) -> Inspection:
    case = reading.case
    if case is None:
        return Inspection(place, None, None, reading.problems)
    problems, notes = list(reading.problems), list(reading.notes)
    try:
        case, section_notes = with_sections_read(case, folder, registry.sections())
        notes += section_notes
        notes += registry.check_sections(case)
    except InputError as error:
        problems += error.problems
    prepared = None
    try:
        prepared = _prepare(case, notes, registry)
    except InputError as error:
        problems += error.problems
    return Inspection(place, case, prepared, tuple(problems))


def _prepare(case: Case, reader_notes: list[Note], registry: Registry) -> Prepared:
    estimators: dict[str, Choice] = {
        name: registry.estimator(name, spec) for name, spec in case.estimates.items()
    }
    prepared = prepare(case, estimators)
    return attrs.evolve(
        prepared,
        comparable_estimators=_comparable_estimators(registry),
        notes=tuple(dict.fromkeys([*prepared.notes, *reader_notes])),
    )


def _comparable_estimators(registry: Registry) -> list[tuple[Choice, Recipe | None]]:
    """Each estimator that works without options, with the recipe that it was made for."""
    recipes = registry.recipes()
    estimators = []
    for name, _, estimator_class in registry.estimators():
        recipe = recipes.get(estimator_class.recipe or "")
        with suppress(InputError):  # it has a required option
            estimators.append((registry.estimator(estimator_class.section, name), recipe))
    return estimators


def recipe_named_by(case: CaseLike | Member) -> str | None:
    """A case's default recipe, without reading its tables. Reading them reports any fault."""
    if isinstance(case, Case):
        return case.recipe
    if isinstance(case, Member):
        keys, folder = case.keys, case.folder
    else:
        try:
            path = find_case(Path(case))
            keys, folder = read_toml(path), path.parent
        except InputError:
            return None
    recipe = keys.get("recipe")
    return recipe_beside(recipe, folder) if isinstance(recipe, str) else None


def name_of(case: CaseLike | Member) -> str:
    return case.name if isinstance(case, Case) else str(case)


def as_list(
    cases: CaseLike | Iterable[CaseLike | Member], registry: Registry
) -> list[CaseLike | Member]:
    """The cases one by one, with each fleet opened."""
    if isinstance(cases, Case | str | PathLike):
        cases = [cases]
    single_cases: list[CaseLike | Member] = []
    for case in cases:
        fleet = None
        if isinstance(case, str | PathLike):
            with reading_with(registry), advising(flags=False):
                fleet = fleet_of(fspath(case))
        single_cases += fleet or [case]
    if not single_cases:
        raise InputError("no case is given; name at least one")
    return single_cases
