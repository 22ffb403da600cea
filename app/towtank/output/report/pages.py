"""What the plot and the report of each result hold."""

from contextlib import suppress
from pathlib import Path

import attrs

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
from towtank.output.files import write_whole
from towtank.output.report.data import page_data
from towtank.output.report.html import Section, page
from towtank.output.view import Listing
from towtank.output.views import study as study_view
from towtank.output.views.prediction import describe_recipe, prediction_view
from towtank.output.views.verdict import answer, recipes_listing, stages_listing
from towtank_core import TowtankError
from towtank_core.prediction.provenance import describe_case, estimated_sections, references
from towtank_core.prediction.result import Prediction, predict, prepared_of
from towtank_core.stages.low_speed import PowerLawFit
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study

_DRAWN_CASES = 4  # a larger fleet is seen ship by ship in the page itself
_MOST_EXCLUSIONS = 200


def save_plot(result: Prediction | Study, path: str | Path) -> None:
    """Draw a prediction or a study as PNG, SVG or PDF, by the name's ending."""
    if isinstance(result, Prediction):
        cases, panels = [result.case], prediction_panels(result)
    else:
        cases, panels = [one.case for one in result.cases], _study_panels(result)
    title = cases[0].name if len(cases) == 1 else f"A fleet of {len(cases)} cases"
    write_figure(
        Path(path),
        panels,
        title,
        " ".join(dict.fromkeys(describe_case(case)["notes"] for case in cases)),
    )


def _study_panels(study: Study) -> list[Panel]:
    if study.verdict is not None and study.verdict.best is not None:
        document = study.to_dict(1)
        return [*verdict_panels(document), *error_panels(document)[:2]]
    if study.has_trials and len(study.cases) > _DRAWN_CASES:
        return [*error_panels(study.to_dict(1))[:2], *influence_panels(study)]
    panels = [
        attrs.evolve(panel, title=one.case.name) if len(study.cases) > 1 else panel
        for one in study.cases[:_DRAWN_CASES]
        for panel in case_panels(study, one)
    ]
    return [*panels, *influence_panels(study)]


def save_report(result: Prediction | Study, path: str | Path) -> None:
    """Write a prediction or a study as one HTML file that works offline."""
    text = _prediction_page(result) if isinstance(result, Prediction) else _study_page(result)
    write_whole(Path(path), text)


def _prediction_page(prediction: Prediction) -> str:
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
    return page(
        lead,
        sections,
        view.notices,
        [view.document["case"]],
        references(prediction.recipe.grid(), [prepared_of(prediction)]),
        prediction.provenance,
    )


def _study_page(study: Study) -> str:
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
    return page(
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
