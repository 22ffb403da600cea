"""The rows under one header, gathered into columns while a sheet is scanned."""

from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Self

import attrs
import numpy as np

from towtank.readers.cells.addresses import column_letter
from towtank.readers.cells.numbers import decimal_mark, is_broken, is_number, parse_plain_numbers
from towtank.readers.cells.sheet import Cells, Row, Sheet
from towtank.readers.labels.cells import LabelCollector
from towtank.readers.tables.column_parser import ColumnParser
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import TEXT, Source
from towtank.readers.tables.rows import (
    filled_cells,
    is_blank,
    is_comment,
    is_comment_or_summary,
    labels_of,
    lines_up_with,
)
from towtank_core.case.label import Label
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Indices, Mask

MAX_PROBLEMS = 8  # No more than these are reported for one table.
_CHUNK_ROWS = 2_000  # No more are held as text. The first chunk settles the decimal mark.
_MAX_MISTYPED_LENGTH = 11  # Longer text is a remark, and not a mistyped number.
_MAX_QUOTED_LENGTH = 50


class Block:
    """A table that may be the wanted one.

    Its faults are collected and not raised, because they do no harm unless it is chosen.

    Attributes:
        first_row, last_row: The numbers of the header's row and of the last run's row.
        sources: The headers that each quantity is read under.
        number_columns, text_columns: What was gathered, by the index of the column.
        essential_columns: The indices of the columns in which every run must have a number.
        problems: Why the table cannot be used.
        notes: What was passed over or had to be judged.
    """

    def __init__(
        self,
        sheet: Sheet,
        first_row: int,
        headers: list[Header],
        sources: Mapping[str, Source],
        stated_decimal_mark: str | None,
    ) -> None:
        self.sheet = sheet
        self.first_row = first_row
        self.last_row = first_row
        self.headers = headers
        self.sources = sources
        self.problems: list[str] = []
        self.notes: list[Note] = []

        self.number_columns: dict[int, ColumnParser] = {}
        self.text_columns: dict[int, list[str]] = {}
        self.read_headers: dict[int, Header] = {}
        for source in sources.values():
            for header in source.headers:
                self.read_headers[header.index] = header
                if source.quantity.dimension == TEXT:
                    self.text_columns[header.index] = []
                else:
                    self.number_columns[header.index] = ColumnParser(header, source.quantity)
        self.essential_columns = sorted(
            index
            for index, column in self.number_columns.items()
            if not column.quantity.dispensable
        )

        self._decimal_mark_is_stated = stated_decimal_mark is not None
        self._decimal_mark = stated_decimal_mark
        self._unparsed_rows: list[Row] = []
        self._row_number_chunks: list[Indices] = []
        # `where` may name any column, also one that is read.
        self.label_headers = [
            header if header.text else self._named_by_letter(header) for header in headers
        ]
        self._label_collectors = {
            header.index: LabelCollector(header) for header in self.label_headers
        }
        self._labels_for_next_run: dict[int, object] = {}

    @property
    def cell_range(self) -> str:
        """The range that holds the header and the runs, such as "B10:C21"."""
        indices = [header.index for header in self.headers if header.text]
        indices = indices or list(self.read_headers)
        left = column_letter(self.sheet.first_column + indices[0])
        right = column_letter(self.sheet.first_column + indices[-1])
        return f"{left}{self.first_row}:{right}{self.last_row}"

    @property
    def has_runs(self) -> bool:
        return bool(self._row_number_chunks or self._unparsed_rows)

    def row_numbers(self) -> Indices:
        """The number of each parsed row in the file."""
        return np.concatenate(self._row_number_chunks)

    def label(self, header: Header) -> Label | None:
        """The parsed runs' cells under a header. A logged signal is not kept, and gives None."""
        collector = self._label_collectors[header.index]
        return None if collector.is_signal else collector.label(self._decimal_mark)

    def with_runs(self, keep: Mask, sheet_rows: Iterable[Row]) -> Self:
        """A block of only these runs, taken from the sheet's rows again, with only their faults."""
        stated_mark = self._decimal_mark if self._decimal_mark_is_stated else None
        block = type(self)(self.sheet, self.first_row, self.headers, self.sources, stated_mark)
        block._decimal_mark = self._decimal_mark
        block.notes += self.notes
        kept_rows = set(self.row_numbers()[keep].tolist())
        for number, cells in sheet_rows:
            if number in kept_rows:
                block.add_run(number, cells)
        block.parse_added_runs()
        for index, column in block.number_columns.items():
            # An empty date stands for the one above it, even if that row is not kept.
            clock_cells = self.number_columns[index].clock_cells
            if len(clock_cells) == len(keep):
                column.clock_cells = list(compress(clock_cells, keep))
        return block

    def cell_place(self, row: int, index: int) -> str:
        """How a message names the cell in this row and in the column of this index."""
        letter = column_letter(self.sheet.first_column + index)
        return f"{self.sheet.place}, row {row}, column {letter} '{self.read_headers[index].text}'"

    def essential_cells(self, cells: Cells) -> list[object]:
        """What a row has in the essential columns, without the blanks."""
        return filled_cells([cells[i] for i in self.essential_columns if i < len(cells)])

    def warn(self, message: str) -> None:
        self.notes.append(Note("data_quality", message))

    def add_run(self, number: int, cells: Cells) -> None:
        if len(cells) != len(self.headers):
            self._check_width(number, cells)
            padding = [""] * (len(self.headers) - len(cells))
            cells = [*cells, *padding]
        if self._labels_for_next_run:
            cells = self._with_labels_from_above(cells)
        self._unparsed_rows.append((number, cells))
        self.last_row = number
        if len(self._unparsed_rows) >= _CHUNK_ROWS:
            self.parse_added_runs()

    def try_add_plain_runs(self, rows: list[Row]) -> bool:
        """Add many rows at once if all are plain runs, and say whether they were.

        A long record is almost only such rows, and this is many times quicker than `add_run`.
        """
        row_numbers, lines = zip(*rows, strict=True)
        if set(map(len, lines)) != {len(self.headers)}:
            return False
        self.parse_added_runs()
        columns = list(zip(*lines, strict=True))

        values_by_index = {}
        for index in self.number_columns:
            values = parse_plain_numbers(columns[index], self._decimal_mark)
            if values is None:
                return False
            values_by_index[index] = values
        for leading_column in columns[: self.essential_columns[0]]:
            if any(is_comment_or_summary([cell]) for cell in set(leading_column)):
                return False

        for index, values in values_by_index.items():
            self.number_columns[index].add_values(values)
        for index, labels in self.text_columns.items():
            labels.extend(labels_of(columns[index]))
        for index, collector in self._label_collectors.items():
            collector.add_cells(columns[index])
        self._row_number_chunks.append(np.array(row_numbers))
        self.last_row = row_numbers[-1]
        return True

    def add_text_rows(self, rows: list[Row], runs_follow: bool) -> None:
        """Account for rows that are not runs. A remark is passed over, but a broken run is not.

        `runs_follow` says that the table goes on below these rows.
        """
        adjoining_row = self.last_row + 1
        for number, cells in rows:
            adjoins_the_table = number == adjoining_row
            if adjoins_the_table:
                adjoining_row += 1
            if self._is_broken_run(cells, is_in_table=runs_follow or adjoins_the_table):
                self.add_run(number, cells)  # Its cells will be refused, each by name.
            elif any(map(is_number, cells)) or (runs_follow and not is_comment(cells)):
                text = " ".join(map(str, filled_cells(cells)))[:_MAX_QUOTED_LENGTH]
                self.warn(f"{self.sheet.place}, row {number} is not read as a run: '{text}'")
                self._hold_label_for_next_run(cells)

    def parse_added_runs(self) -> None:
        """Turn the runs that are still held as cells into numbers and labels."""
        rows = self._unparsed_rows
        self._unparsed_rows = []
        if not rows:
            return
        row_numbers = [number for number, _ in rows]
        columns = {}
        for index in self.read_headers.keys() | self._label_collectors.keys():
            columns[index] = [cells[index] for _, cells in rows]
        if self._decimal_mark is None:
            essential_cells = []
            for index in self.essential_columns:
                essential_cells += columns[index]
            self._decimal_mark = decimal_mark(essential_cells)

        for index, collector in self._label_collectors.items():
            collector.add_cells(columns[index])
        if not self.problems:
            for index, labels in self.text_columns.items():
                labels.extend(labels_of(columns[index]))
            for index in self.number_columns:
                self._parse_numbers(index, row_numbers, columns[index])
        self._row_number_chunks.append(np.array(row_numbers))

    def _named_by_letter(self, header: Header) -> Header:
        name = f"column {column_letter(self.sheet.first_column + header.index)}"
        return attrs.evolve(header, text=name, name=name)

    def _hold_label_for_next_run(self, cells: Cells) -> None:
        """A row with only one cell, in an unread column, may be the heading of a block of runs."""
        filled_indices = [index for index, cell in enumerate(cells) if not is_blank(cell)]
        if len(filled_indices) == 1 and filled_indices[0] not in self.read_headers:
            self._labels_for_next_run[filled_indices[0]] = cells[filled_indices[0]]

    def _with_labels_from_above(self, cells: Cells) -> Cells:
        labelled_cells = list(cells)
        for index, label in self._labels_for_next_run.items():
            if index < len(cells) and is_blank(cells[index]):
                labelled_cells[index] = label
        self._labels_for_next_run = {}
        return labelled_cells

    def _parse_numbers(self, index: int, row_numbers: list[int], cells: Cells) -> None:
        column = self.number_columns[index]
        bad_cells, grouped = column.add_cells(row_numbers, cells, self._decimal_mark)
        if not column.quantity.dispensable:
            for bad_cell in bad_cells:
                self._refuse(f"{self.cell_place(bad_cell.row, index)}: {bad_cell.problem}")
        is_first_chunk = not self._row_number_chunks
        if grouped and is_first_chunk and not self._decimal_mark_is_stated:
            self.warn(
                f"{self.cell_place(grouped.row, index)}: '{grouped.text}' is read as "
                f"{grouped.value:g}; set `decimal` to confirm the decimal mark"
            )

    def _is_broken_run(self, cells: Cells, is_in_table: bool) -> bool:
        if is_comment_or_summary(cells):
            return False
        essential_cells = self.essential_cells(cells)
        if any(map(is_broken, essential_cells)):
            return True
        if not is_in_table:
            return False
        if any(map(is_number, essential_cells)):
            return True
        fills_every_column = len(essential_cells) == len(self.essential_columns)
        return fills_every_column and all(
            len(str(cell)) <= _MAX_MISTYPED_LENGTH for cell in essential_cells
        )

    def _check_width(self, number: int, cells: Cells) -> None:
        """Refuse a row that is longer or shorter than the header, if values may have slipped."""
        width = len(self.headers)
        mismatch = (
            f"{self.sheet.place}, row {number}: has {len(cells)} values under {width} headers"
        )
        if self.sheet.aligned:
            if not lines_up_with(self.headers, cells):
                self._refuse(
                    f"{mismatch}, and spaces cannot show which is which; fill the row, or save "
                    "as CSV"
                )
        elif any(map(is_number, cells[width:])):
            self._refuse(
                f"{mismatch}; if its decimal mark is a comma, separate the columns with semicolons"
            )

    def _refuse(self, problem: str) -> None:
        if len(self.problems) < MAX_PROBLEMS:
            self.problems.append(problem)
