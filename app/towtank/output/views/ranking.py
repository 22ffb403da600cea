"""The ranking, with each row on one line."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from towtank.output.formats import Columns
from towtank.output.terminal import WIDTH
from towtank.output.view import Listing, percent
from towtank_core import STAGES, Note
from towtank_core.chain.recipe import option_columns
from towtank_core.notes import WarningDict, warnings_as_dicts
from towtank_core.study.ranking import Coded, Rows
from towtank_core.trials.scoring import MEASURES

FLAGS = {"double_counting": "D", "off_calibration": "C", "out_of_range": "R", "unphysical": "U"}
FLAG_KEY = "Flags: D double counting, C off calibration, R out of range, U unphysical."
_HEADERS = (
    "frict.\nline",
    "form\nfactor",
    "rough-\nness",
    "air",
    "corre-\nlation",
    "propul-\nsion",
    "wake",
    "prop.\nscaling",
)
_SHORTEST = 7


def flags_of(kinds: Iterable[str]) -> str:
    found = set(kinds)
    return "".join(letter for kind, letter in FLAGS.items() if kind in found)


def _numbers(rows: Rows, *keys: str) -> dict[str, Any]:
    nothing = Coded([None], 0 * rows.places[0])
    return {key: rows.numbers.get(key, nothing) for key in keys}


def _methods(rows: Rows) -> dict[str, Coded[str]]:
    stages = zip(STAGES, rows.places, strict=True)
    return {
        stage: Coded([choice.label for choice in rows.grid[stage]], own) for stage, own in stages
    }


def ranking_records(rows: Rows) -> Columns:
    """As `Row.to_dict` gives them."""
    notes: dict[int, WarningDict] = {}

    def listed(own: tuple[Note, ...]) -> list[WarningDict]:
        return [notes.get(id(n)) or notes.setdefault(id(n), *warnings_as_dicts([n])) for n in own]

    count = len(rows.places[0])
    columns = {
        **_numbers(rows, "rank"),
        "recipe": Columns(_methods(rows), count),
        **_numbers(rows, *MEASURES, "identical"),
        "alternatives": rows.alternatives,
        "warnings": rows.warnings.map(listed),
        **_numbers(rows, "calibrated_error"),
    }
    return Columns(columns, count)


def ranking_sheet(rows: Rows) -> Columns:
    methods = _methods(rows)
    kinds = rows.warnings.map(lambda notes: " ".join({note.kind: None for note in notes}))
    distinct = {text: number for number, text in enumerate(dict.fromkeys(kinds.values))}
    columns = {
        **_numbers(rows, "rank"),
        **methods,
        **{
            name: methods[name.partition(".")[0]].map(values.get)
            for name, values in option_columns(rows.grid).items()
        },
        **_numbers(rows, *MEASURES, "identical"),
        "warnings": Coded(
            list(distinct), np.array([distinct[text] for text in kinds.values])[kinds.codes]
        ),
        **_numbers(rows, *rows.numbers.keys() & {"calibrated_error"}),
    }
    return Columns(columns, len(rows.places[0]))


def ranking_listing(document: dict[str, Any]) -> Listing:
    rows, calibrated = list(document["ranking"]), document["ranked_by"] == "calibrated"
    used = {stage: list(dict.fromkeys(row["recipe"][stage] for row in rows)) for stage in STAGES}
    varied = [stage for stage in STAGES if len(used[stage]) > 1]
    first = (
        ("calibrated_error", "calib.\nerror", False)
        if calibrated
        else ("power_bias", "P\nbias", True)
    )
    errors = [("power_rms", "P\nrms", False), first, ("rpm_rms", "n\nrms", False)]
    errors = [first, errors[0], errors[2]] if calibrated else errors
    rest = [
        [
            str(row["rank"]),
            *(percent(row[key], signed) for key, _, signed in errors),
            flags_of(note["kind"] for note in row["warnings"]) + "*" * (row["identical"] > 1),
        ]
        for row in rows
    ]
    headers = ["#", *(header for _, header, _ in errors), "flags"]
    taken = sum(
        max(len(line) for cell in set(cells) for line in cell.split("\n")) + 1
        for cells in zip(headers, *rest, strict=True)
    )
    names = _fitted({stage: used[stage] for stage in varied}, WIDTH + 1 - taken)
    short = dict.fromkeys(
        f"{s}\u00a0=\u00a0{label}"
        for own in names.values()
        for label, s in own.items()
        if s != label
    )
    held = [f"{stage}={used[stage][0]}" for stage in STAGES if stage not in varied]
    caption = [
        f"Errors in %. {FLAG_KEY}",
        "* Other combinations give the identical result."
        * any(row["identical"] > 1 for row in rows),
        f"In every row: {', '.join(held)}." * bool(held),
        f"Shortened: {', '.join(short)}." * bool(short),
        _luck(document),
    ]
    return Listing(
        "Ranking by the error left after C_P and C_N"
        if calibrated
        else "Ranking by raw rms power error",
        [headers[0], *(_HEADERS[STAGES.index(stage)] for stage in varied), *headers[1:]],
        [
            [cells[0], *(names[stage][row["recipe"][stage]] for stage in varied), *cells[1:]]
            for row, cells in zip(rows, rest, strict=True)
        ],
        "\n".join(filter(None, caption)),
        f"r{'l' * len(varied)}rrrl",
        gap=1,
    )


def _luck(document: dict[str, Any]) -> str:
    close, kind = document["within_uncertainty"], "consistent " * document["consistent_only"]
    text = (
        f"{document['combinations']:,} {kind}combinations give {document['distinct_results']:,} "
        "distinct results."
    )
    if document["ranked_by"] == "calibrated":
        return f"{text} The calibrated error is √(power² + 9 rpm²), with the rpm at equal power."
    return (
        f"{text} {close['combinations']:,} of them come within the trials' own uncertainty "
        f"({100 * close['uncertainty']:g} %) of the first. Raw errors reward mistakes that cancel, "
        "so this order "
        "recommends nothing; see --rank-by calibrated."
    )


def _fitted(labels: dict[str, list[str]], room: int) -> dict[str, dict[str, str]]:
    """For each stage, its labels, shortened no further than their columns need to fit."""
    natural = [max(_SHORTEST, *map(len, own)) for own in labels.values()]
    sizes = range(min(max(natural, default=0), room), _SHORTEST, -1)
    size = next((s for s in sizes if sum(min(s, n) + 1 for n in natural) <= room), _SHORTEST)
    return {
        stage: _told_apart({label: _shortened(label, size) for label in own}, size)
        for stage, own in labels.items()
    }


def _shortened(label: str, size: int) -> str:
    """From "holtrop78_regression" to "h78_reg"."""
    if len(label) <= size:
        return label
    first, *others = re.split("[_:=]", label)
    if not others:
        return _word(first, size)
    last = others[-1][: max(size // 2, size - 1 - len(first))]
    return f"{_word(first, size - 1 - len(last))}_{last}"


def _word(word: str, size: int) -> str:
    letters = word.rstrip("0123456789")
    digits = word[len(letters) :][-2:]
    return word if len(word) <= size else letters[: size - len(digits)] + digits


def _told_apart(names: dict[str, str], size: int) -> dict[str, str]:
    counts = Counter(names.values())
    return {
        label: name
        if counts[name] == 1 or name == label
        else f"{name[: size - 1 - len(str(i))]}~{i}"
        for i, (label, name) in enumerate(names.items(), 1)
    }
