"""The verdict of a study, in tables."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import cast

import attrs

from towtank.output.view import Document, Listing, ListingColumn, Records, tabulate
from towtank.output.views.verdict.factors import factor_sheets, groups_listing, trends_listing
from towtank_core.stages.bases import Correlation
from towtank_core.study.ranking.named import RecipeRank
from towtank_core.study.result import Study
from towtank_core.study.verdict.calibrated import Calibrated, at_its_best, total_factors
from towtank_core.study.verdict.result import Verdict, best_and_named
from towtank_core.trials.factors.trends import Factors

_NESTED_KEYS = ("recipe", "not_judged_on", "with_trends")
_MOST_NAMED_METHODS = 20  # on one screen; of more, long lists of supported ones are only counted
_LONGEST_LIST = 16  # characters


@attrs.frozen
class _NamedRecipe:
    """One named recipe, after calibration and before it."""

    calibrated: Calibrated
    raw: RecipeRank

    @property
    def outcome(self) -> str:
        if not self.calibrated.errors:
            return "not judged"
        return "ruled out" if self.calibrated.ruled_out else "supported"

    @property
    def power_rms_with_trends(self) -> float | None:
        with_trends = self.calibrated.with_trends
        return None if with_trends is None else with_trends.held_out_power_rms

    @property
    def rpm_rms_with_trends(self) -> float | None:
        with_trends = self.calibrated.with_trends
        return None if with_trends is None else with_trends.held_out_rpm_rms


def earlier_factors(calibrated: Calibrated) -> Factors:
    """The C_P and C_N that the recipe had before this study."""
    correlation = cast(Correlation, calibrated.recipe.choices[Correlation.stage].method)
    return Factors(c_p=correlation.c_p, c_n=correlation.c_n)


def verdict_listings(study: Study, details: bool) -> Iterator[Listing]:
    """The stages, the named recipes and the groups; with `details`, also every slope."""
    verdict = study.verdict
    if verdict is None:
        return
    if verdict.best is not None:
        yield stages_listing(verdict, details)
    yield recipes_listing(study, details)
    if verdict.best is not None and verdict.groups:
        yield groups_listing(verdict.groups, earlier_factors(verdict.best))
    if details and verdict.trends:
        yield trends_listing(verdict.trends)


def stages_listing(verdict: Verdict, details: bool) -> Listing:
    """The methods of each stage, for a verdict that has a best recipe."""
    assert verdict.best is not None
    best_methods = verdict.best.recipe.labels()
    methods_tried = sum(len(support.lost) for support in verdict.stages.values())
    names_all = details or methods_tried <= _MOST_NAMED_METHODS
    rows = []
    for stage, support in verdict.stages.items():
        best = best_methods[stage]
        also_supported = [method for method in support.supported if method != best]
        supported_cell = ", ".join(also_supported) or "–"
        if not names_all and len(also_supported) > 1 and len(supported_cell) > _LONGEST_LIST:
            supported_cell = f"{len(also_supported)} others"
        ruled_out = [
            f"{method}†" if method in support.unphysical else method for method in support.ruled_out
        ]
        cells = [stage, best, supported_cell, ", ".join(ruled_out) or "–"]
        rows.append([_with_rounded_options(cell) for cell in cells])

    sentences = []
    if details:
        sentences.append(
            "Ruled out: with its best partners and its own C_P and C_N, it loses to the stage's "
            "leader in nearly all resampled fleets, with trends and without. Supported means only "
            "that it does not. The best recipe is the plainest of many that do about as well."
        )
    if any(support.unphysical for support in verdict.stages.values()):
        sentences.append("† Unphysical on some ship with any partners.")
    headers = ["stage", "best recipe", "also supported", "ruled out"]
    title = "The verdict" if details else 'The verdict ("supported" means only: not ruled out)'
    return Listing(title, headers, rows, " ".join(sentences), "llll")


def _with_rounded_options(labels: str) -> str:
    """A fitted option has 16 digits, such as c_p=0.9962826051508601."""
    return re.sub(r"(?<==)-?\d+\.\d{9,}", lambda number: f"{float(number[0]):.4g}", labels)


def recipes_listing(study: Study, details: bool) -> Listing:
    """The named recipes, for a study that has trials. Columns without any value are left out."""
    verdict = study.verdict
    assert verdict is not None
    raw_by_name = {standing.name: standing for standing in study.standings}
    rows = [
        _NamedRecipe(recipe, raw_by_name[recipe.name])
        for recipe in verdict.recipes
        if recipe.c_p is not None
    ]
    if verdict.best is None:
        rows.sort(key=lambda row: row.raw.power_rms or 0.0)

    columns = [ListingColumn[_NamedRecipe]("recipe", lambda row: row.calibrated.name)]
    if verdict.best is not None and rows:
        columns.append(ListingColumn("", lambda row: row.outcome))
    if any(row.calibrated.not_judged_on for row in rows):
        columns.append(ListingColumn("hulls", lambda row: row.calibrated.hulls, "d"))
    is_brief = verdict.best is not None and not details
    number_columns = _brief_columns() if is_brief else _number_columns(study)
    for column in number_columns:
        if any(column.value_of(row) is not None for row in rows):
            columns.append(column)
    if is_brief:
        title = "Named recipes, with their rms errors on a new ship [%]"
        notes = [*_note_on_the_choice(verdict), *_reasons(verdict, study.asked)]
        return tabulate(title, rows, columns, "\n".join(notes))
    return tabulate(
        "Named recipes",
        rows,
        columns,
        "\n".join(_recipe_notes(verdict, rows, study.asked, details)),
    )


def _note_on_the_choice(verdict: Verdict) -> Iterator[str]:
    """Why the answer's error is not the one in the row of the same recipe, where that shows."""
    best = verdict.best
    for recipe in verdict.recipes:
        if best is not None and recipe.name == best.name:
            in_table = at_its_best(recipe).held_out_power_rms
            if round(in_table or 0.0, 3) != round(best.held_out_power_rms or 0.0, 3):
                yield "The answer's error differs, because it allows for luck in choosing the best."


