"""Every combination of a grid on one case."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import prod
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.blocks import evaluate_in_blocks
from towtank_core.chain.estimation import speeds_to_show
from towtank_core.chain.evaluation import evaluate, evaluate_towed
from towtank_core.chain.findings import FAILED, NOT_APPLICABLE, Finding, mask_of, varying
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.reach import (
    PROPULSION_STAGES,
    coverage_of,
    describe_coverage,
    lacking_data,
    resistance_only,
    towed_coverage,
    towed_grid,
)
from towtank_core.chain.recipe import Choice, Recipe, index_of, shape_of
from towtank_core.chain.spot_checks import mixing_methods
from towtank_core.errors import InputError, PredictionError, TowtankError
from towtank_core.notes import INCONSISTENT, Note
from towtank_core.numerics.arrays import Array, Mask, in_knots, unbroadcast
from towtank_core.numerics.speeds import Coverage
from towtank_core.prediction.result import beyond_margin, checked_trace, score_of
from towtank_core.stages.bases import STAGES
from towtank_core.study.case_grids import CaseGrids, Measured, Plan, Summary, Surface
from towtank_core.study.size import check_size
from towtank_core.trials.scoring import LeftOut, Score, leave_out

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


@attrs.define(eq=False, repr=False, kw_only=True, slots=False)
class CaseStudy:
    """One case's share of a study. In a fleet, its grids are dropped once they are summed up."""

    prepared: Prepared
    trials: Trials | None  # the points that are scored
    left_out: tuple[LeftOut, ...]
    has_propulsion: bool  # or else the study ends at the effective power
    remarks: tuple[Note, ...]  # about the grid on this case
    named: dict[str, Score | str]  # each named recipe's score, or why it has none
    unphysical: dict[str, str]  # the named recipes that are, and why
    exclusions: list[Exclusion]
    grids: CaseGrids | None
    repeats: str | None = None  # the name of an earlier case with the very same data

    @property
    def case(self) -> Case:
        return self.prepared.case

    @property
    def notes(self) -> list[Note]:
        remarks = [point.text for point in self.left_out]
        if self.repeats:
            remarks.append(
                f"the case is given twice: its data are those of {self.repeats}. The verdict "
                "counts it once, and it stays out of its own held-out fold"
            )
        return [
            *self.prepared.notes,
            *self.remarks,
            *(Note("data_quality", remark) for remark in remarks),
        ]

    @cached_property
    def summary(self) -> Summary:
        assert self.grids is not None
        return self.grids.summary()

    def condense(self) -> None:
        """Sum up the surfaces, and let them go."""
        assert self.grids is not None
        _ = self.summary
        self.grids.drop_surfaces()

    def score(self, recipe: Recipe) -> Score | str:
        """A recipe's score on this study's trial points, or why it has none."""
        if self.trials is None:
            return "the case has no trials"
        return _evaluated(self.case, self.trials, recipe)[0]


def _evaluated(case: Case, trials: Trials, recipe: Recipe) -> tuple[Score | str, list[Finding]]:
    evaluation = evaluate(case, recipe.grid(), trials.V)
    try:
        return score_of(trials, checked_trace(evaluation, trials.V)), evaluation.findings
    except TowtankError as error:
        return str(error), []


