"""How `runs` and `plan` are shown."""

from typing import Any

from towtank.output.view import Listing, View, introduce, listing_of, notices_of


def runs_view(document: dict[str, Any]) -> View:
    columns = {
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
    context = [introduce(document["case"])]
    caption = (
        "F₀ is expected 1 to 4 % above R_TM. A ramp's scatter is that of its means over bands of n."
    )
    blocks: list[Listing | str] = [
        *context,
        listing_of("F = F₀ − (1 − t) T", document["fits"], columns, caption),
    ]
    repeated = {
        "run": ("run", "s"),
        "zero_thrust_force_N": ("F₀ [N]", ".2f"),
        "rpm": ("n [rpm]", ".2f"),
        "brake_power_kW": ("P_B [kW]", ".2f"),
    }
    records = []
    for repeats in document["repeats"]:
        rows = repeats["runs"] + [
            {"run": label}
            | {key: factor * found[measure] for key, found in repeats["statistics"].items()}
            for label, measure, factor in (
                ("mean", "mean", 1),
                ("std", "std", 1),
                ("std [%]", "relative_std", 100),
            )
        ]
        blocks.append(listing_of(f"Repeats at {repeats['speed_knots']:.2f} kn", rows, repeated))
        records += [{"speed_knots": repeats["speed_knots"], **row} for row in rows]
    return View(
        document,
        {"fits": document["fits"], "repeats": records},
        blocks,
        notices_of(document),
        context,
    )


def plan_view(document: dict[str, Any]) -> View:
    row = {key: document[key] for key in ("time_s", "increment_per_s2")}
    text = (
        f"{row['time_s']:.1f} s of steady running: raise n by {row['increment_per_s2']:.4f} rev/s "
        "each second."
    )
    return View(document, {"plan": [row]}, [text], notices_of(document))
