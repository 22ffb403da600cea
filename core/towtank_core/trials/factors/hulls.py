"""Which cases are one hull. Such cases are not independent, and must not vouch for one another."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from towtank_core.case.model import Case
from towtank_core.notes import Note
from towtank_core.numerics.held_out import Folds
from towtank_core.trials.factors.trends import plain_text


def hulls_of(cases: Sequence[Case]) -> Folds:
    """Cases are one hull if they name the same `hull`, or have the same resistance runs."""
    first_of_hull = list(range(len(cases)))

    def first_case(number: int) -> int:
        while first_of_hull[number] != number:
            number = first_of_hull[number]
        return number

    first_with_mark: dict[Hashable, int] = {}
    for number, case in enumerate(cases):
        for mark in _marks_of_hull(case):
            earlier = first_with_mark.setdefault(mark, number)
            low, high = sorted((first_case(earlier), first_case(number)))
            first_of_hull[high] = low
    return Folds.by_key(first_case(number) for number in range(len(cases)))


def _marks_of_hull(case: Case) -> Iterator[Hashable]:
    if case.hull_name is not None:
        yield "name", plain_text(case.hull_name)
    runs = _hull_runs(case)
    if runs is not None:
        yield "runs", runs


def _hull_runs(case: Case) -> tuple[tuple[str, str], ...] | None:
    """The runs that gave the hull's resistance, in any order and to six digits."""
    if case.resistance is not None:
        speeds, forces = case.resistance.V, case.resistance.R
    elif case.load_varying is not None:
        speeds, forces = case.load_varying.V, case.load_varying.F
    else:
        return None
    order = np.lexsort((forces, speeds))
    return tuple((f"{speeds[run]:.6g}", f"{forces[run]:.6g}") for run in order)


def unnamed_hull_notes(cases: Sequence[Case]) -> list[Note]:
    """A note for each set of cases that count as one hull, although they do not say so."""
    notes = []
    for members in hulls_of(cases).cases_in_each():
        hull_names = {plain_text(cases[number].hull_name or "") for number in members}
        if len(members) > 1 and (len(hull_names) > 1 or "" in hull_names):
            names = ", ".join(cases[number].name for number in members)
            message = (
                f"{names} count as one hull, because they share their resistance runs; give them "
                "the same `hull` to say so"
            )
            notes.append(Note("data_quality", message))
    return notes
