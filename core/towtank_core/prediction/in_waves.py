"""Run every wave method at every tested speed in every sea."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.findings import NOT_APPLICABLE, padded
from towtank_core.chain.guard import attempt
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.chain.scope import base_inputs, declared_conflicts
from towtank_core.errors import InputError, NotApplicable, TowtankError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask, in_knots
from towtank_core.prediction.tracing import propelled_trace
from towtank_core.prediction.wave_result import WavePoint
from towtank_core.stages.inputs import extend
from towtank_core.stages.waves import CalmWater, WaveIncrease, WaveInput
from towtank_core.waves.response import Response, Tails, responses
from towtank_core.waves.spectra import Sea

_MUCH_ENERGY_OUTSIDE = 0.2  # of m₀, outside the tested frequencies
_EFFECT_OF_TAILS = {
    "hold": "the response keeps its end values there",
    "zero": "it adds nothing there",
}


@attrs.frozen(eq=False)
class WaveOutcome:
    """The points that the methods give, the methods that are excluded, and the warnings."""

    points: tuple[WavePoint, ...]
    not_applicable: tuple[Exclusion, ...]
    failures: tuple[Exclusion, ...]
    warnings: tuple[Note, ...]


def run_wave_methods(
    case: Case, recipe: Recipe, methods: Sequence[Choice], seas: Sequence[Sea], tails: Tails
) -> WaveOutcome:
    """The points are ordered by speed, then by sea, then by method."""
    if case.waves is None:
        raise InputError(
            f"{case.name}: has no [waves]; add a test in regular waves, as in the example "
            "invented_waves"
        )
    points: list[WavePoint] = []
    not_applicable: list[Exclusion] = []
    failures: list[Exclusion] = []
    warnings: list[Note] = []
    for response in responses(case, case.waves):
        at_speed = _run_at_speed(case, recipe, methods, seas, tails, response)
        points += at_speed.points
        not_applicable += at_speed.not_applicable
        failures += at_speed.failures
        warnings += at_speed.warnings

    not_applicable = list(dict.fromkeys(not_applicable))
    failures = list(dict.fromkeys(failures))
    if not points:
        reasons = [f"{excluded.method} {excluded.reason}" for excluded in not_applicable + failures]
        raise NotApplicable(f"{case.name}: no method gives a result:\n" + "\n".join(reasons))
    if any(point.power_increase < 0 for point in points):
        message = "a power increase is negative; check the still-water rows"
        warnings.append(Note("data_quality", message))
    return WaveOutcome(tuple(points), tuple(not_applicable), tuple(failures), tuple(warnings))


def _run_at_speed(
    case: Case,
    recipe: Recipe,
    methods: Sequence[Choice],
    seas: Sequence[Sea],
    tails: Tails,
    response: Response,
) -> WaveOutcome:
    calm_chain = _CalmWaterChain(case, recipe, response.speed)
    calm, warnings = calm_chain.calm_water()
    increases = _mean_increases(response, seas, tails)
    inputs = extend(
        base_inputs(case), WaveInput, ship_speed=response.speed, increases=increases, calm=calm
    )
    lowest, highest = response.omega[0], response.omega[-1]
    energy_outside = [sea.spectrum.energy_outside(lowest, highest) for sea in seas]
    if max(energy_outside) > _MUCH_ENERGY_OUTSIDE:
        warnings.append(_energy_warning(max(energy_outside), lowest, highest, tails))

    runs = [_run_method(choice, inputs, len(seas)) for choice in methods]
    points = []
    for index, sea in enumerate(seas):
        for run in runs:
            if run.increase is None or not run.has_result[index]:
                continue
            point = WavePoint(
                speed=response.speed,
                sea=sea,
                method=run.label,
                power_increase=_in_sea(run.increase.power, index),
                calm_power=calm.delivered_power.item() if isinstance(calm, CalmWater) else None,
                revolutions=_total_revolutions(calm, run.increase, index),
                energy_outside=energy_outside[index],
            )
            points.append(point)

    warnings += calm_chain.load_warnings
    not_applicable: list[Exclusion] = []
    failures: list[Exclusion] = []
    for run in runs:
        not_applicable += run.not_applicable
        failures += run.failures
        warnings += run.warnings
    return WaveOutcome(tuple(points), tuple(not_applicable), tuple(failures), tuple(warnings))


@attrs.define
class _CalmWaterChain:
    """The recipe at one ship speed [m/s], with or without an added resistance.

    Attributes:
        load_warnings: A wave method is given only the numbers under load. The warnings that come
            with those numbers are collected here.
    """

    case: Case
    recipe: Recipe
    speed: float
    load_warnings: list[Note] = attrs.Factory(list)

    def calm_water(self) -> tuple[CalmWater | str, list[Note]]:
        """The calm-water point, or the reason why there is none; and the warnings."""
        try:
            trace = propelled_trace(self.case, self.recipe, np.array([self.speed]))
        except TowtankError as error:
            warning = Note("data_quality", f"no calm-water point, so no totals: {error}")
            return str(error), [warning]
        calm = CalmWater(
            delivered_power=trace.propelled.delivered_power,
            revolutions=trace.propelled.revolutions,
            thrust_deduction=trace.propelled.analysis.thrust_deduction,
            with_added_resistance=self.under_load,
        )
        findings = [*declared_conflicts(self.recipe.grid()), *trace.log.findings]
        return calm, [finding.note() for finding in findings]

    def under_load(self, added_resistance: Array) -> tuple[Array, Array]:
        """The delivered power [W] and the revolutions [1/s] with each added resistance [N]."""
        forces = np.ravel(added_resistance)
        speeds = np.full(len(forces), self.speed)
        trace = propelled_trace(self.case, self.recipe, speeds, forces)
        for finding in trace.log.findings:
            if finding.kind == "extrapolated":
                self.load_warnings.append(finding.note())
        return trace.propelled.delivered_power, trace.propelled.revolutions


@attrs.frozen(eq=False, kw_only=True)
class _MethodRun:
    """What one method gives at one speed. `has_result` has a value for each sea."""

    label: str
    increase: WaveIncrease | None
    has_result: Mask
    not_applicable: list[Exclusion]
    failures: list[Exclusion]
    warnings: list[Note]


def _run_method(choice: Choice, inputs: WaveInput, sea_count: int) -> _MethodRun:
    increase, findings = attempt(choice, "compute", inputs, WaveIncrease, padded((sea_count,)))
    has_result = np.ones(sea_count, dtype=bool)
    not_applicable = []
    failures = []
    warnings = []
    for finding in findings:
        if not finding.is_fault:
            warnings.append(finding.note())
            continue
        has_result &= ~finding.by_speed  # The seas are on the axis that the chain has for speeds.
        if finding.kind == NOT_APPLICABLE:
            not_applicable.append(Exclusion(finding.stage, finding.method, finding.message))
        else:
            reason = f"at {in_knots(inputs.ship_speed)}: {finding.message}"
            failures.append(Exclusion(finding.stage, finding.method, reason, applicable=True))
    return _MethodRun(
        label=choice.label,
        increase=increase,
        has_result=has_result,
        not_applicable=not_applicable,
        failures=failures,
        warnings=warnings,
    )


def _mean_increases(response: Response, seas: Sequence[Sea], tails: Tails) -> dict[str, Array]:
    """The mean increase of each measured quantity, with a value for each sea."""
    increases = {}
    for quantity in response.values:
        by_sea = [response.mean_increase(quantity, sea.spectrum, tails) for sea in seas]
        increases[quantity] = np.array(by_sea)
    return increases


def _energy_warning(share: float, lowest: float, highest: float, tails: Tails) -> Note:
    message = (
        f"up to {share:.0%} of the sea's energy lies outside the tested frequencies, "
        f"{lowest:.2f} to {highest:.2f} rad/s at ship scale; {_EFFECT_OF_TAILS[tails]}"
    )
    return Note("extrapolated", message)


def _total_revolutions(calm: CalmWater | str, increase: WaveIncrease, index: int) -> float | None:
    if not isinstance(calm, CalmWater) or increase.revolutions is None:
        return None
    return _in_sea(calm.revolutions + increase.revolutions, index)


def _in_sea(values: Array, index: int) -> float:
    """The value in one sea. A method may give a single value for all seas."""
    return float(values.flat[index if values.size > 1 else 0])
