"""`towtank check`: what is wrong with a case or a fleet, and the recipes that its data allow."""

import attrs

from towtank.api.arguments.cases import CaseLike, Inspection, as_list, inspect_case
from towtank_core import Note, TowtankError
from towtank_core.prediction.result import predict
from towtank_core.reduction.quality import disagreements
from towtank_plugins import Registry


@attrs.frozen
class Checked:
    found: Inspection
    obstacles: dict[str, TowtankError | None]  # for each named recipe
    warnings: list[Note]


def check(cases: CaseLike, registry: Registry) -> list[Checked]:
    checked = []
    for case in as_list(cases):
        found = inspect_case(case, registry)
        ready = None if found.problems else found.prepared
        notes = (
            [*found.prepared.notes, *disagreements(found.prepared.case)] if found.prepared else []
        )
        obstacles: dict[str, TowtankError | None] = {}
        for name, recipe in registry.recipes().items() if ready else ():
            assert ready is not None
            try:
                warnings = predict(ready, recipe).warnings
            except TowtankError as error:
                obstacles[name] = error
            else:
                obstacles[name] = None
                notes += [note for note in warnings if note.kind in ("data_quality", "unphysical")]
        checked.append(Checked(found, obstacles, list(dict.fromkeys(notes))))
    return checked
