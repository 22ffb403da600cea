"""A study as the sheets of a workbook. CSV has the first sheet."""

from towtank.output.formats import flattened
from towtank.output.view import Document, Records
from towtank.output.views.ranking import ranking_sheet
from towtank.output.views.verdict.tables import verdict_sheets
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.export.document import StudyDict
from towtank_core.study.ranking.rows import Rows
from towtank_core.study.result import Study
from towtank_core.study.spread import QUANTILES


def study_sheets(study: Study, document: StudyDict, ranking: Rows | None) -> dict[str, Records]:
    """The sheets that have any rows. Most hold the same records as the JSON `document`."""
    wakes = document["wakes"]
    about = {
        "combinations": document["combinations"],
        "within_uncertainty": document["within_uncertainty"],
        "leave_one_out": document["leave_one_out"],
        "provenance": document["provenance"],
        "wakes_by": None if wakes is None else wakes["recipe"],
    }
    shares = study.influence.stages | study.influence.interactions
    sheets: dict[str, Records] = {
        "ranking": [] if ranking is None else ranking_sheet(ranking),
        "spread": [record for case in study.cases for record in spread_records(case)],
        **verdict_sheets(study.verdict),
        "recipes": document["recipes"],
        "errors": document["errors"],
        "wakes": [] if wakes is None else wakes["points"],
        "residuals": _residual_records(study),
        "influence": [{"stage": name, "share_of_variance": shares[name]} for name in shares],
        "effects": _effect_records(study),
        "excluded": [
            *document["not_applicable"],
            *document["failures"],
            *document["inconsistent_methods"],
            *document["failed_cases"],
        ],
        "warnings": document["warnings"],
        "cases": _case_records(document),
        "references": document["references"],
        "about": flattened(about),
    }
    return {name: records for name, records in sheets.items() if records}


def spread_records(study: CaseStudy) -> Records:
    """A record for each speed, with keys such as "rpm_median" and "consistent_rpm_median"."""
    summary = study.summary
    quantities = summary.band.in_user_units()
    if summary.unflagged_band is not None:
        for name, values in summary.unflagged_band.in_user_units().items():
            quantities[f"consistent_{name}"] = values
    records = []
    for column, knots in enumerate(summary.band.knots):
        record: dict[str, str | float] = {"case": study.case.name, "speed_knots": knots}
        for name, values in quantities.items():
            for level, value in zip(QUANTILES, values[:, column].tolist(), strict=True):
                record[f"{name}_{level}"] = value
        records.append(record)
    return records


def _case_records(document: StudyDict) -> Records:
    records: list[Document] = []
    for case in document["cases"]:
        labels = {f"labels.{name}": value for name, value in case["labels"].items()}
        described = {"name": case["name"], "source": case["source"], "notes": case["notes"]}
        records.append({**described, "hull": case["hull"], **labels})
    return records


def _residual_records(study: Study) -> Records:
    records: list[Document] = []
    for case_study, score in zip(study.cases, study.residuals(), strict=study.has_trials):
        records += [{"case": case_study.case.name, **point} for point in score.points]
    return records


def _effect_records(study: Study) -> Records:
    records: list[Document] = []
    for stage, effects in study.influence.effects.items():
        for method, effect in effects.items():
            records.append({"stage": stage, "method": method, "mean_effect": effect})
    return records
