"""The data on which a study's page sorts, filters and draws by itself."""

import base64
import json
from collections.abc import Mapping, Sequence
from typing import NotRequired, TypeAlias, TypedDict

import numpy as np

from towtank.output.figures.power import band_curve, figure_labels
from towtank.output.views.ranking import flags_of
from towtank_core import KNOT, STAGES, Array
from towtank_core.chain.recipe import Grid
from towtank_core.numerics.arrays import Indices
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.error_table import ratios_at
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.ranking.rows import Row
from towtank_core.study.result import Study
from towtank_core.study.spread import QUANTILES

_MOST_RANKING_BYTES = 2_000_000
_MOST_RANKING_ROWS = 40_000
_MOST_DRAWN_NUMBERS = 450_000  # two for each row and trial point, at under 3 bytes each
_SHOWN_ROWS = 25
_BAND_ENDS = [list(QUANTILES).index(level) for level in ("p05", "p95")]

PageRow: TypeAlias = list[float | str | list[int] | None]
"""The rank, the flags, the count of identical results, five errors in %, and for each stage the
numbers of its methods, with the shown one first."""


class BandData(TypedDict):
    of: str
    knots: list[float]
    power: list[list[float]]
    rpm: list[list[float]]


class ShipData(TypedDict):
    """A case without trials has only its band.

    Attributes:
        base: The power and rpm at the trial points, of which `logs` gives each row's multiples.
        without_rpm: The numbers of the trial points whose rpm was not measured.
    """

    name: str
    labels: tuple[str, str]
    repeats: bool
    band: BandData
    knots: NotRequired[list[float]]
    measured: NotRequired[dict[str, bool]]
    without_rpm: NotRequired[list[int]]
    base: NotRequired[dict[str, list[float]]]
    logs: NotRequired[dict[str, str]]


class PageData(TypedDict):
    methods: dict[str, list[str]]
    rows: list[PageRow]
    total: int | None
    shown: int
    picked: int
    calibrated: bool
    ships: list[ShipData]


def page_data(study: Study, by: RankBy) -> PageData:
    labels = {}
    for stage in STAGES:
        labels[stage] = [choice.label for choice in study.grid[stage]]
    trial_points = sum(len(case.trials.V) for case in study.cases if case.trials)
    drawable_rows = max(_MOST_DRAWN_NUMBERS // max(2 * trial_points, 1), 1)
    ranking = study.ranking(min(_MOST_RANKING_ROWS, drawable_rows), by)

    method_numbers = [_method_numbers(row, labels) for row in ranking]
    rows = list(map(_page_row, ranking, method_numbers))
    while len(json.dumps(rows, separators=(",", ":"))) > _MOST_RANKING_BYTES:
        del rows[len(rows) * 9 // 10 :]
    places = np.array([_shown_methods(numbers) for numbers in method_numbers[: len(rows)]])
    return {
        "methods": labels,
        "rows": rows,
        "total": study.distinct_results,
        "shown": _SHOWN_ROWS,
        "picked": _place_of_best(study, ranking[: len(rows)]),
        "calibrated": by == "calibrated",
        "ships": [_ship_data(case, study.grid, places) for case in study.cases],
    }


def _place_of_best(study: Study, ranking: Sequence[Row]) -> int:
    """The row that is drawn at first: the best recipe's if the ranking has it, or else the top."""
    if study.verdict is None or study.verdict.best is None:
        return 0
    best_methods = study.verdict.best.recipe.labels()
    for place, row in enumerate(ranking):
        if all(
            best_methods[stage] in (method, *row.alternatives.get(stage, ()))
            for stage, method in row.recipe.labels().items()
        ):
            return place
    return 0


def _method_numbers(row: Row, labels: Mapping[str, Sequence[str]]) -> list[list[int]]:
    numbers = []
    for stage, shown_label in row.recipe.labels().items():
        row_labels = dict.fromkeys([shown_label, *row.alternatives.get(stage, ())])
        numbers.append([labels[stage].index(label) for label in row_labels])
    return numbers


def _shown_methods(method_numbers: Sequence[Sequence[int]]) -> list[int]:
    return [numbers[0] for numbers in method_numbers]


def _page_row(row: Row, method_numbers: Sequence[list[int]]) -> PageRow:
    errors = (row.power_rms, row.power_bias, row.rpm_rms, row.rpm_bias, row.calibrated_error)
    percentages = [None if error is None else round(100 * error, 2) for error in errors]
    flags = flags_of(note.kind for note in row.warnings)
    return [row.rank, flags, row.identical, *percentages, *method_numbers]


def _ship_data(study: CaseStudy, grid: Grid, places: Indices) -> ShipData:
    band = study.summary.unflagged_band or study.summary.band
    curve = band_curve(study.case, band, _BAND_ENDS)
    ship: ShipData = {
        "name": study.case.name,
        "labels": figure_labels(study.case, study.has_propulsion),
        "repeats": bool(study.repeats),
        "band": {
            "of": "consistent" if study.summary.unflagged_band else "all",
            "knots": _rounded(curve.knots),
            "power": [_rounded(end) for end in curve.power],
            "rpm": [_rounded(end) for end in curve.second],
        },
    }
    trials = study.trials
    if trials is None:
        return ship
    power_ratios, revolutions = ratios_at(study, grid, places)
    measured = np.full(len(trials.V), np.nan) if trials.n is None else trials.n
    base_revolutions = np.where(np.isnan(measured), revolutions[0], measured)
    ship["knots"] = _rounded(trials.V / KNOT)
    ship["measured"] = {"power": True, "rpm": trials.n is not None}
    ship["without_rpm"] = np.flatnonzero(np.isnan(measured)).tolist()
    ship["base"] = {"power": _rounded(trials.power / 1e3), "rpm": _rounded(base_revolutions * 60)}
    ship["logs"] = {"power": _packed(power_ratios), "rpm": _packed(revolutions / base_revolutions)}
    return ship


def _rounded(values: Array) -> list[float]:
    return list(values.round(3).tolist())


def _packed(ratios: Array) -> str:
    """Logarithms in steps of 0.0002, as 16-bit integers; that spans a factor of 700 each way."""
    steps = (5000 * np.log(ratios)).round().astype("<i2")
    return base64.b64encode(steps.tobytes()).decode()
