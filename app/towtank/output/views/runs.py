"""How `runs` and `plan` are shown."""

from towtank.output.view import Listing, Records, View, introduce, listing_of
from towtank_core.prediction.provenance import describe_case
from towtank_core.prediction.repeats import RepeatSet, RunsResult
from towtank_core.reduction.ramp_plan import RampPlan

_FIT_COLUMNS = {
    "speed_knots": ("V_S\n[kn]", ".2f"),
    "model_speed_m_s": ("V_M\n[m/s]", ".4f"),
    "runs": ("runs", "d"),
    "n_low_per_s": ("n from\n[1/s]", ".2f"),
    "n_high_per_s": ("to\n[1/s]", ".2f"),
    "thrust_deduction": ("t", ".3f"),
    "zero_thrust_force_N": ("F₀\n[N]", ".3f"),
    "force_scatter_N": ("scatter\n[N]", ".3f"),
    "r_squared": ("r²", ".4f"),
    "towed_resistance_N": ("R_TM\n[N]", ".3f"),
    "zero_thrust_excess": ("F₀/R_TM − 1\n[%]", "+%"),
}
_FIT_CAPTION = (
    "F₀ is expected 1 to 4 % above R_TM. A ramp's scatter is that of its means over bands of n."
)
_REPEAT_COLUMNS = {
    "run": ("run", "s"),
    "zero_thrust_force_N": ("F₀ [N]", ".2f"),
    "rpm": ("n [rpm]", ".2f"),
    "brake_power_kW": ("P_B [kW]", ".2f"),
}


def runs_view(result: RunsResult) -> View:
    context = [introduce(describe_case(result.case))]
    fits = [fit.to_dict() for fit in result.fits]
    blocks: list[Listing | str] = [
        *context,
        listing_of("F = F₀ − (1 − t) T", fits, _FIT_COLUMNS, _FIT_CAPTION),
    ]
    repeats = []
    for repeat_set in result.repeats:
        speed, records = repeat_set.speed_knots, _repeat_records(repeat_set)
        blocks.append(listing_of(f"Repeats at {speed:.2f} kn", records, _REPEAT_COLUMNS))
        repeats += [{"speed_knots": speed, **record} for record in records]
    sheets: dict[str, Records] = {"fits": fits, "repeats": repeats}
    return View(result.to_dict(), sheets, blocks, result.notes, context)


def _repeat_records(repeat_set: RepeatSet) -> Records:
    """A record for each run, and three for their statistics."""
    statistics = repeat_set.statistics().items()
    return [
        *(run.to_dict() for run in repeat_set.runs),
        {"run": "mean", **{key: sample["mean"] for key, sample in statistics}},
        {"run": "std", **{key: sample["std"] for key, sample in statistics}},
        {"run": "std [%]", **{key: 100 * sample["relative_std"] for key, sample in statistics}},
    ]


def plan_view(plan: RampPlan) -> View:
    record = {"time_s": plan.time, "increment_per_s2": plan.increment}
    text = (
        f"{plan.time:.1f} s of steady running: raise n by {plan.increment:.4f} rev/s each second."
    )
    return View(plan.to_dict(), {"plan": [record]}, [text], plan.notes)
