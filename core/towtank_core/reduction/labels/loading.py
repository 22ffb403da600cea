"""Labels whose values name loading conditions, such as "laden" and "ballast".

Two draughts may differ in power by no more than sister ships do, so the data cannot show them.
"""

import re
from collections.abc import Iterable, Iterator

from towtank_core.case.base_table import Table, labels_of_table
from towtank_core.case.label import Label, LabelValue
from towtank_core.case.model import Case
from towtank_core.case.tables import OpenWater
from towtank_core.notes import Note
from towtank_core.reduction.labels.advice import remarks_option, where_option

_NAMES_BY_LOADING = {
    "ballast": "(?:normal)?(?:ballast(?:ed)?|lastre|lest|zavorra|балласте?|压载|バラスト|밸러스트)",
    "heavy ballast": "heavyballast",
    "light": "light(?:ballast|ship)",
    "design": "design|entwurfs?|konstruktions?|ontwerp|diseño|设计|計画",
    "scantling": "scantling|结构",
    "laden": "(?:full?y?)?(?:laden|loaded)|fullload|eedi|voll?last|beladen|geladen"
    "|lastet|cargado|chargé|pleinecharge|plenacarga|грузу|满载|満載|만재",
}
_FILLER = (
    "(?:in|en|в|at|trial|load|loading|condition|cond|draught|draft|tiefgang|zustand|fahrt"
    "|吃水|状态)*"
)
# A draught, or a remark in brackets, may follow the name.
_NOT_LETTERS = re.compile(r"(?<=.)\(.*\)|\bT ?=|[\d.,]+ ?m\b|[\W\d_]")


def names_several_loadings(label: Label) -> bool:
    """Whether the label's values cannot all mean one loading condition."""
    return _are_several_loadings(label.values)


def loading_notes(case: Case, table: Table) -> Iterator[Note]:
    """A warning for each label whose one loading may not be that of the case or of every row."""
    if isinstance(table, OpenWater):
        return
    case_labels = [LabelValue(str(value)) for value in getattr(case, "labels", {}).values()]
    case_loadings = [value for value in case_labels if _loading_named_by(value)]
    for label in labels_of_table(table):
        loadings = [value for value in label.values if _loading_named_by(value)]
        if not loadings:
            continue
        start = f"{table.place()}: '{label.header}' is {loadings[0]}"
        end = f"If this is intended, write {remarks_option([label.header])}"
        if len(case_loadings) == 1 and _are_several_loadings([*case_loadings, *loadings]):
            yield Note(
                "data_quality",
                f"{start}, but the case is labelled {case_loadings[0]}, and nothing corrects for "
                f"that; use the runs of the case's condition, or correct the case. {end}",
            )
        elif _loading_named_by(loadings[0]) == "ballast" and len(loadings) < len(label.values):
            yield Note(
                "data_quality",
                f"{start} in only some rows, but all rows are taken as one condition; name the "
                f"condition on every row, and select one with {where_option()}. {end}",
            )


def _are_several_loadings(values: Iterable[LabelValue]) -> bool:
    loadings = {_loading_named_by(value) for value in values} - {None}
    if loadings & {"design", "scantling"}:
        loadings.discard("laden")  # It may mean either of these.
    if "light" in loadings:
        loadings.discard("ballast")
    return len(loadings) > 1


def _loading_named_by(value: LabelValue) -> str | None:
    """The whole cell must be the name, so a remark such as "ballast pump on" names nothing."""
    letters = _NOT_LETTERS.sub("", value.text).casefold()
    for loading, names in _NAMES_BY_LOADING.items():
        if re.fullmatch(f"{_FILLER}(?:{names}){_FILLER}", letters):
            return loading
    return None
