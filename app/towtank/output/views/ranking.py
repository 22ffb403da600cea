"""The ranking: as records for a file, and as a listing with each row on one line."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from towtank.output.formats import Columns
from towtank.output.terminal import WIDTH
from towtank.output.view import Listing, ListingColumn
from towtank_core import STAGES, Note
from towtank_core.chain.recipe import option_columns
from towtank_core.notes import warnings_as_dicts
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.ranking.rows import Coded, Row, Rows
from towtank_core.study.result import Study
from towtank_core.trials.scoring import MEASURES

FLAGS = {"double_counting": "D", "off_calibration": "C", "out_of_range": "R", "unphysical": "U"}
FLAG_KEY = "Flags: D double counting, C off calibration, R out of range, U unphysical."
_STAGE_HEADERS = {
    "friction_line": "frict.\nline",
    "form_factor": "form\nfactor",
    "roughness": "rough-\nness",
    "air_and_transom": "air",
    "correlation": "corre-\nlation",
    "propulsion_point": "propul-\nsion",
    "wake_scaling": "wake",
    "propeller_scaling": "prop.\nscaling",
}
_SHORTEST_LABEL = 7

_ShortLabels: TypeAlias = dict[str, dict[str, str]]
"""For each stage, the short form of each label."""


def flags_of(kinds: Iterable[str]) -> str:
    """The letters that stand for these kinds of warning."""
    present = set(kinds)
    return "".join(letter for kind, letter in FLAGS.items() if kind in present)


def ranking_records(rows: Rows) -> Columns:
    """The same records as `Row.to_dict` gives."""
    return Columns(
        {
            "rank": list(range(1, len(rows) + 1)),
            "recipe": Columns(_method_columns(rows), len(rows)),
            **{name: _error_column(rows, name) for name in MEASURES},
            "identical": rows.identical,
            "alternatives": rows.alternatives,
            "warnings": rows.warnings.map(warnings_as_dicts),
            "calibrated_error": _error_column(rows, "calibrated_error"),
        },
        len(rows),
    )


def ranking_sheet(rows: Rows) -> Columns:
    """Flat records, with a column for each stage and for each option that the grid varies."""
    methods = _method_columns(rows)
    options = {}
    for stage in STAGES:
        for name, value_by_label in option_columns({stage: rows.grid[stage]}).items():
            options[name] = methods[stage].map(value_by_label.get)
    calibrated = {}
    if "calibrated_error" in rows.errors:
        calibrated["calibrated_error"] = rows.errors["calibrated_error"]
    return Columns(
        {
            "rank": list(range(1, len(rows) + 1)),
            **methods,
            **options,
            **{name: _error_column(rows, name) for name in MEASURES},
            "identical": rows.identical,
            "warnings": _warning_kinds(rows.warnings),
            **calibrated,
        },
        len(rows),
    )


def _error_column(rows: Rows, name: str) -> list[float] | Coded[None]:
    if name in rows.errors:
        return rows.errors[name]
    return Coded([None], np.zeros(len(rows), dtype=np.intp))


def _method_columns(rows: Rows) -> dict[str, Coded[str]]:
    columns = {}
    for stage, numbers in zip(STAGES, rows.places, strict=True):
        columns[stage] = Coded([choice.label for choice in rows.grid[stage]], numbers)
    return columns


def _warning_kinds(warnings: Coded[tuple[Note, ...]]) -> Coded[str]:
    texts = [" ".join(dict.fromkeys(note.kind for note in notes)) for notes in warnings.values]
    distinct_texts, codes = np.unique(texts, return_inverse=True)
    return Coded(distinct_texts.tolist(), codes[warnings.codes])


def ranking_listing(study: Study, rows: Sequence[Row], rank_by: RankBy) -> Listing:
    """A column for each stage in which the rows differ. Long labels are shortened to fit."""
    recipes = [row.recipe.labels() for row in rows]
    varied: dict[str, list[str]] = {}
    held = []
    for stage in STAGES:
        labels = list(dict.fromkeys(recipe[stage] for recipe in recipes))
        if len(labels) > 1:
            varied[stage] = labels
        else:
            held.append(f"{stage}={labels[0]}")

    rank_column: ListingColumn[Row] = ListingColumn("#", attrgetter("rank"), "d")
    score_columns = [*_error_columns(rank_by), ListingColumn("flags", _flags_cell)]
    taken = sum(_width(column, rows) + 1 for column in (rank_column, *score_columns))
    short_labels = _fit_labels(varied, WIDTH + 1 - taken)

    headers = [rank_column.header, *map(_STAGE_HEADERS.__getitem__, varied)]
    headers += [column.header for column in score_columns]
    cells = []
    for row, recipe in zip(rows, recipes, strict=True):
        methods = [short_labels[stage][recipe[stage]] for stage in varied]
        scores = [column.cell(row) for column in score_columns]
        cells.append([rank_column.cell(row), *methods, *scores])

    title = "Ranking by raw rms power error"
    if rank_by == "calibrated":
        title = "Ranking by the error left after C_P and C_N"
    caption = [*_key_lines(rows, held, short_labels), _how_to_read(study, rank_by)]
    return Listing(title, headers, cells, "\n".join(caption), f"r{'l' * len(varied)}rrrl", gap=1)


def _error_columns(rank_by: RankBy) -> list[ListingColumn[Row]]:
    power: ListingColumn[Row] = ListingColumn("P\nrms", attrgetter("power_rms"), "%")
    rpm: ListingColumn[Row] = ListingColumn("n\nrms", attrgetter("rpm_rms"), "%")
    if rank_by == "calibrated":
        return [ListingColumn("calib.\nerror", attrgetter("calibrated_error"), "%"), power, rpm]
    return [power, ListingColumn("P\nbias", attrgetter("power_bias"), "+%"), rpm]


def _flags_cell(row: Row) -> str:
    flags = flags_of(note.kind for note in row.warnings)
    return f"{flags}*" if row.identical > 1 else flags


def _width(column: ListingColumn[Row], rows: Sequence[Row]) -> int:
    return max(map(len, [*column.header.split("\n"), *map(column.cell, rows)]))


def _key_lines(rows: Sequence[Row], held: Sequence[str], short_labels: _ShortLabels) -> list[str]:
    lines = [f"Errors in %. {FLAG_KEY}"]
    if any(row.identical > 1 for row in rows):
        lines.append("* Other combinations give the identical result.")
    if held:
        lines.append(f"In every row: {', '.join(held)}.")
    meanings = []
    for short_by_label in short_labels.values():
        for label, short_label in short_by_label.items():
            if short_label != label:
                meanings.append(f"{short_label}\u00a0=\u00a0{label}")
    if meanings:
        lines.append(f"Shortened: {', '.join(dict.fromkeys(meanings))}.")
    return lines


def _how_to_read(study: Study, rank_by: RankBy) -> str:
    noun = "consistent combinations" if study.consistent else "combinations"
    text = f"{study.combinations:,} {noun} give {study.distinct_results:,} distinct results."
    close = study.within_uncertainty
    if rank_by == "calibrated" or close is None:
        return f"{text} The calibrated error is √(power² + 9 rpm²), with the rpm at equal power."
    return (
        f"{text} {close['combinations']:,} of them come within the trials' own uncertainty "
        f"({100 * close['uncertainty']:g} %) of the first. Raw errors reward mistakes that cancel, "
        "so this order recommends nothing; see --rank-by calibrated."
    )


def _fit_labels(labels_by_stage: Mapping[str, Sequence[str]], room: int) -> _ShortLabels:
    """Shorten the labels no further than their columns need to fit in `room` characters."""
    full_widths = [max(_SHORTEST_LABEL, *map(len, labels)) for labels in labels_by_stage.values()]
    size = max(min(max(full_widths, default=0), room), _SHORTEST_LABEL)
    while size > _SHORTEST_LABEL and sum(min(size, width) + 1 for width in full_widths) > room:
        size -= 1
    return {stage: _shorten_all(labels, size) for stage, labels in labels_by_stage.items()}


def _shorten_all(labels: Sequence[str], size: int) -> dict[str, str]:
    """Labels that would look the same get a number."""
    short_labels = {label: _shorten_label(label, size) for label in labels}
    counts = Counter(short_labels.values())
    for number, label in enumerate(labels, start=1):
        short_label, suffix = short_labels[label], f"~{number}"
        if counts[short_label] > 1 and short_label != label:
            short_labels[label] = short_label[: size - len(suffix)] + suffix
    return short_labels


def _shorten_label(label: str, size: int) -> str:
    """From "holtrop78_regression" to "h78_reg"."""
    if len(label) <= size:
        return label
    first_word, *other_words = re.split("[_:=]", label)
    if not other_words:
        return _shorten_word(first_word, size)
    last_word = other_words[-1][: max(size // 2, size - 1 - len(first_word))]
    return f"{_shorten_word(first_word, size - 1 - len(last_word))}_{last_word}"


def _shorten_word(word: str, size: int) -> str:
    """Keep the last two digits, which are usually a year."""
    if len(word) <= size:
        return word
    letters = word.rstrip("0123456789")
    digits = word[len(letters) :][-2:]
    return letters[: size - len(digits)] + digits
