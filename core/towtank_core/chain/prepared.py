"""A case that is ready for the chain: estimated where it must be, corrected and checked."""

from collections.abc import Mapping, Sequence
from typing import get_args

import attrs

from towtank_core.case.model import Case, Estimable
from towtank_core.chain.estimation import with_estimate, with_k_of_recipe
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.reduction.correction import corrected

_NOMINAL_MODEL = 7.0  # m


@attrs.frozen(eq=False)
class Prepared:
    """The case as methods read it.

    Attributes:
        notes: The warnings about its data.
        fingerprint: The hash of the data as given.
        estimators: Of the sections that are not measured.
        comparable_estimators: Those that a report can set beside the tests, each with the recipe
            that it was made for.
    """

    case: Case
    notes: tuple[Note, ...]
    fingerprint: str
    estimators: Mapping[str, Choice] = attrs.Factory(dict)
    comparable_estimators: Sequence[tuple[Choice, Recipe | None]] = ()


def prepare(case: Case, estimators: Mapping[str, Choice] | None = None) -> Prepared:
    estimators, filled = estimators or {}, case
    notes: list[Note] = []
    problems: list[str] = []
    if estimators and "scale" not in case.model_fields_set:
        scale = max(case.ship.length_waterline / _NOMINAL_MODEL, 1)
        filled = case.model_copy(update={"scale": scale})
    for section in get_args(Estimable):
        if section not in estimators:
            continue
        try:
            filled, estimate_notes = with_estimate(filled, estimators[section])
            notes += estimate_notes
        except InputError as error:
            problems += error.problems
            if filled.ship.wetted_surface is None:
                raise
    if "resistance" in estimators and case.self_propulsion and case.self_propulsion.R is None:
        message = (
            "t from [self_propulsion] rests on the estimated resistance, and takes up all "
            "of its error"
        )
        notes.append(Note("estimated_input", message))
    try:
        filled, correction_notes = corrected(filled)
        notes += correction_notes
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    if "resistance" in estimators:
        filled = with_k_of_recipe(filled, estimators["resistance"].made_for)
    return Prepared(filled, tuple(notes), case.fingerprint(), estimators)
