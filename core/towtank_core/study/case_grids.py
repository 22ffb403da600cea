"""The large arrays of one case's study, and the little that is kept of them in a fleet."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.findings import Finding, mask_of
from towtank_core.chain.reach import declared, towed_grid
from towtank_core.chain.recipe import Choice, Grid, Recipe, shape_of
from towtank_core.notes import FLAGGED, INCONSISTENT
from towtank_core.numerics.arrays import Array, Mask, unbroadcast
from towtank_core.stages.bases import STAGES
from towtank_core.study.influence import Influence, alive_methods
from towtank_core.study.log_errors import GridErrors
from towtank_core.study.spread import Band
from towtank_core.trials.scoring import Moments


@attrs.frozen(eq=False)
class Plan:
    """What a study asks of every case.

    Attributes:
        dropped: The methods that left the grid, because no case has their data.
        recipes: The named ones, to be scored beside it.
        ship_speed: For the spread; else that is at the trial speeds, or else as tested.
    """

    grid: Grid
    dropped: Sequence[Choice]
    recipes: Mapping[str, Recipe]
    ship_speed: Array | None = None
    consistent: bool = False
    _mismatched: dict[bool, Mask] = attrs.Factory(dict)

    def mismatched(self, towed: bool) -> Mask:
        """The combinations whose methods do not go together, on any case; folded."""
        if towed not in self._mismatched:
            grid = towed_grid(self.grid) if towed else self.grid
            flags = (found for found in declared(grid, towed) if found.kind in INCONSISTENT)
            self._mismatched[towed] = unbroadcast(mask_of(flags, shape_of(grid)))
        return self._mismatched[towed]


@attrs.frozen(eq=False)
class Surface:
    """Every result, on the axes (*stages, speed). NaN where a combination has none.

    `power` is the delivered power; or, without `revolutions`, the effective power.
    """

    speed: Array
    power: Array
    revolutions: Array | None

    def at(self, part: slice) -> Self:
        rates = self.revolutions
        return type(self)(
            self.speed[part], self.power[..., part], None if rates is None else rates[..., part]
        )


@attrs.frozen(eq=False)
class Measured:
    """The trials in the chain's own terms."""

    delivered_power: Array
    revolutions: Array | None

    @classmethod
    def of(cls, case: Case, trials: Trials) -> Self:
        return cls(trials.power * case.efficiency(trials.power_kind), trials.n)


@attrs.frozen(eq=False)
class Summary:
    """What a case says of the grid as a whole.

    Attributes:
        unflagged_band: Of the combinations that are consistent and physical, if there are any.
        trial_scatter: Of the trials' power about the curve of any combination that follows them
            best, at a free level. No method's rms error can be less.
        methods: Those that give a result, each with its stage.
    """

    band: Band
    unflagged_band: Band | None
    influence: Influence
    trial_scatter: float | None
    methods: frozenset[tuple[str, str]]

    def to_dict(self) -> dict[str, Any]:
        return {
            "spread": self.band.rows(),
            "consistent_spread": self.unflagged_band.rows() if self.unflagged_band else None,
            "trial_scatter": self.trial_scatter,
        }


@attrs.define(eq=False, kw_only=True, slots=False)
class CaseGrids:
    plan: Plan | None
    grid: Grid
    shown: Surface | None  # at the speeds of the spread
    scored: Surface | None  # at the trial points
    measured: Measured | None
    sound: Mask  # combinations with a result at every speed
    included: Mask  # those of them that the study ranks
    findings: list[Finding]

    @cached_property
    def moments(self) -> dict[str, Moments]:
        """Of the raw errors in "power" and, if the trials give it, in "rpm"."""
        if self.measured is None:
            return {}
        assert self.scored is not None
        moments = {"power": Moments.of(self.scored.power, self.measured.delivered_power)}
        if self.measured.revolutions is not None and self.scored.revolutions is not None:
            moments["rpm"] = Moments.of(self.scored.revolutions, self.measured.revolutions)
        return moments

    @cached_property
    def log_errors(self) -> GridErrors | None:
        if self.measured is None:
            return None
        assert self.scored is not None
        rpm = self.measured.revolutions
        rates = self.scored.revolutions
        return GridErrors.of(
            _ratios(self.scored.power, self.measured.delivered_power),
            None if rpm is None or rates is None else _ratios(rates, rpm),
        )

    def summary(self) -> Summary:
        shown = self.shown
        assert shown is not None
        assert self.plan is not None
        flags = mask_of(
            (found for found in self.findings if found.kind in FLAGGED), self.sound.shape
        )
        mismatched = self.plan.mismatched(towed=shown.revolutions is None)
        unflagged = np.broadcast_to(
            unbroadcast(self.included) & ~(unbroadcast(flags) | mismatched), self.sound.shape
        )
        results = (shown.speed, shown.power, shown.revolutions)
        several = self.measured is not None and len(self.measured.delivered_power) > 2
        return Summary(
            Band.of(*results, self.included),
            Band.of(*results, unflagged) if unflagged.any() else None,
            Influence.of(self.grid, shown.power, self.sound),
            self.log_errors.least_scatter if several and self.log_errors else None,
            frozenset(
                (stage, self.grid[stage][i].label)
                for stage, alive in zip(STAGES, alive_methods(self.sound), strict=True)
                for i in alive
            ),
        )

    def drop_surfaces(self) -> None:
        """Keep only what a fleet pools, which is far less to hand over from a worker."""
        _ = self.moments, self.log_errors
        self.shown = self.scored = self.plan = None
        self.sound, self.included = unbroadcast(self.sound), unbroadcast(self.included)


def _ratios(predicted: Array, measured: Array) -> list[Array]:
    by_point = np.moveaxis(predicted, -1, 0)
    return [unbroadcast(own) / trial for own, trial in zip(by_point, measured, strict=True)]
