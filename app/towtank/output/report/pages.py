"""What the plot and the report of each kind of result hold."""

from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

import attrs

from towtank.api.arguments.selection import registry_or_installed
from towtank.api.calibrate import Calibration
from towtank.api.trials import TrialResult
from towtank.output.figures.calibration import calibration_panels
from towtank.output.figures.drawing import Panel, write_figure
from towtank.output.figures.fits import fit_panels
from towtank.output.figures.power import prediction_panels
from towtank.output.figures.trials import trial_panels
from towtank.output.files import write_whole
from towtank.output.report.html import Page, Section, as_html, title_of
from towtank.output.report.study_page import study_page, study_panels, study_sections
from towtank.output.report.template import ReportTemplate
from towtank.output.view import Listing, Records
from towtank.output.views import calibration as calibration_views
from towtank.output.views.prediction import explanation_listings, prediction_view
from towtank.output.views.trials import contract_sentences, trials_view
from towtank_core import InputError
from towtank_core.prediction.provenance import describe_case, estimated_sections, references
from towtank_core.prediction.result import Prediction, prepared_of, recipe_as_run
from towtank_core.speed_trial.document import TrialDict
from towtank_core.study.result import Study
from towtank_plugins import Registry

Drawable: TypeAlias = Prediction | Study | Calibration | TrialResult | TrialDict

_Result = TypeVar("_Result")


def save_plot(result: Drawable, path: str | Path) -> None:
    """Draw a prediction, study, calibration or trial as PNG, SVG or PDF, by the name's ending."""
    plot = _presentation_of(result, "save_plot").plot(result)
    distinct_notes = dict.fromkeys(case["notes"] for case in plot.cases)
    write_figure(Path(path), plot.panels, title_of(plot.cases), " ".join(distinct_notes))


def save_report(
    result: Drawable,
    path: str | Path,
    *,
    template: str | PathLike[str] | None = None,
    logo: str | PathLike[str] | None = None,
    registry: Registry | None = None,
) -> None:
    """Write a prediction, study, calibration or trial as one HTML file that works offline.

    Args:
        template: A Jinja file that extends "report.html", or the name of a plugin's house style.
        logo: A PNG, JPEG or SVG file.
    """
    loaded = ReportTemplate.load(template, logo, lambda: registry_or_installed(registry))
    write_report(result, Path(path), loaded)


def sections_of(result: Drawable, function_name: str) -> Sequence[Section]:
    """The sections of the result's report."""
    presentation = _presentation_of(result, function_name)
    if isinstance(result, Study):  # the data of its whole page are slow to gather
        return study_sections(result)
    return presentation.page(result).sections


def write_report(result: Drawable, path: Path, template: ReportTemplate) -> None:
    page = _presentation_of(result, "save_report").page(result)
    write_whole(path, as_html(page, template))


@attrs.frozen
class _Plot:
    """The panels of a figure, and the described cases that give its title and its footnote."""

    panels: Sequence[Panel]
    cases: Records


@attrs.frozen
class _Presentation(Generic[_Result]):
    """How one kind of result is drawn, and how it is reported."""

    kind: type[_Result]
    plot: Callable[[_Result], _Plot]
    page: Callable[[_Result], Page]


def _presentation_of(result: object, function_name: str) -> _Presentation[Any]:
    for presentation in _PRESENTATIONS:
        if isinstance(result, presentation.kind):
            return presentation
    kind = type(result).__name__
    cure = "give it what `predict`, `compare`, `calibrate` or `trials` returns"
    if kind == "Dataset":  # by name, since xarray is slow to import
        cure = (
            "a loaded study holds the numbers but not the cases, so run `compare` again, or plot "
            "it with xarray"
        )
    raise InputError(f"{function_name} cannot draw a {kind}; {cure}")


def _listings_among(blocks: Iterable[Listing | str]) -> list[Listing]:
    return [block for block in blocks if isinstance(block, Listing)]


def _prediction_plot(prediction: Prediction) -> _Plot:
    return _Plot(prediction_panels(prediction), [describe_case(prediction.case)])


def _prediction_page(prediction: Prediction) -> Page:
    view = prediction_view(prediction)
    lead = "\n".join([*view.context[1:], estimated_sections(prediction.case)])
    return Page(
        lead=lead.strip(),
        sections=[
            Section("Prediction", [*prediction_panels(prediction), *_listings_among(view.blocks)]),
            Section("The model tests", fit_panels(prediction, ())),
            Section("Every step", explanation_listings(prediction, prediction.explain())),
        ],
        notices=view.notices,
        cases=[describe_case(prediction.case)],
        references=references(recipe_as_run(prediction).grid(), [prepared_of(prediction)]),
        provenance=prediction.provenance,
    )


def _study_plot(study: Study) -> _Plot:
    cases = [describe_case(case_study.case) for case_study in study.cases]
    return _Plot(study_panels(study), cases)


def _calibration_plot(calibration: Calibration) -> _Plot:
    return _Plot(calibration_panels(calibration), calibration.to_dict()["cases"])


def _calibration_page(calibration: Calibration) -> Page:
    view, document = calibration_views.calibration_view(calibration), calibration.to_dict()
    return Page(
        lead=calibration_views.answer(calibration),
        sections=[Section("", [*calibration_panels(calibration), *_listings_among(view.blocks)])],
        notices=view.notices,
        cases=document["cases"],
        references=document["references"],
        provenance=document["provenance"],
    )


def _trial_plot(result: TrialResult) -> _Plot:
    return _Plot(trial_panels(result.analysis), [result.analysis.description])


def _trial_page(result: TrialResult) -> Page:
    analysis = result.analysis
    view = trials_view(analysis)
    lead = [
        *contract_sentences(analysis),
        "A speed trial, reduced to ideal conditions. It claims conformity to no standard.",
    ]
    # The hashes are those of the runs, of the trial file if there is one, and of each case.
    hashes = analysis.provenance["input_sha256"]
    case_hashes = hashes[len(hashes) - len(analysis.cases) :]
    return Page(
        lead="\n".join(lead),
        sections=[Section("", [*trial_panels(analysis), *_listings_among(view.blocks)])],
        notices=view.notices,
        cases=[analysis.description, *analysis.cases],
        references=analysis.references,
        provenance={**analysis.provenance, "input_sha256": [hashes[0], *case_hashes]},
        title=analysis.description["name"],
    )


_PRESENTATIONS: tuple[_Presentation[Any], ...] = (
    _Presentation(Prediction, _prediction_plot, _prediction_page),
    _Presentation(Study, _study_plot, study_page),
    _Presentation(Calibration, _calibration_plot, _calibration_page),
    _Presentation(TrialResult, _trial_plot, _trial_page),
)
