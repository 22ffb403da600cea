"""How `check`, `runs`, `plan`, `trials` and `score` are shown."""

from typing import Any

from towtank.cases import Inspection
from towtank.output.prediction_view import score_listing
from towtank.output.view import Listing, View, introduce, listing_of, notices_of
from towtank.trial_analysis import POWER_KEYS
from towtank_core import TowtankError
from towtank_core.prediction import warnings_as_dicts
from towtank_core.provenance import describe_case


def check_view(found: Inspection, obstacles: dict[str, TowtankError | None]) -> View:
    tables: list[dict[str, Any]] = [
        {
            "section": name,
            "files": table.place(),
            "runs": len(table.origin.rows),
            "columns": list(table.origin.readings),
        }
        for name, table in (found.case.tables() if found.case else {}).items()
        if table.origin
    ]
    recipes = [
        {
            "recipe": name,
            "works": obstacle is None,
            "reason": None if obstacle is None else str(obstacle),
        }
        for name, obstacle in obstacles.items()
    ]
    document = {
        "case": describe_case(found.case) if found.case else None,
        "tables": tables,
        "problems": found.problems,
        "recipes": recipes,
        "warnings": warnings_as_dicts(found.prepared.notes if found.prepared else ()),
    }
    blocks: list[Listing | str] = [introduce(describe_case(found.case))] if found.case else []
    blocks += [
        "\n  ".join(
            [f"[{table['section']}] {table['runs']} rows from {table['files']}", *table["columns"]]
        )
        for table in tables
    ]
    if obstacles:
        verdicts = [[name, "works" if why is None else str(why)] for name, why in obstacles.items()]
        blocks.append(Listing("Recipes that the data allow", ["", ""], verdicts, align="ll"))
    blocks.append(
        f"{len(found.problems)} problem(s) found." if found.problems else "No problem found."
    )
    rows = [table | {"columns": "; ".join(table["columns"])} for table in tables]
    return View(document, {"tables": rows, "recipes": recipes}, blocks, notices_of(document))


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


def trials_view(document: dict[str, Any]) -> View:
    kind = document["power_kind"]
    columns = {
        "ship": ("ship", "s"),
        "setting": ("setting", "s"),
        "runs": ("runs", "d"),
        "speed_knots": ("V [kn]", ".3f"),
        POWER_KEYS[kind]: (f"{kind} [kW]", ".2f"),
        "rpm": ("n [rpm]", ".2f"),
    }

    def given(rows: list[dict[str, Any]]) -> dict[str, tuple[str, str]]:
        return {key: column for key, column in columns.items() if rows[0].get(key) is not None}

    caption = ""
    if offsets := document["residual_torque_Nm"]:
        caption = (
            f"Residual torque taken off each shaft: {', '.join(f'{q:.4g}' for q in offsets)} Nm."
        )
    settings, faired, points = document["settings"], document["faired"], document["points"]
    blocks = [listing_of("Mean of means at each setting", settings, given(settings), caption)]
    if faired:
        blocks.append(listing_of("Faired", faired, given(faired)))
    # These headers are the ones that [trials] reads.
    table = [{header: row[key] for key, (header, _) in given(points).items()} for row in points]
    return View(document, {"trials": table, "faired": faired}, blocks, notices_of(document))


def score_view(document: dict[str, Any]) -> View:
    scores = document["scores"]
    rows = [{"method": score["method"], **point} for score in scores for point in score["points"]]
    left_out = [
        f"warning (data_quality): {score['method']}: the trial point at {point['speed_knots']:.2f} "
        f"kn is left out: {point['reason']}"
        for score in scores
        for point in score["left_out"]
    ]
    blocks = [score_listing(score["method"], score) for score in scores]
    return View(document, {"scores": rows}, blocks, [*notices_of(document), *left_out])
