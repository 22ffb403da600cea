"""What the estimators say of a ship that was tested."""

from collections.abc import Iterator
from contextlib import suppress
from typing import cast

import attrs

from towtank_core.case.model import Case
from towtank_core.chain.estimation import with_estimate
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.stages.estimators import Estimator


@attrs.frozen(eq=False)
class Rival:
    """The case with an estimate in the place of one test, and the estimator's own recipe."""

    name: str
    case: Case
    recipe: Recipe | None
    in_range: bool


def rivals(prepared: Prepared, section: str) -> Iterator[Rival]:
    """Those for which the case has the particulars, if this section is measured or absent."""
    if section in prepared.estimators:
        return
    bare = prepared.case.model_copy(update={"appended_resistance": None})
    for choice, recipe in prepared.rivals:
        if cast(Estimator, choice.method).section == section:
            with suppress(InputError):
                case, notes = with_estimate(bare, choice)
                yield Rival(
                    choice.name, case, recipe, all(note.kind != "out_of_range" for note in notes)
                )
