"""A model's results beside the ship's."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from towtank_core import InputError, Note

# Each figure by its condition and its name.
Figures: TypeAlias = Mapping[tuple[str, str], float]


def correlate(model: Figures, ship: Figures, notes: list[Note]) -> list[dict[str, Any]]:
    """The figures that both have, with model − ship and model/ship − 1."""
    rows = [
        {
            "condition": key[0],
            "quantity": key[1],
            "model": model[key],
            "ship": ship[key],
            "difference": model[key] - ship[key],
            "relative_difference": model[key] / ship[key] - 1 if ship[key] else None,
        }
        for key in ship
        if key in model
    ]
    if not rows:
        raise InputError(
            "model and ship share no figure; give results of the same kind, with the same "
            "conditions"
        )
    for name, own, other in (("model", model, ship), ("ship", ship, model)):
        conditions = {condition for condition, _ in other}
        lone = dict.fromkeys(
            q if c in conditions else f"condition '{c}'" for c, q in own if (c, q) not in other
        )
        if lone:
            notes.append(Note("data_quality", f"only the {name} has {', '.join(lone)}"))
    return rows
