"""How a study is shown."""

from collections.abc import Iterable, Iterator
from typing import Any

from towtank.output.formats import flattened
from towtank.output.view import Listing, Records, View, introduce, listing_of, percent
from towtank.output.views.prediction import score_listing
from towtank_core import STAGES, Note
from towtank_core.notes import INCONSISTENT
from towtank_core.study.case_study import Exclusion
from towtank_core.study.result import Study
from towtank_core.study.spread import QUANTILES
from towtank_core.trials.scoring import MEASURES

FLAGS = {"double_counting": "D", "off_calibration": "C", "out_of_range": "R"}
FLAG_KEY = "Flags: D double counting, C off calibration, R out of range."
_PAIRS = list(zip(STAGES[::2], STAGES[1::2], strict=True))
_SHOWN_CASES = 4  # a larger fleet gets one line for each case
MEASURE_COLUMNS = {
    "power_rms": ("power\nrms [%]", "%"),
    "power_bias": ("power\nbias [%]", "+%"),
    "rpm_rms": ("rpm\nrms [%]", "%"),
    "rpm_bias": ("rpm\nbias [%]", "+%"),
}


def flags_of(kinds: Iterable[str]) -> str:
    found = set(kinds)
    return "".join(letter for kind, letter in FLAGS.items() if kind in found)


def introduce_cases(cases: Records) -> list[str]:
    if len(cases) <= _SHOWN_CASES:
        return [introduce(case) for case in cases]
    notes = dict.fromkeys(case["notes"] for case in cases if case["notes"])
    return [f"A fleet of {len(cases)} cases", *list(notes)[:_SHOWN_CASES]]


def headline(document: dict[str, Any]) -> str:
    """What the data support, in a few sentences."""
    kind = "consistent combinations" if document["consistent_only"] else "combinations"
    text = f"{document['combinations']:,} {kind}"
    if (close := document["within_uncertainty"]) is None:
        return f"{text}. There are no trials to rank them against, so this is their spread."
    text += (
        f" give {document['distinct_results']:,} distinct results. {close['combinations']:,} of "
        f"them ({close['distinct_results']:,} distinct) come within the trials' own uncertainty "
        f"({100 * close['uncertainty']:g} %) of the best rms error: the trials cannot tell these "
        "apart."
    )
    if (held_out := document["leave_one_out"]) is None:
        return (
            f"{text} The best was picked on these same trials, so expect a larger error on another "
            "ship."
        )
    return (
        f"{text} Picking the best recipe gives an rms power error of "
        f"{percent(held_out['in_sample_rms'])} % in sample, and "
        f"{percent(held_out['held_out_rms'])} % on a case left out of the choice."
    )


def _ranking(rows: Records) -> Listing:
    return Listing(
        "Ranking by rms power error",
        ["#\nflags", *("\n".join(pair) for pair in _PAIRS), "P rms\nbias", "n rms\nbias"],
        [
            [
                f"{row['rank']}\n{flags_of(note['kind'] for note in row['warnings'])}",
                *(
                    "\n".join(row["recipe"][s] + "*" * (s in row["alternatives"]) for s in pair)
                    for pair in _PAIRS
                ),
                *(
                    f"{percent(row[f'{q}_rms'])}\n{percent(row[f'{q}_bias'], True)}"
                    for q in ("power", "rpm")
                ),
            ]
            for row in rows
        ],
        f"Errors in %. {FLAG_KEY}\n* Other methods of this stage give the identical result.",
        "rllll",
    )


def standings_listing(document: dict[str, Any]) -> Listing:
    placed = sorted(
        (row for row in document["recipes"] if row["rank"]), key=lambda row: row["rank"]
    )
    caption = "\n".join(f"{r['name']}: {r['reason']}" for r in document["recipes"] if r["reason"])
    columns = {
        "name": ("recipe", "s"),
        "rank": (f"rank of\n{document['distinct_results']:,}", ","),
        **MEASURE_COLUMNS,
    }
    return listing_of("Named recipes", placed, columns, caption)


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
    return [
        {
            "case": case["name"],
            "speed_knots": row["speed_knots"],
            **{
                f"{key}_{level}": value
                for key in ("delivered_power_kW", "rpm")
                for level, value in row[key].items()
            },
        }
        for row in case["spread"]
    ]


