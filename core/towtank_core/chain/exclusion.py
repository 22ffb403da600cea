"""A method that gave no result, and why."""

from typing import TypedDict

import attrs


class ExclusionDict(TypedDict):
    stage: str
    method: str
    reason: str
    combinations: int | None
    case: str | None


@attrs.frozen
class Exclusion:
    """A method that gave no result.

    Attributes:
        applicable: True if it had its data and failed; False if the case lacks its data.
        combinations: In a study, how many combinations lost their result by it.
        case: In a study, the case on which it happened.
    """

    stage: str
    method: str
    reason: str
    applicable: bool = False
    combinations: int | None = None
    case: str | None = None

    def to_dict(self) -> ExclusionDict:
        return {
            "stage": self.stage,
            "method": self.method,
            "reason": self.reason,
            "combinations": self.combinations,
            "case": self.case,
        }
