"""A model's results beside the ship's."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias, TypedDict

import attrs

from towtank_core import InputError, Note
from towtank_motions.results import Result, ResultDict


class FigureKey(NamedTuple):
    """The condition of a test, which may be empty, and a JSON key such as "advance_m"."""

    condition: str
    quantity: str


# Each value is in the unit that its quantity's key ends with.
Figures: TypeAlias = Mapping[FigureKey, float]


@attrs.frozen
class FigureSet:
    """The figures of the model or of the ship.

    Attributes:
        uncorrected: The quantities that lack their drift correction.
    """

    values: Figures
    warnings: tuple[Note, ...]
    uncorrected: tuple[str, ...] = ()


class DifferenceDict(TypedDict):
    condition: str
    quantity: str
    model: float
    ship: float
    difference: float
    relative_difference: float | None
    model_uncorrected: bool
    ship_uncorrected: bool


class CorrelationDict(ResultDict):
    differences: list[DifferenceDict]


@attrs.frozen
class Difference:
    """A figure that both the model and the ship have. Either may lack its drift correction."""

    condition: str
    quantity: str
    model: float
    ship: float
    model_uncorrected: bool
    ship_uncorrected: bool

    @property
    def absolute(self) -> float:
        return self.model - self.ship

    @property
    def relative(self) -> float | None:
        return self.model / self.ship - 1 if self.ship else None

    def to_dict(self) -> DifferenceDict:
        return {
            "condition": self.condition,
            "quantity": self.quantity,
            "model": self.model,
            "ship": self.ship,
            "difference": self.absolute,
            "relative_difference": self.relative,
            "model_uncorrected": self.model_uncorrected,
            "ship_uncorrected": self.ship_uncorrected,
        }


@attrs.frozen(eq=False, kw_only=True)
class ModelAgainstShip(Result):
    differences: tuple[Difference, ...]

    def to_dict(self) -> CorrelationDict:
        return {
            **self._opening_keys("correlation"),
            "differences": [difference.to_dict() for difference in self.differences],
            **self._closing_keys(),
        }


def differences(model: FigureSet, ship: FigureSet) -> tuple[Difference, ...]:
    """The figures that both sides have, in the ship's order."""
    shared = [key for key in ship.values if key in model.values]
    if not shared:
        raise InputError(
            "model and ship share no figure; give results of the same kind, with the same "
            "conditions"
        )
    return tuple(
        Difference(
            condition=key.condition,
            quantity=key.quantity,
            model=model.values[key],
            ship=ship.values[key],
            model_uncorrected=key.quantity in model.uncorrected,
            ship_uncorrected=key.quantity in ship.uncorrected,
        )
        for key in shared
    )


def unmatched_warnings(model: Figures, ship: Figures) -> list[Note]:
    """Name the figures and the conditions that only one side has."""
    unmatched = {"model": _unmatched(model, ship), "ship": _unmatched(ship, model)}
    return [
        Note("data_quality", f"only the {side} has {', '.join(names)}")
        for side, names in unmatched.items()
        if names
    ]


def _unmatched(figures: Figures, other_side: Figures) -> list[str]:
    other_conditions = {key.condition for key in other_side}
    names = []
    for key in figures:
        if key.condition not in other_conditions:
            names.append(f"condition '{key.condition}'")
        elif key not in other_side:
            names.append(key.quantity)
    return list(dict.fromkeys(names))
