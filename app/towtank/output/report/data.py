"""The data on which a study's page sorts, filters and draws by itself."""

import base64
import json
from typing import Any

import numpy as np

from towtank.output.figures.power import band_figures, figure_labels
from towtank.output.views.ranking import flags_of
from towtank_core import KNOT, STAGES, Array
from towtank_core.numerics.arrays import Indices
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.error_table import ratios_at
from towtank_core.study.result import RankBy, Study
from towtank_core.trials.scoring import MEASURES

_RANKING_BYTES = 2_000_000
_RANKING_ROWS = 40_000
_DRAWN_NUMBERS = 450_000  # two for each row and trial point, at under 3 bytes each
_SHOWN_ROWS = 25
_ERRORS = (*MEASURES, "calibrated_error")
_FIRST_STAGE = 3 + len(_ERRORS)


def page_data(study: Study, by: RankBy) -> dict[str, Any]:
    """A row is [rank, flags, identical, 5 errors in %, and for each stage its methods' numbers]."""
    methods = {stage: [choice.label for choice in study.grid[stage]] for stage in STAGES}
    points = sum(len(one.trials.V) for one in study.cases if one.trials)
    rows: list[list[Any]] = []
    for row in study.ranking(min(_RANKING_ROWS, max(_DRAWN_NUMBERS // max(2 * points, 1), 1)), by):
        errors = [
            None if (e := getattr(row, name)) is None else round(100 * e, 2) for name in _ERRORS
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
                flags_of(note.kind for note in row.warnings),
                row.identical,
                *errors,
                *numbers,
            ]
        )
    while len(json.dumps(rows, separators=(",", ":"))) > _RANKING_BYTES:
        del rows[len(rows) * 9 // 10 :]
    places = np.array([[numbers[0] for numbers in row[_FIRST_STAGE:]] for row in rows])
    return {
        "methods": methods,
        "rows": rows,
        "total": study.distinct_results,
        "shown": _SHOWN_ROWS,
        "calibrated": by == "calibrated",
        "ships": [_ship(study, one, places) for one in study.cases],
    }


def _ship(study: Study, one: CaseStudy, places: Indices) -> dict[str, Any]:
    trials, band = one.trials, one.summary.unflagged_band or one.summary.band
    first, second = band_figures(one.case, band, [1, 3])
    ship: dict[str, Any] = {
        "name": one.case.name,
        "labels": figure_labels(one.case, one.has_propulsion),
        "repeats": bool(one.repeats),
        "band": {
            "of": "consistent" if one.summary.unflagged_band else "all",
            "knots": _rounded(band.speed / KNOT),
            "power": _rounded(first),
            "rpm": _rounded(second),
        },
    }
    if trials is None:
        return ship
    power, revolutions = ratios_at(one, study.grid, places)
    rpm = revolutions[0] if trials.n is None else trials.n
    return ship | {
        "knots": _rounded(trials.V / KNOT),
        "measured": {"power": True, "rpm": trials.n is not None},
        "base": {"power": _rounded(trials.power / 1e3), "rpm": _rounded(rpm * 60)},
        "logs": {"power": _packed(power), "rpm": _packed(revolutions / rpm)},
    }


def _rounded(values: Array) -> Any:
    return values.round(3).tolist()


def _packed(ratios: Array) -> str:
    """Logarithms in steps of 0.0002, as 16-bit integers; that spans a factor of 700 each way."""
    return base64.b64encode((5000 * np.log(ratios)).round().astype("<i2").tobytes()).decode()
