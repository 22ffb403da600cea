"""Every combination of a grid on one case."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.blocks import check_size, evaluate_in_blocks
from towtank_core.chain.evaluation import coverage_of, describe_coverage, evaluate
from towtank_core.chain.findings import FAILED, NOT_APPLICABLE, Finding, paint
from towtank_core.chain.recipe import Grid, Recipe, index_of
from towtank_core.errors import InputError, PredictionError
from towtank_core.notes import INCONSISTENT, Note
from towtank_core.numerics.arrays import Array, Mask, in_knots
from towtank_core.numerics.speeds import Coverage
from towtank_core.prediction.result import beyond_margin, error_of
from towtank_core.reduction.preparation import Prepared
from towtank_core.study.influence import Influence
from towtank_core.study.spread import Band
from towtank_core.trials.scoring import LeftOut, Moments, Score, leave_out

_STAGE = "propulsion_point"


@attrs.frozen
class Exclusion:
    """A method that cost some combinations their result, and why."""

    stage: str
    method: str
    reason: str
    applicable: bool = False  # it had its data, and failed
    combinations: int | None = None
    case: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self, filter=attrs.filters.exclude("applicable"))


@attrs.frozen(eq=False)
class Surface:
    """Every result, on the axes (*stages, speed). NaN where a combination has none."""

    speed: Array
    delivered_power: Array
    revolutions: Array


@attrs.define(eq=False, repr=False, kw_only=True)
class CaseStudy:
    """One case's share of a study. In a fleet, `surface` is dropped once it is summed up."""

    prepared: Prepared
    grid: Grid
    trials: Trials | None  # the points that are scored
    left_out: tuple[LeftOut, ...]
    sound: Mask  # combinations with a result at every speed
    included: Mask  # those of them that the study ranks
    power: Moments | None
    rpm: Moments | None
    named: dict[str, Score | str]  # each named recipe's score, or why it has none
    findings: list[Finding]
    exclusions: list[Exclusion]
    surface: Surface | None
    _band: Band | None = None
    _influence: Influence | None = None

    @property
    def case(self) -> Case:
        return self.prepared.case

    @property
    def notes(self) -> list[Note]:
        return [*self.prepared.notes, *(Note("data_quality", p.text) for p in self.left_out)]

    @property
    def band(self) -> Band:
        if self._band is None:
            surface = self.surface
            assert surface is not None
            self._band = Band.of(
                surface.speed, surface.delivered_power, surface.revolutions, self.included
            )
        return self._band

    @property
    def influence(self) -> Influence:
        if self._influence is None:
            assert self.surface is not None
            self._influence = Influence.of(self.grid, self.surface.delivered_power, self.sound)
        return self._influence

    def drop_surface(self) -> None:
        self._band, self._influence, self.surface = self.band, self.influence, None

    def score(self, recipe: Recipe) -> Score | str:
        """A recipe's score on this study's trial points, or why it has none."""
        if self.trials is None:
            return "the case has no trials"
        evaluation = evaluate(self.case, recipe.grid(), self.trials.V)
        for fault in (found for found in evaluation.findings if found.is_fault):
            return str(error_of(fault, self.trials.V))
        return _score(self.case, self.trials, evaluation.delivered_power, evaluation.revolutions)


def _score(case: Case, trials: Trials, power: Array, revolutions: Array) -> Score:
    efficiency = case.efficiency(trials.power_kind)
    return Score(trials, power.ravel() / efficiency, revolutions.flatten())


