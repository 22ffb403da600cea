"""The answer of a study, in sentences and in tables."""

from collections.abc import Iterator
from typing import Any

from towtank.output.view import Listing, Records, listing_of, percent, some_of

_Document = dict[str, Any]


def answer(document: _Document) -> str:
    """What the data support, in a few sentences."""
    verdict = document["verdict"]
    if verdict is None:
        kind = "consistent " * document["consistent_only"]
        why = (
            "There are no trials to judge by"
            if document["has_propulsion"]
            else "The data end at the resistance"
        )
        lead = [
            f"{why}, so this is the spread of {document['combinations']:,} {kind}combinations.",
            *_spread(document),
        ]
    elif verdict["best"] is None:
        lead = [
            f"{verdict['reason']}.",
            *_nearest(document),
            *_scatter(document),
            *_spread(document),
        ]
    else:
        lead = list(_judgement(verdict))
    contests = map(_contest, verdict["contests"] if verdict else ())
    return "\n".join([" ".join(lead), *contests, *_lost(document["lost_methods"])])


def _about(value: float) -> str:
    return f"{100 * value:.1f}\u00a0%"


def _judgement(verdict: _Document) -> Iterator[str]:
    best, stages = verdict["best"], verdict["stages"].values()
    out = sum(len(stage["ruled_out"]) for stage in stages)
    methods = out + sum(len(stage["supported"]) for stage in stages)
    yield (
        f"The trials of {verdict['cases']} ships rule out {out or 'none'} of the "
        f"{methods} methods tried."
    )
    if best["held_out_rpm_rms"] is None:
        yield (
            f"With C_P\u00a0{best['c_p']:.3f}, the best recipe should miss a new ship's power by "
            f"{_about(best['held_out_power_rms'])} (rms). The trials give no rpm, so the wake is "
            "poorly judged."
        )
    else:
        yield (
            f"With C_P\u00a0{best['c_p']:.3f} and C_N\u00a0{best['c_n']:.3f}, the best recipe "
            "should miss a new ship by "
            f"{_about(best['held_out_power_rms'])} in power and {_about(best['held_out_rpm_rms'])} "
            "in rpm (rms)."
        )
    if judged := [one for one in verdict["recipes"] if one["c_p"] is not None]:
        standing = [one["name"] for one in judged if not one["ruled_out"]]
        yield f"Of the named recipes, the trials support {', '.join(standing) or 'none'}."


def _nearest(document: _Document) -> Iterator[str]:
    physical = {one["name"] for one in document["verdict"]["recipes"] if not one["reason"]}
    errors = sorted(
        (r["power_rms"], r["name"]) for r in document["recipes"] if r["name"] in physical
    )
    if len(errors) > 1:
        low, high = (f"{_about(error)} ({name})" for error, name in (errors[0], errors[-1]))
        yield f"The named recipes miss the trials' power by {low} to {high}, rms."


def _scatter(document: _Document) -> Iterator[str]:
    scatters = [case["trial_scatter"] for case in document["cases"]]
    if None not in scatters:
        pooled = (sum(scatter**2 for scatter in scatters) / len(scatters)) ** 0.5
        yield (
            f"The trial points themselves scatter {_about(pooled)} about the predicted curve that "
            "follows them best, which no method tried can beat."
        )


def _spread(document: _Document) -> Iterator[str]:
    case, *others = document["cases"]
    if others:
        return
    middle = len(case["spread"]) // 2
    whole = case["spread"][middle]
    key, symbol = (
        ("delivered_power_kW", "P_D")
        if document["has_propulsion"]
        else ("effective_power_kW", "P_E")
    )
    ends = f"{whole[key]['min']:,.0f} to {whole[key]['max']:,.0f} kW"
    at = f"At {whole['speed_knots']:.2f} kn,"
    if case["consistent_spread"] is None:
        yield f"{at} {symbol} spans {ends}; every combination is flagged."
    elif whole[key]["min"] < whole[key]["max"]:
        own = case["consistent_spread"][middle][key]
        yield (
            f"{at} nine in ten of the consistent combinations give a {symbol} "
            f"of {own['p05']:,.0f} to "
            f"{own['p95']:,.0f} kW; all combinations span {ends}."
        )


