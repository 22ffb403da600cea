"""Warnings and refusals, as data."""

from typing import Literal, TypeAlias, get_args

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


@attrs.frozen
class Note:
    """A warning. `where` broadcasts like a result, and limits it to some speeds or recipes."""

    kind: Kind = attrs.field(validator=attrs.validators.in_(KINDS))
    message: str
    where: NDArray[np.bool_] | bool = attrs.field(default=True, eq=False, repr=False)


@attrs.frozen(eq=False)
class Gap:
    """Why a method has no answer `where` it says. Those points fail; the others go on."""

    message: str
    where: NDArray[np.bool_] | bool