def study_case(
    prepared: Prepared,
    grid: Grid,
    recipes: Mapping[str, Recipe],
    ship_speed: Array | None = None,
    consistent: bool = False,
) -> CaseStudy:
    """Score at the trial speeds. The spread is at `ship_speed`, else there, else as tested."""
    case = prepared.case
    coverages = [c for one in grid[_STAGE] if isinstance(c := coverage_of(one, case), Coverage)]
    trials, left_out = _common_trials(case, coverages)
    scored = np.empty(0) if trials is None else trials.V
    if ship_speed is None and trials is None:
        ship_speed = _common_speeds(case, coverages)
    speed = scored if ship_speed is None else np.concatenate([scored, ship_speed])
    check_size(grid, len(speed))
    power, revolutions, findings = evaluate_in_blocks(case, grid, speed)
    sound = np.isfinite(np.einsum("...i->...", power))
    exclusions = _exclusions(findings, sound.shape, speed, case)
    if not sound.any():
        reasons = "".join(f"\n  {e.stage}={e.method}: {e.reason}" for e in exclusions)
        raise PredictionError(f"no combination gives a result:{reasons}")
    warnings = [found.at_every_speed() for found in findings if not found.is_fault]
    included = sound
    if consistent:
        included = sound & ~paint((w for w in warnings if w.kind in INCONSISTENT), sound.shape)
        if not included.any():
            raise InputError("no combination is consistent; drop --consistent, or widen --use")
    shown = slice(None) if ship_speed is None else slice(len(scored), None)
    study = CaseStudy(
        prepared=prepared,
        grid=grid,
        trials=trials,
        left_out=left_out,
        sound=sound,
        included=included,
        power=None,
        rpm=None,
        named={},
        findings=warnings,
        exclusions=exclusions,
        surface=Surface(speed[shown], power[..., shown], revolutions[..., shown]),
    )
    if trials is not None:
        power, revolutions = power[..., : len(scored)], revolutions[..., : len(scored)]
        study.power = Moments.of(power, trials.power * case.efficiency(trials.power_kind))
        study.rpm = None if trials.n is None else Moments.of(revolutions, trials.n)
        for name, recipe in recipes.items():
            index = index_of(grid, recipe)
            known = index is not None and sound[index]
            study.named[name] = (
                _score(case, trials, power[index], revolutions[index])
                if known
                else study.score(recipe)
            )
    return study


def _common_trials(
    case: Case, coverages: list[Coverage]
) -> tuple[Trials | None, tuple[LeftOut, ...]]:
    """The trial points that every propulsion method reaches, of the methods that reach any."""
    if case.trials is None or not coverages:
        return None, ()
    verdicts = [beyond_margin(coverage, case, case.trials.V) for coverage in coverages]
    useful = [verdict for verdict in verdicts if not all(verdict)] or verdicts
    reasons = [next(filter(None, point), None) for point in zip(*useful, strict=True)]
    return leave_out(case.trials, reasons)


def _common_speeds(case: Case, coverages: list[Coverage]) -> Array:
    if not coverages:
        return np.ones(1)  # any speed: the chain will say why no method applies
    for coverage in coverages:
        shared = np.all([other.allows(coverage.speeds) for other in coverages], axis=0)
        if shared.any():
            return np.asarray(coverage.speeds[shared] * case.speed_scale)
    ranges = "; ".join(describe_coverage(coverage, case) for coverage in coverages)
    raise InputError(f"the propulsion tests share no speed ({ranges}); narrow --use {_STAGE}=…")


def _exclusions(
    findings: list[Finding], shape: tuple[int, ...], speed: Array, case: Case
) -> list[Exclusion]:
    """Each lost combination is laid to the first fault that struck it."""
    lost = np.zeros(shape, dtype=bool)
    counts: dict[tuple[str, str, str, str], int] = {}
    speeds: dict[tuple[str, str, str, str], Mask] = {}
    for fault in (finding for finding in findings if finding.is_fault):
        key = (fault.stage, fault.method, fault.message, fault.kind)
        fresh = int(np.count_nonzero(fault.by_combination & ~lost[fault.slices]))
        lost[fault.slices] |= fault.by_combination
        if fresh or fault.where.size == 1:
            counts[key] = counts.get(key, 0) + fresh
        if fresh and fault.kind == FAILED and fault.where.shape[-1] == len(speed):
            speeds[key] = speeds.get(key, False) | fault.by_speed
    exclusions = []
    for key, count in counts.items():
        stage, method, reason, kind = key
        reason += f" (at {in_knots(np.unique(speed[speeds[key]]))})" if key in speeds else ""
        exclusions.append(
            Exclusion(stage, method, reason, kind != NOT_APPLICABLE, count, case.name)
        )
    return exclusions
