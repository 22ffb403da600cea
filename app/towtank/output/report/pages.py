"""What the plot and the report of each result hold."""

from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import attrs

from towtank.api.arguments.selection import registry_or_installed
from towtank.api.calibrate import Calibration
from towtank.api.trials import TrialResult
from towtank.output.figures.calibration import calibration_panels
from towtank.output.figures.drawing import Panel, write_figure
from towtank.output.figures.fits import fit_panels
from towtank.output.figures.power import case_panels, prediction_panels
from towtank.output.figures.study import (
    error_panels,
    influence_panels,
    luck_panel,
    strip_panel,
    verdict_panels,
)
from towtank.output.figures.trials import trial_panels
from towtank.output.figures.wakes import wake_panels
from towtank.output.files import write_whole
from towtank.output.report.data import page_data
from towtank.output.report.html import Page, Section, as_html, title_of
from towtank.output.report.template import ReportTemplate
from towtank.output.view import Listing
from towtank.output.views import study as study_view
from towtank.output.views.calibration import calibration_view
from towtank.output.views.prediction import describe_recipe, prediction_view
from towtank.output.views.trials import trials_view
from towtank.output.views.verdict import answer, recipes_listing, stages_listing
from towtank_core import InputError, TowtankError
from towtank_core.prediction.provenance import describe_case, estimated_sections, references
from towtank_core.prediction.result import Prediction, predict, prepared_of
from towtank_core.speed_trial.document import TrialDict, trial_dict
from towtank_core.stages.low_speed import PowerLawFit
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study
from towtank_plugins import Registry

_DRAWN_CASES = 4  # a larger fleet is seen ship by ship in the page itself
_MOST_EXCLUSIONS = 200


Drawable: TypeAlias = Prediction | Study | Calibration | TrialResult | TrialDict


def save_plot(result: Drawable, path: str | Path) -> None:
    """Draw a prediction, study, calibration or trial as PNG, SVG or PDF, by the name's ending."""
    if isinstance(result, Prediction):
        cases, panels = [describe_case(result.case)], prediction_panels(result)
    elif isinstance(result, Study):
        cases, panels = [describe_case(one.case) for one in result.cases], _study_panels(result)
    elif isinstance(result, Calibration):
        cases, panels = result.to_dict()["cases"], calibration_panels(result)
    elif isinstance(result, TrialResult):
        cases, panels = [result.analysis.description], trial_panels(result.analysis)
    else:
        raise _refusal("save_plot", result)
    notes = " ".join(dict.fromkeys(case["notes"] for case in cases))
    write_figure(Path(path), panels, title_of(cases), notes)


def save_report(
    result: Drawable,
    path: str | Path,
    *,
    template: str | PathLike[str] | None = None,
    logo: str | PathLike[str] | None = None,
    registry: Registry | None = None,
) -> None:
    """Write the same as one HTML file that works offline.

    Args:
        template: A Jinja file that extends "report.html", or the name of a plugin's house style.
        logo: A PNG, JPEG or SVG file.
    """
    write_report(
        result,
        Path(path),
        ReportTemplate.load(template, logo, lambda: registry_or_installed(registry)),
    )


def write_report(result: Drawable, path: Path, template: ReportTemplate) -> None:
    if isinstance(result, Prediction):
        page = _prediction_page(result)
    elif isinstance(result, Study):
        page = _study_page(result)
    elif isinstance(result, Calibration):
        page = _calibration_page(result)
    elif isinstance(result, TrialResult):
        page = _trial_page(result)
    else:
        raise _refusal("save_report", result)
    write_whole(path, as_html(page, template))


def _refusal(function: str, result: object) -> InputError:
    cure = "give it what `predict`, `compare`, `calibrate` or `trials` returns"
    if type(result).__name__ == "Dataset":
        cure = (
            "a loaded study holds the numbers but not the cases, so run `compare` again, or plot "
            "it with xarray"
        )
    return InputError(f"{function} cannot draw a {type(result).__name__}; {cure}")


def _calibration_page(calibration: Calibration) -> Page:
    view = calibration_view(calibration)
    document = view.document
    lead, *blocks = view.blocks
    parts: list[Panel | Listing] = [
        *calibration_panels(calibration),
        *(one for one in blocks if isinstance(one, Listing)),
    ]
    return Page(
        str(lead),
        [Section("", parts)],
        view.notices,
        document["cases"],
        document["references"],
        document["provenance"],
    )


def _study_panels(study: Study) -> list[Panel]:
    document, fleet = study.to_dict(1), len(study.cases) > 1
    wakes = wake_panels(document["wakes"]) if fleet and len(study.grid["wake_scaling"]) > 1 else []
    if study.verdict is not None and study.verdict.best is not None:
        return [*verdict_panels(document), *error_panels(document)[:2], *wakes]
    if study.has_trials and len(study.cases) > _DRAWN_CASES:
        return [*error_panels(document)[:2], *influence_panels(study), *wakes]
    panels = [
        attrs.evolve(panel, title=one.case.name) if fleet else panel
        for one in study.cases[:_DRAWN_CASES]
        for panel in case_panels(study, one)
    ]
    return [*panels, *influence_panels(study), *wakes]