def _reasons(verdict: Verdict, names: Collection[str]) -> list[str]:
    """Why these recipes are unphysical or not applicable, with each reason once."""
    names_by_reason: dict[str, list[str]] = {}
    for recipe in verdict.recipes:
        if recipe.reason and recipe.name in names:
            names_by_reason.setdefault(recipe.reason, []).append(recipe.name)
    return [f"{', '.join(alike)}: {reason}" for reason, alike in names_by_reason.items()]


def _recipe_notes(
    verdict: Verdict, rows: Sequence[_NamedRecipe], asked: Sequence[str], details: bool
) -> Iterator[str]:
    explanation = "Errors in %."
    if verdict.hulls > 1:
        explanation += " Held out: each ship is predicted with the C_P and C_N of the others."
    yield explanation
    yield from _note_on_the_choice(verdict)
    names = [recipe.name for recipe in verdict.recipes]
    explained = names if details else [*asked, *(row.calibrated.name for row in rows)]
    yield from _reasons(verdict, explained)
    unexplained = [name for name in names if name not in explained]
    if unexplained:
        yield f"Not applicable: {', '.join(unexplained)}; --details says why."
    if details:
        for row in rows:
            if row.calibrated.not_judged_on:
                cases = ", ".join(row.calibrated.not_judged_on)
                yield f"{row.calibrated.name} is not judged on {cases}."
    if any(row.raw.rank is None and not row.calibrated.not_judged_on for row in rows):
        yield "Without a rank: not in this study, and worse than all that is."


def _factor_columns() -> list[ListingColumn[_NamedRecipe]]:
    return [
        ListingColumn("C_P", lambda row: total_factors(row.calibrated)[0], ".3f"),
        ListingColumn("C_N", lambda row: total_factors(row.calibrated)[1], ".3f"),
    ]


def _brief_columns() -> list[ListingColumn[_NamedRecipe]]:
    return [
        *_factor_columns(),
        ListingColumn("power", lambda row: row.calibrated.held_out_power_rms, "%"),
        ListingColumn("rpm", lambda row: row.calibrated.held_out_rpm_rms, "%"),
        ListingColumn("with trends: power", lambda row: row.power_rms_with_trends, "%"),
        ListingColumn("rpm", lambda row: row.rpm_rms_with_trends, "%"),
    ]


def _number_columns(study: Study) -> list[ListingColumn[_NamedRecipe]]:
    return [
        *_factor_columns(),
        ListingColumn("held out:\npower rms", lambda row: row.calibrated.held_out_power_rms, "%"),
        ListingColumn("rpm\nrms", lambda row: row.calibrated.held_out_rpm_rms, "%"),
        ListingColumn("with trends:\npower rms", lambda row: row.power_rms_with_trends, "%"),
        ListingColumn("rpm\nrms", lambda row: row.rpm_rms_with_trends, "%"),
        ListingColumn("raw:\npower rms", lambda row: row.raw.power_rms, "%"),
        ListingColumn("power\nbias", lambda row: row.raw.power_bias, "+%"),
        ListingColumn("rpm\nrms", lambda row: row.raw.rpm_rms, "%"),
        ListingColumn("rpm\nbias", lambda row: row.raw.rpm_bias, "+%"),
        ListingColumn(f"raw rank\nof {study.distinct_results:,}", lambda row: row.raw.rank, ","),
    ]


def verdict_sheets(verdict: Verdict | None) -> dict[str, Records]:
    if verdict is None:
        return {}
    return {
        "verdict": [] if verdict.best is None else _method_records(verdict),
        "calibrated": [_recipe_record(recipe) for recipe in best_and_named(verdict)],
        "contests": _contest_records(verdict),
        **factor_sheets(verdict.trends, verdict.groups, verdict.outlier_errors),
    }


def _method_records(verdict: Verdict) -> Records:
    records = []
    for stage, support in verdict.stages.items():
        for method in (*support.supported, *support.ruled_out):
            share = support.lost[method]
            outcome = "ruled_out" if method in support.ruled_out else "supported"
            records.append(
                {"stage": stage, "method": method, "verdict": outcome, "share_lost": share}
            )
    return records


def _recipe_record(recipe: Calibrated) -> Document:
    """Each stage gets a column, in place of the one that would hold the whole recipe."""
    figures = {key: value for key, value in recipe.to_dict().items() if key not in _NESTED_KEYS}
    return {**figures, **recipe.recipe.labels()}


def _contest_records(verdict: Verdict) -> Records:
    records = []
    for contest in verdict.contests:
        names = {"first": contest.first, "second": contest.second, "winner": contest.winner}
        differences = {"overall": contest.overall, "power": contest.power, "rpm": contest.rpm}
        differences["overall_with_trends"] = contest.overall_with_trends
        for error, difference in differences.items():
            if difference is not None:
                records.append({**names, "error": error, **difference.to_dict()})
    return records
