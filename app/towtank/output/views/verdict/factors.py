"""The trends, groups and outliers of a fleet's C_P and C_N: as sentences, listings and sheets."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence

import attrs

from towtank.output.view import Document, Listing, ListingColumn, Records, per_cent, tabulate
from towtank_core.trials.factors.intervals import Group, Interval, Trend
from towtank_core.trials.factors.outliers import Outliers
from towtank_core.trials.factors.trends import Factors, ParticularName

FACTOR_SYMBOLS = {"c_p": "C_P", "c_n": "C_N"}
NO_FACTORS = Factors()


@attrs.frozen
class Wording:
    """How one particular is spoken of.

    Attributes:
        value_format: Writes a value of the particular, with its unit.
        step: A change in the trend's variable that is easy to picture. `step_words` says it.
    """

    name: str
    axis_label: str
    value_format: str
    step: float
    step_words: str


WORDINGS: Mapping[ParticularName, Wording] = {
    "length_waterline": Wording(
        "length", "Waterline length [m]", "{:.0f}\u00a0m", math.log(1.1), "10\u00a0% more length"
    ),
    "block_coefficient": Wording("block coefficient", "C_B [–]", "{:.3f}", 0.05, "0.05 more C_B"),
    "breadth_draught_ratio": Wording(
        "B/T", "B/T [–]", "{:.2f}", math.log(1.1), "10\u00a0% more B/T"
    ),
}


def trend_sentences(trends: Sequence[Trend]) -> list[str]:
    """A sentence for each particular that has a slope whose 95 % interval excludes zero."""
    clear_trends: dict[ParticularName, list[Trend]] = {}
    for trend in trends:
        if trend.slope.excludes_zero:
            clear_trends.setdefault(trend.particular, []).append(trend)
    if trends and not clear_trends:
        return ["Trend: the factors vary a little with the ship, but no single slope is certain."]
    sentences = []
    for particular, along_particular in clear_trends.items():
        wording = WORDINGS[particular]
        centre = wording.value_format.format(along_particular[0].centre)
        changes = " and ".join(_change(trend, wording.step) for trend in along_particular)
        sentences.append(f"Trend: for each {wording.step_words} than {centre}, {changes}.")
    return sentences


def _change(trend: Trend, step: float) -> str:
    """Such as "C_P falls by 0.74 % (0.41 to 1.07)"."""
    slope = trend.slope
    assert slope.low is not None
    assert slope.high is not None
    change, *ends = (
        100 * abs(math.expm1(step * value)) for value in (slope.value, slope.low, slope.high)
    )
    direction = "rises" if slope.value > 0 else "falls"
    return (
        f"{FACTOR_SYMBOLS[trend.factor]} {direction} by {change:.2f}\u00a0% "
        f"(95\u00a0% interval {min(ends):.2f} to {max(ends):.2f})"
    )


def outlier_sentences(outliers: Outliers | None) -> list[str]:
    """The outlying cases, the errors without them, and the flags that leave them out."""
    if outliers is None:
        return []
    excesses = [_excess(case, error) for case, error in outliers.power_errors.items()]
    noun, pronoun = ("Outlier", "it") if len(excesses) == 1 else ("Outliers", "them")
    flags = " ".join(f"--exclude {_shell_word(case)}" for case in outliers.power_errors)
    text = f"{noun}, kept in these figures: on trial, {', '.join(excesses)} than predicted."
    if outliers.held_out_power_rms_without is not None:
        errors = f"{per_cent(outliers.held_out_power_rms_without)} in power"
        if outliers.held_out_rpm_rms_without is not None:
            errors += f" and {per_cent(outliers.held_out_rpm_rms_without)} in rpm"
        text += f" Without {pronoun}, the error is {errors}."
    return [f"{text} Check {pronoun}; to leave {pronoun} out, add {flags}"]


def _excess(case: str, error: float) -> str:
    """From prediction/trial − 1 to what the trial took, as a share of the prediction."""
    excess = 1 / (1 + error) - 1
    return f"{case} took {100 * abs(excess):.0f}\u00a0% {'more' if excess > 0 else 'less'} power"


def _shell_word(text: str) -> str:
    """Double quotes where they are enough, because Windows knows no others."""
    quoted = shlex.quote(text)
    if quoted == text or re.search(r'["$`\\!]', text):
        return quoted
    return f'"{text}"'


def trends_listing(trends: Sequence[Trend]) -> Listing:
    columns: list[ListingColumn[Trend]] = [
        ListingColumn("of", lambda trend: f"ln {FACTOR_SYMBOLS[trend.factor]}"),
        ListingColumn("with", lambda trend: trend.variable),
        ListingColumn("centre", lambda trend: trend.centre, ".4g"),
        ListingColumn("slope", lambda trend: trend.slope.value, "+.4f"),
        ListingColumn("95 %: from", lambda trend: trend.slope.low, "+.4f"),
        ListingColumn("to", lambda trend: trend.slope.high, "+.4f"),
    ]
    caption = (
        "The stated C_P and C_N hold for a ship at the centre. For another length L, multiply them "
        "by exp(slope × (ln L − ln centre)), and likewise for C_B and ln B/T."
    )
    return tabulate("Trends", trends, columns, caption)


def groups_listing(groups: Sequence[Group], base: Factors = NO_FACTORS) -> Listing:
    """`base` is the factors that the recipe had before it was calibrated."""
    columns: list[ListingColumn[Group]] = [
        ListingColumn(groups[0].label, lambda group: group.value),
        ListingColumn("hulls", lambda group: group.hulls, "d"),
        ListingColumn("C_P (95 % interval)", lambda group: _interval_text(group.c_p, base.c_p)),
    ]
    if any(group.c_n is not None for group in groups):
        columns.append(
            ListingColumn("C_N (95 % interval)", lambda group: _interval_text(group.c_n, base.c_n))
        )
    return tabulate(f"C_P and C_N by {groups[0].label}, each group alone", groups, columns)


def _interval_text(interval: Interval | None, factor: float) -> str | None:
    if interval is None:
        return None
    text = f"{factor * interval.value:.3f}"
    if interval.low is not None and interval.high is not None:
        text += f" ({factor * interval.low:.3f} to {factor * interval.high:.3f})"
    return text


def factor_sheets(
    trends: Sequence[Trend], groups: Sequence[Group], outliers: Outliers | None
) -> dict[str, Records]:
    """The sheets "trends", "groups" and "outliers", with the same numbers as the JSON."""
    return {
        "trends": [trend.to_dict() for trend in trends],
        "groups": [_group_record(group) for group in groups],
        "outliers": [] if outliers is None else _outlier_records(outliers),
    }


def _group_record(group: Group) -> Document:
    record: dict[str, str | float | None] = {
        "label": group.label,
        "value": group.value,
        "hulls": group.hulls,
    }
    for name, interval in (("c_p", group.c_p), ("c_n", group.c_n)):
        if interval is not None:
            record[name] = interval.value
            record[f"{name}_low"] = interval.low
            record[f"{name}_high"] = interval.high
    return record


def _outlier_records(outliers: Outliers) -> Records:
    return [
        {
            "case": case,
            "power_error": error,
            "held_out_power_rms_without": outliers.held_out_power_rms_without,
            "held_out_rpm_rms_without": outliers.held_out_rpm_rms_without,
        }
        for case, error in outliers.power_errors.items()
    ]