def _trial_page(result: TrialResult) -> Page:
    document = trial_dict(result.analysis)
    view = trials_view(result.analysis)
    texts = [one for one in view.blocks if isinstance(one, str) and one not in view.context]
    parts: list[Panel | Listing] = [
        *trial_panels(result.analysis),
        *(one for one in view.blocks if isinstance(one, Listing)),
    ]
    lead = "\n".join(
        [*texts, "A speed trial, reduced to ideal conditions. It claims conformity to no standard."]
    )
    digests, cases = document["provenance"]["input_sha256"], document["cases"]
    made_from = document["provenance"] | {
        "input_sha256": [digests[0], *digests[len(digests) - len(cases) :]]
    }
    return Page(
        lead,
        [Section("", parts)],
        view.notices,
        [document["trial"], *cases],
        document["references"],
        made_from,
        title=document["trial"]["name"],
    )


def _prediction_page(prediction: Prediction) -> Page:
    view = prediction_view(prediction, explain=True)
    listings = [block for block in view.blocks if isinstance(block, Listing)]
    working = [listing for listing in listings if listing.title == "Calculation"]
    sections = [
        Section(
            "Prediction",
            [*prediction_panels(prediction), *(one for one in listings if one not in working)],
        ),
        Section("The model tests", fit_panels(prediction, ())),
        Section("Every step", working),
    ]
    lead = "\n".join(
        [describe_recipe(prediction.recipe), estimated_sections(prediction.case)]
    ).strip()
    return Page(
        lead,
        sections,
        view.notices,
        [view.document["case"]],
        references(prediction.recipe.grid(), [prepared_of(prediction)]),
        prediction.provenance,
    )


def _study_page(study: Study) -> Page:
    document, fleet = study.to_dict(1), len(study.cases) > 1
    verdict, few = document["verdict"], len(study.cases) <= _DRAWN_CASES
    judged = bool(verdict and verdict["best"])
    drawn = list(zip(study.cases, document["cases"], strict=True)) if few else []
    sections = [] if few else [Section("", study_view.introduce_cases(document["cases"])[1:])]
    if judged:
        sections.append(
            Section(
                "", [stages_listing(verdict), recipes_listing(document), *verdict_panels(document)]
            )
        )
    elif verdict:
        sections.append(Section("", [recipes_listing(document)]))
    for one, case in drawn:
        title = one.case.name if fleet else "Against speed"
        sections.append(Section(title, [*case_panels(study, one), study_view.spread_listing(case)]))
    if document["errors"]:
        strips = [] if judged else [strip_panel(document, "power"), luck_panel(study)]
        cases = [study_view.cases_listing(document)] if judged else []
        sections.append(Section("The errors", [*error_panels(document), *strips, *cases]))
    if fleet and (wakes := wake_panels(document["wakes"])):
        others = ", ".join(
            f"{k}={v}" for k, v in document["wakes"]["recipe"].items() if k != "wake_scaling"
        )
        sections.append(Section("The wake", [*wakes, f"With {others}; without C_P and C_N."]))
    sections.append(Section("What matters", influence_panels(study)))
    if verdict:
        sections.append(
            Section("Ranking" + ", ship by ship" * fleet, [], ("ships.html", "ranking.html"))
        )
    elif not few:
        sections.append(Section("Ship by ship", [], ("ships.html",)))
    for one, _ in drawn:
        sections.append(
            Section("The model tests" + f": {one.case.name}" * fleet, _model_tests(study, one))
        )
    if excluded := study.not_applicable[:_MOST_EXCLUSIONS]:
        sections.append(
            Section("Not applicable", [study_view.exclusions_listing("", excluded, fleet)])
        )
    notices = list(study_view.notices(study))
    data = page_data(study, "calibrated" if judged else "raw")
    return Page(
        answer(document),
        sections,
        notices,
        document["cases"],
        document["references"],
        study.provenance,
        data,
    )


def _model_tests(study: Study, one: CaseStudy) -> list[Panel | str]:
    # Prohaska's is the plot that a reader expects, so the recipes with a plain power law lead.
    named = sorted(
        study.recipes.values(),
        key=lambda r: not isinstance(r.choices["form_factor"].method, PowerLawFit),
    )
    for recipe in (*(study.recipes[name] for name in study.asked), *named):
        with suppress(TowtankError):
            return [describe_recipe(recipe), *fit_panels(predict(one.prepared, recipe), named)]
    return ["No named recipe works on this case; `towtank predict --report` draws any other."]
