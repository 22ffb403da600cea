"""The verdict of a study, in tables."""

import attrs

from towtank.output.view import Document, Listing, ListingColumn, Records, tabulate
from towtank_core.study.ranking.named import RecipeRank
from towtank_core.study.result import Study
from towtank_core.study.verdict.calibrated import Calibrated, total_factors
from towtank_core.study.verdict.result import Verdict, best_and_named

_NESTED_KEYS = ("recipe", "not_judged_on", "with_trends")


@attrs.frozen
class _NamedRecipe:
    """One named recipe, after calibration and before it."""

    calibrated: Calibrated
    raw: RecipeRank

    @property
    def outcome(self) -> str:
        return "ruled out" if self.calibrated.ruled_out else "supported"


def stages_listing(verdict: Verdict) -> Listing:
    """The methods of each stage, for a verdict that has a best recipe."""
    assert verdict.best is not None
    best_methods = verdict.best.recipe.labels()
    rows = []
    for stage, support in verdict.stages.items():
        best = best_methods[stage]
        also_supported = [method for method in support.supported if method != best]
        ruled_out = [
            f"{method}†" if method in support.unphysical else method for method in support.ruled_out
        ]
        rows.append([stage, best, ", ".join(also_supported) or "–", ", ".join(ruled_out) or "–"])
    caption = (
        "Ruled out: with its best partners and its own C_P and C_N, it loses to the stage's "
        "leader in nearly all resampled fleets. Supported means only that it does not. The best "
        "recipe is one of many that do about as well."
    )
    if any(support.unphysical for support in verdict.stages.values()):
        caption += " † Unphysical on some ship with any partners."
    headers = ["stage", "best recipe", "also supported", "ruled out"]
    return Listing("The verdict", headers, rows, caption, "llll")


def recipes_listing(study: Study) -> Listing:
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
    for column in _number_columns(study):
        if any(column.value_of(row) is not None for row in rows):
            columns.append(column)

    explanation = "Errors in %."
    if verdict.cases > 1:
        explanation += " Held out: each ship is predicted with the C_P and C_N of the others."
    reasons = [f"{recipe.name}: {recipe.reason}" for recipe in verdict.recipes if recipe.reason]
    if any(row.raw.rank is None for row in rows):
        reasons.append("Without a rank: not in this study, and worse than all that is.")
    return tabulate("Named recipes", rows, columns, "\n".join([explanation, *reasons]))


def _number_columns(study: Study) -> list[ListingColumn[_NamedRecipe]]:
    return [
        ListingColumn("C_P", lambda row: total_factors(row.calibrated)[0], ".3f"),
        ListingColumn("C_N", lambda row: total_factors(row.calibrated)[1], ".3f"),
        ListingColumn("held out:\npower rms", lambda row: row.calibrated.held_out_power_rms, "%"),
        ListingColumn("rpm\nrms", lambda row: row.calibrated.held_out_rpm_rms, "%"),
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
        for error, difference in differences.items():
            if difference is not None:
                records.append({**names, "error": error, **difference.to_dict()})
    return records
