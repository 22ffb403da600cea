"""How `trials` and `score` are shown."""

from typing import Any

from towtank.api.trials import POWER_KEYS
from towtank.output.view import View, listing_of, notices_of
from towtank.output.views.prediction import score_listing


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
