"""Every wave method at every tested speed in every sea."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import NOT_APPLICABLE, padded
from towtank_core.chain.guard import attempt
from towtank_core.chain.reach import base_inputs, declared
from towtank_core.chain.recipe import Choice, Recipe
from towtank_core.errors import TowtankError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array, in_knots
from towtank_core.prediction.result import checked_trace, with_added_resistance
from towtank_core.stages.inputs import extend
from towtank_core.stages.waves import CalmWater, WaveIncrease, WaveInput
from towtank_core.waves.response import Response, Tails
from towtank_core.waves.spectra import Spectrum

_MUCH_ENERGY = 0.2  # of m₀, outside the tested frequencies
_TAILS = {"hold": "the response keeps its end values there", "zero": "it adds nothing there"}


@attrs.frozen
class Sea:
    """A spectrum, and the keys that describe it in a result."""

    spectrum: Spectrum
    description: Mapping[str, float]


@attrs.define
class WaveResults:
    points: list[dict[str, Any]] = attrs.Factory(list)
    not_applicable: list[dict[str, Any]] = attrs.Factory(list)
    failures: list[dict[str, Any]] = attrs.Factory(list)
    notes: list[Note] = attrs.Factory(list)


def power_in_waves(
    case: Case,
    responses: Sequence[Response],
    recipe: Recipe,
    methods: Sequence[Choice],
    seas: Sequence[Sea],
    tails: Tails,
) -> WaveResults:
    results = WaveResults()
    for response in responses:
        calm = _calm_water(case, recipe, response.speed, results.notes)
        increases = {
            key: np.array([response.mean_increase(key, sea.spectrum, tails) for sea in seas])
            for key in response.values
        }
        inputs = extend(
            base_inputs(case), WaveInput, ship_speed=response.speed, increases=increases, calm=calm
        )
        outside = [
            sea.spectrum.energy_outside(response.omega[0], response.omega[-1]) for sea in seas
        ]
        if max(outside) > _MUCH_ENERGY:
            message = (
                f"up to {max(outside):.0%} of the sea's energy lies outside the tested "
                "frequencies, "
                f"{response.omega[0]:.2f} to {response.omega[-1]:.2f} rad/s at ship scale; "
                f"{_TAILS[tails]}"
            )
            results.notes.append(Note("extrapolated", message))
        computed = [(one, _attempt(one, inputs, len(seas), results)) for one in methods]
        for i, sea in enumerate(seas):
            for choice, (output, sound) in computed:
                if output is not None and sound[i]:
                    point = {
                        "speed_knots": round(response.speed / KNOT, 10),
                        **sea.description,
                        "method": choice.label,
                    }
                    results.points.append(
                        point | _totals(output, calm, i, len(seas)) | {"energy_outside": outside[i]}
                    )
    if any(point["power_increase_kW"] < 0 for point in results.points):
        results.notes.append(
            Note("data_quality", "a power increase is negative; check the still-water rows")
        )
    return results


def _calm_water(case: Case, recipe: Recipe, speed: float, notes: list[Note]) -> CalmWater | str:
    def loaded(force: Array) -> tuple[Array, Array]:
        trace = with_added_resistance(case, recipe, np.full(np.size(force), speed), np.ravel(force))
        notes.extend(found.note() for found in trace.log.findings if found.kind == "extrapolated")
        return trace.delivered_power, trace.revolutions

    speeds = np.array([speed])
    try:
        trace = checked_trace(evaluation := evaluate(case, recipe.grid(), speeds), speeds)
    except TowtankError as error:
        notes.append(Note("data_quality", f"no calm-water point, so no totals: {error}"))
        return str(error)
    notes.extend(found.note() for found in (*declared(recipe.grid(), False), *evaluation.findings))
    return CalmWater(
        delivered_power=trace.delivered_power,
        revolutions=trace.revolutions,
        thrust_deduction=trace.demand.analysis.thrust_deduction,
        with_added_resistance=loaded,
    )


def _attempt(
    choice: Choice, inputs: WaveInput, seas: int, results: WaveResults
) -> tuple[WaveIncrease | None, list[bool]]:
    output, findings = attempt(choice, "compute", inputs, WaveIncrease, padded((seas,)))
    sound = np.ones(seas, dtype=bool)
    for found in findings:
        if not found.is_fault:
            results.notes.append(found.note())
            continue
        sound &= ~found.by_speed
        lacking = found.kind == NOT_APPLICABLE
        reason = found.message if lacking else f"at {in_knots(inputs.ship_speed)}: {found.message}"
        entry = {"stage": found.stage, "method": found.method, "reason": reason}
        listed = results.not_applicable if lacking else results.failures
        listed += [entry] * (entry not in listed)
    return output, sound.tolist()


def _totals(
    output: WaveIncrease, calm: CalmWater | str, sea: int, seas: int
) -> dict[str, float | None]:
    def pick(values: Array) -> float:
        return float(np.broadcast_to(np.ravel(values), (seas,))[sea])

    totals: dict[str, float | None] = {"power_increase_kW": pick(output.power) / 1e3}
    totals |= dict.fromkeys(("calm_power_kW", "delivered_power_kW", "torque_kNm", "rpm"))
    if isinstance(calm, CalmWater):
        power = pick(calm.delivered_power + output.power)
        totals |= {
            "calm_power_kW": pick(calm.delivered_power) / 1e3,
            "delivered_power_kW": power / 1e3,
        }
        if output.revolutions is not None:
            n = pick(calm.revolutions + output.revolutions)
            totals |= {"torque_kNm": power / (2 * np.pi * n) / 1e3, "rpm": 60 * n}
    return totals
