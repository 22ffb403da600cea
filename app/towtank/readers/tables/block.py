"""The rows under one header, gathered into columns."""

import re
from collections.abc import Mapping
from itertools import compress
from operator import itemgetter
from typing import Any, Self

import attrs
import numpy as np

from towtank.readers.cells.clock import is_clock, parse_clock
from towtank.readers.cells.numbers import (
    BadCells,
    Percent,
    decimal_mark,
    is_broken,
    is_number,
    is_percent,
    parse_clean,
    parse_column,
)
from towtank.readers.cells.sheet import Cells, Row, Sheet, column_letter
from towtank.readers.cells.units import plain
from towtank.readers.tables.doubts import doubts
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import TEXT, Source
from towtank_core import Array, InputError
from towtank_core.numerics.arrays import Indices, Mask

_CHUNK = 2_000  # rows held as text at one time; the first of them settle the decimal mark
_MOST_PROBLEMS = 8  # reported for one table
_SUMMARY = re.compile(r"(mean|average|avg|total|sum|std|stdev|min|max|median)\W*", re.IGNORECASE)
_REMARK = re.compile(r"remarks?|comments?|notes?", re.IGNORECASE)
_COMMENT = re.compile(r"\s*(#|%|//)")


class Label(str):
    """A run's name, which is no comment however it starts: "#14"."""


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not plain(cell)


def is_comment(cells: Cells) -> bool:
    first = cells[0] if cells else None
    return type(first) is str and bool(_COMMENT.match(first)) and not is_broken(first)


def is_summary(cells: Cells) -> bool:
    label = next((cell for cell in cells if not is_blank(cell)), None)
    return isinstance(label, str) and bool(_SUMMARY.fullmatch(label.strip()))


def is_aside(cells: Cells) -> bool:
    return is_comment(cells) or is_summary(cells)


def fits_aligned(headers: list[Header], cells: Cells) -> bool:
    """Whether a space-aligned row has a value under every header, but for closing remarks."""
    named = len(headers) - bool(_REMARK.fullmatch(headers[-1].name))
    surplus = cells[named:]
    return len(cells) >= named and not (surplus and is_number(surplus[0]))


@attrs.frozen(eq=False)
class Reading:
    """A table in SI. `parts` keeps apart the columns of each shaft."""

    label: str
    columns: dict[str, Array]
    labels: dict[str, tuple[str, ...]]
    parts: dict[str, list[Array]]
    rows: Indices
    sources: dict[str, Source]
    units: dict[str, str]
    unused: list[str]
    readings: list[str]
    remarks: list[str]

    def select(self, keep: Mask) -> Self:
        return attrs.evolve(
            self,
            columns={key: column[keep] for key, column in self.columns.items()},
            labels={key: tuple(compress(own, keep)) for key, own in self.labels.items()},
            parts={key: [part[keep] for part in own] for key, own in self.parts.items()},
            rows=self.rows[keep],
        )


