"""One HTML file that needs nothing else: figures, tables, warnings, notes and sources."""

import base64
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from towtank.output.figures.drawing import Panel, draw, write_figure
from towtank.output.figures.fits import fit_panels
from towtank.output.figures.power import case_panels, influence_panels, prediction_panels
from towtank.output.files import write_whole
from towtank.output.view import Listing, inert
from towtank.output.views import study as study_view
from towtank.output.views.prediction import describe_recipe, prediction_view
from towtank_core import STAGES, TowtankError
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.prediction.result import Prediction, predict
from towtank_core.stages.low_speed import PowerLawFit
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.result import Study
from towtank_core.trials.scoring import MEASURES

_RANKING_BYTES = 2_500_000
_RANKING_ROWS = 40_000
_SHOWN_ROWS = 25
_DRAWN_CASES = 4
_MOST_NOTICES = 200


@attrs.frozen
class Section:
    title: str
    parts: Sequence[Panel | Listing | str]
    has_ranking: bool = False


def save_plot(result: Prediction | Study, path: str | Path) -> None:
    """Draw a prediction or a study as PNG, SVG or PDF, by the name's ending."""
    if isinstance(result, Prediction):
        cases, panels = [result.case], prediction_panels(result)
    else:
        best, drawn = _best(result), result.cases[:_DRAWN_CASES]
        cases, panels = [one.case for one in result.cases], []
        for one in drawn:
            own = case_panels(result, one, best)
            panels += [attrs.evolve(p, title=one.case.name) for p in own] if len(cases) > 1 else own
        panels += influence_panels(result)
    title = (
        cases[0].name
        if len(cases) == 1
        else f"{min(len(cases), _DRAWN_CASES)} of {len(cases)} cases"
    )
    write_figure(Path(path), panels, title, " ".join(dict.fromkeys(case.notes for case in cases)))


def save_report(result: Prediction | Study, path: str | Path) -> None:
    """Write a prediction or a study as one HTML file that works offline."""
    page = _prediction_page(result) if isinstance(result, Prediction) else _study_page(result)
    write_whole(Path(path), page)


def _best(study: Study) -> Recipe | None:
    return study.ranking(1)[0].recipe if study.has_trials else None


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
    lead = describe_recipe(prediction.recipe)
    return _page(
        lead,
        sections,
        view.notices,
        [view.document["case"]],
        prediction.recipe.grid(),
        prediction.provenance,
    )


def _study_page(study: Study) -> str:
    document, best, fleet = study.to_dict(1), _best(study), len(study.cases) > 1
    drawn = list(zip(study.cases, document["cases"], strict=True))[:_DRAWN_CASES]
    sections = [
        Section(
            one.case.name if fleet else "Power and revolutions",
            [
                *case_panels(study, one, best),
                *([study_view.best_listing(case)] if best else []),
                study_view.spread_listing(case),
            ],
        )
        for one, case in drawn
    ]
    if len(drawn) < len(study.cases):
        sections.append(
            Section("", [f"Only the first {len(drawn)} cases are drawn; all are ranked."])
        )
    sections.append(
        Section(
            "What matters",
            [
                *influence_panels(study),
                attrs.evolve(study_view.influence_listing(document), title=""),
            ],
        )
    )
    if best:
        held_out = [study_view.fleet_listing(document)] if fleet else []
        sections.append(
            Section("Ranking", [study_view.standings_listing(document), *held_out], True)
        )
    for one, _ in drawn:
        sections.append(
            Section(
                "The model tests" + f": {one.case.name}" * fleet, _model_tests(study, one, best)
            )
        )
    if excluded := study.not_applicable[:_MOST_NOTICES]:
        sections.append(
            Section("Not applicable", [study_view.exclusions_listing("", excluded, fleet)])
        )
    notices = list(study_view.notices(study))
    ranking = _ranking_data(study) if best else None
    return _page(
        study_view.headline(document),
        sections,
        notices,
        document["cases"],
        study.grid,
        study.provenance,
        ranking,
    )


def _model_tests(study: Study, one: CaseStudy, best: Recipe | None) -> list[Panel | str]:
    # Prohaska's is the plot that a reader expects, so the recipes with a plain power law lead.
    named = sorted(
        study.recipes.values(),
        key=lambda r: not isinstance(r.choices["form_factor"].method, PowerLawFit),
    )
    for recipe in filter(None, (best, *named)):
        with suppress(TowtankError):
            return [describe_recipe(recipe), *fit_panels(predict(one.prepared, recipe), named)]
    return ["No named recipe works on this case; `towtank predict --report` draws any other."]


def _ranking_data(study: Study) -> dict[str, Any]:
    """Rows as [rank, flags, identical, 4 errors in %, and for each stage its methods' numbers]."""
    methods = {stage: [choice.label for choice in study.grid[stage]] for stage in STAGES}
    rows = []
    for row in study.ranking(_RANKING_ROWS):
        errors = [
            None if (e := getattr(row, name)) is None else round(100 * e, 2) for name in MEASURES
        ]
        numbers = [
            [
                methods[stage].index(one)
                for one in dict.fromkeys([label, *row.alternatives.get(stage, ())])
            ]
            for stage, label in row.recipe.labels().items()
        ]
        rows.append(
            [
                row.rank,
                study_view.flags_of(note.kind for note in row.warnings),
                row.identical,
                *errors,
                *numbers,
            ]
        )
    while len(json.dumps(rows, separators=(",", ":"))) > _RANKING_BYTES:
        del rows[len(rows) * 9 // 10 :]
    return {"methods": methods, "rows": rows, "total": study.distinct_results, "shown": _SHOWN_ROWS}


def _image(panel: Panel) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(draw([panel], "svg")).decode()


def _page(
    lead: str,
    sections: Iterable[Section],
    notices: Sequence[str],
    cases: Sequence[Mapping[str, str]],
    grid: Grid,
    provenance: Mapping[str, Any],
    ranking: Mapping[str, Any] | None = None,
) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("towtank", "templates/report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["image"] = _image
    environment.tests["panel"] = lambda part: isinstance(part, Panel)
    sources = [
        [f"{stage}={choice.label}", choice.method.source, choice.method.standing]
        for stage in STAGES
        for choice in grid[stage]
    ]
    more = [f"and {len(notices) - _MOST_NOTICES} more"] if len(notices) > _MOST_NOTICES else []
    page = environment.get_template("report.html").render(
        title=cases[0]["name"] if len(cases) == 1 else f"A fleet of {len(cases)} cases",
        lead=lead,
        sections=sections,
        ranking=ranking,
        flag_key=study_view.FLAG_KEY,
        notices=[*notices[:_MOST_NOTICES], *more],
        cases=cases,
        sources=Listing("", ["method", "source", "standing"], sources, align="lll"),
        provenance=provenance,
    )
    return inert(page)
