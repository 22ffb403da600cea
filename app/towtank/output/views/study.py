"""How a study is shown."""

import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from statistics import fmean
from typing import Any, Literal

from towtank.output.formats import flattened
from towtank.output.view import (
    Listing,
    Records,
    View,
    by_cases,
    introduce,
    listing_of,
    percent,
    some_of,
)
from towtank.output.views.ranking import ranking_listing, ranking_records, ranking_sheet
from towtank.output.views.verdict import answer, recipes_listing, stages_listing, verdict_sheets
from towtank_core import Note
from towtank_core.chain.reach import PROPULSION_STAGES
from towtank_core.notes import INCONSISTENT
from towtank_core.study.case_study import Exclusion
from towtank_core.study.ranking import Rows
from towtank_core.study.result import RankBy, Study, ranking_rows

_SHOWN_CASES = 4  # a larger fleet gets one line for each case
MEASURE_COLUMNS = {
    "power_rms": ("power\nrms [%]", "%"),
    "power_bias": ("power\nbias [%]", "+%"),
    "rpm_rms": ("rpm\nrms [%]", "%"),
    "rpm_bias": ("rpm\nbias [%]", "+%"),
}


def introduce_cases(cases: Records) -> list[str]:
    if len(cases) <= _SHOWN_CASES:
        return [introduce(case) for case in cases]
    notes = dict.fromkeys(case["notes"] for case in cases if case["notes"])
    return [f"A fleet of {len(cases)} cases", *list(notes)[:_SHOWN_CASES]]


def influence_listing(document: dict[str, Any]) -> Listing:
    rows = [
        [
            stage,
            percent(share),
            ", ".join(
                f"{m}\u00a0{100 * e:+.1f}" for m, e in document["method_effects"][stage].items()
            ),
        ]
        for stage, share in sorted(document["stage_influence"].items(), key=lambda item: -item[1])
        if document["has_propulsion"] or stage not in PROPULSION_STAGES
    ]
    pairs = document["interactions"]
    largest = max(pairs, key=pairs.__getitem__)
    rows.append(
        [
            "interactions",
            percent(sum(pairs.values())),
            f"largest: {largest}, {percent(pairs[largest])} %" * (pairs[largest] > 5e-5),
        ]
    )
    caption = "On the full grid, inconsistent combinations included."
    if left_out := document["influence_left_out"]:
        caption += f" Set aside for failing in part: {', '.join(left_out)}."
    headers = ["stage", "variance\n[%]", "each method's mean effect on power [%]"]
    return Listing("What matters", headers, rows, caption, "lrl")


def spread_records(case: dict[str, Any]) -> list[dict[str, Any]]:
    def flat(row: dict[str, Any] | None, prefix: str) -> dict[str, Any]:
        quantities = {
            key: levels for key, levels in (row or {}).items() if isinstance(levels, dict)
        }
        return {
            f"{prefix}{key}_{level}": value
            for key, levels in quantities.items()
            for level, value in levels.items()
        }

    return [
        {
            "case": case["name"],
            "speed_knots": row["speed_knots"],
            **flat(row, ""),
            **flat(consistent, "consistent_"),
        }
        for row, consistent in zip_longest(case["spread"], case["consistent_spread"] or ())
    ]


def spread_listing(case: dict[str, Any]) -> Listing:
    rows = spread_records(case)
    (power, symbol), (other, label) = (
        (("delivered_power_kW", "P_D"), ("rpm", "n [rpm]"))
        if "rpm_min" in rows[0]
        else (("effective_power_kW", "P_E"), ("resistance_kN", "R [kN]"))
    )
    columns = {
        "speed_knots": ("V\n[kn]", ".2f"),
        f"consistent_{power}_p05": (f"consistent:\n{symbol} [kW] 5 %", ".0f"),
        f"consistent_{power}_median": ("median", ".0f"),
        f"consistent_{power}_p95": ("95 %", ".0f"),
        f"consistent_{other}_p05": (f"{label}\n5 %", ".1f"),
        f"consistent_{other}_p95": ("95 %", ".1f"),
        f"{power}_min": (f"all:\n{symbol} [kW] min", ".0f"),
        f"{power}_median": ("median", ".0f"),
        f"{power}_max": ("max", ".0f"),
        f"{other}_min": (f"{label}\nmin", ".1f"),
        f"{other}_max": ("max", ".1f"),
    }
    given = {key: column for key, column in columns.items() if key in rows[0]}
    return listing_of(
        f"Spread between the methods: {case['name']}", rows, given, "Consistent: without any flag."
    )


def cases_listing(document: dict[str, Any]) -> Listing:
    points: dict[str, list[Mapping[str, Any]]] = {}
    for row in (row for row in document["errors"] if row["recipe"] == "best"):
        points.setdefault(row["case"], []).append(row)

    def mean(rows: Records, key: str) -> float | None:
        return None if rows[0][key] is None else fmean(row[key] for row in rows)

    columns = {
        "length_m": ("L\n[m]", ".1f"),
        "block_coefficient": ("C_B", ".3f"),
        "power_error": ("raw:\npower", "+%"),
        "rpm_error": ("rpm", "+%"),
        "held_out_power_error": ("held out:\npower", "+%"),
        "held_out_rpm_error": ("rpm", "+%"),
    }
    rows = [
        {"case": case, **{key: mean(own, key) for key in columns}} for case, own in points.items()
    ]
    caption = "Mean errors in %. Held out: the recipe and its factors are chosen without this ship."
    return listing_of(
        "The best recipe on each case", rows, {"case": ("case", "s"), **columns}, caption
    )


