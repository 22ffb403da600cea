"""Warnings and refusals, as data."""

from collections.abc import Iterable
from typing import Literal, Self, TypeAlias, TypedDict, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

Kind: TypeAlias = Literal[
    "out_of_range",
    "double_counting",
    "off_calibration",
    "extrapolated",
    "estimated_input",
    "data_quality",
    "unphysical",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
INCONSISTENT: tuple[Kind, ...] = ("out_of_range", "double_counting", "off_calibration")
FLAGGED: tuple[Kind, ...] = (*INCONSISTENT, "unphysical")


class WarningDict(TypedDict):
    """A warning as JSON has it."""

    kind: Kind
    message: str


@attrs.frozen
class Note:
    """A warning. Two notes are equal if their kinds and messages are.

    Attributes:
        message: The whole text. It starts with the case and the method, where the note has them.
        where: Broadcasts like a result, and limits the warning to some speeds or recipes.
        stage, method, case: What the warning is about; see `about_method` and `about_case`.
        section: The section of the case that the warning is about, if it is about one.
        of_fleet: Whether it is about a fleet's tables, so that every case has the same warning.
        reason: The message without the case and the method in front of it.
    """

    kind: Kind = attrs.field(validator=attrs.validators.in_(KINDS))
    message: str
    where: NDArray[np.bool_] | bool = attrs.field(default=True, eq=False, repr=False)
    stage: str | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    method: str | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    case: str | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    section: str | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    of_fleet: bool = attrs.field(default=False, kw_only=True, eq=False, repr=False)
    reason: str = attrs.field(kw_only=True, eq=False, repr=False)

    @reason.default
    def _whole_message(self) -> str:
        return self.message

    def about_method(self, stage: str, method: str) -> Self:
        """The same warning, led by "stage=method: "."""
        message = f"{stage}={method}: {self.message}"
        return attrs.evolve(self, message=message, stage=stage, method=method)

    def about_case(self, case: str) -> Self:
        """The same warning, led by the name of a case, unless it is about the whole fleet."""
        if self.of_fleet:
            return self
        return attrs.evolve(self, message=f"{case}: {self.message}", case=case)

    def to_dict(self) -> WarningDict:
        return {"kind": self.kind, "message": self.message}


def warnings_as_dicts(notes: Iterable[Note]) -> list[WarningDict]:
    return [note.to_dict() for note in notes]


@attrs.frozen(eq=False)
class Gap:
    """Why a method has no answer `where` it says. Those points fail; the others go on."""

    message: str
    where: NDArray[np.bool_] | bool