def _contest(contest: _Document) -> str:
    first, second = contest["first"], contest["second"]
    if contest["winner"]:
        outcome = f"{contest['winner']} beats {second if contest['winner'] == first else first}"
    else:
        outcome = f"The trials cannot tell {first} from {second}"
    parts = [
        f"{percent(one['value'], True)} in {name}"
        + (
            ""
            if one["low"] is None
            else f" ({percent(one['low'], True)} to {percent(one['high'], True)})"
        )
        for name, one in (
            ("power", contest["power"]),
            ("rpm", contest["rpm"]),
            ("both together", contest["overall"]),
        )
        if one
    ]
    intervals = (
        "too few ships for intervals"
        if contest["overall"]["low"] is None
        else "with 95 % intervals"
    )
    return (
        f"{outcome}. Held-out rms error of {first} minus {second}, in % ({intervals}): "
        f"{', '.join(parts)}."
    )


def _lost(lost: Records) -> Iterator[str]:
    by_cases: dict[tuple[str, ...], list[str]] = {}
    for one in lost:
        by_cases.setdefault(tuple(one["cases"]), []).append(f"{one['stage']}={one['method']}")
    for cases, methods in by_cases.items():
        yield (
            f"Not judged, because {some_of(cases)} cannot use "
            f"{'it' if len(methods) == 1 else 'them'}: {', '.join(methods)}. "
            f"To judge on the other cases, add --require {methods[-1]}."
        )


def stages_listing(verdict: _Document) -> Listing:
    stages, best = verdict["stages"], verdict["best"]
    rows = [
        [
            stage,
            best["recipe"][stage],
            ", ".join(m for m in one["supported"] if m != best["recipe"][stage]) or "–",
            ", ".join(m + "†" * (m in one["unphysical"]) for m in one["ruled_out"]) or "–",
        ]
        for stage, one in stages.items()
    ]
    caption = (
        "Ruled out: with its best partners and its own C_P and C_N, it loses to the "
        "stage's leader in "
        "nearly all resampled fleets. Supported means only that it does not. The best "
        "recipe is one "
        "of many that do about as well."
    ) + " † Unphysical on some ship with any partners." * any(
        s["unphysical"] for s in stages.values()
    )
    return Listing(
        "The verdict",
        ["stage", "best recipe", "also supported", "ruled out"],
        rows,
        caption,
        "llll",
    )


def recipes_listing(document: _Document) -> Listing:
    verdict, raw = document["verdict"], {one["name"]: one for one in document["recipes"]}
    rows = [
        raw[one["name"]] | one | {"verdict": "ruled out" if one["ruled_out"] else "supported"}
        for one in verdict["recipes"]
        if one["c_p"] is not None
    ]
    if verdict["best"] is None:
        rows.sort(key=lambda row: row["power_rms"])
    columns = {
        "name": ("recipe", "s"),
        "verdict": ("", "s"),
        "c_p": ("C_P", ".3f"),
        "c_n": ("C_N", ".3f"),
        "held_out_power_rms": ("held out:\npower rms", "%"),
        "held_out_rpm_rms": ("rpm\nrms", "%"),
        "power_rms": ("raw:\npower rms", "%"),
        "power_bias": ("power\nbias", "+%"),
        "rpm_rms": ("rpm\nrms", "%"),
        "rpm_bias": ("rpm\nbias", "+%"),
        "rank": (f"raw rank\nof {document['distinct_results']:,}", ","),
    }
    given = {
        key: column for key, column in columns.items() if any(row[key] is not None for row in rows)
    }
    if verdict["best"] is None:
        given.pop("verdict", None)
    reasons = [f"{one['name']}: {one['reason']}" for one in verdict["recipes"] if one["reason"]]
    held_out = " Held out: each ship is predicted with the C_P and C_N of the others." * (
        verdict["cases"] > 1
    )
    if any(row["rank"] is None for row in rows):
        reasons.append("Without a rank: not in this study, and worse than all that is.")
    return listing_of(
        "Named recipes",
        rows,
        given or {"name": columns["name"]},
        "\n".join([f"Errors in %.{held_out}", *reasons]),
    )


def verdict_sheets(verdict: _Document | None) -> dict[str, Records]:
    if verdict is None:
        return {}
    recipes = [one for one in (verdict["best"], *verdict["recipes"]) if one]
    return {
        "verdict": [
            {
                "stage": stage,
                "method": method,
                "verdict": side,
                "share_lost": one["lost"].get(method),
            }
            for stage, one in verdict["stages"].items()
            for side in ("supported", "ruled_out")
            for method in one[side]
            if verdict["best"]
        ],
        "calibrated": [
            {k: v for k, v in one.items() if k != "recipe"} | one["recipe"] for one in recipes
        ],
        "contests": [
            {key: one[key] for key in ("first", "second", "winner")} | {"error": name} | one[name]
            for one in verdict["contests"]
            for name in ("overall", "power", "rpm")
            if one[name]
        ],
    }