def exclusions_listing(title: str, exclusions: list[Exclusion], fleet: bool) -> Listing:
    reasons: dict[str, dict[str, list[str]]] = {}
    for one in exclusions:
        method = f"{one.stage}={one.method}" if one.stage else "the chain"
        cases = reasons.setdefault(method, {}).setdefault(one.reason, [])
        cases += [one.case] if fleet and one.case else []
    rows = [
        [method, reason + f" ({some_of(cases)})" * bool(cases)]
        for method, own in reasons.items()
        for reason, cases in own.items()
    ]
    return Listing(title, ["", ""], rows, align="ll")


def notices(study: Study) -> Iterator[str]:
    """Each warning once; the many kinds of mismatch between methods, in one line."""
    for failed in study.failed_cases:
        yield f"case left out: {failed.case}: {failed.reason}"
    fleet = len(study.cases) > 1
    for fault in study.failures:
        count = f" ({fault.combinations:,} combinations lost)" if fault.combinations else ""
        place = f"{fault.case}: " * bool(
            fleet and fault.case
        ) + f"{fault.stage}={fault.method}: " * bool(fault.stage)
        yield f"method failed: {place}{fault.reason}{count}"
    own = [
        (one.case.name, f"warning ({n.kind}): {n.message}")
        for one in study.cases
        for n in one.notes
    ]
    yield from by_cases(own) if fleet else (text for _, text in own)
    yield from _alike_together(study.method_warnings, study.combinations)
    counts = [f"{kind} in {study.flagged[kind]:,}" for kind in INCONSISTENT if study.flagged[kind]]
    if counts and not study.consistent:
        ranges = (
            note.message.partition(": ")[0]
            for note in study.method_warnings
            if note.kind == "out_of_range"
        )
        beyond = ", ".join(dict.fromkeys(ranges))
        yield (
            f"warning: {', '.join(counts)} combinations; --consistent leaves them out."
            + f" Out of range: {beyond}" * bool(beyond)
        )


def _alike_together(warnings: Mapping[Note, int], total: int) -> Iterator[str]:
    """Methods of one stage that say the same thing share a line, and their counts add up."""
    methods: dict[tuple[str, str, str], dict[str, int]] = {}
    for note, touched in warnings.items():
        if note.kind not in INCONSISTENT:
            found = re.fullmatch(r"(\w+=)(\S+): (.*)", note.message, re.DOTALL)
            stage, method, text = found.groups() if found else ("", "", note.message)
            methods.setdefault((note.kind, stage, text), {})[method] = touched
    for (kind, stage, text), counts in methods.items():
        touched, place = sum(counts.values()), f"{stage}{','.join(counts)}: " * bool(stage)
        yield f"warning ({kind}): {place}{text}" + f" ({touched:,} combinations)" * (
            touched < total
        )


def study_sheets(document: dict[str, Any], rows: Rows | None) -> dict[str, Records]:
    cases = document["cases"]
    shares = document["stage_influence"] | document["interactions"]
    sheets: dict[str, Records] = {
        "ranking": ranking_sheet(rows) if rows else [],
        "spread": [row for case in cases for row in spread_records(case)],
        **verdict_sheets(document["verdict"]),
        "recipes": document["recipes"],
        "errors": document["errors"],
        "wakes": document["wakes"]["points"] if document["wakes"] else [],
        "residuals": [
            {"case": c["name"], **p}
            for c in cases
            if c["best_recipe"]
            for p in c["best_recipe"]["points"]
        ],
        "influence": [
            {"stage": stage, "share_of_variance": share} for stage, share in shares.items()
        ],
        "effects": [
            {"stage": stage, "method": method, "mean_effect": effect}
            for stage, effects in document["method_effects"].items()
            for method, effect in effects.items()
        ],
        "excluded": document["not_applicable"] + document["failures"] + document["failed_cases"],
        "warnings": document["warnings"],
        "cases": [{key: case[key] for key in ("name", "source", "notes")} for case in cases],
        "references": document["references"],
        "about": flattened(
            {
                key: document[key]
                for key in ("combinations", "within_uncertainty", "leave_one_out", "provenance")
            }
            | {"wakes_by": document["wakes"] and document["wakes"]["recipe"]}
        ),
    }
    return {name: records for name, records in sheets.items() if records}


def study_view(
    study: Study, top: int, rank_by: RankBy, kind: Literal["text", "json", "sheets"]
) -> View:
    """A whole ranking is costly, so it is laid out only for the `kind` of output that is wanted."""
    document, rows = study.to_dict(1, rank_by), ranking_rows(study, top, rank_by)
    if rows and kind != "sheets":
        document["ranking"] = ranking_records(rows)
    verdict, context = document["verdict"], introduce_cases(document["cases"])
    judged = bool(verdict and verdict["best"])
    blocks: list[Listing | str] = [answer(document)]
    blocks += [stages_listing(verdict)] if judged else []
    blocks += [recipes_listing(document)] if verdict else []
    blocks += context
    if len(study.cases) <= _SHOWN_CASES or not verdict:
        blocks += map(spread_listing, document["cases"])
    blocks += [cases_listing(document)] if judged else []
    blocks += [ranking_listing(document)] if verdict and kind == "text" else []
    blocks.append(influence_listing(document))
    if study.not_applicable:
        blocks.append(
            exclusions_listing("Not applicable", study.not_applicable, len(study.cases) > 1)
        )
    return View(
        document,
        study_sheets(document, rows if kind == "sheets" else None),
        blocks,
        list(notices(study)),
        context,
    )
