"""Labels whose values name loading conditions, such as "laden" and "ballast".

Two draughts may differ in power by no more than sister ships do, so the data cannot show them.
"""

import re

from towtank_core.case.label import Label, LabelValue

_NAMES_BY_LOADING = {
    "ballast": "(?:normal)?(?:ballast(?:ed)?|lastre|lest|zavorra|балласте?|压载|バラスト|밸러스트)",
    "heavy ballast": "heavyballast",
    "light": "light(?:ballast|ship)",
    "design": "design|entwurfs?|konstruktions?|ontwerp|diseño|设计|計画",
    "scantling": "scantling|结构",
    "laden": "(?:full?y?)?(?:laden|loaded)|fullload|beladen|geladen|lastet|cargado|chargé"
    "|pleinecharge|plenacarga|грузу|满载|満載|만재",
}
_FILLER = (
    "(?:in|en|в|at|trial|load|loading|condition|cond|draught|draft|tiefgang|zustand|吃水|状态)*"
)
_NOT_LETTERS = re.compile(r"\bT ?=|[\d.,]+ ?m\b|[\W\d_]")  # A draught may follow the name.


def names_several_loadings(label: Label) -> bool:
    """Whether the label's values cannot all mean one loading condition."""
    loadings = {_loading_named_by(value) for value in label.values} - {None}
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
