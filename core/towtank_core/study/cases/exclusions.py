"""Which methods cost a case some of its results, and how many."""

from collections import Counter
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import FAILED, NOT_APPLICABLE, Finding, varying
from towtank_core.chain.recipe import Choice
from towtank_core.chain.scope import lacking_data
from towtank_core.numerics.arrays import Array, Mask, in_knots
from towtank_core.stages.table import STAGES


def exclusions_without_data(
    dropped: Sequence[Choice], shape: tuple[int, ...], case: Case
) -> list[Exclusion]:
    """The methods that were dropped to leave a grid of this shape. No loss is counted twice."""
    dropped_counts = Counter(choice.method.stage for choice in dropped)
    sizes = {stage: size + dropped_counts[stage] for stage, size in zip(STAGES, shape, strict=True)}
    exclusions = []
    for choice in dropped:
        stage = choice.method.stage
        lost_count = prod(sizes.values()) // sizes[stage]
        sizes[stage] -= 1
        fault = lacking_data(choice, case)
        if fault is not None:
            exclusions.append(
                Exclusion(stage, choice.label, fault.message, False, lost_count, case.name)
            )
    return exclusions


class _Cause(NamedTuple):
    stage: str
    method: str
    message: str
    kind: str


def exclusions_by_faults(
    faults: Sequence[Finding], shape: tuple[int, ...], speed: Array, case: Case
) -> list[Exclusion]:
    """Each lost combination is counted for the first fault that it met."""
    lost = np.zeros(varying(shape, *(fault.shape for fault in faults)), dtype=bool)
    combinations_per_cell = prod(shape) // lost.size
    lost_counts: dict[_Cause, int] = {}
    failed_speeds: dict[_Cause, Mask] = {}
    for fault in faults:
        cause = _Cause(fault.stage, fault.method, fault.message, fault.kind)
        newly_lost = int(np.count_nonzero(fault.by_combination & ~lost[fault.slices]))
        lost[fault.slices] |= fault.by_combination
        if newly_lost or fault.where.size == 1:
            lost_counts[cause] = lost_counts.get(cause, 0) + newly_lost * combinations_per_cell
        if newly_lost and fault.kind == FAILED and fault.where.shape[-1] == len(speed):
            failed_speeds[cause] = failed_speeds.get(cause, False) | fault.by_speed

    exclusions = []
    for cause, lost_count in lost_counts.items():
        reason = cause.message
        if cause in failed_speeds:
            reason += f" (at {in_knots(np.unique(speed[failed_speeds[cause]]))})"
        applicable = cause.kind != NOT_APPLICABLE
        exclusions.append(
            Exclusion(cause.stage, cause.method, reason, applicable, lost_count, case.name)
        )
    return exclusions
