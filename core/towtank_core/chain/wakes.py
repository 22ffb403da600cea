"""The stage `wake_scaling` in the chain: from the model's propulsion factors to the ship's."""

from typing import Any, cast

import attrs
import numpy as np

from towtank_core.chain.findings import FAILED, Finding
from towtank_core.chain.sweep import Log, Sweep
from towtank_core.numerics.arrays import Array
from towtank_core.stages.bases import WakeScaling
from towtank_core.stages.inputs import WakeInput
from towtank_core.stages.outputs import ModelAnalysis, TrialCorrections, Wake

_FACTORS = ("thrust_deduction", "relative_rotative_efficiency")


def factors_of(analysis: ModelAnalysis) -> dict[str, Array]:
    return {name: getattr(analysis, name) for name in _FACTORS}


def scale_wake(
    sweep: Sweep, x: WakeInput, analysis: ModelAnalysis, log: Log
) -> tuple[Wake, ModelAnalysis]:
    """The wakes, and the analysis with the ship's t and η_R in the place of the model's."""
    if analysis.test.estimator:
        sweep = _without_scale_effects(sweep)
    speeds = x.model_flow.speed.size
    found: dict[str, Any] = sweep.run(
        "wake_scaling", x, Wake, speeds, log, defaults=factors_of(analysis)
    )
    wake = Wake(found["model"], found["ship"], known=found["known"])
    if analysis.model_wake is not None and not wake.known.all():
        model = np.where(wake.known, wake.model, analysis.model_wake)
        wake = Wake(model, 1 - (1 - model) * (1 - wake.ship) / (1 - wake.model))
    on_ship = attrs.evolve(analysis, **{name: found[name] for name in _FACTORS})
    changed = on_ship.relative_rotative_efficiency != analysis.relative_rotative_efficiency
    if analysis.curves.behind_hull and changed.any():
        message = (
            "curves behind the hull hold the model's η_R already, and the wake scaling's η_R acts "
            "on top of it"
        )
        log.findings.append(Finding("double_counting", message, where=changed))
    return wake, on_ship


class _ShipsOwn(WakeScaling):
    def compute(self, x: WakeInput) -> Wake:
        return Wake(x.model_wake, x.model_wake)


def _without_scale_effects(sweep: Sweep) -> Sweep:
    """For an estimated wake, which is the ship's already."""
    choices = tuple(
        attrs.evolve(choice, method=_ShipsOwn())
        if cast(WakeScaling, choice.method).is_scale_effect
        else choice
        for choice in sweep.grid["wake_scaling"]
    )
    return attrs.evolve(sweep, grid={**sweep.grid, "wake_scaling": choices})


def inflow_share(
    analysis: ModelAnalysis, wake: Wake, corrections: TrialCorrections, log: Log
) -> Array:
    needs_wake = (corrections.delta_wc != 0) | (not analysis.curves.behind_hull)
    if (lacking := needs_wake & (wake.known == 0)).any():
        message = (
            "delta_wc and open-water curves need the ship's wake itself, and only its ratio to "
            "the model's is known; add [open_water], or use a wake scaling that estimates it"
        )
        log.findings.append(Finding(FAILED, message, where=lacking))
    share = 1 - wake.ship + corrections.delta_wc
    return share / (1 - wake.model) if analysis.curves.behind_hull else share