def study_case(plan: Plan, prepared: Prepared) -> CaseStudy:
    grid, ship_speed = plan.grid, plan.ship_speed
    case, short = prepared.case, resistance_only(prepared.case, grid)
    if short:
        grid, coverages = towed_grid(grid), [towed_coverage(case)]
    else:
        coverages = [c for one in grid[_STAGE] if isinstance(c := coverage_of(one, case), Coverage)]
    trials, left_out = (None, ()) if short else _common_trials(case, coverages)
    scored = np.empty(0) if trials is None else trials.V
    if ship_speed is None and trials is None:
        ship_speed = _common_speeds(case, coverages)
    speed = scored if ship_speed is None else np.concatenate([scored, ship_speed])
    check_size(grid, len(speed))
    if short:
        towed = evaluate_towed(case, grid, speed)
        power, revolutions, findings = towed.effective_power[0], None, towed.findings
    else:
        power, revolutions, findings = evaluate_in_blocks(case, grid, speed)
    shape, faults = shape_of(grid), [found for found in findings if found.is_fault]
    checked = slice(len(scored) or None)
    results = [values[..., checked] for values in (power, revolutions) if values is not None]
    sound = np.broadcast_to(~unbroadcast(mask_of(faults, shape)), shape)
    if mixing := list(mixing_methods(case, grid, speed[checked], results, sound)):
        faults += mixing
        sound, lost = ~mask_of(faults, shape), mask_of(mixing, shape)[..., np.newaxis]
        power = np.where(lost, np.nan, power)
        revolutions = None if revolutions is None else np.where(lost, np.nan, revolutions)
    gone = [one for one in plan.dropped if not (short and one.method.stage in PROPULSION_STAGES)]
    exclusions = [*_without_data(gone, shape, case), *_exclusions(faults, shape, speed, case)]
    if not sound.any():
        reasons = "".join(f"\n  {e.stage}={e.method}: {e.reason}" for e in exclusions)
        raise PredictionError(f"no combination gives a result:{reasons}")
    warnings = [
        found.at_every_speed() for found in findings if not (found.is_fault or found.of_grid)
    ]
    included = sound
    if plan.consistent:
        flags = (w for w in warnings if w.kind in INCONSISTENT)
        included = sound & ~(mask_of(flags, shape) | plan.mismatched(bool(short)))
        if not included.any():
            raise InputError("no combination is consistent; drop --consistent, or widen --use")
    shown = slice(None) if ship_speed is None else slice(len(scored), None)
    whole, part = Surface(speed, power, revolutions), slice(len(scored))
    grids = CaseGrids(
        plan=plan,
        grid=grid,
        shown=whole.at(shown),
        scored=whole.at(part),
        measured=None if trials is None else Measured.of(case, trials),
        sound=sound,
        included=included,
        findings=warnings,
    )
    named: dict[str, Score | str] = {}
    unphysical: dict[str, str] = {}
    flaws = [found for found in warnings if found.kind == "unphysical"]
    for name, recipe in plan.recipes.items() if trials is not None else ():
        assert trials is not None
        assert revolutions is not None
        if (index := index_of(grid, recipe)) is not None and sound[index]:
            named[name] = Score.of(case, trials, power[index][part], revolutions[index][part])
            own = [found for found in flaws if found.holds_at(list(np.c_[list(index)]))[0]]
        else:
            named[name], own = _evaluated(case, trials, recipe)
        for flaw in (found for found in own if found.kind == "unphysical"):
            unphysical.setdefault(name, flaw.text)
    return CaseStudy(
        prepared=prepared,
        trials=trials,
        left_out=left_out,
        remarks=(short,)
        if short
        else tuple(dict.fromkeys(f.note() for f in findings if f.of_grid)),
        has_propulsion=not short,
        named=named,
        unphysical=unphysical,
        exclusions=exclusions,
        grids=grids,
    )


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
        speeds = speeds_to_show(case, coverage)
        shared = np.all([other.allows(speeds) for other in coverages], axis=0)
        if shared.any():
            return np.asarray(speeds[shared] * case.speed_scale)
    ranges = "; ".join(describe_coverage(coverage, case) for coverage in coverages)
    raise InputError(f"the propulsion tests share no speed ({ranges}); narrow --use {_STAGE}=…")


def _without_data(
    dropped: Sequence[Choice], shape: tuple[int, ...], case: Case
) -> Iterator[Exclusion]:
    added = Counter(choice.method.stage for choice in dropped)
    sizes = {stage: size + added[stage] for stage, size in zip(STAGES, shape, strict=True)}
    for choice in dropped:
        stage, fault = choice.method.stage, lacking_data(choice, case)
        lost = prod(sizes.values()) // sizes[stage]
        sizes[stage] -= 1
        if fault is not None:
            yield Exclusion(stage, choice.label, fault.message, False, lost, case.name)


def _exclusions(
    faults: list[Finding], shape: tuple[int, ...], speed: Array, case: Case
) -> list[Exclusion]:
    """Each lost combination is laid to the first fault that struck it."""
    lost = np.zeros(varying(shape, *(fault.shape for fault in faults)), dtype=bool)
    counts: dict[tuple[str, str, str, str], int] = {}
    speeds: dict[tuple[str, str, str, str], Mask] = {}
    for fault in faults:
        key = (fault.stage, fault.method, fault.message, fault.kind)
        fresh = int(np.count_nonzero(fault.by_combination & ~lost[fault.slices])) * (
            prod(shape) // lost.size
        )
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
