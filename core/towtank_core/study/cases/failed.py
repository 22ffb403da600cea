"""The cases that a study or a calibration leaves out."""

from typing import TypedDict

import attrs


class FailedCaseDict(TypedDict):
    case: str
    reason: str


@attrs.frozen
class FailedCase:
    """A case that is left out of a fleet, and why."""

    case: str
    reason: str

    def to_dict(self) -> FailedCaseDict:
        return {"case": self.case, "reason": self.reason}
