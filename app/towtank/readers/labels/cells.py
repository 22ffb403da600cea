"""From a column's cells to a `Label`."""

import re
from collections.abc import Sequence
from contextlib import suppress

import attrs
import numpy as np

from towtank.readers.cells.numbers import BadCells, decimal_mark, is_number, parse_column
from towtank.readers.cells.sheet import Cells
from towtank.readers.cells.units import is_unit, plain
from towtank.readers.labels.particulars import with_particular
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.rows import is_remark_header, labels_of
from towtank_core.case.label import BLANK, Label, LabelValue
from towtank_core.numerics.arrays import Indices

MAX_LABEL_VALUES = 2_000  # A column with more values is a logged signal, and is not kept.
_NUMBER_WITH_UNIT = re.compile(r"([-+]?[\d.,]+) ?([^\d\s.,]\S*)")
_DITTO_MARKS = ('"', "''", "〃", "ditto", "do.")


@attrs.define
class LabelCollector:
    """Collects a column's cells a chunk at a time. Each different cell is held only once."""

    header: Header
    _positions: dict[object, int] = attrs.field(factory=dict, init=False)
    _chunks: list[Indices] = attrs.field(factory=list, init=False)

    @property
    def is_signal(self) -> bool:
        return len(self._positions) > MAX_LABEL_VALUES

    def add_cells(self, cells: Cells) -> None:
        if self.is_signal:
            return
        for cell in dict.fromkeys(cells):
            self._positions.setdefault(cell, len(self._positions))
        self._chunks.append(np.fromiter(map(self._positions.__getitem__, cells), np.intp))

    def label(self, table_mark: str | None) -> Label:
        """The column as a label. `table_mark` is the table's decimal mark, if it is known."""
        texts = [plain(text) for text in labels_of(list(self._positions))]
        texts, unit_in_cells = _without_common_unit(texts)
        different_cells = Label.of(self.header.text, label_values(texts, table_mark))
        value_of_run = different_cells.value_of_run[np.concatenate(self._chunks)]
        label = _filled_down(attrs.evolve(different_cells, value_of_run=value_of_run), self.header)
        return with_particular(label, self.header, unit_in_cells)


def label_values(texts: Sequence[str], table_mark: str | None) -> list[LabelValue]:
    """Each text with its number, if it is one. A decimal mark that the texts prove is used."""
    mark = decimal_mark(texts) or table_mark or "."
    return [LabelValue(text, _number_in(text, mark)) for text in texts]


def joined_labels(parts: Sequence[Sequence[Label]], run_counts: Sequence[int]) -> tuple[Label, ...]:
    """The labels of tables that are put one after another. A table that lacks one has blanks."""
    if len(parts) == 1:
        return tuple(parts[0])
    labels_by_part = [{name_key(label.header): label for label in part} for part in parts]
    first_labels: dict[str, Label] = {}
    for labels in labels_by_part:
        for key, label in labels.items():
            first_labels.setdefault(key, label)
    joined = []
    for key, first in first_labels.items():
        cells: list[LabelValue] = []
        for labels, run_count in zip(labels_by_part, run_counts, strict=True):
            cells += labels[key].cells() if key in labels else [BLANK] * run_count
        whole = Label.of(first.header, cells)
        joined.append(attrs.evolve(first, values=whole.values, value_of_run=whole.value_of_run))
    return tuple(joined)


def _number_in(text: str, mark: str) -> float | None:
    if is_number(text):
        with suppress(BadCells):  # such as the date 3.4.2024
            (number,), _ = parse_column([text], decimal_mark([text]) or mark)
            return float(number)
    return None


def _without_common_unit(texts: list[str]) -> tuple[list[str], str | None]:
    """If every filled cell is like "6.2 m", with one unit, the numbers and that unit."""
    matches = {text: _NUMBER_WITH_UNIT.fullmatch(text) for text in texts if text}
    numbers = {text: match[1] for text, match in matches.items() if match}
    units = {match[2] for match in matches.values() if match}
    if len(numbers) < len(matches) or len(units) != 1:
        return texts, None
    (unit,) = units
    if not is_unit(unit) and unit != "t":
        return texts, None
    return [numbers.get(text, "") for text in texts], unit


def _filled_down(label: Label, header: Header) -> Label:
    """Where a value is written only on the first row of its block, give it to the whole block."""
    is_ditto = np.array([value.text.casefold() in _DITTO_MARKS for value in label.values])
    is_blank = np.array([value == BLANK for value in label.values])
    value_of_run = label.value_of_run
    is_written = ~(is_ditto | is_blank)[value_of_run]
    if is_written.all() or not is_written[0]:
        return label
    is_repeated_below = is_written[1:] & (value_of_run[1:] == value_of_run[:-1])
    is_one_remark = is_written.sum() == 1 and is_remark_header(header)
    is_signal_with_gaps = is_written.mean() > 0.5
    if is_repeated_below.any() or is_one_remark or is_signal_with_gaps:
        is_written = ~is_ditto[value_of_run]  # Here a blank is a value of its own.
    last_written_run = np.maximum.accumulate(np.where(is_written, np.arange(len(is_written)), 0))
    return label.select(last_written_run)