def spread_listing(case: dict[str, Any]) -> Listing:
    levels = dict(zip(QUANTILES, ("min", "5 %", "median", "95 %", "max"), strict=True))
    columns = {"speed_knots": ("V\n[kn]", ".2f")}
    columns |= {
        f"delivered_power_kW_{key}": (f"P_D [kW]\n{name}", ".0f") for key, name in levels.items()
    }
    columns |= {
        f"rpm_{key}": (f"n [rpm]\n{levels[key]}", ".1f") for key in ("min", "median", "max")
    }
    return listing_of(f"Spread between the methods: {case['name']}", spread_records(case), columns)


def best_listing(case: dict[str, Any]) -> Listing:
    return score_listing(f"The best recipe against the trials: {case['name']}", case["best_recipe"])


def fleet_listing(document: dict[str, Any]) -> Listing:
    folds = document["leave_one_out"]["folds"]
    rows = [
        {"name": case["name"], **case["best_recipe"], "held_out": fold["power_rms"]}
        for case, fold in zip(document["cases"], folds, strict=True)
    ]
    columns = {
        "name": ("case", "s"),
        **MEASURE_COLUMNS,
        "held_out": ("left out:\npower rms [%]", "%"),
    }
    return listing_of(
        "The best recipe on each case",
        rows,
        columns,
        "Left out: the recipe that is best on all the other cases.",
    )


def exclusions_listing(title: str, exclusions: list[Exclusion], fleet: bool) -> Listing:
    rows = [
        [
            f"{e.stage}={e.method}" if e.stage else "the chain",
            f"{e.case}: " * bool(fleet and e.case) + e.reason,
        ]
        for e in exclusions
    ]
    return Listing(title, ["", ""], rows, align="ll")


def notices(study: Study) -> Iterator[str]:
    """Each warning once; the many kinds of mismatch between methods, as one line a kind."""
    for failed in study.failed_cases:
        yield f"case left out: {failed.case}: {failed.reason}"
    for fault in study.failures:
        count = f" ({fault.combinations:,} combinations lost)" if fault.combinations else ""
        yield f"method failed: {fault.stage}={fault.method}: {fault.reason}{count}"
    for note, touched in study.warnings.items():
        if note.kind not in INCONSISTENT or note.kind == "out_of_range":
            yield _counted(note, touched, study.combinations)
    for kind, touched in study.flagged.items():
        if touched and kind != "out_of_range" and not study.consistent:
            yield f"warning ({kind}): {touched:,} combinations; --consistent leaves them out"


def _counted(note: Note, touched: int, total: int) -> str:
    return f"warning ({note.kind}): {note.message}" + f" ({touched:,} combinations)" * (
        touched < total
    )


def study_sheets(document: dict[str, Any]) -> dict[str, Records]:
    ranking = [
        {
            "rank": row["rank"],
            **row["recipe"],
            **{key: row[key] for key in (*MEASURES, "identical")},
            "warnings": " ".join(dict.fromkeys(warning["kind"] for warning in row["warnings"])),
        }
        for row in document["ranking"]
    ]
    cases = document["cases"]
    shares = document["stage_influence"] | document["interactions"]
    sheets: dict[str, Records] = {
        "ranking": ranking,
        "spread": [row for case in cases for row in spread_records(case)],
        "recipes": document["recipes"],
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
        "about": flattened(
            {
                key: document[key]
                for key in ("combinations", "within_uncertainty", "leave_one_out", "provenance")
            }
        ),
    }
    return {name: records for name, records in sheets.items() if records}


def study_view(study: Study, top: int) -> View:
    document = study.to_dict(top)
    few, fleet = len(study.cases) <= _SHOWN_CASES, len(study.cases) > 1
    context = introduce_cases(document["cases"])
    blocks: list[Listing | str] = [*context, headline(document)]
    if study.has_trials:
        blocks += [_ranking(document["ranking"]), standings_listing(document)]
    if document["leave_one_out"]:
        blocks.append(fleet_listing(document))
    if few and study.has_trials:
        blocks += map(best_listing, document["cases"])
    if few or not study.has_trials:
        blocks += map(spread_listing, document["cases"])
    blocks.append(influence_listing(document))
    if study.not_applicable:
        blocks.append(exclusions_listing("Not applicable", study.not_applicable, fleet))
    return View(document, study_sheets(document), blocks, list(notices(study)), context)
