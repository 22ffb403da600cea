"""The large arrays of one case, and the small summary that a fleet keeps of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import attrs
import numpy as np

from towtank_core.chain.evaluation import Evaluation
from towtank_core.chain.findings import Finding, mask_of
from towtank_core.notes import FLAGGED
from towtank_core.numerics.arrays import Array, Mask, unbroadcast
from towtank_core.study.influence import Influence
from towtank_core.study.plan import PlannedGrid
from towtank_core.study.spread import Band, GridPower


@attrs.frozen(eq=False)
class GridResults:
    """Every result, on the axes (*stages, speed). NaN marks a combination that has none.

    Attributes:
        speed: The ship's speeds [m/s].
        power: The power [W] that `power_kind` names: delivered, or effective.
        revolutions: The propeller's rate [1/s], or None if the data end at the resistance.
    """

    speed: Array
    power_kind: GridPower
    power: Array
    revolutions: Array | None

    @classmethod
    def of(cls, speed: Array, evaluation: Evaluation) -> Self:
        """A study has no Monte Carlo samples, so that first axis is dropped."""
        propulsion = evaluation.propulsion
        if propulsion is None:
            return cls(speed, "P_E", evaluation.final_power[0], None)
        return cls(speed, "P_D", propulsion.delivered_power[0], propulsion.revolutions[0])

    def at(self, speeds: slice) -> Self:
        revolutions = None if self.revolutions is None else self.revolutions[..., speeds]
        return type(self)(self.speed[speeds], self.power_kind, self.power[..., speeds], revolutions)

    def without(self, combinations: Mask) -> Self:
        """The same results, with NaN for these combinations."""
        lost = combinations[..., np.newaxis]
        power = np.where(lost, np.nan, self.power)
        revolutions = None if self.revolutions is None else np.where(lost, np.nan, self.revolutions)
        return type(self)(self.speed, self.power_kind, power, revolutions)

    def band(self, combinations: Mask) -> Band:
        return Band.of(self.speed, self.power_kind, self.power, self.revolutions, combinations)


@attrs.frozen(eq=False)
class Summary:
    """What a case says of the grid as a whole.

    Attributes:
        band: The spread of the combinations that the study includes.
        unflagged_band: The spread of those that are consistent and physical, if there are any.
        trial_scatter: The scatter of the trials' power about the predicted curve that follows
            them best, after a free factor. No combination's rms error can be less.
    """

    band: Band
    unflagged_band: Band | None
    influence: Influence
    trial_scatter: float | None


@attrs.frozen(eq=False, slots=False)
class CaseGrids:
    """A case's results at the speeds of the spread.

    Attributes:
        has_result: Marks the combinations that have a result at every speed.
        included: Marks those of them that the study ranks.
    """

    planned: PlannedGrid
    results: GridResults
    has_result: Mask
    included: Mask
    warnings: Sequence[Finding]
    trial_scatter: float | None

    @cached_property
    def summary(self) -> Summary:
        flags = [warning for warning in self.warnings if warning.kind in FLAGGED]
        flagged = unbroadcast(mask_of(flags, self.planned.shape)) | self.planned.mismatched
        unflagged = unbroadcast(self.included) & ~flagged
        unflagged_band = None
        if unflagged.any():
            unflagged_band = self.results.band(np.broadcast_to(unflagged, self.planned.shape))
        return Summary(
            self.results.band(self.included),
            unflagged_band,
            Influence.of(self.planned.grid, self.results.power, self.has_result),
            self.trial_scatter,
        )
