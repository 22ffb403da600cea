"""What the estimators say of a ship that was tested."""

from collections.abc import Iterator
from typing import cast

import attrs

from towtank_core.case.model import Case
from towtank_core.chain.estimation import with_estimate
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.stages.estimators import Estimator


@attrs.frozen(eq=False)
class EstimatedCase:
    """The case with an estimate in the place of one test, and the recipe made for that estimate."""

    estimator: str
    case: Case
    recipe: Recipe | None
    in_range: bool


def estimates_beside(prepared: Prepared, section: str) -> Iterator[EstimatedCase]:
    """Each estimate for which the case has the particulars, unless the section is an estimate."""
    if section in prepared.estimators:
        return
    bare_hull = prepared.case.model_copy(update={"appended_resistance": None})
    for choice, recipe in prepared.comparable_estimators:
        if cast(Estimator, choice.method).section != section:
            continue
        try:
            case, notes = with_estimate(bare_hull, choice)
        except InputError:
            continue
        in_range = all(note.kind != "out_of_range" for note in notes)
        yield EstimatedCase(choice.name, case, recipe, in_range)
