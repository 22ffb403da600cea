"""What the plot and the report of a study hold."""

from contextlib import suppress

import attrs

from towtank.output.figures.drawing import Panel
from towtank.output.figures.fits import fit_panels
from towtank.output.figures.power import case_panels
from towtank.output.figures.study import (
    error_panels,
    factor_panels,
    has_trial_rpm,
    influence_panels,
    ranking_panel,
    strip_panel,
    verdict_panels,
)
from towtank.output.figures.wakes import wake_panels
from towtank.output.report.data import page_data
from towtank.output.report.html import Page, Section
from towtank.output.view import Listing, Records
from towtank.output.views.prediction import describe_recipe
from towtank.output.views.study import (
    cases_listing,
    exclusions_listing,
    introduce_cases,
    spread_listing,
)
from towtank.output.views.study_notices import notices
from towtank.output.views.verdict.answer import answer
from towtank.output.views.verdict.tables import verdict_listings
from towtank_core import TowtankError
from towtank_core.chain.recipe import Recipe
from towtank_core.prediction.provenance import describe_case
from towtank_core.prediction.result import predict
from towtank_core.stages.low_speed import PowerLawFit
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study, tables_of

_MOST_DRAWN_CASES = 4  # a larger fleet is seen ship by ship, by the page's script
_MOST_EXCLUSIONS = 200


def study_panels(study: Study) -> list[Panel]:
    """The panels of `--plot`: the verdict if there is one, or else what the data allow."""
    if _has_winner(study):
        panels = [*verdict_panels(study), *error_panels(study)[:2]]
    elif study.has_trials and _is_large_fleet(study):
        panels = [*error_panels(study)[:2], *influence_panels(study)]
    else:
        panels = [*_speed_panels(study), *influence_panels(study)]
    if _is_fleet(study) and len(study.grid["wake_scaling"]) > 1:
        panels += wake_panels(tables_of(study).wake_table)
    if study.verdict is not None:  # last, because an odd number would part the pairs above
        panels += factor_panels(study.verdict, only_clear=True)
    return panels


def study_sections(study: Study) -> list[Section]:
    return [
        *_opening_sections(study),
        *_speed_sections(study),
        *_error_sections(study),
        *_wake_sections(study),
        Section("What matters", influence_panels(study)),
        *_interactive_sections(study),
        *_model_test_sections(study),
        *_exclusion_sections(study),
    ]


def study_page(study: Study) -> Page:
    return Page(
        lead=answer(study),
        sections=study_sections(study),
        notices=list(notices(study, details=True)),
        cases=_described_cases(study),
        references=study.to_dict(1)["references"],
        provenance=study.provenance,
        data=page_data(study, "calibrated" if _has_winner(study) else "raw"),
    )


def _described_cases(study: Study) -> Records:
    return [describe_case(case_study.case) for case_study in study.cases]


def _has_winner(study: Study) -> bool:
    return study.verdict is not None and study.verdict.best is not None


def _is_fleet(study: Study) -> bool:
    return len(study.cases) > 1


def _is_large_fleet(study: Study) -> bool:
    return len(study.cases) > _MOST_DRAWN_CASES


def _speed_panels(study: Study) -> list[Panel]:
    panels = []
    for case_study in study.cases[:_MOST_DRAWN_CASES]:
        for panel in case_panels(study, case_study):
            title = case_study.case.name if _is_fleet(study) else panel.title
            panels.append(attrs.evolve(panel, title=title))
    return panels


def _opening_sections(study: Study) -> list[Section]:
    sections = []
    if _is_large_fleet(study):
        _title, *notes = introduce_cases(_described_cases(study))
        sections.append(Section("", notes))
    if study.verdict is None:
        return sections
    sections.append(Section("", list(verdict_listings(study, details=True))))
    if _has_winner(study):
        strips = [strip_panel(study, "rpm")] if has_trial_rpm(study) else []
        sections.append(Section("What the trials support", [*verdict_panels(study), *strips]))
    panels = factor_panels(study.verdict)
    if panels:
        sections.append(Section("How C_P and C_N vary from ship to ship", panels))
    return sections


def _speed_sections(study: Study) -> list[Section]:
    if _is_large_fleet(study):
        return []
    sections = []
    for case_study in study.cases:
        title = case_study.case.name if _is_fleet(study) else "Against speed"
        sections.append(
            Section(title, [*case_panels(study, case_study), spread_listing(case_study)])
        )
    return sections


def _error_sections(study: Study) -> list[Section]:
    if not tables_of(study).error_rows:
        return []
    parts: list[Panel | Listing] = [*error_panels(study)]
    if _has_winner(study):
        parts.append(cases_listing(study))
    else:
        parts += [strip_panel(study, "power"), ranking_panel(study)]
    return [Section("The errors", parts)]


def _wake_sections(study: Study) -> list[Section]:
    wake_table = tables_of(study).wake_table
    if wake_table is None or not _is_fleet(study):
        return []
    panels = wake_panels(wake_table)
    if not panels:
        return []
    methods = wake_table.recipe.labels()
    held = [f"{stage}={method}" for stage, method in methods.items() if stage != "wake_scaling"]
    return [Section("The wake", [*panels, f"With {', '.join(held)}; without C_P and C_N."])]


def _interactive_sections(study: Study) -> list[Section]:
    if study.verdict is not None:
        title = "Ranking, ship by ship" if _is_fleet(study) else "Ranking"
        return [Section(title, [], widgets=("ships.html", "ranking.html"))]
    if _is_large_fleet(study):
        return [Section("Ship by ship", [], widgets=("ships.html",))]
    return []


def _model_test_sections(study: Study) -> list[Section]:
    if _is_large_fleet(study):
        return []
    sections = []
    for case_study in study.cases:
        title = "The model tests"
        if _is_fleet(study):
            title += f": {case_study.case.name}"
        sections.append(Section(title, _model_tests(study, case_study)))
    return sections


def _model_tests(study: Study, case_study: CaseStudy) -> list[Panel | str]:
    """The fits to the model tests, by the first recipe that works on this case."""
    asked = [study.recipes[name] for name in study.asked]
    # Prohaska's is the plot that a reader expects, so the recipes with a plain power law lead.
    named = sorted(study.recipes.values(), key=_fits_power_law, reverse=True)
    for recipe in (*asked, *named):
        with suppress(TowtankError):
            prediction = predict(case_study.prepared, recipe)
            return [describe_recipe(recipe), *fit_panels(prediction, named)]
    return ["No named recipe works on this case; `towtank predict --report` draws any other."]


def _fits_power_law(recipe: Recipe) -> bool:
    return isinstance(recipe.choices["form_factor"].method, PowerLawFit)


def _exclusion_sections(study: Study) -> list[Section]:
    exclusions = study.not_applicable[:_MOST_EXCLUSIONS]
    if not exclusions:
        return []
    return [Section("Not applicable", [exclusions_listing("", exclusions, _is_fleet(study))])]