class Block:
    """Rows are only judged once the block is chosen, so another table's faults do no harm."""

    def __init__(
        self,
        sheet: Sheet,
        first_row: int,
        headers: list[Header],
        sources: dict[str, Source],
        decimal: str | None,
    ) -> None:
        self.sheet, self.headers, self.sources = sheet, headers, sources
        self.first_row = self.last_row = first_row
        self.remarks: list[str] = []
        self._stated_mark = self._mark = decimal
        self._header_at = {h.index: h for source in sources.values() for h in source.headers}
        numbers = [s for s in sources.values() if s.quantity.dimension != TEXT]
        self._quantity_at = {h.index: s.quantity for s in numbers for h in s.headers}
        self.numeric = [i for i, quantity in self._quantity_at.items() if not quantity.dispensable]
        self._percent: dict[int, list[int]] = {}  # for each column, the rows that show a % sign
        self._clocks: set[int] = set()
        self._unreadable: dict[int, str] = {}
        self._width = len(headers)
        self._pick = itemgetter(*self._header_at, next(iter(self._header_at)))  # always a tuple
        self._waiting: list[tuple[Any, ...]] = []
        self._numbers: list[int] = []
        self._rows: list[Indices] = []
        self._chunks: dict[int, list[Any]] = {index: [] for index in self._header_at}
        self._problems: list[str] = []

    @property
    def cell_range(self) -> str:
        named = [header.index for header in self.headers if header.text] or list(self._header_at)
        left, right = (column_letter(self.sheet.first_column + i) for i in (named[0], named[-1]))
        return f"{left}{self.first_row}:{right}{self.last_row}"

    def place(self, row: int, index: int) -> str:
        letter = column_letter(self.sheet.first_column + index)
        return f"{self.sheet.label}, row {row}, column {letter} '{self._header_at[index].text}'"

    def refuse(self, problem: str) -> None:
        if len(self._problems) < _MOST_PROBLEMS:
            self._problems.append(problem)

    def add(self, number: int, cells: Cells) -> None:
        if len(cells) != self._width:
            cells = self._squared(number, cells)
        self._waiting.append(self._pick(cells))
        self._numbers.append(number)
        self.last_row = number
        if len(self._numbers) >= _CHUNK:
            self._convert()

    def add_clean(self, rows: list[Row]) -> bool:
        """Add many rows at once, if all are plain runs. A long record is almost only such rows."""
        numbers, lines = zip(*rows, strict=True)
        if set(map(len, lines)) != {self._width}:
            return False
        self._convert()
        cells = list(zip(*lines, strict=True))
        parsed = {index: parse_clean(cells[index], self._mark) for index in self._quantity_at}
        leading = (cell for column in cells[: min(self.numeric)] for cell in set(column))
        if any(values is None for values in parsed.values()) or any(
            is_aside([cell]) for cell in leading
        ):
            return False
        for index, chunks in self._chunks.items():
            chunks += [parsed[index]] if index in parsed else labels_of(cells[index])
        self._rows.append(np.array(numbers))
        self.last_row = numbers[-1]
        return True

    def _squared(self, number: int, cells: Cells) -> Cells:
        if self.sheet.aligned and not fits_aligned(self.headers, cells):
            self.refuse(
                f"{self.sheet.label}, row {number}: has {len(cells)} values under {self._width} "
                "headers, and spaces cannot show which is which; fill the row, or save as CSV"
            )
        elif not self.sheet.aligned and any(map(is_number, cells[self._width :])):
            self.refuse(
                f"{self.sheet.label}, row {number}: has {len(cells)} values under {self._width} "
                "headers; if its decimal mark is a comma, separate the columns with semicolons"
            )
        return [*cells, *[""] * (self._width - len(cells))]

    def pass_over(self, rows: list[Row], resumed: bool) -> None:
        """Account for rows that are not data: remarks are let by, but a broken run is not."""
        adjoining = self.last_row + 1
        for number, cells in rows:
            own = [cells[i] for i in self.numeric if i < len(cells) and not is_blank(cells[i])]
            has_numbers = any(map(is_number, cells))
            like_a_run = any(map(is_number, own)) or (
                len(own) == len(self.numeric) and all(len(str(c)) < 12 for c in own)
            )
            belongs = like_a_run and (resumed or number == adjoining)
            if (belongs or any(map(is_broken, own))) and not is_aside(cells):
                self.add(number, cells)  # its cells will be refused, each by name
            elif has_numbers or (resumed and not is_comment(cells)):
                text = " ".join(str(cell) for cell in cells if not is_blank(cell))[:50]
                self.remarks.append(
                    f"{self.sheet.label}, row {number} is not read as a run: '{text}'"
                )
            adjoining += number == adjoining

    def _convert(self) -> None:
        waiting, numbers = self._waiting, self._numbers
        self._waiting, self._numbers = [], []
        if self._problems or not waiting:
            return
        cells = dict(zip(self._header_at, zip(*waiting, strict=True), strict=False))
        self._mark = self._mark or decimal_mark(c for i in self.numeric for c in cells[i])
        self._rows.append(np.array(numbers))
        for index, column in cells.items():
            if (quantity := self._quantity_at.get(index)) is None:
                self._chunks[index] += labels_of(column)
                continue
            try:
                if quantity.clock and any(map(is_clock, column)):
                    minutes_first = (self._header_at[index].unit or "").startswith("m")
                    values, grouped = parse_clock(column, minutes_first), None
                    self._clocks.add(index)
                else:
                    values, grouped = parse_column(column, self._mark)
            except BadCells as bad:
                for cell, problem in bad.problems.items():
                    if quantity.dispensable:
                        self._unreadable.setdefault(
                            index, f"{self.place(numbers[cell], index)}: {problem}"
                        )
                    else:
                        self.refuse(f"{self.place(numbers[cell], index)}: {problem}")
                continue
            self._chunks[index].append(values)
            shown = (
                number for number, cell in zip(numbers, column, strict=True) if is_percent(cell)
            )
            self._percent.setdefault(index, []).extend(shown)
            if grouped is not None and self._stated_mark is None and len(self._rows) == 1:
                self.remarks.append(
                    f"{self.place(numbers[grouped], index)}: '{column[grouped]}' is read as "
                    f"{values[grouped]:g}; set `decimal` to confirm the decimal mark"
                )

    def read(self, units: Mapping[str, str], required: set[str]) -> Reading:
        self._convert()
        for key, source in self.sources.items():
            if source.rivals:
                names = " and ".join(f"'{header.text}'" for header in source.headers)
                raise InputError(
                    f"{self.sheet.label}, row {self.first_row}: {names} could each be {key}; "
                    "choose "
                    f'with `columns = {{ {key} = "…" }}`, by header or by number, or with `range`'
                )
        if self._problems:
            raise InputError(*self._problems)
        if not self._rows:
            raise InputError(
                f"{self.sheet.label}, row {self.first_row}: no runs follow this header; add them"
            )
        spare = self.sources.get("VS")  # beside V it is only a cross-check, so it needs no unit
        if spare and "V" in self.sources and not (spare.headers[0].unit or "VS" in units):
            del self.sources["VS"]
        self._account_for_the_sheet()
        used = {header.index for source in self.sources.values() for header in source.headers}
        unused = [
            header.text for header in self.headers if header.text and header.index not in used
        ]
        reading = Reading(
            self.sheet.label,
            {},
            {},
            {},
            np.concatenate(self._rows),
            self.sources,
            {},
            unused,
            [],
            self.remarks,
        )
        for key, source in self.sources.items():
            if source.quantity.dimension == TEXT:
                self._read_labels(source, reading)
                continue
            try:
                self._read_numbers(source, reading, units, key in required)
            except InputError as error:
                if not source.quantity.dispensable:
                    self.refuse(str(error))
                reading.remarks.append(f"{error}. The column is not used")
        if self._problems:
            raise InputError(*self._problems)
        unread = [h for h in self.headers if h.text and h.index not in used and not h.of_ship]
        reading.remarks.extend(
            f"{self.sheet.label}: {doubt}"
            for doubt in doubts(
                self.sources, [h for h in unread if not spare or h.index != spare.headers[0].index]
            )
        )
        return reading

    def _account_for_the_sheet(self) -> None:
        sheet, end = self.sheet, self.last_row
        for row in sheet.hidden_rows:
            if self.first_row < row <= end + 1:
                self.remarks.append(
                    f"{sheet.label}, row {row} is hidden and is not read; unhide it if it should be"
                )
                end = max(end, row)
        self.remarks += [
            f"{self.place(self.first_row, index)} is hidden, but is read; check that it is the "
            "right one"
            for index in self._header_at
            if sheet.first_column + index in sheet.hidden_columns
        ]
        self.remarks += sheet.remarks

    def _read_labels(self, source: Source, reading: Reading) -> None:
        header = source.headers[0]
        labels = tuple(self._chunks[header.index])
        if not any(labels):
            return
        if "" in labels:
            place = self.place(reading.rows[labels.index("")], header.index)
            raise InputError(f"{place}: is empty; repeat the label on every row")
        if self.sheet.code_page and not all(label.isascii() for label in set(labels)):
            reading.remarks.append(
                f"{self.sheet.label} is read as {self.sheet.code_page}; set `encoding` if its "
                "names look wrong"
            )
        reading.labels[source.quantity.key] = labels
        reading.readings.append(f"{source.quantity.key} ← '{header.text}'")

    def _read_numbers(
        self, source: Source, reading: Reading, units: Mapping[str, str], required: bool
    ) -> None:
        quantity, parts, words = source.quantity, [], []
        for header in source.headers:
            if header.index in self._unreadable:
                raise InputError(self._unreadable[header.index])
            values = np.concatenate(self._chunks[header.index])
            empty = np.isnan(values)
            if empty.all() and not required and len(source.headers) == 1:
                return
            if empty.any() and not quantity.may_be_empty:
                place = self.place(reading.rows[empty.argmax()], header.index)
                raise InputError(f"{place}: is empty; fill it in, or remove the row")
            try:
                clock = header.index in self._clocks
                factor, unit = (1.0, "h:min:s") if clock else source.factor(header, units)
            except InputError as error:
                raise error.within(self.place(self.first_row, header.index)) from None
            shown = np.isin(reading.rows, self._percent.get(header.index, ()))
            if shown.any() and quantity.dimension != "ratio":
                place = self.place(reading.rows[shown.argmax()], header.index)
                raise InputError(f"{place}: is in per cent; give it in [{unit}]")
            parts.append(values * np.where(shown, 0.01 / header.factor, factor))
            reading.units[quantity.key] = unit
            words.append(f"'{header.text}' in [{unit}]")
        averaged = quantity.shafts == "mean" and len(parts) > 1
        reading.parts[quantity.key] = parts
        reading.columns[quantity.key] = np.sum(parts, axis=0) / (len(parts) if averaged else 1)
        joined = f"mean of {', '.join(words)}" if averaged else " + ".join(words)
        reading.readings.append(f"{quantity.key} ← {joined}")


def labels_of(cells: Cells) -> list[str]:
    names = {cell: _label(cell) for cell in set(cells)}
    return [names[cell] for cell in cells]


def _label(cell: object) -> str:
    if isinstance(cell, Percent):
        return f"{cell:g} %"
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())  # or names that look alike would be told apart
