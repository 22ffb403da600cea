"""How a study is shown."""

from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from statistics import fmean
from typing import Literal

from towtank.output.view import (
    Document,
    Listing,
    Records,
    View,
    by_cases,
    introduce,
    listing_of,
    notice_text,
    percent,
    some_of,
)
from towtank.output.views.ranking import ranking_listing, ranking_records
from towtank.output.views.study_sheets import spread_records, study_sheets
from towtank.output.views.verdict.answer import answer
from towtank.output.views.verdict.tables import recipes_listing, stages_listing
from towtank_core import Note
from towtank_core.chain.exclusion import Exclusion
from towtank_core.notes import INCONSISTENT, Kind
from towtank_core.stages.table import PROPULSION_STAGES
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.result import Study, tables_of

_SHOWN_CASES = 4  # a larger fleet gets one line for each case
_LEAST_SHOWN_SHARE = 5e-5  # anything less is printed as 0.00 %
MEASURE_COLUMNS = {
    "power_rms": ("power\nrms [%]", "%"),
    "power_bias": ("power\nbias [%]", "+%"),
    "rpm_rms": ("rpm\nrms [%]", "%"),
    "rpm_bias": ("rpm\nbias [%]", "+%"),
}


def study_view(
    study: Study, top: int, rank_by: RankBy, kind: Literal["text", "json", "sheets"]
) -> View:
    """A whole ranking is costly, so it is laid out only for the `kind` of output that is wanted."""
    document = study.to_dict(1, rank_by)
    ranking = tables_of(study).ranking_columns(top, rank_by)
    context = introduce_cases(document["cases"])
    verdict = study.verdict

    blocks: list[Listing | str] = [answer(study)]
    if study.inconsistent_methods:
        blocks.append(inconsistent_listing(study))
    if verdict is not None:
        if verdict.best is not None:
            blocks.append(stages_listing(verdict))
        blocks.append(recipes_listing(study))
    blocks += context
    if len(study.cases) <= _SHOWN_CASES or verdict is None:
        blocks += map(spread_listing, study.cases)
    if verdict is not None and verdict.best is not None:
        blocks.append(cases_listing(study))
    if ranking is not None and kind == "text":
        blocks.append(ranking_listing(study, list(ranking), rank_by))
    blocks.append(influence_listing(study))
    if study.not_applicable:
        is_fleet = len(study.cases) > 1
        blocks.append(exclusions_listing("Not applicable", study.not_applicable, is_fleet))

    shown_document: dict[str, object] = dict(document)
    if ranking is not None and kind == "json":
        shown_document["ranking"] = ranking_records(ranking)
    sheets = study_sheets(study, document, ranking if kind == "sheets" else None)
    return View(shown_document, sheets, blocks, list(notices(study)), context)


def introduce_cases(cases: Records) -> list[str]:
    """From the cases as `describe_case` gives them."""
    if len(cases) <= _SHOWN_CASES:
        return [introduce(case) for case in cases]
    distinct_notes = dict.fromkeys(case["notes"] for case in cases if case["notes"])
    return [f"A fleet of {len(cases)} cases", *list(distinct_notes)[:_SHOWN_CASES]]


def influence_listing(study: Study) -> Listing:
    influence = study.influence
    rows = []
    for stage, share in sorted(influence.stages.items(), key=itemgetter(1), reverse=True):
        if study.has_propulsion or stage not in PROPULSION_STAGES:
            effects = influence.effects[stage]
            cells = [f"{method}\u00a0{100 * effect:+.1f}" for method, effect in effects.items()]
            rows.append([stage, percent(share), ", ".join(cells)])

    pair, pair_share = max(influence.interactions.items(), key=itemgetter(1))
    largest = ""
    if pair_share > _LEAST_SHOWN_SHARE:
        largest = f"largest: {pair}, {percent(pair_share)} %"
    rows.append(["interactions", percent(sum(influence.interactions.values())), largest])

    caption = "On the full grid, inconsistent combinations included."
    if influence.left_out:
        caption += f" Set aside for failing in part: {', '.join(influence.left_out)}."
    headers = ["stage", "variance\n[%]", "each method's mean effect on power [%]"]
    return Listing("What matters", headers, rows, caption, "lrl")


def spread_listing(study: CaseStudy) -> Listing:
    if study.has_propulsion:
        power, symbol, second, label = "delivered_power_kW", "P_D", "rpm", "n [rpm]"
    else:
        power, symbol, second, label = "effective_power_kW", "P_E", "resistance_kN", "R [kN]"
    columns = {"speed_knots": ("V\n[kn]", ".2f")}
    if study.summary.unflagged_band is not None:
        columns |= {
            f"consistent_{power}_p05": (f"consistent:\n{symbol} [kW] 5 %", ".0f"),
            f"consistent_{power}_median": ("median", ".0f"),
            f"consistent_{power}_p95": ("95 %", ".0f"),
            f"consistent_{second}_p05": (f"{label}\n5 %", ".1f"),
            f"consistent_{second}_p95": ("95 %", ".1f"),
        }
    columns |= {
        f"{power}_min": (f"all:\n{symbol} [kW] min", ".0f"),
        f"{power}_median": ("median", ".0f"),
        f"{power}_max": ("max", ".0f"),
        f"{second}_min": (f"{label}\nmin", ".1f"),
        f"{second}_max": ("max", ".1f"),
    }
    title = f"Spread between the methods: {study.case.name}"
    return listing_of(title, spread_records(study), columns, "Consistent: without any flag.")


