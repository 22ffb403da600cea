"""What the results of manoeuvring, seakeeping and their correlation have in common."""

from collections.abc import Iterable, Mapping
from typing import TypedDict

import attrs
import numpy as np

from towtank_core import Note
from towtank_core.notes import WarningDict, warnings_as_dicts

RESULT_FORMAT = 1


class OpeningKeys(TypedDict):
    format: int
    kind: str


class ClosingKeys(TypedDict):
    warnings: list[WarningDict]
    provenance: Mapping[str, object]


class ResultDict(OpeningKeys, ClosingKeys):
    """The keys that every result has in JSON."""


def _without_repeats(warnings: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(warnings))


@attrs.frozen(eq=False, kw_only=True)
class Result:
    """A result with its warnings, and with the version and the files that it was made from."""

    warnings: tuple[Note, ...] = attrs.field(converter=_without_repeats)
    provenance: Mapping[str, object]

    def _opening_keys(self, kind: str) -> OpeningKeys:
        return {"format": RESULT_FORMAT, "kind": kind}

    def _closing_keys(self) -> ClosingKeys:
        return {"warnings": warnings_as_dicts(self.warnings), "provenance": self.provenance}


def degrees_or_none(angle: float | None) -> float | None:
    return None if angle is None else float(np.degrees(angle))


def too_short(figures: str, need: str) -> Note:
    """The warning for figures that a record is too short to give."""
    return Note("data_quality", f"the record is too short for {figures}: it needs {need}")
