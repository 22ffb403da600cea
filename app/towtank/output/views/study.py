"""How a study is shown: on one screen, or with all its details."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from statistics import fmean
from typing import Literal

import attrs

from towtank.output.view import (
    Document,
    Listing,
    Records,
    View,
    introduce,
    listing_of,
    percent,
    some_of,
)
from towtank.output.views.ranking import ranking_listing, ranking_records
from towtank.output.views.study_notices import notices
from towtank.output.views.study_sheets import spread_records, study_sheets
from towtank.output.views.verdict.answer import answer
from towtank.output.views.verdict.tables import verdict_listings
from towtank_core.chain.exclusion import Exclusion
from towtank_core.stages.table import PROPULSION_STAGES
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.result import Study, tables_of

_SHOWN_CASES = 4  # a larger fleet gets one line for each case
_MOST_SPREAD_ROWS = 12  # on one screen
_LEAST_SHOWN_SHARE = 5e-5  # anything less is printed as 0.00 %
_LEAST_BRIEF_SHARE = 1e-3  # a stage that matters less is left to the details
_FEW_METHODS = 12  # a study that varies no more is about those methods, so it shows their ranking
MEASURE_COLUMNS = {
    "power_rms": ("power\nrms [%]", "%"),
    "power_bias": ("power\nbias [%]", "+%"),
    "rpm_rms": ("rpm\nrms [%]", "%"),
    "rpm_bias": ("rpm\nbias [%]", "+%"),
}


@attrs.frozen(kw_only=True)
class Extras:
    """What the text shows beyond its one screen. Files hold everything in any case.

    Attributes:
        details: Every table, and every warning in full.
        spread: Each case's spread at each speed.
    """

    details: bool = False
    ranking: bool = False
    spread: bool = False


_NO_EXTRAS = Extras()


def study_view(
    study: Study,
    top: int,
    rank_by: RankBy,
    kind: Literal["text", "json", "sheets"],
    extras: Extras = _NO_EXTRAS,
) -> View:
    """A whole ranking is costly, so it is laid out only for the `kind` of output that is wanted."""
    document = study.to_dict(1, rank_by)
    ranking = tables_of(study).ranking_columns(top, rank_by)
    context = introduce_cases(document["cases"])

    ranking_listings = []
    if ranking is not None and kind == "text" and _shows_ranking(study, extras):
        ranking_listings.append(ranking_listing(study, list(ranking), rank_by))
    blocks: list[Listing | str] = [answer(study, with_commands=True)]
    if study.inconsistent_methods:
        blocks.append(inconsistent_listing(study))
    blocks += verdict_listings(study, extras.details)
    if extras.details:
        blocks += [*context, *_case_details(study, extras), *ranking_listings]
        blocks += _method_details(study)
    else:
        blocks += [*_brief_spread(study, extras), *ranking_listings, *_brief_influence(study)]
        blocks.append("\n".join([*_data_notes(document["cases"]), _where_the_rest_is(study)]))

    shown_document: dict[str, object] = dict(document)
    if ranking is not None and kind == "json":
        shown_document["ranking"] = ranking_records(ranking)
    sheets = study_sheets(study, document, ranking if kind == "sheets" else None)
    return View(shown_document, sheets, blocks, list(notices(study, extras.details)), context)


def _has_best(study: Study) -> bool:
    return study.verdict is not None and study.verdict.best is not None


def _shows_ranking(study: Study, extras: Extras) -> bool:
    if extras.details or extras.ranking:
        return True
    varied_methods = sum(len(choices) for choices in study.grid.values() if len(choices) > 1)
    return not _has_best(study) and varied_methods <= _FEW_METHODS


def _case_details(study: Study, extras: Extras) -> Iterator[Listing]:
    if len(study.cases) <= _SHOWN_CASES or study.verdict is None or extras.spread:
        yield from map(spread_listing, study.cases)
    if _has_best(study):
        yield cases_listing(study)


def _method_details(study: Study) -> Iterator[Listing]:
    yield influence_listing(study)
    if study.not_applicable:
        is_fleet = len(study.cases) > 1
        yield exclusions_listing("Not applicable", study.not_applicable, is_fleet)


def _brief_spread(study: Study, extras: Extras) -> list[Listing]:
    """Without trials, the spread is the result."""
    if extras.spread or (not study.has_trials and len(study.cases) == 1):
        return [spread_listing(case) for case in study.cases]
    return [] if study.has_trials else [_fleet_spread_listing(study)]


def _fleet_spread_listing(study: Study) -> Listing:
    rows = []
    for case in study.cases[:_MOST_SPREAD_ROWS]:
        records = spread_records(case)
        rows.append(records[len(records) // 2])
    power, symbol = ("delivered", "P_D") if study.has_propulsion else ("effective", "P_E")
    columns = {
        "case": ("case", "s"),
        "speed_knots": ("V [kn]", ".2f"),
        f"{power}_power_kW_min": (f"{symbol} [kW] min", ".0f"),
        f"{power}_power_kW_median": ("median", ".0f"),
        f"{power}_power_kW_max": ("max", ".0f"),
    }
    caption = ""
    if len(study.cases) > len(rows):
        caption = f"The first {len(rows)} of {len(study.cases)} cases; --table spread has them all."
    return listing_of("Spread between the methods, at the middle speed", rows, columns, caption)


def _brief_influence(study: Study) -> list[Listing | str]:
    """What matters, for a study whose trials cannot say which methods are right."""
    if _has_best(study) or study.combinations == 1:
        return []
    if not study.has_trials:
        return [influence_listing(study, least_share=_LEAST_BRIEF_SHARE)]
    largest_first = sorted(study.influence.stages.items(), key=itemgetter(1), reverse=True)
    shares = [f"{stage} {100 * share:.0f}\u00a0%" for stage, share in largest_first if share > 0.05]
    if len(shares) < 2:
        return []
    return [f"What matters most, by its share of the variance of power: {', '.join(shares)}."]


def _data_notes(cases: Records) -> list[str]:
    """What is measured and what is not. A reader must see this, however short the rest is."""
    if len(cases) == 1:
        return [introduce(cases[0]).rstrip()]
    return [notes.rstrip() for notes in _distinct_notes(cases)]


def _where_the_rest_is(study: Study) -> str:
    if study.has_trials:
        return (
            "More: --details (every table and warning), --top N (the ranking), --report FILE.html."
        )
    return "More: --details (every table and warning), --report FILE.html."


def introduce_cases(cases: Records) -> list[str]:
    """From the cases as `describe_case` gives them."""
    if len(cases) <= _SHOWN_CASES:
        return [introduce(case) for case in cases]
    return [f"A fleet of {len(cases)} cases", *_distinct_notes(cases)]


def _distinct_notes(cases: Records) -> list[str]:
    return list(dict.fromkeys(case["notes"] for case in cases if case["notes"]))[:_SHOWN_CASES]


def influence_listing(study: Study, least_share: float = 0.0) -> Listing:
    """Stages with less than `least_share` of the variance are left out."""
    influence = study.influence
    rows = []
    for stage, share in sorted(influence.stages.items(), key=itemgetter(1), reverse=True):
        if least_share and share < least_share:
            continue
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