def cases_listing(study: Study) -> Listing:
    """The mean errors on each case of the verdict's best recipe."""
    best = study.verdict.best if study.verdict else None
    points_by_case: dict[str, list[Document]] = {}
    for point in tables_of(study).error_rows:
        if best is not None and point["recipe"] == best.name:
            points_by_case.setdefault(point["case"], []).append(point)
    columns = {
        "length_m": ("L\n[m]", ".1f"),
        "block_coefficient": ("C_B", ".3f"),
        "power_error": ("raw:\npower", "+%"),
        "rpm_error": ("rpm", "+%"),
        "held_out_power_error": ("held out:\npower", "+%"),
        "held_out_rpm_error": ("rpm", "+%"),
    }
    rows = []
    for case, points in points_by_case.items():
        means = {key: _column_mean(points, key) for key in columns}
        rows.append({"case": case, **means})
    caption = "Mean errors in %. Held out: the recipe and its factors are chosen without this ship."
    return listing_of(
        "The best recipe on each case", rows, {"case": ("case", "s"), **columns}, caption
    )


def _column_mean(points: Records, key: str) -> float | None:
    return None if points[0][key] is None else fmean(point[key] for point in points)


def inconsistent_listing(study: Study) -> Listing:
    rows = [
        [f"{method.stage}={method.method}", method.reason] for method in study.inconsistent_methods
    ]
    caption = "Every combination with these methods is flagged. Each row gives the commonest flag."
    return Listing("Left out by --consistent", ["", ""], rows, caption, "ll")


def exclusions_listing(title: str, exclusions: Sequence[Exclusion], fleet: bool) -> Listing:
    """A row for each method and reason. In a fleet, it names the cases."""
    reasons_by_method: dict[str, dict[str, list[str]]] = {}
    for exclusion in exclusions:
        method = f"{exclusion.stage}={exclusion.method}" if exclusion.stage else "the chain"
        cases = reasons_by_method.setdefault(method, {}).setdefault(exclusion.reason, [])
        if fleet and exclusion.case:
            cases.append(exclusion.case)
    rows = []
    for method, cases_by_reason in reasons_by_method.items():
        for reason, cases in cases_by_reason.items():
            rows.append([method, f"{reason} ({some_of(cases)})" if cases else reason])
    return Listing(title, ["", ""], rows, align="ll")


def notices(study: Study) -> Iterator[str]:
    """Each warning once. The many kinds of mismatch between methods share one line."""
    is_fleet = len(study.cases) > 1
    for failed in study.failed_cases:
        yield f"case left out: {failed.case}: {failed.reason}"
    for failure in study.failures:
        yield _failure_notice(failure, is_fleet)
    if is_fleet:
        yield from by_cases((case.case.name, note) for case in study.cases for note in case.notes)
    else:
        yield from map(notice_text, study.cases[0].notes)
    yield from _method_notices(study.method_warnings, study.combinations)
    if not study.consistent and any(study.flagged[kind] for kind in INCONSISTENT):
        yield _inconsistency_notice(study)


def _failure_notice(failure: Exclusion, is_fleet: bool) -> str:
    text = "method failed: "
    if is_fleet and failure.case:
        text += f"{failure.case}: "
    if failure.stage:
        text += f"{failure.stage}={failure.method}: "
    text += failure.reason
    if failure.combinations:
        text += f" ({failure.combinations:,} combinations lost)"
    return text


def _method_notices(warnings: Mapping[Note, int], combinations: int) -> Iterator[str]:
    """Methods of one stage that say the same thing share a line, and their counts add up."""
    alike: dict[tuple[Kind, str | None, str], list[Note]] = {}
    for note in warnings:
        if note.kind not in INCONSISTENT:
            alike.setdefault((note.kind, note.stage, note.reason), []).append(note)
    for (kind, stage, reason), notes in alike.items():
        joined = Note(kind, reason)
        if stage is not None:
            joined = joined.about_method(stage, ",".join(note.method or "" for note in notes))
        text = notice_text(joined)
        touched = sum(warnings[note] for note in notes)
        if touched < combinations:
            text += f" ({touched:,} combinations)"
        yield text


def _inconsistency_notice(study: Study) -> str:
    counts = [f"{kind} in {study.flagged[kind]:,}" for kind in INCONSISTENT if study.flagged[kind]]
    text = f"warning: {', '.join(counts)} combinations; --consistent leaves them out."
    out_of_range = dict.fromkeys(
        f"{note.stage}={note.method}" if note.stage else note.reason
        for note in study.method_warnings
        if note.kind == "out_of_range"
    )
    if out_of_range:
        text += f" Out of range: {', '.join(out_of_range)}"
    return text
